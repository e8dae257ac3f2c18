//! The cases of data/cases, embedded in the binary.

use super::keys;

/// Each name with its TOML, whose first line describes it.
const CASES: [(&str, &str); 12] = [
    ("paper-streamer", include_str!("../../data/cases/paper-streamer.toml")),
    ("paper-pulses", include_str!("../../data/cases/paper-pulses.toml")),
    ("planar-front", include_str!("../../data/cases/planar-front.toml")),
    ("positive-streamer", include_str!("../../data/cases/positive-streamer.toml")),
    ("air-chemistry", include_str!("../../data/cases/air-chemistry.toml")),
    ("limited-gap", include_str!("../../data/cases/limited-gap.toml")),
    ("barrier-discharge", include_str!("../../data/cases/barrier-discharge.toml")),
    ("bagheri-1", include_str!("../../data/cases/bagheri-1.toml")),
    ("bagheri-3", include_str!("../../data/cases/bagheri-3.toml")),
    ("rod", include_str!("../../data/cases/rod.toml")),
    ("needle", include_str!("../../data/cases/needle.toml")),
    ("rod-pulses", include_str!("../../data/cases/rod-pulses.toml")),
];

pub fn text(name: &str) -> Option<&'static str> {
    let found = CASES.iter().find(|&&(known, _)| known == name);
    found.map(|&(_, text)| text)
}

/// Each name with its description.
pub fn catalogue() -> impl Iterator<Item = (&'static str, &'static str)> {
    CASES.into_iter().map(|(name, text)| {
        let title = text.lines().next().unwrap_or(name);
        (name, title.trim_start_matches("# "))
    })
}

/// What to say of a name that is not among them.
pub fn advice(name: &str) -> String {
    let names = CASES.map(|(name, _)| name);
    match keys::nearest(name, &names) {
        Some(known) => format!("did you mean {known}?"),
        None => format!("the built-in cases are {}", names.join(", ")),
    }
}
