//! The commands around a run: `init`, `check`, completions and the environment.

use crate::support::{Bench, QUICK, assert_close, assert_failure, last};

#[test]
fn a_printed_case_runs_like_the_built_in_one() {
    let bench = Bench::new();
    bench.write("commented.toml", bench.succeeds("init"));
    bench.write("resolved.toml", bench.succeeds("check commented.toml"));
    for case in ["paper-streamer", "commented.toml", "resolved.toml"] {
        bench.succeeds(&QUICK.replace("paper-streamer", case));
    }
    let expected = bench.bytes("out/paper-streamer/profiles.csv");
    assert_eq!(bench.bytes("out/commented/profiles.csv"), expected);
    assert_eq!(bench.bytes("out/resolved/profiles.csv"), expected);
}

#[test]
fn a_case_reads_the_same_however_it_was_saved() {
    let bench = Bench::new();
    let text = bench.succeeds("init").replace(" um", " µm");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let expected = bench.succeeds("check paper-streamer");
    for bytes in [
        windows.as_bytes().to_vec(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
        text.replace('\n', " \r").replace(" = ", "\t=\t").into_bytes(),
        text.replace('"', "'").trim_end().into(),
    ] {
        bench.write("case.toml", bytes);
        assert_eq!(bench.succeeds("check case.toml"), expected);
    }
}

#[test]
fn paths_are_relative_to_the_case_or_to_the_working_directory() {
    let bench = Bench::new();
    let case = bench.succeeds("init").replace("\"constant\"", "\"table\"");
    bench.write("work/case.toml", case.replace("value = \"13 kV\"", "file = \"trace.csv\""));
    bench.write("work/trace.csv", "t (ns),U (kV)\n0,0\n2,8\n");
    bench.write("trace.csv", "t (ns),U (kV)\n0,0\n2,-6\n");
    let run = QUICK.replace("paper-streamer", "work/case.toml");
    assert_close(last(&bench.run(&run, "beside"), "voltage_V"), 4e3, 1e-12);
    let summary = bench.run(&format!("{run} --set voltage.file=trace.csv"), "here");
    assert_close(last(&summary, "voltage_V"), -3e3, 1e-12);
}

#[test]
fn bad_input_gives_status_2_and_writes_nothing() {
    let bench = Bench::new();
    bench.fails("run paper-stramer", 2, "did you mean paper-streamer?");
    bench.fails("run paper-streamer --set numerics.levels=99", 2, "from 3 to 24");
    bench.fails("run paper-streamer --threads 0", 2, "--threads");
    bench.fails("init nothing", 2, "planar-front");
    bench.write("planar-front", "");
    bench.fails("run planar-front", 2, "./planar-front");
    bench.fails(&format!("{QUICK} --out planar-front"), 2, "cannot create the folder");
    let output = bench.command(QUICK).env("STREAMER_SIMD", "mmx").output();
    assert_failure(&output.unwrap(), 2, "scalar, portable");
    assert!(!bench.path("out").exists());
}

#[test]
fn the_back_end_can_be_forced() {
    let bench = Bench::new();
    let output = bench.command(QUICK).env("STREAMER_SIMD", "scalar").output();
    assert!(output.unwrap().status.success());
    let scalar = bench.summary("out/paper-streamer");
    assert_eq!(scalar["simd"], "scalar");
    assert_close(last(&scalar, "head_m"), last(&bench.run(QUICK, "best"), "head_m"), 1e-5);
}

#[test]
fn threads_do_not_change_the_direct_field() {
    let bench = Bench::new();
    let run = "run paper-streamer --set output.end=3ps --set numerics.field=direct \
               --set numerics.adaptive_mesh=false";
    for threads in ["1", "3"] {
        bench.run(&format!("{run} --threads {threads}"), threads);
    }
    assert_eq!(bench.bytes("1/profiles.csv"), bench.bytes("3/profiles.csv"));
}

#[test]
fn quiet_leaves_the_files_the_warnings_and_the_errors() {
    let bench = Bench::new();
    assert!(bench.succeeds(&format!("{QUICK} --out loud")).contains("Results:"));
    let sweep = QUICK.replacen("run", "sweep --vary voltage.value=1kV,2kV", 1);
    for command in [&format!("{QUICK} --out quiet"), &sweep, "check paper-streamer", "gas air-duarte"] {
        let output = bench.command(&format!("--quiet {command}")).output().unwrap();
        assert!(
            output.status.success() && output.stdout.is_empty() && output.stderr.is_empty(),
            "{output:?}"
        );
    }
    assert_eq!(bench.bytes("quiet/history.csv"), bench.bytes("loud/history.csv"));
    assert_eq!(bench.succeeds("reproduce fig01 -q"), "");
    assert!(bench.path("out/reproduce/report.html").exists());

    assert!(bench.warnings("check rod -q --set geometry.streamer_radius=1mm").contains("has no effect"));
    bench.fails(&format!("{QUICK} --out quiet -q"), 2, "--overwrite");
    for command in ["init", "completions bash", "gas air-duarte --json"] {
        bench.fails(&format!("{command} --quiet"), 2, "--quiet would hide");
    }
}

#[test]
fn the_help_lists_the_exit_statuses_of_the_manual() {
    let numbers =
        |text: &str| text.split([' ', ',']).filter_map(|word| word.parse().ok()).collect::<Vec<u8>>();
    let table = include_str!("../../docs/output.md").split("| exit status |").nth(1).unwrap();
    let rows = table.lines().skip(2).map_while(|row| row.split('|').nth(1));
    let help = Bench::new().succeeds("--help");
    let listed = numbers(help.split("Exit status:").nth(1).unwrap());
    assert_eq!(listed, rows.flat_map(numbers).collect::<Vec<_>>());
    assert!(listed.starts_with(&[0, 1, 2]));
}

#[test]
fn completions_know_the_flags() {
    assert!(Bench::new().succeeds("completions bash").contains("--resume"));
}
