//! Results that are exact, and could still mislead.

use serde_json::Value;

use crate::support::{Bench, QUICK, assert_close, last};

const COARSE: &str =
    "--set numerics.tolerance=1e-3 --set numerics.radial_cells=64 --set numerics.max_radial_cells=256";

fn warns(summary: &Value, cause: &str) -> bool {
    summary["warnings"].to_string().contains(cause)
}

#[test]
fn a_head_that_leaves_the_axis_is_reported_and_can_end_the_run() {
    let bench = Bench::with("results");
    let run = "run ring-head.toml";
    let stopped = bench.run(&format!("{run} --set output.stop=branching"), "run");
    let time = bench.table("run/pulses.csv")["branching_s"][0];
    assert!(
        (9e-9..12e-9).contains(&time) && last(&stopped, "t_s") == time && !warns(&stopped, "leaves the axis")
    );
    let early = &stopped["snapshots"][1];
    assert!(early["max_field_r_m"] == 0.0 && early["max_field_V_m"] == early["peak_field_V_m"]);
    let whole = bench.run(&format!("{run} --resume"), "run");
    assert!(warns(&whole, "leaves the axis"));
    assert_close(last(&whole, "max_field_V_m"), 86.6e5, 0.1);
    assert_close(last(&whole, "max_field_r_m"), 0.89e-3, 0.1);
    let fields = streamer::Results::load(bench.path("run")).unwrap().fields(10).unwrap();
    assert_close(
        fields.column("field_magnitude_V_m").unwrap().iter().copied().fold(0.0, f64::max),
        last(&whole, "max_field_V_m"),
        1e-6,
    );
}

#[test]
fn the_cloud_of_a_negative_tip_counts_as_travel() {
    let bench = Bench::with("results");
    let summary = bench.run(&format!("run negative-cloud.toml {COARSE} --set output.end=15ns"), "run");
    let profile = bench.profile("run", 15e-9);
    let edge = profile["x_m"][profile["electrons_m3"].iter().position(|&density| density > 1e17).unwrap()];
    assert_close(bench.table("run/pulses.csv")["travel_m"][0], 13e-3 - edge, 0.2);
    assert!(!warns(&summary, "leaves the axis"));
}

#[test]
fn a_current_far_from_the_discharge_is_named_and_the_wall_can_move() {
    let bench = Bench::with("results");
    let run = format!("run far-current.toml {COARSE} --set output.end=0.1ns --set output.times=0");
    let (wide, narrow) =
        (bench.run(&run, "wide"), bench.run(&format!("{run} --set geometry.outer_radius=5mm"), "narrow"));
    assert!(warns(&wide, "geometry.outer_radius") && !warns(&narrow, "geometry.outer_radius"));
    // The flux through a disc of the plane is proportional to √(a² + ρ²) − a, with the focus at a.
    let [wide, narrow] = [wide, narrow].map(|summary| summary["snapshots"][0]["current_A"].as_f64().unwrap());
    let geometric = ((1.0 + 25.0 / 26.0f64).sqrt() - 1.0) / (3f64.cosh() - 1.0);
    assert!((0.5 * geometric..geometric).contains(&(narrow / wide)), "{narrow} {wide}");
}

#[test]
fn light_follows_the_density_of_the_gas() {
    let bench = Bench::with("results");
    let hot = bench.run("run hot-air.toml", "hot");
    let thin = bench.run("run hot-air.toml --set gas.temperature=300K --set gas.pressure=0.3bar", "thin");
    assert_close(last(&hot, "energy_J"), last(&thin, "energy_J"), 1e-6);
}

#[test]
fn a_dark_gap_resting_ions_and_heat_are_named() {
    let bench = Bench::with("results");
    assert!(warns(&bench.run("run dark-chemistry.toml --set output.end=0.2ms", "list"), "does not ignite"));
    let lit = bench
        .run("run dark-chemistry.toml --set output.end=0.2ms --set gas.background_ionization=1e12", "lit");
    assert!(!warns(&lit, "does not ignite") && last(&lit, "energy_J") > 1e-6);
    assert!(!warns(
        &bench.run("run dark-chemistry.toml --set output.end=0.2ms --set voltage.value=200V", "low"),
        "does not ignite"
    ));
    let resting = "check air-chemistry --set electrodes.walls=absorbing --set chemistry.mobilities.O4+=0";
    assert!(bench.warnings(resting).contains("the ions O4+ have no mobility"));
    let glow = bench.run("run limited-gap", "glow");
    assert!(warns(&glow, "would heat the gas by an average") && !warns(&glow, "blunter"));
}

#[test]
fn rounding_leaves_no_sliver_of_a_period() {
    let bench = Bench::with("results");
    let run = "run sliver-period.toml --set voltage.value=1kV --set numerics.levels=5";
    bench.run(run, "end");
    assert_eq!(bench.table("end/pulses.csv")["complete"], [1.0; 5]);
    assert_eq!(
        last(&bench.run(&format!("{run} --set output.periods=2.5"), "periods"), "t_s"),
        2.5 * (1.0 / 5e5)
    );
    let pulses = bench.table("periods/pulses.csv");
    assert_eq!(pulses["complete"], [1.0, 1.0, 0.0]);
    assert_close(pulses["power_W"][0], 5e5 * pulses["energy_J"][0], 1e-12);
}

#[test]
fn peaks_and_speed_are_those_of_the_discharge() {
    let bench = Bench::new();
    let summary = bench
        .run("run paper-streamer --set numerics.coupling=auto --set output.times=7.9ns,8ns,8.1ns", "run");
    let pulses = bench.table("run/pulses.csv");
    assert_close(pulses["peak_current_A"][0], 0.094, 0.01);
    assert_close(pulses["peak_field_V_m"][0], 129e5, 0.01);
    let at = |index: usize, name: &str| summary["snapshots"][index][name].as_f64().unwrap();
    assert_close(at(1, "head_velocity_m_s"), (at(2, "head_m") - at(0, "head_m")) / 0.2e-9, 0.01);
}

#[test]
fn a_run_can_end_at_a_travel_and_its_error_is_never_zero() {
    let bench = Bench::new();
    let summary = bench.run(&format!("{QUICK} --set output.travel=0.7mm --verify"), "run");
    assert!(
        last(&summary, "t_s") < 1e-9
            && summary["pulse_errors"][0]["travel_m"].as_f64().unwrap() >= 0.01 / 4096.0
    );
    assert!((0.7e-3..0.72e-3).contains(&bench.table("run/pulses.csv")["travel_m"][0]));
    bench.run(&format!("{QUICK} --resume"), "run");
    assert!(!bench.path("run/verify").exists());
}

#[test]
fn a_pulse_can_fall_more_slowly_than_it_rises() {
    let bench = Bench::new();
    let summary = bench.run("run paper-pulses --set voltage.value=1kV --set voltage.fall=8ns --set output.end=30ns --set output.times=2ns,17ns,19ns", "run");
    let voltage = |index: usize| summary["snapshots"][index]["voltage_V"].as_f64().unwrap();
    assert_close(voltage(0), 500.0, 1e-5);
    assert_close(voltage(1), 500.0, 1e-5);
    assert_close(voltage(2), 1e3 / (1.0 + 2f64.exp()), 1e-5);
}

#[test]
fn a_key_can_follow_another_through_a_sweep() {
    let bench = Bench::new();
    bench.succeeds("sweep paper-streamer --set output.end=1ps --vary geometry.gap=5mm,8mm --with initial.seeds.center=5mm,8mm --vary voltage.value=1kV,2kV --out sweep");
    let starts: Vec<_> =
        bench.text("sweep/sweep.csv").lines().skip(1).map(|row| row[..16].to_owned()).collect();
    assert_eq!(starts, ["0.005,0.005,1000", "0.005,0.005,2000", "0.008,0.008,1000", "0.008,0.008,2000"]);
}

#[test]
fn structured_grids_of_the_release_still_open() {
    let bench = Bench::new();
    bench.copy_fixtures("format-3-fields", "old");
    std::fs::create_dir(bench.path("old/fields")).unwrap();
    std::fs::rename(bench.path("old/snapshot-0000.vts"), bench.path("old/fields/snapshot-0000.vts")).unwrap();
    let fields = |snapshot| streamer::Results::load(bench.path("old")).unwrap().fields(snapshot).unwrap();
    let before = fields(0);
    let summary = bench.run("run old/case.toml --resume --set output.end=2ps", "old");
    assert!(
        before.rows() > 0 && fields(0) == before && !bench.text("old/fields/fields.pvd").contains(".vts")
    );
    assert!(summary["snapshots"][0]["max_field_V_m"].is_null() && last(&summary, "max_field_V_m") > 0.0);
}
