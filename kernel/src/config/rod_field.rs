//! The Laplacian field on the axis of a rod between infinite plates, by boundary elements.
//!
//! The rod's outline is cut into panels of uniform charge, which are shortest at the tip and at the cone's edge.
//! With their images in both plates, they put the middle of each panel at the voltage. The logarithm of their
//! field is then fitted by Chebyshev's polynomials, in the logarithm of the distance from a point within the tip.

use core::f64::consts::PI;

use super::rod::Rod;
use crate::dense::Dense;
use crate::simd::Backend;

/// Their matrix takes 72 KiB of the stack.
const PANELS: usize = 96;
const TERMS: usize = 32;
/// The pairs of images on either side that are summed. The rest act as one dipole.
const IMAGES: i32 = 3;
/// A piece of a panel is at most this part of its distance long, or has been halved so often.
const NEARNESS: f64 = 0.35;
const MOST_HALVINGS: u8 = 13;

#[derive(Clone, Copy)]
pub(crate) struct RodField {
    /// Where the distance is zero, m, and the logarithm of the least and of the greatest.
    origin: f64,
    range: [f64; 2],
    terms: [f64; TERMS],
}

impl RodField {
    #[inline(never)]
    pub fn new(gap: f64, rod: &Rod) -> Self {
        let (distance, edges, points) = (gap + rod.length, panel_edges(gap, rod), rod.points());
        // Depths below the upper plate.
        let place = |along: f64| {
            let [r, height] = points(along);
            [r, rod.length - height]
        };
        let middles: [_; PANELS] =
            core::array::from_fn(|panel| place(0.5 * (edges[panel] + edges[panel + 1])));
        let (mut values, mut charges) = ([0.0; Dense::length(PANELS)], [0.0; PANELS]);
        let mut matrix = Dense::over(&mut values, PANELS);
        for (row, point) in matrix.rows().zip(middles) {
            for (entry, ends) in row.iter_mut().zip(edges.windows(2)) {
                *entry =
                    integrate([ends[0], ends[1]], 0, point, &place, &|ring| potential(point, ring, distance));
            }
        }
        matrix.invert(Backend::Scalar, &mut [0; PANELS]);
        matrix.apply::<f64>(&middles.map(|[_, depth]| depth / distance), &mut charges);

        let inside = 0.5 * rod.tip_radius;
        let range = [inside, inside + gap].map(libm::log);
        let mut fit = Self { origin: gap + inside, range, terms: [0.0; TERMS] };
        for (angle, x) in fit.nodes() {
            let depth = distance - x;
            let panel = |(charge, ends): (&f64, &[f64])| {
                charge
                    * integrate([ends[0], ends[1]], 0, [0.0, depth], &place, &|ring| {
                        field(depth, ring, distance)
                    })
            };
            let logarithm =
                libm::log(1.0 / distance + charges.iter().zip(edges.windows(2)).map(panel).sum::<f64>());
            for (order, term) in (0..).zip(&mut fit.terms) {
                *term += logarithm * libm::cos(f64::from(order) * angle) * 2.0 / TERMS as f64;
            }
        }
        // The field must add up to the voltage.
        fit.terms[0] -= 2.0 * libm::log(fit.integral(|field| -field));
        fit
    }

    /// At `x`, for one volt, 1/m. It is negative.
    pub fn at(&self, x: f64) -> f64 {
        let [least, most] = self.range;
        let place = ((2.0 * libm::log(self.origin - x) - least - most) / (most - least)).clamp(-1.0, 1.0);
        let clenshaw = |[last, before]: [f64; 2], term: &f64| [term + 2.0 * place * last - before, last];
        let [last, before] = self.terms[1..].iter().rev().fold([0.0; 2], clenshaw);
        -libm::exp(0.5 * self.terms[0] + place * last - before)
    }

    /// ∫ dx over the gap of a `function` of the field, by Fejér's rule.
    pub fn integral(&self, function: impl Fn(f64) -> f64) -> f64 {
        let term = |(angle, x): (f64, f64)| {
            let wave = |order: f64| 2.0 * libm::cos(2.0 * order * angle) / (4.0 * order * order - 1.0);
            let weight = 1.0 - (1..=TERMS / 2).map(|order| wave(order as f64)).sum::<f64>();
            weight * (self.origin - x) * function(self.at(x))
        };
        self.nodes().map(term).sum::<f64>() * (self.range[1] - self.range[0]) / TERMS as f64
    }

    /// Chebyshev's angles, each with its x.
    fn nodes(&self) -> impl Iterator<Item = (f64, f64)> + use<> {
        let Self { origin, range: [least, most], .. } = *self;
        let angles = (0..TERMS).map(|node| PI * (node as f64 + 0.5) / TERMS as f64);
        angles.map(move |angle| {
            (angle, origin - libm::exp(0.5 * (least + most + (most - least) * libm::cos(angle))))
        })
    }
}

/// Their distances along the outline. One lies on the edge of the cone.
fn panel_edges(gap: f64, rod: &Rod) -> [f64; PANELS + 1] {
    const STEP: f64 = 1.0 / 512.0;
    let ([_, edge, end], tip) = (rod.outline(), rod.tip_radius.min(libm::sqrt(gap * rod.tip_radius)));
    let bluntness = if rod.tip_radius < rod.radius { 0.02 } else { 0.3 };
    let width = |along: f64| (0.3 * tip + along).min(3.0 * ((along - edge).abs() + bluntness * rod.radius));
    let march = || {
        core::iter::successors(Some(0.0), |&along| Some(along + STEP * width(along)))
            .take_while(|&along| along < end)
    };
    let (count, mut edges) = (march().count(), [end; PANELS + 1]);
    for (index, along) in march().enumerate().filter(|(index, _)| index * PANELS % count < PANELS) {
        edges[index * PANELS / count] = along;
    }
    let nearest = (1..=PANELS).min_by(|&a, &b| (edges[a] - edge).abs().total_cmp(&(edges[b] - edge).abs()));
    nearest.filter(|&index| index < PANELS).into_iter().for_each(|index| edges[index] = edge);
    edges
}

/// ∫ r `of_ring` along a piece of the outline, by Gauss's rule on pieces that are short beside their distance
/// from a `point`.
fn integrate(
    [start, end]: [f64; 2],
    halvings: u8,
    point: [f64; 2],
    place: &impl Fn(f64) -> [f64; 2],
    of_ring: &impl Fn([f64; 2]) -> f64,
) -> f64 {
    let (middle, length) = (0.5 * (start + end), end - start);
    let [r, depth] = place(middle);
    if halvings < MOST_HALVINGS && length > NEARNESS * libm::hypot(r - point[0], depth - point[1]) {
        let halves = [[start, middle], [middle, end]];
        return halves.into_iter().map(|half| integrate(half, halvings + 1, point, place, of_ring)).sum();
    }
    let rings = [-1.0, 1.0].map(|side| place(middle + side * length / libm::sqrt(12.0)));
    0.5 * length * rings.into_iter().map(|ring| ring[0] * of_ring(ring)).sum::<f64>()
}

/// The sum of a `term` of the height between a `depth` and each image of a `source`, with the image's sign.
fn over_images(depth: f64, source: f64, distance: f64, term: impl Fn(f64) -> f64) -> f64 {
    let shifted = (-IMAGES..=IMAGES).map(|image| depth - 2.0 * f64::from(image) * distance);
    shifted.map(|depth| term(depth - source) - term(depth + source)).sum()
}

/// The potential of the images beyond those is this times the depths of the source and of the point.
fn far_images(distance: f64) -> f64 {
    let beyond = f64::from(IMAGES) + 0.5;
    -(1.0 - 0.25 / (beyond * beyond)) / (2.0 * beyond * beyond * distance * distance * distance)
}

/// Of a ring with a unit charge: one over the arithmetic–geometric mean of its least and greatest distance.
fn potential([r, depth]: [f64; 2], [radius, source]: [f64; 2], distance: f64) -> f64 {
    let of_ring = |height: f64| {
        // From afar, the mean of the squares serves to 1e-5.
        if height * height > 200.0 * r * radius {
            return 1.0 / libm::sqrt(r * r + radius * radius + height * height);
        }
        let [mut near, mut far] =
            [r - radius, r + radius].map(|across| libm::sqrt(across * across + height * height));
        while far - near > 1e-4 * far && near > 0.0 {
            (near, far) = (libm::sqrt(near * far), 0.5 * (near + far));
        }
        2.0 / (near + far)
    };
    over_images(depth, source, distance, of_ring) + far_images(distance) * depth * source
}

/// Its field on the axis, towards the plane.
fn field(depth: f64, [radius, source]: [f64; 2], distance: f64) -> f64 {
    let of_ring = |height: f64| {
        let square = radius * radius + height * height;
        height / (square * libm::sqrt(square))
    };
    over_images(depth, source, distance, of_ring) - far_images(distance) * source
}
