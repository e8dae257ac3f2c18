//! The claims can fail: wrong physics and a wrong scheme are each caught by a tolerance.

use streamer_kernel::{Backend, TimeOrder};

use super::model::Model;
use super::runs::{LEVELS, Run, TOLERANCE, pulses};
use super::study::Study;
use super::suite::SUITE;
use super::targets;
use crate::claims::{Effort, Status};

/// The claims of a target that fail under `model`. The regression bands are taken away, so that
/// only the tolerances judge.
fn failures(name: &str, change: impl FnOnce(&mut Model)) -> Vec<String> {
    let mut study =
        Study { model: Model::paper(Backend::detect()), effort: Effort::Quick, claims: SUITE.built_in() };
    change(&mut study.model);
    for claim in &mut study.claims.claims {
        claim.regression = None;
    }
    let targets = targets::select(&[name.to_owned()], study.effort);
    let finding = study.examine(targets[0], &study.simulate(&targets, &()).unwrap());
    assert!(finding.exhibit.is_ok(), "the runs themselves must succeed");
    let failed = finding.verdicts.into_iter().filter(|verdict| verdict.status == Status::Failed);
    failed.map(|verdict| verdict.claim.id).collect()
}

#[test]
fn ionization_off_by_a_tenth_fails_a_claim() {
    for factor in [0.9, 1.1] {
        let failed = failures("fig05", |model| model.factors[0] = factor);
        assert!(failed.contains(&"fig05.head".to_owned()), "{factor}: {failed:?}");
    }
}

#[test]
fn t1_in_place_of_t2_fails_the_second_order_claims() {
    let failed = failures("fig06", |model| model.time_order = TimeOrder::First);
    for id in ["fig06.t2-electrons", "fig06.t2-positive-ions", "fig06.t2-negative-ions", "fig06.gain"] {
        assert!(failed.contains(&id.to_owned()), "{failed:?}");
    }
}

#[test]
fn every_claim_has_a_target_and_a_stored_value_that_passes() {
    let claims = SUITE.built_in().claims;
    for (index, claim) in claims.iter().enumerate() {
        let id = &claim.id;
        assert!(claims[..index].iter().all(|earlier| earlier.id != *id), "{id} is there twice");
        assert!(targets::ALL.iter().any(|target| target.name == claim.target), "{id}");
        let (status, _) = claim.status(claim.regression.map(|stored| stored.value));
        assert_ne!(status, Status::Failed, "{id}");
        assert!(
            status != Status::Deviates || !claim.cause.is_empty(),
            "{id} deviates without a stated cause"
        );
    }
}

#[test]
fn the_built_in_cases_are_the_discharges_that_are_reproduced() {
    let model = Model::paper(Backend::detect());
    for (name, run) in [
        ("paper-streamer", Run::Streamer { levels: LEVELS, tolerance: TOLERANCE }),
        ("paper-pulses", pulses(Effort::Default)),
    ] {
        let case = crate::Source::new(name).load().unwrap();
        let (mut theirs, ours) = (case.config(), run.config(&model));
        theirs.numerics.backend = model.backend;
        // `run` may use the general scheme and the cheaper sub-solvers, and units may round the last digit
        // differently.
        (theirs.numerics.scheme, theirs.numerics.solvers) = (ours.numerics.scheme, ours.numerics.solvers);
        assert_eq!(format!("{theirs:.12?}"), format!("{ours:.12?}"));
    }
}
