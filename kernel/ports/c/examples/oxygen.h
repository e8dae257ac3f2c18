// The reaction list of cases/oxygen.txt: a sketch of how a discharge in air makes ozone.

#include "streamer.h"

// In the order in which that file first names them, as on the command line.
enum { E, O2_PLUS, O2_MINUS, O, O3, SPECIES };
enum { REACTIONS = 6, FIELDS = 5 };

// The arrays that a configuration points to.
typedef struct {
    streamer_species species[SPECIES];
    streamer_reaction reactions[REACTIONS];
    double fields[FIELDS], ionization[FIELDS], dissociation[FIELDS];
} oxygen_list;

// Fills the `list` for the gas of `config`, and points `config` to it.
static inline void use_oxygen_list(streamer_config *config, oxygen_list *list) {
    const double townsends[FIELDS] = {0, 80, 150, 400, 1000};
    const double ionization[FIELDS] = {0, 0, 1.5e-16, 6e-15, 4e-14};  // m^3/s
    const double dissociation[FIELDS] = {0, 4e-16, 2e-15, 8e-15, 2e-14};
    // The gas is constant, so its densities are factors of the rates.
    const double gas = config->pressure / (1.380649e-23 * config->temperature), o2 = 0.2 * gas;

    *list = (oxygen_list){
        .species = {[E] = {.charge = -1},
                    [O2_PLUS] = {.charge = 1, .mobility = 2.4e-4},
                    [O2_MINUS] = {.charge = -1, .mobility = STREAMER_GAS_DEFAULT}},
        .reactions = {{1, {E}, 3, {E, E, O2_PLUS}, .table = list->ionization},
                      {1, {E}, 1, {O2_MINUS}, .rate = o2 * o2 * 2e-42},
                      {1, {E}, 3, {E, O, O}, .table = list->dissociation},
                      {2, {E, O2_PLUS}, 2, {O, O}, .rate = 5e-14},
                      {2, {O2_PLUS, O2_MINUS}, 0, {0}, .rate = 2e-13},
                      {1, {O}, 1, {O3}, .rate = o2 * gas * 6e-46}},
    };
    for (int row = 0; row < FIELDS; row++) {
        list->fields[row] = townsends[row] * (1e-21 * gas);
        list->ionization[row] = o2 * ionization[row];
        list->dissociation[row] = o2 * dissociation[row];
    }
    config->species = list->species;
    config->species_count = SPECIES;
    config->reactions = list->reactions;
    config->reaction_count = REACTIONS;
    config->rate_fields = list->fields;
    config->rate_field_count = FIELDS;
}
