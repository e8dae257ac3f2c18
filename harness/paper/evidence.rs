//! What a target has to go on.

use super::records::Record;
use super::runs::Run;
use crate::claims::{Claims, Effort};

/// A run, with the study's coefficients scaled by `factors`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Job {
    pub run: Run,
    pub factors: [f64; 5],
}

/// The records of the runs that one target asked for, and no others.
#[derive(Clone)]
pub struct Records<'a> {
    pub effort: Effort,
    pub claims: &'a Claims,
    pub jobs: Vec<(Job, &'a Record)>,
}

impl<'a> Records<'a> {
    fn find(&self, wanted: impl Fn(Run) -> bool) -> &'a Record {
        let found = self.jobs.iter().find(|(job, _)| wanted(job.run));
        found.expect("a target reads only the runs that it lists").1
    }

    pub fn get(&self, run: Run) -> &'a Record {
        self.find(|listed| listed == run)
    }

    /// The run of repeated pulses, however long it was.
    pub fn pulses(&self) -> &'a Record {
        self.find(|listed| matches!(listed, Run::Pulses { .. }))
    }

    /// The records of one member of an ensemble.
    pub fn member(&self, factors: [f64; 5]) -> Self {
        let mut member = self.clone();
        member.jobs.retain(|(job, _)| job.factors == factors);
        member
    }
}
