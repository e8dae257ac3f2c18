//! Each setting reaches the kernel, and each result comes back.

use std::ffi::c_void;

use streamer_kernel::{self as kernel, Config, Gas, Geometry, Simulation, Species, Voltage};

use super::*;
use crate::field::*;
use crate::gas::*;

const END: f64 = 1e-10;
const SEEDS: &[kernel::Seed] = &[kernel::Seed::new(SEED.peak, SEED.center, SEED.width)];
const AIR: kernel::AirDuarte = kernel::AirDuarte::new(101_325.0, 300.0);

/// What `settings()` says, in the kernel's terms.
fn config() -> Config<'static> {
    let geometry = Geometry::PointToPlane { gap: 1e-2, tip_radius: 324e-6, streamer_radius: 5e-4 };
    let mut config = Config::new(geometry, Voltage::Constant(13e3));
    (config.initial.electrons, config.initial.positive_ions) = (1e14, 1e14);
    config.initial.seeds = SEEDS;
    config.numerics.levels = 9;
    config
}

#[track_caller]
fn assert_same_bits(run: &Run, config: &Config, gas: &dyn Gas) {
    let mut buffer = vec![0; Simulation::required_bytes(config).unwrap()];
    let mut expected = Simulation::in_buffer(config, gas, &mut buffer).unwrap();
    expected.advance_to(END).unwrap();
    succeeds(run.advance(END));

    let area = config.geometry.streamer_radius().map_or(1.0, |radius| std::f64::consts::PI * radius * radius);
    let [electrons, positive, negative] = Species::ALL;
    for (which, value) in [
        (STREAMER_VALUE_TIME, END),
        (STREAMER_VALUE_VOLTAGE, expected.voltage()),
        (STREAMER_VALUE_HEAD, expected.head().position),
        (STREAMER_VALUE_PEAK_FIELD, expected.head().field),
        (STREAMER_VALUE_CURRENT_DENSITY, expected.current_density()),
        (STREAMER_VALUE_DEPOSITED_ENERGY, expected.deposited_energy()),
        (STREAMER_VALUE_CHARGE, area * expected.transferred_charge()),
        (STREAMER_VALUE_TOTAL_ELECTRONS, expected.total(electrons)),
        (STREAMER_VALUE_TOTAL_POSITIVE_IONS, expected.total(positive)),
        (STREAMER_VALUE_TOTAL_NEGATIVE_IONS, expected.total(negative)),
    ] {
        assert_eq!(run.value(which), value, "value {which}");
    }
    let light = expected.photoionization();
    for (which, values) in [
        (STREAMER_ARRAY_FACES, expected.faces()),
        (STREAMER_ARRAY_FIELD, expected.field()),
        (STREAMER_ARRAY_CONDUCTION_CURRENT, expected.conduction_current()),
        (STREAMER_ARRAY_ELECTRONS, expected.density(electrons)),
        (STREAMER_ARRAY_POSITIVE_IONS, expected.density(positive)),
        (STREAMER_ARRAY_NEGATIVE_IONS, expected.density(negative)),
        (STREAMER_ARRAY_IONIZATION_RATE, expected.ionization_rate()),
    ]
    .into_iter()
    .chain(light.map(|source| (STREAMER_ARRAY_PHOTOIONIZATION, source)))
    {
        assert_eq!(run.array(which), values, "array {which}");
    }
    let counters = expected.counters();
    assert_eq!(run.count(STREAMER_COUNT_ACCEPTED_STEPS) as u64, counters.accepted_steps);
    assert_eq!(run.count(STREAMER_COUNT_REJECTED_STEPS) as u64, counters.rejected_steps);
}

#[test]
fn the_defaults_are_the_kernels() {
    assert_same_bits(&Run::new(&settings()), &config(), &AIR);
}

#[test]
fn a_configuration_of_the_first_size_takes_the_defaults_of_later_members() {
    let size = std::mem::offset_of!(Settings, scheme);
    let old = Settings { size, scheme: STREAMER_SCHEME_PAPER, ..settings() };
    assert_same_bits(&Run::new(&old), &config(), &AIR);
}

#[test]
fn pulses_light_and_numerics_reach_the_kernel() {
    let settings = Settings {
        geometry: STREAMER_GEOMETRY_PLANE_TO_PLANE,
        voltage_kind: STREAMER_VOLTAGE_PULSES,
        voltage: -4e4,
        rise: 2e-11,
        width: 4e-11,
        period: 9e-11,
        negative_ions: 3e13,
        photoionization: 1,
        photoionization_efficiency: 0.07,
        quenching_pressure: 3000.0,
        gas: STREAMER_GAS_AIR_BAGHERI,
        pressure: 9e4,
        temperature: 320.0,
        field_method: STREAMER_METHOD_DIRECT,
        coupling: STREAMER_COUPLING_EXPLICIT,
        solvers: STREAMER_SOLVERS_PAPER,
        simd: STREAMER_SIMD_SCALAR,
        tabulate_gas: 0,
        time_tolerance: 2e-3,
        splitting_tolerance: 3e-4,
        mesh_tolerance: 5e-3,
        density_floor: 1e8,
        ..settings()
    };
    let mut config = config();
    config.geometry = Geometry::PlaneToPlane { gap: 1e-2, streamer_radius: 5e-4 };
    config.voltage = Voltage::Pulses { value: -4e4, rise: 2e-11, width: 4e-11, period: 9e-11 };
    config.initial.negative_ions = 3e13;
    let light = config.photoionization.insert(Default::default());
    (light.efficiency, light.quenching_pressure) = (0.07, 3000.0);
    let numerics = &mut config.numerics;
    numerics.field = kernel::FieldMethod::Direct;
    numerics.coupling = kernel::Coupling::Explicit;
    numerics.solvers = kernel::Solvers::Paper;
    numerics.backend = kernel::Backend::Scalar;
    numerics.tabulate_gas = false;
    (numerics.time_tolerance, numerics.splitting_tolerance) = (2e-3, 3e-4);
    (numerics.mesh_tolerance, numerics.density_floor) = (5e-3, 1e8);
    assert_same_bits(&Run::new(&settings), &config, &kernel::AirBagheri::new(9e4, 320.0));
}

#[test]
fn fixed_steps_in_a_fixed_field_reach_the_kernel() {
    let settings = Settings {
        geometry: STREAMER_GEOMETRY_PLANAR,
        voltage_kind: STREAMER_VOLTAGE_FIXED_FIELD,
        voltage: -5e6,
        adaptive_mesh: 0,
        time_order: 1,
        fixed_step: 4e-12,
        fixed_splitting_step: 1e-12,
        ..settings()
    };
    let mut config = config();
    (config.geometry, config.voltage) = (Geometry::Planar { gap: 1e-2 }, Voltage::FixedField(-5e6));
    config.numerics.adaptive_mesh = false;
    config.numerics.time_order = kernel::TimeOrder::First;
    config.numerics.fixed_step = Some(4e-12);
    config.numerics.fixed_splitting_step = Some(1e-12);
    assert_same_bits(&Run::new(&settings), &config, &AIR);
}

#[test]
fn the_callers_arrays_are_copied() {
    let (times, values) = ([0.0, 3e-11, 7e-11], [0.0, 13e3, 2e3]);
    let (mut lent_times, mut lent_values, mut lent_seeds) = (times, values, [SEED]);
    let run = Run::new(&Settings {
        voltage_kind: STREAMER_VOLTAGE_TABLE,
        table_times: lent_times.as_ptr(),
        table_values: lent_values.as_ptr(),
        table_length: 3,
        period: 8e-11,
        seeds: lent_seeds.as_ptr(),
        coupling: STREAMER_COUPLING_IMPLICIT,
        ..settings()
    });
    (lent_times, lent_values, lent_seeds[0].peak) = ([f64::NAN; 3], [f64::NAN; 3], f64::NAN);
    std::hint::black_box((&lent_times, &lent_values, &lent_seeds));
    let mut config = config();
    config.voltage = Voltage::Table { times: &times, values: &values, period: Some(8e-11) };
    config.numerics.coupling = kernel::Coupling::Implicit;
    assert_same_bits(&run, &config, &AIR);
}

/// A uniform plasma whose gas takes its ionization, attachment and detachment from `rates`.
fn uniform_plasma(rates: &mut [f64; 3]) -> Settings {
    unsafe extern "C" fn gas(context: *mut c_void, _: f64, result: *mut GasCoefficients) {
        let (rates, result) = unsafe { (*context.cast::<[f64; 3]>(), &mut *result) };
        [result.ionization, result.attachment, result.detachment] = rates;
    }
    Settings {
        seed_count: 0,
        gas: STREAMER_GAS_FUNCTION,
        gas_function: Some(gas),
        gas_context: (&raw mut *rates).cast(),
        ..settings()
    }
}

#[test]
fn a_gas_function_gives_the_exact_avalanche() {
    let mut rates = [3e9, 1e9, 0.0];
    let run = Run::new(&uniform_plasma(&mut rates));
    succeeds(run.advance(1e-9));
    let growth = run.value(STREAMER_VALUE_TOTAL_ELECTRONS) / 1e12;
    assert!((growth / 2f64.exp() - 1.0).abs() < 1e-3, "{growth}");
}

#[test]
fn a_recombination_coefficient_gives_the_exact_decay() {
    let mut rates = [0.0; 3];
    let run = Run::new(&Settings { electron_ion_recombination: 1e-5, ..uniform_plasma(&mut rates) });
    succeeds(run.advance(1e-9));
    // n = n₀ / (1 + β n₀ t).
    let left = run.value(STREAMER_VALUE_TOTAL_ELECTRONS) / 1e12;
    assert!((left - 0.5).abs() < 1e-3, "{left}");
}

#[test]
fn a_full_mesh_continues_in_a_larger_buffer() {
    let unbroken = Run::new(&settings());
    succeeds(unsafe { streamer_step(unbroken.handle, 1e-9) });
    assert_eq!(unbroken.count(STREAMER_COUNT_ACCEPTED_STEPS), 1);
    let tight = Run::new(&Settings { max_leaves: unbroken.count(STREAMER_COUNT_CELLS), ..settings() });
    fails(tight.advance(1e-9), STREAMER_ERROR_TOO_MANY_LEAVES, "max_leaves");

    let roomy = Run::new(&settings());
    succeeds(roomy.restore(&tight.save()));
    assert_eq!(roomy.value(STREAMER_VALUE_TIME), tight.value(STREAMER_VALUE_TIME));
    succeeds(roomy.advance(1e-9));
    succeeds(unbroken.advance(1e-9));
    let [continued, whole] = [roomy, unbroken].map(|run| run.value(STREAMER_VALUE_TOTAL_ELECTRONS));
    assert!((continued / whole - 1.0).abs() < 1e-3, "{continued} {whole}");
}

#[test]
fn wide_discs_give_the_field_of_a_charged_slab() {
    const GAP: f64 = 1e-2;
    let (first, second) = ([0.0, 2e-3, 5e-3, 6e-3, GAP], [0.0, 1e-3, GAP]);
    for method in [STREAMER_METHOD_FAST, STREAMER_METHOD_DIRECT] {
        let (mut bytes, mut discs, mut field) = (0, null_mut(), [0.0; 5]);
        succeeds(unsafe { streamer_field_required_bytes(4, method, &mut bytes) });
        let mut buffer = vec![0u8; bytes];
        let (faces, memory) = (first.as_ptr(), buffer.as_mut_ptr().cast());
        succeeds(unsafe {
            streamer_field_create(faces, 4, 10.0 * GAP, method, 0, memory, bytes, &mut discs)
        });
        for faces in [&first[..], &second] {
            let cells = faces.len() - 1;
            succeeds(unsafe { streamer_field_set_faces(discs, faces.as_ptr(), cells) });
            succeeds(unsafe {
                streamer_field_evaluate(discs, [1e-3; 4].as_ptr(), cells, field.as_mut_ptr(), 5)
            });
            let slope = 1e-3 / kernel::constants::VACUUM_PERMITTIVITY;
            for (x, field) in faces.iter().zip(field) {
                assert!((field / slope - (x - 0.5 * GAP)).abs() < 1e-6 * GAP, "{field} at {x}");
            }
        }
    }
}
