//! `streamer reproduce`, as a user runs it.

use serde_json::{Value, json};

use crate::support::Bench;

fn claims(bench: &Bench, folder: &str) -> Vec<Value> {
    let results: Value = serde_json::from_str(&bench.text(&format!("{folder}/claims.json"))).unwrap();
    assert_eq!(results["format"], 1);
    results["claims"].as_array().unwrap().clone()
}

#[test]
fn claims_hold_and_files_do_not_depend_on_the_threads() {
    let bench = Bench::new();
    for threads in [1, 3] {
        let table =
            bench.succeeds(&format!("reproduce fig05 reference fig03 --out {threads} --threads {threads}"));
        assert!(table.contains("Claims: 9 reproduced."), "{table}");
    }
    assert_eq!(claims(&bench, "1"), claims(&bench, "3"));
    for claim in claims(&bench, "1") {
        let [low, value, high] = ["low", "value", "high"].map(|key| claim[key].as_f64().unwrap());
        assert!(low <= value && value <= high && claim["status"] == "reproduced", "{claim}");
    }
    for name in ["fig03.svg", "fig05.svg", "fig05.png", "fig05.csv", "reference.csv"] {
        let [one, three] = [1, 3].map(|folder| bench.bytes(&format!("{folder}/{name}")));
        assert!(one == three, "{name}");
    }
    assert_eq!(bench.text("1/report.html").matches("<svg ").count(), 3);
}

#[test]
fn impossible_bounds_fail_and_the_report_is_still_written() {
    let bench = Bench::new();
    let file = json!({"claims": [
        {"id": "reference.head", "target": "reference", "low": 1e6, "high": 2e6, "quantity": "<b>"},
        {"id": "reference.peak", "target": "reference", "low": 0, "high": 1},
    ]});
    bench.write("mine.json", file.to_string());
    bench.fails("reproduce reference --claims mine.json --out .", 1, "the claim reference.head failed");
    let statuses: Vec<Value> = claims(&bench, ".").iter().map(|claim| claim["status"].clone()).collect();
    assert_eq!(statuses, ["failed", "reproduced"]);
    assert!(bench.text("report.html").contains("&lt;b&gt;"));
}

#[test]
fn bad_input_is_refused_and_nothing_is_lost() {
    let bench = Bench::new();
    let mine = r#"{"claims": [{"id": "reference.head", "target": "reference", "high": 1}]}"#;
    bench.write("claims.json", mine);
    bench.write("cut.json", &mine[..30]);
    bench.write("run/summary.json", "{}");
    for (arguments, cause) in [
        ("fig99", "fig05"),
        ("--quick --full", "cannot be used with"),
        ("--claims missing.json", "missing.json"),
        ("--claims cut.json", "line 1"),
        ("reference --claims claims.json --out .", "would replace"),
        ("fig05 --claims claims.json", "no claim about"),
        ("fig01 --out cut.json", "cannot create the folder"),
        ("fig01 --out run", "holds the results of a run"),
        ("--store-reference", "root of a checkout"),
    ] {
        bench.fails(&format!("reproduce {arguments}"), 2, cause);
    }
    assert_eq!(bench.text("claims.json"), mine);
}
