//! What each [`Array`](super::array::Array) has in a row: the index of each part, and of each reduction over
//! the lanes. The densities are parts 0 to 2 of theirs, in the usual order.

/// The parts of the space charge's potential: φ, t = ∂ₓ(A ∂ₓφ), and ρ √B ∂ᵨφ at the faces across. Zeros
/// follow the last, for the outer wall.
pub(super) mod potential {
    pub const VALUE: usize = 0;
    pub const SECOND_DERIVATIVE: usize = 1;
    pub const RADIAL_FLUX: usize = 2;
    pub const PARTS: usize = 3;
}

/// The parts of what holds at each cell's centre, and the reductions of a row.
pub(super) mod local {
    pub const MOBILITY: usize = 0;
    pub const DIFFUSION: usize = 1;
    pub const IONIZATION: usize = 2;
    pub const ATTACHMENT: usize = 3;
    pub const DETACHMENT: usize = 4;
    /// E along r and along z.
    pub const RADIAL_FIELD: usize = 5;
    pub const AXIAL_FIELD: usize = 6;
    pub const PARTS: usize = 7;

    /// The largest of: the inverse of the stable step; the electrons' Courant number and the spectral
    /// bound of their diffusion, per second; Σ μ n; ν_i; |E|; and |E_r|.
    pub const STIFFNESS: usize = 0;
    pub const COURANT: usize = 1;
    pub const DIFFUSION_BOUND: usize = 2;
    pub const CONDUCTIVITY: usize = 3;
    pub const LARGEST_IONIZATION: usize = 4;
    pub const LARGEST_FIELD: usize = 5;
    pub const LARGEST_RADIAL_FIELD: usize = 6;
    /// A field at which the gas is invalid, or else −1.
    pub const INVALID: usize = 7;
    /// The largest of: the inverse of the stable step for the transport of ions and neutral species; and the
    /// ions' Σ μ n.
    pub const HEAVY_STIFFNESS: usize = 8;
    pub const ION_CONDUCTIVITY: usize = 9;
}

/// The reductions of a row of a stage.
pub(super) mod sums {
    /// The current that its charges induce, and the power of the space charge's field on them, over 2π e.
    pub const CURRENT: usize = 0;
    pub const POWER: usize = 1;
    /// In the last stage, each an error with its scale after it: of the electrons, of the ions, and of the
    /// leading edge.
    pub const ERRORS: [usize; 3] = [2, 4, 6];
    /// And of each species, its largest undershoot with its peak after it.
    pub const UNDERSHOOTS: [usize; 3] = [8, 10, 12];
    /// In the first row, the charge that comes in through the plane, over 2π e.
    pub const ENTERING: usize = 14;
}

/// The parts of what an implicit step keeps of its start. The first seven are given for the face below each cell,
/// from `AXIAL` on, and for the face towards the axis, from `RADIAL` on. Fluxes are those of the time γh.
pub(super) mod faces {
    pub const AXIAL: usize = 0;
    pub const RADIAL: usize = 7;
    /// The density that drifts through a face: its weights on the value of order five, and on the cell upwind.
    pub const CURRENT: usize = 0;
    pub const LAGGED: usize = 1;
    /// The flux of electrons for each electron before the face, and the flux back for each after it.
    pub const FORWARD: usize = 2;
    pub const BACKWARD: usize = 3;
    /// The flux of electrons for a unit rise of ε₀φ/e. That of an ion is the second times its μ n on both sides.
    pub const ELECTRONS: usize = 4;
    pub const IONS: usize = 5;
    /// The flux of charge against that rise.
    pub const CONDUCTANCE: usize = 6;
    /// In each cell: |E|, the potential of the space charge between grounded electrodes, and that of one volt.
    pub const FIELD: usize = 14;
    pub const POTENTIAL: usize = 15;
    pub const WEIGHTING: usize = 16;
    /// The diffusion coefficient of a stage: its weight on that of the stage's own field, and the rest of it.
    pub const DIFFUSION: [usize; 2] = [17, 18];
    pub const PARTS: usize = 19;
}

/// The reductions of a row of the solution of an implicit step, or of a reaction list. Charges are elementary ones.
/// The [`sums::ERRORS`] follow the second.
pub(super) mod totals {
    /// The change of the charge, times one less the potential of one volt; and times the potential of the space charge.
    pub const INDUCED: usize = 0;
    pub const STORED: usize = 1;
    /// In the first row, the charge that came in through the plane.
    pub const ENTERED: usize = 8;
    /// One if an undershoot could not be repaired.
    pub const FAILED: usize = 9;
    /// With a list, from here on: for each species the squares of its density, of its error and of its change. The
    /// events of each reaction follow.
    pub const SPECIES: usize = 16;

    pub const fn events(species: usize) -> usize {
        SPECIES + 3 * species
    }
}
