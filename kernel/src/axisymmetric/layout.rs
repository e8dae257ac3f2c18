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
}
