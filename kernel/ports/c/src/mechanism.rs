//! The species and the reactions of a list, as C sees them.

/// The most particles on the left of a reaction, the constant gas aside.
pub const STREAMER_MAX_REACTANTS: usize = 4;
/// The most on the right.
pub const STREAMER_MAX_PRODUCTS: usize = 16;

/// A species of a reaction list. The neutral gas is constant, so it is none.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Species {
    /// In elementary charges: -1 for the electrons.
    pub charge: i32,
    /// Of an ion, m^2/(V s), or STREAMER_GAS_DEFAULT for the gas's ions of that sign. Its diffusion
    /// follows by Einstein's relation. 0 for the others.
    pub mobility: f64,
    /// Of a neutral species in (r, z), m^2/s. 0 for the others.
    pub diffusion: f64,
    /// A uniform density at t = 0, on top of the background and the seeds, 1/m^3.
    pub initial: f64,
}

/// An irreversible reaction by mass action. It must conserve charge.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Reaction {
    /// The particles on the left.
    pub reactant_count: i32,
    /// The index in `species` of each.
    pub reactants: [i32; STREAMER_MAX_REACTANTS],
    /// The particles on the right.
    pub product_count: i32,
    /// The index in `species` of each.
    pub products: [i32; STREAMER_MAX_PRODUCTS],
    /// The coefficient, times the density of each reactant that belongs to the constant gas: 1/s with
    /// one reactant here, m^3/s with two. It must be 0 if there is a table.
    pub rate: f64,
    /// If not null, the same at each of the `rate_fields`. It is linear between them, and held beyond.
    pub table: *const f64,
}
