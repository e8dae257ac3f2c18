//! The ratios of docs/performance.md. The sides of each take turns, and the quickest turn of each
//! counts, so that a noisy machine disturbs them little.

#[expect(dead_code, reason = "the ratios need only some of the workloads")]
mod workloads;

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use streamer_kernel::{Backend, Bump, Coupling, FieldMethod, Simulation, parts};

use self::workloads::Discharge;

type Job = Box<dyn FnMut()>;

/// The shortest time of each job, s.
fn race(turns: u32, jobs: impl IntoIterator<Item = Job>) -> Vec<f64> {
    let mut jobs: Vec<(Job, f64)> = jobs.into_iter().map(|job| (job, f64::INFINITY)).collect();
    for _ in 0..turns {
        for (job, best) in &mut jobs {
            let start = Instant::now();
            job();
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    jobs.into_iter().map(|(_, best)| best).collect()
}

fn ratio(name: &str, turns: u32, numerator: Job, denominator: Job) {
    let times = race(turns, [numerator, denominator]);
    println!("{name:<58}{:>8.2}   ({:.3e} s / {:.3e} s)", times[0] / times[1], times[0], times[1]);
}

/// The program, start-up and output files included.
fn command(arguments: &str, backend: Backend, threads: u8) -> Job {
    let arguments = arguments.to_owned();
    Box::new(move || {
        let folder = tempfile::tempdir().expect("a temporary folder");
        let mut command = Command::new(env!("CARGO_BIN_EXE_streamer"));
        command
            .args(arguments.split_whitespace())
            .args(["--threads", &threads.to_string(), "--out"])
            .arg(folder.path());
        assert!(
            command
                .env("STREAMER_SIMD", backend.name())
                .output()
                .expect("the program starts")
                .status
                .success()
        );
    })
}

fn fields(best: Backend) {
    let field = |backend, method, cells| -> Job { Box::new(workloads::field(backend, method, cells)) };
    let direct = |cells| field(best, FieldMethod::Direct, cells);
    for backend in Backend::ALL[1..].iter().filter(|backend| backend.is_available()) {
        let name = format!("direct, 1024 cells: scalar / {}", backend.name());
        ratio(
            &name,
            30,
            field(Backend::Scalar, FieldMethod::Direct, 1024),
            field(*backend, FieldMethod::Direct, 1024),
        );
    }
    for cells in [263, 4096] {
        let roots = Box::new(move || _ = black_box(parts::square_roots(best, 3 * (cells + 1) * (cells + 1))));
        ratio(&format!("direct, {cells} cells / its square roots alone"), 30, direct(cells), roots);
    }
    ratio("263 cells: direct / fast", 1000, direct(263), field(best, FieldMethod::Fast, 263));
    let sizes = [256, 1024, 4096, 16_384];
    for (cells, time) in sizes.iter().zip(race(300, sizes.map(|cells| field(best, FieldMethod::Fast, cells))))
    {
        println!("fast, {cells} cells: {:.1} ns a cell", 1e9 * time / *cells as f64);
    }
}

fn runs(best: Backend) {
    let baseline = command("run paper-streamer --set numerics.field=direct", Backend::Scalar, 1);
    ratio("paper-streamer: scalar and direct / default", 3, baseline, command("run paper-streamer", best, 1));
    let explicit = command("run paper-pulses --set output.end=300us", best, 1);
    let implicit =
        command("run paper-pulses --set output.end=300us --set numerics.coupling=implicit", best, 1);
    ratio("three pulses: explicit / implicit", 3, explicit, implicit);

    let uniform = "run paper-streamer --set numerics.field=direct --set numerics.adaptive_mesh=false \
        --set numerics.levels=12 --set output.end=2ps";
    let sweep = "sweep paper-streamer --vary voltage.value=10kV:13kV:16";
    for (name, arguments) in [("a run with direct on 4096 cells", uniform), ("a sweep of 16 runs", sweep)] {
        ratio(
            &format!("{name}: one thread / two"),
            3,
            command(arguments, best, 1),
            command(arguments, best, 2),
        );
    }

    for coupling in [Coupling::Explicit, Coupling::Implicit] {
        // Both take the same fixed steps on the same mesh, so that only the photoionization differs.
        let mut dark = Discharge::streamer(best, coupling).until(2e-10);
        let numerics = &mut dark.config.numerics;
        (numerics.adaptive_mesh, numerics.levels, numerics.fixed_step) = (false, 9, Some(1e-13));
        let [lit, dark] = [dark.with_light(), dark]
            .map(|discharge| -> Job { Box::new(move || _ = discharge.run(&Bump::new())) });
        ratio(&format!("a step with photoionization / without, {coupling:?}"), 10, lit, dark);
    }
}

fn axisymmetric(best: Backend) {
    let benchmark = |threads| command("run bagheri-1 --set output.end=6ns", best, threads);
    ratio("bagheri-1 to 6 ns / paper-streamer", 3, benchmark(1), command("run paper-streamer", best, 1));
    ratio("bagheri-1 to 6 ns: one thread / two", 3, benchmark(1), benchmark(2));
    ratio("rod / paper-streamer", 3, command("run rod", best, 1), command("run paper-streamer", best, 1));
    let per_cell = |name: &str, (from, to): (f64, f64)| {
        let (case, arena) = (streamer::Source::new(name).load().expect("a built-in case"), Bump::new());
        let mut simulation = Simulation::new(&case.config(), case.gas(), &arena).expect("a valid case");
        simulation.advance_to(from).expect("a run that goes on");
        let (started, mut cells) = (Instant::now(), 0);
        while simulation.time() < to {
            simulation.step(to).expect("a run that goes on");
            cells += simulation.section().map_or(0, |section| section.rows() * section.columns());
        }
        started.elapsed().as_secs_f64() / cells as f64
    };
    let turns = [(); 3].map(|()| [per_cell("rod", (1.5e-9, 4e-9)), per_cell("bagheri-3", (4e-9, 6e-9))]);
    let [rod, plates] = [0, 1].map(|side| turns.iter().map(|turn| turn[side]).fold(f64::INFINITY, f64::min));
    println!("a cell's step: rod / bagheri-3: {:.2}", rod / plates);
    let start = |backend| command("run bagheri-1 --set output.end=2ns", backend, 1);
    ratio("bagheri-1 to 2 ns: scalar / default", 3, start(Backend::Scalar), start(best));
}

fn trains(best: Backend) {
    let (folder, text) =
        (tempfile::tempdir().expect("a temporary folder"), include_str!("../data/cases/rod-pulses.toml"));
    let is_of_list =
        |line: &&str| ["[chemistry]", "reactions", "pathways"].iter().any(|start| line.starts_with(start));
    let three = folder.path().join("three.toml");
    std::fs::write(&three, Vec::from_iter(text.lines().filter(|line| !is_of_list(line))).join("\n"))
        .expect("a file");
    let until = |case: &str, end: &str| {
        command(&format!("run {case} --set output.end={end} --set output.times=3.5ns"), best, 1)
    };
    ratio(
        "a pulse of rod-pulses: dry-air / three species",
        2,
        until("rod-pulses", "6ns"),
        until(&three.display().to_string(), "6ns"),
    );
    ratio("that pulse and 100 µs / the pulse", 2, until("rod-pulses", "100us"), until("rod-pulses", "6ns"));
    for case in ["rod-pulses", "needle"] {
        println!("{case}: {:.0} s", race(1, [command(&format!("run {case}"), best, 1)])[0]);
    }
}

fn scaling(best: Backend) {
    let settings = (11..=16).map(|levels| (levels, 1e-4)).chain([
        (11, 1e-2),
        (11, 1e-3),
        (11, 1e-5),
        (13, 1e-5),
        (13, 1e-6),
        (15, 1e-6),
    ]);
    let discharges: Vec<Discharge> = settings
        .map(|(levels, tolerance)| {
            let mut discharge = Discharge::streamer(best, Coupling::Explicit);
            (discharge.config.numerics.levels, discharge.config.numerics.max_leaves) = (levels, 4096);
            discharge.config.numerics.set_tolerance(tolerance);
            discharge
        })
        .collect();
    let times = race(
        3,
        discharges.iter().map(|&discharge| -> Job { Box::new(move || _ = discharge.run(&Bump::new())) }),
    );
    println!("levels  tolerance  mean leaves   steps  seconds  ns a leaf and step  KiB for those leaves");
    for (mut discharge, time) in discharges.into_iter().zip(times) {
        let work = discharge.run(&Bump::new()).counters();
        let steps = work.accepted_steps + work.rejected_steps;
        let numerics = discharge.config.numerics;
        discharge.config.numerics.max_leaves = (work.cell_steps / steps) as usize;
        let (leaves, bytes) = (
            discharge.config.numerics.max_leaves,
            Simulation::required_bytes(&discharge.config).expect("a valid case"),
        );
        let cost = 1e9 * time / work.cell_steps as f64;
        println!(
            "{:>6}{:>11.0e}{leaves:>13}{steps:>8}{time:>9.2}{cost:>20.0}{:>22}",
            numerics.levels,
            numerics.mesh_tolerance,
            bytes / 1024
        );
    }
}

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for (name, section) in [
        ("fields", fields as fn(Backend)),
        ("runs", runs),
        ("axisymmetric", axisymmetric),
        ("trains", trains),
        ("scaling", scaling),
    ] {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            section(Backend::detect());
        }
    }
}
