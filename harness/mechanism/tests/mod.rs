//! The reader of reaction lists.

mod zdplaskin;

use proptest::prelude::*;
use streamer_kernel::constants::{BOLTZMANN, ELEMENTARY_CHARGE};
use streamer_kernel::{AirBagheri, AirDuarte, Constituent};

use super::*;

const SMALL: &str = include_str!("../../../tests/fixtures/chemistry/small.txt");
const GAS: GasProperties = GasProperties::new(1e5, 400.0);

fn read(text: &str) -> Result<Mechanism, String> {
    Mechanism::load("list.txt", Some(text), (&GAS, None), Composition::default())
}

fn listed(reactions: &str) -> String {
    format!("reaction_list\n-----\n{reactions}\n-----\nMean energy (eV)\n-----\n1 0.3\n201 2.3\n-----\n")
}

/// As the kernel gets it.
fn rate(mechanism: &Mechanism, reaction: usize, townsend: f64) -> f64 {
    let (fields, field) = (&mechanism.fields, townsend * TOWNSEND * GAS.density());
    let next = fields.partition_point(|&knot| knot <= field).min(fields.len() - 1);
    let [low, high] =
        [next.saturating_sub(1), next].map(|knot| mechanism.rate_at(&mechanism.reactions[reaction], knot));
    if low == high {
        low
    } else {
        low + (high - low) * (field - fields[next - 1]) / (fields[next] - fields[next - 1])
    }
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found / expected - 1.0).abs() <= tolerance, "{found:e}, not {expected:e}");
}

fn assert_fit_for_the_kernel(mechanism: &Mechanism) {
    let species: Vec<_> =
        mechanism.species.iter().map(|name| Constituent::new(charge(name) as i8, 0.0, 0.0)).collect();
    let mut chemistry = Chemistry::new(&species, &mechanism.processes);
    (chemistry.fields, chemistry.tables) = (&mechanism.fields, &mechanism.tables);
    let mut config = streamer_kernel::paper::streamer();
    (config.initial, config.chemistry) = (Default::default(), Some(chemistry));
    assert_eq!(config.validate(), Ok(()));
}

#[test]
fn each_feature_of_the_format_is_read() {
    let (small, n) = (read(SMALL).unwrap(), GAS.density());
    assert_eq!(small.species, ["e", "N2+", "O2+", "O2-", "N2(C)", "O", "O3"]);
    assert_eq!((small.reactions.len(), small.dropped, small.reactions[1].line), (11, 1, 5));
    assert_close(rate(&small, 1, 275.0), 0.2 * n * 1.03e-15, 1e-12);
    // Held below its first row, with its factor, and times the oxygen twice.
    assert_close(rate(&small, 2, 0.0), 2e-42 * (0.2 * n).powi(2), 1e-12);
    assert_close(rate(&small, 7, 0.0), 6e-46 * 0.75f64.powf(2.3) * 0.2 * n * n, 1e-12);
    assert_eq!((small.reactions[6].change_of(5), small.spontaneous_rate(4)), (2.0, 2.5e7));
    let json = small.json();
    assert_eq!(json["unbalanced_atoms"], serde_json::json!([{"line": 16, "reaction": "e + O2+ ->"}]));
    let lasting = read(&SMALL.replace("N2+ + O2 ->", "# ")).unwrap();
    assert_eq!(
        (json["ions_never_removed"].to_string(), lasting.json()["ions_never_removed"].to_string()),
        ("[]".into(), r#"["N2+"]"#.into())
    );
}

#[test]
fn formulas_have_their_values_at_every_field() {
    let hot =
        |td: f64| 2.0 * ELEMENTARY_CHARGE / (3.0 * BOLTZMANN) * (0.3 + 0.01 * (td.clamp(1.0, 201.0) - 1.0));
    let formulas: [(&str, &dyn Fn(f64) -> f64); 7] = [
        ("c1*exp(-(c2/(c3+Td))**c4),2 179 8.8 2", &|td| 2.0 * (-(179.0 / (8.8 + td)).powi(2)).exp()),
        ("c1*(300/Te)**c2,3 0.7", &|td| 3.0 * (300.0 / hot(td)).powf(0.7)),
        ("(c1*(kB_eV*Te+c2)**2-c3)*c4,4.72 0.412 1.268 1e-3", &|td| {
            (4.72 * (8.617_333_262e-5 * hot(td) + 0.412).powi(2) - 1.268) * 1e-3
        }),
        ("c1*exp(-(c2/(kb*(Tg+Td/c3)))**c4),1 1.2d-20 0.18 1", &|td| {
            (-1.2e-20 / (BOLTZMANN * (400.0 + td / 0.18))).exp()
        }),
        ("10**(c1+c2*(Tg-300)),-14.6 0.0036", &|_| 10f64.powf(-14.24)),
        ("2**3**2 - -2**2 + 8/4/2 + 2^-1", &|_| 517.5),
        ("sqrt(abs(1e+2-Td*0)) * log(exp(2)) * log10(1E3) * (1 + tanh((Td-100)/10)/2)", &|td| {
            60.0 * (1.0 + ((td - 100.0) / 10.0).tanh() / 2.0)
        }),
    ];
    for (text, exact) in formulas {
        let mechanism = read(&listed(&format!("A -> B,{text}"))).unwrap();
        (0..500)
            .map(|step| 0.1 * 1.02f64.powi(step))
            .filter(|&td| exact(td) > 1e-4 * exact(1000.0))
            .for_each(|td| assert_close(rate(&mechanism, 0, td), exact(td), 1e-4));
    }
}

#[test]
fn the_older_names_of_rates_mean_their_formulas() {
    let hot = 2.0 * ELEMENTARY_CHARGE / (3.0 * BOLTZMANN) * 1.29;
    for (text, exact) in [
        ("constant,2", 2.0),
        ("linear,2 40", 120.0),
        ("exp_v1,2 180 20", 2.0 * (-2.25f64).exp()),
        ("exp_v2,2 50", 2.0 * (-4f64).exp()),
        ("k1_func,2 0.5", 2.0 * (300.0 / hot).sqrt()),
        ("k4_func,2 2 800", 2.0 * 16.0 / 9.0 * (-2f64).exp()),
        ("k7_func,2 100 0.5", 4.0),
        ("k11_func,2 1 400", 1.5 * (-1f64).exp()),
        ("k14_func,2 50 3", 2.0 * (-8f64).exp()),
    ] {
        assert_close(rate(&read(&listed(&format!("A -> B,{text}"))).unwrap(), 0, 100.0), exact, 1e-4);
    }
    assert_eq!(rate(&read(&listed("A -> B,c1*(Td-c2),2 40")).unwrap(), 0, 30.0), 0.0);
}

#[test]
fn ions_of_dry_air_recombine_as_measured() {
    let gas = GasProperties::new(101_325.0, 293.0);
    let air = Mechanism::load(BUILT_IN.0, None, (&gas, None), Composition::default()).unwrap();
    for negative in ["O2-", "O3-"] {
        let pair = ["O4+", negative].map(|name| air.index_of(name).unwrap());
        let both = air.reactions.iter().filter(|reaction| reaction.reactants == pair);
        // Zauner-Wieczorek, Curtius and Kürten (2022).
        assert_close(both.map(|reaction| air.rate_at(reaction, 0)).sum(), 1.7e-12, 0.1);
    }
}

#[test]
fn a_fit_in_te_may_fail_for_cold_electrons_alone() {
    let cold = read(&listed("A -> B,Te-2400")).unwrap();
    assert!(rate(&cold, 0, 1.5) == 0.0 && cold.doubts[0].contains("line 3: its fit in Te is negative"));
    assert!(read(&listed("A -> B,Te-3000")).unwrap_err().contains("line 3: the rate is negative at 5"));
    assert!(read(&listed("A -> B,Td-1")).is_err());
}

#[test]
fn names_give_charge_and_atoms() {
    assert_eq!(["e", "N2+_B2Sigma", "O++", "N2(B3Sigma-u)", "O2+N2", "O-"].map(charge), [-1, 1, 2, 0, 1, -1]);
    let is_unbalanced = |text| Equation::parse(text).unwrap().is_unbalanced();
    assert!(
        !is_unbalanced("N2*(A) + O(^3P) -> NO + N_2D")
            && !is_unbalanced("Ar+ + 2Ar -> Ar2+ + Ar")
            && is_unbalanced("O3 -> O2")
    );
    assert!(!is_unbalanced("O2- + M -> stoch_e + O2 + M") && !is_unbalanced("light -> O2"));
    assert_eq!(read(&listed("O2*(a) -> O2*(A),c1,1")).unwrap().species.len(), 3);
}

#[test]
fn a_fault_names_its_line() {
    for (reaction, cause) in [
        ("A -> B,k77_func,1", "is unknown"),
        ("A -> B,c1*Tg**c2,1", "needs c2"),
        ("A -> B,c1,1 2", "uses 1 of the 2"),
        ("A -> B,c1*(Td,1", "closing bracket"),
        ("A -> B,c1 Td,1", "cannot be read"),
        ("A -> B,field_table,Mean enrgy (eV)", "did you mean \"Mean energy (eV)\""),
        ("e + A -> A+,c1,1", "do not balance"),
        ("A -> B,c1*Td-c2,1 50", "negative at 0 Td"),
        ("A -> B,(Td-50)**2-1e-3", "negative at"),
        ("A -> B,c1,-1", "negative"),
        ("A -> B,1/Td", "not a finite number at 0 Td"),
        ("A -> B,c1,1,5e-3,cm", "decimal point"),
        ("A -> B,c1,1,mm", "neither m nor cm"),
        ("A->B,c1,1", "needs one ->"),
        ("A B -> C,c1,1", "between each +"),
        ("12A -> B,c1,1", "one digit"),
        ("e- + A -> A-,c1,1", "write e"),
        ("A++B -> C+,c1,1", "several species"),
        ("e+A -> B,c1,1", "several species"),
        ("A -> B(1,2),c1,1", "has a comma"),
        ("A -> B=1,c1,1", "outside parentheses"),
        ("A -> energy_J,c1,1", "column of species.csv"),
        ("@x -> B,c1,1", "no line below"),
        ("5A -> B,c1,1", "limits are 4 reactants"),
    ] {
        let error = read(&listed(reaction)).unwrap_err();
        assert!(error.starts_with("list.txt: line 3: ") && error.contains(cause), "{reaction}: {error}");
    }
    for (old, new, cause) in [
        ("80 0\n", "0.5 0\n", "line 36: the fields of a table must increase"),
        ("150 6e-17", "150 -6e-17", "is negative"),
        ("Mean energy (eV)", "Energy", "line 16: the rate needs Te"),
        ("@x = N2,O2", "@x = N2", "line 7: the groups"),
        ("\nN2(v)\n", "\nO2-\n", "line 8: O2- is among the ignored"),
        ("oxygen ionization\n-", "nitrogen ionization\n-", "keep one"),
        ("1000 2e-37\n-----------------------\n", "1000 2e-3", "lacks the line of dashes"),
    ] {
        let error = read(&SMALL.replace(old, new)).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn the_limits_are_stated_and_reached() {
    let chain = |count: usize, species: usize| {
        listed(&(0..count).map(|index| format!("X{} -> ,c1,1\n", index % species)).collect::<String>())
    };
    assert_eq!(read(&chain(10_000, 255)).unwrap().species.len(), 256);
    assert!(read(&chain(10_001, 5)).unwrap_err().contains("line 10003: the limit is 10000 reactions"));
    assert!(
        read(&chain(300, 300)).unwrap_err().contains("line 258: X255 is beyond the limit of 256 species")
    );
    assert!(read(&listed(&format!("A -> B,{}1", "(".repeat(3000)))).unwrap_err().contains("limit of 400"));
}

#[test]
fn the_built_in_mechanism_is_sound_and_agrees_with_air() {
    let (air, bagheri) = (AirDuarte::new(101_325.0, 300.0), AirBagheri::new(101_325.0, 300.0));
    let load = |text: &str| {
        Mechanism::load(
            BUILT_IN.0,
            Some(text),
            (&streamer_kernel::Gas::properties(&air), None),
            Composition::default(),
        )
        .unwrap()
    };
    let (mechanism, highest) = (load(BUILT_IN.1), f64::INFINITY);
    let json = mechanism.json();
    assert!(
        ["ions_never_removed", "never_made", "unbalanced_atoms"]
            .iter()
            .all(|key| json[key] == serde_json::json!([])),
        "{json}"
    );
    let lines: Vec<_> = BUILT_IN.1.lines().collect();
    assert!(mechanism.reactions.iter().all(|reaction| {
        lines[reaction.line - 1].split_once(" # ").is_some_and(|(_, source)| source.contains("; "))
    }));
    assert_eq!(mechanism.warnings(&air, highest), [""; 0]);
    assert!(mechanism.warnings(&bagheri, highest).concat().contains("attachment disagrees"));
    assert!(
        load(&BUILT_IN.1.replace("-7.37 618.1", "-7.07 618.1")).warnings(&air, highest)[0]
            .contains("ionization disagrees")
    );
}

proptest! {
    #![proptest_config(crate::seeded::config())]

    #[test]
    fn remarks_and_rules_between_reactions_change_nothing(
        lines in prop::collection::vec((1e-20..1e-16, prop::sample::select(vec!["", "---", "----", "# O -> O,c1,1", " , "])), 1..20)
    ) {
        let text: String = lines.iter().enumerate().map(|(index, (rate, between))| format!("e + X(v={index}) -> e + X,c1,{rate:e}\n{between}\n")).collect();
        let mechanism = read(&listed(&text)).unwrap();
        let rates: Vec<_> = mechanism.reactions.iter().map(|reaction| mechanism.rate_at(reaction, 0)).collect();
        prop_assert_eq!(rates, lines.iter().map(|line| line.0).collect::<Vec<f64>>());
        prop_assert!(mechanism.doubts.is_empty());
    }

    #[test]
    fn a_damaged_list_is_refused_or_fit_for_the_kernel(text in crate::seeded::damaged(vec![SMALL])) {
        read(&text).iter().for_each(assert_fit_for_the_kernel);
    }
}
