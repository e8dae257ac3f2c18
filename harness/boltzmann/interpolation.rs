//! Values between the fields that were solved: monotone cubics through their logarithms (Steffen 1990).

/// Stands for a rate of zero.
const TRACE: f64 = 1e-60;

/// A positive quantity at each of `wanted` fields, given its `values` at two or more increasing `fields`.
pub fn resample(fields: &[f64], values: &[f64], wanted: &[f64]) -> Vec<f64> {
    let x: Vec<_> = fields.iter().map(|field| field.ln()).collect();
    let y: Vec<_> = values.iter().map(|value| value.max(TRACE).ln()).collect();
    let (last, secant) = (x.len() - 2, |row: usize| (y[row + 1] - y[row]) / (x[row + 1] - x[row]));
    let slope = |row: usize| {
        let (before, after) = (row.saturating_sub(1), row.min(last));
        let (left, right, near, far) =
            (secant(before), secant(after), x[before + 1] - x[before], x[after + 1] - x[after]);
        let parabola = (left * far + right * near) / (near + far);
        (left.signum() + right.signum()) * left.abs().min(right.abs()).min(0.5 * parabola.abs())
    };
    let value = |field: &f64| {
        let row = x.partition_point(|&known| known <= field.ln()).saturating_sub(1).min(last);
        let (width, mean) = (x[row + 1] - x[row], secant(row));
        let place = ((field.ln() - x[row]) / width).clamp(0.0, 1.0);
        let bend = (1.0 - place) * ((slope(row) - mean) * (1.0 - place) - (slope(row + 1) - mean) * place);
        Some((y[row] + width * place * (mean + bend)).exp())
            .filter(|&value| value > 2.0 * TRACE)
            .unwrap_or(0.0)
    };
    wanted.iter().map(value).collect()
}
