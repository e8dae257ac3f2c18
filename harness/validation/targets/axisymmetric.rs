//! Streamers in (r, z), against tables from other codes.

use super::target::{Evidence, Needs, Target, theirs};
use crate::case::Source;
use crate::claims::{Heading, Kind, largest};
use crate::output::table::Table;
use crate::plot::{Axis, Color, Figure, Marker, Panel, Series};
use crate::validation::runs::{Run, Runs, data, pairs, percent};

const AFIVO: Option<(Kind, &str)> = Some((Kind::OtherCode, "afivo-streamer"));
const SECOND_ORDER: Option<(Kind, &str)> = Some((Kind::OtherCode, "an independent (r, z) solver"));

/// A column of a table, its claim, its axis, and the factor to the unit of that. Any other column is a species.
const QUANTITIES: [(&str, &str, &str, f64); 5] = [
    ("head_m", "head", "head (mm)", 1e3),
    ("peak_field_V_m", "field", "peak field (kV/cm)", 1e-5),
    ("radius_m", "radius", "radius (mm)", 1e3),
    ("electron_count", "electrons", "electrons", 1.0),
    ("energy_J", "energy", "energy (µJ)", 1e6),
];

pub const BAGHERI_1: Target = Target {
    heading: Heading {
        name: "bagheri-1",
        title: "A positive streamer in preionized air",
        caption: "Case 1 of the benchmark of Bagheri et al. (2018). The reference is good to 13 µm and 0.8 %.",
        source: AFIVO,
    },
    cost: 3.0,
    needs: Needs::Nothing,
    compare: |runs| compare(runs, &BAGHERI_1, Source::new("bagheri-1"), data!("bagheri-1.csv")),
};

pub const BAGHERI_3: Target = Target {
    heading: Heading {
        name: "bagheri-3",
        title: "A positive streamer with photoionization",
        caption: "Case 3 of the benchmark of Bagheri et al. (2018). The reference is good to 13 µm and 0.8 %.",
        source: AFIVO,
    },
    cost: 3.0,
    needs: Needs::Nothing,
    compare: |runs| compare(runs, &BAGHERI_3, Source::new("bagheri-3"), data!("bagheri-3.csv")),
};

pub const TIP: Target = Target {
    heading: Heading {
        name: "tip",
        title: "A streamer from a hyperboloid",
        caption: "paper-streamer in (r, z), with 11 levels. The reference is good to 3 µm.",
        source: SECOND_ORDER,
    },
    cost: 3.0,
    needs: Needs::Nothing,
    compare: |runs| {
        compare(
            runs,
            &TIP,
            Source::new("paper-streamer").set("geometry.model", "axisymmetric"),
            data!("tip.csv"),
        )
    },
};

pub const ROD: Target = Target {
    heading: Heading {
        name: "rod",
        title: "A streamer from a rod",
        caption: "30 kV on a rod with a round end, 12 mm above a plane. The reference is good to 53 µm and 1.7 %.",
        source: AFIVO,
    },
    cost: 4.0,
    needs: Needs::Nothing,
    compare: |runs| compare(runs, &ROD, Source::new("rod"), data!("rod.csv")),
};

pub const ROD_PULSE: Target = Target {
    heading: Heading {
        name: "rod-pulse",
        title: "A pulse on a rod, with chemistry",
        caption: "26 kV for 2.5 ns, with a test list of twelve reactions. The reference is good to 4 µm and 2.4 %.",
        source: AFIVO,
    },
    cost: 10.0,
    needs: Needs::Nothing,
    compare: |runs| compare(runs, &ROD_PULSE, pulsed_rod(), data!("rod-pulse.csv")),
};

pub const ROD_TWO_PULSES: Target = Target {
    heading: Heading {
        name: "rod-two-pulses",
        title: "A second pulse in the channel of the first",
        caption: "The same pulse again after 30 ns. The reference is good to 41 µm and 3.4 %.",
        source: SECOND_ORDER,
    },
    cost: 40.0,
    needs: Needs::Time,
    compare: |runs| compare(runs, &ROD_TWO_PULSES, pulsed_rod(), data!("rod-two-pulses.csv")),
};

fn pulsed_rod() -> Source {
    Source::toml("rod-pulse.toml", data!("rod-pulse.toml"))
        .attach("test-gas.txt", data!("test-gas.txt"))
        .attach("rod-pulse-voltage.csv", data!("rod-pulse-voltage.csv"))
}

fn stated<'t>(table: &'t Table, name: &str) -> impl Iterator<Item = (f64, f64)> + use<'t> {
    pairs(table, "t_s", name).filter(|(_, value)| !value.is_nan())
}

/// The largest difference in a column: in µm for the head, and otherwise in percent.
fn difference(run: &Run, table: &Table, name: &str) -> f64 {
    let of_row = |(time, value): (f64, f64)| match name {
        "head_m" => 1e6 * (run.at(time, name) - value).abs(),
        _ => percent(run.at(time, name), value),
    };
    largest(stated(table, name).map(of_row))
}

fn compare(runs: &Runs, target: &Target, source: Source, text: &str) -> Result<Evidence, String> {
    let table = Table::parse(text, &["t_s"])?;
    let times = table.column("t_s").unwrap_or_default().to_vec();
    let run = runs.complete(source.set("output.end", largest(times.clone())).set("output.times", times))?;
    let (mut values, mut panels) = (Vec::new(), Vec::new());
    for (name, claim, label, factor) in
        QUANTITIES.into_iter().filter(|quantity| table.column(quantity.0).is_some())
    {
        let scaled = move |(time, value): (f64, f64)| (1e9 * time, factor * value);
        values.push((claim, difference(&run, &table, name)));
        panels.push(
            Panel::new(Axis::linear("t (ns)"), Axis::linear(label))
                .series(Series::line("streamer", run.track(name).into_iter().map(scaled)))
                .series(theirs("reference", stated(&table, name).map(scaled))),
        );
    }
    let is_species = |name: &&str| *name != "t_s" && QUANTITIES.iter().all(|quantity| quantity.0 != *name);
    let species: Vec<_> = table.columns().map(|(name, _)| name).filter(is_species).collect();
    if !species.is_empty() {
        let in_ns = |(time, value): (f64, f64)| (1e9 * time, value);
        let curves = species.iter().enumerate().map(|(index, name)| {
            Series::line(*name, run.track(name).into_iter().map(in_ns))
                .marker(Marker::Circle)
                .color(Color::nth(index))
        });
        let points = species.iter().flat_map(|name| stated(&table, name)).map(in_ns);
        panels.push(
            Panel::new(Axis::linear("t (ns)"), Axis::log("particles").decades(7.0))
                .all_series(curves)
                .series(theirs("reference", points)),
        );
        values.push(("species", largest(species.iter().map(|name| difference(&run, &table, name)))));
    }
    Ok((values, Figure::new(target.heading.title).panel_size(360.0, 170.0).panels(panels).into()))
}
