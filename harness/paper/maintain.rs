//! Rewrites the stored reference solution.

use std::path::Path;

use super::execute::execute;
use super::model::Model;
use super::reference;
use super::runs::Run;
use super::suite::SUITE;
use crate::error::Failure;
use crate::output::files;
use crate::watch::Watcher;

const REFERENCE: &str = "data/reference.gz";

/// Gives what to tell the maintainer.
pub fn store_reference(watcher: &dyn Watcher) -> Result<String, Failure> {
    let model = &Model::paper(crate::case::backend()?);
    SUITE.in_checkout()?;
    let record = execute(Run::Reference, model, &[], &mut |done| watcher.show(done, ""));
    let record = record.map_err(|cause| Failure::Run(format!("the reference stopped: {cause}")))?;
    let path = Path::new(REFERENCE);
    files::write(path, reference::encode(model, &record).map_err(|cause| Failure::writing(path, &cause))?)?;
    Ok(format!(
        "Wrote {REFERENCE} after {:.0} s of CPU time. Rebuild, then run with --store-values.\n",
        record.cpu_seconds
    ))
}
