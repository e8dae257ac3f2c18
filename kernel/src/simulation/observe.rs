//! Reading the state. Values in cells and at faces are those of the axis, in every model.

use super::Simulation;
use crate::config::{Geometry, Voltage};
use crate::constants::VACUUM_PERMITTIVITY;
use crate::model::{Counters, Head, Species, TimeScales, View};

impl Simulation<'_> {
    /// s.
    pub fn time(&self) -> f64 {
        self.controller.time
    }

    /// The voltage of the driven electrode, V; with a fixed field, the voltage that it takes.
    pub fn voltage(&self) -> f64 {
        let View { circuit, voltage, .. } = self.model.view();
        circuit.map_or(voltage, |circuit| circuit.voltage(self.source_voltage()))
    }

    /// The number of leaves in the gap.
    #[allow(clippy::misnamed_getters, reason = "the mesh may go on beside a rod")]
    pub fn cells(&self) -> usize {
        self.model.view().mesh.in_gap
    }

    /// The ends of the cells, from 0 to the gap, m.
    pub fn faces(&self) -> &[f64] {
        &self.model.view().mesh.faces[..=self.cells()]
    }

    /// The level of each cell: its width is 2⁻ˡ of the gap.
    pub fn levels(&self) -> &[u8] {
        &self.model.view().mesh.levels()[..self.cells()]
    }

    /// The average density in each cell, m⁻³.
    pub fn density(&self, species: Species) -> &[f64] {
        &self.model.view().densities[species as usize][..self.cells()]
    }

    /// The density integrated over the gap, m⁻².
    pub fn total(&self, species: Species) -> f64 {
        self.model.view().mesh.integral(self.density(species))
    }

    /// The field along +x at each face, V/m.
    pub fn field(&self) -> &[f64] {
        &self.model.view().field[..=self.cells()]
    }

    /// The electron–ion pairs that photoionization makes in each cell, 1/(m³ s), if it is on. Any
    /// background ionization is included, and so are the pairs that a flow brings.
    pub fn photoionization(&self) -> Option<&[f64]> {
        self.model.view().source.map(|source| &source[..self.cells()])
    }

    /// The impact ionizations per electron in each cell, 1/s.
    pub fn ionization_rate(&self) -> &[f64] {
        &self.model.view().ionization[..self.cells()]
    }

    /// The head, by a parabola through the three values around the peak.
    pub fn head(&self) -> Head {
        self.model.view().head()
    }

    /// The shortest physical time scales of the present state.
    pub fn time_scales(&self) -> TimeScales {
        self.model.methods().scales
    }

    /// The work done so far.
    pub fn counters(&self) -> Counters {
        *self.model.view().counters
    }
}

/// Current, charge and energy, per cross-section of the discharge.
///
/// An axisymmetric discharge has none, and its `Section` gives them in A, C and J. These then have the same
/// numbers, as if for 1 m².
impl Simulation<'_> {
    /// The conduction current at each face, along +x, A/m². An axisymmetric geometry leaves it zero.
    pub fn conduction_current(&self) -> &[f64] {
        &self.model.view().conduction[..=self.cells()]
    }

    /// The current in the outer circuit, A/m², by Sato's formula. It has the sign of the voltage that drives
    /// it. In planar geometry it includes the current that charges the empty gap, unless there are barriers or
    /// a circuit.
    pub fn current_density(&self) -> f64 {
        let View { config, ledger, circuit, induced, conduction, mesh, .. } = self.model.view();
        let moving = ledger.plausible(induced);
        match (circuit, config.geometry, config.voltage) {
            (Some(circuit), ..) => circuit.divider_ratio * moving,
            // Where the field is held there is no displacement current.
            (.., Voltage::FixedField(_)) => -conduction[mesh.cells],
            (_, Geometry::Planar { gap }, waveform) => {
                moving + VACUUM_PERMITTIVITY * waveform.slope(self.time()) / gap
            }
            _ => moving,
        }
    }

    /// ∫ [`Self::current_density`] dt since the start, C/m².
    pub fn transferred_charge(&self) -> f64 {
        let View { config, ledger, circuit, .. } = self.model.view();
        match (circuit, config.geometry, config.voltage) {
            (Some(circuit), ..) => circuit.divider_ratio * ledger.charge,
            (_, Geometry::Planar { gap }, waveform) => {
                ledger.charge + VACUUM_PERMITTIVITY * (waveform.at(self.time()) - waveform.at(0.0)) / gap
            }
            _ => ledger.charge,
        }
    }

    /// ∬ J · E dx dt since the start, J/m².
    pub fn deposited_energy(&self) -> f64 {
        self.model.view().ledger.energy
    }
}

/// Barriers and the circuit.
impl Simulation<'_> {
    /// That of [`Config::voltage`](crate::Config::voltage) at present, V.
    pub fn source_voltage(&self) -> f64 {
        let View { config, circuit, voltage, .. } = self.model.view();
        circuit.map_or(voltage, |_| config.voltage.at(self.time()))
    }

    /// −∫ E dx over the gas, V. Without barriers it is [`Self::voltage`].
    pub fn gas_voltage(&self) -> f64 {
        self.model.view().voltage
    }

    /// On the barrier at x = 0, and on that at x = gap, C/m²; zero where there is none.
    pub fn surface_charges(&self) -> [f64; 2] {
        let View { circuit, mesh, densities, .. } = self.model.view();
        circuit.map_or([0.0; 2], |circuit| circuit.surface_charges(mesh.charge(densities)))
    }

    /// What the source has given since the start, per cross-section of the discharge, C/m². With barriers
    /// or a circuit, that is [`Self::transferred_charge`] and what the capacitance has gained.
    pub fn supplied_charge(&self) -> f64 {
        let View { config, circuit, .. } = self.model.view();
        let stored = circuit.map_or(0.0, |circuit| {
            let at_first = if circuit.time_constant.is_some() { 0.0 } else { config.voltage.at(0.0) };
            circuit.capacitance * (self.voltage() - at_first)
        });
        self.transferred_charge() + stored
    }
}

/// The species of a reaction list.
impl Simulation<'_> {
    /// The average density in each cell of the species that has this `index` in the reaction list, m⁻³.
    /// It is empty if there is no such species.
    pub fn constituent(&self, index: usize) -> &[f64] {
        let density = self.model.view().list.and_then(|list| list.densities.iter().nth(index));
        density.map_or(&[], |density| &density[..self.cells()])
    }

    /// That density integrated over the gap, m⁻².
    pub fn constituent_total(&self, index: usize) -> f64 {
        let density = self.constituent(index);
        if density.is_empty() { 0.0 } else { self.model.view().mesh.integral(density) }
    }

    /// How often each reaction of the list has taken place, m⁻². With photoionization and what crosses
    /// the walls, these add up to the change of each species.
    pub fn reaction_events(&self) -> &[f64] {
        self.model.view().list.map_or(&[], |list| list.events)
    }

    /// [`Self::deposited_energy`] in each cell, J/m³. It is empty without a reaction list.
    pub fn energy_density(&self) -> &[f64] {
        self.model.view().list.map_or(&[], |list| &list.energy[..self.cells()])
    }
}
