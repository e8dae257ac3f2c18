//! The shapes of data: lines cut to the frame, markers and heat maps.

use super::Color;
use super::axis::Scale;
use super::panel::{HeatMap, Line, Marker, Series};
use super::scene::{Frame, Point, Shape};

/// Points closer than this many pixels to the last one drawn add nothing to the picture.
const RESOLUTION: f64 = 0.3;
/// Points that rounding puts just outside the frame count as inside.
const INSIDE: std::ops::RangeInclusive<f64> = -1e-9..=1.0 + 1e-9;

/// Draws `series` through `points`, given as fractions of `frame`.
pub fn series(shapes: &mut Vec<Shape>, series: &Series, points: &[Point], frame: Frame) {
    let color = series.color.unwrap_or(Color::BLACK);
    let mut stroke = |runs, fill: bool| {
        if fill {
            shapes.push(Shape::Polygons { outlines: Vec::clone(&runs), color: color.tint() });
        }
        shapes.push(Shape::Lines { runs, color, width: series.width, dashed: series.line == Line::Dashed });
    };
    match series.line {
        Line::None => {}
        Line::Solid | Line::Dashed => stroke(visible_runs(points, frame), false),
        Line::Filled => {
            let corners = points.iter().chain(points.first());
            let outline = corners
                .filter(|(x, y)| !x.is_nan() && !y.is_nan())
                .map(|(x, y)| frame.at(x.clamp(0.0, 1.0), y.clamp(0.0, 1.0)));
            stroke(vec![outline.collect()], true);
        }
    }
    if let Some(marker) = series.marker {
        let mut centres: Vec<Point> = points
            .iter()
            .filter(|(x, y)| INSIDE.contains(x) && INSIDE.contains(y))
            .map(|&(x, y)| frame.at(x, y))
            .collect();
        centres.dedup_by(|a, b| coincide(*a, *b));
        shapes.push(markers(marker, &centres, color));
    }
}

fn coincide(a: Point, b: Point) -> bool {
    (a.0 - b.0).abs() < RESOLUTION && (a.1 - b.1).abs() < RESOLUTION
}

/// The parts of a line that lie in the frame, in pixels.
pub fn visible_runs(points: &[Point], frame: Frame) -> Vec<Vec<Point>> {
    let mut runs: Vec<Vec<Point>> = Vec::new();
    let mut connected = false;
    let mut previous = None;
    for &point in points {
        if !(point.0.is_finite() && point.1.is_finite()) {
            (previous, connected) = (None, false);
            continue;
        }
        let from = previous.replace(point).unwrap_or(point);
        let Some((enter, leave)) = clip(from, point) else {
            connected = false;
            continue;
        };
        let along =
            |share: f64| frame.at(from.0 + share * (point.0 - from.0), from.1 + share * (point.1 - from.1));
        if !connected {
            runs.push(vec![along(enter)]);
        }
        let end = along(leave);
        if let Some(run) = runs.last_mut()
            && !coincide(run[run.len() - 1], end)
        {
            run.push(end);
        }
        connected = leave == 1.0;
    }
    runs
}

/// The shares of a segment between which it is in the unit square (Liang and Barsky).
fn clip(from: Point, to: Point) -> Option<(f64, f64)> {
    let (mut enter, mut leave) = (0.0f64, 1.0f64);
    for (start, end) in [(from.0, to.0), (from.1, to.1)] {
        if INSIDE.contains(&start) && INSIDE.contains(&end) {
            continue;
        }
        if start == end {
            return None;
        }
        let [a, b] = [INSIDE.start(), INSIDE.end()].map(|edge| (edge - start) / (end - start));
        enter = enter.max(a.min(b));
        leave = leave.min(a.max(b));
    }
    (enter <= leave).then_some((enter, leave))
}

fn markers(marker: Marker, centres: &[Point], color: Color) -> Shape {
    let stamp = |figures: &[&[Point]]| -> Vec<Vec<Point>> {
        let around = |&(x, y): &Point| {
            let shift = move |figure: &&[Point]| figure.iter().map(|(a, b)| (x + a, y + b)).collect();
            figures.iter().map(shift)
        };
        centres.iter().flat_map(around).collect()
    };
    let lines = |figures, width| Shape::Lines { runs: stamp(figures), color, width, dashed: false };
    let polygon = |corners| Shape::Polygons { outlines: stamp(&[corners]), color };
    match marker {
        Marker::Dot => lines(&[&[(0.0, 0.0)]], 2.6),
        Marker::Circle => lines(&[&[(0.0, 0.0)]], 6.5),
        Marker::Cross => lines(&[&[(-2.5, -2.5), (2.5, 2.5)], &[(-2.5, 2.5), (2.5, -2.5)]], 1.0),
        Marker::Square => polygon(&[(-3.0, -3.0), (3.0, -3.0), (3.0, 3.0), (-3.0, 3.0)]),
        Marker::Triangle => polygon(&[(0.0, -4.5), (4.0, 2.8), (-4.0, 2.8)]),
    }
}

/// The picture of a heat map that has at least one row.
pub fn heat_map(map: &HeatMap, scale: Scale, frame: Frame) -> Shape {
    let palette: [Color; 256] = std::array::from_fn(|shade| Color::ramp(shade as f64 / 255.0));
    let pixel = |&value: &f64| match value.is_nan() {
        true => Color::WHITE.0,
        // The cast saturates, and sends what a logarithm cannot place to the low end.
        false => palette[usize::from((scale.fraction(value) * 256.0) as u8)].0,
    };
    let rows = map.values.chunks_exact(map.columns).rev();
    Shape::Image { frame, columns: map.columns, pixels: rows.flatten().map(pixel).collect() }
}

/// The colours of a heat map from bottom to top.
pub fn color_bar(frame: Frame) -> Shape {
    let pixels = (0..128).rev().map(|shade| Color::ramp(f64::from(shade) / 127.0).0);
    Shape::Image { frame, columns: 1, pixels: pixels.collect() }
}
