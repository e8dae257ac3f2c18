//! Electrodes and reaction lists in planar geometry, against a solver that was written for the comparison.
//!
//! Each row of its tables has a tolerance of its own. A claim is about the largest error in units of those.

use std::path::{Path, PathBuf};

use super::target::{Evidence, Needs, Target, our_points, theirs};
use crate::case::Source;
use crate::claims::{Exhibit, Heading, Kind, Table, largest, number};
use crate::plot::{Axis, Figure, Panel, Series};
use crate::validation::runs::{Run, Runs, data, each, pairs};

const SOURCE: Option<(Kind, &str)> = Some((Kind::OtherCode, "an independent planar solver"));
/// Within the folder of the lists.
const FILES: [&str; 2] = ["air_chemistry_v2.txt", "N2_O2/air_chemistry_Baohong_reactions.txt"];
/// The electron density that marks a front, m⁻³.
const MARK: f64 = 1e17;

pub const GLOW: Target = Target {
    heading: Heading {
        name: "glow",
        title: "A glow behind a resistor",
        caption: "1 kV behind 20 kΩ on a gap of 0.1 mm, between absorbing walls. The gap breaks down and settles to a glow.",
        source: SOURCE,
    },
    cost: 0.2,
    needs: Needs::Nothing,
    compare: |runs| electrodes(runs, &GLOW, [data!("glow.toml"), data!("glow.csv")], "voltage_V"),
};

pub const BARRIER: Target = Target {
    heading: Heading {
        name: "barrier",
        title: "One breakdown between barriers",
        caption: "A step of 4.6 kV across 0.5 mm of air between two dielectric barriers, whose charge ends the discharge.",
        source: SOURCE,
    },
    cost: 0.2,
    needs: Needs::Nothing,
    compare: |runs| {
        electrodes(runs, &BARRIER, [data!("barrier.toml"), data!("barrier.csv")], "gas_voltage_V")
    },
};

pub const LISTS: Target = Target {
    heading: Heading {
        name: "air-lists",
        title: "Large reaction lists",
        caption: "A planar front with two lists of afivo-streamer, of 25 and 274 reactions; and one and ten pulses in a uniform \
            gas with the second. Each point is one species at one time, with a tolerance of 1 % or more, or the position of a front, with 3 µm.",
        source: SOURCE,
    },
    cost: 3.0,
    needs: Needs::Lists,
    compare: lists,
};

struct Row<'t> {
    name: &'t str,
    /// None for a peak.
    time: Option<f64>,
    value: f64,
    tolerance: f64,
}

impl Row<'_> {
    fn ours(&self, run: &Run) -> f64 {
        let peak = || {
            run.track("current_A")
                .into_iter()
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap_or((f64::NAN, f64::NAN))
        };
        match (self.name, self.time) {
            ("peak_time_s", _) => peak().0,
            (_, None) => peak().1,
            ("charge_C", _) => pairs(&run.pulses, "pulse", "charge_C").map(|row| row.1).sum(),
            ("front_m", Some(time)) => run.front(time, MARK),
            (name, Some(time)) => run.at(time, name),
        }
    }

    fn error(&self, run: &Run) -> f64 {
        (self.ours(run) - self.value) / self.tolerance
    }
}

/// Runs a case with a snapshot at each time of a `table`.
fn run_for<'t>(runs: &Runs, source: Source, table: &'t str) -> Result<(Run, Vec<Row<'t>>), String> {
    let row = |line: &'t str| {
        let [name, time, value, tolerance] = line.split(',').collect::<Vec<_>>()[..] else { return None };
        Some(Row {
            name,
            time: time.parse().ok(),
            value: value.parse().ok()?,
            tolerance: tolerance.parse().ok()?,
        })
    };
    let rows: Vec<_> =
        table.lines().skip(1).map(row).collect::<Option<_>>().ok_or("a stored table is damaged")?;
    let mut times: Vec<_> = rows.iter().filter_map(|row| row.time).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    Ok((runs.complete(source.set("output.end", largest(times.clone())).set("output.times", times))?, rows))
}

fn electrodes(
    runs: &Runs,
    target: &Target,
    [case, table]: [&str; 2],
    voltage: &str,
) -> Result<Evidence, String> {
    let (run, rows) =
        run_for(runs, Source::toml("case.toml", case).set("numerics.levels", "default"), table)?;
    let stated = |name: &str| {
        rows.iter()
            .filter(|row| row.name == name)
            .map(|row| (row.time.unwrap_or(rows[0].value), row.value))
            .collect::<Vec<_>>()
    };
    let panel = |axis: Axis, name: &str, points: Vec<(f64, f64)>| {
        let in_ns = |(time, value): (f64, f64)| (1e9 * time, value);
        let curve = run.track(name).into_iter().map(in_ns).filter(|point| point.0 > 10.0);
        Panel::new(Axis::log("t (ns)"), axis)
            .series(Series::line("streamer", curve))
            .series(theirs("other solver", points.into_iter().map(in_ns)))
    };
    let panels = [
        panel(
            Axis::log("current (A)").decades(4.0),
            "current_A",
            [stated("peak_current_A"), stated("current_A")].concat(),
        ),
        panel(Axis::linear("voltage across the gas (V)"), voltage, stated(voltage)),
    ];
    let mut listed = Table::new(&["quantity", "t (ns)", "other solver", "ours", "error over tolerance"]);
    listed.rows.extend(rows.iter().map(|row| {
        let time = row.time.map_or(String::new(), |time| number(1e9 * time));
        vec![
            row.name.into(),
            time,
            number(row.value),
            number(row.ours(&run)),
            format!("{:.2}", row.error(&run).abs()),
        ]
    }));
    let exhibit = Exhibit { table: Some(listed), ..Figure::new(target.heading.title).panels(panels).into() };
    Ok((vec![("worst", largest(rows.iter().map(|row| row.error(&run).abs())))], exhibit))
}

/// The two lists in a `folder`.
pub fn find_lists(folder: &Path) -> Result<[PathBuf; 2], String> {
    let paths = FILES.map(|file| folder.join(file));
    match paths.iter().find(|path| !path.is_file()) {
        Some(path) => Err(format!(
            "there is no {}; --lists takes the folder transport_data of afivo-streamer",
            path.display()
        )),
        None => Ok(paths),
    }
}

fn lists(runs: &Runs) -> Result<Evidence, String> {
    let [small, large] = find_lists(runs.lists.as_deref().unwrap_or(Path::new("")))?;
    let [front, pulses] =
        [data!("list-front.toml"), data!("list-pulses.toml")].map(|text| Source::toml("case.toml", text));
    let cases = [
        ("front, 25 reactions", front.clone(), &small, data!("front-v2.csv")),
        ("front, 274 reactions", front, &large, data!("front-baohong.csv")),
        ("one pulse", pulses.clone().set("voltage.period", 1.0), &large, data!("pulse-baohong.csv")),
        ("ten pulses", pulses, &large, data!("ten-pulses-baohong.csv")),
    ];
    let errors = each(&cases, |(_, source, list, table)| {
        let path = list.to_string_lossy();
        let (run, rows) =
            run_for(runs, source.clone().set("gas.model", &*path).set("chemistry.reactions", &*path), table)?;
        Ok(rows.iter().map(|row| row.error(&run)).collect::<Vec<_>>())
    })?;
    let series = cases
        .iter()
        .zip(&errors)
        .map(|(case, errors)| our_points(case.0, (1..).map(f64::from).zip(errors.iter().copied())));
    let panel = Panel::new(
        Axis::linear("row of the reference"),
        Axis::linear("error over tolerance").including(-1.0).including(1.0),
    )
    .all_series(series);
    Ok((
        vec![("worst", largest(errors.iter().flatten().map(|error| error.abs())))],
        Figure::new(LISTS.heading.title).panel(panel).into(),
    ))
}
