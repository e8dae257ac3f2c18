//! The regression gate: instruction counts and work counters against `benches/baseline.json`.
//!
//! `cargo bench --bench gate` fails if any has grown by more than 3 %; with `-- --update` it stores
//! the present ones. Counts do not depend on the load of the machine. They are taken by valgrind's
//! callgrind, which has no AVX-512, so the gate runs the AVX2 back end. Callgrind is slow, so it
//! sees a few steps from a saved state; the work counters are those of whole discharges.

mod workloads;

use std::collections::BTreeMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use streamer_kernel::parts::Part;
use streamer_kernel::{Backend, Bump, FieldMethod, Simulation, Solvers};

use self::workloads::{Discharge, MakeDischarge};

const ALLOWED_GROWTH: f64 = 0.03;
const BACKEND: Backend = Backend::Avx2;

type Counts = BTreeMap<String, u64>;
type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

#[derive(Clone, Copy)]
enum Workload {
    SetUp,
    Field(FieldMethod),
    Part(Part, Solvers),
    Discharge(MakeDischarge),
}

#[derive(Serialize, Deserialize)]
struct Baseline {
    compiler: String,
    workloads: BTreeMap<String, Counts>,
}

/// Callgrind counts inside this function only.
#[inline(never)]
fn counted(work: &mut dyn FnMut()) {
    std::hint::black_box(work)();
}

impl Workload {
    fn all() -> Vec<(&'static str, Self)> {
        [
            ("set-up", Self::SetUp),
            ("field-direct", Self::Field(FieldMethod::Direct)),
            ("field-fast", Self::Field(FieldMethod::Fast)),
        ]
        .into_iter()
        .chain(workloads::PARTS.map(|(name, part, solvers)| (name, Self::Part(part, solvers))))
        .chain(workloads::DISCHARGES.map(|(name, make)| (name, Self::Discharge(make))))
        .collect()
    }

    /// The run that leads up to the instructions that are counted.
    fn prelude(self) -> Discharge {
        match self {
            Self::SetUp | Self::Field(_) => workloads::developed(BACKEND, Solvers::Fast).until(0.0),
            Self::Part(_, solvers) => workloads::developed(BACKEND, solvers),
            Self::Discharge(make) => {
                let discharge = make(BACKEND);
                discharge.until(discharge.typical)
            }
        }
    }

    /// What runs under callgrind, from the `state` that the prelude left.
    fn count(self, state: &[u8]) -> Outcome<()> {
        let (arena, fresh) = (Bump::new(), self.prelude().until(0.0));
        let mut simulation: Simulation = fresh.run(&arena);
        simulation.restore(state)?;
        match self {
            Self::SetUp => counted(&mut || _ = fresh.run(&Bump::new())),
            Self::Field(method) => counted(&mut workloads::field(BACKEND, method, 263)),
            Self::Part(part, _) => counted(&mut || workloads::exercise(&mut simulation, part)),
            Self::Discharge(_) => {
                // One in (r, z) takes callgrind seconds.
                let steps = if fresh.config.geometry.is_axisymmetric() { 8 } else { 64 };
                counted(&mut || (0..steps).for_each(|_| _ = simulation.step(1.0).expect("a step")))
            }
        }
        Ok(())
    }

    fn work_counters(self) -> Counts {
        let Self::Discharge(make) = self else {
            return Counts::new();
        };
        let work = make(BACKEND).run(&Bump::new()).counters();
        let counts = [
            ("steps", work.accepted_steps + work.rejected_steps),
            ("cell_steps", work.cell_steps),
            ("field_evaluations", work.field_evaluations),
            ("splitting_steps", work.splitting_steps),
            ("radau_steps", work.radau_steps),
            ("diffusion_stages", work.diffusion_stages),
            ("drift_steps", work.drift_steps),
        ];
        counts.map(|(name, count)| (name.to_owned(), count)).into()
    }
}

fn scratch_file(name: &str, ending: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.{ending}"))
}

/// Counts the instructions in a copy of this program under callgrind.
fn measure(name: &str, workload: Workload) -> Outcome<Counts> {
    fs::write(scratch_file(name, "state"), workloads::saved(&workload.prelude().run(&Bump::new())))?;
    let profile = scratch_file(name, "callgrind");
    let output = Command::new("valgrind")
        .args(["--tool=callgrind", "--quiet", "--toggle-collect=gate::counted"])
        .arg(format!("--callgrind-out-file={}", profile.display()))
        .arg(env::current_exe()?)
        .args(["--workload", name])
        .output()
        .map_err(|error| format!("cannot start valgrind, which the gate needs: {error}"))?;
    if !output.status.success() {
        return Err(format!("{name} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    let mut counts: Counts = workload.work_counters();
    let total =
        fs::read_to_string(&profile)?.lines().find_map(|line| line.strip_prefix("totals: ")?.parse().ok());
    counts
        .insert("instructions".into(), total.filter(|&total| total > 0).ok_or("callgrind counted nothing")?);
    Ok(counts)
}

/// Prints the changes, and returns how many are regressions.
fn compare(stored: &Baseline, present: &Baseline) -> usize {
    let mut regressions = 0;
    for (workload, counts) in &present.workloads {
        for (quantity, &count) in counts {
            let before = stored.workloads.get(workload).and_then(|counts| counts.get(quantity));
            let growth =
                before.map_or(f64::INFINITY, |&before| count.max(1) as f64 / before.max(1) as f64 - 1.0);
            let verdict = match growth {
                ALLOWED_GROWTH.. => "  REGRESSION",
                _ if growth < -ALLOWED_GROWTH => "  improved: update the baseline",
                _ => "",
            };
            regressions += usize::from(growth >= ALLOWED_GROWTH);
            if quantity == "instructions" || !verdict.is_empty() {
                println!("{workload:<26}{quantity:<18}{count:>13} {:>+7.2} %{verdict}", 100.0 * growth);
            }
        }
    }
    regressions
}

fn gate() -> Outcome<()> {
    let (arguments, workloads) = (env::args().collect::<Vec<_>>(), Workload::all());
    if !BACKEND.is_available() {
        return Err("the baseline is for AVX2, which this processor does not have".into());
    }
    if let [_, flag, name] = &arguments[..]
        && flag == "--workload"
    {
        let (_, workload) = workloads.iter().find(|workload| workload.0 == name).ok_or("no such workload")?;
        return workload.count(&fs::read(scratch_file(name, "state"))?);
    }
    let compiler =
        String::from_utf8(Command::new("rustc").arg("--version").output()?.stdout)?.trim().to_owned();
    let measured = workloads
        .par_iter()
        .with_max_len(1)
        .map(|&(name, workload)| Ok((name.to_owned(), measure(name, workload)?)));
    let present = Baseline { compiler, workloads: measured.collect::<Outcome<_>>()? };

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/baseline.json");
    if arguments.iter().any(|argument| argument == "--update") {
        return Ok(fs::write(path, serde_json::to_string_pretty(&present)? + "\n")?);
    }
    let stored: Baseline = serde_json::from_str(&fs::read_to_string(path)?)?;
    match compare(&stored, &present) {
        0 => Ok(()),
        count => Err(format!(
            "{count} counts grew by 3 % or more (baseline: {}; now: {}). If that is intended, run `cargo bench --bench gate -- --update`",
            stored.compiler, present.compiler
        )
        .into()),
    }
}

fn main() -> ExitCode {
    gate().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
