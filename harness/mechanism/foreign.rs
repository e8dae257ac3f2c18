//! The mechanisms of other programs, known by what their files always have.

use crate::text::cells::Line;

/// Each program, with texts that all stand in its files.
const SIGNATURES: [(&str, &[&str]); 7] = [
    ("Cantera", &["phases:", "- equation:"]),
    ("Cantera", &["ideal_gas(", "reaction("]),
    ("chombo-discharge", &["\"plasma reactions\""]),
    ("CRANE", &["[ChemicalReactions]"]),
    ("CRANE", &["[Reactions]", "reactions = "]),
    ("Chemkin", &["ELEM", "REAC", "END"]),
    ("LoKI", &["->", "|"]),
];

pub fn program(lines: &[Line]) -> Option<&'static str> {
    let has = |text: &&str| lines.iter().any(|line| line.text.contains(text));
    SIGNATURES.iter().find(|(_, texts)| texts.iter().all(has)).map(|(program, _)| *program)
}
