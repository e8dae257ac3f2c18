//! The constants that the members of a configuration choose among.

/// A hyperboloid facing a plane.
pub const STREAMER_GEOMETRY_POINT_TO_PLANE: i32 = 0;
/// A channel between two planes.
pub const STREAMER_GEOMETRY_PLANE_TO_PLANE: i32 = 1;
/// Two planes and infinite sheets of charge: true 1D.
pub const STREAMER_GEOMETRY_PLANAR: i32 = 2;
/// A rod that hangs from the upper of two plates. The gap ends at its apex.
pub const STREAMER_GEOMETRY_ROD_TO_PLANE: i32 = 3;

/// A line, whose space charge is a stack of discs; in planar geometry, of sheets.
pub const STREAMER_MODEL_DISCS: i32 = 0;
/// The half-plane (r, z), in the field of Poisson's equation.
pub const STREAMER_MODEL_AXISYMMETRIC: i32 = 1;

/// Drift carries the density beside a wall in or out.
pub const STREAMER_WALLS_OPEN: i32 = 0;
/// Drift carries particles out, and none in but those of `secondary_emission`.
pub const STREAMER_WALLS_ABSORBING: i32 = 1;

/// Electrons, and as many positive ions.
pub const STREAMER_SEED_NEUTRAL: i32 = 0;
/// Positive ions alone.
pub const STREAMER_SEED_POSITIVE: i32 = 1;
/// Electrons alone.
pub const STREAMER_SEED_NEGATIVE: i32 = 2;

/// `voltage` at all times.
pub const STREAMER_VOLTAGE_CONSTANT: i32 = 0;
/// Pulses of `voltage`, with sigmoid edges centred on `rise` and `rise + width`, every `period`.
pub const STREAMER_VOLTAGE_PULSES: i32 = 1;
/// The table, linear between its samples and held beyond them. A `period` other than 0 repeats it.
pub const STREAMER_VOLTAGE_TABLE: i32 = 2;
/// Planar geometry only: the field at x = gap is held at `voltage`, in V/m.
pub const STREAMER_VOLTAGE_FIXED_FIELD: i32 = 3;
/// `voltage` sin(2 pi `frequency` t).
pub const STREAMER_VOLTAGE_SINE: i32 = 4;
/// A straight line from 0 at t = 0 to `voltage` at `rise`, and then constant.
pub const STREAMER_VOLTAGE_RAMP: i32 = 5;

/// The discs' field by sweeps of decaying exponentials, in O(N).
pub const STREAMER_METHOD_FAST: i32 = 0;
/// The discs' field pair by pair, in O(N^2).
pub const STREAMER_METHOD_DIRECT: i32 = 1;

/// Whichever coupling of field and densities is cheaper at the moment.
pub const STREAMER_COUPLING_AUTO: i32 = 0;
/// Split steps in a frozen field, no longer than the dielectric relaxation time.
pub const STREAMER_COUPLING_EXPLICIT: i32 = 1;
/// Linearly implicit steps, limited by their error alone.
pub const STREAMER_COUPLING_IMPLICIT: i32 = 2;

/// Cheaper solvers of reaction and diffusion wherever they meet the tolerance.
pub const STREAMER_SOLVERS_FAST: i32 = 0;
/// Always Radau5 and ROCK4.
pub const STREAMER_SOLVERS_PAPER: i32 = 1;

/// Mesh, field and steps look after the densities, and the gap's voltage, current and energy.
pub const STREAMER_SCHEME_GENERAL: i32 = 0;
/// They look after the densities alone. The field is that of streamer_field_evaluate at the faces.
pub const STREAMER_SCHEME_PAPER: i32 = 1;

/// The best vector instructions of this processor. Results differ between sets by rounding.
pub const STREAMER_SIMD_AUTO: i32 = 0;
/// One number at a time.
pub const STREAMER_SIMD_SCALAR: i32 = 1;
/// SSE2 or NEON.
pub const STREAMER_SIMD_PORTABLE: i32 = 2;
/// AVX2 with FMA.
pub const STREAMER_SIMD_AVX2: i32 = 3;
/// AVX-512.
pub const STREAMER_SIMD_AVX512: i32 = 4;
