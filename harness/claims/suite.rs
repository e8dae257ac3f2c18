//! One command's claims: which apply, their report, and the renewal of the stored values.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::claim::{Claims, Effort, Status};
use super::report::{self, Finding, Report, Wording};
use crate::error::Failure;
use crate::output::files;

/// A page of the manual has its table of claims between these lines.
const MARKS: [&str; 2] = ["<!-- claims: written by --store-values -->\n", "<!-- end of claims -->\n"];

pub struct Request {
    /// With none, all that the effort covers.
    pub targets: Vec<String>,
    pub effort: Effort,
    pub out: PathBuf,
    /// In place of the built-in ones.
    pub claims: Option<PathBuf>,
    /// Whether to make the values measured now the regression values.
    pub store_values: bool,
}

pub struct Outcome {
    /// The claims as a table.
    pub digest: String,
    /// The targets that could not be made, and the claims that failed.
    faults: Vec<String>,
}

impl Outcome {
    pub fn verdict(self) -> Result<(), Failure> {
        if self.faults.is_empty() { Ok(()) } else { Err(Failure::Run(self.faults.join("\n       "))) }
    }
}

pub struct Suite {
    pub wording: Wording,
    /// The built-in claims, and their place in a checkout.
    pub json: &'static str,
    pub json_path: &'static str,
    /// The page of the manual that lists them, and that list.
    pub manual_path: &'static str,
    pub listing: fn(&Claims) -> String,
}

impl Suite {
    pub fn built_in(&self) -> Claims {
        Claims::embedded(self.json)
    }

    pub fn in_checkout(&self) -> Result<Claims, Failure> {
        let path = self.json_path;
        if !Path::new(path).is_file() {
            return Err(Failure::Input(format!(
                "there is no {path} here; run this at the root of a checkout"
            )));
        }
        Claims::read(Path::new(path), &self.built_in())
    }

    /// Serves a `request` for the targets with these `names`. To `examine` them is to simulate and to judge.
    pub fn check(
        &self,
        request: &Request,
        names: &[&str],
        examine: impl FnOnce(Claims) -> Result<Vec<Finding>, Failure>,
    ) -> Result<Outcome, Failure> {
        let backend = crate::case::backend()?.name();
        let claims = match &request.claims {
            Some(path) => self.read_own(path, names, &request.out)?,
            None if request.store_values => self.in_checkout()?,
            None => self.built_in(),
        };
        files::create_folder(&request.out)?;
        report::begin(&request.out, &self.wording)?;

        let started = Instant::now();
        let mut findings = examine(claims.clone())?;
        if request.store_values {
            self.store_values(claims, &mut findings)?;
        }
        let report = Report {
            wording: &self.wording,
            findings: &findings,
            effort: request.effort,
            backend,
            wall: started.elapsed(),
        };
        report::write(&request.out, &report)?;

        let failed = (findings.iter().filter(|finding| finding.exhibit.is_ok()))
            .flat_map(|finding| &finding.verdicts)
            .filter(|verdict| verdict.status == Status::Failed)
            .map(|verdict| format!("the claim {} failed: {}", verdict.claim.id, verdict.note));
        Ok(Outcome {
            digest: report::summary(&report, &request.out),
            faults: stopped(&findings).chain(failed).collect(),
        })
    }

    /// Refuses a file of claims that would check nothing, or that the results would replace.
    fn read_own(&self, path: &Path, names: &[&str], out: &Path) -> Result<Claims, Failure> {
        let claims = Claims::read(path, &self.built_in())?;
        let results = out.join("claims.json").canonicalize();
        let fault = if names.iter().all(|name| claims.about(name).next().is_none()) {
            "it has no claim about the chosen targets, so nothing would be checked"
        } else if results.is_ok_and(|results| path.canonicalize().is_ok_and(|path| path == results)) {
            "the results would replace it; rename it, or choose another folder with --out"
        } else {
            return Ok(claims);
        };
        Err(Failure::Input(format!("{}: {fault}", path.display())))
    }

    /// Stores the values of the `findings` in the claims and in the manual, and judges them again. Bounds and bands stay.
    fn store_values(&self, mut claims: Claims, findings: &mut [Finding]) -> Result<(), Failure> {
        stopped(findings).next().map_or(Ok(()), |fault| Err(Failure::Run(fault)))?;
        for verdict in findings.iter_mut().flat_map(|finding| &mut finding.verdicts) {
            if let (Some(stored), Some(measured)) = (&mut verdict.claim.regression, &verdict.measured) {
                // Six digits are finer than any band, and keep rounding out of the history.
                stored.value = format!("{:.5e}", measured.value).parse().unwrap_or(measured.value);
                (verdict.status, verdict.note) = verdict.claim.status(Some(measured.value));
                let same = claims.claims.iter_mut().filter(|claim| claim.id == verdict.claim.id);
                same.for_each(|claim| claim.regression = verdict.claim.regression);
            }
        }
        let path = Path::new(self.manual_path);
        let manual = self
            .with_listing(&crate::text::read(path).map_err(Failure::Input)?, &claims)
            .ok_or_else(|| Failure::Input(format!("{} lacks the lines {MARKS:?}", self.manual_path)))?;
        files::write_json(Path::new(self.json_path), &claims)?;
        files::write(path, manual)
    }

    /// The page of the `manual`, with the stored values of these `claims` between its marks.
    pub fn with_listing(&self, manual: &str, claims: &Claims) -> Option<String> {
        let (before, rest) = manual.split_once(MARKS[0])?;
        let (_, after) = rest.split_once(MARKS[1])?;
        Some(format!("{before}{}\n{}\n{}{after}", MARKS[0], (self.listing)(claims), MARKS[1]))
    }
}

fn stopped(findings: &[Finding]) -> impl Iterator<Item = String> {
    findings.iter().filter_map(|finding| {
        let reason = finding.exhibit.as_ref().err()?;
        Some(format!("{} could not be made: {reason}", finding.target.name))
    })
}
