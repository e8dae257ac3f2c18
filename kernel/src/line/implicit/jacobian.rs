//! The matrix I − γhJ of the implicit step, with an approximate Jacobian J that couples only
//! neighbouring cells.
//!
//! Drift is upwind, with the ratios of [`super::transport`]. The discs' response to a change of charge, which reaches
//! across the gap, is stood in for by a screened potential: −φ″ + φ/R² = δρ/ε₀ and δE = −φ′. That is
//! exact for short waves, where relaxation is stiffest, and within about a quarter for long ones.
//!
//! The drift speed responds to the field with no less than the mobility |v|/|E|: d|v|/d|E| is up to six times smaller
//! just above zero field, and would overshoot and ring there. But a cathode fall is balanced so finely that steps longer
//! than the ions' transit are stable only with the true slopes of drift, ionization, attachment and detachment. So the
//! bound is lower in those steps.
//!
//! Every term is a flux or a reaction, so the step conserves charge.

use super::transport::FaceValues;
use crate::arena::{Arena, Column};
use crate::config::Voltage;
use crate::constants::POISSON;
use crate::integrators::rosenbrock::GAMMA;
use crate::line::system::{Operators, System};
use crate::mesh::Densities;
use crate::model::CHARGES;
use crate::simd::{Lanes, With, dispatch, pointwise};

/// All rows are multiplied by the width of their cell.
pub(crate) struct Jacobian<'a> {
    /// What crosses face f in γh is `from_left[f] δn[f − 1] − from_right[f] δn[f]`, in a given field.
    pub from_left: [Column<'a>; 3],
    pub from_right: [Column<'a>; 3],
    /// What cell c gains in γh is `by_left_field[c] δE[c] − by_right_field[c] δE[c + 1]`.
    pub by_left_field: [Column<'a>; 3],
    pub by_right_field: [Column<'a>; 3],
    /// What crosses each wall in γh, for a unit of δE there. Emission is not in it.
    pub by_wall_field: [[f64; 2]; 3],
    /// Electrons for each positive ion absorbed.
    pub emission: f64,
    /// Of the five coefficients against |E|, at each face.
    pub slopes: [Column<'a>; 5],
    /// δE[f] = gradient[f] (φ[f − 1] − φ[f]), with φ = 0 beyond the walls.
    pub gradient: Column<'a>,
    /// The densities' block on the diagonal, by rows: the reactions, and what leaves the cell.
    pub local: [[Column<'a>; 3]; 3],
    pub widths: Column<'a>,
    /// 1/R², 1/m².
    pub screening: f64,
    /// Whether the ions' columns count.
    pub has_ions: bool,
}

/// Beside a dense plasma the field at an absorbing wall hovers about zero, and a stage can reverse it. A
/// species that is held back still responds, if this part of its last cell's charge would release it.
const WALL_REACH: f64 = 0.01;

/// Where ions cross a cell in a step, the drift speed responds to the field with at least this part of |v|/|E|.
const LEAST_SLOPE: f64 = 0.625;

/// Ions are slow if less than this part of them leaves a cell or reacts in a step.
const SLOW_IONS: f64 = 0.1;

impl<'a> Jacobian<'a> {
    pub fn new_in(arena: &mut Arena<'a>, capacity: usize) -> Self {
        Self {
            from_left: arena.columns(capacity),
            from_right: arena.columns(capacity),
            by_left_field: arena.columns(capacity),
            by_right_field: arena.columns(capacity),
            by_wall_field: [[0.0; 2]; 3],
            emission: 0.0,
            slopes: arena.columns(capacity),
            gradient: arena.column(capacity),
            local: core::array::from_fn(|_| arena.columns(capacity)),
            widths: arena.column(capacity),
            screening: 0.0,
            has_ions: true,
        }
    }

    /// Leaves out the ions' columns, if they change nothing faster than at this `rate`, in units of 1/γh.
    pub fn drop_slow_ions(&mut self, rate: f64) {
        self.has_ions = rate > GAMMA * SLOW_IONS;
        if !self.has_ions {
            // The charge that comes in by the wall must be that of the matrix.
            self.from_right[1..].iter_mut().for_each(|ions| ions[0] = 0.0);
        }
    }

    /// Completes the electrons' rows at the walls with what the positive ions' flux frees.
    pub fn add_emission(&mut self, cells: usize) {
        self.local[0][1][0] -= self.emission * self.from_right[1][0];
        self.local[0][1][cells - 1] -= self.emission * self.from_left[1][cells];
        self.by_left_field[0][0] -= self.emission * self.by_wall_field[1][0];
        self.by_right_field[0][cells - 1] -= self.emission * self.by_wall_field[1][1];
    }

    /// For the state that `system` is frozen at, with γh = `duration`, but without reactions: it leaves
    /// `local` and `by_right_field` open, and in `by_left_field` what crosses each face for a unit of δE
    /// there.
    #[inline]
    pub fn assemble_transport(
        &mut self,
        system: &mut System<'a>,
        transport: &[FaceValues; 3],
        state: &Densities,
        duration: f64,
    ) {
        let (backend, cells) = (system.mesh.backend, system.mesh.cells);
        self.screening =
            system.config.geometry.streamer_radius().map_or(0.0, |radius| 1.0 / (radius * radius));
        self.emission = system.frozen.emission.unwrap_or(0.0);
        self.widths.assign(&system.mesh.widths, cells);
        self.gradient.assign(&system.mesh.inverse_distances, cells + 1);
        self.gradient[0] = 2.0 * system.mesh.inverse_widths[0];
        if !matches!(system.config.voltage, Voltage::FixedField(_)) {
            self.gradient[cells] = 2.0 * system.mesh.inverse_widths[cells - 1];
        }
        dispatch!(backend, look_up_slopes(system, &mut self.slopes));
        let operators = &system.operators();
        self.linearise_fluxes(operators, transport, state, duration);
    }

    fn linearise_fluxes(
        &mut self,
        operators: &Operators,
        transport: &[FaceValues; 3],
        state: &Densities,
        duration: f64,
    ) {
        let (mesh, cells, field) = (operators.mesh, operators.mesh.cells, operators.drift[1].speeds);
        let least = if operators.drift[1].rate * duration > GAMMA { LEAST_SLOPE } else { 1.0 };
        let [mobility_slope, diffusion_slope, ..] = &self.slopes;
        for (species, density) in state.iter().enumerate() {
            let (drift, value) = (&operators.drift[species], &transport[species].values);
            let factors = [&mut *self.from_left[species], &mut self.from_right[species]];
            transport[species].linearise(drift, &operators.diffusion[species], duration, factors);
            let (by_field, left, inverse) =
                (&mut self.by_left_field[species], density.left(), &mesh.inverse_distances);
            match operators.mobilities.filter(|_| species == 0) {
                Some(mobility) => pointwise!(mesh.backend => cells + 1,
                    [value, left, density, field, mobility, mobility_slope, diffusion_slope, inverse, duration, least]
                    -> [by_field], {
                    let slope = mobility_slope.fma(field.magnitude(), mobility);
                    let spreading = diffusion_slope * sign(field) * inverse * (density - left);
                    by_field = -slope.fma(value, spreading).at_least(value * mobility * least) * duration;
                }),
                None => {
                    pointwise!(mesh.backend => cells + 1,
                        [value, mobility = drift.scale, duration] -> [by_field], {
                        by_field = value * mobility * duration;
                    })
                }
            }
            for (wall, speed) in [0, cells].into_iter().zip(drift.wall_speeds()) {
                if drift.is_absorbed && speed == 0.0 {
                    let cell = wall.min(cells - 1);
                    let reach =
                        (WALL_REACH * POISSON * density[cell] * mesh.widths[cell]).abs() + f64::MIN_POSITIVE;
                    let away = field[wall] / reach;
                    by_field[wall] /= 1.0 + away * away;
                }
            }
            self.by_wall_field[species] = [by_field[0], by_field[cells]];
        }
    }

    /// The elementary charges per m² that come in at x = 0 in γh, by a `change` of the densities
    /// that gives the first cell this `potential`, and by a change of the `applied` field there.
    pub fn inflow(&self, change: &Densities, potential: f64, applied: f64) -> f64 {
        let field = applied - self.gradient[0] * potential;
        let of = |species: usize| {
            self.by_wall_field[species][0] * field - self.from_right[species][0] * change[species][0]
        };
        CHARGES.iter().enumerate().map(|(species, charge)| charge * of(species)).sum::<f64>()
            + self.emission * of(1)
    }

    /// Adds γh ∂f/∂V · `change` to `values`.
    pub fn add_voltage_change(&self, system: &System, change: f64, values: &mut Densities) {
        let (mesh, left, right) = (&system.mesh, &system.applied.field, &system.applied.field[1..]);
        for ((value, by_left), by_right) in
            values.iter_mut().zip(&self.by_left_field).zip(&self.by_right_field)
        {
            pointwise!(mesh.backend => mesh.cells,
                [left, right, by_left, by_right, change, inverse = mesh.inverse_widths] -> [value], {
                value = by_left.fma(left * (inverse * change), value) - by_right * (right * (inverse * change));
            });
        }
    }
}

#[inline(always)]
fn look_up_slopes<V: Lanes>(_: With<V>, system: &System, slopes: &mut [Column; 5]) {
    let field = &system.frozen.field[..=system.mesh.cells];
    // Only values can be invalid, and the state was frozen.
    let _ = system.gas.look_up::<V::Quad, true>(field, slopes);
    slopes.iter_mut().for_each(|column| column.seal(field.len()));
}

#[inline(always)]
pub(crate) fn sign<V: Lanes>(value: V) -> V {
    V::select(value.less(V::zero()), V::splat(-1.0), V::splat(1.0))
}
