//! The report of a sweep: results against each varied key.

use std::collections::HashMap;
use std::path::Path;

use super::folder::{PLOT, REPORT, Row, run_folder};
use super::plan::{Plan, Point, Value};
use super::table::error_of;
use crate::error::Failure;
use crate::output::files;
use crate::output::tables::{Column, rounded};
use crate::plot::Page;
use crate::plot::{Axis, Figure, Marker, Panel, Series};
use crate::text::escape;
use crate::units::{self, Dimension};

/// With more curves than colours, the points are drawn as one cloud.
const MOST_CURVES: usize = 8;
const MOST_TABLE_ROWS: usize = 1000;
const MOST_WARNINGS: usize = 10;

/// The results that are plotted.
const SHOWN: [Column; 6] = [
    ("head_velocity_m_s", "head speed (mm/ns)", 1e-6),
    ("head_m", "head position (mm)", 1e3),
    ("peak_field_V_m", "peak field (kV/cm)", 1e-5),
    ("electrons_m2", "electrons (m⁻²)", 1.0),
    ("pulse_travel_m", "travel (mm)", 1e3),
    ("pulse_energy_J", "energy (J)", 1.0),
];

/// The magnitude, since the velocity's sign only says which way the head goes.
fn shown(row: &Row, (name, _, factor): Column) -> Option<f64> {
    row.value(name).map(|value| value.abs() * factor)
}

pub fn write(folder: &Path, plan: &Plan, rows: &[(&Point, &Row)]) -> Result<(), Failure> {
    let mut page = Page::new(&format!("Sweep of {}", plan.name));
    page.paragraph(&format!(
        "{}. Travel and energy are those of each run's last pulse, and the rest of its last snapshot.",
        tally(plan, rows)
    ));
    for warning in warnings(rows) {
        page.warning(&warning);
    }
    let changes =
        |&index: &usize| plan.points.iter().any(|point| point.values[index] != plan.points[0].values[index]);
    let mut abscissas: Vec<_> =
        (0..plan.keys.len()).filter(|&index| plan.leaders[index] == index).filter(changes).collect();
    if abscissas.is_empty() {
        abscissas.push(0);
    }
    for &index in &abscissas {
        let abscissa = Abscissa::new(plan, index);
        let figure = figure(plan, rows, index, &abscissa);
        page.heading(&format!("Against {}", plan.keys[index])).figure(&figure, &abscissa.caption());
        if index == abscissas[0] {
            files::write(&folder.join(PLOT), figure.png())?;
        }
    }
    add_runs(&mut page, plan, rows);
    files::write(&folder.join(REPORT), page.finish())
}

/// `5 of 8 runs complete, 1 failed, 2 missing`.
pub fn tally(plan: &Plan, rows: &[(&Point, &Row)]) -> String {
    let failed = rows.iter().filter(|(_, row)| row.reason().is_some()).count();
    let mut text = format!("{} of {} runs complete", rows.len() - failed, plan.points.len());
    for (count, state) in [(failed, "failed"), (plan.points.len() - rows.len(), "missing")] {
        if count > 0 {
            text += &format!(", {count} {state}");
        }
    }
    text
}

/// Each warning once, with the first run that gave it. Figures in it may differ between runs.
pub fn warnings(rows: &[(&Point, &Row)]) -> Vec<String> {
    let mut kinds: Vec<(String, &Point, &str, usize)> = Vec::new();
    for (point, row) in rows {
        for warning in &row.warnings {
            let wording = warning.replace(|c: char| !c.is_alphabetic(), "");
            match kinds.iter_mut().find(|kind| kind.0 == wording) {
                Some(kind) => kind.3 += 1,
                None => kinds.push((wording, point, warning, 0)),
            }
        }
    }
    let described = kinds.iter().take(MOST_WARNINGS).map(|(_, point, warning, others)| match others {
        0 => format!("at {}: {warning}", point.describe()),
        _ => format!("at {} and {others} more: {warning}", point.describe()),
    });
    described.collect()
}

/// How the values of one key lie along an axis.
enum Abscissa {
    Numbers {
        axis: Axis,
        unit_size: f64,
    },
    /// Numbered from 1.
    Names {
        axis: Axis,
        names: Vec<String>,
    },
}

impl Abscissa {
    fn new(plan: &Plan, index: usize) -> Self {
        let key = &plan.keys[index];
        let values = plan.points.iter().map(|point| &point.values[index]);
        let number = |value: &Value| match *value {
            Value::Number(number, _) => Some(number),
            Value::Text(_) => None,
        };
        let Some(numbers) = values.clone().map(number).collect::<Option<Vec<_>>>() else {
            let mut names = Vec::new();
            for name in values.map(Value::label) {
                if !names.contains(&name) {
                    names.push(name);
                }
            }
            let label = format!("{key} ({})", numbered(&names));
            return Self::Names { axis: Axis::linear(label).range(0.5, names.len() as f64 + 0.5), names };
        };
        let smallest = numbers.iter().copied().fold(f64::INFINITY, f64::min);
        let largest = numbers.iter().fold(0.0, |largest, number| number.abs().max(largest));
        let (label, unit_size) = match plan.points[0].values[index] {
            Value::Number(_, Some(dimension)) => in_unit(key, largest, dimension),
            _ => (key.clone(), 1.0),
        };
        let spans_decades = smallest > 0.0 && largest > 30.0 * smallest;
        Self::Numbers { axis: if spans_decades { Axis::log(label) } else { Axis::linear(label) }, unit_size }
    }

    fn place(&self, value: &Value) -> Option<f64> {
        match (self, value) {
            (Self::Numbers { unit_size, .. }, Value::Number(number, _)) => Some(number / unit_size),
            (Self::Names { names, .. }, _) => {
                names.iter().position(|name| *name == value.label()).map(|index| index as f64 + 1.0)
            }
            _ => None,
        }
    }

    fn caption(&self) -> String {
        match self {
            Self::Numbers { .. } => "Each point is a complete run.".into(),
            Self::Names { names, .. } => {
                format!("Each point is a complete run. {}.", numbered(names))
            }
        }
    }
}

fn numbered(names: &[String]) -> String {
    let entries: Vec<_> = (1..).zip(names).map(|(number, name)| format!("{number}: {name}")).collect();
    entries.join(", ")
}

/// The key with the unit that suits `largest`, and that unit in SI.
fn in_unit(key: &str, largest: f64, dimension: Dimension) -> (String, f64) {
    let text = units::format(largest, dimension);
    let unit = text.split_once(' ').map_or("", |(_, unit)| unit);
    (format!("{key} ({unit})"), dimension.unit(unit).map_or(1.0, |unit| unit.to_si(1.0)))
}

/// A curve for each combination of the other keys.
fn figure(plan: &Plan, rows: &[(&Point, &Row)], index: usize, abscissa: &Abscissa) -> Figure {
    let others = || (0..plan.keys.len()).filter(|&other| other != index && plan.leaders[other] == other);
    let mut places = HashMap::new();
    let mut curves: Vec<(String, Vec<(f64, &Row)>)> = Vec::new();
    for &(point, row) in rows.iter().filter(|(_, row)| row.reason().is_none()) {
        let combination: Vec<_> = others().map(|other| point.values[other].label()).collect();
        let place = *places.entry(combination).or_insert_with(|| {
            let named = |other: usize| {
                format!("{} = {}", short_key(&plan.keys[other]), point.values[other].short_label())
            };
            curves.push((others().map(named).collect::<Vec<_>>().join(", "), Vec::new()));
            curves.len() - 1
        });
        curves[place].1.extend(abscissa.place(&point.values[index]).map(|x| (x, row)));
    }
    curves.iter_mut().for_each(|(_, runs)| runs.sort_by(|a, b| a.0.total_cmp(&b.0)));

    let (Abscissa::Numbers { axis, .. } | Abscissa::Names { axis, .. }) = abscissa;
    let panel = |result: Column| {
        let points = |runs: &[(f64, &Row)]| -> Vec<_> {
            runs.iter().filter_map(|&(x, row)| Some((x, shown(row, result)?))).collect()
        };
        let is_count = result.0 == "electrons_m2";
        let panel =
            Panel::new(axis.clone(), if is_count { Axis::log(result.1) } else { Axis::linear(result.1) });
        if curves.len() > MOST_CURVES {
            let cloud = curves.iter().flat_map(|(_, runs)| points(runs));
            return panel.series(Series::markers("runs", cloud, Marker::Circle).unlisted());
        }
        panel.all_series(curves.iter().map(|(label, runs)| {
            let series = match abscissa {
                Abscissa::Numbers { .. } => Series::line(label, points(runs)).marker(Marker::Circle),
                Abscissa::Names { .. } => Series::markers(label, points(runs), Marker::Circle),
            };
            if label.is_empty() { series.unlisted() } else { series }
        }))
    };
    Figure::new(format!("Results against {}", plan.keys[index])).panels(SHOWN.map(panel))
}

/// `pressure` for `gas.pressure`, but `voltage` for `voltage.value`.
fn short_key(key: &str) -> &str {
    key.trim_end_matches(".value").rsplit('.').next().unwrap_or(key)
}

/// The varied values, the status and the plotted results, rounded for people to read.
pub fn cells(point: &Point, row: &Row) -> Vec<String> {
    let results = SHOWN.map(|result| {
        let error = row.value(&error_of(result.0)).map(|error| error * result.2);
        shown(row, result).map(|value| rounded(value, error)).unwrap_or_default()
    });
    point.values.iter().map(Value::label).chain([row.status().to_owned()]).chain(results).collect()
}

/// The titles of [`cells`].
pub fn titles(plan: &Plan) -> Vec<&str> {
    plan.keys.iter().map(String::as_str).chain(["status"]).chain(SHOWN.map(|result| result.1)).collect()
}

fn add_runs(page: &mut Page, plan: &Plan, rows: &[(&Point, &Row)]) {
    let tagged = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escape(text));
    page.heading("Runs").markup("<div class=\"scroll\"><table>\n<tr>");
    for title in titles(plan).into_iter().chain(["run"]) {
        page.markup(&tagged("th", title));
    }
    for (point, row) in rows.iter().take(MOST_TABLE_ROWS) {
        page.markup("</tr>\n<tr>");
        for cell in cells(point, row) {
            page.markup(&tagged("td", &cell));
        }
        if row.is_final() {
            let folder = escape(&run_folder(point));
            page.markup(&format!("<td><a href=\"{folder}/{REPORT}\">report</a></td>"));
        }
        if let Some(reason) = row.reason() {
            let columns = titles(plan).len() + 1;
            page.markup(&format!("</tr>\n<tr><td colspan=\"{columns}\">{}</td>", escape(reason)));
        }
    }
    page.markup("</tr>\n</table></div>\n");
    if rows.len() > MOST_TABLE_ROWS {
        page.paragraph(&format!("These are the first {MOST_TABLE_ROWS} runs; sweep.csv has them all."));
    }
}
