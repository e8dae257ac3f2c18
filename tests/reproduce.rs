//! `streamer reproduce`, as a user runs it.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};

fn reproduce(folder: &Path, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_streamer"));
    command
        .current_dir(folder)
        .arg("reproduce")
        .args(arguments)
        .output()
        .unwrap()
}

fn claims(folder: &Path) -> Vec<Value> {
    let results: Value =
        serde_json::from_slice(&fs::read(folder.join("claims.json")).unwrap()).unwrap();
    assert_eq!(results["format"], 1);
    results["claims"].as_array().unwrap().clone()
}

fn assert_exit(output: &Output, status: i32, message: &str) {
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{errors}");
    assert!(errors.contains(message), "{errors}");
}

#[test]
fn claims_hold_and_files_do_not_depend_on_the_threads() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for threads in ["1", "3"] {
        let output = reproduce(
            folder,
            &[
                "fig05",
                "reference",
                "fig03",
                "--out",
                threads,
                "--threads",
                threads,
            ],
        );
        assert_exit(&output, 0, "");
        assert!(String::from_utf8_lossy(&output.stdout).contains("Claims: 9 reproduced."));
    }
    let (one, three) = (folder.join("1"), folder.join("3"));
    assert_eq!(claims(&one), claims(&three));
    for claim in claims(&one) {
        let [low, value, high] = ["low", "value", "high"].map(|key| claim[key].as_f64().unwrap());
        assert!(
            low <= value && value <= high && claim["status"] == "reproduced",
            "{claim}"
        );
    }
    for name in [
        "fig03.svg",
        "fig05.svg",
        "fig05.png",
        "fig05.csv",
        "reference.csv",
    ] {
        assert!(
            fs::read(one.join(name)).unwrap() == fs::read(three.join(name)).unwrap(),
            "{name}"
        );
    }
    let report = fs::read_to_string(one.join("report.html")).unwrap();
    assert_eq!(report.matches("<svg ").count(), 3);
}

#[test]
fn impossible_bounds_fail_and_the_report_is_still_written() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let file = json!({"claims": [
        {"id": "reference.head", "target": "reference", "low": 1e6, "high": 2e6, "quantity": "<b>"},
        {"id": "reference.peak", "target": "reference", "low": 0, "high": 1},
    ]});
    fs::write(folder.join("mine.json"), file.to_string()).unwrap();
    let output = reproduce(
        folder,
        &["reference", "--claims", "mine.json", "--out", "."],
    );
    assert_exit(&output, 1, "the claim reference.head failed");
    let statuses: Vec<Value> = claims(folder)
        .iter()
        .map(|claim| claim["status"].clone())
        .collect();
    assert_eq!(statuses, ["failed", "reproduced"]);
    assert!(
        fs::read_to_string(folder.join("report.html"))
            .unwrap()
            .contains("&lt;b&gt;")
    );
}

#[test]
fn bad_input_is_refused_and_nothing_is_lost() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let mine = r#"{"claims": [{"id": "reference.head", "target": "reference", "high": 1}]}"#;
    fs::write(folder.join("claims.json"), mine).unwrap();
    fs::write(folder.join("cut.json"), &mine[..30]).unwrap();
    fs::create_dir(folder.join("run")).unwrap();
    fs::write(folder.join("run/summary.json"), "{}").unwrap();
    for (arguments, message) in [
        (&["fig99"][..], "fig05"),
        (&["--quick", "--full"], "cannot be used with"),
        (&["--claims", "missing.json"], "missing.json"),
        (&["--claims", "cut.json"], "line 1"),
        (
            &["reference", "--claims", "claims.json", "--out", "."],
            "would replace",
        ),
        (&["fig05", "--claims", "claims.json"], "no claim about"),
        (&["fig01", "--out", "cut.json"], "cannot create the folder"),
        (&["fig01", "--out", "run"], "holds the results of a run"),
        (&["--store-reference"], "root of a checkout"),
    ] {
        assert_exit(&reproduce(folder, arguments), 2, message);
    }
    assert_eq!(
        fs::read_to_string(folder.join("claims.json")).unwrap(),
        mine
    );
}
