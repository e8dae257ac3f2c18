//! The claims can fail, and the manual shows them as they are stored.

use super::*;
use crate::claims::Status;

/// The claims of a target that fail with these `faults`. The regression bands are taken away, so that only the
/// tolerances judge.
fn failures(name: &str, faults: Vec<(&'static str, serde_json::Value)>) -> Vec<String> {
    let mut claims = SUITE.built_in();
    claims.claims.iter_mut().for_each(|claim| claim.regression = None);
    let target = TARGETS.into_iter().find(|target| target.heading.name == name).unwrap();
    let finding = target.examine(&Runs { faults, ..Runs::default() }, &claims);
    assert!(finding.exhibit.is_ok() && !finding.verdicts.is_empty(), "the runs themselves must succeed");
    let failed = finding.verdicts.into_iter().filter(|verdict| verdict.status == Status::Failed);
    failed.map(|verdict| verdict.claim.id).collect()
}

#[test]
fn a_gas_that_is_two_percent_too_dense_fails_an_exact_solution_and_two_codes() {
    for (name, claim) in
        [("planar-front", "planar-front.speed"), ("streamer-1d", "streamer-1d.front"), ("glow", "glow.worst")]
    {
        assert_eq!(failures(name, vec![]), [""; 0]);
        let failed = failures(name, vec![("gas.pressure", "1.02 bar".into())]);
        assert!(failed.contains(&claim.to_owned()), "{failed:?}");
    }
}

#[test]
fn every_claim_has_a_target_and_a_stored_value_that_passes() {
    let claims = SUITE.built_in();
    for (index, claim) in claims.claims.iter().enumerate() {
        let id = &claim.id;
        assert!(claims.claims[..index].iter().all(|earlier| earlier.id != *id), "{id} is there twice");
        assert!(TARGETS.iter().any(|target| target.heading.name == claim.target), "{id}");
        let (status, _) = claim.status(claim.regression.map(|stored| stored.value));
        assert_ne!(status, Status::Failed, "{id}");
        assert_eq!(
            status == Status::Deviates,
            !claim.cause.is_empty(),
            "{id}: a cause goes with a deviation"
        );
    }
    assert!(TARGETS.iter().all(|target| claims.about(target.heading.name).next().is_some()));
}

#[test]
fn the_manual_shows_the_stored_values() {
    let manual = include_str!("../../docs/validation.md").replace("\r\n", "\n");
    let renewed = SUITE.with_listing(&manual, &SUITE.built_in());
    assert!(renewed == Some(manual), "run `cargo run --release -- validate swarms --store-values`");
}
