//! What the benchmarks run: the same work for the timings, the ratios and the gate.

mod table_gas;

use std::hint::black_box;

use streamer::Source;
use streamer_kernel::paper::{self, AIR};
use streamer_kernel::parts::{self, Part};
use streamer_kernel::{
    AirBagheri, Backend, Bump, Config, Coupling, DiscField, FieldMethod, Gas, Geometry, Photoionization,
    Seed, Simulation, Solvers, Voltage,
};

use self::table_gas::TABLE_GAS;

static AIR_AT_REST: AirBagheri = AirBagheri::new(1e5, 300.0);

/// A discharge, and how long it runs.
#[derive(Clone, Copy)]
pub struct Discharge {
    pub config: Config<'static>,
    pub gas: &'static dyn Gas,
    pub end: f64,
    /// A time at which its steps are the ones that it is here for, s.
    #[allow(dead_code, reason = "only the gate counts single steps")]
    pub typical: f64,
}

impl Discharge {
    pub fn streamer(backend: Backend, coupling: Coupling) -> Self {
        let mut config = paper::streamer();
        (config.numerics.backend, config.numerics.coupling) = (backend, coupling);
        Self { config, gas: &AIR, end: 10e-9, typical: 4e-9 }
    }

    /// From the state that ends a steady period.
    pub fn pulse_period(backend: Backend, coupling: Coupling) -> Self {
        let mut config = paper::pulses();
        (config.initial.electrons, config.initial.positive_ions, config.initial.negative_ions) =
            (6.7e9, 5e16, 5e16);
        (config.numerics.backend, config.numerics.coupling) = (backend, coupling);
        Self { config, gas: &AIR, end: 1e-4, typical: 4e-9 }
    }

    /// One pulse in a gas whose ions are at rest, and 50 µs after it.
    pub fn afterglow(backend: Backend) -> Self {
        let mut config = Self::streamer(backend, Coupling::Auto).config;
        config.voltage = paper::PULSES;
        Self { config, gas: &AIR_AT_REST, end: 5e-5, typical: 1e-6 }
    }

    pub fn planar_front(backend: Backend) -> Self {
        static SEEDS: [Seed; 1] = [Seed::new(1e17, 5e-4, 28.284e-6)];
        let mut config = Config::new(Geometry::Planar { gap: 4.096e-3 }, Voltage::FixedField(-1e7));
        config.initial.seeds = &SEEDS;
        config.numerics.set_tolerance(1e-3);
        (config.numerics.backend, config.numerics.coupling, config.numerics.density_floor) =
            (backend, Coupling::Explicit, 1.0);
        Self { config, gas: &AIR_AT_REST, end: 5e-9, typical: 4e-9 }
    }

    fn of_case(name: &str, backend: Backend, end: f64, typical: f64) -> Self {
        // Its gas is borrowed until the benchmark exits.
        let case = Box::leak(Box::new(Source::new(name).load().expect("a valid case")));
        let mut config = case.config();
        let numerics = &mut config.numerics;
        numerics.backend = backend;
        if config.geometry.is_axisymmetric() {
            // The program's arena follows the need, and this one is filled as a whole.
            (numerics.max_leaves, numerics.max_radial_cells) = (512, Some(256));
        }
        Self { config, gas: case.gas(), end, typical }
    }

    /// The first pulse of the built-in case with a reaction list, and a microsecond after it.
    pub fn chemistry(backend: Backend) -> Self {
        Self::of_case("air-chemistry", backend, 1e-6, 4e-9)
    }

    /// The first period of the built-in barrier discharge.
    pub fn barriers(backend: Backend) -> Self {
        Self::of_case("barrier-discharge", backend, 1e-4, 1.4e-5)
    }

    /// A streamer behind a resistor, and 100 µs of the steady glow after it.
    pub fn glow(backend: Backend) -> Self {
        Self::of_case("limited-gap", backend, 1e-4, 5e-9)
    }

    /// A reaction list in a gap that its walls have emptied.
    pub fn empty_gap(backend: Backend) -> Self {
        let case = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/resolution/empty-gap.toml");
        Self::of_case(case, backend, 1e-3, 1e-7)
    }

    /// The start of the axisymmetric benchmark between plates.
    pub fn axisymmetric(backend: Backend) -> Self {
        Self::of_case("bagheri-1", backend, 2e-9, 1e-9)
    }

    /// The built-in rod, as its streamer starts.
    pub fn rod(backend: Backend) -> Self {
        Self::of_case("rod", backend, 1.2e-9, 1e-9)
    }

    /// A coarse pulse on a rod with a reaction list, and a microsecond after it.
    pub fn rod_chemistry(backend: Backend) -> Self {
        let mut discharge = Self::of_case("rod-pulses", backend, 1e-6, 1e-7);
        let numerics = &mut discharge.config.numerics;
        numerics.set_tolerance(1e-2);
        (numerics.levels, numerics.max_levels, numerics.max_leaves) = (7, None, 256);
        (numerics.radial_cells, numerics.max_radial_cells) = (32, None);
        discharge.config.voltage = Voltage::Table {
            times: &[0.0, 2e-10, 5e-10, 7e-10],
            values: &[0.0, 2e4, 2e4, 0.0],
            period: None,
        };
        discharge
    }

    /// A coarse one from the paper's tip, whose ions move.
    pub fn axisymmetric_tip(backend: Backend) -> Self {
        let mut config = Self::streamer(backend, Coupling::Auto).config;
        config.geometry = Geometry::AxisymmetricTip { gap: 1e-2, tip_radius: 324e-6 };
        (config.numerics.levels, config.numerics.radial_cells) = (9, 48);
        Self { config, gas: &AIR, end: 1e-9, typical: 5e-10 }
    }

    pub fn with_light(mut self) -> Self {
        self.config.photoionization = Some(Photoionization::default());
        self
    }

    pub fn with_solvers(mut self, solvers: Solvers) -> Self {
        self.config.numerics.solvers = solvers;
        self
    }

    pub fn until(self, end: f64) -> Self {
        Self { end, ..self }
    }

    pub fn run<'a>(&self, arena: &'a Bump) -> Simulation<'a> {
        let mut simulation = Simulation::new(&self.config, self.gas, arena).expect("a valid case");
        simulation.advance_to(self.end).expect("a run that ends");
        simulation
    }
}

/// Some load a case, which takes callgrind seconds. So each is made only when it is needed.
pub type MakeDischarge = fn(Backend) -> Discharge;

/// The whole discharges that are timed and gated.
pub const DISCHARGES: [(&str, MakeDischarge); 17] = [
    ("streamer", |backend| Discharge::streamer(backend, Coupling::Explicit)),
    ("streamer-paper-solvers", |backend| {
        Discharge::streamer(backend, Coupling::Explicit).with_solvers(Solvers::Paper)
    }),
    ("streamer-implicit", |backend| Discharge::streamer(backend, Coupling::Implicit)),
    ("streamer-photoionization", |backend| Discharge::streamer(backend, Coupling::Implicit).with_light()),
    ("pulse-period", |backend| Discharge::pulse_period(backend, Coupling::Explicit)),
    ("pulse-period-auto", |backend| Discharge::pulse_period(backend, Coupling::Auto)),
    ("planar-front", Discharge::planar_front),
    ("afterglow", Discharge::afterglow),
    ("chemistry", Discharge::chemistry),
    ("barriers", Discharge::barriers),
    ("glow", Discharge::glow),
    ("empty-gap", Discharge::empty_gap),
    ("axisymmetric", Discharge::axisymmetric),
    ("axisymmetric-tip-light", |backend| Discharge::axisymmetric_tip(backend).with_light()),
    ("rod", Discharge::rod),
    ("rod-chemistry", Discharge::rod_chemistry),
    ("table-gas", |backend| Discharge {
        gas: &*TABLE_GAS,
        ..Discharge::pulse_period(backend, Coupling::Auto)
    }),
];

pub const PARTS: [(&str, Part, Solvers); 7] = [
    ("field-and-coefficients", Part::Coefficients, Solvers::Fast),
    ("radau5", Part::Reaction, Solvers::Paper),
    ("reaction-series", Part::Reaction, Solvers::Fast),
    ("rock4", Part::Diffusion, Solvers::Paper),
    ("diffusion-series", Part::Diffusion, Solvers::Fast),
    ("osmp", Part::Drift, Solvers::Fast),
    ("remeshing", Part::Remeshing, Solvers::Fast),
];

/// The paper's streamer at 2 ns, on about 260 leaves, on which the parts of a step are measured.
pub fn developed(backend: Backend, solvers: Solvers) -> Discharge {
    Discharge::streamer(backend, Coupling::Explicit).with_solvers(solvers).until(2e-9)
}

pub fn exercise(simulation: &mut Simulation, part: Part) {
    assert!(parts::exercise(simulation, part, 1e-12));
}

pub fn saved(simulation: &Simulation) -> Vec<u8> {
    let mut state = vec![0; simulation.state_bytes()];
    simulation.save(&mut state).expect("room for the state");
    state
}

/// The field of a streamer's head on `cells` equal cells.
pub fn field(backend: Backend, method: FieldMethod, cells: usize) -> impl FnMut() {
    let faces: Vec<f64> = (0..=cells).map(|face| 1e-2 * (face as f64 / cells as f64)).collect();
    let charge: Vec<f64> = faces[1..].iter().map(|x| 1.0 / (1.0 + ((x - 5e-3) / 1e-4).powi(2))).collect();
    let memory = vec![0; DiscField::required_bytes(cells, method).expect("a valid size")].leak();
    let mut discs = DiscField::in_buffer(&faces, 5e-4, method, backend, memory).expect("valid discs");
    let mut field = faces;
    move || discs.evaluate(black_box(&charge), black_box(&mut field)).expect("matching lengths")
}
