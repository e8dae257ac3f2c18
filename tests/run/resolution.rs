//! Cases with no `[numerics]`. Their right values come from runs at a fixed resolution that is much finer.

use serde_json::Value;

use crate::support::{Bench, assert_close, errors, last};

/// A streamer that narrows, on a grid that starts too coarse for it.
const NARROWING: &str = "run low-background.toml --set numerics.radial_cells=32 --set numerics.max_radial_cells=128 \
    --set numerics.tolerance=1e-3 --set output.times=2ns";

fn limits(summary: &Value) -> Vec<&str> {
    let warnings = summary["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap());
    warnings.filter(|warning| warning.contains("do not resolve")).collect()
}

#[test]
fn a_corona_has_the_right_energy() {
    let bench = Bench::with("resolution");
    for (name, energy) in
        [("negative-needle", 2.257e-14), ("negative-tip", 1.233e-8), ("positive-tip", 8.862e-10)]
    {
        let summary = bench.run(&format!("run {name}.toml"), name);
        assert_close(last(&summary, "energy_J"), energy, 0.01);
        assert!(limits(&summary).is_empty() && summary["resolution"]["levels"].as_u64() > Some(13));
    }
}

/// Their errors multiply over many generations of avalanches. The right values have 20 levels and a tolerance of 1e-6.
#[test]
fn a_corona_that_grows_for_long_has_the_right_energy() {
    let bench = Bench::with("resolution");
    for (name, energy) in
        [("photon-feedback", 1.5074e-9), ("cathode-layer", 1.1730e-7), ("late-onset", 6.6997e-8)]
    {
        assert_close(last(&bench.run(&format!("run {name}.toml"), name), "energy_J"), energy, 0.03);
    }
}

#[test]
fn a_glow_has_the_right_peak_current() {
    let bench = Bench::with("resolution");
    assert!(limits(&bench.run("run long-glow.toml", "run")).is_empty());
    assert_close(bench.table("run/pulses.csv")["peak_current_A"][0], 0.070, 0.01);
}

#[test]
fn the_mesh_coarsens_after_a_pulse() {
    let bench = Bench::with("resolution");
    bench.run("run positive-tip.toml --set output.times=50ns --set output.end=50us", "run");
    let [during, after] =
        [5e-8, 5e-5].map(|time| bench.profile("run", time)["level"].iter().copied().fold(0.0, f64::max));
    assert!(during >= 14.0 && after <= 11.0, "{during} {after}");
}

#[test]
fn a_limit_is_named_once_with_its_time_and_place_however_long_the_run() {
    let bench = Bench::with("resolution");
    let run = "run long-glow.toml --set numerics.max_levels=12";
    let output = bench.command(&format!("{run} --out long")).output().unwrap();
    let (long, short) = (bench.summary("long"), bench.run(&format!("{run} --set output.end=30ns"), "short"));
    let [warning] = limits(&long)[..] else { panic!("{long}") };
    assert_eq!(limits(&short), [warning]);
    assert_eq!(errors(&output).matches(warning).count(), 1);
    for part in ["at t = ", " ns and x = 3.1", "raise numerics.max_levels from 12 to "] {
        assert!(warning.contains(part), "{warning}");
    }
}

#[test]
fn a_given_resolution_is_also_its_limit() {
    let bench = Bench::with("resolution");
    let fixed = bench.run("run negative-needle.toml --set numerics.levels=11", "fixed");
    assert_eq!(fixed["resolution"]["levels"], 11);
    assert!(limits(&fixed)[0].contains("raise numerics.levels from 11"));
    let text = bench.succeeds("check low-background.toml --set numerics.radial_cells=64");
    for line in ["\nlevels = 11", "max_levels = 22", "\nradial_cells = 64", "max_radial_cells = 64"] {
        assert!(text.contains(line), "{text}");
    }
    for (sets, cause) in [
        ("levels=13 --set numerics.max_levels=12", "from numerics.levels to 24"),
        ("adaptive_mesh=false --set numerics.max_levels=12", "on a uniform mesh"),
        ("max_radial_cells=256", "no effect without"),
    ] {
        bench.fails(&format!("check negative-tip.toml --set numerics.{sets}"), 2, cause);
    }
}

#[test]
fn a_streamer_into_little_background_grows_no_needle() {
    let summary = Bench::with("resolution").run("run low-background.toml --threads 1", "run");
    assert_close(10e-3 - last(&summary, "head_m"), 10e-3 - 8.762e-3, 0.01);
    assert_close(last(&summary, "peak_field_V_m"), 223e5, 0.03);
    assert!(limits(&summary).is_empty());
}

#[test]
fn a_streamer_in_a_long_gap_keeps_its_radius() {
    let summary = Bench::with("resolution").run("run long-gap.toml --threads 1", "run");
    assert_close(40e-3 - last(&summary, "head_m"), 40e-3 - 35.668e-3, 0.01);
    assert_close(last(&summary, "peak_field_V_m"), 136.7e5, 0.03);
    assert_close(last(&summary, "radius_m"), 207.9e-6, 0.05);
    assert!(limits(&summary).is_empty());
}

#[test]
fn a_rising_voltage_starts_the_discharge_at_the_right_value() {
    let bench = Bench::with("resolution");
    bench.run("run ramp.toml --threads 1", "run");
    let history = bench.table("run/history.csv");
    let onset = history["current_A"].iter().position(|&current| current > 1e-4).unwrap();
    assert_close(history["voltage_V"][onset], 5.8e3, 0.01);
}

#[test]
fn a_tip_far_smaller_than_the_base_cells_has_its_field() {
    let summary = Bench::with("resolution")
        .run("run sharp-needle.toml --set output.end=7ns --set output.every=7ns --threads 1", "run");
    // The hyperboloid's field at its tip, before there is any space charge.
    let focus = (0.04f64 * (0.04 + 15e-6)).sqrt();
    let field = last(&summary, "voltage_V") * focus / (0.04 * 15e-6 * (0.04 / focus).atanh());
    assert_close(last(&summary, "peak_field_V_m"), field, 0.01);
}

#[test]
fn a_grid_that_adapts_resumes_to_the_same_bytes_on_any_threads() {
    let bench = Bench::with("resolution");
    let whole = bench.run(&format!("{NARROWING} --set output.end=3ns --threads 1"), "whole");
    let half = bench.run(&format!("{NARROWING} --set output.end=2ns --threads 2"), "parts");
    bench.run(&format!("{NARROWING} --set output.end=3ns --threads 2 --resume"), "parts");
    assert!(half["resolution"]["radial_cells"].as_u64() < whole["resolution"]["radial_cells"].as_u64());
    for file in ["history.csv", "profiles.csv", "checkpoint.bin"] {
        assert!(bench.bytes(&format!("whole/{file}")) == bench.bytes(&format!("parts/{file}")), "{file}");
    }
}

#[test]
fn an_arena_that_grows_gives_the_results_of_a_large_one() {
    let case = streamer::Source::new("limited-gap").set("output.end", "20 ns").load().unwrap();
    let arena = streamer::kernel::Bump::new();
    let mut large = streamer::kernel::Simulation::new(&case.config(), case.gas(), &arena).unwrap();
    let mut growing = streamer::Simulation::new(case.clone()).unwrap();
    let first = growing.kernel().room().leaves;
    [3e-9, 5e-9, 1e-8].into_iter().for_each(|snapshot| large.advance_to(snapshot).unwrap());
    growing.advance_to(1e-8, &()).unwrap();
    assert!(growing.kernel().room().leaves > first.max(512));
    assert_eq!(growing.kernel().field(), large.field());
}

#[test]
fn a_run_of_an_older_version_still_keeps_its_depth() {
    let bench = Bench::new();
    bench.copy_fixtures("format-2", "old");
    bench.copy_fixtures("format-1", "first");
    let case = bench.text("first/case.toml");
    let (before, rest) = case.split_once("levels").unwrap();
    bench.write("case.toml", format!("{before}# {}", rest.replace("max_leaves = 64", "")));
    for (end, times) in [("40ps", "10ps,20ps"), ("60ps", "10ps,20ps,40ps")] {
        let summary = bench
            .run(&format!("run case.toml --set output.end={end} --set output.times={times} --resume"), "old");
        assert_eq!(summary["case"]["numerics"]["max_levels"], summary["case"]["numerics"]["levels"]);
    }
}

#[test]
fn a_checkpoint_of_format_4_still_runs() {
    let bench = Bench::with("resolution");
    bench.copy_fixtures("format-4", "old");
    let run = "run old/case.toml --set output.end=30ns --set output.times=25ns";
    let (resumed, fresh) = (bench.run(&format!("{run} --resume"), "old"), bench.run(run, "new"));
    assert_close(last(&resumed, "energy_J"), last(&fresh, "energy_J"), 0.01);
    assert!(limits(&resumed).len() == 1 && resumed["resolution"]["levels"] == 12);
}
