//! Setting the state: from the initial condition, from a profile, or from saved bytes.
//!
//! A saved state of format 2 has these 64-bit words: the format, the number of cells, the gap, the finest
//! level, four numbers of the [`Controller`], the energy, the [`CouplingSwitch`], the ten counters, the other
//! five numbers of the [`Ledger`], and the densities on the axis, species by species. A byte for the level
//! of each cell follows. Format 1 lacks those five numbers. Format 3 goes on with the state of barriers or
//! a circuit, and then with the model's own. A simulation that has neither writes format 2.

use super::Controller;
use super::coupling::CouplingSwitch;
use crate::circuit::CircuitState;
use crate::error::{Error, require, require_non_negative};
use crate::mesh::{Coarsening, Mesh};
use crate::model::{Common, Counters, Ledger, Model};
use crate::serial::{DENSITIES, Reader, Writer, check};

impl Controller<'_> {
    /// Starts from the coarsest mesh.
    pub fn start(&mut self, model: &mut dyn Model) -> Result<(), Error> {
        let mesh = model.common().mesh;
        mesh.require_room(mesh.uniform(self.coarsest(mesh)), 0.0)?;
        mesh.set_uniform(self.coarsest(mesh));
        self.adapter.iter_mut().for_each(|adapter| adapter.follow(mesh));
        model.prepare()?;
        model.start()?;
        while self.adapt_mesh(model, Coarsening::Forbidden)? {
            model.start()?;
        }
        *model.common().counters = Counters::default();
        self.restart(model, 0.0);
        self.pending_error.map_or(Ok(()), Err)
    }

    /// Forgets all earlier steps, and empties the capacitance and the barriers.
    fn restart(&mut self, model: &mut dyn Model, time: f64) {
        (self.time, self.mesh_age, self.switch) = (time, 0.0, CouplingSwitch::default());
        (self.step, self.substep) = (self.first_step(), self.first_step());
        let Common { mesh, densities, ledger, circuit, .. } = model.common();
        *ledger = Ledger::default();
        if let Some(circuit) = circuit {
            (circuit.accepted, circuit.total_charge) = (CircuitState::default(), mesh.charge(densities));
        }
        self.settle(model);
    }

    /// For a model whose whole state these `densities` are.
    pub fn load(
        &mut self,
        model: &mut dyn Model,
        time: f64,
        levels: &[u8],
        densities: [&[f64]; 3],
    ) -> Result<(), Error> {
        let Common { mesh, densities: columns, .. } = model.common();
        require_non_negative(time, "time")?;
        let fits = mesh.admits(levels, self.coarsest(mesh));
        require(fits, "levels", "a graded mesh that fills the gap, within the configured levels")?;
        let is_valid =
            |values: &&[f64]| values.len() == levels.len() && values.iter().all(|n| DENSITIES.contains(n));
        require(densities.iter().all(is_valid), "densities", "one finite, non-negative value for each cell")?;
        mesh.require_room(levels.len(), time)?;
        self.set_levels(mesh, levels);
        columns.iter_mut().zip(densities).for_each(|(column, values)| column.assign(values, levels.len()));
        self.restart(model, time);
        Ok(())
    }

    fn coarsest(&self, mesh: &Mesh) -> u8 {
        if self.adapter.is_some() { mesh.coarsest() } else { mesh.finest }
    }

    fn set_levels(&mut self, mesh: &mut Mesh, levels: &[u8]) {
        mesh.set_levels(levels);
        self.adapter.iter_mut().for_each(|adapter| adapter.follow(mesh));
    }

    /// Gives the length of the state. All of it is written if it fits the `buffer`.
    pub fn save(&self, model: &dyn Model, buffer: &mut [u8]) -> usize {
        let (view, writer) = (model.view(), &mut Writer { buffer, length: 0 });
        let (mesh, mut counters) = (view.mesh, *view.counters);
        let Ledger { energy, charge, step, mean, trend, halvings } = *view.ledger;
        writer.words(&[format(model), mesh.cells as u64, mesh.gap.to_bits(), mesh.finest.into()]);
        writer.numbers(&[self.time, self.step, self.substep, self.mesh_age, energy]);
        writer.words(&[self.switch.to_word()]);
        writer.words(&counters.fields().map(|count| *count));
        writer.numbers(&[charge, step, mean, trend, halvings]);
        view.densities.iter().for_each(|density| writer.numbers(&density[..mesh.cells]));
        writer.bytes(mesh.levels());
        save_extension(model, writer);
        writer.length
    }

    /// If that fails, the state is unchanged.
    pub fn restore(&mut self, model: &mut dyn Model, saved: &[u8]) -> Result<(), Error> {
        self.read(model, Reader { rest: saved, is_dry_run: true })?;
        self.read(model, Reader { rest: saved, is_dry_run: false })
    }

    fn read(&mut self, model: &mut dyn Model, mut reader: Reader) -> Result<(), Error> {
        let [version, cells, gap, finest] = reader.words()?;
        check((1..=3).contains(&version), "its format is not one that this version knows")?;
        check(
            version.max(2) == format(model),
            "it and the configuration differ in having a reaction list, barriers, a circuit or a radial grid",
        )?;
        let [time, next_step, substep, mesh_age, energy] = reader.numbers()?;
        check(
            (time + next_step + substep + mesh_age + energy).is_finite(),
            "its step control is not finite",
        )?;
        check(time >= 0.0 && next_step > 0.0 && substep > 0.0, "its time or step is negative")?;
        let ([switch], counts) = (reader.words()?, reader.words::<10>()?);
        check(counts.iter().all(|&count| count < 1 << 62), "a counter is out of range")?;
        let [charge, step, mean, trend, halvings] = if version > 1 { reader.numbers()? } else { [0.0; 5] };
        let ledger = Ledger { energy, charge, step, mean, trend, halvings };
        check(ledger.is_sound(), "its current is not finite")?;

        let (common, cells, mut on_axis) = (model.common(), cells.min(1 << 21) as usize, reader);
        let levels = &reader.bytes(25 * cells)?[24 * cells..];
        let mesh = common.mesh;
        check(
            gap == mesh.gap.to_bits() && finest == u64::from(mesh.finest),
            "it has another gap or finest level",
        )?;
        check(mesh.admits(levels, self.coarsest(mesh)), "its mesh is not valid")?;
        mesh.require_room(cells, time)?;
        common.densities.iter_mut().try_for_each(|density| on_axis.fill(&mut density[..cells], DENSITIES))?;
        common.circuit.map_or(Ok(()), |circuit| circuit.restore(&mut reader))?;
        model.restore(&mut reader, cells)?;
        check(reader.rest.is_empty(), "its length is wrong")?;
        if reader.is_dry_run {
            return Ok(());
        }

        let common = model.common();
        self.set_levels(common.mesh, levels);
        common.densities.iter_mut().for_each(|density| density.seal(cells));
        (self.time, self.step, self.substep, self.mesh_age) = (time, next_step, substep, mesh_age);
        (self.switch, *common.ledger) = (CouplingSwitch::from_word(switch), ledger);
        if mesh_age >= 1.0 {
            // The mesh that is due depends on the field. The next evaluation reports what is invalid.
            let _ = model.evaluate(time);
        }
        self.settle(model);
        model.common().counters.fields().into_iter().zip(counts).for_each(|(count, saved)| *count = saved);
        Ok(())
    }
}

/// What format 3 adds.
fn save_extension(model: &dyn Model, writer: &mut Writer) {
    model.view().circuit.into_iter().for_each(|circuit| circuit.save(writer));
    model.save(writer);
}

fn format(model: &dyn Model) -> u64 {
    let mut extension = Writer { buffer: &mut [], length: 0 };
    save_extension(model, &mut extension);
    if extension.length > 0 { 3 } else { 2 }
}
