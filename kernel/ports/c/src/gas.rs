//! The names of the built-in gases, and the signature of the caller's own.

use std::ffi::c_void;

/// The air of Duarte et al. 2012.
pub const STREAMER_GAS_AIR_DUARTE: i32 = 0;
/// The air of the benchmark of Bagheri et al. 2018.
pub const STREAMER_GAS_AIR_BAGHERI: i32 = 1;
/// The caller's `gas_function`. By default its ions neither move nor recombine.
pub const STREAMER_GAS_FUNCTION: i32 = 2;
/// In place of a property of the gas: the gas's own value.
pub const STREAMER_GAS_DEFAULT: f64 = -1.0;

/// The coefficients of a gas in one field. They start as zeros.
#[repr(C)]
#[derive(Default)]
pub struct GasCoefficients {
    /// Of electrons, m^2/(V s).
    pub mobility: f64,
    /// Of electrons, m^2/s.
    pub diffusion: f64,
    /// Per electron, 1/s.
    pub ionization: f64,
    /// Per electron, 1/s.
    pub attachment: f64,
    /// Per negative ion, 1/s.
    pub detachment: f64,
}

/// Sets the coefficients in a field of magnitude `field`, V/m.
///
/// They must depend on the field alone, be finite and not negative, and should be continuous. With
/// `tabulate_gas` it is also asked about fields that the discharge never has. It runs on the
/// caller's thread, and must return: no longjmp and no exception.
pub type GasFunction =
    Option<unsafe extern "C" fn(context: *mut c_void, field: f64, coefficients: *mut GasCoefficients)>;
