//! Where the paper's claims are stored, and the words of their report and of their page in the manual.

use super::targets::{self, Target};
use crate::claims::{Claims, Suite, Table, Wording, number};

pub const SUITE: Suite = Suite {
    wording: Wording {
        title: "Reproduction of Duarte et al. (2012)",
        introduction: "Duarte, Bonaventura, Massot, Bourdon, Descombes and Dumont, “A new \
    numerical strategy with space-time adaptivity and error control for multi-scale streamer \
    discharge simulations”, arXiv:1103.0506. Everything here was simulated for this report with \
    the paper's method, except the stored reference solution, which --full recomputes, and the \
    independent solver's results. A claim marked † may deviate, for a stated cause. Any claim \
    fails if it drifts from our own stored value.",
        quick: "With --quick the pulses stop after the sixth, and claims about the 100th are skipped.",
        theirs: "paper",
    },
    json: targets::CLAIMS,
    json_path: "data/claims.json",
    manual_path: "REPRODUCE.md",
    listing,
};

/// Each target, with its claims and their stored values.
fn listing(claims: &Claims) -> String {
    let section = |target: &Target| {
        let (mut table, mut causes) =
            (Table::new(&["claim", "paper", "ours", "tolerance", "status"]), String::new());
        for claim in claims.about(target.name) {
            let value = claim.regression.map(|stored| stored.value);
            let (status, note) = claim.status(value);
            let [paper, ours] = [claim.paper, value].map(|value| value.map(number).unwrap_or_default());
            let quantity = format!("{}{}", if claim.may_deviate { "† " } else { "" }, claim.quantity);
            table.rows.push(vec![quantity, paper, ours, claim.tolerance(), status.name().to_owned()]);
            if !note.is_empty() {
                causes += &format!("\n- `{}`: {note}\n", claim.id);
            }
        }
        let listed =
            if table.rows.is_empty() { String::new() } else { format!("\n{}{causes}", table.markdown()) };
        format!("### `{}`: {}\n\n{}\n{listed}", target.name, target.title, target.caption)
    };
    targets::ALL.map(section).join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_shows_the_stored_values() {
        let manual = include_str!("../../REPRODUCE.md").replace("\r\n", "\n");
        let renewed = SUITE.with_listing(&manual, &SUITE.built_in());
        assert!(renewed == Some(manual), "run `cargo run --release -- reproduce fig01 --store-values`");
    }
}
