//! Gases from cross sections, end to end.

use serde_json::{Value, json};

use crate::support::{Bench, assert_close, last};

const MIXTURE: &str = "cross-sections.txt --composition N2=0.8,O2=0.2";
const SOLVED: &str = "--set gas.model=cross-sections.txt --set gas.composition={N2=0.8,O2=0.2}";
const FRONT: &str = "planar-front --set output.end=0.3ns --set numerics.levels=9";

fn bench() -> Bench {
    let bench = Bench::with("gas");
    bench.copy_fixtures("chemistry", ".");
    bench
}

#[test]
fn the_report_of_a_gas_has_the_electrons() {
    let bench = bench();
    let gas: Value =
        serde_json::from_str(&bench.succeeds(&format!("gas {MIXTURE} --at 200Td --json"))).unwrap();
    let value = |key: &str| gas["points"][0][key].as_f64().unwrap();
    let speed = value("mobility_N") * 200e-21;
    assert_close(value("ionization_N"), value("alpha_N") * speed, 1e-9);
    assert_close(value("attachment_N"), value("eta_N") * speed, 1e-9);
    let column = |key: &str| -> Vec<f64> {
        serde_json::from_value(gas["electrons"]["fields"][0][key].clone()).unwrap()
    };
    let (energies, values) = (column("energy_eV"), column("distribution"));
    let mean = (1..energies.len() - 1)
        .map(|at| energies[at].powf(1.5) * values[at] * (energies[at + 1] - energies[at - 1]) / 2.0);
    assert_close(mean.sum(), value("mean_energy_eV"), 0.01);
    let text = bench.succeeds(&format!("gas {MIXTURE} --plot gas.svg"));
    assert!(
        text.contains("where the power of the field goes") && text.contains("As an example of the format"),
        "{text}"
    );
}

#[test]
fn a_saved_table_is_the_same_gas() {
    let bench = bench();
    bench.succeeds(&format!("gas {MIXTURE} --pressure 1bar --save air.csv"));
    let [solved, saved] = [(SOLVED, "solved"), ("--set gas.model=air.csv", "saved")]
        .map(|(gas, folder)| bench.run(&format!("run {FRONT} {gas}"), folder));
    assert_eq!((&solved["snapshots"], &saved["warnings"]), (&saved["snapshots"], &json!([])));
    assert!(bench.text("solved/report.html").contains("Model database, invented for the tests"));
    assert!(
        bench
            .warnings("gas air.csv --pressure 0.5bar")
            .contains("three-body attachment is for a gas density")
    );
    bench.fails(&format!("gas {MIXTURE} --save cross-sections.txt"), 2, "which would be lost");
    bench.fails("gas air.csv --save other.csv", 2, "only a gas from cross sections");
}

#[test]
fn a_sweep_varies_the_mixture() {
    let bench = bench();
    let vary = "--vary gas.composition.O2=0,0.2 --with gas.composition.N2=1,0.8";
    bench.succeeds(&format!("sweep {FRONT} {SOLVED} {vary} --out sweep"));
    let (alone, text) = (bench.run(&format!("run {FRONT} {SOLVED}"), "alone"), bench.text("sweep/sweep.csv"));
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
    let column = rows[0].iter().position(|title| *title == "electrons_m2").unwrap();
    let [nitrogen, air] = [1, 2].map(|row| rows[row][column].parse::<f64>().unwrap());
    assert_close(air, last(&alone, "electrons_m2"), 1e-6);
    assert!(nitrogen < 0.9 * air, "{text}");
}

/// The list has every process that makes or removes electrons, and its other reactions are too slow to matter.
#[test]
fn a_list_of_zdplaskin_gives_the_front_of_its_gas() {
    let bench = bench();
    let three = bench.run(&format!("run {FRONT} {SOLVED}"), "three");
    let list = bench.run(&format!("run {FRONT} {SOLVED} --set chemistry.reactions=kinet.inp"), "list");
    assert_close(last(&list, "electrons_m2"), last(&three, "electrons_m2"), 5e-3);
    assert_eq!(list["warnings"], json!([]));
}

#[test]
fn settings_that_do_not_go_together_are_refused() {
    let bench = bench();
    for (settings, cause) in [
        ("gas.model=cross-sections.txt", "gas.composition must give the mole fractions"),
        (
            "gas.model=cross-sections.txt --set gas.composition={Ar=1}",
            "no cross sections of Ar; it has N2, O2",
        ),
        ("gas.model=cross-sections.txt --set gas.composition={N2=0.5}", "add up to 1"),
        ("gas.composition={N2=1}", "a file of cross sections"),
        ("chemistry.reactions=kinet.inp", "line 20: this rate needs the electrons' energies"),
    ] {
        bench.fails(&format!("check planar-front --set {settings}"), 2, cause);
    }
}

#[test]
fn each_composition_is_the_default_of_the_other() {
    let bench = bench();
    let [first, second] = ["gas", "chemistry"].map(|table| {
        bench.succeeds(&format!(
            "check planar-front --set gas.model=cross-sections.txt --set chemistry.reactions=kinet.inp \
             --set {table}.composition={{N2=0.9,O2=0.1}}"
        ))
    });
    assert_eq!((first.matches("O2 = 0.1").count() >= 2, &first), (true, &second));
}
