//! What step control asks of a model, and what a model shows of itself.
//!
//! A model is a space, a line or (r, z), with its species. It owns its state, and knows nothing of the size
//! of its steps. Its leaves divide the axis of the gap, and so do the values that it shows.

mod counters;
mod head;
mod ledger;
mod shortfall;
mod species;

pub use counters::Counters;
pub use head::Head;
pub(crate) use head::vertex;
pub(crate) use ledger::Ledger;
pub use shortfall::{Limit, Shortfall};
pub(crate) use species::CHARGES;
pub use species::Species;

use crate::arena::{Column, Columns};
use crate::circuit::LumpedCircuit;
use crate::config::Config;
use crate::error::Error;
use crate::field::Parallel;
use crate::integrators::{Failure, Span};
use crate::mesh::{Adapter, Coarsening, Densities, Mesh};
use crate::serial::{Reader, Writer};

pub(crate) trait Model<'a> {
    /// Builds its tables.
    fn prepare(&mut self) -> Result<(), Error>;

    /// Sets the exact averages of the initial state on the present mesh, ready for a finer one to be planned.
    fn start(&mut self) -> Result<(), Error>;

    fn set_parallel(&mut self, threads: &'a dyn Parallel);

    /// Finds the field of the state at `time`, and all that follows from it. A step starts from there.
    fn evaluate(&mut self, time: f64) -> Result<(), Error>;

    /// How it can step on from that state.
    fn methods(&self) -> Methods;

    /// Tries a step, and gives its error in units of the tolerance. A split step tries the `substep` first,
    /// and replaces it by the next.
    fn attempt(&mut self, span: Span, is_implicit: bool, substep: &mut f64) -> Result<f64, Failure>;

    /// That attempt's error in one `cell`, in any unit. It says where a run has failed.
    fn local_error(&self, cell: usize) -> f64;

    /// The part of the mesh's safety margin that the attempt from `time` has used up.
    fn margin_used(&mut self, time: f64) -> f64;

    /// Makes the attempt the state, which has then reached `time` in this `step`.
    fn accept(&mut self, time: f64, step: f64);

    /// Plans the mesh for the state at `time`; or, without `coarsening`, for the last attempt. Gives its size,
    /// if it differs from the present one.
    fn plan_mesh(&mut self, adapter: &mut Adapter, coarsening: Coarsening, time: f64) -> Option<usize>;

    /// Moves the state to the planned mesh.
    fn remesh(&mut self, adapter: &mut Adapter);

    /// Where limits keep the cells of the evaluated state too wide: along the axis, and across it.
    fn shortfalls(&mut self) -> [Option<Shortfall>; 2];

    /// The cells across the axis that surely do not limit its next grid, if that adapts.
    fn radial_room(&self) -> Option<usize> {
        None
    }

    fn view(&self) -> View<'_>;

    fn common(&mut self) -> Common<'_, 'a>;

    /// Writes what its state has beyond [`Common`].
    fn save(&self, writer: &mut Writer);

    /// Reads that back, for a mesh of so many `cells`.
    fn restore(&mut self, reader: &mut Reader, cells: usize) -> Result<(), Error>;
}

/// The time integrators of a model.
#[derive(Clone, Copy)]
pub(crate) struct Methods {
    /// The longest explicit step that is stable, s.
    pub stable_step: f64,
    /// Whether the error of an explicit step grows as the cube of its size, and not as the square.
    pub is_cubic: bool,
    /// Whether there is an implicit method too. Its error is cubic.
    pub has_implicit: bool,
    /// The longest step of that which is stable, s.
    pub longest_implicit: f64,
    /// Its cost in explicit steps, if those have no substeps.
    pub implicit_cost: Option<f64>,
    pub scales: TimeScales,
}

/// The shortest physical time scales anywhere in the gap, s. One that is absent is infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeScales {
    /// Dielectric relaxation, ε₀/σ.
    pub relaxation: f64,
    /// Drift across a cell, Δx/|v|.
    pub drift: f64,
    /// Diffusion across a cell, Δx²/2D.
    pub diffusion: f64,
    /// 1/νᵢ.
    pub ionization: f64,
}

/// The state that was last evaluated, along the axis. The public API gives the units.
pub(crate) struct View<'m> {
    pub config: &'m Config<'m>,
    pub mesh: &'m Mesh<'m>,
    pub densities: &'m Densities<'m>,
    pub field: &'m Column<'m>,
    pub ionization: &'m Column<'m>,
    pub source: Option<&'m Column<'m>>,
    pub conduction: &'m Column<'m>,
    /// Across the gas.
    pub voltage: f64,
    /// What the moving charges induce in the driven electrode, in the units of the ledger.
    pub induced: f64,
    pub ledger: &'m Ledger,
    pub circuit: Option<&'m LumpedCircuit>,
    pub counters: &'m Counters,
    pub list: Option<ListView<'m>>,
}

/// What a reaction list adds to that.
pub(crate) struct ListView<'m> {
    pub densities: &'m Columns<'m>,
    pub events: &'m [f64],
    pub energy: &'m [f64],
}

/// The part of the state that every model has.
pub(crate) struct Common<'m, 'a> {
    pub mesh: &'m mut Mesh<'a>,
    pub densities: &'m mut Densities<'a>,
    pub ledger: &'m mut Ledger,
    pub circuit: Option<&'m mut LumpedCircuit>,
    pub counters: &'m mut Counters,
}
