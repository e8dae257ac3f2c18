// A streamer from a point whose source is behind a resistor.

#include "example.h"

int main(void) {
    const streamer_seed seed = {.peak = 1e20, .center = 1e-2, .width = 2.7e-4};
    streamer_config config = preionized_air(1e14);
    config.gap = 1e-2;
    config.tip_radius = 324e-6;
    config.streamer_radius = 5e-4;
    config.seeds = &seed;
    config.seed_count = 1;
    config.voltage = 13e3;
    config.resistance = 1e3;
    config.capacitance = 5e-13;
    config.levels = 10;

    streamer_simulation *simulation = run(&config, 2e-9);
    show(simulation, "voltage_V", STREAMER_VALUE_VOLTAGE);
    show(simulation, "supplied_charge_C", STREAMER_VALUE_SUPPLIED_CHARGE);
    return streamer_free(simulation);
}
