//! The keys of a case, and the nearest one to a misspelt key.

/// The list of tables whose entries are numbered: `initial.seeds.0.peak`.
pub const SEEDS: &str = "initial.seeds";

/// Every key, a seed's without its number.
pub const KEYS: &[&str] = &[
    "format",
    "geometry.kind",
    "geometry.model",
    "geometry.gap",
    "geometry.tip_radius",
    "geometry.rod_radius",
    "geometry.rod_length",
    "geometry.cone_length",
    "geometry.streamer_radius",
    "geometry.outer_radius",
    "geometry.area",
    "gas.model",
    "gas.composition",
    "gas.pressure",
    "gas.temperature",
    "gas.table_density",
    "gas.series",
    "gas.diffusion",
    "gas.positive_ion_mobility",
    "gas.negative_ion_mobility",
    "gas.recombination",
    "gas.detachment",
    "gas.oxygen_fraction",
    "gas.background_ionization",
    "gas.residence_time",
    "gas.photoionization",
    "gas.photoionization_efficiency",
    "gas.quenching_pressure",
    "chemistry.reactions",
    "chemistry.composition",
    "chemistry.positive_ion",
    "chemistry.negative_ion",
    "chemistry.mobilities",
    "chemistry.diffusion",
    "chemistry.light",
    "electrodes.walls",
    "electrodes.secondary_emission",
    "electrodes.barrier_thickness",
    "electrodes.barrier_permittivity",
    "circuit.resistance",
    "circuit.capacitance",
    "voltage.kind",
    "voltage.value",
    "voltage.rise",
    "voltage.fall",
    "voltage.width",
    "voltage.period",
    "voltage.frequency",
    "voltage.file",
    "voltage.time_unit",
    "voltage.voltage_unit",
    "voltage.column",
    "voltage.sample_interval",
    "voltage.delay",
    "voltage.scale",
    "voltage.smoothing",
    "initial.electrons",
    "initial.positive_ions",
    "initial.negative_ions",
    "initial.species",
    "initial.seeds.peak",
    "initial.seeds.center",
    "initial.seeds.width",
    "initial.seeds.length",
    "initial.seeds.charge",
    "numerics.levels",
    "numerics.max_levels",
    "numerics.adaptive_mesh",
    "numerics.max_leaves",
    "numerics.radial_cells",
    "numerics.max_radial_cells",
    "numerics.core_radius",
    "numerics.tolerance",
    "numerics.time_tolerance",
    "numerics.splitting_tolerance",
    "numerics.mesh_tolerance",
    "numerics.density_floor",
    "numerics.field",
    "numerics.coupling",
    "numerics.solvers",
    "numerics.time_order",
    "numerics.fixed_step",
    "numerics.fixed_splitting_step",
    "numerics.min_step",
    "output.end",
    "output.periods",
    "output.stop",
    "output.travel",
    "output.times",
    "output.every",
    "output.checkpoint_interval",
    "output.pathways",
];

/// The keys that hold a value for each of some species, as `chemistry.composition.N2`.
pub const MAPS: [&str; 5] = [
    "gas.composition",
    "chemistry.composition",
    "chemistry.mobilities",
    "chemistry.diffusion",
    "initial.species",
];

/// The key of [`MAPS`] that `key` is an entry of, and the species.
pub fn split_map(key: &str) -> Option<(&'static str, &str)> {
    MAPS.into_iter().find_map(|map| Some((map, key.strip_prefix(map)?.strip_prefix('.')?)))
}

/// Whether `key` has a meaning with a reaction list alone.
pub fn is_of_chemistry(key: &str) -> bool {
    ["chemistry.", "initial.species", "output.pathways"].iter().any(|start| key.starts_with(start))
}

/// Whether `key` has no meaning once `governor` has its default.
pub fn depends_on(key: &str, governor: &str) -> bool {
    match governor {
        "chemistry.reactions" => key == "chemistry" || is_of_chemistry(key),
        "electrodes.walls" => key == "electrodes.secondary_emission",
        "electrodes.barrier_thickness" => key == "electrodes.barrier_permittivity",
        "geometry.tip_radius" => key == "geometry.cone_length",
        "circuit.resistance" => key == "circuit.capacitance",
        "geometry.model" => [
            "geometry.outer_radius",
            "numerics.radial_cells",
            "numerics.max_radial_cells",
            "numerics.core_radius",
            "chemistry.diffusion",
        ]
        .contains(&key),
        _ => false,
    }
}

/// The keys of the resolution along the axis and across it: the one that a run starts with, and the most that
/// it may choose.
pub const LEVELS: [&str; 2] = ["numerics.levels", "numerics.max_levels"];
pub const RADIAL_CELLS: [&str; 2] = ["numerics.radial_cells", "numerics.max_radial_cells"];

/// The keys that `numerics.tolerance` sets together.
pub const TOLERANCES: [&str; 3] =
    ["numerics.time_tolerance", "numerics.splitting_tolerance", "numerics.mesh_tolerance"];

/// The number of the seed that `key` belongs to, and the name within it.
pub fn split_seed(key: &str) -> Option<(usize, &str)> {
    let (number, name) = key.strip_prefix("initial.seeds.")?.split_once('.')?;
    let index: usize = number.parse().ok()?;
    (index.to_string() == number).then_some((index, name))
}

/// The key and the value of `KEY=VALUE`. The name of a species may itself have a `=`, as `N2(v=1)` does.
pub fn split_assignment(text: &str) -> Option<(&str, &str)> {
    let mut depth = 0;
    let is_outside = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == '=' && depth <= 0
    };
    text.split_once(is_outside).map(|(key, value)| (key.trim(), value))
}

/// The one spelling of `initial.seeds[0].peak` and `initial.seeds.peak`: `initial.seeds.0.peak`.
pub fn plain_key(key: &str) -> String {
    if let Some((map, name)) = split_map(key) {
        return format!("{map}.{}", name.trim_matches(['"', '\'']));
    }
    let key = key.replace('[', ".").replace(']', "");
    match key.strip_prefix("initial.seeds.") {
        Some(name) if !name.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("{SEEDS}.0.{name}")
        }
        _ => key,
    }
}

/// Whether `key` names a table, such as `gas`.
pub fn is_table(key: &str) -> bool {
    KEYS.iter().any(|known| known.strip_prefix(key).is_some_and(|rest| rest.starts_with('.')))
}

/// Refuses a key that does not name a value, and says what may have been meant.
pub fn check(key: &str) -> Result<(), String> {
    let plain = split_seed(key).map_or(key.to_owned(), |(_, name)| format!("{SEEDS}.{name}"));
    if KEYS.contains(&plain.as_str()) || split_map(key).is_some() {
        return Ok(());
    }
    let table = plain.rsplit_once('.').map_or("", |(table, _)| table);
    let siblings = |table: &str| {
        let names = KEYS.iter().filter_map(|known| known.strip_prefix(table)?.strip_prefix('.'));
        names.collect::<Vec<_>>().join(", ")
    };
    if is_table(&plain) {
        return Err(format!("{key} is a table, not a value; its keys are {}", siblings(&plain)));
    }
    let advice = match nearest(&plain, KEYS).or_else(|| same_name(&plain)) {
        Some(known) => format!("did you mean {known}?"),
        None if is_table(table) => format!("the keys of [{table}] are {}", siblings(table)),
        None => "the tables are geometry, gas, chemistry, electrodes, circuit, voltage, initial, numerics and output".into(),
    };
    Err(format!("unknown key {key}; {advice}"))
}

/// The candidate that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let word = word.to_lowercase();
    let reach = (last_name(&word).len() / 3).clamp(2, 4);
    let distances = candidates.iter().map(|&known| (strsim::osa_distance(&word, known), known));
    let (distance, known) = distances.min_by_key(|&(distance, _)| distance)?;
    (distance <= reach).then_some(known)
}

/// The key of this name in another table.
fn same_name(key: &str) -> Option<&'static str> {
    KEYS.iter().copied().find(|known| last_name(known).eq_ignore_ascii_case(last_name(key)))
}

fn last_name(key: &str) -> &str {
    key.rsplit('.').next().unwrap_or(key)
}
