//! The report's pictures of an axisymmetric discharge, its radius, and the discs that follow it.

use super::axes::{KILOVOLTS_PER_CENTIMETRE, MILLIMETRES, from_zero};
use super::history::Clock;
use crate::case::{Case, Chemistry};
use crate::output::tables::time_label;
use crate::plot::{Axis, Color, Figure, HeatMap, Marker, Page, Panel, Series};
use crate::record::Record;
use crate::record::image::{COLUMNS, DECADES, Frame, Image};
use crate::record::observation::Observation;
use crate::record::quantities::Quantity;
use crate::record::summary::Summary;
use crate::units::{self, Dimension};

/// The most that a picture takes, in CSS pixels.
const LARGEST: (f64, f64) = (150.0, 460.0);

pub fn add(page: &mut Page, case: &Case, summary: &Summary, record: &Record) {
    let pictures = &record.sections.pictures;
    if pictures.is_empty() {
        return;
    }
    let widest = pictures.iter().map(|picture| picture.radius).fold(0.0, f64::max);
    let frame = Frame::new(case, (2.5 * widest).max(0.2 * case.geometry.gap()).min(pictures[0].width));
    let [electrons, field] =
        [0, 1].map(|quantity| Vec::from_iter(pictures.iter().map(|picture| picture.image(quantity))));
    page.heading("Electrons and field");
    page.figure(
        &figure(case, frame, ["Electrons", "electrons (m⁻³)"], &electrons, 1.0),
        "The electrons, mirrored about the axis. The electrodes are grey.",
    );
    let caption = "The magnitude of the field. The folder fields/ has every snapshot, for ParaView.";
    page.figure(&figure(case, frame, ["Field", "|E| (kV/cm)"], &field, KILOVOLTS_PER_CENTIMETRE), caption);
    add_light(page, case, frame, summary, record);
    let names = case.chemistry.iter().flat_map(Chemistry::pathway_names);
    for (name, image) in names.zip(&record.findings.species).filter(|(_, image)| image.peak > 1.0) {
        page.heading(&format!("Where {name} is")).figure(
            &figure(case, frame, [&format!("Density of {name}"), &format!("{name} (m⁻³)")], std::slice::from_ref(image), 1.0),
            "At the last snapshot. The folder fields/ has every species at each snapshot, and output.pathways chooses those shown here.",
        );
    }
    add_radius(page, case, summary, record);
}

fn add_light(page: &mut Page, case: &Case, frame: Frame, summary: &Summary, record: &Record) {
    let camera = &record.findings.camera;
    let Some(whole) = camera.whole.clone().filter(|whole| whole.peak > 1.0) else { return };
    // As in a photograph, each picture has its own exposure.
    let scaled = |image: &Image| Image { peak: 1.0, ..image.clone() };
    let radius = |name: &str, place: &str| {
        let radius = summary.snapshots.last().and_then(|last| last.more.get(name)?.as_f64());
        let text = |radius| units::rounded(radius, 3, Dimension::Length);
        radius
            .map(|radius| {
                format!(" Half the full width at half maximum is {} {place} ({name}).", text(radius))
            })
            .unwrap_or_default()
    };
    page.heading("As a camera sees it").figure(
        &figure(
            case,
            frame,
            ["Light", "relative brightness"],
            &Vec::from_iter(camera.instants.iter().map(scaled)),
            1.0,
        ),
        &format!(
            "The optical emission at one instant, summed along the line of sight.{}",
            radius("optical_radius_m", "at the last picture's brightest point")
        ),
    );
    page.figure(
        &figure(case, frame, ["Exposure", "relative brightness"], &[scaled(&whole)], 1.0),
        &format!(
            "All emission from the start to that time, as in a long exposure.{}",
            radius("channel_radius_m", "halfway along the channel")
        ),
    );
}

/// The outline of the driven electrode within a `frame`, mm.
fn driven_electrode(case: &Case, Frame { width, top, .. }: Frame) -> Vec<(f64, f64)> {
    let (gap, parts) = (case.geometry.gap(), (0..=200).map(|step| f64::from(step) / 200.0));
    let mut side: Vec<_> = match (case.geometry.rod(), case.geometry.tip_radius()) {
        (Some(rod), _) => {
            let (end, plate) = (rod.cone_length.min(top - gap), top.min(gap + rod.length));
            let tip = parts
                .map(|part| end * part * part)
                .map(|height| (rod.radius_at(height).min(width), gap + height));
            tip.chain([(rod.radius_at(end).min(width), plate), (width, plate)]).collect()
        }
        // The hyperboloid is z² = d² + r² d/r_tip.
        (_, Some(tip)) => parts
            .map(|part| width * part)
            .map(|r| (r, (gap * gap + r * r * gap / tip).sqrt().min(top)))
            .collect(),
        _ => vec![(width, gap)],
    };
    side.push((width, top));
    let both = side.iter().rev().map(|&(r, z)| (-r, z)).chain(side.iter().copied());
    both.map(|(r, z)| (r * MILLIMETRES, z * MILLIMETRES)).collect()
}

/// With a title, and the label of a scale on which a value of the `images` is `unit`.
fn figure(case: &Case, frame: Frame, [title, label]: [&str; 2], images: &[Image], unit: f64) -> Figure {
    let [width, bottom, top] = [frame.width, frame.bottom, frame.top].map(|length| length * MILLIMETRES);
    let peak = unit * images.iter().map(|image| image.peak).fold(1.0, f64::max);
    let scale = if images[0].is_logarithmic {
        Axis::log(label).range(peak * 10_f64.powf(-DECADES), peak)
    } else {
        Axis::linear(label).range(0.0, peak)
    };
    let electrodes =
        [vec![(-width, bottom), (-width, 0.0), (width, 0.0), (width, bottom)], driven_electrode(case, frame)];
    let panel = |(index, image): (usize, &Image)| {
        let map = HeatMap {
            scale: scale.clone(),
            x: (-width, width),
            y: (bottom, top),
            columns: 2 * COLUMNS,
            values: image.mirrored(frame.width).into_iter().map(|value| value * unit).collect(),
        };
        let panel = Panel::new(
            Axis::linear("r (mm)").range(-width, width),
            Axis::linear("z (mm)").range(bottom, top),
        )
        .title(time_label(image.time))
        .all_series(
            electrodes.iter().map(|corners| Series::area("", corners.iter().copied()).color(Color::BLACK)),
        )
        .heat_map(map);
        if index + 1 < images.len() { panel.without_colour_bar() } else { panel }
    };
    // Both directions have one scale.
    let pixels = (LARGEST.0 / (2.0 * width)).min(LARGEST.1 / (top - bottom));
    Figure::new(title)
        .columns(images.len())
        .panel_size((2.0 * width * pixels).max(60.0), (top - bottom) * pixels)
        .panels(images.iter().enumerate().map(panel))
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
        Series::markers("best 1.5D model", points, Marker::Circle)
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
