//! Cases with a reaction list.

use std::f64::consts::PI;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Bench, assert_close, errors, last};

const SMALL: &str = include_str!("../fixtures/chemistry/small.txt");
/// Two short periods, coarsely.
const TRAIN: &str = "air-chemistry --set voltage.width=4ns --set voltage.period=10us --set output.end=20us \
    --set output.times=5ns,10us --set numerics.levels=10 --set numerics.tolerance=1e-2";

fn total(summary: &Value, snapshot: usize, species: &str) -> f64 {
    summary["snapshots"][snapshot]["species_m2"][species].as_f64().unwrap()
}

#[test]
fn the_files_of_a_train_agree_with_each_other() {
    let bench = Bench::new();
    let summary = bench.run(&format!("run {TRAIN}"), "run");
    let results = streamer::Results::load(bench.path("run")).unwrap();
    let (species, area) = (results.species().unwrap().remove(2), PI * 0.25e-6);
    let integral = |name: &str| {
        species
            .column(name)
            .unwrap()
            .iter()
            .zip(species.column("dx_m").unwrap())
            .map(|(a, b)| a * b)
            .sum::<f64>()
    };
    assert_close(integral("O3_m3"), total(&summary, 2, "O3"), 1e-12);
    assert_close(area * integral("energy_J_m3"), last(&summary, "energy_J"), 1e-10);
    let hottest = species.column("energy_J_m3").unwrap().iter().copied().fold(0.0, f64::max);
    assert_close(last(&summary, "temperature_rise_K"), hottest * 300.0 / (2.5 * 101_325.0), 1e-12);
    assert_close(
        ["N2+", "N4+", "O2+", "O4+"].map(|ion| total(&summary, 2, ion)).iter().sum(),
        last(&summary, "positive_ions_m2"),
        1e-12,
    );

    let pulses = bench.table("run/pulses.csv");
    let gained = area * (total(&summary, 2, "O3") - total(&summary, 1, "O3"));
    assert_close(pulses["O3_per_100eV"][1], gained / pulses["energy_J"][1] * 1.602_176_634e-17, 1e-12);
    let (equations, reactions) = results.reactions().unwrap();
    assert_close(reactions.column("NO_m2").unwrap().iter().sum(), total(&summary, 2, "NO"), 1e-9);
    assert!(equations.contains(&"N2(C) -> N2(B)".to_owned()));
    let report = bench.text("run/report.html");
    assert!(
        ["Yields", "Optical emission of N2(C)", "Species and heat", "What makes and removes O3"]
            .iter()
            .all(|title| report.contains(title))
    );
}

#[test]
fn a_resumed_run_has_the_bytes_of_an_unbroken_one_and_may_show_other_pathways() {
    let bench = Bench::new();
    bench.run(&format!("run {TRAIN} --set output.pathways=O"), "whole");
    bench.run(&format!("run {TRAIN} --set output.end=10us"), "parts");
    bench.run(&format!("run {TRAIN} --set output.pathways=O --resume"), "parts");
    for name in ["species.csv", "reactions.csv", "pulses.csv", "report.html", "checkpoint.bin"] {
        assert!(bench.bytes(&format!("whole/{name}")) == bench.bytes(&format!("parts/{name}")), "{name}");
    }
    bench.fails(
        &format!("run {TRAIN} --set chemistry.mobilities.O4+=1e-4 --resume --out parts"),
        2,
        "chemistry.mobilities",
    );
    bench.run(&format!("run {TRAIN} --set chemistry.reactions=default --set output.end=5ns --set output.times=1ns --overwrite"), "parts");
    assert!(!bench.path("parts/species.csv").exists());
}

#[test]
fn a_checkpoint_of_format_3_still_runs() {
    let (bench, fixtures) =
        (Bench::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-3"));
    for name in ["case.toml", "checkpoint.bin", "profiles.csv", "species.csv"] {
        bench.write(&format!("old/{name}"), fs::read(fixtures.join(name)).unwrap());
    }
    bench.write("chemistry/small.txt", SMALL);
    let run = "run old/case.toml --set output.end=40ps --set output.times=20ps";
    let (resumed, fresh) = (bench.run(&format!("{run} --resume"), "old"), bench.run(run, "new"));
    assert_close(total(&resumed, 1, "N2(C)"), total(&fresh, 1, "N2(C)"), 1e-3);
    assert!(bench.bytes("old/species.csv").starts_with(&fs::read(fixtures.join("species.csv")).unwrap()));
}

#[test]
fn a_verified_sweep_has_each_species_with_its_error() {
    let bench = Bench::new();
    bench.succeeds(
        "sweep positive-streamer --set chemistry.reactions=dry-air --set output.end=0.1ns --set numerics.levels=8 \
         --set numerics.tolerance=1e-2 --vary initial.species.O3=1e20,2e20 --verify --out sweep",
    );
    let mut table = csv::Reader::from_path(bench.path("sweep/sweep.csv")).unwrap();
    let row: std::collections::HashMap<String, String> = table.deserialize().last().unwrap().unwrap();
    let value = |name: &str| row[name].parse::<f64>().unwrap();
    assert_close(value("species_O3_m2"), 2e18, 1e-3);
    for name in ["species_O_m2", "pulse_O_per_100eV", "temperature_rise_K"] {
        assert!((1e-9..0.5).contains(&(value(&format!("{name}_error")) / value(name))), "{name}");
    }
    assert!(!row.contains_key("t_s_error"));
}

#[test]
fn the_printed_mechanism_and_the_checked_case_give_the_same_run() {
    let bench = Bench::new();
    bench.write("mine.txt", bench.succeeds("init dry-air"));
    let sets =
        "--set output.end=0.1ns --set numerics.tolerance=1e-2 --set chemistry.mobilities.N2+=1cm^2/(V*s)";
    let checked = bench.succeeds(&format!("check paper-streamer --set chemistry.reactions=mine.txt {sets}"));
    assert!(
        checked.contains("22, with the electrons") && checked.contains("0 reactions do not balance"),
        "{checked}"
    );
    bench.write("case.toml", checked);
    let built_in = bench.run(&format!("run paper-streamer --set chemistry.reactions=dry-air {sets}"), "a");
    assert_eq!(built_in["snapshots"], bench.run("run case.toml", "b")["snapshots"]);
}

#[test]
fn keys_that_do_not_go_together_are_refused() {
    let bench = Bench::new();
    for (sets, cause) in [
        ("gas.recombination=1e-13", "gas.recombination: it has no effect"),
        ("numerics.coupling=explicit", "numerics.coupling: must be left out"),
        ("chemistry.composition.N2=0.7", "add up to 0.9"),
        ("chemistry.composition=0.8", "a table by species"),
        ("chemistry.mobilities.O3=1e-4", "only ions"),
        ("chemistry.mobilities.O5+=1e-4", "no species O5+"),
        ("chemistry.positive_ion=O-", "chemistry.positive_ion: must be a singly charged ion"),
        ("initial.species.N2=1e20", "constant gas"),
        ("initial.species.O=-1", "initial.species: must be between"),
        ("output.pathways=O3,OH", "no species OH"),
        ("chemistry.reactions=wet-air", "neither a file nor"),
    ] {
        bench.fails(&format!("check air-chemistry --set {sets}"), 2, cause);
    }
    bench.fails("check paper-streamer --set initial.species.O=1", 2, "no effect without chemistry.reactions");
    bench.fails("check paper-streamer --set chemistry={}", 2, "chemistry.reactions is missing");
}

#[test]
fn gas_shows_a_list_and_a_broken_one_does_not_stop_the_gas_beside_it() {
    let bench = Bench::new();
    bench.write("small.txt", SMALL);
    let shown = bench.command("gas small.txt --composition N2=0.5,O2=0.5").output().unwrap();
    assert!(
        String::from_utf8_lossy(&shown.stdout).contains("line 16: e + O2+ ->")
            && errors(&shown).contains("disagrees")
    );
    let broken = SMALL.replace("2O,c1", "2O,k1");
    bench.write("broken.txt", &broken);
    bench.fails("gas broken.txt", 2, "line 13");
    bench.fails("gas air-duarte --reactions broken.txt", 2, "line 13");
    let gas = include_str!("../fixtures/gas/cwi-old.txt");
    bench.write("both.txt", broken + gas);
    let shown = bench.command("gas both.txt").output().unwrap();
    assert!(shown.status.success() && errors(&shown).contains("line 13"), "{}", errors(&shown));
}

#[test]
fn heat_that_matters_is_warned_of() {
    let bench = Bench::new();
    bench.write(
        "case.toml",
        "geometry = { kind = 'planar', gap = '1 mm' }\nchemistry.reactions = 'dry-air'\nvoltage.value = '2 kV'\n\
         initial = { electrons = 1e22, positive_ions = 1e22 }\nnumerics.levels = 3\noutput.end = '1 ns'",
    );
    assert!(bench.run("run case.toml", "hot")["warnings"].to_string().contains("would heat the gas"));
    assert!(
        !bench.run("run case.toml --set output.end=10ps", "cold")["warnings"].to_string().contains("heat")
    );
}
