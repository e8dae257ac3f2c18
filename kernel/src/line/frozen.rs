//! The field of one state on a line, and every coefficient that is frozen with it.
//!
//! The explicit coupling holds them for a whole step, and the implicit one for a stage.

use crate::arena::{Arena, Column};
use crate::config::Config;
use crate::diffusion::Diffusion;
use crate::drift::Drift;
use crate::mesh::Mesh;

pub(crate) struct Frozen<'a> {
    /// At each face, V/m.
    pub field: Column<'a>,
    /// At each face, the electrons' velocity and their conductance D/Δx, both m/s. In each cell, the
    /// rates of ionization, attachment and detachment, 1/s.
    pub coefficients: [Column<'a>; 5],
    /// At each face, m⁻³.
    pub face_electrons: Column<'a>,
    /// The electrons' at each face, m²/(V s). Only the implicit coupling needs them.
    pub mobilities: Option<Column<'a>>,
    /// In each cell, the pairs that photoionization and radiation from outside make, 1/(m³ s).
    pub source: Option<Column<'a>>,
    pub extremes: Extremes,
    /// The secondary emission of the walls, if they absorb.
    pub emission: Option<f64>,
}

/// The largest values anywhere in the gap.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extremes {
    /// Σ μ n, 1/(V s m).
    pub conductivity: f64,
    /// Courant number per second of the electrons, and of a unit mobility.
    pub courant: [f64; 2],
    /// Half the spectral bound of the electrons' diffusion, and of a unit coefficient's.
    pub diffusion: [f64; 2],
    /// 1/s.
    pub ionization: f64,
}

impl<'a> Frozen<'a> {
    pub fn new_in(arena: &mut Arena<'a>, config: &Config) -> Self {
        let numerics = &config.numerics;
        let capacity = config.capacity();
        let (field, coefficients) = (arena.column(capacity), arena.columns(capacity));
        Self {
            field,
            coefficients,
            face_electrons: arena.column(capacity),
            mobilities: numerics.may_be_implicit().then(|| arena.column(capacity)),
            source: config.has_source().then(|| arena.column(capacity)),
            extremes: Extremes::default(),
            emission: config.secondary_emission(),
        }
    }

    /// Of ions with this `mobility`, which has the sign of their charge, and this `diffusion` coefficient.
    #[inline]
    pub fn ion_operators<'o>(
        &'o self,
        mesh: &'o Mesh<'a>,
        mobility: f64,
        diffusion: f64,
    ) -> (Drift<'o, 'a>, Diffusion<'o, 'a>) {
        let (rate, radius) =
            (mobility.abs() * self.extremes.courant[1], 2.0 * diffusion * self.extremes.diffusion[1]);
        (
            Drift { mesh, speeds: &self.field, scale: mobility, rate, is_absorbed: self.emission.is_some() },
            Diffusion { mesh, conductances: &mesh.inverse_distances, scale: diffusion, radius },
        )
    }
}
