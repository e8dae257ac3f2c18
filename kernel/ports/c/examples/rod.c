// The start of the built-in case `rod`, on a coarse grid: a rod with a round end, in (r, z).

#include "example.h"

int main(void) {
    streamer_config config = preionized_air(1e14);
    config.model = STREAMER_MODEL_AXISYMMETRIC;
    config.geometry = STREAMER_GEOMETRY_ROD_TO_PLANE;
    config.gap = 12e-3;
    config.rod_length = 4e-3;
    config.rod_radius = 5e-4;
    config.gas = STREAMER_GAS_AIR_BAGHERI;
    config.pressure = 1e5;
    config.photoionization = 1;
    config.photoionization_efficiency = 0.075;
    config.voltage_kind = STREAMER_VOLTAGE_RAMP;
    config.voltage = 30e3;
    config.rise = 1e-9;
    config.levels = 9;
    config.radial_cells = 48;

    streamer_simulation *simulation = run(&config, 1e-9);
    show(simulation, "max_field_V_m", STREAMER_VALUE_MAX_FIELD);
    show(simulation, "electron_count", STREAMER_VALUE_ELECTRON_COUNT);
    return streamer_free(simulation);
}
