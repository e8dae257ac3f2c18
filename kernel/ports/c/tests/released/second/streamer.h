// The header of the second release, without its comments. Never change it.
#ifndef STREAMER_H
#define STREAMER_H
#include <stddef.h>
#include <stdint.h>
#define STREAMER_GEOMETRY_POINT_TO_PLANE 0
#define STREAMER_GEOMETRY_PLANE_TO_PLANE 1
#define STREAMER_GEOMETRY_PLANAR 2
#define STREAMER_VOLTAGE_CONSTANT 0
#define STREAMER_VOLTAGE_PULSES 1
#define STREAMER_VOLTAGE_TABLE 2
#define STREAMER_VOLTAGE_FIXED_FIELD 3
#define STREAMER_METHOD_FAST 0
#define STREAMER_METHOD_DIRECT 1
#define STREAMER_COUPLING_AUTO 0
#define STREAMER_COUPLING_EXPLICIT 1
#define STREAMER_COUPLING_IMPLICIT 2
#define STREAMER_SOLVERS_FAST 0
#define STREAMER_SOLVERS_PAPER 1
#define STREAMER_SCHEME_GENERAL 0
#define STREAMER_SCHEME_PAPER 1
#define STREAMER_SIMD_AUTO 0
#define STREAMER_SIMD_SCALAR 1
#define STREAMER_SIMD_PORTABLE 2
#define STREAMER_SIMD_AVX2 3
#define STREAMER_SIMD_AVX512 4
#define STREAMER_GAS_AIR_DUARTE 0
#define STREAMER_GAS_AIR_BAGHERI 1
#define STREAMER_GAS_FUNCTION 2
#define STREAMER_GAS_DEFAULT -1.0
#define STREAMER_VALUE_TIME 0
#define STREAMER_VALUE_VOLTAGE 1
#define STREAMER_VALUE_HEAD 2
#define STREAMER_VALUE_PEAK_FIELD 3
#define STREAMER_VALUE_CURRENT_DENSITY 4
#define STREAMER_VALUE_DEPOSITED_ENERGY 5
#define STREAMER_VALUE_TOTAL_ELECTRONS 6
#define STREAMER_VALUE_TOTAL_POSITIVE_IONS 7
#define STREAMER_VALUE_TOTAL_NEGATIVE_IONS 8
#define STREAMER_COUNT_CELLS 100
#define STREAMER_COUNT_ACCEPTED_STEPS 101
#define STREAMER_COUNT_REJECTED_STEPS 102
#define STREAMER_COUNT_STATE_BYTES 103
#define STREAMER_ARRAY_FACES 200
#define STREAMER_ARRAY_FIELD 201
#define STREAMER_ARRAY_CONDUCTION_CURRENT 202
#define STREAMER_ARRAY_ELECTRONS 203
#define STREAMER_ARRAY_POSITIVE_IONS 204
#define STREAMER_ARRAY_NEGATIVE_IONS 205
#define STREAMER_ARRAY_IONIZATION_RATE 206
#define STREAMER_ARRAY_PHOTOIONIZATION 207
#define STREAMER_OK 0
#define STREAMER_ERROR_NULL_POINTER 1
#define STREAMER_ERROR_SHORT_BUFFER 2
#define STREAMER_ERROR_INVALID_ARGUMENT 3
#define STREAMER_ERROR_INVALID_HANDLE 4
#define STREAMER_ERROR_TOO_MANY_LEAVES 5
#define STREAMER_ERROR_STEP_FAILED 6
#define STREAMER_ERROR_INVALID_COEFFICIENT 7
#define STREAMER_ERROR_INVALID_STATE 8
#define STREAMER_ERROR_INTERNAL 9
typedef struct streamer_simulation streamer_simulation;
typedef struct streamer_field streamer_field;
typedef struct streamer_seed {
    double peak;
    double center;
    double width;
} streamer_seed;
typedef struct streamer_coefficients {
    double mobility;
    double diffusion;
    double ionization;
    double attachment;
    double detachment;
} streamer_coefficients;
typedef void (*streamer_gas_function)(void *context,
                                      double field,
                                      struct streamer_coefficients *coefficients);
typedef struct streamer_config {
    size_t size;
    int32_t geometry;
    int32_t voltage_kind;
    double gap;
    double tip_radius;
    double streamer_radius;
    double voltage;
    double rise;
    double width;
    double period;
    const double *table_times;
    const double *table_values;
    size_t table_length;
    double electrons;
    double positive_ions;
    double negative_ions;
    const struct streamer_seed *seeds;
    size_t seed_count;
    int32_t gas;
    int32_t photoionization;
    streamer_gas_function gas_function;
    void *gas_context;
    double pressure;
    double temperature;
    double positive_ion_mobility;
    double negative_ion_mobility;
    double electron_ion_recombination;
    double ion_ion_recombination;
    double oxygen_fraction;
    double photoionization_efficiency;
    double quenching_pressure;
    int32_t levels;
    int32_t adaptive_mesh;
    int32_t field_method;
    int32_t coupling;
    int32_t solvers;
    int32_t simd;
    int32_t tabulate_gas;
    int32_t time_order;
    size_t max_leaves;
    double time_tolerance;
    double splitting_tolerance;
    double mesh_tolerance;
    double density_floor;
    double fixed_step;
    double fixed_splitting_step;
    double min_step;
    int32_t scheme;
    int32_t reserved;
} streamer_config;
#ifdef __cplusplus
extern "C" {
#endif // __cplusplus
int32_t streamer_config_init(struct streamer_config *config, size_t size);
int32_t streamer_field_required_bytes(size_t cells, int32_t method, size_t *bytes);
int32_t streamer_field_create(const double *faces,
                              size_t cells,
                              double radius,
                              int32_t method,
                              int32_t simd,
                              void *buffer,
                              size_t bytes,
                              struct streamer_field **field);
int32_t streamer_field_set_faces(struct streamer_field *field, const double *faces, size_t cells);
int32_t streamer_field_evaluate(struct streamer_field *field,
                                const double *charge,
                                size_t cells,
                                double *values,
                                size_t capacity);
int32_t streamer_value(const struct streamer_simulation *simulation, int32_t which, double *value);
int32_t streamer_count(const struct streamer_simulation *simulation, int32_t which, size_t *count);
int32_t streamer_array(const struct streamer_simulation *simulation,
                       int32_t which,
                       double *values,
                       size_t capacity);
int32_t streamer_required_bytes(const struct streamer_config *config, size_t *bytes);
int32_t streamer_create(const struct streamer_config *config,
                        void *buffer,
                        size_t bytes,
                        struct streamer_simulation **simulation);
int32_t streamer_step(struct streamer_simulation *simulation, double until);
int32_t streamer_advance(struct streamer_simulation *simulation, double time);
int32_t streamer_save(const struct streamer_simulation *simulation, void *state, size_t bytes);
int32_t streamer_restore(struct streamer_simulation *simulation, const void *state, size_t bytes);
const char *streamer_last_error(void);
const char *streamer_version(void);
#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus
#endif  /* STREAMER_H */
