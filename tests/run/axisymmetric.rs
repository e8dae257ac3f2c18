//! Axisymmetric cases. The values of the two benchmarks are afivo-streamer's, extrapolated from cells of 3
//! and 1.5 µm, and those of the tip a second-order solver's. `streamer validate` compares more of them.

use std::fs;
use std::path::Path;

use crate::support::{Bench, assert_close, last, other_warnings};

/// A short streamer, coarsely.
const QUICK: &str = "paper-streamer --set geometry.model=axisymmetric --set numerics.levels=8 \
    --set numerics.radial_cells=32 --set numerics.tolerance=1e-3 --set initial.seeds.0.peak=1e19 \
    --set output.times=0.3ns --set output.end=0.6ns";

#[test]
fn a_streamer_with_photoionization_meets_the_benchmark() {
    let summary = Bench::new().run("run bagheri-3 --set output.end=2ns --threads 1", "run");
    assert_eq!(summary["warnings"].to_string(), "[]");
    assert_close(last(&summary, "head_m"), 9.224e-3, 20e-6 / 9.224e-3);
    assert_close(last(&summary, "peak_field_V_m"), 13.19e6, 0.015);
    assert_close(last(&summary, "radius_m"), 234e-6, 0.05);
    assert_close(last(&summary, "electron_count"), 3.931e9, 0.02);
}

/// The edge of a channel is a cell wide across the axis. Rows that followed it would double the cost.
#[test]
fn the_flank_of_a_channel_keeps_no_fine_rows() {
    let bench = Bench::new();
    let summary = bench.run("run bagheri-1 --set output.end=4ns --threads 1", "run");
    assert_eq!(summary["warnings"].to_string(), "[]");
    assert_close(last(&summary, "head_m"), 8.254e-3, 20e-6 / 8.254e-3);
    assert!(last(&summary, "cells") < 300.0, "{}", last(&summary, "cells"));
}

#[test]
fn the_papers_tip_meets_another_solver_and_its_discs_follow_as_stated() {
    let bench = Bench::new();
    let sets = "--set output.end=4ns --set numerics.levels=10";
    let summary =
        bench.run(&format!("run paper-streamer --set geometry.model=axisymmetric {sets} --set numerics.radial_cells=80 --threads 1"), "run");
    assert_eq!(other_warnings(&summary, &["through the background"]), [""; 0]);
    assert_close(last(&summary, "head_m"), 8.264e-3, 20e-6 / 8.264e-3);
    let [radius, error] =
        ["streamer_radius_m", "head_error_m"].map(|name| summary["discs"][name].as_f64().unwrap());
    let miss = |factor: f64| {
        let discs = bench.run(
            &format!(
                "run paper-streamer {sets} --set geometry.streamer_radius={} --overwrite",
                factor * radius
            ),
            "discs",
        );
        (last(&discs, "head_m") - last(&summary, "head_m")).abs()
    };
    assert!(
        error < 1e-4 && miss(1.0) < error + 1e-5 && miss(0.85).min(miss(1.15)) > 2.0 * error,
        "{radius} {error}"
    );
}

#[test]
fn each_direction_warns_when_it_is_too_coarse() {
    let bench = Bench::new();
    let warnings = |sets: &str| {
        bench.run(&format!("run bagheri-1 --set output.end=2.5ns --overwrite {sets}"), "run")["warnings"]
            .to_string()
    };
    assert!(
        warnings("--set numerics.levels=9 --set numerics.radial_cells=48")
            .contains("raise numerics.levels from 9")
    );
    assert!(
        warnings("--set numerics.levels=11 --set numerics.radial_cells=32")
            .contains("raise numerics.radial_cells from 32")
    );
}

#[test]
fn neither_threads_nor_a_resume_change_a_byte() {
    let bench = Bench::new();
    bench.run(&format!("run {QUICK} --set numerics.adaptive_mesh=false --threads 1"), "whole");
    bench.run(
        &format!("run {QUICK} --set numerics.adaptive_mesh=false --threads 2 --set output.end=0.3ns"),
        "parts",
    );
    bench.run(&format!("run {QUICK} --set numerics.adaptive_mesh=false --threads 5 --resume"), "parts");
    for name in
        ["history.csv", "report.html", "checkpoint.bin", "fields/fields.pvd", "fields/snapshot-0001.vtu"]
    {
        assert!(bench.bytes(&format!("whole/{name}")) == bench.bytes(&format!("parts/{name}")), "{name}");
    }
    assert!(
        ["Electrons and field", "Radius"].iter().all(|title| bench.text("whole/report.html").contains(title))
    );
    bench.run("run paper-streamer --set output.end=1ps --overwrite", "parts");
    assert!(!bench.path("parts/fields").exists());
}

#[test]
fn the_fields_hold_what_the_summary_says_and_damage_is_named() {
    let bench = Bench::new();
    let summary = bench.run(&format!("run {QUICK}"), "run");
    streamer::Results::load(bench.path("run")).unwrap().write(bench.path("copy")).unwrap();
    let results = streamer::Results::load(bench.path("copy")).unwrap();
    let fields = results.fields(1).unwrap();
    let [electrons, volumes] = ["electrons_m3", "volume_m3"].map(|name| fields.column(name).unwrap());
    assert_close(
        electrons.iter().zip(volumes).map(|(a, b)| a * b).sum(),
        last(&summary, "electron_count"),
        1e-6,
    );
    assert_eq!(bench.table("run/history.csv")["radius_m"].last(), Some(&last(&summary, "radius_m")));
    bench.write("copy/fields/snapshot-0001.vtu", &bench.bytes("run/fields/snapshot-0001.vtu")[..20_000]);
    assert!(results.fields(1).unwrap_err().to_string().contains("snapshot-0001.vtu: it is damaged"));
}

#[test]
fn a_checkpoint_with_a_radial_grid_still_runs() {
    let (bench, fixtures) =
        (Bench::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-3"));
    bench.write("old/checkpoint.bin", fs::read(fixtures.join("axisymmetric.bin")).unwrap());
    bench.write("old/profiles.csv", fs::read(fixtures.join("axisymmetric.csv")).unwrap());
    let run = "run bagheri-3 --set numerics.levels=5 --set numerics.radial_cells=16 --set output.times=10ps --set output.end=50ps";
    let (resumed, fresh) = (bench.run(&format!("{run} --resume"), "old"), bench.run(run, "new"));
    assert_close(last(&resumed, "electron_count"), last(&fresh, "electron_count"), 1e-4);
}

#[test]
fn a_verified_sweep_over_both_polarities_has_the_radius_with_its_error() {
    let bench = Bench::new();
    bench.succeeds(&format!(
        "sweep {QUICK} --set numerics.levels=7 --set gas.photoionization=true --vary voltage.value=-9kV,13kV --verify --out sweep"
    ));
    for row in csv::Reader::from_path(bench.path("sweep/sweep.csv")).unwrap().deserialize() {
        let row: std::collections::HashMap<String, String> = row.unwrap();
        let value = |name: &str| row[name].parse::<f64>().unwrap();
        assert!((1e-9..0.5).contains(&(value("radius_m_error") / value("radius_m"))), "{row:?}");
        assert!(value("current_A") * value("voltage_V") > 0.0 && row.contains_key("discs_streamer_radius_m"));
    }
}

#[test]
fn a_plasma_that_would_take_for_ever_stops_the_run() {
    let dense =
        format!("run {QUICK} --set initial.seeds.0.peak=3e23 --set output.times=0 --set output.end=0.2ps");
    let bench = Bench::new();
    assert_ne!(bench.run(&format!("{dense} --set output.end=1ps"), "implicit")["steps"]["implicit"], 0);
    let dense = format!("{dense} --set numerics.coupling=explicit");
    bench.fails(&format!("{dense} --out run"), 1, "too dense for the steps");
    bench.run(&format!("{dense} --set numerics.min_step=1e-18 --resume"), "run");
}

#[test]
fn a_seed_may_be_charged_in_any_model() {
    let bench = Bench::new();
    for (charge, [electrons, ions]) in
        [("positive", [0.0, 1.0]), ("negative", [1.0, 0.0]), ("neutral", [1.0, 1.0])]
    {
        let sets = format!("--set initial.seeds.0.charge={charge} --set output.times=0 --set output.end=1fs");
        let start = &bench.run(&format!("run planar-front {sets}"), charge)["snapshots"][0];
        let whole = 1e17 * 28.284e-6 * std::f64::consts::PI.sqrt();
        for (name, part) in [("electrons_m2", electrons), ("positive_ions_m2", ions)] {
            assert!((start[name].as_f64().unwrap() / whole - part).abs() < 1e-4, "{charge} {name}");
        }
    }
}

#[test]
fn what_the_model_lacks_is_refused_by_name() {
    let bench = Bench::new();
    for (arguments, cause) in [
        ("air-chemistry --set chemistry.diffusion=1e-5", "no effect without geometry.model"),
        ("air-chemistry --set chemistry.diffusion.O3=1e-5", "no effect without geometry.model"),
        ("rod-pulses --set chemistry.diffusion.O2+=1e-5", "only neutral species"),
        ("rod-pulses --set chemistry.diffusion=-1", "chemistry.diffusion: must be"),
        ("rod --set chemistry.diffusion=1e-5", "chemistry.reactions is missing"),
        ("rod --set gas.residence_time=0", "gas.residence_time"),
        ("rod --set circuit.resistance=1kohm --set circuit.capacitance=1fF", "at least the gap's own"),
        ("bagheri-1 --set electrodes.walls=absorbing", "electrodes.walls: must be left out"),
        ("bagheri-1 --set numerics.field=direct", "numerics.field: must be left out"),
        (
            "bagheri-1 --set numerics.splitting_tolerance=1e-3",
            "numerics.splitting_tolerance: it has no effect",
        ),
        ("bagheri-1 --set numerics.radial_cells=100", "a multiple of 16"),
        ("bagheri-1 --set geometry.area=1", "geometry.area: it has no effect"),
        ("bagheri-1 --set geometry.model=discs", "geometry.streamer_radius is missing"),
        ("planar-front --set geometry.model=axisymmetric", "no axis"),
        ("paper-streamer --set numerics.radial_cells=64", "no effect without geometry.model"),
        ("paper-streamer --set geometry.outer_radius=1cm", "no effect without geometry.model"),
    ] {
        bench.fails(&format!("check {arguments}"), 2, cause);
    }
    let both =
        bench.succeeds("init paper-streamer").replace("[geometry]", "[geometry]\nmodel = 'axisymmetric'");
    bench.write("both.toml", both);
    assert!(
        bench.run("run both.toml --set output.end=1fs", "both")["warnings"]
            .to_string()
            .contains("the radius is a result")
    );
    bench.write("checked.toml", bench.succeeds("check both.toml"));
    bench.succeeds("check checked.toml --set geometry.model=discs --set geometry.streamer_radius=1mm");
}
