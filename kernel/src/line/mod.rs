//! The model on a line: the densities vary along the axis, in the field of charged discs or of sheets.
//!
//! The field, the mesh and the implicit matrix see three densities: the electrons, and the charge of the ions
//! of each sign. What those consist of is a separate choice, a [`Composition`].
//!
//! | file | job |
//! | --- | --- |
//! | `frozen`, `coefficients`, `system` | the field of a state, and the three operators in it |
//! | `norms`, `afterglow`, `current` | errors and their weights, and the current |
//! | `resolution` | the error of the scheme in each cell |
//! | `splitting`, `explicit` | the paper's steps |
//! | `implicit`, `step` | the linear system of a Rosenbrock step, and that step |
//! | `composition`, `three_species`, `list` | the species |

mod afterglow;
mod coefficients;
mod composition;
mod current;
mod explicit;
mod frozen;
mod implicit;
#[cfg(feature = "chemistry")]
pub(crate) mod list;
mod norms;
pub mod parts;
mod resolution;
mod splitting;
mod step;
mod system;
mod three_species;

pub(crate) use self::three_species::ThreeSpecies;

use self::afterglow::Afterglow;
use self::composition::Composition;
use self::current::Current;
use self::implicit::{Implicit, Step};
use self::norms::steepening;
use self::system::System;
use crate::arena::Arena;
use crate::config::{Config, Coupling, Renewal, Scheme, Voltage};
use crate::error::Error;
use crate::features;
use crate::field::Parallel;
use crate::gas::Gas;
use crate::integrators::{Failure, Span};
use crate::mesh::{Adapter, Coarsening, Densities, Flag, copy_densities};
use crate::model::{Common, Ledger, Methods, Model, Shortfall, View};
use crate::serial::{Reader, Writer};
use crate::simd::{Lanes, dispatch};

pub(crate) struct Line<'a, S> {
    system: System<'a>,
    species: S,
    solutions: Solutions<'a>,
    /// Each only if the coupling may need it. A splitting step and its embedded one take the first.
    explicit: Option<[Densities<'a>; 2]>,
    implicit: Option<Implicit<'a>>,
    afterglow: Afterglow,
    current: Current<'a>,
    ledger: Ledger,
    /// The elementary charges per m² that came in at x = 0 in the last attempt.
    inflow: f64,
    /// From an accepted step until its evaluation: the ledger before it, and the revision of the mesh for
    /// which its field is solved.
    accepted: Option<(Ledger, u64)>,
}

/// The last accepted solution, and the two that an attempt gives.
pub(crate) struct Solutions<'a> {
    state: Densities<'a>,
    trial: Densities<'a>,
    /// Of a lower order, for `trial` to be compared with.
    lower: Densities<'a>,
}

impl<'a, S: Composition<'a>> Line<'a, S> {
    pub fn new_in(arena: &mut Arena<'a>, config: &Config<'a>, gas: &'a dyn Gas, species: S) -> Self {
        let (numerics, capacity) = (&config.numerics, config.capacity());
        let [state, trial, lower] = [(); 3].map(|()| arena.columns(capacity));
        Self {
            system: System::new_in(arena, config, gas),
            species,
            solutions: Solutions { state, trial, lower },
            explicit: (numerics.coupling != Coupling::Implicit)
                .then(|| [(); 2].map(|()| arena.columns(capacity))),
            implicit: numerics.may_be_implicit().then(|| Implicit::new_in(arena, config)),
            afterglow: Afterglow::default(),
            current: Current::new_in(arena, capacity),
            ledger: Ledger::default(),
            inflow: 0.0,
            accepted: None,
        }
    }

    fn mesh_tolerance(&self) -> f64 {
        self.system.config.numerics.mesh_tolerance * self.ledger.tolerance_factor()
    }
}

impl<'a, S: Composition<'a>> Model<'a> for Line<'a, S> {
    fn prepare(&mut self) -> Result<(), Error> {
        self.system.prepare()
    }

    fn start(&mut self) -> Result<(), Error> {
        let (System { config, mesh, gas, .. }, state) = (&mut self.system, &mut self.solutions.state);
        for (cell, ends) in mesh.faces[..=mesh.cells].windows(2).enumerate() {
            [state[0][cell], state[1][cell], state[2][cell]] = config.initial.averages(ends[0], ends[1]);
        }
        state.iter_mut().for_each(|density| density.seal(mesh.cells));
        self.species.start(mesh, &mut gas.properties, state);
        copy_densities(&mut self.solutions.trial, state, mesh.cells);
        self.afterglow.forget();
        // The error of the scheme depends on the field.
        if features::RESOLUTION && mesh.finest > mesh.base { self.evaluate(0.0) } else { Ok(()) }
    }

    fn set_parallel(&mut self, threads: &'a dyn Parallel) {
        self.system.space_charge.threads = Some(threads);
    }

    fn evaluate(&mut self, time: f64) -> Result<(), Error> {
        let (system, state, accepted) = (&mut self.system, &mut self.solutions.state, self.accepted.take());
        self.afterglow.forget();
        system.circuit.iter_mut().for_each(|circuit| circuit.present = circuit.accepted);
        if accepted.is_none_or(|(_, solved)| solved != system.mesh.revision) {
            system.solve_field(state, time);
        }
        self.species.find_coefficients(system, state).map_err(|face| Error::InvalidCoefficient {
            time,
            position: system.mesh.faces[face],
            field: system.frozen.field[face],
        })?;
        self.current.measure(system, self.species.weighted_by_mobility(&system.mesh, state));
        if let Some((before, _)) = &accepted {
            // Under a fixed field the current is what little leaves by the far wall.
            let is_controlled = system.config.numerics.scheme == Scheme::General
                && system.is_driven(time)
                && !matches!(system.config.voltage, Voltage::FixedField(_));
            self.ledger.control_jitter(before, self.current.induced, is_controlled);
        }
        Ok(())
    }

    fn methods(&self) -> Methods {
        let scales = self.system.time_scales();
        Methods {
            stable_step: scales.relaxation,
            is_cubic: false,
            has_implicit: true,
            longest_implicit: f64::INFINITY,
            implicit_cost: None,
            scales,
        }
    }

    fn attempt(&mut self, span: Span, is_implicit: bool, substep: &mut f64) -> Result<f64, Failure> {
        let Self { system, solutions, afterglow, .. } = self;
        let distance;
        self.current.starting_field.assign(&system.frozen.field, system.mesh.cells + 1);
        self.current.implicit_span = is_implicit.then_some(span);
        (distance, self.inflow) = match (&mut self.implicit, &mut self.explicit) {
            (Some(implicit), _) if features::IMPLICIT && is_implicit => {
                let weights = afterglow.weights(system, &solutions.state, span.start);
                let is_driven = system.is_driven(span.start);
                step::attempt(
                    Step { system, solutions, implicit, span },
                    &mut self.species,
                    weights,
                    is_driven,
                )?
            }
            (_, Some(spare)) => explicit::attempt(system, solutions, span, substep, spare)?,
            _ => (f64::INFINITY, 0.0),
        };
        Ok(distance / (self.system.config.numerics.time_tolerance * self.ledger.tolerance_factor()))
    }

    fn local_error(&self, cell: usize) -> f64 {
        (0..3).map(|k| (self.solutions.trial[k][cell] - self.solutions.lower[k][cell]).abs()).sum()
    }

    fn margin_used(&mut self, time: f64) -> f64 {
        let (System { config, mesh, .. }, Solutions { state, trial, .. }) = (&self.system, &self.solutions);
        let weights = self.afterglow.weights(&self.system, state, time).map(Lanes::root);
        // An exponential with this steepness has a detail of η, when max w is 30.
        let margin = (60.0 * self.mesh_tolerance()).root().min(0.25);
        dispatch!(mesh.backend, steepening(mesh, state, trial, config.numerics.density_floor, &weights))
            / margin
    }

    fn accept(&mut self, time: f64, step: f64) {
        let Self { system, solutions, current, .. } = self;
        core::mem::swap(&mut solutions.state, &mut solutions.trial);
        self.afterglow.forget();
        system.circuit.iter_mut().for_each(|circuit| circuit.accepted = circuit.present);
        system.solve_field(&solutions.state, time);
        self.accepted = Some((self.ledger, system.mesh.revision));
        let [charge, energy] =
            current.of_step(system, &self.ledger, [&solutions.trial, &solutions.state], self.inflow);
        self.ledger.add(step, charge, energy);
        self.species.accept(
            system.mesh.cells,
            &system.scratch[0],
            [&current.starting_field, &system.frozen.field],
        );
        if let Some(renewal) = Renewal::of(&system.config) {
            let before = system.mesh.charge(&solutions.state);
            self.species.renew(&system.mesh, &mut solutions.state, &renewal, step);
            // What leaves with the gas is no current, and no charge on a barrier.
            let gained = system.mesh.charge(&solutions.state) - before;
            system.circuit.iter_mut().for_each(|circuit| circuit.total_charge += gained);
            system.solve_field(&solutions.state, time);
        }
    }

    fn plan_mesh(&mut self, adapter: &mut Adapter, coarsening: Coarsening, time: f64) -> Option<usize> {
        let (System { config, mesh, .. }, Solutions { state, trial, .. }) = (&self.system, &self.solutions);
        let weights = self.afterglow.weights(&self.system, state, time);
        let guide = if coarsening == Coarsening::Allowed { state } else { trial };
        adapter.analyse(mesh, guide, self.mesh_tolerance(), config.numerics.density_floor, weights);
        let kept = self.species.kept(mesh, &config.numerics).iter();
        let of_species = kept.map(|&is_kept| if is_kept == 0 { Flag::Coarsen } else { Flag::Keep });
        if !features::RESOLUTION || mesh.finest == mesh.base {
            return adapter.plan(mesh, of_species, coarsening);
        }
        self.system.find_details(&guide[0], weights[0]);
        let (mesh, details) = (&self.system.mesh, self.system.details());
        adapter.is_behind = details.need_two_levels(mesh, adapter.finest);
        let flags = details.flags(mesh).zip(of_species.chain(core::iter::repeat(Flag::Coarsen)));
        adapter.plan(mesh, flags.map(|(own, other)| own.max(other)), coarsening)
    }

    fn remesh(&mut self, adapter: &mut Adapter) {
        let (mesh, Solutions { state, lower: moved, .. }) = (&mut self.system.mesh, &mut self.solutions);
        adapter.apply(mesh, |mesh, transfer, from, to| {
            for (old, new) in state.iter().zip(&mut *moved) {
                transfer.carry(mesh, old, from, &mut new[to..]);
            }
            self.species.transfer(mesh, transfer, [from, to], moved);
        });
        moved.iter_mut().for_each(|density| density.seal(mesh.cells));
        core::mem::swap(state, moved);
        self.species.finish_transfer(mesh, state);
    }

    fn shortfalls(&mut self) -> [Option<Shortfall>; 2] {
        if !features::RESOLUTION {
            return [None; 2];
        }
        self.system.find_details(&self.solutions.state[0], 0.0);
        let (system, rates) = (&self.system, &self.system.frozen.coefficients[2]);
        [Shortfall::along(&system.mesh, system.details(), |cell| rates[cell]), None]
    }

    fn view(&self) -> View<'_> {
        let System { config, mesh, frozen, circuit, voltage, counters, .. } = &self.system;
        View {
            config,
            mesh,
            densities: &self.solutions.state,
            field: &frozen.field,
            ionization: &frozen.coefficients[2],
            source: frozen.source.as_ref(),
            conduction: &self.current.conduction,
            voltage: *voltage,
            induced: self.current.induced,
            ledger: &self.ledger,
            circuit: circuit.as_ref(),
            counters,
            list: self.species.view(),
        }
    }

    fn common(&mut self) -> Common<'_, 'a> {
        let (System { mesh, circuit, counters, .. }, ledger) = (&mut self.system, &mut self.ledger);
        Common { mesh, densities: &mut self.solutions.state, ledger, circuit: circuit.as_mut(), counters }
    }

    fn save(&self, writer: &mut Writer) {
        self.species.save(writer, self.system.mesh.cells);
    }

    fn restore(&mut self, reader: &mut Reader, cells: usize) -> Result<(), Error> {
        self.species.restore(reader, cells)
    }
}
