//! The kinetics of a reaction list, in any space: these files know cells, and no neighbours.
//!
//! | file | job |
//! | --- | --- |
//! | `block` | arithmetic on sixteen cells |
//! | `sparse` | the LU factors of a cell |
//! | `network`, `rates` | mass action, and the coefficients against the field |
//! | `repair` | undershoots |

pub(crate) mod block;
pub(crate) mod network;
pub(crate) mod rates;
pub(crate) mod repair;
mod sparse;
