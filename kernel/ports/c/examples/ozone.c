// A reaction list and a resistor in (r, z): oxygen atoms and ozone around a point.

#include "example.h"
#include "oxygen.h"

int main(void) {
    streamer_config config = preionized_air(1e14);
    config.model = STREAMER_MODEL_AXISYMMETRIC;
    config.gap = 5e-3;
    config.tip_radius = 5e-4;
    config.outer_radius = 1e-2;
    config.voltage = 9e3;
    config.resistance = 100;
    config.levels = 8;
    config.radial_cells = 32;
    config.core_radius = 3e-3;
    oxygen_list list;
    use_oxygen_list(&config, &list);
    list.species[O].diffusion = 3e-5;
    list.species[O3].diffusion = 1.5e-5;

    streamer_simulation *simulation = run(&config, 1e-9);
    double counts[SPECIES];
    check(streamer_array(simulation, STREAMER_ARRAY_SPECIES_COUNTS, counts, SPECIES));
    printf("species_count.O: %.17g\n", counts[O]);
    return streamer_free(simulation);
}
