//! What the gas ends on, and what lies between it and the source.
//!
//! These are the settings and their ranges. The equations of the barriers and the resistor are in `circuit`.

use super::RodField;
use super::{Config, Geometry, Voltage};
use crate::constants::VACUUM_PERMITTIVITY;
use crate::error::{Error, require};
use crate::features;

/// The walls, their barriers and the circuit. By default the walls are open and the voltage is imposed.
///
/// Anything else takes the implicit coupling.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Electrodes {
    /// What happens to particles at both ends of the gas.
    pub walls: Walls,
    /// At x = 0 and at x = gap; in planar geometry only.
    pub barriers: [Option<Barrier>; 2],
    /// With one, [`Config::voltage`] is that of its source, and the electrode's starts from zero.
    pub circuit: Option<Circuit>,
}

/// The rule at both ends of the gas. Nothing diffuses through a wall.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Walls {
    /// Drift carries the density beside a wall in or out.
    #[default]
    Open,
    /// Drift carries particles out, and none in.
    Absorbing {
        /// The electrons that enter for each positive ion absorbed.
        secondary_emission: f64,
    },
}

/// A dielectric on an electrode, outside the gap. Its face collects the charge that arrives.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Barrier {
    /// m.
    pub thickness: f64,
    /// Relative to the vacuum's.
    pub permittivity: f64,
}

/// A resistor in series: R C dV/dt = V_source − V − R I.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Circuit {
    /// Ω.
    pub resistance: f64,
    /// All there is across the electrodes, F; by default [`Config::least_capacitance`] times the area.
    pub capacitance: Option<f64>,
    /// The cross-section of the discharge, which turns its current density into I, m². It is 1 in an
    /// axisymmetric geometry.
    pub area: f64,
}

impl Barrier {
    /// A barrier of `thickness` m and this relative `permittivity`.
    pub const fn new(thickness: f64, permittivity: f64) -> Self {
        Self { thickness, permittivity }
    }
}

impl Circuit {
    /// `resistance` Ω in series with a discharge of `area` m², and no stray capacitance.
    pub const fn new(resistance: f64, area: f64) -> Self {
        Self { resistance, capacitance: None, area }
    }
}

impl Electrodes {
    /// Whether the walls are open, and the voltage of the source lies across the gas.
    pub(crate) fn is_ideal(&self) -> bool {
        self.walls == Walls::Open && !self.has_circuit_or_barriers()
    }

    pub(crate) fn has_circuit_or_barriers(&self) -> bool {
        self.circuit.is_some() || self.barriers.iter().any(Option::is_some)
    }

    /// The thickness of gas that each barrier stands for, m.
    pub(crate) fn equivalent_gaps(&self) -> [f64; 2] {
        self.barriers.map(|barrier| barrier.map_or(0.0, |barrier| barrier.thickness / barrier.permittivity))
    }

    pub(super) fn validate(&self, config: &Config) -> Result<(), Error> {
        if let Walls::Absorbing { secondary_emission } = self.walls {
            require(
                (0.0..=100.0).contains(&secondary_emission),
                "electrodes.secondary_emission",
                "between 0 and 100",
            )?;
        }
        for barrier in self.barriers.iter().flatten() {
            const THICKNESS: &str = "electrodes.barrier_thickness";
            require(
                matches!(config.geometry, Geometry::Planar { .. }),
                THICKNESS,
                "zero unless the geometry is planar",
            )?;
            require(
                (0.0..=1e6).contains(&(barrier.thickness / config.geometry.gap())),
                THICKNESS,
                "between 0 and 1e6 times the gap",
            )?;
            require(
                (1.0..=1e6).contains(&barrier.permittivity),
                "electrodes.barrier_permittivity",
                "between 1 and 1e6",
            )?;
        }
        if let Some(circuit) = self.circuit {
            require(
                (1e-6..=1e18).contains(&circuit.resistance),
                "circuit.resistance",
                "between 1e-6 and 1e18 ohm",
            )?;
            require((1e-30..=1e18).contains(&circuit.area), "geometry.area", "between 1e-30 and 1e18 m^2")?;
            // The margin admits the gap's own capacitance, written to three digits.
            let range = 0.995 * config.least_capacitance() * circuit.area..=1e9;
            require(
                circuit.capacitance.is_none_or(|farads| range.contains(&farads)),
                "circuit.capacitance",
                "the total, and so at least the gap's own",
            )?;
        }
        require(
            !self.has_circuit_or_barriers() || !matches!(config.voltage, Voltage::FixedField(_)),
            "voltage.kind",
            "a voltage, not a fixed field, with barriers or a circuit",
        )
    }
}

impl Config<'_> {
    /// That of a circuit which states none, F/m². On a line it is [`Self::own_capacitance`]. In an axisymmetric
    /// geometry it is that of the electrodes within the outer radius, without a rod, in F.
    pub fn least_capacitance(&self) -> f64 {
        if !features::AXISYMMETRIC || !self.geometry.is_axisymmetric() {
            return self.own_capacitance();
        }
        let (gap, reach) = (self.geometry.gap(), self.geometry.reach());
        // ∫ 2πρ dρ/√B over ∫ dx/A.
        let (area, distance) = match self.geometry.focus_depth() {
            Some(depth) => {
                let focus = gap + depth;
                (2.0 * focus * (libm::hypot(focus, reach) - focus), focus * libm::atanh(gap / focus))
            }
            None => (reach * reach, gap + self.geometry.rod().map_or(0.0, |rod| rod.length)),
        };
        VACUUM_PERMITTIVITY * core::f64::consts::PI * area / distance
    }

    /// The capacitance of the empty gap and its barriers, per cross-section of the discharge, F/m².
    /// With a tip it is that of the field's energy along the axis.
    pub fn own_capacitance(&self) -> f64 {
        if let Some(rod) = self.geometry.rod() {
            return VACUUM_PERMITTIVITY
                * RodField::new(self.geometry.gap(), &rod).integral(|field| field * field);
        }
        let (gap, (constant, quadratic)) = (self.geometry.gap(), self.geometry.inverse_laplacian_field());
        if quadratic == 0.0 {
            return VACUUM_PERMITTIVITY / (gap + self.electrodes.equivalent_gaps().iter().sum::<f64>());
        }
        // ∫ dx/(c₀ + c₂x²)², where ∫ dx/(c₀ + c₂x²) is −1.
        VACUUM_PERMITTIVITY * (gap * self.geometry.laplacian_field(gap) - 1.0) / (2.0 * constant)
    }
}
