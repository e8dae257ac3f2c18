//! Traces, tables and lists that are easy to misread.

use crate::support::{Bench, assert_close};

const BOX: &str = "run box.toml --overwrite --set chemistry.reactions=";

#[test]
fn traces_of_many_makers_give_the_same_pulse() {
    let bench = Bench::with("files");
    for file in
        ["note-as-unit.csv", "scale-as-unit.csv", "index-column.csv", "labview.lvm", "comsol-probe.txt"]
    {
        let printed =
            bench.succeeds(&format!("run wave.toml --set voltage.file={file} --out run --overwrite"));
        assert!(printed.contains("from 0 s to 10 ns, with a peak of 9 kV at 2 ns"), "{file}: {printed}");
        assert!(!bench.summary("run")["warnings"].to_string().contains(file), "{file}");
    }
    bench.write("remark.csv", "# charged in kV\n0,0\n1e-9,900");
    assert!(
        bench.warnings("check wave.toml --set voltage.file=remark.csv").contains("set voltage.voltage_unit")
    );
}

#[test]
fn tables_that_cannot_serve_name_the_cause() {
    let bench = Bench::with("files");
    let titles = "E/N (Td);mobility*N (1/m/V/s);diffusion*N (1/m/s);alpha/N (m2)";
    bench.write("magboltz.out", " PROGRAM MAGBOLTZ 2 VERSION 11.7\n");
    bench.write("mc.txt", "RedElecField(Td) FluxND_xx(1/(ms))\n1 2\n3 4\n");
    bench.write("hole.csv", format!("{titles}\n10;;1e24;0\n100;1e24;2e24;1e-23\n200;1e24;3e24;1e-21\n"));
    for (file, cause) in [
        ("per-torr.csv", "3.035 Td"),
        ("magboltz.out", "Magboltz"),
        ("mc.txt", "LoKI-MC"),
        ("lxcat-ions-only.txt", "ions alone"),
        ("bolsig-one-field.dat", "fewer than two fields"),
        ("hole.csv", "line 2: column 2 has no value"),
    ] {
        bench.fails(&format!("gas {file}"), 2, cause);
    }
    bench.write("grouped.csv", format!("{titles}\n10,5;1e24;1e24;0\n1 079,2;1e24;2e24;1e-20\n"));
    assert!(bench.succeeds("gas grouped.csv").contains("to 1079 Td"));
}

#[test]
fn ordinary_spellings_of_a_list_are_read() {
    let bench = Bench::with("files");
    let species =
        |file: &str| bench.run(&format!("{BOX}{file}"), "run")["snapshots"][0]["species_m2"].clone();
    assert_close(species("ruled-line.txt")["O3"].as_f64().unwrap(), 3.43e14, 0.01);
    assert_close(species("short-form-cm.txt")["e"].as_f64().unwrap(), 9.98e15, 0.001);
    assert!(species("state-names.txt")["N2(v=1)"].as_f64().unwrap() > 0.0);
    assert!(species("old-rate-names.txt")["O2-"].as_f64().unwrap() > 0.0);
    assert_eq!(species("ignored-on-one-line.txt").as_object().unwrap().len(), 2);
    let case = bench.succeeds(
        "check box.toml --set chemistry.reactions=state-names.txt --set initial.species.\"N2(v=1)\"=5",
    );
    assert!(case.contains(r#"{"N2(v=1)" = "5 m^-3"}"#), "{case}");
}

#[test]
fn a_list_that_would_mislead_is_refused_or_warns() {
    let bench = Bench::with("files");
    for (file, cause) in [
        ("no-spaces.txt", "line 5: \"N2++O2\" seems to be several species"),
        ("comma-in-name.txt", "has a comma"),
        ("column-clash.txt", "column of species.csv"),
    ] {
        bench.fails(&format!("{BOX}{file}"), 2, cause);
    }
    bench.write("air.yaml", "phases:\n- name: air\nreactions:\n- equation: O + O2 <=> O3\n");
    bench.fails(&format!("{BOX}air.yaml"), 2, "a mechanism of Cantera");
    bench.write("fenced.txt", bench.text("ruled-line.txt").replace("\n---\n", "\n--------\n"));
    for (file, cause) in [
        ("forgot-cm.txt", "line 5: the rate of \"e + N2+ -> N2\" is far above"),
        ("dead-reactant.txt", "e^-, N2^+, O2(X), ANY_NEUTRAL, so 4 reactions"),
        ("water-absent.txt", "never is any H2O"),
        ("fenced.txt", "line 7: this reaction and 0 more stand outside"),
        ("dry-air --set chemistry.composition={N2=0.784,O2=0.196,H2O=0.02}", "no reaction names H2O"),
    ] {
        let warnings = bench.warnings(&format!("check box.toml --set chemistry.reactions={file}"));
        assert!(warnings.contains(cause), "{file}: {warnings}");
    }
}

#[test]
fn settings_that_do_less_than_they_seem_to_are_named() {
    let bench = Bench::with("files");
    for (arguments, cause) in [
        ("held-tail.toml", "with 600 V, which is held"),
        ("paper-pulses --set voltage.width=0.5ns", "the pulse peaks at 6.01 kV"),
        ("paper-streamer --set gas.oxygen_fraction=0.01", "changes only the photoionization"),
        ("paper-streamer --set geometry.gap=10.5mm", "--with initial.seeds.0.center"),
    ] {
        let warnings = bench.warnings(&format!("check {arguments}"));
        assert!(warnings.contains(cause), "{arguments}: {warnings}");
    }
    bench.fails("sweep paper-streamer --vary voltage.value=10,12,14kV", 2, "would mean 10 V");
    bench.fails(
        "sweep paper-streamer --vary geometry.gap=1cm,2cm --with initial.seeds.center=1cm",
        2,
        "in step",
    );
    bench.fails("check paper-streamer --set output.periods=2", 2, "does not repeat");
    bench.fails("check paper-streamer --set output.stop=branching", 2, "axisymmetric");
    bench.fails("check paper-pulses --set voltage.fall=1us", 2, "at most rise + width");
}
