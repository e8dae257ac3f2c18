//! The report's pictures of an axisymmetric discharge, its radius, and the discs that follow it.

use super::axes::{KILOVOLTS_PER_CENTIMETRE, MILLIMETRES, from_zero};
use super::history::Clock;
use crate::case::Case;
use crate::output::tables::time_label;
use crate::plot::{Axis, Color, Figure, HeatMap, Marker, Page, Panel, Series};
use crate::record::Record;
use crate::record::observation::Observation;
use crate::record::quantities::Quantity;
use crate::record::sections::{COLUMNS, DECADES, HEIGHTS, Picture};
use crate::record::summary::Summary;

/// The most that a picture takes, in CSS pixels.
const LARGEST: (f64, f64) = (150.0, 460.0);

pub fn add(page: &mut Page, case: &Case, summary: &Summary, record: &Record) {
    let pictures = &record.sections.pictures;
    if pictures.is_empty() {
        return;
    }
    let peak = |quantity: usize| pictures.iter().map(|picture| picture.peaks[quantity]).fold(1.0, f64::max);
    let electrons = Axis::log("electrons (m⁻³)").range(peak(0) * 10_f64.powf(-DECADES), peak(0));
    let field = Axis::linear("|E| (kV/cm)").range(0.0, peak(1) * KILOVOLTS_PER_CENTIMETRE);
    page.heading("Electrons and field");
    page.figure(
        &figure(case, pictures, "Electrons", (0, electrons, 1.0)),
        "The electrons, mirrored about the axis. The electrodes are grey.",
    );
    let caption = "The magnitude of the field. The folder fields has every snapshot whole, for ParaView.";
    page.figure(&figure(case, pictures, "Field", (1, field, KILOVOLTS_PER_CENTIMETRE)), caption);
    add_radius(page, case, summary, record);
}

/// Of one `quantity` of the pictures, on a `scale` in which its SI unit is `unit`.
fn figure(
    case: &Case,
    pictures: &[Picture],
    title: &str,
    (quantity, scale, unit): (usize, Axis, f64),
) -> Figure {
    let gap = case.geometry.gap() * MILLIMETRES;
    let (bottom, top) = (HEIGHTS.0 * gap, HEIGHTS.1 * gap);
    let widest = pictures.iter().map(|picture| picture.radius * MILLIMETRES).fold(0.0, f64::max);
    let width = (2.5 * widest).max(0.2 * gap).min(pictures[0].width * MILLIMETRES);
    // The hyperboloid is z² = d² + r² d/r_tip.
    let surface = |r: f64| {
        case.geometry
            .tip_radius()
            .map_or(gap, |tip| (gap * gap + r * r * gap / (tip * MILLIMETRES)).sqrt().min(top))
    };
    let outline = (-200..=200).map(|step| width * f64::from(step) / 200.0).map(|r| (r, surface(r)));
    let driven: Vec<_> = outline.chain([(width, top), (-width, top)]).collect();
    let plane = vec![(-width, bottom), (-width, 0.0), (width, 0.0), (width, bottom)];
    let panel = |(index, picture): (usize, &Picture)| {
        let map = HeatMap {
            scale: scale.clone(),
            x: (-width, width),
            y: (bottom, top),
            columns: 2 * COLUMNS,
            values: picture
                .mirrored(quantity, width / MILLIMETRES)
                .into_iter()
                .map(|value| value * unit)
                .collect(),
        };
        let panel = Panel::new(
            Axis::linear("r (mm)").range(-width, width),
            Axis::linear("z (mm)").range(bottom, top),
        )
        .title(time_label(picture.time))
        .all_series(
            [&plane, &driven].map(|corners| Series::area("", corners.iter().copied()).color(Color::BLACK)),
        )
        .heat_map(map);
        if index + 1 < pictures.len() { panel.without_colour_bar() } else { panel }
    };
    // Both directions have one scale.
    let pixels = (LARGEST.0 / (2.0 * width)).min(LARGEST.1 / (top - bottom));
    Figure::new(title)
        .columns(pictures.len())
        .panel_size((2.0 * width * pixels).max(60.0), (top - bottom) * pixels)
        .panels(pictures.iter().enumerate().map(panel))
}

fn add_radius(page: &mut Page, case: &Case, summary: &Summary, record: &Record) {
    let shown: Vec<_> = record.history.rows().filter(|attempt| attempt.accepted).collect();
    let Some(last) = shown.last() else {
        return;
    };
    let clock = Clock::fitting(case, 0.0, last.after.t_s);
    let line = |label: &str, value: fn(&Observation) -> f64| {
        Series::line(
            label,
            shown.iter().map(|attempt| (clock.read(attempt), value(&attempt.after) * MILLIMETRES)),
        )
    };
    let discs = summary.discs.iter().map(|discs| {
        let points =
            discs.t_s.iter().zip(&discs.head_m).map(|(&time, head)| (clock.at(time), head * MILLIMETRES));
        Series::markers("best discs", points, Marker::Circle)
    });
    let figure = Figure::new("Radius").panel_size(330.0, 200.0).panels([
        Panel::new(clock.axis.clone(), from_zero("radius (mm)"))
            .series(line("radius", |now| now.optional[Quantity::Radius]).unlisted()),
        Panel::new(clock.axis.clone(), Axis::linear("head (mm)"))
            .series(line("axisymmetric", |now| now.head_m))
            .all_series(discs),
    ]);
    let verdict = summary.discs.as_ref().map(|discs| format!(" {discs}")).unwrap_or_default();
    page.heading("Radius")
        .figure(&figure, &format!("The radius is where the radial field is largest.{verdict}"));
}
