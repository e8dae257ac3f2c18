//! A figure or a table of the paper.

use crate::claims::{Effort, Exhibit, Heading, Measured};
use crate::paper::evidence::Records;
use crate::paper::runs::Run;

/// What the targets are held to.
pub const CLAIMS: &str = include_str!("../../../data/claims.json");

pub struct Target {
    pub name: &'static str,
    pub title: &'static str,
    pub caption: &'static str,
    pub runs: fn(Effort) -> Vec<Run>,
    /// The factors on the gas's coefficients with which each run is done.
    pub ensemble: fn() -> Vec<[f64; 5]>,
    pub measure: fn(&Records) -> Vec<Measured>,
    pub present: fn(&Records) -> Exhibit,
}

impl Target {
    /// No runs and no claims, in the unchanged gas.
    pub const PLAIN: Self = Self {
        name: "",
        title: "",
        caption: "",
        runs: |_| Vec::new(),
        ensemble: || vec![[1.0; 5]],
        measure: |_| Vec::new(),
        present: |_| Exhibit::default(),
    };

    pub fn heading(&self) -> Heading {
        Heading { name: self.name, title: self.title, caption: self.caption, source: None }
    }
}
