//! A short discharge for each model. A build has those that its cargo features allow.

use streamer_kernel::{
    Barrier, Chemistry, Circuit, Config, Constituent, Coupling, Error, Geometry, Process, Rate, Rod, Voltage,
    Walls, paper,
};

use crate::discharge::Demonstration;

const KIB: usize = 1024;
const NS: f64 = 1e-9;

const AXISYMMETRIC: bool = cfg!(feature = "axisymmetric");
const CHEMISTRY: bool = cfg!(feature = "chemistry");
const ELECTRODES: bool = cfg!(feature = "electrodes");
const RODS: bool = cfg!(feature = "rods");

/// One of these discharges.
#[derive(Clone, Copy)]
pub struct Case {
    /// That of its model.
    pub name: &'static str,
    /// The block that it needs, with a margin.
    pub block_bytes: usize,
    /// Simulates it, and reports the results.
    pub run: fn(&mut Demonstration) -> Result<(), Error>,
}

const fn case(
    is_built: bool,
    name: &'static str,
    block_bytes: usize,
    run: fn(&mut Demonstration) -> Result<(), Error>,
) -> Option<Case> {
    if is_built { Some(Case { name, block_bytes, run }) } else { None }
}

/// `None` where a feature is off.
pub const CASES: [Option<Case>; 8] = [
    case(true, "three species", 128 * KIB, three_species),
    case(ELECTRODES, "barriers", 192 * KIB, barriers),
    case(ELECTRODES, "walls and a circuit", 192 * KIB, circuit),
    case(CHEMISTRY, "reaction list", 384 * KIB, reaction_list),
    case(RODS, "rod", 128 * KIB, rod),
    case(AXISYMMETRIC, "(r, z)", 896 * KIB, axisymmetric),
    case(AXISYMMETRIC && RODS, "(r, z) with a rod", 1792 * KIB, axisymmetric_rod),
    case(AXISYMMETRIC && CHEMISTRY && ELECTRODES, "(r, z) with a list and a resistor", 4608 * KIB, ozone),
];

/// The one that an image for bare metal runs: the last that it has. The others are not linked.
pub const IMAGE: Case = {
    let mut index = CASES.len();
    loop {
        index -= 1;
        if let Some(case) = CASES[index] {
            break case;
        }
    }
};

/// A block that is enough for each.
pub const LARGEST_BLOCK_BYTES: usize = {
    let (mut index, mut largest) = (0, 0);
    while index < CASES.len() {
        match CASES[index] {
            Some(case) if case.block_bytes > largest => largest = case.block_bytes,
            _ => index += 1,
        }
    }
    largest
};

/// The paper's streamer, with few leaves and no table of the gas to keep the arena small.
fn streamer(levels: u8, max_leaves: usize) -> Config<'static> {
    let mut config = paper::streamer();
    (config.numerics.levels, config.numerics.max_leaves) = (levels, max_leaves);
    config.numerics.set_tolerance(1e-3);
    config.numerics.tabulate_gas = false;
    config
}

fn three_species(demonstration: &mut Demonstration) -> Result<(), Error> {
    let mut config = streamer(11, 256);
    config.numerics.coupling = Coupling::Explicit;
    let first_cells = demonstration.run(&config, NS)?;
    // Enough for the first step, but not for the streamer that follows.
    config.numerics.max_leaves = first_cells;
    demonstration.fail("few_leaves", &config, usize::MAX, NS);
    Ok(())
}

/// A gap of so many m between absorbing plates.
fn plates(gap: f64, voltage: Voltage<'static>) -> Config<'static> {
    let mut config = streamer(7, 128);
    (config.geometry, config.voltage, config.initial.seeds) = (Geometry::Planar { gap }, voltage, &[]);
    config.electrodes.walls = Walls::Absorbing { secondary_emission: 0.01 };
    config
}

/// The first breakdown under a sine.
fn barriers(demonstration: &mut Demonstration) -> Result<(), Error> {
    let mut config = plates(5e-4, Voltage::Sine { value: 6e3, frequency: 1e6 });
    config.electrodes.barriers = [Some(Barrier::new(5e-4, 4.0)); 2];
    demonstration.run(&config, 250.0 * NS).map(drop)
}

/// A glow lights, and its current pulls the voltage down.
fn circuit(demonstration: &mut Demonstration) -> Result<(), Error> {
    let mut config = plates(1e-4, Voltage::Constant(1e3));
    config.electrodes.circuit = Some(Circuit::new(2e4, 1e-6));
    demonstration.run(&config, 1e-6).map(drop)
}

/// Runs `config` until `end` with a sketch of how a discharge in air makes ozone.
fn with_oxygen(demonstration: &mut Demonstration, config: &Config<'static>, end: f64) -> Result<(), Error> {
    let [e, positive, negative, atom, ozone] = [0, 1, 2, 3, 4];
    let neutral = Constituent::new(0, 0.0, 0.0);
    let ions = [Constituent::new(1, 2.4e-4, 0.0), Constituent::new(-1, 2.7e-4, 0.0)];
    let species = [Constituent::ELECTRONS, ions[0], ions[1], neutral, neutral];
    // The densities of the gas are in the rates.
    let reactions = [
        Process::new(&[e], &[e, e, positive], Rate::Table(0))?,
        Process::new(&[e], &[negative], Rate::Constant(5e7))?,
        Process::new(&[e], &[e, atom, atom], Rate::Table(1))?,
        Process::new(&[e, positive], &[atom, atom], Rate::Constant(5e-14))?,
        Process::new(&[positive, negative], &[], Rate::Constant(2e-13))?,
        Process::new(&[atom], &[ozone], Rate::Constant(7e4))?,
    ];
    let mut chemistry = Chemistry::new(&species, &reactions);
    chemistry.fields = &[0.0, 2e6, 3.7e6, 1e7, 2.5e7];
    chemistry.tables = [[0.0, 0.0, 7e8, 3e10, 2e11], [0.0, 2e9, 1e10, 4e10, 1e11]].as_flattened();
    (chemistry.positive_ion, chemistry.negative_ion) = (Some(positive), Some(negative));
    let mut config = *config;
    config.chemistry = Some(chemistry);
    demonstration.run(&config, end).map(drop)
}

fn reaction_list(demonstration: &mut Demonstration) -> Result<(), Error> {
    with_oxygen(demonstration, &streamer(9, 128), NS)
}

const ROD: Rod = Rod::new(4e-3, 5e-4);

fn rod(demonstration: &mut Demonstration) -> Result<(), Error> {
    let mut config = streamer(10, 256);
    config.geometry = Geometry::RodToPlane { gap: 1e-2, rod: ROD, streamer_radius: 5e-4 };
    config.numerics.coupling = Coupling::Explicit;
    demonstration.run(&config, 0.5 * NS).map(drop)
}

/// On a grid that is too coarse for anything but a comparison of targets.
fn half_plane(geometry: Geometry) -> Config<'static> {
    let mut config = streamer(8, 80);
    (config.geometry, config.numerics.radial_cells) = (geometry, 32);
    (config.voltage, config.numerics.coupling) = (Voltage::Constant(16e3), Coupling::Explicit);
    config
}

const TIP: Geometry = Geometry::AxisymmetricTip { gap: 1e-2, tip_radius: 5e-4 };

fn axisymmetric(demonstration: &mut Demonstration) -> Result<(), Error> {
    demonstration.run(&half_plane(TIP), NS).map(drop)
}

fn axisymmetric_rod(demonstration: &mut Demonstration) -> Result<(), Error> {
    let mut config = half_plane(Geometry::AxisymmetricRod { gap: 1e-2, rod: ROD, outer_radius: 1e-2 });
    config.numerics.max_leaves = 128;
    demonstration.run(&config, 0.5 * NS).map(drop)
}

fn ozone(demonstration: &mut Demonstration) -> Result<(), Error> {
    let mut config = half_plane(TIP);
    config.electrodes.circuit = Some(Circuit::new(100.0, 1.0));
    config.numerics.coupling = Coupling::Auto;
    with_oxygen(demonstration, &config, NS)
}
