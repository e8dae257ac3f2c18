//! report.html: a run at a glance.

mod axes;
mod chemistry;
mod circuit;
mod history;
mod picture;
mod sections;
mod trace;

use streamer_kernel::Geometry;

use super::profiles::{Cell, Profiles};
use super::tables::{self, spread, time_label};
use crate::case::Case;
use crate::error::Failure;
use crate::plot::{Axis, Figure, Marker, Page, Panel, Series};
use crate::record::Record;
use crate::record::pulses::Pulse;
use crate::record::summary::Summary;
use axes::{
    KILOVOLTS_PER_CENTIMETRE, MILLIMETRES, MOST_MARKED_PULSES, add_table, from_zero, pair, position_axis,
};

const MOST_PROFILES: usize = 6;
const MOST_TABLE_ROWS: usize = 50;
const MOST_PULSE_ROWS: usize = 10;

pub fn page(
    case: &Case,
    summary: &Summary,
    record: &Record,
    [profiles, species]: &[Profiles; 2],
) -> Result<String, Failure> {
    let mut page = Page::new(&case.name);
    page.paragraph(&format!(
        "Status: {}, after {}. Made by streamer {} ({}).",
        summary.status, summary.steps, summary.version, summary.simd
    ));
    for warning in summary.reason.iter().chain(&summary.warnings) {
        page.warning(warning);
    }
    add_table(&mut page, &tables::snapshots(summary, MOST_TABLE_ROWS));
    if summary.errors.is_some() {
        add_table(&mut page, &tables::totals(summary, MOST_TABLE_ROWS));
        page.paragraph("Each error is twice the difference from a finer copy of the run. It leaves out the error of the model.");
    }
    if matches!(case.geometry, Geometry::Planar { .. }) && case.area == 1.0 {
        page.paragraph("Current and energy are those of one square metre.");
    }
    sections::add(&mut page, case, summary, record);
    add_pulses(&mut page, summary);
    let gap = case.geometry.gap();
    let field = (from_zero("|E| (kV/cm)"), KILOVOLTS_PER_CENTIMETRE);
    picture::add(&mut page, &record.picture, case, field, "Field in space and time", "");
    add_profiles(&mut page, record, profiles, gap)?;
    history::add(&mut page, case, record);
    circuit::add(&mut page, case, record);
    chemistry::add(&mut page, case, summary, record, species)?;
    trace::add(&mut page, case);
    if let Some(swarm) = case.gas.swarm() {
        page.heading("Cross sections").paragraph(
            "The electrons' coefficients are solutions of the two-term Boltzmann equation. Please cite the sources of the cross sections:",
        );
        for citation in swarm.citations() {
            page.paragraph(&citation);
        }
    }
    page.heading("Case").preformatted(&case.resolved.to_toml());
    Ok(page.finish())
}

fn add_pulses(page: &mut Page, summary: &Summary) {
    let pulses = &summary.pulses;
    page.heading(if pulses.len() > 1 { "Pulses" } else { "The whole run" });
    add_table(page, &tables::pulses(summary, MOST_PULSE_ROWS));
    if pulses.len() < 2 {
        return;
    }
    let line = |label: &str, value: fn(&Pulse) -> f64| {
        let line = Series::line(label, pulses.iter().map(|pulse| (pulse.pulse as f64, value(pulse))));
        if pulses.len() <= MOST_MARKED_PULSES { line.marker(Marker::Circle) } else { line }
    };
    let number = Axis::linear("pulse").whole_numbers();
    let figure = Figure::new("Pulses").panel_size(330.0, 200.0).panels([
        pair(
            &number,
            (from_zero("travel (mm)"), line("travel", |pulse| pulse.travel_m * MILLIMETRES)),
            (
                from_zero("mean speed (mm/ns)"),
                line("mean speed", |pulse| pulse.mean_speed_m_s * 1e-6).dashed(),
            ),
        ),
        pair(
            &number,
            (
                from_zero("peak field (kV/cm)"),
                line("peak field", |pulse| pulse.peak_field * KILOVOLTS_PER_CENTIMETRE),
            ),
            (from_zero("peak current (A)"), line("peak current", |pulse| pulse.peak_current).dashed()),
        ),
        pair(
            &number,
            (from_zero("energy (µJ)"), line("energy", |pulse| pulse.energy * 1e6)),
            (from_zero("charge (nC)"), line("charge", |pulse| pulse.charge * 1e9).dashed()),
        ),
        Panel::new(number.clone(), Axis::log("at the start (m⁻²)").decades(14.0)).all_series([
            line("electrons", |pulse| pulse.electrons_m2),
            line("positive ions", |pulse| pulse.positive_ions_m2).thick(),
            line("negative ions", |pulse| pulse.negative_ions_m2).dashed(),
        ]),
    ]);
    page.figure(&figure, "Each period of the voltage, as in pulses.csv. The last ends with the run.");
}

fn add_profiles(page: &mut Page, record: &Record, file: &Profiles, gap: f64) -> Result<(), Failure> {
    let shown: Vec<(String, Vec<Cell>)> = spread(record.snapshots.len(), MOST_PROFILES)
        .map(|index| &record.snapshots[index])
        .map(|snapshot| Ok((time_label(snapshot.values.t_s), file.read(&snapshot.bytes)?)))
        .collect::<Result<_, Failure>>()?;
    let Some((last_label, last)) = shown.last() else {
        return Ok(());
    };
    let line = |label: &str, cells: &[Cell], value: &dyn Fn(&Cell) -> f64| {
        Series::line(label, cells.iter().map(|cell| (cell.x * MILLIMETRES, value(cell))))
    };
    let at_each_time = |axis: Axis, value: &dyn Fn(&Cell) -> f64| {
        let lines = shown.iter().map(|(label, cells)| line(label, cells, value));
        Panel::new(position_axis(gap), axis).all_series(lines)
    };
    let density_axis = |label: &str| Axis::log(format!("{label} (m⁻³)")).decades(14.0);
    // In a neutral plasma two of these coincide, and the dashes let both show.
    let species = [
        line("electrons", last, &|cell| cell.densities[0]),
        line("positive ions", last, &|cell| cell.densities[1]).dashed(),
        line("negative ions", last, &|cell| cell.densities[2]).thin(),
    ];
    let figure = Figure::new("Profiles").panels([
        at_each_time(Axis::linear("E (kV/cm)").including(0.0), &|cell| cell.field * KILOVOLTS_PER_CENTIMETRE),
        at_each_time(density_axis("electrons"), &|cell| cell.densities[0]),
        Panel::new(position_axis(gap), density_axis("density")).all_series(species),
        Panel::new(position_axis(gap), Axis::linear("mesh level"))
            .series(line(last_label, last, &|cell| cell.level)),
    ]);
    let caption = format!(
        "Above, {} of the {} snapshots in profiles.csv. Below, the species and the mesh at {last_label}.",
        shown.len(),
        record.snapshots.len()
    );
    page.heading("Profiles").figure(&figure, &caption);
    Ok(())
}
