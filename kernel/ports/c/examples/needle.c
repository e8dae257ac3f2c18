// A rod with a cone and a fine tip, with the discs.

#include "example.h"

int main(void) {
    streamer_config config = preionized_air(1e14);
    config.geometry = STREAMER_GEOMETRY_ROD_TO_PLANE;
    config.gap = 1e-2;
    config.rod_length = 5e-3;
    config.rod_radius = 5e-4;
    config.tip_radius = 2e-4;
    config.cone_length = 1.5e-3;
    config.streamer_radius = 3e-4;
    config.voltage = 12e3;
    config.max_levels = 22;

    streamer_simulation *simulation = run(&config, 1e-9);
    show(simulation, "head_m", STREAMER_VALUE_HEAD);
    return streamer_free(simulation);
}
