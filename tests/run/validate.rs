//! `streamer validate`, as a user runs it.

use serde_json::{Value, json};

use crate::support::Bench;

fn claims(bench: &Bench, folder: &str) -> Vec<Value> {
    let results: Value = serde_json::from_str(&bench.text(&format!("{folder}/claims.json"))).unwrap();
    results["claims"].as_array().unwrap().clone()
}

#[test]
fn each_claim_names_its_source_and_kind_and_a_deviation_its_cause() {
    let bench = Bench::new();
    let table = bench.succeeds("validate swarm-benchmarks breakdown glow --out report");
    assert!(table.contains("Claims: 2 reproduced, 2 deviate."), "{table}");
    let claims = claims(&bench, "report");
    let kinds: Vec<_> = claims.iter().map(|claim| claim["kind"].as_str().unwrap()).collect();
    assert_eq!(kinds, ["other code", "published simulation", "experiment", "experiment"]);
    for claim in &claims {
        assert_ne!(claim["source"].as_str().unwrap(), "");
        assert_eq!(claim["status"] == "deviates", claim["note"] != "", "{claim}");
    }
    assert_eq!(bench.text("report/report.html").matches("<svg ").count(), 3);
}

#[test]
fn a_result_outside_its_bounds_fails_and_the_report_is_still_written() {
    let bench = Bench::new();
    bench.write(
        "mine.json",
        json!({"claims": [{"id": "glow.worst", "target": "glow", "high": 1e-6}]}).to_string(),
    );
    bench.fails("validate glow --claims mine.json --out .", 1, "the claim glow.worst failed");
    assert_eq!(claims(&bench, ".")[0]["status"], "failed");
}

#[test]
fn a_request_that_cannot_be_served_is_refused_before_any_file_is_written() {
    let bench = Bench::new();
    for (arguments, cause) in [
        ("fig05", "planar-front"),
        ("thin-streamer --quick", "too long for --quick"),
        ("air-lists", "needs --lists"),
        ("--lists nowhere", "air_chemistry_v2.txt"),
        ("glow --lists .", "no effect without the target air-lists"),
        ("--store-values", "root of a checkout"),
    ] {
        bench.fails(&format!("validate {arguments}"), 2, cause);
    }
    assert!(!bench.path("out").exists());
}
