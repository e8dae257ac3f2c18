// The streamer kernel: streamer discharges in 1.5D and (r, z), and the disc method's field on its own.
//
// - All quantities are SI.
// - Functions return STREAMER_OK or an error, which streamer_last_error() explains. Outputs are
//   written only on success.
// - The caller gives the memory, at any alignment, and must neither move nor touch it while a
//   handle into it is in use. There is nothing to destroy: free or reuse the buffer. Or the
//   library keeps the memory, between streamer_new and streamer_free.
// - Null pointers and short buffers are errors. Other pointers must be valid for the stated length.
// - A handle is for one thread at a time. Different handles are independent.
// - Later versions add functions, constants and members at the end of streamer_config. They
//   change none.
//
// Generated from src/ by `kernel/ports/check --update-header`. MIT OR Apache-2.0.

#ifndef STREAMER_H
#define STREAMER_H

#include <stddef.h>
#include <stdint.h>

// At each of the cells + 1 faces: its position, from 0 to the gap, m.
#define STREAMER_ARRAY_FACES 200

// At each face: the field along +x, V/m.
#define STREAMER_ARRAY_FIELD 201

// At each face of a line: the conduction current along +x, A/m^2.
#define STREAMER_ARRAY_CONDUCTION_CURRENT 202

// In each cell: the average density, 1/m^3.
#define STREAMER_ARRAY_ELECTRONS 203

// Likewise.
#define STREAMER_ARRAY_POSITIVE_IONS 204

// Likewise.
#define STREAMER_ARRAY_NEGATIVE_IONS 205

// In each cell: impact ionizations per electron, 1/s.
#define STREAMER_ARRAY_IONIZATION_RATE 206

// In each cell, if photoionization is on: the pairs that light makes, 1/(m^3 s).
#define STREAMER_ARRAY_PHOTOIONIZATION 207

// With a reaction list, as for the next four: the density in each cell, one species after the other,
// 1/m^3. The ions of the arrays above are then sums, each ion times its charge.
#define STREAMER_ARRAY_SPECIES 208

// For each species: its density on the axis, integrated over the gap, 1/m^2.
#define STREAMER_ARRAY_SPECIES_TOTALS 209

// For each species, in (r, z): its particles in the whole domain.
#define STREAMER_ARRAY_SPECIES_COUNTS 210

// For each reaction: how often it has taken place, 1/m^2; in (r, z), in the whole domain.
#define STREAMER_ARRAY_REACTION_EVENTS 211

// In each cell: the energy deposited since the start, J/m^3.
#define STREAMER_ARRAY_ENERGY_DENSITY 212

// In each cell of the half-plane, at [row * columns + column]: the r of its centre, m. Rows go from
// the plane upwards, and columns from the axis outwards. With a point they are curved.
#define STREAMER_ARRAY_RZ_R 300

// Likewise its z, m.
#define STREAMER_ARRAY_RZ_Z 301

// The volume of its ring, m^3. Within a rod it is 0, and so are the densities and the field.
#define STREAMER_ARRAY_RZ_VOLUME 302

// 1/m^3.
#define STREAMER_ARRAY_RZ_ELECTRONS 303

// 1/m^3.
#define STREAMER_ARRAY_RZ_POSITIVE_IONS 304

// 1/m^3.
#define STREAMER_ARRAY_RZ_NEGATIVE_IONS 305

// V.
#define STREAMER_ARRAY_RZ_POTENTIAL 306

// The field along r, V/m.
#define STREAMER_ARRAY_RZ_FIELD_R 307

// The field along z, V/m.
#define STREAMER_ARRAY_RZ_FIELD_Z 308

// Impact ionizations per electron, 1/s.
#define STREAMER_ARRAY_RZ_IONIZATION_RATE 309

// If photoionization is on: the pairs that light makes, 1/(m^3 s).
#define STREAMER_ARRAY_RZ_PHOTOIONIZATION 310

// With a reaction list: the half-plane of one species after the other, 1/m^3.
#define STREAMER_ARRAY_RZ_SPECIES 311

// With a reaction list: the energy deposited since the start, J/m^3.
#define STREAMER_ARRAY_RZ_ENERGY_DENSITY 312

// A hyperboloid facing a plane.
#define STREAMER_GEOMETRY_POINT_TO_PLANE 0

// A channel between two planes.
#define STREAMER_GEOMETRY_PLANE_TO_PLANE 1

// Two planes and infinite sheets of charge: true 1D.
#define STREAMER_GEOMETRY_PLANAR 2

// A rod that hangs from the upper of two plates. The gap ends at its apex.
#define STREAMER_GEOMETRY_ROD_TO_PLANE 3

// A line, whose space charge is a stack of discs; in planar geometry, of sheets.
#define STREAMER_MODEL_DISCS 0

// The half-plane (r, z), in the field of Poisson's equation.
#define STREAMER_MODEL_AXISYMMETRIC 1

// Drift carries the density beside a wall in or out.
#define STREAMER_WALLS_OPEN 0

// Drift carries particles out, and none in but those of `secondary_emission`.
#define STREAMER_WALLS_ABSORBING 1

// Electrons, and as many positive ions.
#define STREAMER_SEED_NEUTRAL 0

// Positive ions alone.
#define STREAMER_SEED_POSITIVE 1

// Electrons alone.
#define STREAMER_SEED_NEGATIVE 2

// `voltage` at all times.
#define STREAMER_VOLTAGE_CONSTANT 0

// Pulses of `voltage`, with sigmoid edges centred on `rise` and `rise + width`, every `period`.
#define STREAMER_VOLTAGE_PULSES 1

// The table, linear between its samples and held beyond them. A `period` other than 0 repeats it.
#define STREAMER_VOLTAGE_TABLE 2

// Planar geometry only: the field at x = gap is held at `voltage`, in V/m.
#define STREAMER_VOLTAGE_FIXED_FIELD 3

// `voltage` sin(2 pi `frequency` t).
#define STREAMER_VOLTAGE_SINE 4

// A straight line from 0 at t = 0 to `voltage` at `rise`, and then constant.
#define STREAMER_VOLTAGE_RAMP 5

// The discs' field by sweeps of decaying exponentials, in O(N).
#define STREAMER_METHOD_FAST 0

// The discs' field pair by pair, in O(N^2).
#define STREAMER_METHOD_DIRECT 1

// Whichever coupling of field and densities is cheaper at the moment.
#define STREAMER_COUPLING_AUTO 0

// Split steps in a frozen field, no longer than the dielectric relaxation time.
#define STREAMER_COUPLING_EXPLICIT 1

// Linearly implicit steps, limited by their error alone.
#define STREAMER_COUPLING_IMPLICIT 2

// Cheaper solvers of reaction and diffusion wherever they meet the tolerance.
#define STREAMER_SOLVERS_FAST 0

// Always Radau5 and ROCK4.
#define STREAMER_SOLVERS_PAPER 1

// Mesh, field and steps look after the densities, and the gap's voltage, current and energy.
#define STREAMER_SCHEME_GENERAL 0

// They look after the densities alone. The field is that of streamer_field_evaluate at the faces.
#define STREAMER_SCHEME_PAPER 1

// The best vector instructions of this processor. Results differ between sets by rounding.
#define STREAMER_SIMD_AUTO 0

// One number at a time.
#define STREAMER_SIMD_SCALAR 1

// SSE2 or NEON.
#define STREAMER_SIMD_PORTABLE 2

// AVX2 with FMA.
#define STREAMER_SIMD_AVX2 3

// AVX-512.
#define STREAMER_SIMD_AVX512 4

// The air of Duarte et al. 2012.
#define STREAMER_GAS_AIR_DUARTE 0

// The air of the benchmark of Bagheri et al. 2018.
#define STREAMER_GAS_AIR_BAGHERI 1

// The caller's `gas_function`. By default its ions neither move nor recombine.
#define STREAMER_GAS_FUNCTION 2

// In place of a property of the gas: the gas's own value.
#define STREAMER_GAS_DEFAULT -1.0

// The most particles on the left of a reaction, the constant gas aside.
#define STREAMER_MAX_REACTANTS 4

// The most on the right.
#define STREAMER_MAX_PRODUCTS 16

// The call did its work.
#define STREAMER_OK 0

// A pointer is null.
#define STREAMER_ERROR_NULL_POINTER 1

// A buffer or an output array is too short.
#define STREAMER_ERROR_SHORT_BUFFER 2

// A setting or an argument is out of its range.
#define STREAMER_ERROR_INVALID_ARGUMENT 3

// The handle is of another kind, was moved, is inside a call, or met an internal error.
#define STREAMER_ERROR_INVALID_HANDLE 4

// The mesh needs more than `max_leaves` cells.
#define STREAMER_ERROR_TOO_MANY_LEAVES 5

// No step that is long enough can be taken.
#define STREAMER_ERROR_STEP_FAILED 6

// The gas gave a negative or non-finite coefficient, or the field is not finite.
#define STREAMER_ERROR_INVALID_COEFFICIENT 7

// A saved state is damaged, or belongs to another configuration or a later version.
#define STREAMER_ERROR_INVALID_STATE 8

// A fault in the library. The handle can no longer be used.
#define STREAMER_ERROR_INTERNAL 9

// The system has no memory for a simulation of streamer_new.
#define STREAMER_ERROR_OUT_OF_MEMORY 10

// s.
#define STREAMER_VALUE_TIME 0

// Of the driven electrode, V.
#define STREAMER_VALUE_VOLTAGE 1

// Where |E| is largest; in planar geometry, where the most ionizations take place, m.
#define STREAMER_VALUE_HEAD 2

// The largest |E| on the axis, V/m.
#define STREAMER_VALUE_PEAK_FIELD 3

// On a line: in the outer circuit, by Sato's formula, per cross-section of the discharge, A/m^2.
#define STREAMER_VALUE_CURRENT_DENSITY 4

// On a line: since the start, per cross-section of the discharge, J/m^2.
#define STREAMER_VALUE_DEPOSITED_ENERGY 5

// The density on the axis, integrated over the gap, 1/m^2.
#define STREAMER_VALUE_TOTAL_ELECTRONS 6

// Likewise.
#define STREAMER_VALUE_TOTAL_POSITIVE_IONS 7

// Likewise.
#define STREAMER_VALUE_TOTAL_NEGATIVE_IONS 8

// In the outer circuit, of the whole discharge, A.
#define STREAMER_VALUE_CURRENT 9

// Its integral since the start, C.
#define STREAMER_VALUE_CHARGE 10

// The work of the field on the charges since the start, J.
#define STREAMER_VALUE_ENERGY 11

// Behind the resistor, V.
#define STREAMER_VALUE_SOURCE_VOLTAGE 12

// Across the gas alone, without the barriers, V.
#define STREAMER_VALUE_GAS_VOLTAGE 13

// What the source has given since the start, that on the capacitance included, C.
#define STREAMER_VALUE_SUPPLIED_CHARGE 14

// On the barrier at x = 0, or 0 if there is none, C/m^2.
#define STREAMER_VALUE_SURFACE_CHARGE_0 15

// Likewise at x = gap.
#define STREAMER_VALUE_SURFACE_CHARGE_GAP 16

// In (r, z): the r at which the radial field is largest, m.
#define STREAMER_VALUE_RADIUS 17

// In (r, z): the electrons in the whole domain.
#define STREAMER_VALUE_ELECTRON_COUNT 18

// In (r, z): the largest |E| anywhere in the gas, V/m.
#define STREAMER_VALUE_MAX_FIELD 19

// Its distance from the axis, m.
#define STREAMER_VALUE_MAX_FIELD_R 20

// Its height above the plane, m.
#define STREAMER_VALUE_MAX_FIELD_Z 21

// The cells of the present mesh, along the axis of the gap.
#define STREAMER_COUNT_CELLS 100

// Steps that advanced the time.
#define STREAMER_COUNT_ACCEPTED_STEPS 101

// Steps that were tried in vain.
#define STREAMER_COUNT_REJECTED_STEPS 102

// What streamer_save would write now.
#define STREAMER_COUNT_STATE_BYTES 103

// In (r, z): the rows of the half-plane. Beside a rod they go on to the upper plate.
#define STREAMER_COUNT_ROWS 104

// In (r, z): the cells of each row.
#define STREAMER_COUNT_COLUMNS 105

// The finest level that `levels` or `max_levels` allows.
#define STREAMER_LIMIT_LEVELS 400

// `max_leaves`.
#define STREAMER_LIMIT_LEAVES 401

// The most cells that there may be across the axis.
#define STREAMER_LIMIT_RADIAL_CELLS 402

// A discharge in progress.
typedef struct streamer_simulation streamer_simulation;

// The field on the axis of a stack of charged discs between two grounded planes, with all their
// images, inside the caller's buffer. Add the field of the applied voltage to it.
typedef struct streamer_field streamer_field;

// A cloud of peak exp(-((x - center)/width)^2); in (r, z), a sphere on the axis. It is neutral, unless
// `seed_charges` says otherwise.
typedef struct streamer_seed {
    // 1/m^3.
    double peak;
    // m.
    double center;
    // m.
    double width;
} streamer_seed;

// The coefficients of a gas in one field. They start as zeros.
typedef struct streamer_coefficients {
    // Of electrons, m^2/(V s).
    double mobility;
    // Of electrons, m^2/s.
    double diffusion;
    // Per electron, 1/s.
    double ionization;
    // Per electron, 1/s.
    double attachment;
    // Per negative ion, 1/s.
    double detachment;
} streamer_coefficients;

// Sets the coefficients in a field of magnitude `field`, V/m.
//
// They must depend on the field alone, be finite and not negative, and should be continuous. With
// `tabulate_gas` it is also asked about fields that the discharge never has. It runs on the
// caller's thread, and must return: no longjmp and no exception.
typedef void (*streamer_gas_function)(void *context,
                                      double field,
                                      struct streamer_coefficients *coefficients);

// A species of a reaction list. The neutral gas is constant, so it is none.
typedef struct streamer_species {
    // In elementary charges: -1 for the electrons.
    int32_t charge;
    // Of an ion, m^2/(V s), or STREAMER_GAS_DEFAULT for the gas's ions of that sign. Its diffusion
    // follows by Einstein's relation. 0 for the others.
    double mobility;
    // Of a neutral species in (r, z), m^2/s. 0 for the others.
    double diffusion;
    // A uniform density at t = 0, on top of the background and the seeds, 1/m^3.
    double initial;
} streamer_species;

// An irreversible reaction by mass action. It must conserve charge.
typedef struct streamer_reaction {
    // The particles on the left.
    int32_t reactant_count;
    // The index in `species` of each.
    int32_t reactants[STREAMER_MAX_REACTANTS];
    // The particles on the right.
    int32_t product_count;
    // The index in `species` of each.
    int32_t products[STREAMER_MAX_PRODUCTS];
    // The coefficient, times the density of each reactant that belongs to the constant gas: 1/s with
    // one reactant here, m^3/s with two. It must be 0 if there is a table.
    double rate;
    // If not null, the same at each of the `rate_fields`. It is linear between them, and held beyond.
    const double *table;
} streamer_reaction;

// A discharge and its numerical settings. Fill it with streamer_config_init, then set members.
// A member whose comment names no default starts as zero.
typedef struct streamer_config {
    // The size of this struct in the caller's header. Do not change it.
    size_t size;
    // STREAMER_GEOMETRY_*. A grounded plane is at x = 0, and the driven electrode at x = gap.
    int32_t geometry;
    // STREAMER_VOLTAGE_*.
    int32_t voltage_kind;
    // m.
    double gap;
    // Radius of curvature of the point, m.
    double tip_radius;
    // Radius of the discs, m. In (r, z) the radius is a result, and this must be 0.
    double streamer_radius;
    // V. A positive one gives a negative field.
    double voltage;
    // Duration of a pulse's edge, or of a ramp, s.
    double rise;
    // From the middle of one edge to the middle of the other, s.
    double width;
    // s.
    double period;
    // `table_length` strictly increasing times, s.
    const double *table_times;
    // `table_length` voltages, V.
    const double *table_values;
    // Samples in the table.
    size_t table_length;
    // Uniform background of electrons at t = 0, 1/m^3.
    double electrons;
    // Likewise of positive ions.
    double positive_ions;
    // Likewise of negative ions.
    double negative_ions;
    // `seed_count` clouds on top of the background.
    const struct streamer_seed *seeds;
    // The number of seeds.
    size_t seed_count;
    // STREAMER_GAS_*.
    int32_t gas;
    // Whether photoionization is on. It needs an oxygen fraction.
    int32_t photoionization;
    // For STREAMER_GAS_FUNCTION.
    streamer_gas_function gas_function;
    // Passed to `gas_function`; it must last as long as the simulation.
    void *gas_context;
    // Pa. Default 101325.
    double pressure;
    // K. Default 300.
    double temperature;
    // m^2/(V s). Default STREAMER_GAS_DEFAULT, as for the next four.
    double positive_ion_mobility;
    // m^2/(V s).
    double negative_ion_mobility;
    // m^3/s.
    double electron_ion_recombination;
    // m^3/s.
    double ion_ion_recombination;
    // The mole fraction of O2, for photoionization only.
    double oxygen_fraction;
    // Ionizing photons per impact ionization, before quenching. Default 0.05.
    double photoionization_efficiency;
    // The pressure at which collisions quench half of the emitters, Pa. Default 4000.
    double quenching_pressure;
    // The finest cells are gap / 2^levels, unless there is `max_levels`. From 3 to 24; default 11.
    int32_t levels;
    // Whether the mesh adapts, or has 2^levels equal cells. Default 1.
    int32_t adaptive_mesh;
    // STREAMER_METHOD_*.
    int32_t field_method;
    // STREAMER_COUPLING_*.
    int32_t coupling;
    // STREAMER_SOLVERS_*.
    int32_t solvers;
    // STREAMER_SIMD_*.
    int32_t simd;
    // Whether to cache the gas in a table in the buffer. Default 1.
    int32_t tabulate_gas;
    // Of the explicit coupling: 2 (the default), or 1 for comparisons.
    int32_t time_order;
    // The most cells of an adaptive mesh; it sizes the buffer. Default 16384. The command line
    // takes 4096 with a reaction list, and 2048 in (r, z).
    size_t max_leaves;
    // On the coupling of field and densities. Default 1e-4.
    double time_tolerance;
    // On the splitting into reaction, diffusion and drift. Default 1e-4.
    double splitting_tolerance;
    // On the details of the mesh. Default 1e-4.
    double mesh_tolerance;
    // Densities below this steer neither the mesh nor the step, 1/m^3. Default 1e6.
    double density_floor;
    // If not 0, the step to take in place of error control, s.
    double fixed_step;
    // If not 0, the longest splitting step in place of its error control, s.
    double fixed_splitting_step;
    // If not 0, a run that needs shorter steps fails, s. By default about 1e-15.
    double min_step;
    // STREAMER_SCHEME_*.
    int32_t scheme;
    // Leave it as it is.
    int32_t reserved;
    // STREAMER_MODEL_*.
    int32_t model;
    // STREAMER_WALLS_*. Only a line may have absorbing ones.
    int32_t walls;
    // Where an axisymmetric domain ends on the plane, m. If 0, the distance of the plates, or about
    // ten gaps with a point.
    double outer_radius;
    // Planar geometry only: the cross-section that currents and energies are for, m^2. If 0, 1 m^2.
    double area;
    // From the rod's apex to the upper plate, m.
    double rod_length;
    // Of the rod's cylinder, m. Its end is round, unless `tip_radius` is between 0 and this.
    double rod_radius;
    // With such a tip: from the apex to where a cone, which touches the tip's sphere, has the
    // rod's radius, m.
    double cone_length;
    // The electrons that enter for each positive ion that a wall absorbs.
    double secondary_emission;
    // Planar geometry only: of the dielectrics at x = 0 and at x = gap, m. 0 is a bare electrode.
    double barrier_thickness[2];
    // Relative, of each dielectric that is there.
    double barrier_permittivity[2];
    // If not 0, a resistor in series, ohm. The voltage is then that of the source behind it.
    double resistance;
    // With a resistor: the total across the electrodes, F. If 0, the gap's own.
    double capacitance;
    // Of a sine, Hz.
    double frequency;
    // Duration of a pulse's second edge, s. If 0, it is `rise`.
    double fall;
    // If not null, for each seed the length of the axis over which its peak holds, m.
    const double *seed_lengths;
    // If not null, one of STREAMER_SEED_* for each seed.
    const int32_t *seed_charges;
    // Electron-ion pairs that radiation from outside makes everywhere, 1/(m^3 s).
    double background_ionization;
    // If not 0, every density relaxes to its uniform initial value in this time, s.
    double residence_time;
    // Per negative ion and at every field, 1/s. Default STREAMER_GAS_DEFAULT.
    double detachment;
    // `species_count` species, the electrons first. With any, the reaction list replaces the three
    // species and their reactions. The gas still gives the electrons' mobility and diffusion.
    const struct streamer_species *species;
    // At most 256.
    size_t species_count;
    // `reaction_count` reactions between them.
    const struct streamer_reaction *reactions;
    // At most 10000.
    size_t reaction_count;
    // The `rate_field_count` increasing magnitudes of the field at which rates are tabulated, V/m.
    const double *rate_fields;
    // Times the number of tables, at most 2^24.
    size_t rate_field_count;
    // The index of the species that `positive_ions`, seeds and photoionization make. If 0, the first
    // ion with a charge of 1.
    int32_t positive_ion;
    // Likewise for `negative_ions`.
    int32_t negative_ion;
    // If not 0, an adaptive mesh goes on from `levels` to this level, wherever the scheme's error calls
    // for it. At most 24. The command line takes 22.
    size_t max_levels;
    // The cells across the axis: a multiple of 16, up to 512. If 0, 128, or `max_radial_cells` if less.
    size_t radial_cells;
    // If above `radial_cells`, the grid across the axis follows the discharge, with up to so many cells.
    // The command line takes 512.
    size_t max_radial_cells;
    // If not 0, about half of the cells across the axis stay within this radius, m.
    double core_radius;
} streamer_config;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Gives the `length` of one of STREAMER_ARRAY_* on the present mesh.
int32_t streamer_array_length(const struct streamer_simulation *simulation,
                              int32_t which,
                              size_t *length);

// Copies one of STREAMER_ARRAY_* to `values`, which has room for `capacity` numbers. In (r, z), all
// but STREAMER_ARRAY_RZ_* are of the axis.
int32_t streamer_array(const struct streamer_simulation *simulation,
                       int32_t which,
                       double *values,
                       size_t capacity);

// Fills `config` with the defaults. `size` is sizeof(streamer_config).
int32_t streamer_config_init(struct streamer_config *config, size_t size);

// Gives the bytes that streamer_field_create needs for `cells` cells and one of STREAMER_METHOD_*.
int32_t streamer_field_required_bytes(size_t cells, int32_t method, size_t *bytes);

// Builds a solver for discs of `radius` m in the `bytes` bytes of `buffer`. The cells + 1 `faces`
// increase from one plane, at 0, to the other, m; they are copied. `simd` is one of STREAMER_SIMD_*.
int32_t streamer_field_create(const double *faces,
                              size_t cells,
                              double radius,
                              int32_t method,
                              int32_t simd,
                              void *buffer,
                              size_t bytes,
                              struct streamer_field **field);

// Changes the mesh to cells + 1 `faces` over the same gap, with no more cells than at creation.
int32_t streamer_field_set_faces(struct streamer_field *field, const double *faces, size_t cells);

// From the `charge` density in each of the `cells`, C/m^3, writes the field along +x at each of the
// cells + 1 faces, V/m, to `values`, which has room for `capacity` numbers.
int32_t streamer_field_evaluate(struct streamer_field *field,
                                const double *charge,
                                size_t cells,
                                double *values,
                                size_t capacity);

// Checks `config`, and gives the bytes that streamer_create needs for it.
int32_t streamer_required_bytes(const struct streamer_config *config, size_t *bytes);

// Builds a simulation at t = 0 in the `bytes` bytes of `buffer`. It copies `config` and its arrays.
int32_t streamer_create(const struct streamer_config *config,
                        void *buffer,
                        size_t bytes,
                        struct streamer_simulation **simulation);

// As streamer_create, but in memory of the library's own. That starts small and grows with the mesh,
// up to `max_leaves` and `max_radial_cells`. The results are the same. Release it with streamer_free.
int32_t streamer_new(const struct streamer_config *config,
                     struct streamer_simulation **simulation);

// Releases a simulation of streamer_new, which must not be used again. A null pointer is no error.
// After STREAMER_ERROR_INTERNAL its memory cannot be released.
int32_t streamer_free(struct streamer_simulation *simulation);

// Takes one step, of the size that error control chooses, which ends at `until` s or before.
// After an error the simulation still holds its last accepted state, which can be read and saved.
int32_t streamer_step(struct streamer_simulation *simulation, double until);

// Steps until the time is exactly `time` s; does nothing if that is past. Errors are as for a step.
int32_t streamer_advance(struct streamer_simulation *simulation, double time);

// Writes the state to `state`, which has room for `bytes`. It takes STREAMER_COUNT_STATE_BYTES, in
// a versioned format that is the same on every target.
int32_t streamer_save(const struct streamer_simulation *simulation, void *state, size_t bytes);

// Continues from exactly the `bytes` that streamer_save wrote. With the same configuration and
// vector instructions the continuation is the same bit for bit; `max_leaves` and
// `max_radial_cells` may differ.
int32_t streamer_restore(struct streamer_simulation *simulation, const void *state, size_t bytes);

// The cause of this thread's latest error, with its time and place if it has them; or "".
// The text stays until the thread's next error. Its wording may change between versions.
const char *streamer_last_error(void);

// The version of the library, such as "0.1.0".
const char *streamer_version(void);

// Reads one of STREAMER_VALUE_*.
int32_t streamer_value(const struct streamer_simulation *simulation, int32_t which, double *value);

// Reads one of STREAMER_COUNT_*.
int32_t streamer_count(const struct streamer_simulation *simulation, int32_t which, size_t *count);

// Tells whether one of STREAMER_LIMIT_* keeps cells so wide that results are off by about 1 % or more.
// `excess` is how many times too wide they are at the worst place, or 0. `position` is that place
// along the axis, m, and `ionization_rate` is per electron there, 1/s: the error grows with its
// integral over time. It costs a small part of a step.
int32_t streamer_shortfall(struct streamer_simulation *simulation,
                           int32_t limit,
                           double *excess,
                           double *position,
                           double *ionization_rate);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* STREAMER_H */
