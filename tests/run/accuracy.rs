//! Discharges that are not the paper's, against exact solutions and uniform meshes with tight steps.

use serde_json::{Value, json};

use crate::support::{Bench, assert_close, last, other_warnings};

fn fixture(name: &str) -> String {
    format!("run {}/tests/fixtures/accuracy/{name}.toml", env!("CARGO_MANIFEST_DIR"))
}

/// −∫E dx over the voltage, at the last snapshot.
fn voltage_ratio(bench: &Bench, folder: &str) -> f64 {
    let summary = bench.summary(folder);
    let profile = bench.profile(folder, last(&summary, "t_s"));
    let integral: f64 = profile["field_V_m"].iter().zip(&profile["dx_m"]).map(|(field, dx)| field * dx).sum();
    -integral / last(&summary, "voltage_V")
}

fn error(summary: &Value, quantity: &str) -> f64 {
    summary["errors"].as_array().unwrap().last().unwrap()[quantity].as_f64().unwrap()
}

#[test]
fn a_channel_on_cells_wider_than_its_radius_carries_the_current_of_a_uniform_mesh() {
    let bench = Bench::new();
    let bridged = bench.run(&fixture("bridged"), "bridged");
    assert_close(last(&bridged, "current_A"), 1.971, 0.01);
    assert_close(last(&bridged, "energy_J"), 2.740e-4, 0.01);
    assert_close(last(&bench.run(&fixture("cathode-tip"), "cathode"), "energy_J"), 5.585e-4, 0.01);
    for folder in ["bridged", "cathode"] {
        assert_close(voltage_ratio(&bench, folder), 1.0, 1e-6);
    }
}

#[test]
fn an_avalanche_narrower_than_a_cell_grows_at_the_exact_rate() {
    let bench = Bench::new();
    assert_close(last(&bench.run(&fixture("narrow-seed"), "faint"), "electrons_m2"), 6.597e11, 0.01);
    // A tenth of the time gives the tenth root of the gain, and leaves the field nearly as it was.
    let dense = format!("{} --set initial.seeds.peak=1e15 --set output.end=0.2ns", fixture("narrow-seed"));
    let start = 1e10 * 2e-6 * std::f64::consts::PI.sqrt();
    assert_close(
        last(&bench.run(&dense, "dense"), "electrons_m2"),
        1e5 * start * (6.597e11 / start).powf(0.1),
        0.01,
    );
}

#[test]
fn a_current_far_below_its_parts_is_right() {
    let summary = Bench::new().run(&fixture("small-current"), "run");
    assert_close(last(&summary, "current_A"), 0.580, 0.03);
}

#[test]
fn an_avalanche_below_the_floor_gets_a_warning_whose_advice_is_enough() {
    const EXACT: f64 = 1.1468e11;
    let bench = Bench::new();
    let blind = bench.run(&format!("{} --verify", fixture("weak-source")), "blind");
    assert!(blind["warnings"][0].as_str().unwrap().contains("lower numerics.density_floor to"));
    let missed = (last(&blind, "electrons_m2") - EXACT).abs();
    assert!((0.5..10.0).contains(&(error(&blind, "electrons_m2") / missed)));

    let advised = blind["warnings"][0].as_str().unwrap().split("_floor to ").nth(1).unwrap();
    let floor = advised.split(',').next().unwrap().replace(' ', "");
    let seeing =
        bench.run(&format!("{} --set numerics.density_floor={floor}", fixture("weak-source")), "seeing");
    assert_close(last(&seeing, "electrons_m2"), EXACT, 0.01);
    assert_eq!(seeing["warnings"], json!([]));
}

#[test]
fn a_seed_or_a_background_below_the_floor_gets_that_warning_too() {
    let bench = Bench::new();
    let faint = [
        ("seed", "--set initial.seeds.peak=1 --set initial.seeds.width=0.3mm"),
        ("background", "--set initial.seeds=[] --set initial.electrons=1 --set initial.positive_ions=1"),
    ];
    for (folder, settings) in faint {
        let summary = bench.run(&format!("{} {settings}", fixture("narrow-seed")), folder);
        assert!(summary["warnings"].to_string().contains("density_floor"), "{folder}");
    }
}

/// Cases of benches/laboratory/cases.py that are quick on a uniform mesh.
const SAMPLE: [&str; 6] = [
    "point-to-plane-1",
    "point-to-plane-10",
    "point-to-plane-37",
    "point-to-plane-72",
    "plane-to-plane-5",
    "planar-5",
];

#[test]
fn laboratory_cases_have_the_energy_of_a_uniform_mesh_and_the_error_that_they_state() {
    for name in SAMPLE {
        let (bench, run) = (Bench::new(), fixture(name));
        let uniform = bench.run(&format!("{run} --set numerics.adaptive_mesh=false"), "uniform");
        let (default, exact) = (bench.run(&run, "default"), last(&uniform, "energy_J"));
        assert_eq!(other_warnings(&default, &["would heat"]), [""; 0], "{name}");
        assert_close(last(&default, "energy_J"), exact, 0.01);
        assert_close(voltage_ratio(&bench, "default"), 1.0, 2e-3);

        let loose = bench
            .run(&format!("{run} --set numerics.levels=8 --set numerics.tolerance=1e-2 --verify"), "loose");
        let ratio = error(&loose, "energy_J") / (last(&loose, "energy_J") - exact).abs();
        assert!((0.5..10.0).contains(&ratio), "{name}: {ratio}");
    }
}
