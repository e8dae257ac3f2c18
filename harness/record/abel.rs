//! The forward Abel transform: the integral of an axisymmetric emission along a line of sight.
//!
//! I(y) = 2 ∫ ε(r) r dr/√(r² − y²) from y on. With ε linear in r² between its radii, each piece is exact.

pub struct Abel {
    radii: Vec<f64>,
    /// For each y among the radii, the weight of each ε.
    weights: Vec<f64>,
}

impl Abel {
    /// For increasing `radii`, from zero.
    pub fn new(radii: Vec<f64>) -> Self {
        let mut weights = vec![0.0; radii.len() * radii.len()];
        for (first, weights) in weights.chunks_exact_mut(radii.len()).enumerate() {
            let depth = |index: usize| (radii[index].powi(2) - radii[first].powi(2)).sqrt();
            for index in first..radii.len() - 1 {
                let (near, far) = (depth(index), depth(index + 1));
                let outer = (far - near) * (far + 2.0 * near) / (3.0 * (far + near));
                weights[index] += 2.0 * (far - near - outer);
                weights[index + 1] += 2.0 * outer;
            }
        }
        Self { radii, weights }
    }

    /// An `emission` is NaN within an electrode, which hides the half that lies behind it.
    pub fn image(&self, emission: &[f64]) -> Vec<f64> {
        let visible: Vec<_> = emission.iter().map(|value| value.max(0.0)).collect();
        let line = |(first, weights): (usize, &[f64])| {
            let sum: f64 =
                weights[first..].iter().zip(&visible[first..]).map(|(weight, value)| weight * value).sum();
            if emission[first].is_nan() { 0.5 * sum } else { sum }
        };
        self.weights.chunks_exact(self.radii.len()).enumerate().map(line).collect()
    }

    /// Half the full width at half maximum of an `image`; `None` if it is dark, or never falls to that.
    pub fn half_width(&self, image: &[f64]) -> Option<f64> {
        let half = 0.5 * image.iter().copied().fold(0.0, f64::max);
        let inside = image.iter().rposition(|&value| value > half)?;
        let (outside, beyond) = (image.get(inside + 1)?, self.radii[inside + 1]);
        Some(beyond - (beyond - self.radii[inside]) * (half - outside) / (image[inside] - outside))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn a_gaussian_and_a_hollow_cylinder_have_their_known_images() {
        let radii: Vec<_> = (0..=400).map(|index| 4.0 * (f64::from(index) / 400.0).powf(1.5)).collect();
        let abel = Abel::new(radii.clone());
        let image =
            |emission: fn(f64) -> f64| abel.image(&radii.iter().map(|&r| emission(r)).collect::<Vec<_>>());
        let (gaussian, hollow) = (image(|r| (-r * r).exp()), image(|r| r * r * (-r * r).exp()));
        for (index, y) in radii.iter().enumerate() {
            let exact = PI.sqrt() * (-y * y).exp();
            assert!(
                (gaussian[index] - exact).abs() < 1e-4
                    && (hollow[index] - (y * y + 0.5) * exact).abs() < 1e-4,
                "{y}"
            );
        }
        assert!((abel.half_width(&gaussian).unwrap() - 2f64.ln().sqrt()).abs() < 1e-4);
    }
}
