//! The kinetics of a reaction list, in any space: these files know cells, and no neighbours.
//!
//! | file | job |
//! | --- | --- |
//! | `block` | arithmetic on sixteen cells |
//! | `sparse` | the LU factors of a cell |
//! | `network`, `rates` | mass action, and the coefficients against the field |
//! | `jacobian` | the terms of an implicit step's matrix |
//! | `repair` | undershoots |

pub(crate) mod block;
pub(crate) mod jacobian;
pub(crate) mod network;
pub(crate) mod rates;
pub(crate) mod repair;
mod sparse;

use crate::config::Constituent;

/// Which of the three sums a species counts in, and how many times: the electrons, or the ions of one sign.
pub(crate) fn sum_of(index: usize, species: &Constituent) -> Option<(usize, f64)> {
    let sum = if index == 0 { 0 } else { 1 + usize::from(species.charge < 0) };
    (species.charge != 0).then_some((sum, f64::from(species.charge).abs()))
}
