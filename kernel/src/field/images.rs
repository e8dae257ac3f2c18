//! The field of one charged disc, and of its images in the two electrodes.
//!
//! Lengths here are in units of the gap, and fields in units of σ/2ε₀.

/// Images are summed one by one over this many periods; the rest is an Euler–Maclaurin tail.
const PERIODS: u32 = 32;

/// The images of a charge at `position` in a gap of `gap`, up to `order` reflections, as
/// (position, sign), two for each order.
pub fn image_charges(position: f64, gap: f64, order: u32) -> impl Iterator<Item = (f64, f64)> {
    (1..=order).flat_map(move |order| {
        let distance = f64::from(order) * gap;
        if order % 2 == 0 {
            [(position - distance, 1.0), (position + distance, 1.0)]
        } else {
            [(gap - distance - position, -1.0), (gap + distance - position, -1.0)]
        }
    })
}

/// On the axis of a disc of `radius`, at `distance` ≥ 0: 1 − u/√(u² + R²), without cancellation.
pub(super) fn disc(distance: f64, radius: f64) -> f64 {
    let slant = libm::sqrt(distance * distance + radius * radius);
    radius * radius / (slant * (slant + distance))
}

/// The field at `offset` from a disc, |offset| ≤ 2, of all its copies at multiples of two gaps.
pub(super) fn copies(offset: f64, radius: f64) -> f64 {
    let pair = |distance: f64| disc(distance + offset, radius) - disc(distance - offset, radius);
    let tail = |distance: f64| {
        let slant = libm::sqrt(distance * distance + radius * radius);
        radius * radius * (0.5 / (distance + slant) - 1.0 / (12.0 * slant * slant * slant))
    };
    let edge = f64::from(2 * PERIODS + 1);
    (1..=PERIODS).map(|period| pair(f64::from(2 * period))).sum::<f64>() + tail(edge + offset)
        - tail(edge - offset)
}
