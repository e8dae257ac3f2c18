//! What was read from a table or from cross sections, in words.

use super::LoadedGas;
use super::table::Origin;
use crate::boltzmann::Swarm;
use crate::units::{self, Dimension};

const QUANTITIES: [&str; 4] = ["mobility", "diffusion", "ionization", "attachment"];

impl LoadedGas {
    /// Topics, and what the file gave for each; none for a built-in gas.
    pub(crate) fn provenance(&self) -> Vec<(&'static str, String)> {
        let Some(table) = self.table() else {
            return Vec::new();
        };
        if let Some(swarm) = self.swarm() {
            return of_cross_sections(swarm, table.unused_longitudinal.is_some());
        }
        let describe =
            |origin: &Origin| format!("\"{}\", line {}, {} rows", origin.title, origin.line, origin.rows);
        let mut lines = vec![("layout", table.layout.into())];
        lines.extend(table.series.clone().map(|series| ("series", series)));
        for (quantity, origin) in QUANTITIES.into_iter().zip(&table.origins) {
            lines.push((quantity, origin.as_ref().map_or("not in the table: zero".into(), describe)));
        }
        if let Some(origin) = &table.unused_longitudinal {
            lines.push(("not used", format!("{}; gas.diffusion chooses it", describe(origin))));
        }
        if table.needs_density {
            lines.push((
                "table density",
                "not in the file; taken as N unless gas.table_density gives it".into(),
            ));
        }
        if let Some((field, rate)) = table.held_attachment {
            let (field, rate) = (self.describe_field(field), units::format(rate, Dimension::Rate));
            lines.push(("weak field", format!("below {field} the attachment rate stays at {rate}")));
        }
        lines
    }
}

fn of_cross_sections(swarm: &Swarm, could_be_longitudinal: bool) -> Vec<(&'static str, String)> {
    let mut lines = vec![
        ("layout", "cross sections, solved with the two-term Boltzmann equation".into()),
        ("composition", swarm.composition().to_string()),
        (
            "processes",
            format!(
                "{} of the mixture; the file has {} of other gases and states",
                swarm.processes().count(),
                swarm.unused()
            ),
        ),
    ];
    let three_body =
        swarm.processes().filter(|process| process.data.as_ref().is_ok_and(|data| data.is_three_body));
    lines.extend(three_body.map(|process| {
        (
            "three bodies",
            format!(
                "the attachment of line {} is multiplied by the density of {} in cm^-3",
                process.line, process.target
            ),
        )
    }));
    lines.extend(
        could_be_longitudinal
            .then(|| ("diffusion", "transverse; gas.diffusion chooses the longitudinal one".into())),
    );
    lines.extend(swarm.citations().into_iter().map(|citation| ("source", citation)));
    lines
}
