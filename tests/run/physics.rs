//! Whole runs against theory, from their output files alone.

use crate::support::{Bench, Table, assert_close, last};

const CHARGE: f64 = 1.602_176_634e-19;
const PERMITTIVITY: f64 = 8.854_187_812_8e-12;

/// μ, D and α − η of Bagheri et al. (2018) at 1 bar, written out apart from the product's.
fn bagheri(field: f64) -> (f64, f64, f64) {
    let e = field.abs();
    let alpha = (1.1944e6 + 4.3666e26 / e.powi(3)) * (-2.73e7 / e).exp();
    (2.3987 * e.powf(-0.26), 4.3628e-3 * e.powf(0.22), alpha - 340.75)
}

/// The rightmost point where the electrons have 1e18 m⁻³, interpolated in their logarithm.
fn front(profile: &Table) -> f64 {
    let (x, n) = (&profile["x_m"], &profile["electrons_m3"]);
    let i = n.iter().rposition(|&density| density >= 1e18).unwrap();
    x[i] + (x[i + 1] - x[i]) * (n[i] / 1e18).ln() / (n[i] / n[i + 1]).ln()
}

#[test]
fn a_planar_front_moves_at_the_analytic_speed() {
    let bench = Bench::new();
    let summary = bench.run("run planar-front", "run");
    let (mobility, diffusion, growth) = bagheri(1e7);
    let drift = mobility * 1e7;
    let speed = drift + 2.0 * (diffusion * growth * drift).sqrt();
    let travel = front(&bench.profile("run", 5e-9)) - front(&bench.profile("run", 4e-9));
    assert_close(travel / 1e-9, speed, 0.01);
    assert_close(last(&summary, "head_velocity_m_s"), speed, 0.01);
    assert_eq!(summary["warnings"], serde_json::json!([]));
}

/// The last profile of a streamer in a gas `k` times as dense, in the units of that at k = 1.
fn scaled_streamer(gas: &str, k: f64) -> Table {
    let (gap, end) = (1e-2 / k, 3e-9 / k);
    let case = format!(
        "geometry = {{ kind = 'point-to-plane', gap = {gap:e}, tip_radius = {:e}, streamer_radius = {:e} }}
         gas = {{ model = '{gas}', pressure = {:e}, recombination = 0, detachment = 0 }}
         voltage.value = 13e3
         initial = {{ electrons = {background:e}, positive_ions = {background:e}, seeds = [
             {{ peak = {:e}, center = {gap:e}, width = {:e} }}] }}
         numerics.density_floor = {:e}
         output.end = {end:e}",
        3e-4 / k,
        5e-4 / k,
        1e5 * k,
        1e20 * k * k,
        3e-4 / k,
        1e6 * k * k,
        background = 1e14 * k * k,
    );
    let bench = Bench::new();
    bench.write("case.toml", case);
    bench.run("run case.toml", "run");
    let mut profile = bench.profile("run", end);
    for (title, column) in &mut profile {
        let power = match title.as_str() {
            "t_s" | "x_m" | "dx_m" => 1,
            "level" => 0,
            "field_V_m" => -1,
            _ => -2,
        };
        column.iter_mut().for_each(|value| *value *= k.powi(power));
    }
    profile
}

/// The largest difference in any column, relative to that column's peak.
fn distance(a: &Table, b: &Table) -> f64 {
    let largest = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, |m, v| v.abs().max(m));
    largest(&mut a.iter().map(|(title, column)| {
        let differences = &mut column.iter().zip(&b[title]).map(|(a, b)| a - b);
        largest(differences) / largest(&mut column.iter().copied())
    }))
}

#[test]
fn two_body_discharges_are_similar() {
    let original = scaled_streamer("air-bagheri", 1.0);
    for k in [0.013, 7.0] {
        let error = distance(&original, &scaled_streamer("air-bagheri", k));
        assert!(error < 1e-5, "at {k} bar: {error:e}");
    }
    // Three-body attachment must break the similarity.
    let [low, high] = [1.0, 7.0].map(|k| scaled_streamer("air-duarte", k));
    assert!(distance(&low, &high) > 0.1);
}

/// A planar discharge under a rising voltage, at a time when its space charge matters.
fn planar_discharge(bench: &Bench) -> serde_json::Value {
    bench.write("ramp.csv", "t (ns),U (kV)\n0,0\n1,6\n");
    let case = "geometry = { kind = 'planar', gap = '1 mm' }
        gas = { model = 'air-bagheri', pressure = '1 bar' }
        voltage.file = 'ramp.csv'
        initial.seeds = [{ peak = 6e18, center = '0.4 mm', width = '0.1 mm' }]
        numerics = { levels = 10, adaptive_mesh = false, tolerance = 1e-6 }
        output = { end = '0.901 ns', times = ['0.899 ns', '0.9 ns'] }";
    bench.write("case.toml", case);
    bench.run("run case.toml", "run")
}

#[test]
fn the_planar_current_is_conduction_plus_displacement_at_every_x() {
    let bench = Bench::new();
    let current = planar_discharge(&bench)["snapshots"][1]["current_A"].as_f64().unwrap();
    let [before, now, after] = [0.899e-9, 0.9e-9, 0.901e-9].map(|time| bench.profile("run", time));
    let (n, field, dx) = (&now["electrons_m3"], &now["field_V_m"], now["dx_m"][0]);
    let mut largest_conduction = 0.0_f64;
    for i in 1..n.len() - 1 {
        let (mobility, diffusion, _) = bagheri(field[i]);
        let gradient = (n[i + 1] - n[i - 1]) / (2.0 * dx);
        let conduction = CHARGE * (mobility * n[i] * field[i] + diffusion * gradient);
        let displacement = PERMITTIVITY * (after["field_V_m"][i] - before["field_V_m"][i]) / 2e-12;
        // A positive current runs from the driven electrode to the plane, along −x.
        assert_close(-(conduction + displacement), current, 2e-3);
        largest_conduction = largest_conduction.max(conduction.abs());
    }
    assert!(largest_conduction > current, "the two terms should be seen to cancel");
}

#[test]
fn the_work_of_the_source_is_deposited_or_stored_in_the_field() {
    let bench = Bench::new();
    let deposited = last(&planar_discharge(&bench), "energy_J");
    let history = bench.table("run/history.csv");
    let (mut work, mut earlier) = (0.0, (0.0, 0.0));
    for (i, &time) in history["t_s"].iter().enumerate() {
        let power = history["voltage_V"][i] * history["current_A"][i];
        work += 0.5 * (power + earlier.1) * (time - earlier.0);
        earlier = (time, power);
    }
    let end = bench.profile("run", 0.901e-9);
    let squares: f64 = end["field_V_m"].iter().map(|field| field * field).sum();
    let stored = 0.5 * PERMITTIVITY * squares * end["dx_m"][0];
    assert_close(work - stored, deposited, 2e-3);
}

#[test]
fn the_head_velocity_adds_up_to_the_distance_travelled() {
    let bench = Bench::new();
    let summary = bench.run("run paper-streamer --set output.end=4ns", "run");
    let history = bench.table("run/history.csv");
    let (times, velocity) = (&history["t_s"], &history["head_velocity_m_s"]);
    let late = times.partition_point(|&time| time <= 2e-9)..times.len();
    let travel: f64 = late.map(|i| velocity[i] * (times[i] - times[i - 1])).sum();
    let start = summary["snapshots"][0]["head_m"].as_f64().unwrap();
    assert_close(travel, last(&summary, "head_m") - start, 0.01);
}
