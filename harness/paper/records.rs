//! What a run leaves behind, and the measures that compare two states.

use streamer_kernel::{Simulation, Species};

use super::history::History;
use super::runs::{GAP, NS, PERIOD};

/// The species in the order of [`Snapshot::densities`]: their names in claims, and in figures.
pub const SPECIES: [(&str, &str); 3] =
    [("electrons", "electrons"), ("positive-ions", "positive ions"), ("negative-ions", "negative ions")];

#[derive(Debug, Default)]
pub struct Record {
    pub snapshots: Vec<Snapshot>,
    /// The steps of each period, for pulses.
    pub periods: Vec<History>,
    pub cpu_seconds: f64,
}

impl Record {
    /// The snapshot at `time` ns, which must be one of the run's times.
    pub fn at(&self, time: f64) -> &Snapshot {
        self.in_period(1, time)
    }

    /// The snapshot `offset` ns into `period`, counted from 1.
    pub fn in_period(&self, period: usize, offset: f64) -> &Snapshot {
        let time = (period - 1) as f64 * PERIOD + offset * NS;
        (self.snapshots.iter())
            .find(|snapshot| (snapshot.time - time).abs() < 1e-3 * NS)
            .expect("targets ask only for times at which their runs stop")
    }
}

/// The state at one time, in SI.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub time: f64,
    pub faces: Vec<f64>,
    pub levels: Vec<u8>,
    pub densities: [Vec<f64>; 3],
    /// At the faces.
    pub field: Vec<f64>,
    /// Where |E| is largest.
    pub head: f64,
    pub peak_field: f64,
}

impl Snapshot {
    pub fn of(simulation: &Simulation) -> Self {
        let head = simulation.head();
        Self {
            time: simulation.time(),
            faces: simulation.faces().to_vec(),
            levels: simulation.levels().to_vec(),
            densities: Species::ALL.map(|species| simulation.density(species).to_vec()),
            field: simulation.field().to_vec(),
            head: head.position,
            peak_field: head.field,
        }
    }

    pub fn centres(&self) -> impl Iterator<Item = f64> {
        self.faces.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]))
    }

    /// The density of a species averaged over the gap, m⁻³.
    pub fn mean(&self, species: usize) -> f64 {
        let cells = self.densities[species].iter().zip(&self.levels);
        cells.map(|(density, &level)| density * share(level)).sum()
    }

    /// The smallest and the largest density of a species, m⁻³.
    pub fn extremes(&self, species: usize) -> (f64, f64) {
        let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
        self.densities[species].iter().fold((f64::INFINITY, 0.0), widen)
    }

    /// How far the head has come from the anode, cm.
    pub fn crossed_cm(&self) -> f64 {
        (GAP - self.head) * 100.0
    }

    /// The normalised L² distance of a species from `uniform`, its averages on 2ⁿ equal cells.
    pub fn distance(&self, species: usize, uniform: &[f64]) -> f64 {
        distance(&self.levels, &self.densities[species], uniform)
    }
}

/// The fraction of the gap that a cell covers.
fn share(level: u8) -> f64 {
    0.5f64.powi(level.into())
}

/// ‖u − v‖/‖v‖ in L², with both averaged onto whichever of their meshes is coarser at each place.
fn distance(levels: &[u8], values: &[f64], uniform: &[f64]) -> f64 {
    let count = uniform.len() as f64;
    let (mut difference, mut norm) = (0.0, 0.0);
    // In units of the uniform cells. These are sums of powers of two, and so exact.
    let (mut start, mut end, mut content) = (0.0f64, 0.0f64, 0.0);
    for (&level, value) in levels.iter().zip(values) {
        end += share(level) * count;
        content += value * share(level) * count;
        if end.fract() == 0.0 {
            let theirs: f64 = uniform[start as usize..end as usize].iter().sum();
            difference += (content - theirs).powi(2) / (end - start);
            norm += theirs.powi(2) / (end - start);
            (start, content) = (end, 0.0);
        }
    }
    (difference / norm).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distance_compares_averages_on_the_coarser_mesh() {
        let levels = [1, 2, 3, 3];
        let uniform = [1.0, 3.0, 4.0, 2.0];
        assert_eq!(distance(&levels, &[2.0, 4.0, 1.0, 3.0], &uniform), 0.0);
        // An error of 1 over half of the gap, against a mean square of (2·2² + 4² + 2²)/4 = 7.
        let found = distance(&levels, &[3.0, 4.0, 1.0, 3.0], &uniform);
        assert!((found - (0.5f64 / 7.0).sqrt()).abs() < 1e-15);
    }
}
