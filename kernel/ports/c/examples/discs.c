// A pulse on a sharp point, with photoionization, on a mesh that chooses its own depth.

#include "example.h"

int main(void) {
    streamer_config config = preionized_air(1e13);
    config.gap = 1e-2;
    config.tip_radius = 1e-4;
    config.streamer_radius = 3e-4;
    config.voltage_kind = STREAMER_VOLTAGE_PULSES;
    config.voltage = 11e3;
    config.rise = 5e-10;
    config.width = 1e-9;
    config.fall = 1e-9;
    config.period = 1e-4;
    config.photoionization = 1;
    config.max_levels = 22;

    streamer_simulation *simulation = run(&config, 1.5e-9);
    show(simulation, "head_m", STREAMER_VALUE_HEAD);
    show(simulation, "energy_J", STREAMER_VALUE_ENERGY);

    double excess, position, rate;
    check(streamer_shortfall(simulation, STREAMER_LIMIT_LEVELS, &excess, &position, &rate));
    if (excess > 0) {
        fprintf(stderr, "the cells at x = %g m are %.1f times too wide\n", position, excess);
    }
    return streamer_free(simulation);
}
