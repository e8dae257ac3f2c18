//! Discharges and measures that several tests use.

pub use streamer_kernel::paper::{AIR, NEEDLE, PULSES};
use streamer_kernel::{
    Backend, Bump, Coefficients, Config, Coupling, Gas, GasProperties, Parallel, Simulation, Species, paper,
};

pub fn backends() -> impl Iterator<Item = Backend> {
    Backend::ALL.iter().copied().filter(|backend| backend.is_available())
}

pub fn streamer(coupling: Coupling) -> Config<'static> {
    let mut config = paper::streamer();
    config.numerics.coupling = coupling;
    config
}

pub fn pulses(coupling: Coupling) -> Config<'static> {
    let mut config = paper::pulses();
    config.numerics.coupling = coupling;
    config
}

pub fn start<'a>(config: &Config<'a>, gas: &'a dyn Gas) -> Simulation<'a> {
    Simulation::new(config, gas, Box::leak(Box::new(Bump::new()))).unwrap()
}

pub fn run<'a>(config: &Config<'a>, gas: &'a dyn Gas, end: f64) -> Simulation<'a> {
    let mut simulation = start(config, gas);
    simulation.advance_to(end).unwrap();
    simulation
}

pub fn centres(simulation: &Simulation) -> Vec<f64> {
    simulation.faces().windows(2).map(|ends| 0.5 * (ends[0] + ends[1])).collect()
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap()
}

/// The largest difference, over the largest value of `reference`.
pub fn deviation(values: &[f64], reference: &[f64]) -> f64 {
    assert_eq!(values.len(), reference.len());
    largest(values.iter().zip(reference).map(|(a, b)| a - b)) / largest(reference.iter().copied())
}

pub fn net_charge(simulation: &Simulation) -> f64 {
    let [electrons, positive, negative] = Species::ALL.map(|species| simulation.total(species));
    positive - electrons - negative
}

/// Simpson's rule on 2 `pairs` intervals.
pub fn integrate(from: f64, to: f64, pairs: usize, function: impl Fn(f64) -> f64) -> f64 {
    let step = (to - from) / pairs as f64;
    let panel = |left: f64| function(left) + 4.0 * function(left + 0.5 * step) + function(left + step);
    (0..pairs).map(|index| panel(from + index as f64 * step)).sum::<f64>() * step / 6.0
}

/// A gas whose coefficients do not depend on the field, and whose ions are at rest.
pub struct Constant {
    pub mobility: f64,
    pub diffusion: f64,
    pub ionization: f64,
}

impl Gas for Constant {
    fn properties(&self) -> GasProperties {
        GasProperties::new(1e5, 300.0)
    }

    fn coefficients(&self, _: f64) -> Coefficients {
        let mut coefficients = Coefficients::default();
        (coefficients.mobility, coefficients.diffusion, coefficients.ionization) =
            (self.mobility, self.diffusion, self.ionization);
        coefficients
    }
}

pub fn saved(simulation: &Simulation) -> Vec<u8> {
    let mut bytes = vec![0; simulation.state_bytes()];
    simulation.save(&mut bytes).unwrap();
    bytes
}

/// So many threads of the standard library.
pub struct Threads(pub usize);

impl Parallel for Threads {
    fn fill(&self, values: &mut [f64], job: &(dyn Fn(usize, &mut [f64]) + Sync)) {
        job(0, values);
    }

    fn threads(&self) -> usize {
        self.0
    }

    fn join(&self, first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
        std::thread::scope(|scope| {
            scope.spawn(second);
            first();
        });
    }
}
