//! Files that we know and cannot use, each with the way forward.

use super::contents::Contents;
use super::scaled::Scaled;
use super::{blocks, quantity};
use crate::text::cells::{self, Line};
use crate::text::grid::Grid;

const CSV_TITLES: &str = "\"E/N (Td),mobility*N (1/m/V/s),diffusion*N (1/m/s),alpha/N (m2),eta/N (m2)\"";
pub const OSCILLATING: &str = "these results are for an oscillating field, or a magnetic one, and a streamer \
    needs those of a constant field; compute them again with a frequency of zero";

/// The refusal of a file that gives itself away, whatever else could be read in it.
pub fn by_signature(text: &str) -> Option<String> {
    cells::lines(text).find_map(|line| {
        let content = line.content();
        let cause = if content.starts_with("GASOK bits") || content.starts_with("The gas tables follow") {
            &format!(
                "this is a .gas file of Garfield, which is not read; load it in Garfield++, and write the \
                 drift velocity, diffusion, Townsend and attachment coefficients as CSV, under titles such as {CSV_TITLES}"
            )
        } else if content.contains("PROGRAM MAGBOLTZ") {
            &format!(
                "this is the printout of Magboltz, which is not read; collect the drift velocity, diffusion, ionization \
                 and attachment of each field as CSV, under titles such as {CSV_TITLES}"
            )
        } else if content.contains("RedElecField") && content.contains("Flux") {
            &format!(
                "this is a table of LoKI-MC, whose tensors are not read; copy its flux mobility, one flux diffusion, and \
                 its Townsend coefficients as CSV, under titles such as {CSV_TITLES}"
            )
        } else if is_against_pressure(line) {
            &format!(
                "the table is scaled by the pressure, and does not say at which temperature; convert it to the density N. \
                 At 293 K, 1 V/(cm Torr) is 3.035 Td, and 1/(cm Torr) is 3.035e-21 m2. Then use titles such as {CSV_TITLES}"
            )
        } else if content.starts_with("READCOLLISIONS") {
            "this is a script for BOLSIG+; give the file of cross sections that it names, or run it and give the file that its SAVERESULTS names"
        } else if content.contains("RedField") && content.contains("RedMobHF") {
            OSCILLATING
        } else if content.contains("RedField") && content.starts_with("Time(s)") {
            "these results of LoKI-B follow a pulse in time; compute steady ones for a range of fields"
        } else if content.contains("RedField") && ["PowerField", "_ine("].iter().any(|part| content.contains(part)) {
            "this table of LoKI-B has no swarm coefficients; give lookUpTableSwarm.txt from the same folder"
        } else {
            return None;
        };
        Some(line.error(cause))
    })
}

/// Whether these are titles, of which the first is E/p.
fn is_against_pressure(line: Line) -> bool {
    let lower = line.content().to_lowercase();
    let is_first = lower
        .trim_start_matches(['#', '%', ' '])
        .strip_prefix("e/p")
        .is_some_and(|rest| rest.trim_start_matches(['0', ' ']).starts_with(['(', '[']));
    is_first && !lower.contains("e/n")
}

/// Whether this is a table of cross sections. Those in LXCat's format are solved, and do not come here.
pub fn holds_cross_sections(text: &str) -> bool {
    let is_title = |lower: String| lower.contains("(ev)") && lower.contains("cross section");
    // BOLSIG+ may repeat its cross sections above its results.
    !is_from_bolsig(text) && cells::lines(text).any(|line| is_title(line.text.to_lowercase()))
}

fn is_from_bolsig(text: &str) -> bool {
    cells::lines(text).any(|line| line.content().starts_with("BOLSIG+ version"))
}

pub fn cross_sections() -> String {
    "this file holds cross sections, but not in LXCat's format; start each process with a keyword such as ELASTIC, its \
     target and its parameter, and put its table between lines of dashes"
        .into()
}

/// Why a file gave no column.
pub fn nothing_found(text: &str, contents: &Contents) -> String {
    if let Some(line) = contents.against_energy {
        return format!(
            "line {line}: the coefficients are given against the mean energy alone, and the model needs them \
             against the field; save them against E/N, or add a table of \"Energy (eV)\" and \"E/N (Td)\" with the same energies"
        );
    }
    if holds_cross_sections(text) {
        return cross_sections();
    }
    let blocks = blocks::split(text);
    if cells::lines(text).any(|line| line.content().starts_with("SPECIES:"))
        && !cells::lines(text).any(is_of_electrons)
    {
        return "this download of LXCat holds swarm data of ions alone, and the gas needs those of electrons; ions take \
            one value each, as gas.positive_ion_mobility and gas.negative_ion_mobility"
            .into();
    }
    if is_from_bolsig(text) {
        return "found no transport coefficients in these results of BOLSIG+; save them with the conditions \
            and the transport coefficients, in the combined format"
            .into();
    }
    if matches!(&blocks[..], [only, _] if Grid::new(&only.rows).width == 2) {
        return format!(
            "found no swarm data, only two columns without titles that we know; {}",
            one_quantity_advice()
        );
    }
    format!(
        "found no swarm data against the electric field; expected the output of BOLSIG+ or LoKI-B, a CWI \
         transport file, an LXCat swarm download, or CSV with a header such as {CSV_TITLES}"
    )
}

fn is_of_electrons(line: Line) -> bool {
    line.content().strip_prefix("SPECIES:").is_some_and(|species| species.trim_start().starts_with('e'))
}

fn one_quantity_advice() -> String {
    format!(
        "one quantity a file cannot be used, so join the files of mobility, diffusion, ionization and \
         attachment: as columns under titles such as {CSV_TITLES}, or one below the other, each under its own titles"
    )
}

/// Why a table with these columns cannot do without the coefficient `name`.
pub fn missing(columns: &[Scaled], name: &str, example: &str) -> String {
    if let [only] = columns {
        return format!("the table has no {name}, only \"{}\"; {}", only.title, one_quantity_advice());
    }
    let found: Vec<_> = columns.iter().take(8).map(|column| column.title.as_str()).collect();
    format!(
        "the table has no {name}, only {found:?}; add it under a title such as \"{example}\" (is the file truncated?)"
    )
}

/// The first of the titles that were not read that may have been meant as attachment.
pub fn unread_attachment(contents: &Contents) -> Option<String> {
    let resembles = |word: &String| ["atta", "atach", "eta"].iter().any(|start| word.starts_with(start));
    contents.ignored.iter().find(|title| quantity::words(title).iter().any(resembles)).cloned()
}
