//! What is refused, or read with a warning.

use super::*;

#[test]
fn faults_are_refused_with_their_place() {
    let cut = |text: &str, at: &str| text[..text.rfind(at).unwrap()].to_owned();
    for (text, cause) in [
        (CSV.replace("\n50,", "\n500,"), "line 4: the field 100 follows 500"),
        (CSV.replace("\n100,", "\n---\n100,"), "line 5: text interrupts"),
        (CSV.replace("1.25e+24", "NaN"), "line 4: \"NaN\""),
        (CSV.replace("\n10,", "\n1O,"), "line 2: \"1O\""),
        (CSV.replace("\n100,", "\n1OO,"), "line 4: \"1OO\""),
        (CSV.replace("\n100,", "\nlost row\n100,"), "line 4: \"lost row\""),
        (CSV.replace("1.25e+24", "-1.25e+24"), "line 4: the value -1.25e24 is negative"),
        (CSV.replace("1.25e+24", "0.05"), "line 4: the value 0.05 is many orders"),
        (CSV.replace("(1/m/s)", "(kV)"), "line 1: \"diffusion*N (kV)\" has no unit"),
        (CSV.replace(" (Td)", ""), "line 1: \"E/N\" has no unit"),
        (CSV.replace("mobility", "bulk mobility"), "no mobility"),
        (cut(CSV, ",4e-21"), "truncated"),
        (cut(CSV, "e-23"), "truncated"),
        (cut(CWI_OLD, "\n---"), "truncated"),
        (cut(CWI_OLD, "250000"), "truncated"),
        (cut(BOLSIG, "400\t0.2000E-22"), "truncated"),
        (cut(BOLSIG, "E/N (Td)\tTownsend ioniz"), "no ionization"),
        (format!("{BOLSIG}\n{}", BOLSIG.replace("0.1250E+25", "0.13E+25")), "delete the one"),
        (LXCAT.replacen("e / M", "e / Ar", 1), "the file holds 2 series"),
        ("Energy (eV),Cross section (m2)\n0,7.5e-20\n1,1.4e-20".into(), "cross sections"),
        ("1,2,3\n3,4,5".into(), "found no swarm data"),
        (CSV.replace("\n10,", "\nten,"), "line 2: \"ten,"),
        (CSV.replace("\n10,2e+24", "\n10,about 2e+24"), "line 2: \"10,about"),
        (CSV.replace("\n400,", "\n\nlast,"), "line 6: \"last,"),
        (CWI_OLD.replace("\n250000", "\nabout 250000"), "is neither a row of numbers nor a title"),
        (CWI_OLD.replacen("\n2.5e+06", "\n---\n2.5e+06", 1), "text interrupts"),
        (RUNS.replace("1.25000E+24", "0.000"), "this run has failed"),
        (CSV.replace("4e-21", "-4e-21"), "line 5: the value -4e-21 is negative"),
        (cut(RUNS, "Townsend attach"), "has 3 values for 4 runs"),
        (RUNS.replace("1.25000E+24", "*******"), "\"*******\" in column 1"),
        (RUNS.replace("Electric field", "Field lost"), "save the conditions"),
    ] {
        let error = parse(&text).expect_err(cause);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn what_cannot_be_used_is_refused_by_name() {
    let energy = "Energy (eV)\tMobility *N (1/m/V/s)\n1\t2e24\n2\t1e24\n";
    let loki = |first: &str, last: &str| {
        format!("{first}RedField(Td)  RedMob((msV)^-1)  {last}\n1  2e24  0\n2  1e24  0")
    };
    let frequency = "E/N (Td)\tTotal ionization freq. /N (m3/s)\n10\t0\n400\t1e-15\n\n";
    for (text, cause) in [
        (
            " Version   : 12\n GASOK bits: TTTTF\n E fields\n 1.0E-03 2.0E-03".into(),
            "line 2: this is a .gas file of Garfield",
        ),
        (energy.into(), "line 1: the coefficients are given against the mean energy alone"),
        ("energy[eV]_vs_mu[m2/Vs]\n---\n1 0.1\n2 0.1\n---".into(), "against the mean energy alone"),
        (
            format!("Energy (eV)\tE/N (Td)\n1\t10\n3\t99\n\n{energy}"),
            "not those for which line 1 gives the field",
        ),
        ("E/N (Td),Mobility *N (1/m/V/s)\n1,2e24\n2,1e24".into(), "one quantity a file"),
        ("1 2e24\n2 1e24".into(), "one quantity a file"),
        ("READCOLLISIONS\nsiglo.txt\nN2 O2\n1".into(), "a script for BOLSIG+"),
        (
            "BOLSIG+ version: 07/2024\nC1 Input cross section\nELASTIC\n---\n0 1e-20\n1 1e-20\n---".into(),
            "no transport coefficients",
        ),
        (loki("", "R[RedMobHF]((msV)^-1)"), "oscillating field"),
        (loki("Time(s)  ", ""), "follow a pulse in time"),
        (loki("", "PowerField(eVm^3s^-1)"), "lookUpTableSwarm.txt"),
        (
            RUNS.replace("rad/s)          0.0", "rad/s)          1.0"),
            "line 6: these results are for an oscillating",
        ),
        (
            format!("{frequency}{}", BOLSIG.replace("100\t0.1000E-22\n400\t0.4000E-20", "100\t0\n400\t0")),
            "oscillating",
        ),
    ] {
        let error = parse(&text).expect_err(cause);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn what_is_not_taken_as_it_is_written_gets_a_warning() {
    let one_row =
        format!("{}efield[V/m]_vs_eta[1/m]\n---\n0 125\n---", CWI_OLD.replace("_vs_eta", "_vs_other"));
    for (text, doubt) in [
        (
            fixture!("bolsig-combined.txt")
                .replace("   3     100.000  0.25", "2 50 1.5 2e24 1.5e24 2e24 2e24 2e24 0 1e-23\n3 100 0.25"),
            "line 19: this run repeats",
        ),
        (one_row, "has one row"),
        (
            fixture!("cwi-new.txt").replace("eta/N (m2)", "eta/N"),
            "was not read, so the gas has no attachment",
        ),
    ] {
        let warnings = parse(&text).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(doubt), "{warnings:?}");
    }
}
