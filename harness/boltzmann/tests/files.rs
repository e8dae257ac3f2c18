//! The reader of cross sections, and the choice of a mixture's processes.

use proptest::prelude::*;

use super::*;

fn changed(from: &str, to: &str) -> String {
    assert!(AIR.contains(from), "{from}");
    AIR.replacen(from, to, 1)
}

#[test]
fn a_faulty_set_is_refused_with_its_cause() {
    let ionization =
        |name: &str, size: &str| format!("IONIZATION\nN2 -> {name}\n20\n-----\n20 0\n30 {size}\n-----\n");
    for (text, cause) in [
        (AIR.replace("\nO2", "\nAr"), "no cross sections of O2; it has N2, Ar"),
        (changed("ELASTIC\nN2", "ELASTIC\nAr"), "line 20: N2 has no momentum transfer"),
        (changed("EFFECTIVE\nO2", "EFFECTIVE\nN2"), "N2 has a momentum transfer in line 10 too"),
        (changed(" 2e-5 / m/M\n", ""), "line 10: the ratio m/M"),
        (changed(" 15.6\n", ""), "the energy loss in eV must follow"),
        (changed(" 15.6\n", " 15.6\n 0.5 1\n"), "more lines of numbers"),
        (changed(" 20    1e-19", " 0.5 1e-19"), "line 16: the energies of a table must not decrease"),
        (changed(" 20    1e-19", " 20 -1e-19"), "line 16: an energy or a cross section is negative"),
        (changed(" 20    1e-19", " 20 1e-19 3"), "line 16: \"20 1e-19 3\" is not a row of two numbers"),
        (changed(" 20    1e-19", " 20 1e-15"), "cross sections in m2"),
        (AIR[..AIR.len() - 8].into(), "is the file truncated?"),
        (changed("EXCITATION", "ROTATIONAL"), "the population of this rotational level is not known"),
        (
            AIR.to_owned() + &ionization("N2^+ (total)", "1e-20").replace("30 ", "100 3e-20\n200 "),
            "seems to be the total",
        ),
        (ionization("N2^+", "1e-20").repeat(10_001), "the limit is 10000 processes"),
        (" ".repeat(33 << 20), "32 MiB"),
    ] {
        let error = air(&text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_fault_counts_only_in_a_gas_that_is_used() {
    let text = changed(" 20    1e-19", " 0.5 1e-19");
    assert!(mixture(&text, &[("O2", 1.0)], 300.0).unwrap().warnings.is_empty());
}

#[test]
fn a_table_without_a_keyword_is_not_skipped_silently() {
    let warnings = air(&changed("EXCITATION", "Dissociation")).unwrap().warnings;
    assert!(warnings[0].starts_with("line 25: this table"), "{warnings:?}");
}

#[test]
fn one_of_several_databases_must_be_chosen() {
    let text = AIR.to_owned() + &AIR.replace("Model", "Other").replace("1e-19", "2e-19");
    let error = air(&text).unwrap_err();
    assert!(error.contains("gas.series must choose one") && error.contains("2: Other"), "{error}");
    let choose = |text: &str, series| {
        let conditions = Conditions { series: Some(series), ..air(AIR).unwrap().conditions };
        Mixture::new(File::parse(text).unwrap(), conditions).map(|gas| solved(&gas, 100.0).mobility)
    };
    assert_eq!(choose(&text, 1), Ok(solved(&air(AIR).unwrap(), 100.0).mobility));
    assert!(choose(&text, 2).unwrap() < 0.8 * choose(&text, 1).unwrap());
    assert!(choose(AIR, 1).unwrap_err().contains("has no effect"));
}

#[test]
fn a_process_is_found_by_its_name_or_its_line() {
    let gas = air(&(AIR.to_owned() + "EXCITATION\nO2 -> O + O\n8\n-----\n8 0\n9 1e-21\n-----\n")).unwrap();
    let lines = |name| match gas.find(name) {
        Ok(Found::One(one)) => Ok(vec![gas.file.processes[one.process].line]),
        Ok(Found::Levels(all)) => Ok(all.iter().map(|one| gas.file.processes[one.process].line).collect()),
        Ok(Found::Nothing(nearest)) => Err(nearest.unwrap_or_default()),
        Err(cause) => Err(cause),
    };
    for name in ["N2 -> N2(C3)", "n2->N2(c3)", "line 31", "N2 -> N2(C3Pu)"] {
        assert_eq!(lines(name), Ok(vec![31]), "{name}");
    }
    assert_eq!(lines("N2 -> N2(v2)"), Err("N2 -> N2(v1)".into()));
    assert!(lines("O2 -> O + O").unwrap_err().contains("both have the process"));
}

/// All that the solver takes from a file.
fn contents(gas: &Mixture) -> String {
    let data =
        gas.used.iter().map(|&index| &gas.file.processes[index]).map(|process| (process.kind, &process.data));
    format!("{:?}", data.collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, ..crate::seeded::config() })]

    #[test]
    fn spacing_remarks_and_line_ends_change_nothing(
        space in "[ \t]{1,3}",
        prose in "(Prose: [a-z0-9 .,]{0,30}\n){0,3}",
        remark in "(COMMENT: [a-z0-9 ]{0,20}\n){0,2}",
        end in "\r?\n",
    ) {
        let text = AIR.replace("-----\n\n", &format!("--------\n{prose}")).replace("COMMENT:", &format!("{remark}COMMENT:"));
        let text = text.replace("  ", &space).replace('\n', &end);
        prop_assert_eq!(contents(&air(&text).unwrap()), contents(&air(AIR).unwrap()));
    }

    #[test]
    fn a_damaged_set_is_refused_or_gives_sound_coefficients(text in crate::seeded::damaged(vec![AIR])) {
        if let Some(point) = air(&text).ok().and_then(|gas| Point::solve(&gas, 100.0, None).ok()) {
            prop_assert!(coefficients(point.transport).iter().all(|value| value.is_finite() && *value >= 0.0));
        }
    }
}
