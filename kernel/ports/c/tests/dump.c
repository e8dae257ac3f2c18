// Prints all that a simulation has, under the command line's names. The check compiles each example with
// -Dstreamer_free=dump_and_free, and links it with this file.

#undef streamer_free
#include "../examples/example.h"

typedef struct {
    const char *name;
    int32_t which;
} quantity;

static const quantity VALUES[] = {
    {"t_s", STREAMER_VALUE_TIME},
    {"voltage_V", STREAMER_VALUE_VOLTAGE},
    {"head_m", STREAMER_VALUE_HEAD},
    {"peak_field_V_m", STREAMER_VALUE_PEAK_FIELD},
    {"electrons_m2", STREAMER_VALUE_TOTAL_ELECTRONS},
    {"positive_ions_m2", STREAMER_VALUE_TOTAL_POSITIVE_IONS},
    {"negative_ions_m2", STREAMER_VALUE_TOTAL_NEGATIVE_IONS},
    {"current_A", STREAMER_VALUE_CURRENT},
    {"energy_J", STREAMER_VALUE_ENERGY},
    {"source_voltage_V", STREAMER_VALUE_SOURCE_VOLTAGE},
    {"gas_voltage_V", STREAMER_VALUE_GAS_VOLTAGE},
    {"supplied_charge_C", STREAMER_VALUE_SUPPLIED_CHARGE},
    {"surface_charge_0_C_m2", STREAMER_VALUE_SURFACE_CHARGE_0},
    {"surface_charge_gap_C_m2", STREAMER_VALUE_SURFACE_CHARGE_GAP},
    {"radius_m", STREAMER_VALUE_RADIUS},
    {"electron_count", STREAMER_VALUE_ELECTRON_COUNT},
    {"max_field_V_m", STREAMER_VALUE_MAX_FIELD},
    {"max_field_r_m", STREAMER_VALUE_MAX_FIELD_R},
    {"max_field_z_m", STREAMER_VALUE_MAX_FIELD_Z},
    {NULL, 0},
};

static const quantity COUNTS[] = {
    {"cells", STREAMER_COUNT_CELLS},
    {"accepted", STREAMER_COUNT_ACCEPTED_STEPS},
    {"rejected", STREAMER_COUNT_REJECTED_STEPS},
    {NULL, 0},
};

static const quantity ARRAYS[] = {
    {"faces", STREAMER_ARRAY_FACES},
    {"field", STREAMER_ARRAY_FIELD},
    {"electrons_m3", STREAMER_ARRAY_ELECTRONS},
    {"positive_ions_m3", STREAMER_ARRAY_POSITIVE_IONS},
    {"negative_ions_m3", STREAMER_ARRAY_NEGATIVE_IONS},
    {"species_m3", STREAMER_ARRAY_SPECIES},
    {"species_m2", STREAMER_ARRAY_SPECIES_TOTALS},
    {"species_count", STREAMER_ARRAY_SPECIES_COUNTS},
    {"events", STREAMER_ARRAY_REACTION_EVENTS},
    {"energy_J_m3", STREAMER_ARRAY_ENERGY_DENSITY},
    {"fields/r_m", STREAMER_ARRAY_RZ_R},
    {"fields/z_m", STREAMER_ARRAY_RZ_Z},
    {"fields/volume_m3", STREAMER_ARRAY_RZ_VOLUME},
    {"fields/electrons_m3", STREAMER_ARRAY_RZ_ELECTRONS},
    {"fields/positive_ions_m3", STREAMER_ARRAY_RZ_POSITIVE_IONS},
    {"fields/negative_ions_m3", STREAMER_ARRAY_RZ_NEGATIVE_IONS},
    {"fields/potential_V", STREAMER_ARRAY_RZ_POTENTIAL},
    {"fields/field_r_V_m", STREAMER_ARRAY_RZ_FIELD_R},
    {"fields/field_z_V_m", STREAMER_ARRAY_RZ_FIELD_Z},
    {"fields/photoionization_m3_s", STREAMER_ARRAY_RZ_PHOTOIONIZATION},
    {"fields/species_m3", STREAMER_ARRAY_RZ_SPECIES},
    {"fields/energy_J_m3", STREAMER_ARRAY_RZ_ENERGY_DENSITY},
    {NULL, 0},
};

// What the model lacks is left out. The check knows from the command line what must be there.
int32_t dump_and_free(streamer_simulation *simulation) {
    double value;
    size_t count;
    for (const quantity *it = VALUES; it->name; it++) {
        if (streamer_value(simulation, it->which, &value) == STREAMER_OK) {
            printf("%s: %.17g\n", it->name, value);
        }
    }
    for (const quantity *it = COUNTS; it->name; it++) {
        check(streamer_count(simulation, it->which, &count));
        printf("%s: %zu\n", it->name, count);
    }
    for (const quantity *it = ARRAYS; it->name; it++) {
        if (streamer_array_length(simulation, it->which, &count) == STREAMER_OK) {
            double *values = array(simulation, it->which, &count);
            printf("%s:", it->name);
            for (size_t index = 0; index < count; index++) {
                printf(" %.17g", values[index]);
            }
            printf("\n");
            free(values);
        }
    }
    return streamer_free(simulation);
}
