//! `streamer gas`, and what a gas does to a run.

use serde_json::{Value, json};

use crate::support::{Bench, assert_close, last};

/// A bench that holds the files of a folder of fixtures.
pub fn bench_with(folder: &str) -> Bench {
    let bench = Bench::new();
    for entry in std::fs::read_dir(format!("{}/tests/fixtures/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    {
        let entry = entry.unwrap();
        bench.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    bench
}

#[test]
fn json_gives_a_tables_own_rows() {
    let bench = Bench::new();
    bench.write("gas.txt", include_str!("../fixtures/gas/bolsig-combined.txt"));
    let read = |arguments| -> Value { serde_json::from_str(&bench.succeeds(arguments)).unwrap() };
    let row = json!({"E_N_Td": 100.0, "mobility_N": 1.25e24, "diffusion_N": 2.5e24, "alpha_N": 1e-23, "eta_N": 3e-23});
    assert_eq!(read("gas gas.txt --json --at 100Td --pressure 10mbar")["points"], json!([row]));
    let whole = read("gas gas.txt --json --plot gas.png");
    assert_eq!((&whole["points"][2], &whole["range_Td"]), (&row, &json!([10.0, 400.0])));
    assert!(bench.bytes("gas.png").starts_with(b"\x89PNG"));
}

#[test]
fn a_built_in_gas_gives_its_published_fit() {
    let text = Bench::new().succeeds("gas air-bagheri --pressure 1bar --at 100kV/cm --json");
    let gas: Value = serde_json::from_str(&text).unwrap();
    let density = gas["density_m3"].as_f64().unwrap();
    assert_close(gas["points"][0]["eta_N"].as_f64().unwrap() * density, 340.75, 1e-9);
}

#[test]
fn bad_input_is_refused_with_advice() {
    let bench = Bench::new();
    bench.write("argon.txt", "Energy (eV),Cross section (m2)\n0,7.5e-20\n1,1.4e-20\n");
    bench.fails("gas argon.txt", 2, "argon.txt: this file holds cross sections");
    bench.fails("gas air", 2, "air-duarte");
    bench.fails("gas air-duarte --at 100", 2, "with its unit");
    bench.fails("gas air-duarte --plot gas.pdf", 2, ".svg or .png");
}

#[test]
fn a_table_has_the_afterglow_of_the_gas_that_it_was_made_from() {
    let bench = bench_with("gas-cases");
    let table = bench.run("run table-afterglow.toml", "table");
    let formulas = bench.run("run table-afterglow.toml --set gas.model=air-duarte", "formulas");
    let afterglow = |summary: &Value| summary["snapshots"][0]["electrons_m2"].as_f64().unwrap();
    assert_close(afterglow(&table), afterglow(&formulas), 0.05);
    assert_close(afterglow(&table), 6.7e8, 0.05);
    assert_close(last(&table, "current_A"), last(&formulas, "current_A"), 0.05);
    assert_eq!(table["warnings"], json!([]));
    let description = bench.succeeds("gas air-duarte-as-table.csv");
    assert!(
        description.contains("below 1 Td (244.6 V/cm) the attachment rate stays at 5.2"),
        "{description}"
    );
}

#[test]
fn a_constant_attachment_frequency_is_constant_at_every_field() {
    let arguments = "gas attachment-frequency.csv --json --at 0.001Td --at 5.5Td --at 300Td";
    let gas: Value = serde_json::from_str(&bench_with("gas-cases").succeeds(arguments)).unwrap();
    for index in 0..3 {
        let value = |key: &str| gas["points"][index][key].as_f64().unwrap();
        let speed = value("mobility_N") * value("E_N_Td") * 1e-21;
        assert_close(value("eta_N") * gas["density_m3"].as_f64().unwrap() * speed, 1e8, 1e-9);
    }
}

#[test]
fn a_run_far_above_the_range_of_a_built_in_gas_gets_a_warning() {
    let summary = bench_with("gas-cases").run("run stalling.toml --set output.end=1ps", "run");
    let warning = summary["warnings"][0].as_str().unwrap();
    assert!(warning.contains("neither its fit nor the local-field approximation"), "{warning}");
}
