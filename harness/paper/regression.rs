//! Linear least squares, with confidence intervals from Student's t.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// A slope, and half the width of its 95 % confidence interval.
#[derive(Clone, Copy, Debug)]
pub struct Slope {
    pub value: f64,
    pub margin: f64,
}

/// The inputs x, and the outcome y.
type Observation<const N: usize> = ([f64; N], f64);

/// Fits y = c + Σ bᵢ xᵢ to `observations` and returns each bᵢ. With too few observations
/// for an interval, the margins are NaN.
pub fn slopes<const N: usize>(observations: &[Observation<N>]) -> [Slope; N] {
    let count = observations.len() as f64;
    let mean = |of: &dyn Fn(&Observation<N>) -> f64| observations.iter().map(of).sum::<f64>() / count;
    let x_mean: [f64; N] = std::array::from_fn(|i| mean(&|(x, _)| x[i]));
    let y_mean = mean(&|(_, y)| *y);
    let covariance = |i: usize, j: usize| mean(&|(x, _)| (x[i] - x_mean[i]) * (x[j] - x_mean[j]));
    let inverse: [[f64; N]; N] = invert(std::array::from_fn(|i| std::array::from_fn(|j| covariance(i, j))));
    let with_y: [f64; N] = std::array::from_fn(|i| mean(&|(x, y)| (x[i] - x_mean[i]) * (y - y_mean)));
    let values = inverse.map(|row| row.iter().zip(with_y).map(|(a, b)| a * b).sum::<f64>());

    let mean_square = mean(&|(x, y)| {
        let explained: f64 = (0..N).map(|i| values[i] * (x[i] - x_mean[i])).sum();
        (y - y_mean - explained).powi(2)
    });
    let freedom = count - N as f64 - 1.0;
    let quantile = StudentsT::new(0.0, 1.0, freedom).map_or(f64::NAN, |t| t.inverse_cdf(0.975));
    std::array::from_fn(|i| Slope {
        value: values[i],
        margin: quantile * (mean_square / freedom * inverse[i][i]).sqrt(),
    })
}

/// Gauss–Jordan in place. A covariance matrix is positive definite, so it needs no pivoting.
fn invert<const N: usize>(mut matrix: [[f64; N]; N]) -> [[f64; N]; N] {
    for k in 0..N {
        let pivot = std::mem::replace(&mut matrix[k][k], 1.0);
        let scaled = matrix[k].map(|entry| entry / pivot);
        for row in &mut matrix {
            let factor = std::mem::take(&mut row[k]);
            *row = std::array::from_fn(|j| row[j] - factor * scaled[j]);
        }
        matrix[k] = scaled;
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_gets_the_textbook_interval() {
        // Sxx = 10, Sxy = 6, residual sum of squares 2.4, and t(0.975, 3) = 3.182446.
        let [slope] = slopes(&[([1.0], 2.0), ([2.0], 4.0), ([3.0], 5.0), ([4.0], 4.0), ([5.0], 5.0)]);
        assert!((slope.value - 0.6).abs() < 1e-12);
        assert!((slope.margin - 3.182_446 * (2.4f64 / 3.0 / 10.0).sqrt()).abs() < 1e-5);
    }

    #[test]
    fn correlated_inputs_are_told_apart() {
        let observe = |i: i32| {
            let t = f64::from(i);
            let x = [t, t * t, t.sin()];
            (x, 7.0 + 2.0 * x[0] - 0.5 * x[1] + 3.0 * x[2])
        };
        let found = slopes(&(0..9).map(observe).collect::<Vec<_>>());
        for (slope, exact) in found.iter().zip([2.0, -0.5, 3.0]) {
            assert!((slope.value - exact).abs() < 1e-10 && slope.margin < 1e-9);
        }
    }
}
