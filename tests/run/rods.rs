//! Rods and line seeds. The values of `rod` are afivo-streamer's, with cells of 3.9 µm.

use crate::support::{Bench, assert_close, last};

#[test]
fn the_rod_meets_another_code_and_is_pictured() {
    let bench = Bench::new();
    let summary = bench.run("run rod --set output.end=3ns", "run");
    assert_eq!(summary["warnings"].to_string(), "[]");
    for (index, [head, field, radius, electrons, energy]) in [
        (1, [10.186e-3, 12.03e6, 809e-6, 1.439e11, 3.343e-6]),
        (2, [8.537e-3, 11.58e6, 965e-6, 3.115e11, 8.846e-6]),
    ] {
        let value = |name: &str| summary["snapshots"][index][name].as_f64().unwrap();
        assert_close(value("head_m"), head, 60e-6 / head);
        assert_close(value("peak_field_V_m"), field, 0.025);
        assert_close(value("radius_m"), radius, 0.06);
        assert_close(value("electron_count"), electrons, 0.035);
        assert_close(value("energy_J"), energy, 0.03);
    }
    assert!((0.3..1.0).contains(&(last(&summary, "optical_radius_m") / last(&summary, "radius_m"))));
    assert!(
        bench.text("run/report.html").contains("As a camera sees it")
            && summary["discs"]["head_error_m"].as_f64().unwrap() < 5e-4
    );
    let fields = streamer::Results::load(bench.path("run")).unwrap().fields(2).unwrap();
    let [r, z, electrode, potential] =
        ["r_m", "z_m", "electrode", "potential_V"].map(|name| fields.column(name).unwrap());
    for cell in 0..fields.rows() {
        let distance = r[cell].hypot((12.5e-3 - z[cell]).max(0.0)) - 5e-4;
        assert!(distance.abs() < 2e-5 || (electrode[cell] == 1.0) == (distance < 0.0));
        assert!(electrode[cell] == 0.0 || potential[cell] == 30e3);
    }
}

/// A weak seed in a uniform field shines as it is shaped.
#[test]
fn the_camera_sees_a_line_seed_as_a_gaussian() {
    let bench = Bench::new();
    let sets = "--set voltage.value=50kV --set initial.electrons=0 --set initial.positive_ions=0 --set output.end=0.1ps \
        --set initial.seeds=[{peak=1e12,center=6e-3,width=4e-4,length=3e-3}]";
    let summary = bench.run(&format!("run bagheri-1 {sets} --set output.times=0"), "run");
    assert_close(last(&summary, "optical_radius_m"), 4e-4 * 2f64.ln().sqrt(), 0.005);
    assert_close(last(&summary, "channel_radius_m"), 4e-4 * 2f64.ln().sqrt(), 0.03);
    let (start, pi) = (&summary["snapshots"][0], std::f64::consts::PI);
    let length = 3e-3 + pi.sqrt() * 4e-4;
    assert_close(start["electron_count"].as_f64().unwrap(), 1e12 * pi * 16e-8 * length, 1e-4);
    assert_close(start["electrons_m2"].as_f64().unwrap(), 1e12 * length, 1e-3);
}

#[test]
fn a_shape_that_cannot_exist_names_its_keys() {
    let bench = Bench::new();
    for (case, key, cause) in [
        ("needle", "cone_length=10um", "cone_length: must be above geometry.tip_radius"),
        ("needle", "cone_length=2cm", "cone_length: must be at most geometry.rod_length"),
        ("needle", "tip_radius=1mm", "tip_radius: must be at most geometry.rod_radius"),
        ("rod", "tip_radius=0.1mm", "geometry.cone_length is missing"),
        ("rod", "cone_length=1mm", "no effect without a geometry.tip_radius below"),
        ("rod", "rod_length=0.4mm", "rod_length: must be at least geometry.rod_radius"),
        ("rod", "outer_radius=0.6mm", "at least twice geometry.rod_radius"),
        ("paper-streamer", "rod_radius=1mm", "no effect with this geometry.kind"),
    ] {
        bench.fails(&format!("check {case} --set geometry.{key}"), 2, cause);
    }
}

/// Such a plasma forms at a needle. Nothing supplies energy, so the electrons cannot multiply.
#[test]
fn the_ambipolar_field_of_a_dense_plasma_does_not_ionize() {
    let bench = Bench::new();
    let case = r#"
        geometry = { kind = "plane-to-plane", model = "axisymmetric", gap = "0.2 mm", outer_radius = "0.1 mm" }
        gas = { model = "air-bagheri", pressure = "0.1 bar" }
        voltage.value = "1 V"
        initial = { electrons = 1e19, positive_ions = 1e19, seeds = [{ peak = 1e22, center = "0.1 mm", width = "6 um" }] }
        numerics = { levels = 8, radial_cells = 48, core_radius = "20 um" }
        output = { end = "50 ps", times = [0] }
    "#;
    bench.write("case.toml", case);
    let summary = bench.run("run case.toml", "run");
    // Ten times the field of breakdown.
    assert!(last(&summary, "max_field_V_m") > 3e6);
    let first = summary["snapshots"][0]["electron_count"].as_f64().unwrap();
    assert_close(last(&summary, "electron_count"), first, 1e-3);
}
