//! The file that a run resumes from.
//!
//! Format 4: [`MAGIC`], the format as a little-endian u32, then in postcard's encoding a [`Checkpoint`], its
//! [`Tallies`], its [`Additions`] if it has any, and its [`Findings`], and then the CRC-32 of all that. Format 1
//! ends after the checkpoint, 2 after the tallies, and 3 after additions that are always there. The encoding
//! follows the order of the fields, here and in everything a [`Record`] holds, so a change to any of them
//! needs a new format.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use postcard::from_bytes;
use serde::{Deserialize, Serialize};
use streamer_kernel::Simulation;

use crate::case::Case;
use crate::engine::Engine;
use crate::error::Failure;
use crate::record::observation::Observation;
use crate::record::quantities::Quantity;
use crate::record::{Additions, Findings, Record, Tallies};
use crate::units::{self, Dimension};

const MAGIC: &[u8] = b"streamer checkpoint\n";
const FORMAT: u32 = 4;

/// What later formats have after a [`Checkpoint`].
type Rest = (Option<Tallies>, Option<Additions>, Option<Findings>);

#[derive(Serialize, Deserialize)]
pub struct Checkpoint<'a> {
    /// The settings that determine the solution.
    identity: BTreeMap<String, String>,
    /// The version and the back end that wrote it.
    build: String,
    record: Cow<'a, Record>,
    /// The kernel's, which has a version of its own.
    state: &'a [u8],
}

impl<'a> Checkpoint<'a> {
    /// The bytes of the file.
    pub fn encode(case: &Case, simulation: &Simulation, record: &Record) -> Result<Vec<u8>, Failure> {
        let unsaved =
            |cause: &dyn std::fmt::Display| Failure::Run(format!("cannot make a checkpoint: {cause}"));
        let mut state = vec![0; simulation.state_bytes()];
        simulation.save(&mut state).map_err(|cause| unsaved(&cause))?;
        let checkpoint = Checkpoint {
            identity: case.resolved.identity(),
            build: build(case),
            record: Cow::Borrowed(record),
            state: &state,
        };
        let (header, rest) = (
            [MAGIC, &FORMAT.to_le_bytes()].concat(),
            (&record.tallies, record.additions(case), &record.findings),
        );
        let mut bytes = postcard::to_extend(&(checkpoint, rest), header).map_err(|cause| unsaved(&cause))?;
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        Ok(bytes)
    }

    /// Puts the saved state into a new `engine`, if it is whole and belongs to its case.
    pub fn restore(path: &Path, engine: &mut Engine) -> Result<Record, Failure> {
        let restored =
            std::fs::read(path).map_err(|cause| format!("it cannot be read ({cause})")).and_then(|bytes| {
                let (checkpoint, rest) = Checkpoint::decode(&bytes, engine.case())?;
                checkpoint.apply(rest, engine)
            });
        restored.map_err(|cause| {
            Failure::Input(format!(
                "cannot resume from {}: {cause}. To start again, choose another --out, \
                 or use --overwrite in place of --resume",
                path.display()
            ))
        })
    }

    fn decode(bytes: &'a [u8], case: &Case) -> Result<(Self, Rest), String> {
        let damaged = || "the checkpoint is damaged".to_owned();
        let (checked, checksum) = bytes.split_last_chunk().ok_or_else(damaged)?;
        if crc32fast::hash(checked) != u32::from_le_bytes(*checksum) {
            return Err(format!("{}: its checksum is wrong", damaged()));
        }
        let versioned = checked.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk);
        let (format, body) = versioned.ok_or_else(damaged)?;
        let decoded = match u32::from_le_bytes(*format) {
            1 => from_bytes(body).map(|checkpoint| (checkpoint, (None, None, None))),
            2 => from_bytes(body).map(|(checkpoint, tallies)| (checkpoint, (Some(tallies), None, None))),
            3 => from_bytes(body).map(|(checkpoint, tallies, more)| {
                (checkpoint, (Some(tallies), Some(Additions::upgraded(more, case)), None))
            }),
            FORMAT => from_bytes(body).map(|(checkpoint, tallies, more, findings)| {
                (checkpoint, (Some(tallies), more, Some(findings)))
            }),
            format => return Err(format!("its format, {format}, needs a later version of streamer")),
        };
        decoded.map_err(|_| damaged())
    }

    fn apply(self, (tallies, additions, findings): Rest, engine: &mut Engine) -> Result<Record, String> {
        let is_inherited = findings.as_ref().is_none_or(|findings| findings.limits.is_inherited);
        let case = if is_inherited {
            engine.case().with_resolution_of(&self.identity)
        } else {
            engine.case().clone()
        };
        self.check_identity(&case)?;
        let start = Observation::of(&case, engine.kernel(), 0.0);
        *engine = Engine::resume(case, self.state).map_err(|cause| cause.to_string())?;
        let (case, simulation) = (engine.case(), engine.kernel());
        let mut record = self.record.into_owned();
        record.quantities = Quantity::of(case, simulation);
        additions.into_iter().for_each(|additions| record.restore(additions));
        match findings {
            Some(findings) => record.findings = findings,
            None => record.estimate_findings(simulation),
        }
        record.findings.limits.is_inherited = is_inherited;
        match tallies {
            Some(tallies) => record.tallies = tallies,
            None => {
                record.estimate_tallies(case, start, simulation);
                if (f64::MIN_POSITIVE..case.output.end).contains(&simulation.time()) {
                    record.notes.push(format!(
                        "the checkpoint is of format 1, so up to {} pulses.csv is estimated from history.csv",
                        units::format(simulation.time(), Dimension::Time)
                    ));
                }
            }
        }
        check_schedule(case, &record, simulation.time())?;
        let now = build(case);
        if self.build != now && simulation.time() < case.output.end {
            record.notes.push(format!(
                "the run was saved by {} and resumed by {now}, so its last digits may differ \
                 from those of an unbroken run",
                self.build
            ));
        }
        Ok(record)
    }

    fn check_identity(&self, case: &Case) -> Result<(), String> {
        let (saved, now) = (&self.identity, &case.resolved.identity());
        let mut keys = saved.keys().chain(now.keys());
        let Some(key) = keys.find(|&key| saved.get(key) != now.get(key)) else {
            return Ok(());
        };
        let [saved, now] = [saved, now].map(|side| side.get(key).map_or("not set", String::as_str));
        Err(format!("it belongs to another case, where {key} is {saved}; here it is {now}"))
    }
}

fn build(case: &Case) -> String {
    let backend = case.numerics.backend.name();
    format!("version {} with {backend}", env!("CARGO_PKG_VERSION"))
}

/// A run cannot go back, for its end or for a snapshot.
fn check_schedule(case: &Case, record: &Record, reached: f64) -> Result<(), String> {
    let text = |time| units::format(time, Dimension::Time);
    if case.output.end < reached {
        return Err(format!("the run has reached {}, which is past output.end", text(reached)));
    }
    if let Some(stop) = record.stopped_at(case).filter(|&stop| stop < reached) {
        return Err(format!(
            "the run has gone on past output.stop, which would have ended it at {}",
            text(stop)
        ));
    }
    let is_taken = |time: &f64| {
        let found = record.snapshots.binary_search_by(|taken| taken.values.t_s.total_cmp(time));
        found.is_ok()
    };
    let mut past = case.output.times.iter().take_while(|&&time| time < reached);
    past.find(|time| !is_taken(time)).map_or(Ok(()), |&time| {
        Err(format!(
            "the run has reached {} and took no snapshot at {}, which [output] now asks for",
            text(reached),
            text(time)
        ))
    })
}
