//! `streamer reproduce`: the figures, the table and the claims of Duarte et al. (arXiv:1103.0506).
//!
//! The files use each other one way. `runs` are the simulations, in a `model` of the gas. To `execute`
//! one gives `records`. From that `evidence` each of the `targets` measures its claims and draws
//! its figure. A `study` does every distinct run once, in parallel.

mod evidence;
mod execute;
mod history;
mod independent;
mod maintain;
mod model;
mod records;
mod reference;
mod regression;
mod runs;
mod study;
mod suite;
mod targets;
#[cfg(test)]
mod tests;

use crate::claims::{Outcome, Request};
use crate::error::Failure;
use crate::watch::Watcher;
pub use maintain::store_reference;
use model::Model;
use study::Study;
use suite::SUITE;
pub use targets::ALL as TARGETS;

pub fn reproduce(request: &Request, watcher: &dyn Watcher) -> Result<Outcome, Failure> {
    let (model, effort) = (Model::paper(crate::case::backend()?), request.effort);
    let targets = targets::select(&request.targets, effort);
    let names: Vec<_> = targets.iter().map(|target| target.name).collect();
    SUITE.check(request, &names, |claims| {
        let study = Study { model, effort, claims };
        let store = study.simulate(&targets, watcher)?;
        Ok(targets.iter().map(|target| study.examine(target, &store)).collect())
    })
}
