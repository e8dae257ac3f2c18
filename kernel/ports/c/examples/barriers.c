// The first breakdown between two dielectric barriers, under a sine.

#include "example.h"

int main(void) {
    streamer_config config = preionized_air(1e14);
    config.geometry = STREAMER_GEOMETRY_PLANAR;
    config.gap = 5e-4;
    config.voltage_kind = STREAMER_VOLTAGE_SINE;
    config.voltage = 6e3;
    config.frequency = 1e6;
    config.walls = STREAMER_WALLS_ABSORBING;
    config.secondary_emission = 0.01;
    config.barrier_thickness[0] = 5e-4;
    config.barrier_permittivity[0] = 4;
    config.barrier_thickness[1] = 1e-3;
    config.barrier_permittivity[1] = 9;
    config.max_levels = 22;

    streamer_simulation *simulation = run(&config, 2.5e-7);
    show(simulation, "gas_voltage_V", STREAMER_VALUE_GAS_VOLTAGE);
    show(simulation, "surface_charge_gap_C_m2", STREAMER_VALUE_SURFACE_CHARGE_GAP);
    return streamer_free(simulation);
}
