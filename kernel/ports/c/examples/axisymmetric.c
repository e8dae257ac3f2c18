// A line of positive ions between plates, in (r, z), on a grid that follows the discharge.

#include "example.h"

int main(void) {
    const streamer_seed seed = {.peak = 5e18, .center = 1e-2, .width = 4e-4};
    const double length = 5e-4;
    const int32_t charge = STREAMER_SEED_POSITIVE;
    streamer_config config = preionized_air(1e13);
    config.model = STREAMER_MODEL_AXISYMMETRIC;
    config.geometry = STREAMER_GEOMETRY_PLANE_TO_PLANE;
    config.gap = 12.5e-3;
    config.gas = STREAMER_GAS_AIR_BAGHERI;
    config.voltage = 18750;
    config.seeds = &seed;
    config.seed_lengths = &length;
    config.seed_charges = &charge;
    config.seed_count = 1;
    config.levels = 9;
    config.radial_cells = 32;
    config.max_radial_cells = 128;

    streamer_simulation *simulation = run(&config, 5e-10);
    show(simulation, "radius_m", STREAMER_VALUE_RADIUS);

    // The electrons that are more than 1 mm from the axis.
    size_t cells;
    double *r = array(simulation, STREAMER_ARRAY_RZ_R, &cells);
    double *volume = array(simulation, STREAMER_ARRAY_RZ_VOLUME, &cells);
    double *electrons = array(simulation, STREAMER_ARRAY_RZ_ELECTRONS, &cells), outside = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        outside += r[cell] > 1e-3 ? electrons[cell] * volume[cell] : 0;
    }
    printf("%.3g electrons are outside the channel\n", outside);
    free(r);
    free(volume);
    free(electrons);
    return streamer_free(simulation);
}
