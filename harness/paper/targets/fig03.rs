//! Figure 3: a charge and its images.

use streamer_kernel::image_charges;

use super::drawing::{block, rule};
use super::target::Target;
use crate::claims::Exhibit;
use crate::plot::{Axis, Color, Figure, Marker, Panel, Series};

pub const TARGET: Target = Target {
    name: "fig03",
    title: "Image charges",
    caption: "The images of a charge up to the third order, each marked with its order. The \
        solver sums the whole infinite series.",
    present: |_| present(),
    ..Target::PLAIN
};

/// Where the charge is, in gaps.
const CHARGE: f64 = 0.7;

/// An image's position, sign and order.
type Image = (f64, f64, usize);

fn present() -> Exhibit {
    // An image of order n lies in the n-th mirrored copy of the gap.
    let images: Vec<Image> =
        image_charges(CHARGE, 1.0, 3).map(|(x, sign)| (x, sign, x.floor().abs() as usize)).collect();
    // Mirroring in the anode and then in the cathode takes a charge right, left, right, …
    let (anode_first, cathode_first): (Vec<Image>, Vec<Image>) =
        images.iter().partition(|&&(x, _, order)| (x > 0.0) == (order % 2 == 1));
    let panels = [
        panel("mirrored first in the anode", &anode_first),
        panel("mirrored first in the cathode", &cathode_first),
        panel("the charge and all its images", &images),
    ];
    Figure::new(TARGET.title).columns(1).panel_size(820.0, 80.0).panels(panels).into()
}

fn panel(title: &str, images: &[Image]) -> Panel {
    let signed = |positive: bool| {
        let same = images.iter().filter(move |image| (image.1 > 0.0) == positive);
        same.map(|image| (image.0, 0.0))
    };
    let panel = Panel::new(Axis::linear("x / Lₓ").range(-3.1, 4.1), Axis::linear("").range(-1.0, 1.0))
        .bare()
        .title(title)
        .series(block("gap", (0.0, 1.0), (-0.5, 0.7), Color::GREY).unlisted())
        .series(rule("axis", [(-3.1, 0.0), (4.1, 0.0)]))
        .series(Series::markers("charge", [(CHARGE, 0.0)], Marker::Triangle).color(Color::BLACK).unlisted())
        .series(Series::markers("+ρⱼ", signed(true), Marker::Circle).color(Color::VERMILION).unlisted())
        .series(Series::markers("−ρⱼ", signed(false), Marker::Square).color(Color::BLUE).unlisted())
        .note(CHARGE, 0.35, "ρⱼ")
        .note(0.0, -0.8, "cathode")
        .note(1.0, -0.8, "anode");
    images.iter().fold(panel, |panel, &(x, sign, order)| {
        panel.note(x, 0.35, if sign > 0.0 { "+ρⱼ" } else { "−ρⱼ" }).note(x, -0.35, order.to_string())
    })
}
