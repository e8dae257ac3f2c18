//! `streamer gas`.

use serde_json::{Value, json};

use crate::support::{Bench, assert_close};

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
    bench.write("argon.txt", "ELASTIC\nAr\n1.36e-5\n-----\n0 7.5e-20\n1 1.4e-20\n-----\n");
    bench.fails("gas argon.txt", 2, "argon.txt: this file holds cross sections");
    bench.fails("gas air", 2, "air-duarte");
    bench.fails("gas air-duarte --at 100", 2, "with its unit");
    bench.fails("gas air-duarte --plot gas.pdf", 2, ".svg or .png");
}
