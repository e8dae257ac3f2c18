// A pulse with a reaction list, and the first ozone that follows it, in a flowing gas.

#include "example.h"
#include "oxygen.h"

int main(void) {
    streamer_config config = preionized_air(1e14);
    config.gap = 1e-2;
    config.tip_radius = 324e-6;
    config.streamer_radius = 5e-4;
    config.voltage_kind = STREAMER_VOLTAGE_PULSES;
    config.voltage = 13e3;
    config.rise = 1e-9;
    config.width = 2e-9;
    config.period = 1e-4;
    config.residence_time = 1e-3;
    config.max_levels = 22;
    oxygen_list list;
    use_oxygen_list(&config, &list);
    list.species[O3].initial = 1e18;

    streamer_simulation *simulation = run(&config, 5e-7);
    double totals[SPECIES];
    check(streamer_array(simulation, STREAMER_ARRAY_SPECIES_TOTALS, totals, SPECIES));
    printf("species_m2.O3: %.17g\n", totals[O3]);
    return streamer_free(simulation);
}
