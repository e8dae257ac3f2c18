//! ZDPlasKin's lists, and the rates that come from cross sections.

use std::sync::LazyLock;

use super::*;

const KINET: &str = include_str!("../../../tests/fixtures/chemistry/kinet.inp");

static SWARM: LazyLock<Swarm> = LazyLock::new(|| {
    let text = include_str!("../../../tests/fixtures/gas/cross-sections.txt");
    Swarm::solve(text, Some(Composition::default()), &GAS, None).unwrap()
});

fn solved(text: &str) -> Result<Mechanism, String> {
    Mechanism::load("kinet.inp", Some(text), (&GAS, Some(&SWARM)), Composition::default())
}

fn with(lines: &str) -> String {
    format!("SPECIES\nE N2 O2 O O3 X X^+\nEND\nREACTIONS\n{lines}\nEND\n")
}

#[test]
fn each_feature_is_read() {
    let (list, n) = (solved(KINET).unwrap(), GAS.density());
    assert_eq!(list.species, ["e", "N2+", "O2+", "N2(C3)", "O", "O-", "O2-", "O3"]);
    assert_eq!((list.reactions.len(), &list.doubts[..]), (12, &[][..]));
    assert_eq!(list.reactions[10].equation, "O2- + O2+ -> O2 + O2");
    let electrons = SWARM.at(200.0).unwrap().transport;
    let temperature = electrons.mean_energy * ELEMENTARY_CHARGE / (1.5 * BOLTZMANN);
    for (reactions, expected) in [
        (&[0, 1][..], electrons.ionization * n),
        (&[4, 5], electrons.attachment * n),
        (&[6], 1e-17 * n),
        (&[7], 6e-17 * f64::sqrt(300.0 / 800.0) * 0.2 * n),
        (&[8], 2e-13 * 300.0 / temperature),
        (&[9], 2e-13 * f64::sqrt(0.75)),
        (&[11], 6e-46 * 0.75 * 0.75 * 0.2 * n * n),
    ] {
        assert_close(reactions.iter().map(|&reaction| rate(&list, reaction, 200.0)).sum(), expected, 1e-3);
    }
}

#[test]
fn three_body_attachment_has_one_rate_however_it_is_written() {
    let lines = "e + O2 -> O2-,cross_section,O2 -> O2^-\ne + O2 + O2 -> O2- + O2,cross_section,O2 -> O2^-";
    let list = solved(&listed(lines)).unwrap();
    let expected = SWARM.at(3.0).unwrap().transport.attachment * GAS.density();
    (0..2).for_each(|reaction| assert_close(rate(&list, reaction, 3.0), expected, 5e-3));
}

#[test]
fn arithmetic_is_fortrans() {
    for (formula, expected) in [
        ("7/2", 3.0),
        ("7/2.", 3.5),
        ("dble(7)/2", 3.5),
        ("4.0**(1/2)", 1.0),
        ("2**3**2", 512.0),
        ("5 + (-2**2)", 1.0),
        ("1.5_8*DSQRT(4.D0)", 3.0),
        ("max(1., 3., 2.) * min(TGAS, 2.)", 6.0),
    ] {
        let list = solved(&with(&format!("O3 => O + O2 ! {formula}"))).unwrap();
        assert_eq!(rate(&list, 0, 0.0), expected, "{formula}");
    }
}

#[test]
fn what_cannot_be_honoured_is_refused_with_its_line() {
    for (lines, cause) in [
        ("O3 => O + O2 ! density(species_electrons)", "depends on a density"),
        ("O3 => O + O2 ! k_wall", "neither Tgas, EN, Te"),
        ("$ if (Tgas > 400) k = 1\nO3 => O + O2 ! k", "cannot be carried out"),
        ("O3 <=> O + O2 ! 1.0", "a reaction goes one way"),
        ("O + ANY_ION_POSITIVE => O + X^+ ! 1d-10", "ANY_ION_POSITIVE is not read"),
        ("@A => O ! @K\n@A = X O3\n@K = 1.0", "as many members"),
        ("e + N2 => e + X ! BOLSIG N2 -> N2(C4)", "the nearest is \"N2 -> N2(C3)\""),
        ("e + N2 => e + X ! BOLSIG N2 -> N2^+", "leaves 1 electrons"),
        ("e + X => X^+ ! 1d-10", "charge"),
    ] {
        let error = solved(&with(lines)).unwrap_err();
        assert!(error.contains("line 5") | error.contains("line 7") && error.contains(cause), "{error}");
    }
    for (text, cause) in [
        (
            KINET.replace("N2 O2\nEND", "N2 O2\nset gas_heating\nEND"),
            "line 13: \"set gas_heating\" cannot be honoured",
        ),
        (KINET.trim_end().trim_end_matches("END").into(), "line 15: this section lacks its END"),
        (with(&"O3 => O + O2 ! 1.0\n".repeat(10_001)), "the limit is 10000 reactions"),
        (with(&format!("$ k = EN\n{}O3 => O + O2 ! k", "$ k = k * k\n".repeat(100))), "limit of 1000 terms"),
    ] {
        let error = solved(&text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn what_is_left_out_gets_a_warning() {
    for (lines, doubt) in [
        ("O3 => O + O2 + 0.5_eV ! 1.0", "the heat of this reaction"),
        ("O3 => O + O2(a1) ! 1.0", "SPECIES lacks O2(a1)"),
        ("e + X => e + e + X^+ ! BOLSIG X -> X^+", "have no cross section"),
    ] {
        assert!(solved(&with(lines)).unwrap().doubts.concat().contains(doubt), "{lines}");
    }
    assert!(
        read(KINET).unwrap().unsolved.unwrap().contains("line 20: this rate needs the electrons' energies")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, ..crate::seeded::config() })]

    #[test]
    fn spacing_and_capitals_change_nothing(space in "[ \t]{0,2}", is_upper: bool, value in 1e-12..1e-9) {
        let line = format!("e + x^+ + any_neutral => x + any_neutral ! {value:e} * 1d-20 * exp(-tgas / 4d2)").replace(' ', &space);
        let list = solved(&with(&if is_upper { line.to_uppercase() } else { line })).unwrap();
        prop_assert_eq!(&list.reactions[0].equation, "e + X+ + M -> X + M");
        assert_close(rate(&list, 0, 0.0), value * 1e-32 * f64::exp(-1.0) * GAS.density(), 1e-14);
    }

    #[test]
    fn a_damaged_file_is_refused_or_fit_for_the_kernel(text in crate::seeded::damaged(vec![KINET])) {
        solved(&text).iter().for_each(assert_fit_for_the_kernel);
    }
}
