//! Checkpoints: whatever stops a run, it goes on to the same bytes, and harms no other run.

use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::support::{Bench, QUICK, assert_close, assert_failure, last};

/// Pulses and afterglows, with enough steps for the history to be thinned.
const LONG: &str = "run paper-pulses --set output.end=1.5ms --set output.every=50us \
    --set voltage.width=8ns --set numerics.levels=10 --set numerics.coupling=auto \
    --set output.checkpoint_interval=20ms";

/// Starts a run, and returns once it has saved a checkpoint of its own progress.
fn start_and_await_checkpoint(bench: &Bench, arguments: &str) -> Child {
    let checkpoint = || fs::read(bench.path("run/checkpoint.bin")).ok();
    let mut command = bench.command(&format!("{arguments} --out run --resume"));
    let mut earlier = checkpoint();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    loop {
        let now = checkpoint();
        if earlier.is_some() && now != earlier {
            return child;
        }
        assert!(child.try_wait().unwrap().is_none(), "the run ended too soon to be stopped");
        earlier = now;
        sleep(Duration::from_millis(2));
    }
}

fn send(signal: &str, child: &Child) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[track_caller]
fn assert_same_results(bench: &Bench, folder: &str, other: &str) {
    for name in ["profiles.csv", "history.csv", "pulses.csv"] {
        let [a, b] = [folder, other].map(|folder| bench.bytes(&format!("{folder}/{name}")));
        assert!(a == b, "{name} differs");
    }
    let [a, b] = [folder, other].map(|folder| bench.summary(folder));
    assert_eq!((&a["snapshots"], &a["steps"]), (&b["snapshots"], &b["steps"]));
}

#[test]
fn a_run_that_is_stopped_again_and_again_ends_with_the_same_bytes() {
    let bench = Bench::new();
    bench.run(LONG, "unbroken");
    for (delay, signal) in
        [(0, "KILL"), (7, "INT"), (19, "KILL"), (3, "TERM"), (5, "HUP"), (21, "KILL"), (33, "KILL")]
    {
        let child = start_and_await_checkpoint(&bench, LONG);
        sleep(Duration::from_millis(delay));
        send(signal, &child);
        let output = child.wait_with_output().unwrap();
        if signal == "KILL" {
            assert_eq!(output.status.code(), None);
        } else {
            assert_failure(
                &output,
                match signal {
                    "HUP" => -1,
                    "INT" => -2,
                    _ => -15,
                },
                "--resume",
            );
            assert_eq!(bench.summary("run")["status"], "interrupted");
        }
    }
    bench.run(&format!("{LONG} --resume --set output.end=1.4ms"), "run");
    bench.write("run/checkpoint.bin.12345.part", "what a kill in mid-write leaves");
    bench.run(&format!("{LONG} --resume"), "run");
    let files = |folder| {
        let mut paths: Vec<_> =
            fs::read_dir(bench.path(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        let timeless = |path| {
            let bytes = fs::read(path).unwrap();
            let lines = bytes.split(|&byte| byte == b'\n');
            lines.filter(|line| !line.starts_with(b"  \"wall_s\"")).collect::<Vec<_>>().concat()
        };
        paths.into_iter().map(timeless).collect::<Vec<_>>()
    };
    assert!(files("run") == files("unbroken"));
    assert!(bench.text("run/history.csv").lines().count() <= 1 + 20_000);
}

#[test]
fn a_finished_run_can_be_extended() {
    let bench = Bench::new();
    bench.run(QUICK, "run");
    let summary = bench.bytes("run/summary.json");
    bench.run(&format!("{QUICK} --resume"), "run");
    assert_eq!(bench.bytes("run/summary.json"), summary, "nothing was left to do");

    let resume = format!("{QUICK} --resume --out run");
    bench.fails(&format!("{resume} --set output.end=0.5ns"), 2, "past output.end");
    bench.fails(&format!("{resume} --set output.times=0.5ns"), 2, "no snapshot at 500 ps");
    bench.succeeds(&format!("{resume} --set output.end=3ns"));
    bench.run(&format!("{QUICK} --set output.end=3ns --set output.times=1ns,2ns"), "unbroken");
    assert_same_results(&bench, "run", "unbroken");
}

#[test]
fn results_are_replaced_only_on_request() {
    let bench = Bench::new();
    bench.run(QUICK, "run");
    bench.run(QUICK, "copy");
    let other = format!("{QUICK} --set voltage.value=12kV --out run");
    bench.fails(&other, 2, "--overwrite");
    bench.fails(&format!("{other} --resume"), 2, "another case, where voltage.value is 1.3e4");
    fs::remove_file(bench.path("run/checkpoint.bin")).unwrap();
    bench.fails(&format!("{other} --resume"), 2, "no checkpoint");
    assert_same_results(&bench, "run", "copy");

    bench.write("run/notes.txt", "mine");
    bench.succeeds(&format!("{other} --overwrite"));
    assert_eq!(last(&bench.summary("run"), "voltage_V"), 12e3);
    assert_eq!(bench.text("run/notes.txt"), "mine");
}

#[test]
fn a_folder_in_use_is_refused() {
    let bench = Bench::new();
    let mut child = start_and_await_checkpoint(&bench, LONG);
    send("STOP", &child);
    let second = bench.command(&format!("{QUICK} --out run --overwrite")).output();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_failure(&second.unwrap(), 2, "in use by another run");
}

#[test]
fn an_input_file_may_move_but_not_change() {
    let bench = Bench::new();
    let run = |file| format!("{QUICK} --set voltage.kind=table --set voltage.file={file} --resume --out run");
    bench.write("a.csv", "0,0\n1e-9,9000\n");
    bench.succeeds(&run("a.csv"));
    fs::rename(bench.path("a.csv"), bench.path("b.csv")).unwrap();
    bench.succeeds(&run("b.csv"));
    bench.write("b.csv", "0,0\n1e-9,9001\n");
    bench.fails(&run("b.csv"), 2, "another case, where voltage.file");
}

#[test]
fn damage_is_refused() {
    let bench = Bench::new();
    bench.run(QUICK, "run");
    let resume = format!("{QUICK} --set output.end=2ns --resume --out run");
    for name in ["run/checkpoint.bin", "run/profiles.csv"] {
        let whole = bench.bytes(name);
        for place in [0, 21, whole.len() / 2, whole.len() - 1] {
            let mut flipped = whole.clone();
            flipped[place] ^= 4;
            for damaged in [&flipped, &whole[..place]] {
                bench.write(name, damaged);
                bench.fails(&resume, 2, "damaged");
                assert_eq!(bench.bytes(name), damaged);
            }
        }
        bench.write(name, whole);
    }
    let whole = bench.bytes("run/checkpoint.bin");
    let mut later = whole[..whole.len() - 4].to_vec();
    later["streamer checkpoint\n".len()] = 99;
    later.extend(crc32fast::hash(&later).to_le_bytes());
    bench.write("run/checkpoint.bin", later);
    bench.fails(&resume, 2, "later version");
}

#[test]
fn a_full_disk_leaves_the_last_checkpoint_whole() {
    let bench = Bench::new();
    bench.run(QUICK, "run");
    let checkpoint = bench.bytes("run/checkpoint.bin");
    let longer = format!("{QUICK} --set output.end=3ns --set output.times=1ns,2ns");
    // A limit on the size of files, in blocks of 512 bytes: the first stops profiles.csv, the
    // second the next checkpoint.
    for blocks in [bench.bytes("run/profiles.csv").len(), checkpoint.len()].map(|bytes| bytes / 512 + 1) {
        let script = format!("ulimit -f {blocks}; exec \"$0\" {longer} --resume --out run");
        let mut limited = Command::new("sh");
        limited.args(["-c", &script, env!("CARGO_BIN_EXE_streamer")]);
        let output = limited.current_dir(bench.path("")).output().unwrap();
        assert_failure(&output, 1, "cannot write");
        assert!(bench.bytes("run/checkpoint.bin") == checkpoint);
        assert_eq!(bench.summary("run")["status"], "failed");
    }
    bench.run(&format!("{longer} --resume"), "run");
    bench.run(&longer, "unbroken");
    assert_same_results(&bench, "run", "unbroken");
}

#[test]
fn a_case_and_a_checkpoint_of_format_1_still_run() {
    let bench = Bench::new();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1");
    for name in ["case.toml", "checkpoint.bin", "profiles.csv"] {
        bench.write(&format!("old/{name}"), fs::read(fixtures.join(name)).unwrap());
    }
    let run = "run old/case.toml --set output.end=40ps --set output.times=10ps,20ps";
    let (resumed, fresh) = (bench.run(&format!("{run} --resume"), "old"), bench.run(run, "new"));
    let stored = fs::read(fixtures.join("profiles.csv")).unwrap();
    assert!(bench.bytes("old/profiles.csv").starts_with(&stored));
    for field in ["electrons_m2", "peak_field_V_m", "energy_J"] {
        assert_close(last(&resumed, field), last(&fresh, field), 1e-3);
    }
    let [estimated, exact] = ["old", "new"].map(|folder| bench.table(&format!("{folder}/pulses.csv")));
    for column in ["energy_J", "charge_C", "peak_current_A", "electrons_m2"] {
        assert_close(estimated[column][0], exact[column][0], 0.01);
    }
    assert!(resumed["warnings"].to_string().contains("pulses.csv is estimated"));
}

#[test]
fn a_checkpoint_of_format_2_still_runs() {
    let bench = Bench::new();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    for name in ["format-1/case.toml", "format-2/checkpoint.bin", "format-2/profiles.csv"] {
        bench.write(&format!("old/{}", &name[9..]), fs::read(fixtures.join(name)).unwrap());
    }
    let run = "run old/case.toml --set output.end=40ps --set output.times=10ps,20ps";
    let (resumed, fresh) = (bench.run(&format!("{run} --resume"), "old"), bench.run(run, "new"));
    // Any other build than the one that saved the fixture says so, and has no further warning.
    let is_other_build = fresh["simd"] != "avx512" || fresh["version"] != "0.1.0";
    let [mut warnings, expected] = [resumed, fresh].map(|run| run["warnings"].as_array().unwrap().clone());
    if is_other_build {
        assert!(warnings.pop().unwrap().to_string().contains("saved by version 0.1.0 with avx512"));
    }
    assert_eq!(warnings, expected);
    assert!(
        bench
            .bytes("old/profiles.csv")
            .starts_with(&fs::read(fixtures.join("format-2/profiles.csv")).unwrap())
    );
    let [resumed, fresh] = ["old", "new"].map(|folder| bench.table(&format!("{folder}/pulses.csv")));
    for column in ["energy_J", "charge_C", "peak_current_A", "electrons_m2"] {
        assert_close(resumed[column][0], fresh[column][0], 1e-3);
    }
}

#[test]
fn a_signal_that_the_parent_ignores_stays_ignored() {
    let bench = Bench::new();
    let script = format!(
        "trap '' INT; {} {LONG} --out run & while [ ! -e run/checkpoint.bin ]; do sleep 0.01; done; kill -INT $!; wait $!",
        env!("CARGO_BIN_EXE_streamer")
    );
    let output =
        std::process::Command::new("sh").args(["-c", &script]).current_dir(bench.path("")).output().unwrap();
    assert!(output.status.success() && bench.summary("run")["status"] == "complete");
}
