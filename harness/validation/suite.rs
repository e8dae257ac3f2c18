//! Where the claims are stored, and the words of their report and of their page in the manual.

use super::targets;
use crate::claims::{Claim, Claims, Status, Suite, Table, Wording, number};

pub const SUITE: Suite = Suite {
    wording: Wording {
        title: "Validation of streamer",
        introduction: "Each section compares simulations that were run for this report with an exact solution, another \
            code, a published simulation or an experiment. The resolution and the tolerances of the solver are the defaults, \
            unless a caption says otherwise. A claim marked † may deviate, and its likely cause is then stated. Any claim \
            fails if it drifts from our own stored value.",
        quick: "With --quick the longest simulations are skipped.",
        theirs: "source",
    },
    json: include_str!("../../data/validation/claims.json"),
    json_path: "data/validation/claims.json",
    manual_path: "docs/validation.md",
    listing,
};

/// A row for each target, and then the claims that deviate.
fn listing(claims: &Claims) -> String {
    let (mut table, mut causes) =
        (Table::new(&["target", "compared with", "result (tolerance)"]), String::new());
    for heading in targets::ALL.map(|target| target.heading) {
        let describe = |claim: &Claim| {
            let value = claim.regression.map(|stored| stored.value);
            let (status, note) = claim.status(value);
            let (name, unit) = claim
                .quantity
                .strip_suffix(')')
                .and_then(|text| text.rsplit_once(" ("))
                .unwrap_or((&claim.quantity, ""));
            let digits = if claim.paper.is_some() { 2 } else { 1 };
            let ours = value
                .and_then(|value| format!("{value:.digits$e}").parse().ok())
                .map(number)
                .unwrap_or_default();
            let tolerance = claim.tolerance();
            let text = format!(
                "{} ({})",
                [name, &ours, unit].join(" ").trim_end(),
                tolerance.trim_start_matches("≤ ")
            );
            if status == Status::Reproduced {
                return text;
            }
            causes += &format!("\n- `{}`: {note}", claim.id);
            format!("**{text}**")
        };
        let results: Vec<_> = claims.about(heading.name).map(describe).collect();
        let source = heading.source.map_or("", |(_, source)| source);
        table.rows.push(vec![format!("`{}`", heading.name), source.into(), results.join("; ")]);
    }
    format!("{}\nThe results in bold deviate:\n{causes}\n", table.markdown())
}
