// What the examples share. Each is the case of the same name in cases/, and prints its results under
// the names that the command line has for them. docs/porting.md shows how to compile one.

#include <stdio.h>
#include <stdlib.h>

#include "streamer.h"

static inline void check(int32_t status) {
    if (status != STREAMER_OK) {
        fprintf(stderr, "error %d: %s\n", (int)status, streamer_last_error());
        exit(EXIT_FAILURE);
    }
}

// Air at 1 atm and 300 K, with as many `electrons` as positive ions, 1/m^3.
static inline streamer_config preionized_air(double electrons) {
    streamer_config config;
    check(streamer_config_init(&config, sizeof config));
    config.electrons = config.positive_ions = electrons;
    return config;
}

// The discharge at the time `end`, s.
static inline streamer_simulation *run(const streamer_config *config, double end) {
    streamer_simulation *simulation;
    check(streamer_new(config, &simulation));
    check(streamer_advance(simulation, end));
    return simulation;
}

static inline void show(const streamer_simulation *simulation, const char *name, int32_t which) {
    double value;
    check(streamer_value(simulation, which, &value));
    printf("%s: %.17g\n", name, value);
}

// A copy of an array, to be freed.
static inline double *array(const streamer_simulation *simulation, int32_t which, size_t *length) {
    check(streamer_array_length(simulation, which, length));
    double *values = malloc(*length * sizeof *values);  // If this fails, streamer_array says so.
    check(streamer_array(simulation, which, values, *length));
    return values;
}
