//! The axisymmetric model: three species or a reaction list in (r, z), in the field of Poisson's equation.
//!
//! The grid is a tensor product. Radial nodes fill the vector lanes, and the leaves of the mesh adapt
//! along the axis, a whole row at a time. The nodes move for all rows at once.
//!
//! | file | job |
//! | --- | --- |
//! | `coordinates`, `spacing`, `radial`, `axial` | the metric, and the stencils in each direction |
//! | `array`, `layout`, `threads` | arrays by rows, what they hold, and their sharing among threads |
//! | `modes`, `elliptic` | the direct solve of Poisson's and Helmholtz's equations |
//! | `immersed`, `capacitance`, `tip` | a rod: the cells within it, its potential, and the cells that it needs |
//! | `field`, `coefficients`, `ambipolar` | the potential and the photoionization of a state, and the gas in its field |
//! | `transport`, `stage`, `step` | its fluxes, its rates, and an explicit step of them |
//! | `implicit`, `increments`, `methods` | an implicit step and its unknowns, and the limits and costs of both kinds |
//! | `physics`, `list` | the species, and those of a reaction list |
//! | `remesh`, `regrid`, `transfer` | the rows and the lanes that a state needs, and its transfer to them |
//! | `integrals`, `section`, `stored` | sums over the cells, the caller's view of a state, and its bytes |

mod ambipolar;
mod array;
mod axial;
mod capacitance;
mod coefficients;
mod coordinates;
mod elliptic;
mod field;
mod immersed;
mod implicit;
mod increments;
mod integrals;
mod layout;
mod list;
mod methods;
mod modes;
mod physics;
mod radial;
mod regrid;
mod remesh;
mod section;
mod spacing;
mod stage;
mod step;
mod stored;
#[cfg(test)]
mod tests;
mod threads;
mod tip;
mod transfer;
mod transport;

pub use self::section::{FieldPeak, Section};

use self::array::Array;
use self::axial::AxialStencils;
use self::capacitance::Capacitance;
use self::coordinates::Coordinates;
use self::elliptic::Elliptic;
use self::field::Flux;
use self::immersed::Immersed;
use self::implicit::Implicit;
use self::integrals::total;
use self::layout::{local, potential, sums};
use self::list::{List, Workspace};
use self::physics::Physics;
use self::radial::{RadialGrid, on_axis};
use self::regrid::Lanewise;
use self::step::Terminal;
use self::threads::ThreadGroup;
use self::transfer::Across;
use crate::arena::{Arena, Column};
use crate::circuit::LumpedCircuit;
use crate::config::{Config, Extent, Geometry, Numerics, Renewal};
use crate::constants::TOWNSEND;
use crate::error::Error;
use crate::features;
use crate::field::{Parallel, helmholtz_terms};
use crate::gas::{Gas, GasProperties};
use crate::integrators::estimate::trace_weights;
use crate::integrators::{Failure, Span};
use crate::mesh::{Adapter, Coarsening, Densities, Mesh};
use crate::model::{Common, Counters, Ledger, Methods, Model, Shortfall, View};
use crate::reaction::NEGLIGIBLE;
use crate::serial::{Reader, Writer};
use crate::simd::dispatch;

/// The rows have a margin of their own, and no step crosses more than a cell or two. With this part of the
/// margin for each step, they are adapted every third; or every second, among implicit steps and the double ones of a list.
const MARGIN_PER_STEP: [f64; 2] = [0.07, 0.1];
/// The voltage over a field with this E/N, V m², is about a streamer's radius. One from a tip
/// carries all of the voltage, and one from a seed between plates little of it.
const WIDENING_FROM_TIP: f64 = 300.0 * TOWNSEND;
const WIDENING_BETWEEN_PLATES: f64 = 2000.0 * TOWNSEND;

/// A rod's own field needs a core of about so many times the radius of its tip.
const CORE_IN_TIPS: f64 = 2.0;

struct Grid<'a> {
    coordinates: Coordinates,
    radial: RadialGrid<'a>,
    axial: AxialStencils<'a>,
    mesh: Mesh<'a>,
    immersed: Immersed<'a>,
    /// Of the mesh that the rest is for; none after a change of the lanes.
    revision: Option<u64>,
}

/// What follows from the state of one stage.
struct Fields<'a> {
    poisson: Elliptic<'a, 1>,
    potential: Array<'a>,
    local: Array<'a>,
    /// And the pairs that it makes, 1/(m³ s).
    photoionization: Option<(Elliptic<'a, 3>, Array<'a>)>,
    helmholtz_terms: [(f64, f64); 3],
    /// And what it adds to the potential of one volt.
    rod: Option<(Capacitance<'a>, Array<'a>)>,
}

/// The values of the state on the axis, as a [`View`] shows them.
struct Axis<'a> {
    densities: Densities<'a>,
    field: Column<'a>,
    ionization: Column<'a>,
    source: Column<'a>,
    zeros: Column<'a>,
}

pub(crate) struct HalfPlane<'a> {
    grid: Grid<'a>,
    physics: Physics<'a>,
    fields: Fields<'a>,
    /// The densities of the three species, m⁻³. Between steps `trial` holds their rates.
    state: Array<'a>,
    middle: Array<'a>,
    trial: Array<'a>,
    /// With one, those three are its sums.
    list: Option<List<'a>>,
    implicit: Option<Implicit<'a>>,
    circuit: Option<LumpedCircuit>,
    axis: Axis<'a>,
    pool: ThreadGroup<'a>,
    /// The detail of each row and the need of each lane, and the lanes and the core that are planned.
    details: &'a mut [f64],
    lanewise: Lanewise<'a>,
    planned: Option<(usize, f64)>,
    across: Across<'a>,
    /// For the eigenvectors of a new grid, and the stencils that lead to it.
    spare: &'a mut [f64],
    /// Of the state, s and V.
    time: f64,
    voltage: f64,
    /// That of the state, and what the last attempt passed.
    present: Terminal,
    passed: Terminal,
    was_implicit: bool,
    ledger: Ledger,
    counters: Counters,
}

impl<'a> Grid<'a> {
    fn new_in(arena: &mut Arena<'a>, geometry: &Geometry, numerics: &Numerics) -> Self {
        let capacity = Extent::new(geometry, numerics).capacity(numerics);
        Self {
            coordinates: Coordinates::new(geometry),
            radial: RadialGrid::new_in(arena, numerics.radial_capacity()),
            axial: AxialStencils::new_in(arena, capacity),
            mesh: Mesh::new_in(arena, geometry, numerics),
            immersed: Immersed::new_in(arena, geometry, capacity),
            revision: None,
        }
    }

    /// Brings only the volumes of the cells up to the mesh and the lanes. A rod's coordinates are cylindrical.
    fn follow_surface(&mut self) {
        self.axial.axial_metrics[..self.mesh.cells].fill(1.0);
        self.immersed.follow(&self.mesh, &self.radial);
    }

    /// Brings the rest up to the mesh and the lanes. Returns whether those had changed.
    fn follow(&mut self) -> bool {
        let has_changed = self.revision.replace(self.mesh.revision) != Some(self.mesh.revision);
        if has_changed {
            self.axial.follow(&self.mesh, &self.coordinates);
            self.immersed.follow(&self.mesh, &self.radial);
        }
        has_changed
    }
}

impl<'a> HalfPlane<'a> {
    pub fn new_in(arena: &mut Arena<'a>, config: &Config<'a>, gas: &'a dyn Gas) -> Self {
        let (capacity, lanes) = (config.capacity(), config.numerics.radial_capacity());
        let [state, middle, trial, potential, local] = [3, 3, 3, potential::PARTS, local::PARTS]
            .map(|parts| Array::new_in(arena, capacity, lanes, parts));
        let is_cylindrical = config.geometry.focus_depth().is_none();
        let photoionization = config.photoionization.map(|_| {
            (
                Elliptic::new_in(arena, capacity, lanes, is_cylindrical),
                Array::new_in(arena, capacity, lanes, 1),
            )
        });
        let [field, ionization, source, zeros] = arena.columns(capacity);
        let chemistry = config.chemistry.filter(|_| features::CHEMISTRY);
        let list = chemistry.and_then(|chemistry| List::new_in(arena, &chemistry, capacity, lanes));
        let workspace = chemistry
            .map_or(0, |chemistry| Arena::measure(|arena| Workspace::new_in(arena, &chemistry, lanes)));
        Self {
            grid: Grid::new_in(arena, &config.geometry, &config.numerics),
            physics: Physics::new_in(arena, config, gas),
            fields: Fields {
                poisson: Elliptic::new_in(arena, capacity, lanes, true),
                potential,
                local,
                photoionization,
                helmholtz_terms: Default::default(),
                rod: config.geometry.immersed_rod().and_then(|_| {
                    Some((
                        Capacitance::new_in(arena, capacity, lanes)?,
                        Array::new_in(arena, capacity, lanes, 1),
                    ))
                }),
            },
            state,
            middle,
            trial,
            implicit: config
                .numerics
                .may_be_implicit()
                .then(|| Implicit::new_in(arena, config, list.as_ref())),
            list,
            circuit: LumpedCircuit::new(config),
            axis: Axis { densities: arena.columns(capacity), field, ionization, source, zeros },
            pool: ThreadGroup::new_in(arena, lanes, workspace),
            details: arena.take(capacity),
            lanewise: Lanewise::new_in(arena, lanes),
            planned: None,
            across: Across::new_in(
                arena,
                lanes,
                chemistry.map_or(3, |chemistry| chemistry.constituents.len() + 1),
            ),
            spare: arena.take(lanes * lanes),
            time: 0.0,
            voltage: 0.0,
            present: Terminal::default(),
            passed: Terminal::default(),
            was_implicit: false,
            ledger: Ledger::default(),
            counters: Counters::default(),
        }
    }

    fn first_core(&self) -> f64 {
        core_radius(&self.physics.config, &self.physics.gas.properties)
    }

    /// Takes a grid of this `shape`: its lanes, and its core in m. All arrays but the state are then laid out
    /// for it, and empty.
    fn set_lanes(&mut self, shape: (usize, f64)) {
        self.grid.radial.prepare(&self.grid.coordinates, shape);
        self.grid.revision = None;
        let (grid @ Grid { radial, .. }, fields) = (&self.grid, &mut self.fields);
        let weighting = fields.rod.as_mut().map(|(capacitance, weighting)| {
            capacitance.reset(radial.lanes);
            weighting
        });
        fields.poisson.prepare(grid, [(0.0, 1.0)], None, self.spare);
        let source = fields.photoionization.as_mut().map(|(helmholtz, source)| {
            helmholtz.prepare(
                grid,
                fields.helmholtz_terms,
                fields.poisson.modes().map(|modes| modes.0),
                self.spare,
            );
            source
        });
        let arrays = [&mut self.middle, &mut self.trial, &mut fields.potential, &mut fields.local];
        arrays.into_iter().chain(source).chain(weighting).for_each(|array| array.reset(radial.lanes));
        if let Some(list) = &mut self.list {
            list.trial.lay_out(radial.lanes);
            list.halfway.iter_mut().for_each(|array| array.reset(radial.lanes));
        }
    }

    /// Lays the state out for those lanes too.
    fn empty_state(&mut self) {
        self.state.reset(self.grid.radial.lanes);
        self.list.iter_mut().for_each(|list| list.state.lay_out(self.grid.radial.lanes));
    }

    /// Replaces a part of the gas by fresh gas after a `step`, if there is a flow.
    fn renew(&mut self, step: f64) {
        let Self { grid, physics, state, list, pool, .. } = self;
        let Some(renewal) = Renewal::of(&physics.config) else { return };
        let (array, species) =
            (list.as_mut().map_or(&mut *state, |list| &mut list.state), physics.species().len());
        for index in 0..species + usize::from(physics.rates.is_some()) {
            let kind = (index < species).then_some(index);
            (0..grid.mesh.cells).for_each(|row| renewal.replace(kind, step, array.part_mut(row, index)));
        }
        grid.immersed.extend(&grid.mesh, array, species);
        list.iter().for_each(|list| list.kinetics.sum_up(&mut pool.available(), grid, &list.state, state));
    }

    /// In the driven electrode, before the ledger has judged it, A.
    fn induced_current(&self) -> f64 {
        self.present.current + self.list.as_ref().map_or(0.0, |list| list.ion_currents[0])
    }

    fn extrapolate_to_axis(&mut self) {
        let (grid, fields, axis, rows) = (&self.grid, &self.fields, &mut self.axis, self.grid.mesh.cells);
        let positive = |values: &[f64]| on_axis(values[0], values[1]).max(0.0);
        for face in 0..=grid.mesh.in_gap {
            let flux = Flux::new(grid, &fields.potential, self.voltage, face);
            axis.field[face] =
                -on_axis(flux.at(0), flux.at(1)) / grid.coordinates.axial_metric(grid.mesh.faces[face]);
        }
        axis.field.seal(grid.mesh.in_gap + 1);
        for row in 0..rows {
            (0..3).for_each(|species| axis.densities[species][row] = positive(self.state.part(row, species)));
            axis.ionization[row] = positive(fields.local.part(row, local::IONIZATION));
            let pairs =
                fields.photoionization.as_ref().map_or(0.0, |(_, pairs)| positive(pairs.part(row, 0)));
            axis.source[row] = pairs + self.physics.config.uniform_source();
        }
        self.list.iter_mut().for_each(|list| list.extrapolate_to_axis(rows));
    }
}

impl<'a> Model<'a> for HalfPlane<'a> {
    fn prepare(&mut self) -> Result<(), Error> {
        self.physics.prepare()?;
        let Physics { config, gas, .. } = &self.physics;
        if let Some(settings) = &config.photoionization {
            self.fields.helmholtz_terms = helmholtz_terms(settings, &gas.properties)?;
        }
        self.set_lanes((self.physics.config.numerics.radial_cells, self.first_core()));
        self.empty_state();
        Ok(())
    }

    /// On a line of constant ρ, a seed's sphere is a Gaussian in x.
    fn start(&mut self) -> Result<(), Error> {
        let (Grid { coordinates, radial, mesh, .. }, initial) = (&self.grid, &self.physics.config.initial);
        for (row, lane) in (0..mesh.cells).flat_map(|row| (0..radial.lanes).map(move |lane| (row, lane))) {
            let (rho, scale_factor) = (radial.nodes[lane], radial.scale_factors[lane]);
            let averages = initial.sum_seeds(|mut seed| {
                let nearest = seed.nearest(mesh.centre(row) / scale_factor);
                let exponent = rho * rho * coordinates.axial_metric(nearest) / (seed.width * seed.width);
                (seed.center, seed.length) = (seed.center * scale_factor, seed.length * scale_factor);
                seed.average(mesh.faces[row], mesh.faces[row + 1]) * libm::exp((-exponent).min(500.0))
            });
            for (species, average) in averages.into_iter().enumerate() {
                self.state.part_mut(row, species)[lane] = if average < NEGLIGIBLE { 0.0 } else { average };
            }
        }
        self.list.iter_mut().for_each(|list| list.start(mesh.cells, &self.state));
        self.grid.revision = None;
        self.evaluate(0.0)
    }

    fn set_parallel(&mut self, threads: &'a dyn Parallel) {
        self.pool.parallel = Some(threads);
    }

    fn evaluate(&mut self, time: f64) -> Result<(), Error> {
        self.counters.field_evaluations += 1;
        self.circuit.iter_mut().for_each(|circuit| circuit.present = circuit.accepted);
        let source = self.physics.config.voltage.at(time);
        (self.time, self.voltage) = (time, self.circuit.map_or(source, |circuit| circuit.voltage(source)));
        let outcome = self.find_rates();
        let totals =
            || [0, 1, 2].map(|sum| dispatch!(self.grid.mesh.backend, total(&self.grid, &self.state, sum)));
        let is_driven = source.abs().max(self.voltage.abs()) >= self.physics.threshold;
        self.physics.is_driven = is_driven;
        self.physics.electron_weight = if is_driven { 1.0 } else { trace_weights(totals())[0] };
        self.extrapolate_to_axis();
        outcome.map_err(|row| Error::InvalidCoefficient {
            time,
            position: self.grid.mesh.centre(row),
            field: self.fields.local.reduction(row, local::INVALID),
        })
    }

    fn methods(&self) -> Methods {
        self.limits()
    }

    fn attempt(&mut self, span: Span, is_implicit: bool, _: &mut f64) -> Result<f64, Failure> {
        self.was_implicit = is_implicit;
        let error = match self.implicit.take_if(|_| features::IMPLICIT && is_implicit) {
            Some(mut implicit) => {
                let error = implicit.attempt(self, span);
                self.implicit = Some(implicit);
                error
            }
            None => {
                self.counters.field_evaluations += if self.list.is_some() { 7 } else { 3 };
                self.runge_kutta(span)
            }
        };
        Ok(error? / self.physics.config.numerics.time_tolerance)
    }

    fn local_error(&self, row: usize) -> f64 {
        self.trial.reduction(row, sums::ERRORS[0])
    }

    fn margin_used(&mut self, _: f64) -> f64 {
        MARGIN_PER_STEP[usize::from(self.was_implicit || self.list.is_some())]
    }

    fn accept(&mut self, _: f64, step: f64) {
        core::mem::swap(&mut self.state, &mut self.trial);
        self.circuit.iter_mut().for_each(|circuit| circuit.accepted = circuit.present);
        self.list.iter_mut().for_each(|list| list.accept(self.grid.mesh.cells, self.physics.is_driven));
        self.ledger.add(step, self.passed.current, self.passed.power);
        if !self.was_implicit {
            // The current of a state is sound after a step shorter than the relaxation time.
            self.ledger.trend = f64::INFINITY;
        } else if let Some(list) = &mut self.list {
            // The step does not tell the ions' share. The mean current stands in for the whole.
            list.ion_currents[0] = self.ledger.mean - self.present.current;
        }
        self.renew(step);
    }

    fn plan_mesh(&mut self, adapter: &mut Adapter, coarsening: Coarsening, _: f64) -> Option<usize> {
        self.find_row_details(1.0);
        self.planned = self.plan_lanes(coarsening);
        let mesh = &self.grid.mesh;
        adapter.plan(mesh, self.row_details().flags(mesh), coarsening).or(self.planned.map(|_| mesh.cells))
    }

    fn remesh(&mut self, adapter: &mut Adapter) {
        self.transfer(adapter);
    }

    fn shortfalls(&mut self) -> [Option<Shortfall>; 2] {
        self.find_row_details(tip::ALARMING);
        let rate = |row| self.fields.local.reduction(row, local::LARGEST_IONIZATION);
        [Shortfall::along(&self.grid.mesh, self.row_details(), rate), self.radial_shortfall()]
    }

    fn radial_room(&self) -> Option<usize> {
        self.physics.config.numerics.max_radial_cells.map(|_| self.most_lanes())
    }

    fn view(&self) -> View<'_> {
        let (config, Axis { densities, field, ionization, source, zeros }) =
            (&self.physics.config, &self.axis);
        View {
            config,
            mesh: &self.grid.mesh,
            densities,
            field,
            ionization,
            source: config.has_source().then_some(source),
            conduction: zeros,
            voltage: self.voltage,
            induced: self.induced_current(),
            ledger: &self.ledger,
            circuit: self.circuit.as_ref(),
            counters: &self.counters,
            list: self.list.as_ref().map(List::view),
        }
    }

    fn common(&mut self) -> Common<'_, 'a> {
        let Self { grid, axis, ledger, circuit, counters, .. } = self;
        Common {
            mesh: &mut grid.mesh,
            densities: &mut axis.densities,
            ledger,
            circuit: circuit.as_mut(),
            counters,
        }
    }

    fn save(&self, writer: &mut Writer) {
        self.write(writer);
    }

    fn restore(&mut self, reader: &mut Reader, rows: usize) -> Result<(), Error> {
        self.read(reader, rows)
    }
}

/// That of the settings, or else about the radius that a streamer would have in this `gas`, m.
fn core_radius(config: &Config, gas: &GasProperties) -> f64 {
    let (gap, widened) =
        (config.geometry.gap(), |field: f64| config.voltage.peak() / (field * gas.density()));
    let seed = config.initial.seeds.iter().map(|seed| seed.width).reduce(f64::min).unwrap_or(0.0);
    config.numerics.core_radius.unwrap_or_else(|| match config.geometry.tip_radius() {
        Some(tip_radius) if config.geometry.rod().is_some() => CORE_IN_TIPS * tip_radius,
        Some(tip_radius) => widened(WIDENING_FROM_TIP).max(libm::sqrt(gap * tip_radius)).min(0.5 * gap),
        None => widened(WIDENING_BETWEEN_PLATES).max(seed).clamp(1e-3 * gap, 0.5 * gap),
    })
}
