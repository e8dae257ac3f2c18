// A Townsend discharge between absorbing plates, which radiation from outside keeps alive.

#include "example.h"

int main(void) {
    streamer_config config = preionized_air(1e12);
    config.geometry = STREAMER_GEOMETRY_PLANAR;
    config.gap = 1e-3;
    config.area = 1e-4;
    config.voltage = 4e3;
    config.walls = STREAMER_WALLS_ABSORBING;
    config.secondary_emission = 0.01;
    config.background_ionization = 1e18;
    config.detachment = 1e5;
    config.levels = 8;

    streamer_simulation *simulation = run(&config, 2e-6);
    show(simulation, "current_A", STREAMER_VALUE_CURRENT);
    return streamer_free(simulation);
}
