//! Cases with absorbing walls, barriers or a circuit. The values of the glow and of the barrier's
//! breakdown are an independent solver's, with its tolerances.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Bench, assert_close, last, other_warnings};

/// Two periods, coarsely.
const SINE: &str = "barrier-discharge --set output.end=200us --set output.times=100us --set numerics.levels=8 \
    --set numerics.tolerance=1e-3";

fn bench() -> Bench {
    let bench = Bench::new();
    bench.write("glow.toml", include_str!("../../data/validation/glow.toml"));
    bench.write("barrier.toml", include_str!("../../data/validation/barrier.toml"));
    bench
}

#[track_caller]
fn assert_values(snapshot: &Value, expected: &[(&str, f64, f64)]) {
    for &(name, value, tolerance) in expected {
        assert_close(snapshot[name].as_f64().unwrap(), value, tolerance);
    }
}

/// Its time and value.
fn peak_current(bench: &Bench, folder: &str) -> (f64, f64) {
    let history = bench.table(&format!("{folder}/history.csv"));
    let rows = history["t_s"].iter().copied().zip(history["current_A"].iter().copied());
    rows.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

#[test]
fn a_glow_settles_where_another_solver_has_it() {
    let bench = bench();
    let summary = bench.run("run glow.toml", "glow");
    let expected = [
        ("voltage_V", 517.631, 0.005),
        ("current_A", 0.024_118_4, 0.005),
        ("peak_field_V_m", 2.028_57e7, 0.005),
        ("electrons_m2", 8.509_15e13, 0.01),
        ("positive_ions_m2", 1.275_88e15, 0.01),
        ("negative_ions_m2", 2.484_21e14, 0.01),
    ];
    (0..2).for_each(|snapshot| assert_values(&summary["snapshots"][snapshot], &expected));
    let (time, current) = peak_current(&bench, "glow");
    assert_close(time, 7.719_88e-8, 0.005);
    assert_close(current, 0.041_178_2, 0.015);
    assert!(summary["steps"]["accepted"].as_u64().unwrap() < 3000);
    assert_eq!(other_warnings(&summary, &["would heat"]), [""; 0]);
}

#[test]
fn a_larger_capacitance_makes_the_glow_oscillate() {
    let bench = bench();
    bench.run("run glow.toml --set circuit.capacitance=0.3pF --set output.end=2us", "glow");
    let history = bench.table("glow/history.csv");
    let late = &history["voltage_V"][history["t_s"].partition_point(|&time| time < 1.5e-6)..];
    assert_close(late.iter().copied().fold(1e9, f64::min), 339.0, 0.01);
    assert_close(late.iter().copied().fold(0.0, f64::max), 602.0, 0.01);
}

#[test]
fn barriers_charge_as_in_another_solver() {
    let bench = bench();
    let summary = bench.run("run barrier.toml", "run");
    let at = |index: usize| &summary["snapshots"][index];
    assert_values(
        at(0),
        &[
            ("surface_charge_0_C_m2", 1.154_31e-4, 0.01),
            ("surface_charge_gap_C_m2", -1.589_70e-4, 0.01),
            ("gas_voltage_V", 110.126, 0.03),
            ("current_A", 88.338_9, 0.03),
            ("peak_field_V_m", 4.922_61e6, 0.02),
        ],
    );
    assert_values(
        at(1),
        &[
            ("surface_charge_0_C_m2", 1.482_42e-4, 0.01),
            ("gas_voltage_V", 35.810_2, 0.03),
            ("current_A", 8.408_72, 0.03),
            ("electrons_m2", 3.336_20e15, 0.015),
            ("negative_ions_m2", 1.693_41e14, 0.015),
        ],
    );
    assert_close(bench.table("run/pulses.csv")["charge_C"][0], 1.073_43e-4, 0.003);
    let (time, current) = peak_current(&bench, "run");
    assert_close(time, 4.430_93e-8, 0.003);
    assert_close(current, 12_116.8, 0.01);
}

#[test]
fn a_coarse_sheath_names_a_level_that_resolves_it() {
    let bench = bench();
    let warnings = bench.run("run glow.toml --set numerics.levels=5", "coarse")["warnings"].to_string();
    let (_, advice) = warnings.split_once("sheath").unwrap();
    let levels = advice.split_once("from 5 to ").unwrap().1.split(' ').next().unwrap();
    let finer = bench.run(&format!("run glow.toml --set numerics.levels={levels}"), "fine");
    assert_close(last(&finer, "voltage_V"), 517.631, 0.01);
    assert!(!finer["warnings"].to_string().contains("sheath"));
}

#[test]
fn a_bridged_gap_obeys_ohms_law_and_two_more_levels_agree() {
    let bench = bench();
    let [usual, finer] = [13, 15].map(|levels| {
        bench.run(&format!("run limited-gap --set numerics.levels={levels}"), &format!("{levels}"))
    });
    assert!(
        bench.table("13/pulses.csv")["crossing_s"][0] < 1e-8
            && !usual["warnings"].to_string().contains("sheath")
    );
    assert_close(last(&usual, "voltage_V") + 1e3 * last(&usual, "current_A"), 7e3, 1e-3);
    assert_close(last(&usual, "current_A"), last(&finer, "current_A"), 0.002);
}

#[test]
fn the_charge_voltage_figure_encloses_the_energy_of_a_period() {
    let bench = bench();
    bench.run(&format!("run {SINE}"), "run");
    let (history, pulses) = (bench.table("run/history.csv"), bench.table("run/pulses.csv"));
    let from = history["t_s"].partition_point(|&time| time < 1e-4);
    let sides = history["voltage_V"][from..].windows(2).zip(history["supplied_charge_C"][from..].windows(2));
    let area: f64 = sides.map(|(volts, charge)| 0.5 * (volts[0] + volts[1]) * (charge[1] - charge[0])).sum();
    assert_eq!(pulses["start_s"], [0.0, 1e-4]);
    assert_close(area, pulses["energy_J"][1], 0.005);
    assert!(bench.text("run/report.html").contains("Charge and voltage"));
}

#[test]
fn a_resumed_run_has_the_bytes_of_an_unbroken_one() {
    let bench = bench();
    let case = format!("run {SINE} --set circuit.resistance=10kohm");
    bench.run(&case, "whole");
    bench.run(&format!("{case} --set output.end=100us"), "parts");
    bench.run(&format!("{case} --resume"), "parts");
    for name in ["history.csv", "pulses.csv", "report.html", "checkpoint.bin"] {
        assert!(bench.bytes(&format!("whole/{name}")) == bench.bytes(&format!("parts/{name}")), "{name}");
    }
    bench.fails(
        &format!("{case} --set circuit.resistance=1kohm --resume --out parts"),
        2,
        "circuit.resistance",
    );
}

#[test]
fn a_checkpoint_with_a_circuit_still_runs() {
    let (bench, fixtures) = (bench(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-3"));
    bench.write("old/checkpoint.bin", fs::read(fixtures.join("glow.bin")).unwrap());
    bench.write("old/profiles.csv", fs::read(fixtures.join("glow.csv")).unwrap());
    let run =
        "run glow.toml --set numerics.levels=6 --set numerics.tolerance=1e-2 --set output.times=1ns,10us";
    let resumed = bench.run(&format!("{run} --resume"), "old");
    assert_close(resumed["snapshots"][0]["voltage_V"].as_f64().unwrap(), 431.5, 0.01);
    assert_close(last(&resumed, "voltage_V"), 517.6, 0.01);
}

#[test]
fn a_verified_sweep_with_chemistry_and_light_has_the_new_quantities() {
    let bench = bench();
    bench.succeeds(
        "sweep limited-gap --set chemistry.reactions=dry-air --set gas.photoionization=true --set output.end=0.5ns \
         --set numerics.levels=7 --set numerics.tolerance=1e-2 --vary circuit.resistance=1kohm,2kohm --verify --out sweep",
    );
    let mut table = csv::Reader::from_path(bench.path("sweep/sweep.csv")).unwrap();
    let row: std::collections::HashMap<String, String> = table.deserialize().last().unwrap().unwrap();
    let value = |name: &str| row[name].parse::<f64>().unwrap();
    let exact = 7e3 * (1.0 - f64::exp(-0.5));
    assert!((value("gas_voltage_V") - exact).abs() < value("gas_voltage_V_error") + 0.1);
    assert!(value("gas_voltage_V_error") < 0.01 * exact);
}

#[test]
fn a_run_that_fails_names_the_physical_cause() {
    let bench = bench();
    let bare = "run glow.toml --set circuit.resistance=default --out bare";
    bench.fails(bare, 1, "the current ran away");
    assert!(bench.summary("bare")["reason"].as_str().unwrap().contains("circuit.resistance"));
    bench.fails("run glow.toml --set circuit.resistance=default --set electrodes.walls=open --set gas.recombination=0 --out open", 1, "circuit.resistance");
    let resting = "run limited-gap --set gas.model=air-bagheri --set numerics.levels=8 --out resting";
    bench.fails(resting, 1, "ions at rest cannot carry the current");
    assert!(bench.summary("resting")["warnings"].to_string().contains("no secondary emission"));
}

#[test]
fn keys_that_do_not_go_together_are_refused() {
    let bench = bench();
    for (arguments, cause) in [
        ("paper-streamer --set electrodes.secondary_emission=0.1", "no effect without electrodes.walls"),
        ("paper-streamer --set circuit.capacitance=1pF", "no effect without circuit.resistance"),
        ("paper-streamer --set geometry.area=1e-6", "geometry.area"),
        ("limited-gap --set circuit.capacitance=1e-18", "at least the gap's own"),
        ("limited-gap --set circuit.resistance=1pF", "write a resistance"),
        ("limited-gap --set numerics.coupling=explicit", "numerics.coupling"),
        (
            "limited-gap --set electrodes.barrier_thickness=1mm --set electrodes.barrier_permittivity=4",
            "planar",
        ),
        ("glow.toml --set electrodes.barrier_thickness=1mm", "barrier_permittivity is missing"),
        ("barrier.toml --set electrodes.barrier_permittivity=0.5", "between 1 and"),
        ("barrier.toml --set electrodes.barrier_thickness=1mm,1mm,1mm", "or a pair"),
        ("planar-front --set circuit.resistance=1kohm", "not a fixed field"),
        ("barrier-discharge --set voltage.frequency=0", "voltage.frequency"),
        ("barrier-discharge --set gas.background_ionization=-1", "gas.background_ionization"),
    ] {
        bench.fails(&format!("check {arguments}"), 2, cause);
    }
}

fn attempts(summary: &Value) -> u64 {
    ["accepted", "rejected"].iter().map(|kind| summary["steps"][kind].as_u64().unwrap()).sum()
}

#[test]
fn a_steady_glow_takes_a_handful_of_steps() {
    let bench = Bench::new();
    let [settled, late] =
        ["1us", "100us"].map(|end| bench.run(&format!("run limited-gap --set output.end={end}"), end));
    assert!(attempts(&late) < attempts(&settled) + 100, "{} {}", attempts(&settled), attempts(&late));
    assert_close(last(&late, "current_A"), (7e3 - last(&late, "voltage_V")) / 1e3, 1e-3);
}

#[test]
fn a_gap_with_a_list_takes_long_steps_once_it_is_empty() {
    let summary = Bench::with("resolution").run("run empty-gap.toml", "run");
    assert!(attempts(&summary) < 3000, "{}", attempts(&summary));
}

#[test]
fn a_glow_with_two_ambipolar_fields_says_why_its_steps_fail() {
    let bench = Bench::with("resolution");
    let warning = "no unique ambipolar field";
    assert!(bench.warnings("run slow-glow.toml --set output.end=50us --out cold").contains(warning));
    assert!(
        !bench
            .warnings("run slow-glow.toml --set output.end=50us --set gas.model=air-duarte --out air")
            .contains(warning)
    );
}
