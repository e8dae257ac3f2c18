//! The files of a run agree with each other, and say what went wrong.

use crate::support::{Bench, QUICK, assert_close, errors, last};

#[test]
fn the_files_agree_with_each_other() {
    let bench = Bench::new();
    let summary = bench.run(&format!("{QUICK} --set output.times=0,0.5ns"), "run");
    assert_eq!((&summary["format"], &summary["status"]), (&1.into(), &"complete".into()));
    assert_eq!(summary["case"]["initial"]["seeds"][0]["width"], 2.7e-4);
    assert_eq!(summary["warnings"], serde_json::json!([]));
    let header = "t_s,x_m,dx_m,level,electrons_m3,positive_ions_m3,negative_ions_m3,field_V_m\n";
    assert!(bench.text("run/profiles.csv").starts_with(header));
    let header = "t_s,dt_s,accepted,voltage_V,cells,head_m,peak_field_V_m,current_A,";
    assert!(bench.text("run/history.csv").starts_with(header));

    for (index, time) in [0.0, 0.5e-9, 1e-9].into_iter().enumerate() {
        let (snapshot, profile) = (&summary["snapshots"][index], bench.profile("run", time));
        let integral = |column: &str| -> f64 {
            profile[column].iter().zip(&profile["dx_m"]).map(|(value, dx)| value * dx).sum()
        };
        assert_eq!(snapshot["t_s"], time);
        assert_eq!(snapshot["cells"], profile["x_m"].len());
        assert_close(integral("electrons_m3"), snapshot["electrons_m2"].as_f64().unwrap(), 1e-12);
        assert_close(integral("field_V_m"), -13e3, 0.01);
    }

    let history = bench.table("run/history.csv");
    let attempts = history["dt_s"].iter().zip(&history["accepted"]);
    let accepted: Vec<f64> = attempts.filter(|(_, flag)| **flag == 1.0).map(|(dt, _)| *dt).collect();
    assert_eq!(summary["steps"]["accepted"], accepted.len());
    assert_eq!(summary["steps"]["rejected"], history["dt_s"].len() - accepted.len());
    assert_close(accepted.iter().sum(), 1e-9, 1e-12);
    for field in ["head_m", "current_A", "energy_J", "head_velocity_m_s"] {
        assert_eq!(history[field].last(), Some(&last(&summary, field)));
    }
}

#[test]
fn the_report_stands_alone_and_keeps_text_as_text() {
    let bench = Bench::new();
    bench.write("a&amp;b.toml", bench.succeeds("init"));
    bench.run(&QUICK.replace("paper-streamer", "a&amp;b.toml"), "run");
    let report = bench.text("run/report.html");
    assert!(report.contains("<h1>a&amp;amp;b</h1>"));
    assert_eq!(report.matches("<svg").count(), 3);
    assert!(!report.contains("src=") && !report.contains("href=\"http"));
}

#[test]
fn a_failed_run_keeps_what_it_computed_and_can_go_on() {
    let bench = Bench::new();
    let run = "run planar-front --set numerics.levels=11 --set output.end=2ns --set output.times=1ps";
    let whole = bench.run(run, "whole");
    let cells = &bench.table("whole/history.csv")["cells"];
    let tight = cells.iter().copied().fold(0.0, f64::max) - 1.0;
    let cramped = format!("{run} --set numerics.max_leaves={tight} --out run");
    bench.fails(&cramped, 1, "raise numerics.max_leaves");

    let summary = bench.summary("run");
    assert_eq!(summary["status"], "failed");
    assert!(summary["reason"].as_str().unwrap().contains("at t ="));
    assert_eq!(summary["snapshots"][0], whole["snapshots"][0]);
    let reached = last(&summary, "t_s");
    assert!(1e-12 < reached && reached < 2e-9);
    assert_eq!(bench.table("run/profiles.csv")["t_s"].last(), Some(&reached));
    assert_eq!(bench.table("run/history.csv")["t_s"].last(), Some(&reached));
    assert!(bench.text("run/report.html").contains("max_leaves is"));

    let resumed = bench.run(&format!("{run} --resume"), "run");
    assert_eq!(resumed["status"], "complete");
    assert!(bench.bytes("run/profiles.csv") == bench.bytes("whole/profiles.csv"));
}

#[test]
fn an_empty_gap_gives_finite_results_and_a_warning() {
    let bench = Bench::new();
    let empty = "--set initial.seeds=[] --set initial.electrons=0 --set initial.positive_ions=0";
    let summary = bench.run(&format!("{QUICK} {empty} --set voltage.value=0"), "run");
    assert!(summary["warnings"][0].as_str().unwrap().contains("no electrons"));
    assert_eq!(bench.table("run/history.csv")["current_A"].last(), Some(&0.0));
}

#[test]
fn leaving_a_gas_table_is_warned_of_once() {
    let bench = Bench::new();
    let table = "E/N (Td),mobility*N (1/m/V/s),diffusion*N (1/m/s),alpha/N (m2)\n\
                 1,1e24,2e24,0\n100,1e24,2e24,1e-23\n200,1e24,3e24,1e-21\n";
    bench.write("gas.csv", table);
    let run = format!("{QUICK} --set gas.model=gas.csv --out run");
    let output = bench.command(&run).output().unwrap();
    let phrase = "above the table's range";
    assert_eq!(errors(&output).matches(phrase).count(), 1, "{}", errors(&output));
    assert_eq!(bench.text("run/summary.json").matches(phrase).count(), 1);
    let low = bench.run(&format!("{QUICK} --set gas.model=gas.csv --set voltage.value=1kV"), "low");
    assert!(!low["warnings"].to_string().contains(phrase));
}

#[test]
fn an_unresolved_front_is_warned_of_with_the_setting_to_change() {
    let bench = Bench::new();
    let run = "run paper-streamer --set output.end=3ns --set numerics.levels";
    let coarse = bench.run(&format!("{run}=8"), "coarse");
    assert!(coarse["warnings"][0].as_str().unwrap().contains("numerics.levels"));
    assert_eq!(bench.run(&format!("{run}=11"), "fine")["warnings"], serde_json::json!([]));
    // Here only the faint leading edge is too steep.
    let pulled = bench.run("run planar-front --set numerics.levels=10", "pulled");
    assert!(pulled["warnings"].to_string().contains("numerics.levels"));
}

#[test]
fn a_folder_that_cannot_be_locked_is_used_with_a_warning() {
    let bench = Bench::new();
    let sweep = format!("{} --vary numerics.levels=9", QUICK.replacen("run", "sweep", 1));
    for (command, folder, lock) in [(QUICK, "run", ".run.lock"), (&sweep, "sweep", ".lock")] {
        bench.write(&format!("{folder}/{lock}/in-the-way"), "");
        let output = bench.command(&format!("{command} --out {folder}")).output().unwrap();
        assert!(
            output.status.success() && errors(&output).contains("cannot be locked"),
            "{}",
            errors(&output)
        );
    }
}
