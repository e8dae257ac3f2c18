//! What the time steps of all models share. Nothing here knows a mesh or a model.
//!
//! | file | job |
//! | --- | --- |
//! | `rosenbrock` | the linearly implicit method, for any right-hand side and linear solve |
//! | `estimate` | the error of a step of order three, from its embedded solution |
//! | `undershoot` | the repair of small negative densities |

pub(crate) mod estimate;
pub(crate) mod rosenbrock;
pub(crate) mod undershoot;

use crate::error::Cause;

/// The step to try, s.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub start: f64,
    pub step: f64,
}

/// Why an attempt gave no solution, and the cell or face where.
#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub cause: Cause,
    pub cell: usize,
}

impl Failure {
    /// In the one of so many `cells` where `severity` is largest.
    #[cold]
    pub fn at_largest(cause: Cause, cells: usize, severity: &dyn Fn(usize) -> f64) -> Self {
        Self {
            cause,
            cell: (0..cells).max_by(|&a, &b| severity(a).total_cmp(&severity(b))).unwrap_or_default(),
        }
    }

    pub fn non_finite(cell: usize) -> Self {
        Self { cause: Cause::NonFinite, cell }
    }
}
