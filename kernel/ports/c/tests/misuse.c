// Bad arguments give an error code and a message. The check runs this under AddressSanitizer.

#include <math.h>
#include <string.h>

#include "../examples/example.h"
#include "../examples/oxygen.h"

enum {
    IS_NULL = STREAMER_ERROR_NULL_POINTER,
    SHORT = STREAMER_ERROR_SHORT_BUFFER,
    INVALID = STREAMER_ERROR_INVALID_ARGUMENT,
};

static int refused, missed;

static void expect(int line, int32_t status, int32_t code, const char *mention) {
    if (status == code && strstr(streamer_last_error(), mention)) {
        refused++;
    } else {
        missed++;
        fprintf(stderr, "line %d: status %d: %s\n", line, (int)status, status ? streamer_last_error() : "");
    }
}

#define FAILS(call, code, mention) expect(__LINE__, call, code, mention)

static streamer_config config;
static oxygen_list list;

static void line(void) {
    config = preionized_air(1e14);
    config.geometry = STREAMER_GEOMETRY_PLANE_TO_PLANE;
    config.gap = 1e-2;
    config.streamer_radius = 5e-4;
    config.voltage = 1e4;
    config.levels = 6;
    config.max_leaves = 64;
}

static void planar(void) {
    line();
    config.geometry = STREAMER_GEOMETRY_PLANAR;
}

static void with_list(void) {
    line();
    use_oxygen_list(&config, &list);
}

static void rod(void) {
    with_list();
    config.model = STREAMER_MODEL_AXISYMMETRIC;
    config.geometry = STREAMER_GEOMETRY_ROD_TO_PLANE;
    config.streamer_radius = 0;
    config.rod_length = 4e-3;
    config.rod_radius = 1e-3;
    config.radial_cells = 32;
    config.levels = 8;
    config.max_leaves = 256;
    config.photoionization = 1;
}

// A valid configuration with one mistake is refused by each function that takes one.
#define REFUSES(valid, mistake, code, mention)                                   \
    do {                                                                         \
        size_t bytes;                                                            \
        streamer_simulation *simulation;                                         \
        valid();                                                                 \
        check(streamer_required_bytes(&config, &bytes));                         \
        mistake;                                                                 \
        FAILS(streamer_required_bytes(&config, &bytes), code, mention);          \
        FAILS(streamer_create(&config, &bytes, 1, &simulation), code, mention);  \
        FAILS(streamer_new(&config, &simulation), code, mention);                \
    } while (0)

static void malformed_lists(void) {
    REFUSES(with_list, config.species = NULL, IS_NULL, "species");
    REFUSES(with_list, config.reactions = NULL, IS_NULL, "reactions");
    REFUSES(with_list, config.rate_fields = NULL, IS_NULL, "rate_fields");
    REFUSES(with_list, config.species_count = 0, INVALID, "without a species_count");
    REFUSES(with_list, config.reaction_count = 0, INVALID, "without a reaction_count");
    REFUSES(with_list, config.species_count = 257, INVALID, "species_count is 257");
    REFUSES(with_list, config.reaction_count = (size_t)-1, INVALID, "at most 10000");
    REFUSES(with_list, config.rate_field_count = (size_t)-1, INVALID, "rate_field_count");
    REFUSES(with_list, config.rate_field_count = 0, INVALID, "reactions[0]: table is set");
    REFUSES(with_list, config.positive_ion = O2_MINUS, INVALID, "positive_ion");
    REFUSES(with_list, config.negative_ion = -1, INVALID, "negative_ion");
    REFUSES(with_list, config.ion_ion_recombination = 1e-13, INVALID, "one of the reactions");
    REFUSES(with_list, config.coupling = STREAMER_COUPLING_EXPLICIT, INVALID, "implicit");
    REFUSES(with_list, list.species[E].charge = 0, INVALID, "electrons");
    REFUSES(with_list, list.species[O].charge = 256, INVALID, "species[3]: charge");
    REFUSES(with_list, list.species[O].mobility = 1e-4, INVALID, "species[3]: chemistry.mobilities");
    REFUSES(with_list, list.species[O3].initial = NAN, INVALID, "species[4]: initial");
    REFUSES(with_list, list.species[O].diffusion = 1e-5, INVALID, "species[3]: chemistry.diffusion");
    REFUSES(with_list, list.reactions[3].reactant_count = 5, INVALID, "reactions[3]: reactant_count");
    REFUSES(with_list, list.reactions[5].product_count = 17, INVALID, "reactions[5]: product_count");
    REFUSES(with_list, list.reactions[1].product_count = -1, INVALID, "reactions[1]: product_count");
    REFUSES(with_list, list.reactions[2].products[1] = SPECIES, INVALID, "reactions[2]: a product is 5");
    REFUSES(with_list, list.reactions[4].reactants[0] = -1, INVALID, "reactions[4]: a reactant is -1");
    REFUSES(with_list, list.reactions[5].products[0] = E, INVALID, "reactions[5]: chemistry.reactions");
    REFUSES(with_list, list.reactions[0].product_count = 2, INVALID, "same charge");
    REFUSES(with_list, list.reactions[3].rate = -1, INVALID, "reactions[3]: chemistry.reactions");
    REFUSES(with_list, list.reactions[2].rate = 1, INVALID, "reactions[2]: it has both");
    REFUSES(with_list, list.dissociation[3] = INFINITY, INVALID, "reactions[2]: table[3]");
    REFUSES(with_list, list.fields[2] = 0, INVALID, "increasing");
}

static void settings_that_do_not_go_together(void) {
    static const streamer_seed seed = {1e18, 5e-3, 1e-3};
    static const int32_t charge = 3;
    REFUSES(line, config.model = 2, INVALID, "STREAMER_MODEL_");
    REFUSES(line, config.walls = 2, INVALID, "STREAMER_WALLS_");
    REFUSES(line, config.secondary_emission = 0.1, INVALID, "STREAMER_WALLS_ABSORBING");
    REFUSES(line, config.capacitance = 1e-12, INVALID, "without a resistance");
    REFUSES(line, config.resistance = -1, INVALID, "resistance");
    REFUSES(line, config.area = 1e-4, INVALID, "STREAMER_GEOMETRY_PLANAR");
    REFUSES(line, config.barrier_thickness[1] = 1e-3, INVALID, "planar");
    REFUSES(line, config.rod_radius = 1e-3, INVALID, "STREAMER_GEOMETRY_ROD_TO_PLANE");
    REFUSES(line, config.outer_radius = 1e-2, INVALID, "STREAMER_MODEL_AXISYMMETRIC");
    REFUSES(line, config.max_radial_cells = 256, INVALID, "STREAMER_MODEL_AXISYMMETRIC");
    REFUSES(line, config.max_levels = 256 + 12, INVALID, "max_levels");
    REFUSES(line, config.max_leaves = (size_t)-1, INVALID, "max_leaves");
    REFUSES(line, config.frequency = 1e3, INVALID, "STREAMER_VOLTAGE_SINE");
    REFUSES(line, config.fall = 1e-9, INVALID, "STREAMER_VOLTAGE_PULSES");
    REFUSES(line, config.voltage_kind = STREAMER_VOLTAGE_SINE, INVALID, "frequency");
    REFUSES(line, config.voltage_kind = STREAMER_VOLTAGE_RAMP, INVALID, "rise");
    REFUSES(line, config.detachment = NAN, INVALID, "detachment");
    REFUSES(line, config.residence_time = -1, INVALID, "residence_time");
    REFUSES(line, (config.seeds = &seed, config.seed_count = 1, config.seed_charges = &charge), INVALID,
            "seed_charges[0]");
    REFUSES(planar, config.area = NAN, INVALID, "area");
    REFUSES(planar, config.barrier_thickness[0] = 1e-3, INVALID, "barrier_permittivity");
    REFUSES(planar, config.barrier_permittivity[0] = 4, INVALID, "barrier_thickness");
    REFUSES(rod, config.geometry = STREAMER_GEOMETRY_PLANAR, INVALID, "no axis");
    REFUSES(rod, config.streamer_radius = 1e-3, INVALID, "STREAMER_MODEL_DISCS");
    REFUSES(rod, config.walls = STREAMER_WALLS_ABSORBING, INVALID, "walls");
    REFUSES(rod, config.tip_radius = 1e-4, INVALID, "cone_length");
    REFUSES(rod, config.cone_length = 2e-3, INVALID, "cone_length");
    REFUSES(rod, config.rod_length = 0, INVALID, "rod_length");
    REFUSES(rod, config.radial_cells = (size_t)-1, INVALID, "radial_cells");
    REFUSES(rod, config.max_radial_cells = 16, INVALID, "max_radial_cells");
}

// Each array fits in exactly its length, and not in less. Returns how many the model has.
static int short_arrays(const streamer_simulation *simulation, int32_t first, int32_t last) {
    int arrays = 0;
    for (int32_t which = first; which <= last; which++) {
        size_t length;
        if (streamer_array_length(simulation, which, &length) == STREAMER_OK) {
            double *values = array(simulation, which, &length);
            FAILS(streamer_array(simulation, which, values + 1, length - 1), SHORT, "values");
            FAILS(streamer_array(simulation, which, NULL, length), IS_NULL, "values");
            free(values);
            arrays++;
        }
    }
    return arrays;
}

// For a model with so many `arrays`.
static void memory(void (*valid)(void), int arrays) {
    size_t bytes;
    streamer_simulation *simulation = NULL;
    valid();
    check(streamer_required_bytes(&config, &bytes));
    char *buffer = malloc(bytes);
    FAILS(streamer_create(&config, NULL, bytes, &simulation), IS_NULL, "buffer");
    FAILS(streamer_create(&config, buffer + 1, bytes - 1, &simulation), SHORT, "buffer");
    FAILS(streamer_create(&config, buffer, bytes, NULL), IS_NULL, "simulation");
    FAILS(streamer_new(&config, NULL), IS_NULL, "simulation");
    FAILS(streamer_new(NULL, &simulation), IS_NULL, "config");
    check(streamer_create(&config, buffer, bytes, &simulation));
    FAILS(streamer_free(simulation), INVALID, "free its buffer");
    check(streamer_step(simulation, 1e-9));
    missed += arrays != short_arrays(simulation, STREAMER_ARRAY_FACES, STREAMER_ARRAY_RZ_ENERGY_DENSITY);

    check(streamer_count(simulation, STREAMER_COUNT_STATE_BYTES, &bytes));
    char *state = malloc(bytes);
    FAILS(streamer_save(simulation, state + 1, bytes - 1), SHORT, "state");
    check(streamer_save(simulation, state, bytes));
    free(buffer);

    check(streamer_new(&config, &simulation));
    FAILS(streamer_restore(simulation, state, bytes - 1), STREAMER_ERROR_INVALID_STATE, "length");
    check(streamer_step(simulation, 1e-9));
    check(streamer_restore(simulation, state, bytes));
    free(state);
    check(streamer_step(simulation, 1e-9));
    check(streamer_free(simulation));
}

static void quantities_of_another_model(void) {
    double x;
    size_t count;
    line();
    streamer_simulation *it = run(&config, 0);
    FAILS(streamer_value(it, STREAMER_VALUE_RADIUS, &x), INVALID, "STREAMER_MODEL_AXISYMMETRIC");
    FAILS(streamer_count(it, STREAMER_COUNT_ROWS, &count), INVALID, "STREAMER_MODEL_AXISYMMETRIC");
    FAILS(streamer_array(it, STREAMER_ARRAY_RZ_R, &x, 1), INVALID, "STREAMER_MODEL_AXISYMMETRIC");
    FAILS(streamer_array(it, STREAMER_ARRAY_SPECIES, &x, 1), INVALID, "reaction list");
    FAILS(streamer_array_length(it, 299, &count), INVALID, "STREAMER_ARRAY_");
    FAILS(streamer_array_length(it, STREAMER_ARRAY_FACES, NULL), IS_NULL, "length");
    FAILS(streamer_array_length(NULL, STREAMER_ARRAY_FACES, &count), IS_NULL, "simulation");
    FAILS(streamer_shortfall(it, 0, &x, &x, &x), INVALID, "STREAMER_LIMIT_");
    FAILS(streamer_shortfall(it, STREAMER_LIMIT_LEVELS, &x, NULL, &x), IS_NULL, "position");
    FAILS(streamer_shortfall(NULL, STREAMER_LIMIT_LEVELS, &x, &x, &x), IS_NULL, "simulation");
    check(streamer_free(it));
    rod();
    it = run(&config, 0);
    FAILS(streamer_value(it, STREAMER_VALUE_CURRENT_DENSITY, &x), INVALID, "cross-section");
    check(streamer_free(it));
    check(streamer_free(NULL));
}

int main(int argc, char **argv) {
    if (argc > 1 && strcmp(argv[1], "overrun") == 0) {
        // A length that is not true cannot be detected. It shows that the sanitizer sees the library's reads.
        size_t bytes;
        with_list();
        config.species_count = SPECIES + 1;
        config.species = memcpy(malloc(sizeof list.species), list.species, sizeof list.species);
        return streamer_required_bytes(&config, &bytes);
    }
    malformed_lists();
    settings_that_do_not_go_together();
    memory(line, 7);
    memory(with_list, 11);
    memory(rod, 25);
    quantities_of_another_model();
    printf("refused: %d\n", refused);
    return missed ? EXIT_FAILURE : EXIT_SUCCESS;
}
