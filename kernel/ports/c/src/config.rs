//! The configuration as C sees it.

use std::ffi::c_void;
use std::mem::offset_of;
use std::ptr::{null, null_mut};

use streamer_kernel as kernel;

use crate::choices::*;
use crate::gas::{GasFunction, STREAMER_GAS_AIR_DUARTE, STREAMER_GAS_DEFAULT};
use crate::mechanism::{Reaction, Species};
use crate::pointers::checked;
use crate::status::{Failure, Outcome, guard};

/// A cloud of peak exp(-((x - center)/width)^2); in (r, z), a sphere on the axis. It is neutral, unless
/// `seed_charges` says otherwise.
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
    /// Radius of the discs, m. In (r, z) the radius is a result, and this must be 0.
    pub streamer_radius: f64,

    /// V. A positive one gives a negative field.
    pub voltage: f64,
    /// Duration of a pulse's edge, or of a ramp, s.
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

    /// The finest cells are gap / 2^levels, unless there is `max_levels`. From 3 to 24; default 11.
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
    /// The most cells of an adaptive mesh; it sizes the buffer. Default 16384. The command line
    /// takes 4096 with a reaction list, and 2048 in (r, z).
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

    /// STREAMER_MODEL_*.
    pub model: i32,
    /// STREAMER_WALLS_*. Only a line may have absorbing ones.
    pub walls: i32,
    /// Where an axisymmetric domain ends on the plane, m. If 0, the distance of the plates, or about
    /// ten gaps with a point.
    pub outer_radius: f64,
    /// Planar geometry only: the cross-section that currents and energies are for, m^2. If 0, 1 m^2.
    pub area: f64,
    /// From the rod's apex to the upper plate, m.
    pub rod_length: f64,
    /// Of the rod's cylinder, m. Its end is round, unless `tip_radius` is between 0 and this.
    pub rod_radius: f64,
    /// With such a tip: from the apex to where a cone, which touches the tip's sphere, has the
    /// rod's radius, m.
    pub cone_length: f64,

    /// The electrons that enter for each positive ion that a wall absorbs.
    pub secondary_emission: f64,
    /// Planar geometry only: of the dielectrics at x = 0 and at x = gap, m. 0 is a bare electrode.
    pub barrier_thickness: [f64; 2],
    /// Relative, of each dielectric that is there.
    pub barrier_permittivity: [f64; 2],
    /// If not 0, a resistor in series, ohm. The voltage is then that of the source behind it.
    pub resistance: f64,
    /// With a resistor: the total across the electrodes, F. If 0, the gap's own.
    pub capacitance: f64,

    /// Of a sine, Hz.
    pub frequency: f64,
    /// Duration of a pulse's second edge, s. If 0, it is `rise`.
    pub fall: f64,
    /// If not null, for each seed the length of the axis over which its peak holds, m.
    pub seed_lengths: *const f64,
    /// If not null, one of STREAMER_SEED_* for each seed.
    pub seed_charges: *const i32,
    /// Electron-ion pairs that radiation from outside makes everywhere, 1/(m^3 s).
    pub background_ionization: f64,
    /// If not 0, every density relaxes to its uniform initial value in this time, s.
    pub residence_time: f64,
    /// Per negative ion and at every field, 1/s. Default STREAMER_GAS_DEFAULT.
    pub detachment: f64,

    /// `species_count` species, the electrons first. With any, the reaction list replaces the three
    /// species and their reactions. The gas still gives the electrons' mobility and diffusion.
    pub species: *const Species,
    /// At most 256.
    pub species_count: usize,
    /// `reaction_count` reactions between them.
    pub reactions: *const Reaction,
    /// At most 10000.
    pub reaction_count: usize,
    /// The `rate_field_count` increasing magnitudes of the field at which rates are tabulated, V/m.
    pub rate_fields: *const f64,
    /// Times the number of tables, at most 2^24.
    pub rate_field_count: usize,
    /// The index of the species that `positive_ions`, seeds and photoionization make. If 0, the first
    /// ion with a charge of 1.
    pub positive_ion: i32,
    /// Likewise for `negative_ions`.
    pub negative_ion: i32,

    /// If not 0, an adaptive mesh goes on from `levels` to this level, wherever the scheme's error calls
    /// for it. At most 24. The command line takes 22.
    pub max_levels: usize,
    /// The cells across the axis: a multiple of 16, up to 512. If 0, 128, or `max_radial_cells` if less.
    pub radial_cells: usize,
    /// If above `radial_cells`, the grid across the axis follows the discharge, with up to so many cells.
    /// The command line takes 512.
    pub max_radial_cells: usize,
    /// If not 0, about half of the cells across the axis stay within this radius, m.
    pub core_radius: f64,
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
            model: STREAMER_MODEL_DISCS,
            walls: STREAMER_WALLS_OPEN,
            outer_radius: 0.0,
            area: 0.0,
            rod_length: 0.0,
            rod_radius: 0.0,
            cone_length: 0.0,
            secondary_emission: 0.0,
            barrier_thickness: [0.0; 2],
            barrier_permittivity: [0.0; 2],
            resistance: 0.0,
            capacitance: 0.0,
            frequency: 0.0,
            fall: 0.0,
            seed_lengths: null(),
            seed_charges: null(),
            background_ionization: 0.0,
            residence_time: 0.0,
            detachment: STREAMER_GAS_DEFAULT,
            species: null(),
            species_count: 0,
            reactions: null(),
            reaction_count: 0,
            rate_fields: null(),
            rate_field_count: 0,
            positive_ion: 0,
            negative_ion: 0,
            max_levels: 0,
            radial_cells: 0,
            max_radial_cells: 0,
            core_radius: 0.0,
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

/// For a member whose zero means that it is not given.
pub(crate) fn unless_zero<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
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
