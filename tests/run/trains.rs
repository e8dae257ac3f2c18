//! Chemistry, a resistor and fresh gas in (r, z), through the command.

use crate::support::{Bench, assert_close, last};

/// One weak pulse of the built-in train on a coarse grid.
const COARSE: &str = "run rod-pulses --set voltage.value=14kV --set voltage.period=20ns --set output.periods=1 --set output.times=3ns \
    --set numerics.levels=8 --set numerics.radial_cells=32 --set numerics.tolerance=1e-3";

#[test]
fn the_species_of_a_half_plane_are_in_every_result() {
    let bench = Bench::new();
    let summary =
        bench.run(&format!("{COARSE} --set output.pathways=O --set circuit.resistance=1kohm"), "run");
    let atoms = summary["snapshots"][1]["species_count"]["O"].as_f64().unwrap();
    let results = streamer::Results::load(bench.path("run")).unwrap();
    let fields = results.fields(1).unwrap();
    let integral = |name: &str| -> f64 {
        fields
            .column(name)
            .unwrap()
            .iter()
            .zip(fields.column("volume_m3").unwrap())
            .map(|(value, volume)| value * volume)
            .sum()
    };
    assert_close(integral("O_m3"), atoms, 1e-5);
    assert_close(results.reactions().unwrap().1.column("O_count").unwrap().iter().sum(), atoms, 1e-9);
    let hundreds = last(&summary, "energy_J") / 1.602_176_634e-17;
    assert_close(bench.table("run/pulses.csv")["O_per_100eV"][0], atoms / hundreds, 1e-9);
    assert!(bench.text("run/report.html").contains("Where O is") && last(&summary, "optical_radius_m") > 0.0);
    assert!(summary["discs"]["streamer_radius_m"].is_f64());
    let history = bench.table("run/history.csv");
    let drop = |(source, gas): (&f64, &f64)| source - gas;
    assert!(
        history["source_voltage_V"].iter().zip(&history["voltage_V"]).map(drop).any(|volts| volts > 100.0)
    );
}

#[test]
fn a_train_in_the_half_plane_resumes_to_the_same_bytes() {
    let bench = Bench::new();
    bench.run(&format!("{COARSE} --set output.times=3ns,20ns --set output.periods=2"), "whole");
    bench.run(&format!("{COARSE} --set output.times=3ns,20ns"), "parts");
    bench.run(&format!("{COARSE} --set output.times=3ns,20ns --set output.periods=2 --resume"), "parts");
    for file in ["history.csv", "pulses.csv", "species.csv", "reactions.csv", "fields/snapshot-0002.vtu"] {
        assert!(bench.bytes(&format!("whole/{file}")) == bench.bytes(&format!("parts/{file}")), "{file}");
    }
}

/// A flow takes the ozone out of the gap, but what it takes was made all the same.
#[test]
fn what_fresh_gas_carries_away_counts_towards_a_yield() {
    let bench = Bench::new();
    let run = "run air-chemistry --set output.end=100us --set output.times=0 --set numerics.levels=9 --set output.pathways=O3";
    let [still, flowing] =
        [("", "still"), (" --set gas.residence_time=30us", "flowing")].map(|(flow, folder)| {
            let summary = bench.run(&format!("{run}{flow}"), folder);
            let made: f64 = streamer::Results::load(bench.path(folder))
                .unwrap()
                .reactions()
                .unwrap()
                .1
                .column("O3_m2")
                .unwrap()
                .iter()
                .sum();
            let hundreds = last(&summary, "energy_J") / 1.602_176_634e-17 / (std::f64::consts::PI * 25e-8);
            assert_close(
                bench.table(&format!("{folder}/pulses.csv"))["O3_per_100eV"][0],
                made / hundreds,
                1e-6,
            );
            summary["snapshots"][1]["species_m2"]["O3"].as_f64().unwrap()
        });
    assert!(flowing < 0.1 * still, "{flowing:e} {still:e}");
}

#[test]
fn a_reduced_mobility_follows_the_density() {
    for (pressure, density) in [("1bar", 2.414_323_5e25), ("0.1bar", 2.414_323_5e24)] {
        let source = streamer::Source::new("air-chemistry")
            .set("gas.pressure", pressure)
            .set("gas.positive_ion_mobility", "6e21 1/(m V s)")
            .set("chemistry.mobilities.O2+", "3e21 1/(m V s)");
        let case = source.load().unwrap();
        let ions = case.config().chemistry.unwrap().constituents;
        assert_close(ions[1].mobility, 6e21 / density, 1e-6);
        assert_close(ions[2].mobility, 3e21 / density, 1e-6);
        assert!(case.to_toml().contains("6e21 1/(m V s)"));
    }
}
