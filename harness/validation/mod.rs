//! `streamer validate`: comparisons with exact solutions, other codes, published simulations and experiments.
//!
//! Each of the `targets` runs its cases as a user would, through `runs`. It measures its claims from the results, and
//! draws its figure. The `suite` has the tolerances.

mod runs;
mod suite;
mod targets;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use crate::claims::{Outcome, Request, in_parallel};
use crate::error::Failure;
use crate::watch::Watcher;
use runs::Runs;
use suite::SUITE;
pub use targets::ALL as TARGETS;

/// `lists` is the folder with the reaction lists of afivo-streamer, if the user has it.
pub fn validate(
    request: &Request,
    lists: Option<PathBuf>,
    watcher: &dyn Watcher,
) -> Result<Outcome, Failure> {
    let is_chosen =
        |name: &str| request.targets.is_empty() || request.targets.iter().any(|chosen| chosen == name);
    let names: Vec<_> =
        TARGETS.iter().map(|target| target.heading.name).filter(|name| is_chosen(name)).collect();
    let runs = Runs { effort: request.effort, lists, ..Runs::default() };
    targets::check_request(&request.targets, &names, &runs).map_err(Failure::Input)?;
    SUITE.check(request, &names, |claims| {
        let chosen = TARGETS.into_iter().enumerate().filter(|(_, target)| is_chosen(target.heading.name));
        let mut done = in_parallel(
            chosen.collect(),
            |(_, target)| target.cost,
            watcher,
            |(_, target), _| target.examine(&runs, &claims),
        );
        done.sort_by_key(|((order, _), _)| *order);
        Ok(done.into_iter().map(|(_, finding)| finding).collect())
    })
}
