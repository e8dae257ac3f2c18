//! A cross section against the electron's energy: linear between rows, and zero outside them.

/// No distribution reaches further, eV.
pub const HIGHEST_ENERGY: f64 = 1e6;
/// ln ε/ε falls only from e on. A table that ends before is of a process at low energies, eV.
const BETHE_FROM: f64 = 3.0;
/// Between rows of this ratio, ln ε/ε is linear to 0.1 %.
const BETHE_RATIO: f64 = 1.06;

#[derive(Clone, Debug, Default)]
pub struct CrossSection {
    /// They do not decrease. One that repeats makes a step, eV.
    pub energies: Vec<f64>,
    /// m².
    pub values: Vec<f64>,
}

impl CrossSection {
    pub fn at(&self, energy: f64) -> f64 {
        match self.energies.partition_point(|&row| row <= energy) {
            next if next == 0 || next == self.energies.len() => 0.0,
            next => self.within(next - 1, energy),
        }
    }

    /// At an `energy` between a `row` and the next.
    pub fn within(&self, row: usize, energy: f64) -> f64 {
        let place = (energy - self.energies[row]) / (self.energies[row + 1] - self.energies[row]);
        self.values[row] + place * (self.values[row + 1] - self.values[row])
    }

    pub fn largest(&self) -> f64 {
        self.values.iter().copied().fold(0.0, f64::max)
    }

    pub fn push(&mut self, energy: f64, value: f64) {
        self.energies.push(energy);
        self.values.push(value);
    }

    /// Holds the first value down to zero energy.
    pub fn hold_below(&mut self) {
        self.energies.insert(0, 0.0);
        self.values.insert(0, self.values[0]);
    }

    /// Continues the table as ln ε/ε. One that ends too early for that ends there, unless it `must_go_on`.
    pub fn extrapolate(&mut self, must_go_on: bool) {
        let (Some(&last), Some(&value)) = (self.energies.last(), self.values.last()) else { return };
        if last < BETHE_FROM && must_go_on {
            self.push(HIGHEST_ENERGY, value);
        } else if last >= BETHE_FROM && value > 0.0 {
            let mut energy = last;
            while energy < HIGHEST_ENERGY {
                energy *= BETHE_RATIO;
                self.push(energy, value * (energy.ln() / energy) / (last.ln() / last));
            }
        }
    }
}
