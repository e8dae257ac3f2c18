//! The claims, their tolerances and our own stored values, and the verdict on each.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Failure;
use crate::plot::scientific;

const FORMAT: u32 = 1;
/// The bound of a side that has none. It is a number so that scripts can always compare with it.
const OPEN: f64 = 1e300;

/// How much of the work is done.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Effort {
    #[default]
    Quick,
    Default,
    Full,
}

/// The contents of data/claims.json, or of data/validation/claims.json.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Claims {
    #[serde(default = "format")]
    format: u32,
    pub claims: Vec<Claim>,
}

fn format() -> u32 {
    FORMAT
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Claim {
    pub id: String,
    pub target: String,
    /// What is measured, and its unit.
    #[serde(default)]
    pub quantity: String,
    /// The value that the paper, or the target's source, gives.
    pub paper: Option<f64>,
    low: Option<f64>,
    high: Option<f64>,
    /// Whether a value outside the bounds merely deviates.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub may_deviate: bool,
    /// Why it deviates.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub cause: String,
    /// The least effort that measures it.
    #[serde(default, skip_serializing_if = "always_measured")]
    pub needs: Effort,
    /// Our own value, and how far from it a result may lie on any back end.
    pub regression: Option<Band>,
}

fn always_measured(needs: &Effort) -> bool {
    *needs == Effort::Quick
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Band {
    pub value: f64,
    pub band: f64,
}

/// A value that a target found for a claim.
#[derive(Clone, Debug)]
pub struct Measured {
    pub id: String,
    pub value: f64,
    /// Half the width of its 95 % confidence interval, if it is a fit.
    pub margin: Option<f64>,
}

impl Measured {
    pub fn new(id: impl Into<String>, value: f64) -> Self {
        Self { id: id.into(), value, margin: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Reproduced,
    Deviates,
    Skipped,
    Failed,
}

impl Status {
    pub const ALL: [Self; 4] = [Self::Reproduced, Self::Deviates, Self::Skipped, Self::Failed];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reproduced => "reproduced",
            Self::Deviates => "deviates",
            Self::Skipped => "skipped",
            Self::Failed => "failed",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Verdict {
    pub claim: Claim,
    pub measured: Option<Measured>,
    pub status: Status,
    /// The reason for any status but `Reproduced`.
    pub note: String,
}

impl Claims {
    pub fn embedded(text: &str) -> Self {
        serde_json::from_str(text).expect("the embedded claims are valid")
    }

    /// Reads claims that replace the `built_in` ones. An entry needs only `id`, `target` and bounds.
    pub fn read(path: &Path, built_in: &Self) -> Result<Self, Failure> {
        let text = crate::text::read(path).map_err(Failure::Input)?;
        Self::parse(&text, built_in).map_err(|fault| Failure::Input(format!("{}: {fault}", path.display())))
    }

    fn parse(text: &str, built_in: &Self) -> Result<Self, String> {
        let mut file: Self = serde_json::from_str(text).map_err(|cause| {
            format!(r#"{cause}; expected {{"claims": [{{"id", "target", "low", "high"}}, …]}}"#)
        })?;
        if file.format != FORMAT {
            return Err(format!("format {} is unknown; this version reads format {FORMAT}", file.format));
        }
        if file.claims.is_empty() {
            return Err("it has no claims, so nothing would be checked".to_owned());
        }
        for claim in &mut file.claims {
            let Some(known) = built_in.get(&claim.id) else {
                return Err(format!(
                    "no claim has the id {:?}; the claims.json that this command writes lists the ids",
                    claim.id
                ));
            };
            if claim.target != known.target {
                return Err(format!(
                    "the target of {} is {}, not {:?}",
                    known.id, known.target, claim.target
                ));
            }
            if claim.low.is_none() && claim.high.is_none() {
                return Err(format!("the claim {} needs \"low\", \"high\" or both", known.id));
            }
            if claim.quantity.is_empty() {
                claim.quantity.clone_from(&known.quantity);
            }
            claim.paper = claim.paper.or(known.paper);
            claim.needs = known.needs;
        }
        Ok(file)
    }

    pub fn get(&self, id: &str) -> Option<&Claim> {
        self.claims.iter().find(|claim| claim.id == id)
    }

    pub fn about<'c>(&'c self, target: &'c str) -> impl Iterator<Item = &'c Claim> {
        self.claims.iter().filter(move |claim| claim.target == target)
    }
}

impl Claim {
    pub fn bounds(&self) -> (f64, f64) {
        (self.low.unwrap_or(-OPEN), self.high.unwrap_or(OPEN))
    }

    pub fn admits(&self, value: f64) -> bool {
        let (low, high) = self.bounds();
        (low..=high).contains(&value)
    }

    /// The bounds in words.
    pub fn tolerance(&self) -> String {
        match self.bounds() {
            (low, high) if low == high => number(low),
            (low, high) if low <= -OPEN => format!("≤ {}", number(high)),
            // A strict inequality is stored as a bound just above a whole number.
            (low, high) if high >= OPEN && low > 0.0 && (1e-15..1e-6).contains(&low.fract()) && low < 2.0 => {
                format!("> {}", low.floor())
            }
            (low, high) if high >= OPEN => format!("≥ {}", number(low)),
            (low, high) => format!("{} to {}", number(low), number(high)),
        }
    }

    /// The verdict, given the target's `values`. There is none on a claim that is about `--full`.
    pub fn judge(&self, values: &[Measured], effort: Effort) -> Option<Verdict> {
        if self.needs > effort {
            return (self.needs != Effort::Full).then(|| self.skip("It takes too long for --quick."));
        }
        let measured = values.iter().find(|measured| measured.id == self.id && measured.value.is_finite());
        let (status, note) = self.status(measured.map(|measured| measured.value));
        Some(Verdict { claim: self.clone(), measured: measured.cloned(), status, note })
    }

    pub fn skip(&self, reason: &str) -> Verdict {
        Verdict { claim: self.clone(), measured: None, status: Status::Skipped, note: reason.into() }
    }

    pub fn status(&self, value: Option<f64>) -> (Status, String) {
        let Some(value) = value else {
            return (Status::Failed, "it could not be measured".to_owned());
        };
        let outside = || format!("{} is outside its tolerance, {}", number(value), self.tolerance());
        if !self.admits(value) && !self.may_deviate {
            return (Status::Failed, outside());
        }
        if let Some(stored) = self.regression.filter(|stored| (value - stored.value).abs() > stored.band) {
            let [value, stored, band] = [value, stored.value, stored.band].map(number);
            return (Status::Failed, format!("{value} has drifted from our stored {stored} ± {band}"));
        }
        match self.admits(value) {
            true => (Status::Reproduced, String::new()),
            false if self.cause.is_empty() => (Status::Deviates, outside()),
            false => (Status::Deviates, self.cause.clone()),
        }
    }
}

/// `value` to four significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    if !(1e-3..1e5).contains(&value.abs()) {
        return scientific(value, 3);
    }
    let decimals = (3 - value.abs().log10().floor() as i32).max(0) as usize;
    let text = format!("{value:.decimals$}").replace('-', "−");
    match decimals {
        0 => text,
        _ => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Claims, String> {
        Claims::parse(text, &Claims::embedded(include_str!("../../data/claims.json")))
    }

    fn parse(rest: &str) -> Result<Claim, String> {
        let text = format!(r#"{{"claims": [{{"id": "fig13.crossed", "target": "fig13", {rest}}}]}}"#);
        read(&text).map(|mut file| file.claims.remove(0))
    }

    #[test]
    fn each_status_has_its_condition() {
        let status = |rest: &str, value, effort| {
            let values = [Measured::new("fig13.crossed", value)];
            parse(rest).unwrap().judge(&values, effort).unwrap().status
        };
        let plain = r#""low": 1, "high": 2"#;
        let banded = r#""low": 1, "high": 2, "regression": {"value": 1.5, "band": 0.1}"#;
        let lenient = r#""high": 2, "may_deviate": true, "regression": {"value": 3, "band": 0.1}"#;
        for (rest, value, expected) in [
            (plain, 2.0, Status::Reproduced),
            (plain, 2.01, Status::Failed),
            (plain, f64::NAN, Status::Failed),
            (r#""low": 2, "high": 1"#, 1.5, Status::Failed),
            (banded, 1.55, Status::Reproduced),
            (banded, 1.7, Status::Failed),
            (lenient, 3.05, Status::Deviates),
            (lenient, 3.2, Status::Failed),
            (lenient, f64::NAN, Status::Failed),
        ] {
            assert_eq!(status(rest, value, Effort::Default), expected, "{rest} at {value}");
        }
        assert_eq!(status(plain, 1.5, Effort::Quick), Status::Skipped);
    }

    #[test]
    fn a_file_that_would_check_nothing_is_refused() {
        assert!(parse(r#""lo": 1"#).unwrap_err().contains("needs \"low\""));
        assert!(read(r#"{"claims": []}"#).unwrap_err().contains("no claims"));
        let misplaced = r#"{"claims": [{"id": "fig13.crossed", "target": "fig12", "low": 0}]}"#;
        assert!(read(misplaced).unwrap_err().contains("is fig13"));
        assert!(read(&misplaced.replace("crossed", "x")).unwrap_err().contains("no claim has"));
        assert!(read(r#"{"format": 2, "claims": []}"#).unwrap_err().contains("format 2"));
    }

    #[test]
    fn bounds_read_as_they_apply() {
        for (rest, words) in [
            (r#""low": 108, "high": 132.04"#, "108 to 132"),
            (r#""low": 1e-9"#, "> 0"),
            (r#""low": 1.000000001"#, "> 1"),
            (r#""low": 100"#, "≥ 100"),
            (r#""high": 5e-12"#, "≤ 5×10⁻¹²"),
        ] {
            assert_eq!(parse(rest).unwrap().tolerance(), words);
        }
    }
}
