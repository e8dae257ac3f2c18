//! What can be reproduced: a file for each figure and table.

mod drawing;
mod fig01;
mod fig02;
mod fig03;
mod fig04;
mod fig05;
mod fig06;
mod fig07;
mod fig08;
mod fig09;
mod fig10;
mod fig11;
mod fig12;
mod fig13;
mod measures;
mod pulse_checks;
mod reference;
mod sensitivity;
mod table1;
mod target;

use crate::claims::Effort;
pub use target::{CLAIMS, Target};

/// In the order of the paper.
pub const ALL: [&Target; 17] = [
    &fig01::TARGET,
    &fig02::TARGET,
    &fig03::TARGET,
    &fig04::TARGET,
    &fig05::TARGET,
    &reference::TARGET,
    &fig06::TARGET,
    &fig07::TARGET,
    &fig08::TARGET,
    &fig09::TARGET,
    &table1::TARGET,
    &fig10::TARGET,
    &fig11::TARGET,
    &fig12::TARGET,
    &fig13::TARGET,
    &pulse_checks::TARGET,
    &sensitivity::TARGET,
];

/// The targets with these names. With no names, all that `effort` covers.
pub fn select(names: &[String], effort: Effort) -> Vec<&'static Target> {
    let wanted = |target: &&Target| {
        let named = names.iter().any(|name| name == target.name);
        match effort {
            // Whatever is named, --full recomputes the reference.
            Effort::Full => names.is_empty() || named || target.name == reference::TARGET.name,
            _ => named || (names.is_empty() && target.name != sensitivity::TARGET.name),
        }
    };
    ALL.into_iter().filter(wanted).collect()
}
