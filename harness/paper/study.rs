//! Does the runs that a set of targets needs, each once, and examines the targets.

use super::evidence::{Job, Records};
use super::execute::execute;
use super::model::Model;
use super::records::Record;
use super::reference;
use super::targets::Target;
use crate::claims::{Claims, Effort, Finding, in_parallel};
use crate::error::Failure;
use crate::watch::Watcher;

pub struct Study {
    pub model: Model,
    pub effort: Effort,
    pub claims: Claims,
}

/// What each job left, or why it stopped.
pub struct Store(Vec<(Job, Result<Record, String>)>);

impl Study {
    fn jobs(&self, target: &Target) -> Vec<Job> {
        let runs = (target.runs)(self.effort);
        let member = |factors| runs.iter().map(move |&run| Job { run, factors });
        (target.ensemble)().into_iter().flat_map(member).collect()
    }

    /// The distinct jobs of `targets`.
    fn schedule(&self, targets: &[&Target]) -> Vec<Job> {
        let mut jobs = Vec::new();
        for job in targets.iter().flat_map(|target| self.jobs(target)) {
            if !jobs.contains(&job) {
                jobs.push(job);
            }
        }
        jobs
    }

    pub fn simulate(&self, targets: &[&Target], watcher: &dyn Watcher) -> Result<Store, Failure> {
        let jobs = self.schedule(targets);
        let mut stored = Vec::new();
        if jobs.iter().any(|job| job.run.needs_stored_reference()) {
            stored = reference::decode(&Model::paper(self.model.backend), reference::STORED)
                .map_err(|fault| Failure::Run(format!("{fault}; REPRODUCE.md says how to renew it")))?;
        }
        let work = |job: &Job, progress: &mut dyn FnMut(f64)| {
            let mut model = self.model;
            model.factors = std::array::from_fn(|i| model.factors[i] * job.factors[i]);
            execute(job.run, &model, &stored, progress)
                .map_err(|cause| format!("the run {:?} stopped: {cause}", job.run))
        };
        Ok(Store(in_parallel(jobs, |job| job.run.cost(), watcher, work)))
    }

    /// The records of `target`, or why the first of its runs that failed did so.
    fn records<'a>(&'a self, target: &Target, store: &'a Store) -> Result<Records<'a>, String> {
        let record = |job: Job| match store.0.iter().find(|(done, _)| *done == job) {
            Some((_, Ok(record))) => Ok((job, record)),
            Some((_, Err(reason))) => Err(reason.clone()),
            None => Err(format!("the run {:?} was not done", job.run)),
        };
        let jobs = self.jobs(target).into_iter().map(record).collect::<Result<_, _>>()?;
        Ok(Records { effort: self.effort, claims: &self.claims, jobs })
    }

    pub fn examine(&self, target: &Target, store: &Store) -> Finding {
        let records = self.records(target, store);
        let values = records.as_ref().map(target.measure).unwrap_or_default();
        Finding {
            target: target.heading(),
            exhibit: records.map(|records| (target.present)(&records)),
            verdicts: self
                .claims
                .about(target.name)
                .filter_map(|claim| claim.judge(&values, self.effort))
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use streamer_kernel::Backend;

    use super::super::runs::Run;
    use super::super::suite::SUITE;
    use super::super::targets;
    use super::*;

    #[test]
    fn a_run_that_several_figures_need_is_scheduled_once() {
        let model = Model::paper(Backend::detect());
        let study = Study { model, effort: Effort::Default, claims: SUITE.built_in() };
        let names = ["fig10", "fig11", "fig12", "fig13"].map(String::from);
        let jobs = study.schedule(&targets::select(&names, study.effort));
        let runs: Vec<Run> = jobs.iter().map(|job| job.run).collect();
        assert_eq!(runs, [Run::Pulses { periods: 100 }]);
    }
}
