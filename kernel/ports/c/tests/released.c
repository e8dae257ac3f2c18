// A program as it was written for the first release. The check compiles it with each released header and
// with the present one, and all three must print the same.

#include <stdio.h>
#include <stdlib.h>

#include "streamer.h"

#define check(call) ((call) == STREAMER_OK ? (void)0 : (puts(streamer_last_error()), exit(EXIT_FAILURE)))

int main(void) {
    // On the heap, so that the sanitizer sees the library touch a byte beyond an older, shorter struct.
    streamer_config *config = malloc(sizeof *config);
    check(streamer_config_init(config, sizeof *config));
    const streamer_seed seeds[] = {{1e20, 1e-2, 2.7e-4}, {1e18, 5e-3, 4e-4}};
    const double times[] = {0, 1e-10}, voltages[] = {5e3, 13e3};
    config->gap = 1e-2;
    config->tip_radius = 324e-6;
    config->streamer_radius = 5e-4;
    config->voltage_kind = STREAMER_VOLTAGE_TABLE;
    config->table_times = times;
    config->table_values = voltages;
    config->table_length = 2;
    config->electrons = config->positive_ions = 1e14;
    config->seeds = seeds;
    config->seed_count = 2;
    config->photoionization = 1;
    config->levels = 9;
    config->min_step = 1e-17;
    // A member of another kind of voltage was never an error.
    config->width = 1e-9;

    size_t bytes, state_bytes;
    streamer_simulation *simulation;
    check(streamer_required_bytes(config, &bytes));
    void *buffer = malloc(bytes);
    check(streamer_create(config, buffer, bytes, &simulation));
    check(streamer_step(simulation, 1e-10));
    check(streamer_count(simulation, STREAMER_COUNT_STATE_BYTES, &state_bytes));
    void *state = malloc(state_bytes);
    check(streamer_save(simulation, state, state_bytes));
    check(streamer_create(config, buffer, bytes, &simulation));
    check(streamer_restore(simulation, state, state_bytes));
    check(streamer_advance(simulation, 3e-10));

    for (int32_t which = STREAMER_VALUE_TIME; which <= STREAMER_VALUE_TOTAL_NEGATIVE_IONS; which++) {
        double value;
        check(streamer_value(simulation, which, &value));
        printf("value %d: %a\n", (int)which, value);
    }
    for (int32_t which = STREAMER_ARRAY_FACES; which <= STREAMER_ARRAY_PHOTOIONIZATION; which++) {
        double values[513];
        check(streamer_array(simulation, which, values, 513));
        printf("array %d: %a\n", (int)which, values[20]);
    }
    free(state);
    free(buffer);
    free(config);
    return EXIT_SUCCESS;
}
