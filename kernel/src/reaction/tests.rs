use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::testing::{accuracy, assert_order, backends, column};

const INERT: Kinetics<f64> = Kinetics {
    ionization: 0.0,
    attachment: 0.0,
    detachment: 0.0,
    source: 0.0,
    electron_ion: 0.0,
    ion_ion: 0.0,
};
/// n′ = 3n − 2n², from n = 0.1.
const LOGISTIC: Kinetics<f64> = Kinetics { ionization: 3.0, electron_ion: 2.0, ..INERT };

fn logistic(time: f64) -> f64 {
    1.5 / (1.0 + 14.0 * (-3.0 * time).exp())
}

#[test]
fn radau5_has_order_five() {
    let errors = [8, 16, 32].map(|steps| {
        let kinetics = LOGISTIC.scaled(1.0 / f64::from(steps));
        let end =
            (0..steps).fold([0.1, 0.1, 0.0], |densities, _| radau5::step(&kinetics, densities, 1e-9, 1e-9).0);
        (end[0] - logistic(1.0)).abs()
    });
    assert_order(&errors, 5.0, 0.2);
}

#[test]
fn radau5_damps_stiff_decay_as_its_stability_function_says() {
    for z in [0.5, 10.0, 1e3, 1e6] {
        let (end, _) = radau5::step(&Kinetics { attachment: z, ..INERT }, [1.0, 1.0, 0.0], 1e-6, 1e-6);
        let pade = (1.0 - 0.4 * z + z * z / 20.0) / (1.0 + 0.6 * z + 0.15 * z * z + z * z * z / 60.0);
        assert!((end[0] / pade - 1.0).abs() < 1e-8 && end[0] < 3.0 / z, "{z}: {end:?}");
    }
}

#[test]
fn radau5_crosses_a_stiff_equilibrium_in_few_steps() {
    let kinetics = Kinetics { attachment: 1e8, detachment: 1e3, ..INERT };
    let (end, steps) = radau5::integrate(&kinetics, [1.0, 1.0, 0.0], 1e-6, 1e-12).unwrap();
    assert!((end[0] - 1e3 / (1e8 + 1e3)).abs() < 1e-7, "{end:?}");
    assert!(steps < 200, "{steps}");
}

#[test]
fn both_solvers_meet_their_tolerance() {
    for time in [1e-4, 0.01, 0.1, 2.0] {
        for solvers in [Solvers::Paper, Solvers::Fast] {
            let (ionization, none) = (column([3.0]), column([0.0]));
            let reaction =
                Reaction { rates: [&ionization, &none, &none], source: None, recombination: [2.0, 0.0] };
            let mut densities = [column([0.1]), column([0.1]), column([0.0])];
            let radau_steps =
                reaction.advance((Backend::detect(), 1), &mut densities, time, accuracy(solvers)).unwrap();
            assert!((densities[0][0] / logistic(time) - 1.0).abs() < 2e-7, "{solvers:?} over {time}");
            assert_eq!(radau_steps > 0, solvers == Solvers::Paper || time > 1.0);
        }
    }
}

#[test]
fn random_cells_keep_their_charge_and_agree_across_back_ends() {
    const CELLS: usize = 101;
    let mut rng = StdRng::seed_from_u64(1);
    let mut random =
        |low: f64, high: f64| column((0..CELLS).map(|_| 10f64.powf(rng.random_range(low..high))));
    let (ionization, attachment, detachment, source) =
        (random(0., 9.), random(5., 11.), random(0., 10.), random(10., 25.));
    let start = [random(6., 21.), random(6., 21.), random(6., 21.)];
    for duration in [1e-12, 1e-9] {
        let advanced = |backend, solvers| {
            let reaction = Reaction {
                rates: [&ionization, &attachment, &detachment],
                source: Some(&source),
                recombination: [2e-13, 1e-12],
            };
            let mut densities = triple!(|species| column(start[species][..CELLS].iter().copied()));
            reaction.advance((backend, CELLS), &mut densities, duration, accuracy(solvers)).unwrap();
            densities
        };
        let reference = advanced(Backend::Scalar, Solvers::Paper);
        for (backend, solvers) in
            backends().flat_map(|backend| [(backend, Solvers::Paper), (backend, Solvers::Fast)])
        {
            let end = advanced(backend, solvers);
            for cell in 0..CELLS {
                let charge = |n: &Densities| n[1][cell] - n[0][cell] - n[2][cell];
                let scale: f64 = end.iter().chain(&start).map(|n| n[cell]).sum();
                assert!(
                    (charge(&end) - charge(&start)).abs() < 1e-14 * scale,
                    "{backend:?} {solvers:?} {cell}"
                );
                triple!(|species| assert!(
                    (end[species][cell] / reference[species][cell] - 1.0).abs() < 1e-5
                ));
            }
        }
    }
}
