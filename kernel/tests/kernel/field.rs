use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use streamer_kernel::constants::VACUUM_PERMITTIVITY;
use streamer_kernel::{Backend, DiscField, FieldMethod, Parallel, image_charges};

use crate::cases::{NEEDLE, backends, deviation, integrate};

const GAP: f64 = 0.02;

fn discs(faces: &[f64], radius: f64, method: FieldMethod, backend: Backend) -> DiscField<'static> {
    let memory = vec![0; DiscField::required_bytes(faces.len() - 1, method).unwrap()].leak();
    DiscField::in_buffer(faces, radius, method, backend, memory).unwrap()
}

fn field(mut discs: DiscField, charge: &[f64]) -> Vec<f64> {
    let mut field = vec![0.0; charge.len() + 1];
    discs.evaluate(charge, &mut field).unwrap();
    field
}

/// Cells of very unequal widths, and on them noise, a streamer's head, a dipole and a uniform charge.
fn charges(cells: usize) -> (Vec<f64>, [Vec<f64>; 4]) {
    let mut rng = StdRng::seed_from_u64(4);
    let mut faces: Vec<f64> = (1..cells).map(|_| rng.random_range(0.0..GAP)).chain([0.0, GAP]).collect();
    faces.sort_by(f64::total_cmp);
    let profile = |shape: fn(f64) -> f64| faces[1..].iter().map(|x| shape((x / GAP - 0.4) * 50.0)).collect();
    let noise = (0..cells).map(|_| rng.random_range(-1.0..1.0)).collect();
    let charges = [noise, profile(|s| (-s * s).exp()), profile(|s| s * (-s * s).exp()), vec![1.0; cells]];
    (faces, charges)
}

#[test]
fn direct_matches_a_quadrature_of_coulombs_law() {
    let (faces, [charge, ..]) = charges(5);
    for radius in [0.05 * GAP, 0.5 * GAP] {
        // A ring of radius r at distance u gives 2πr u / (4πε₀ (u² + r²)^(3/2)) on the axis.
        let disc = |u: f64| {
            let ring = |stretch: f64| {
                let r = u.abs() * stretch.sinh();
                r * u / (u * u + r * r).powf(1.5) * u.abs() * stretch.cosh()
            };
            integrate(0.0, (radius / u.abs()).asinh(), if u.abs() < GAP { 200 } else { 4 }, ring)
                / (2.0 * VACUUM_PERMITTIVITY)
        };
        let near = |x: f64, source: f64| {
            disc(x - source)
                + image_charges(source, GAP, 1).map(|(at, sign)| sign * disc(x - at)).sum::<f64>()
        };
        // What a partial sum lacks falls as 1/order², so Richardson's rule removes most of it.
        let images = |x: f64, source: f64, order| {
            image_charges(source, GAP, order).skip(2).map(|(at, sign)| sign * disc(x - at)).sum::<f64>()
        };
        let expected: Vec<f64> = (faces.iter())
            .map(|&x| {
                let cell = |(ends, charge): (&[f64], &f64)| {
                    let (from, to) = (ends[0] + 1e-13, ends[1] - 1e-13);
                    let far = |source| (4.0 * images(x, source, 120) - images(x, source, 60)) / 3.0;
                    charge
                        * (integrate(from, to, 100, |source| near(x, source)) + integrate(from, to, 6, far))
                };
                faces.windows(2).zip(&charge).map(cell).sum()
            })
            .collect();
        let error = deviation(
            &field(discs(&faces, radius, FieldMethod::Direct, Backend::detect()), &charge),
            &expected,
        );
        assert!(error < 2e-7, "{radius}: {error}");
    }
}

#[test]
fn wide_discs_give_the_field_of_sheets_between_grounded_planes() {
    let (faces, [.., uniform]) = charges(50);
    let expected: Vec<f64> = faces.iter().map(|x| (x - 0.5 * GAP) / VACUUM_PERMITTIVITY).collect();
    for method in [FieldMethod::Direct, FieldMethod::Fast] {
        let error =
            deviation(&field(discs(&faces, 20.0 * GAP, method, Backend::detect()), &uniform), &expected);
        assert!(error < 1e-8, "{method:?}: {error}");
    }
}

#[test]
fn fast_matches_direct_for_any_radius() {
    let (faces, charges) = charges(500);
    for ratio in [1e-4, 1e-3, 0.005, 0.011, 0.03, 0.05, 0.07, 0.1, 0.3, 1.0, 3.0, 10.0, 1000.0] {
        for charge in &charges {
            let [direct, fast] = [FieldMethod::Direct, FieldMethod::Fast]
                .map(|method| field(discs(&faces, ratio * GAP, method, Backend::detect()), charge));
            let error = deviation(&fast, &direct);
            assert!(error < 1e-6, "R/gap = {ratio}: {error}");
        }
    }
}

#[test]
fn every_back_end_matches_scalar() {
    for (cells, ratio) in [(1, 0.05), (8, 0.005), (263, 0.05), (100, 1e-4)] {
        let (faces, [charge, ..]) = charges(cells);
        for method in [FieldMethod::Direct, FieldMethod::Fast] {
            let scalar = field(discs(&faces, ratio * GAP, method, Backend::Scalar), &charge);
            for backend in backends() {
                let error = deviation(&field(discs(&faces, ratio * GAP, method, backend), &charge), &scalar);
                assert!(error < 1e-9, "{backend:?} {method:?} {cells}: {error}");
            }
        }
    }
}

#[test]
fn threads_do_not_change_a_bit_of_the_direct_sum() {
    struct OddPieces;
    impl Parallel for OddPieces {
        fn fill(&self, values: &mut [f64], job: &(dyn Fn(usize, &mut [f64]) + Sync)) {
            std::thread::scope(|scope| {
                for (index, piece) in values.chunks_mut(37).enumerate() {
                    scope.spawn(move || job(37 * index, piece));
                }
            });
        }
    }
    let (faces, [charge, ..]) = charges(100);
    let [alone, mut spread] = [(); 2].map(|()| discs(&faces, 1e-3, FieldMethod::Direct, Backend::detect()));
    spread.set_parallel(&OddPieces);
    assert_eq!(field(spread, &charge), field(alone, &charge));
}

#[test]
fn bad_faces_and_charges_are_refused() {
    let mut discs = discs(&[0.0, 0.01, GAP], 1e-3, FieldMethod::Fast, Backend::detect());
    for faces in [&[][..], &[0.0, 0.01], &[0.0, 0.03, GAP], &[0.0, f64::NAN, GAP], &[0.0, 0.001, 0.002, GAP]]
    {
        assert!(discs.set_faces(faces).is_err(), "{faces:?}");
    }
    assert!(discs.evaluate(&[1.0], &mut [0.0; 3]).is_err());
    assert!(discs.evaluate(&[1.0, 1.0], &mut [0.0; 2]).is_err());
    assert!(discs.evaluate(&[1.0, f64::NAN], &mut [0.0; 3]).is_err());
}

#[test]
fn the_needles_laplacian_field_adds_up_to_the_voltage() {
    assert!((integrate(0.0, 1e-2, 2000, |x| NEEDLE.laplacian_field(x)) + 1.0).abs() < 1e-9);
    assert!((13e3 * NEEDLE.laplacian_field(1e-2) + 168.7e5).abs() < 0.05e5);
}
