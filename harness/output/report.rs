//! report.html: a run at a glance.

use std::path::Path;

use streamer_kernel::Geometry;

use super::files;
use super::profiles::{Cell, ProfilesFile};
use super::summary::{Summary, spread, time_label};
use crate::case::Case;
use crate::error::Failure;
use crate::html::Page;
use crate::plot::{Axis, Color, Figure, HeatMap, Marker, Panel, Series};
use crate::run::record::{Attempt, Observation, Record};
use crate::run::space_time::{COLUMNS, SpaceTime};

const MOST_PROFILES: usize = 6;
const MOST_TABLE_ROWS: usize = 50;
const PICTURE_ROWS: usize = 200;
/// A streamer takes nanoseconds. In a longer picture than this it needs a logarithmic time, s.
const LONGEST_LINEAR_PICTURE: f64 = 300e-9;
const MILLIMETRES: f64 = 1e3;
const KILOVOLTS_PER_CENTIMETRE: f64 = 1e-5;

pub fn write(
    path: &Path,
    case: &Case,
    summary: &Summary,
    record: &Record,
    profiles: &ProfilesFile,
) -> Result<(), Failure> {
    let mut page = Page::new(&case.name);
    page.paragraph(&format!(
        "Status: {}, after {}. Made by streamer {} ({}).",
        summary.status, summary.steps, summary.version, summary.simd
    ));
    for warning in summary.reason.iter().chain(&summary.warnings) {
        page.warning(warning);
    }
    let (header, rows) = summary.table(MOST_TABLE_ROWS);
    page.table(&header, rows);
    if matches!(case.geometry, Geometry::Planar { .. }) {
        page.paragraph("Current and energy are those of one square metre.");
    }
    let gap = case.geometry.gap();
    add_picture(&mut page, &record.picture, gap);
    add_profiles(&mut page, record, profiles, gap)?;
    add_history(&mut page, record);
    page.heading("Case").preformatted(&case.resolved.to_toml());
    files::write(path, page.finish())
}

fn position_axis(gap: f64) -> Axis {
    Axis::linear("x (mm)").range(0.0, gap * MILLIMETRES)
}

/// The factor from seconds, and the unit, that suit `duration`.
fn time_unit(duration: f64) -> (f64, &'static str) {
    let units = [(1.0, "s"), (1e3, "ms"), (1e6, "µs"), (1e9, "ns")];
    let fitting = units
        .into_iter()
        .find(|(factor, _)| duration * factor >= 1.0);
    fitting.unwrap_or((1e12, "ps"))
}

fn add_picture(page: &mut Page, picture: &SpaceTime, gap: f64) {
    let Some(duration) = picture.duration() else {
        return;
    };
    let is_linear = duration <= LONGEST_LINEAR_PICTURE;
    let (factor, unit) = time_unit(duration);
    let (label, (low, high)) = if is_linear {
        (format!("t ({unit})"), (0.0, duration * factor))
    } else {
        ("log₁₀(t / ns)".into(), (-0.5, (duration * 1e9).log10()))
    };
    let age = |row: usize| {
        let height = low + (high - low) * (row as f64 + 0.5) / PICTURE_ROWS as f64;
        if is_linear {
            height / factor
        } else {
            1e-9 * 10_f64.powf(height)
        }
    };
    let field = (0..PICTURE_ROWS).flat_map(|row| picture.row(age(row)));
    let map = HeatMap {
        scale: Axis::linear("|E| (kV/cm)").including(0.0),
        x: (0.0, gap * MILLIMETRES),
        y: (low, high),
        columns: COLUMNS,
        values: field
            .map(|field| field * KILOVOLTS_PER_CENTIMETRE)
            .collect(),
    };
    let panel = Panel::new(position_axis(gap), Axis::linear(label).range(low, high)).heat_map(map);
    let mut caption =
        "The grounded plane is on the left, the driven electrode on the right.".to_owned();
    if picture.origin > 0.0 {
        caption += &format!(
            " The last period: t counts from {}.",
            time_label(picture.origin)
        );
    }
    let title = "Field in space and time";
    let figure = Figure::new(title)
        .columns(1)
        .panel_size(720.0, 340.0)
        .panel(panel);
    page.heading(title).figure(&figure, &caption);
}

fn add_profiles(
    page: &mut Page,
    record: &Record,
    file: &ProfilesFile,
    gap: f64,
) -> Result<(), Failure> {
    let shown: Vec<(String, Vec<Cell>)> = spread(&record.snapshots, MOST_PROFILES)
        .map(|snapshot| Ok((time_label(snapshot.values.t_s), file.read(&snapshot.bytes)?)))
        .collect::<Result<_, Failure>>()?;
    let Some((last_label, last)) = shown.last() else {
        return Ok(());
    };
    let line = |label: &str, cells: &[Cell], value: &dyn Fn(&Cell) -> f64| {
        Series::line(
            label,
            cells.iter().map(|cell| (cell.x * MILLIMETRES, value(cell))),
        )
    };
    let at_each_time = |axis: Axis, value: &dyn Fn(&Cell) -> f64| {
        let lines = shown.iter().map(|(label, cells)| line(label, cells, value));
        Panel::new(position_axis(gap), axis).all_series(lines)
    };
    let density_axis = |label: &str| Axis::log(format!("{label} (m⁻³)")).decades(14.0);
    let species = ["electrons", "positive ions", "negative ions"]
        .iter()
        .enumerate();
    let species = species.map(|(index, name)| line(name, last, &|cell| cell.densities[index]));
    let figure = Figure::new("Profiles").panels([
        at_each_time(Axis::linear("E (kV/cm)").including(0.0), &|cell| {
            cell.field * KILOVOLTS_PER_CENTIMETRE
        }),
        at_each_time(density_axis("electrons"), &|cell| cell.densities[0]),
        Panel::new(position_axis(gap), density_axis("density")).all_series(species),
        Panel::new(position_axis(gap), Axis::linear("mesh level")).series(line(
            last_label,
            last,
            &|cell| cell.level,
        )),
    ]);
    let caption = format!(
        "Above, {} of the {} snapshots in profiles.csv. Below, the species and the mesh at {last_label}.",
        shown.len(),
        record.snapshots.len()
    );
    page.heading("Profiles").figure(&figure, &caption);
    Ok(())
}

fn add_history(page: &mut Page, record: &Record) {
    let Some(last) = record.history.rows().next_back() else {
        return;
    };
    let (factor, unit) = time_unit(last.after.t_s);
    let panel = |axis| Panel::new(Axis::linear(format!("t ({unit})")).including(0.0), axis);
    let attempts = |accepted| {
        record
            .history
            .rows()
            .filter(move |attempt| attempt.accepted == accepted)
    };
    let line = |label: &str, value: fn(&Observation) -> f64| {
        Series::line(
            label,
            attempts(true).map(|attempt| (attempt.after.t_s * factor, value(&attempt.after))),
        )
    };
    let pair = |(left, first): (&str, Series), (right, second): (&str, Series)| {
        let axis = |label| Axis::linear(label).including(0.0);
        panel(axis(left))
            .right_axis(axis(right))
            .series(first)
            .series(second.on_right())
    };
    let size = |attempt: &Attempt| (attempt.after.t_s * factor, attempt.size);
    let figure = Figure::new("History").panel_size(330.0, 200.0).panels([
        pair(
            ("current (A)", line("current", |now| now.current)),
            ("voltage (kV)", line("voltage", |now| now.voltage * 1e-3)),
        ),
        pair(
            ("head (mm)", line("head", |now| now.head_m * MILLIMETRES)),
            (
                "speed (mm/ns)",
                line("speed", |now| now.head_velocity_m_s.abs() * 1e-6),
            ),
        ),
        pair(
            (
                "peak field (kV/cm)",
                line("peak field", |now| {
                    now.peak_field * KILOVOLTS_PER_CENTIMETRE
                }),
            ),
            (
                "energy (mJ)",
                line("deposited energy", |now| now.energy * 1e3),
            ),
        ),
        panel(Axis::log("Δt (s)"))
            .right_axis(Axis::linear("cells").including(0.0))
            .series(Series::line("Δt", attempts(true).map(size)))
            .series(line("cells", |now| now.cells.into()).on_right())
            .series(
                Series::markers("rejected", attempts(false).map(size), Marker::Cross)
                    .color(Color::BLACK),
            ),
    ]);
    let caption = if record.history.is_complete() {
        "Every step, as in history.csv."
    } else {
        "The steps in history.csv, which is thinned but keeps its extremes and rejections."
    };
    page.heading("History").figure(&figure, caption);
}
