//! The configuration as C sees it.

use std::ffi::c_void;
use std::mem::offset_of;
use std::ptr::{null, null_mut};

use streamer_kernel as kernel;

use crate::gas::{GasFunction, STREAMER_GAS_AIR_DUARTE, STREAMER_GAS_DEFAULT};
use crate::pointers::checked;
use crate::status::{Failure, Outcome, guard};

/// A hyperboloid facing a plane; the space charge is a stack of discs.
pub const STREAMER_GEOMETRY_POINT_TO_PLANE: i32 = 0;
/// Two planes; the space charge is a stack of discs.
pub const STREAMER_GEOMETRY_PLANE_TO_PLANE: i32 = 1;
/// Two planes and infinite sheets of charge: true 1D.
pub const STREAMER_GEOMETRY_PLANAR: i32 = 2;

/// `voltage` at all times.
pub const STREAMER_VOLTAGE_CONSTANT: i32 = 0;
/// Pulses of `voltage`, with sigmoid edges centred on `rise` and `rise + width`, every `period`.
pub const STREAMER_VOLTAGE_PULSES: i32 = 1;
/// The table, linear between its samples and held beyond them. A `period` other than 0 repeats it.
pub const STREAMER_VOLTAGE_TABLE: i32 = 2;
/// Planar geometry only: the field at x = gap is held at `voltage`, in V/m.
pub const STREAMER_VOLTAGE_FIXED_FIELD: i32 = 3;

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

/// A neutral cloud of electrons and positive ions: peak exp(-((x - center)/width)^2).
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Seed {
    /// 1/m^3.
    pub peak: f64,
    /// m.
    pub center: f64,
    /// m.
    pub width: f64,
}

/// A discharge and its numerical settings. Fill it with streamer_config_init, then set members.
/// A member whose comment names no default starts as zero.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Settings {
    /// The size of this struct in the caller's header. Do not change it.
    pub size: usize,

    /// STREAMER_GEOMETRY_*. A grounded plane is at x = 0, and the driven electrode at x = gap.
    pub geometry: i32,
    /// STREAMER_VOLTAGE_*.
    pub voltage_kind: i32,
    /// m.
    pub gap: f64,
    /// Radius of curvature of the point, m.
    pub tip_radius: f64,
    /// Radius of the discs, m.
    pub streamer_radius: f64,

    /// V. A positive one gives a negative field.
    pub voltage: f64,
    /// Duration of a pulse's edge, s.
    pub rise: f64,
    /// From the middle of one edge to the middle of the other, s.
    pub width: f64,
    /// s.
    pub period: f64,
    /// `table_length` strictly increasing times, s.
    pub table_times: *const f64,
    /// `table_length` voltages, V.
    pub table_values: *const f64,
    /// Samples in the table.
    pub table_length: usize,

    /// Uniform background of electrons at t = 0, 1/m^3.
    pub electrons: f64,
    /// Likewise of positive ions.
    pub positive_ions: f64,
    /// Likewise of negative ions.
    pub negative_ions: f64,
    /// `seed_count` clouds on top of the background.
    pub seeds: *const Seed,
    /// The number of seeds.
    pub seed_count: usize,

    /// STREAMER_GAS_*.
    pub gas: i32,
    /// Whether photoionization is on. It needs an oxygen fraction.
    pub photoionization: i32,
    /// For STREAMER_GAS_FUNCTION.
    pub gas_function: GasFunction,
    /// Passed to `gas_function`; it must last as long as the simulation.
    pub gas_context: *mut c_void,
    /// Pa. Default 101325.
    pub pressure: f64,
    /// K. Default 300.
    pub temperature: f64,
    /// m^2/(V s). Default STREAMER_GAS_DEFAULT, as for the next four.
    pub positive_ion_mobility: f64,
    /// m^2/(V s).
    pub negative_ion_mobility: f64,
    /// m^3/s.
    pub electron_ion_recombination: f64,
    /// m^3/s.
    pub ion_ion_recombination: f64,
    /// The mole fraction of O2, for photoionization only.
    pub oxygen_fraction: f64,
    /// Ionizing photons per impact ionization, before quenching. Default 0.05.
    pub photoionization_efficiency: f64,
    /// The pressure at which collisions quench half of the emitters, Pa. Default 4000.
    pub quenching_pressure: f64,

    /// The finest cells are gap / 2^levels. From 3 to 24; default 11.
    pub levels: i32,
    /// Whether the mesh adapts, or has 2^levels equal cells. Default 1.
    pub adaptive_mesh: i32,
    /// STREAMER_METHOD_*.
    pub field_method: i32,
    /// STREAMER_COUPLING_*.
    pub coupling: i32,
    /// STREAMER_SOLVERS_*.
    pub solvers: i32,
    /// STREAMER_SIMD_*.
    pub simd: i32,
    /// Whether to cache the gas in a table in the buffer. Default 1.
    pub tabulate_gas: i32,
    /// Of the explicit coupling: 2 (the default), or 1 for comparisons.
    pub time_order: i32,
    /// The most cells of an adaptive mesh; it sizes the buffer. Default 16384.
    pub max_leaves: usize,
    /// On the coupling of field and densities. Default 1e-4.
    pub time_tolerance: f64,
    /// On the splitting into reaction, diffusion and drift. Default 1e-4.
    pub splitting_tolerance: f64,
    /// On the details of the mesh. Default 1e-4.
    pub mesh_tolerance: f64,
    /// Densities below this steer neither the mesh nor the step, 1/m^3. Default 1e6.
    pub density_floor: f64,
    /// If not 0, the step to take in place of error control, s.
    pub fixed_step: f64,
    /// If not 0, the longest splitting step in place of its error control, s.
    pub fixed_splitting_step: f64,
    /// If not 0, a run that needs shorter steps fails, s. By default about 1e-15.
    pub min_step: f64,
    /// STREAMER_SCHEME_*.
    pub scheme: i32,
    /// Leave it as it is.
    pub reserved: i32,
}

/// The size in the first release. Later members go after it, and an older caller gets their defaults. That of
/// `scheme` is more exact than the scheme of that release, so its results differ within their error.
const FIRST_SIZE: usize = offset_of!(Settings, min_step) + size_of::<f64>();

impl Default for Settings {
    fn default() -> Self {
        let (numerics, light) = (kernel::Numerics::default(), kernel::Photoionization::default());
        Self {
            size: size_of::<Self>(),
            geometry: STREAMER_GEOMETRY_POINT_TO_PLANE,
            voltage_kind: STREAMER_VOLTAGE_CONSTANT,
            gap: 0.0,
            tip_radius: 0.0,
            streamer_radius: 0.0,
            voltage: 0.0,
            rise: 0.0,
            width: 0.0,
            period: 0.0,
            table_times: null(),
            table_values: null(),
            table_length: 0,
            electrons: 0.0,
            positive_ions: 0.0,
            negative_ions: 0.0,
            seeds: null(),
            seed_count: 0,
            gas: STREAMER_GAS_AIR_DUARTE,
            photoionization: 0,
            gas_function: None,
            gas_context: null_mut(),
            pressure: 101_325.0,
            temperature: 300.0,
            positive_ion_mobility: STREAMER_GAS_DEFAULT,
            negative_ion_mobility: STREAMER_GAS_DEFAULT,
            electron_ion_recombination: STREAMER_GAS_DEFAULT,
            ion_ion_recombination: STREAMER_GAS_DEFAULT,
            oxygen_fraction: STREAMER_GAS_DEFAULT,
            photoionization_efficiency: light.efficiency,
            quenching_pressure: light.quenching_pressure,
            levels: numerics.levels.into(),
            adaptive_mesh: numerics.adaptive_mesh.into(),
            field_method: STREAMER_METHOD_FAST,
            coupling: STREAMER_COUPLING_AUTO,
            solvers: STREAMER_SOLVERS_FAST,
            simd: STREAMER_SIMD_AUTO,
            tabulate_gas: numerics.tabulate_gas.into(),
            time_order: 2,
            max_leaves: numerics.max_leaves,
            time_tolerance: numerics.time_tolerance,
            splitting_tolerance: numerics.splitting_tolerance,
            mesh_tolerance: numerics.mesh_tolerance,
            density_floor: numerics.density_floor,
            fixed_step: 0.0,
            fixed_splitting_step: 0.0,
            min_step: 0.0,
            scheme: STREAMER_SCHEME_GENERAL,
            reserved: 0,
        }
    }
}

/// Fills `config` with the defaults. `size` is sizeof(streamer_config).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_config_init(config: *mut Settings, size: usize) -> i32 {
    guard(|| {
        let config = checked(config, "config")?.as_ptr().cast::<u8>();
        check_size(size)?;
        let defaults = Settings { size, ..Settings::default() };
        // SAFETY: both have at least `size` bytes.
        unsafe { config.copy_from((&raw const defaults).cast(), size) };
        Ok(())
    })
}

fn check_size(size: usize) -> Outcome {
    if (FIRST_SIZE..=size_of::<Settings>()).contains(&size) {
        return Ok(());
    }
    Err(Failure::invalid(format_args!(
        "the size of config is {size}, and this library's is {}: call streamer_config_init with \
         sizeof(streamer_config), and use a library as new as the header",
        size_of::<Settings>()
    )))
}

impl Settings {
    /// The caller's settings, with defaults for the members that its header lacks.
    ///
    /// # Safety
    /// `config` is null or points to as many bytes as its first member says.
    pub(crate) unsafe fn read(config: *const Self) -> Outcome<Self> {
        let (config, mut settings) = (checked(config, "config")?, Self::default());
        // SAFETY: the caller's promise; any bytes are valid settings.
        unsafe {
            let size = config.cast::<usize>().read();
            check_size(size)?;
            (&raw mut settings).cast::<u8>().copy_from(config.as_ptr().cast(), size);
        }
        Ok(settings)
    }
}
