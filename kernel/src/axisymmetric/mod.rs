//! The axisymmetric model: the three species in (r, z), in the field of Poisson's equation.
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
//! | `field`, `coefficients` | the potential and the photoionization of a state, and the gas in its field |
//! | `transport`, `stage`, `step` | its fluxes, its rates, and a step of them |
//! | `remesh`, `regrid`, `section` | the rows and the lanes that a state needs, and the caller's view of it |

mod array;
mod axial;
mod capacitance;
mod coefficients;
mod coordinates;
mod elliptic;
mod field;
mod immersed;
mod layout;
mod modes;
mod radial;
mod regrid;
mod remesh;
mod section;
mod spacing;
mod stage;
mod step;
#[cfg(test)]
mod tests;
mod threads;
mod tip;
mod transport;

pub use self::section::{FieldPeak, Section};

use self::array::Array;
use self::axial::AxialStencils;
use self::capacitance::Capacitance;
use self::coordinates::Coordinates;
use self::elliptic::Elliptic;
use self::field::Flux;
use self::immersed::Immersed;
use self::layout::{local, potential, sums};
use self::radial::{RadialGrid, on_axis};
use self::regrid::Lanewise;
use self::step::Terminal;
use self::threads::ThreadGroup;
use crate::arena::{Arena, Column};
use crate::config::{Config, Extent, Geometry, Numerics, RADIAL_MULTIPLE};
use crate::constants::{ELEMENTARY_CHARGE, TOWNSEND, VACUUM_PERMITTIVITY};
use crate::error::Error;
use crate::field::{Parallel, helmholtz_terms};
use crate::gas::{Gas, GasProperties, GasTable};
use crate::integrators::{Failure, Span};
use crate::mesh::{Adapter, Coarsening, Densities, Mesh};
use crate::model::{Common, Counters, Ledger, Methods, Model, Shortfall, TimeScales, View};
use crate::reaction::NEGLIGIBLE;
use crate::serial::{DENSITIES, Reader, Writer, check};

/// The rows have a margin of their own, and no step crosses more than a cell or two. With this part of the
/// margin for each step, they are adapted every fourth.
const MARGIN_PER_STEP: f64 = 0.05;
/// The part of the longest stable step that is taken.
const STABILITY_MARGIN: f64 = 0.95;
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

struct Physics<'a> {
    config: Config<'a>,
    gas: GasTable<'a>,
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
    axis: Axis<'a>,
    pool: ThreadGroup<'a>,
    /// The detail of each row and the need of each lane, and the lanes and the core that are planned.
    details: &'a mut [f64],
    lanewise: Lanewise<'a>,
    planned: Option<(usize, f64)>,
    /// For the eigenvectors of a new grid, and the stencils that lead to it.
    spare: &'a mut [f64],
    /// Of the state, s and V.
    time: f64,
    voltage: f64,
    /// That of the state, and what the last attempt passed.
    present: Terminal,
    passed: Terminal,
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
        Self {
            grid: Grid::new_in(arena, &config.geometry, &config.numerics),
            physics: Physics {
                config: *config,
                gas: GasTable::new_in(arena, gas, config.numerics.tabulate_gas),
            },
            fields: Fields {
                poisson: Elliptic::new_in(arena, capacity, lanes, true),
                potential,
                local,
                photoionization,
                helmholtz_terms: Default::default(),
                rod: config.geometry.immersed_rod().map(|_| {
                    (Capacitance::new_in(arena, capacity, lanes), Array::new_in(arena, capacity, lanes, 1))
                }),
            },
            state,
            middle,
            trial,
            axis: Axis { densities: arena.columns(capacity), field, ionization, source, zeros },
            pool: ThreadGroup::new_in(arena, lanes),
            details: arena.take(capacity),
            lanewise: Lanewise::new_in(arena, lanes),
            planned: None,
            spare: arena.take(lanes * lanes),
            time: 0.0,
            voltage: 0.0,
            present: Terminal::default(),
            passed: Terminal::default(),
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
            axis.source[row] = pairs + self.physics.config.background_ionization;
        }
    }
}

impl<'a> Model<'a> for HalfPlane<'a> {
    fn prepare(&mut self) -> Result<(), Error> {
        let Physics { config, gas } = &mut self.physics;
        gas.prepare()?;
        if let Some(settings) = &config.photoionization {
            self.fields.helmholtz_terms = helmholtz_terms(settings, &gas.properties)?;
        }
        self.set_lanes((self.physics.config.numerics.radial_cells, self.first_core()));
        self.state.reset(self.grid.radial.lanes);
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
        self.grid.revision = None;
        self.evaluate(0.0)
    }

    fn set_parallel(&mut self, threads: &'a dyn Parallel) {
        self.pool.parallel = Some(threads);
    }

    fn evaluate(&mut self, time: f64) -> Result<(), Error> {
        self.counters.field_evaluations += 1;
        (self.time, self.voltage) = (time, self.physics.config.voltage.at(time));
        let outcome = self.find_rates(time);
        self.extrapolate_to_axis();
        outcome.map_err(|row| Error::InvalidCoefficient {
            time,
            position: self.grid.mesh.centre(row),
            field: self.fields.local.reduction(row, local::INVALID),
        })
    }

    fn methods(&self) -> Methods {
        let largest = |reduction| self.fields.local.largest(self.grid.mesh.cells, reduction);
        let scales = TimeScales {
            relaxation: VACUUM_PERMITTIVITY / (ELEMENTARY_CHARGE * largest(local::CONDUCTIVITY)),
            drift: 1.0 / largest(local::COURANT),
            diffusion: 2.0 / largest(local::DIFFUSION_BOUND),
            ionization: 1.0 / largest(local::LARGEST_IONIZATION),
        };
        Methods {
            stable_step: STABILITY_MARGIN / largest(local::STIFFNESS),
            is_cubic: true,
            has_implicit: false,
            scales,
        }
    }

    fn attempt(&mut self, span: Span, _: bool, _: &mut f64) -> Result<f64, Failure> {
        self.counters.field_evaluations += 2;
        Ok(self.runge_kutta(span)? / self.physics.config.numerics.time_tolerance)
    }

    fn local_error(&self, row: usize) -> f64 {
        self.trial.reduction(row, sums::ERRORS[0])
    }

    fn margin_used(&mut self, _: f64) -> f64 {
        MARGIN_PER_STEP
    }

    fn accept(&mut self, _: f64, _: f64) {
        core::mem::swap(&mut self.state, &mut self.trial);
        self.ledger.charge += self.passed.current;
        self.ledger.energy += self.passed.power;
    }

    fn plan_mesh(&mut self, adapter: &mut Adapter, coarsening: Coarsening, _: f64) -> Option<usize> {
        self.find_row_details(1.0);
        self.planned = self.plan_lanes(coarsening);
        let mesh = &self.grid.mesh;
        adapter.plan(mesh, self.row_details().flags(mesh), coarsening).or(self.planned.map(|_| mesh.cells))
    }

    fn remesh(&mut self, adapter: &mut Adapter) {
        self.planned.take().into_iter().for_each(|shape| self.transfer_lanes(shape));
        self.transfer_rows(adapter);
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
            induced: self.present.current,
            ledger: &self.ledger,
            circuit: None,
            counters: &self.counters,
            list: None,
        }
    }

    fn common(&mut self) -> Common<'_, 'a> {
        let Self { grid, axis, ledger, counters, .. } = self;
        Common { mesh: &mut grid.mesh, densities: &mut axis.densities, ledger, circuit: None, counters }
    }

    /// The lanes and the core of a grid that adapts, or else the ρ of the first node, which stands for the
    /// grid. The densities follow, row by row.
    fn save(&self, writer: &mut Writer) {
        let radial = &self.grid.radial;
        match self.physics.config.numerics.max_radial_cells {
            Some(_) => writer.words(&[radial.lanes as u64, radial.spacing.core.to_bits()]),
            None => writer.numbers(&radial.nodes[..1]),
        }
        (0..3 * self.grid.mesh.cells).for_each(|index| writer.numbers(self.state.part(index / 3, index % 3)));
    }

    fn restore(&mut self, reader: &mut Reader, rows: usize) -> Result<(), Error> {
        let (numerics, radial) = (&self.physics.config.numerics, &self.grid.radial);
        let shape = if let Some(most) = numerics.max_radial_cells {
            let ([lanes], [core]) = (reader.words()?, reader.numbers()?);
            let is_valid = lanes >= numerics.radial_cells as u64
                && lanes.is_multiple_of(RADIAL_MULTIPLE as u64)
                && (1e-9..=1e3).contains(&(core / self.grid.mesh.gap));
            check(is_valid, "it has another radial grid")?;
            check(lanes <= most as u64, "it has more cells across the axis than numerics.max_radial_cells")?;
            (lanes as usize, core)
        } else {
            let [node] = reader.numbers()?;
            check((node / radial.nodes[0] - 1.0).abs() < 1e-9, "it has another radial grid")?;
            (radial.lanes, radial.spacing.core)
        };
        if reader.is_dry_run {
            return (0..3 * rows).try_for_each(|_| reader.fill(&mut self.spare[..shape.0], DENSITIES));
        }
        if shape != (radial.lanes, radial.spacing.core) {
            self.set_lanes(shape);
            self.state.reset(shape.0);
        }
        (0..3 * rows).try_for_each(|index| reader.fill(self.state.part_mut(index / 3, index % 3), DENSITIES))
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
