//! The solver, against closed forms, other solvers and conservation.

use std::f64::consts::{E, PI};

use statrs::function::gamma::gamma as gamma_function;

use super::super::grid::gamma;
use super::*;

const ELECTRON_OVER_U: f64 = 5.485_799e-4;

/// With a constant collision frequency, F is a Maxwellian and the diffusion is isotropic.
#[test]
fn maxwells_gas_has_its_closed_form() {
    let (ratio, size) = (1e-4, 1e-19);
    let text = process(&format!("ELASTIC\nX\n{ratio}"), 0.0, |energy| size / energy.sqrt());
    let gas = mixture(&text, &[("X", 1.0)], 300.0).unwrap();
    for field in [1e-3, 0.1, 1.0, 10.0] {
        let temperature = gas.thermal_energy() + (field * TOWNSEND / size).powi(2) / (6.0 * ratio);
        let (swarm, mobility) = (solved(&gas, field), gamma() / (2.0 * size));
        assert_all_close(
            &[swarm.mean_energy, swarm.mobility, swarm.diffusion, swarm.longitudinal_diffusion],
            &[1.5 * temperature, mobility, mobility * temperature, mobility * temperature],
            2e-3,
        );
    }
}

#[test]
fn druyvesteyns_gas_has_its_closed_form() {
    let (ratio, size) = (1e-4, 1e-19);
    let gas = mixture(&process(&format!("ELASTIC\nX\n{ratio}"), 0.0, |_| size), &[("X", 1.0)], 0.0).unwrap();
    for field in [0.1, 1.0, 10.0, 100.0] {
        let energy = field * TOWNSEND / (size * f64::sqrt(3.0 * ratio));
        let factor = gamma() / (3.0 * size * energy.sqrt() * gamma_function(0.75));
        let expected =
            [energy * gamma_function(1.25) / gamma_function(0.75), factor * PI.sqrt(), factor * energy];
        assert_all_close(&coefficients(solved(&gas, field)), &expected, 2e-3);
    }
}

/// The two-term values of Flynn et al. (2024), tables 1 and 2: Td, eV, m/s, 1/(m s) and m³/s.
#[test]
fn the_gases_of_reid_and_of_lucas_and_saelee_have_their_published_values() {
    let reid = process(&format!("ELASTIC\nX\n{}", ELECTRON_OVER_U / 4.0), 0.0, |_| 6e-20)
        + "EXCITATION\nX\n0.2\n-----\n0.2 0\n20.2 2e-18\n-----\n";
    let lucas = process("ELASTIC\nX\n1e-3", 0.0, |energy| 4e-20 / energy.sqrt())
        + &process("IONIZATION\nX\n15.6", 15.6, |energy| 1e-21 * (energy - 15.6));
    for (text, [field, expected @ ..]) in [
        (&reid, [1.0, 0.1015, 12_750.0, 9.905e23, 0.0]),
        (&reid, [12.0, 0.2735, 70_290.0, 1.369e24, 0.0]),
        (&reid, [24.0, 0.4162, 91_447.0, 1.4382e24, 0.0]),
        (&lucas, [30.0, 6.284, 208_950.0, 2.994e25, 2.723e-16]),
    ] {
        let mut found = coefficients(solved(&mixture(text, &[("X", 1.0)], 0.0).unwrap(), field));
        found[1] *= field * TOWNSEND;
        assert_all_close(&found, &expected, 4e-3);
    }
}

fn bethe(heading: &str, threshold: f64, peak: f64) -> String {
    let cross_section = |energy: f64| peak * E * (energy / threshold).ln() * threshold / energy;
    process(&format!("{heading}\n{threshold}"), threshold, cross_section)
}

/// The model atom of the package plasmacoll, which LoKI-B++ 1.0 solved on 4096 cells.
#[test]
fn an_atom_that_ionizes_and_attaches_agrees_with_loki() {
    let elastic = |energy: f64| 8e-20 / (1.0 + (energy / 10.0).powf(0.8));
    let text = process(&format!("ELASTIC\nX\n{}", ELECTRON_OVER_U / 40.0), 0.0, elastic)
        + &process("EXCITATION\nX\n11.5", 11.5, |energy| {
            2e-21 * (energy - 11.5) / (1.0 + (energy / 30.0).powf(1.5))
        })
        + &bethe("IONIZATION\nX", 15.75, 3e-20 / E)
        + &process("ATTACHMENT\nX", 0.0, |energy| 1e-22 * (-((energy - 6.0) / 1.5).powi(2).min(50.0)).exp());
    let gas = mixture(&text, &[("X", 1.0)], 300.0).unwrap();
    for [field, expected @ ..] in [
        [100.0, 6.7105, 2.2284e24, 1.0594e25, 2.6403e-16, 3.2158e-17],
        [300.0, 10.137, 1.7587e24, 1.2952e25, 2.8995e-15, 2.4203e-17],
        [1000.0, 22.304, 1.0279e24, 1.6228e25, 1.6408e-14, 1.1086e-17],
    ] {
        assert_all_close(&coefficients(solved(&gas, field)), &expected, 3e-3);
    }
}

/// Its model molecule: ten rotational levels, and this part of the gas in the first vibrational one.
fn molecule(excited: f64) -> Mixture {
    let (mut text, spacing) = (String::new(), 1.0 / 128.0);
    for target in ["X", "X(v1)"] {
        let elastic =
            |energy: f64| 6e-20 * (1.0 + 2.0 * energy / (1.0 + energy)) / (1.0 + (energy / 15.0).powf(1.2));
        text += &process(&format!("ELASTIC\n{target}\n{}", ELECTRON_OVER_U / 2.016), 0.0, elastic);
        text += &bethe(&format!("EXCITATION\n{target}"), 11.25, 4e-21);
        text += &bethe(&format!("IONIZATION\n{target}"), 15.5, 1e-20);
    }
    for j in (0..8).map(f64::from) {
        let level =
            |j: f64| format!("{} {}", spacing * j * (j + 1.0), (2.0 * j + 1.0) * (1.0 + 2.0 * (j % 2.0)));
        let (loss, quadrupole) =
            (spacing * (4.0 * j + 6.0), 8.0 * PI / 15.0 * f64::powi(0.47 * 5.291_772e-11, 2));
        let size = quadrupole * (j + 2.0) * (j + 1.0) / ((2.0 * j + 3.0) * (2.0 * j + 1.0));
        let heading = format!("ROTATION\nX\n{}\n{}", level(j), level(j + 2.0));
        text += &process(&heading, loss, |energy| size * (1.0 - loss / energy).sqrt());
    }
    let resonance = |energy: f64| 5e-21 * (energy - 0.5) / 2.5 * (1.0 - (energy - 0.5) / 2.5).exp();
    text += &process("EXCITATION\nX <-> X(v1)\n0.5 1", 0.5, resonance);
    mixture(&text, &[("X", 1.0 - excited), ("X(v1)", excited)], 300.0).unwrap()
}

fn vibrating(temperature: f64) -> f64 {
    1.0 / (1.0 + (0.5 * 11_604.52 / temperature).exp())
}

#[test]
fn a_molecule_with_superelastic_collisions_agrees_with_loki() {
    let gas = molecule(vibrating(2000.0));
    assert_all_close(&coefficients(solved(&gas, 10.0)), &[0.65218, 2.7172e24, 1.4347e24], 7e-3);
    assert_all_close(&coefficients(solved(&gas, 30.0)), &[1.8842, 1.4728e24, 2.0248e24], 5e-3);
    assert_all_close(&coefficients(solved(&gas, 100.0)), &[5.7265, 9.6011e23, 3.8181e24, 1.4690e-16], 3e-3);
}

/// Detailed balance gives the gas's temperature, and Einstein's relation.
#[test]
fn without_a_field_the_electrons_are_thermal() {
    let gas = molecule(vibrating(300.0));
    let (swarm, thermal) = (solved(&gas, 1e-3), gas.thermal_energy());
    assert_all_close(&[swarm.mean_energy / 1.5, swarm.diffusion / swarm.mobility], &[thermal; 2], 3e-3);
}

#[test]
fn the_collisions_take_the_power_of_the_field() {
    for gas in [air(AIR).unwrap(), molecule(0.05)] {
        for field in [1.0, 10.0, 100.0, 1000.0] {
            let Balance { elastic, processes, growth } =
                Point::solve(&gas, field, None).unwrap().balance(&gas);
            assert_all_close(
                &[elastic + growth + processes.iter().map(|part| part.1).sum::<f64>()],
                &[1.0],
                0.01,
            );
        }
    }
}

#[test]
fn an_effective_cross_section_includes_the_inelastic_ones() {
    let ramp = |energy: f64| 1e-20 * (energy - 1.0).clamp(0.0, 2.0);
    let [elastic, effective] = [("ELASTIC", 0.0), ("EFFECTIVE", 1.0)].map(|(keyword, part)| {
        let text = process(&format!("{keyword}\nX\n1e-3"), 0.0, |energy| 5e-20 + part * ramp(energy))
            + &process("EXCITATION\nX\n1", 1.0, ramp);
        coefficients(solved(&mixture(&text, &[("X", 1.0)], 300.0).unwrap(), 50.0))
    });
    assert_all_close(&effective, &elastic, 1e-3);
}

#[test]
fn three_body_attachment_follows_the_density_of_its_own_gas() {
    let of_two_bodies = format!("0.1 {:e}", 1e-41 * 0.2 * DENSITY / 1e6);
    let [three, two] = [AIR, &AIR.replace("0.1   1e-41", &of_two_bodies)].map(|text| air(text).unwrap());
    assert!(three.has_three_bodies() && !two.has_three_bodies());
    assert_all_close(&coefficients(solved(&three, 3.0)), &coefficients(solved(&two, 3.0)), 1e-4);
}

#[test]
fn a_table_agrees_with_solutions_between_its_fields() {
    let composition = Some(Composition::default());
    let swarm = Swarm::solve(AIR, composition, &GasProperties::new(1e5, 300.0), None).unwrap();
    assert_eq!(swarm.warnings(), [""; 0]);
    let tables = [0, 1, 2, 3].map(|column| swarm.table(|point| coefficients(point.transport)[column]));
    for (row, &field) in swarm.rows().iter().enumerate().step_by(23) {
        let exact = coefficients(swarm.at(field).unwrap().transport);
        let compared = if field < 50.0 { 3 } else { 4 };
        assert_all_close(&tables.each_ref().map(|table| table[row])[..compared], &exact, 5e-3);
    }
}

#[test]
fn a_gas_ends_where_its_electrons_run_away() {
    let solve = |size: f64| {
        let text = format!("ELASTIC\nX\n1e-4\n-----\n0 {size:e}\n10 {size:e}\n-----\n");
        Swarm::solve(&text, None, &GasProperties::new(1e5, 300.0), None)
    };
    let warnings = solve(1e-19).unwrap().warnings().join("\n");
    assert!(
        warnings.contains("the electrons run away") && warnings.contains("The gas ends at"),
        "{warnings}"
    );
    assert!(solve(1e-28).unwrap_err().contains("check the units"));
}
