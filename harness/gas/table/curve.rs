//! Functions of the field that are linear between rows and constant beyond them.

use streamer_kernel::Coefficients;

/// At least one row, with increasing fields.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    pub fields: Vec<f64>,
    pub values: Vec<f64>,
}

impl Curve {
    pub fn zero() -> Self {
        Self { fields: vec![0.0], values: vec![0.0] }
    }

    pub fn at(&self, field: f64) -> f64 {
        let above = self.fields.partition_point(|&row| row <= field);
        let below = above.saturating_sub(1);
        if above == 0 || above == self.fields.len() {
            return self.values[below];
        }
        let weight = (field - self.fields[below]) / (self.fields[above] - self.fields[below]);
        self.values[below] + weight * (self.values[above] - self.values[below])
    }

    /// The first and the last field.
    pub fn range(&self) -> (f64, f64) {
        (self.fields[0], self.fields[self.fields.len() - 1])
    }

    /// The curve of `convert(field, value)`, without the rows where that is undefined.
    pub fn map(&self, convert: impl Fn(f64, f64) -> f64) -> Self {
        let rows = self.fields.iter().zip(&self.values);
        let converted = rows.map(|(&field, &value)| (field, convert(field, value)));
        let (fields, values): (Vec<_>, _) = converted.filter(|(_, value)| value.is_finite()).unzip();
        if fields.is_empty() { Self::zero() } else { Self { fields, values } }
    }

    /// Continues a rising first segment down to zero.
    ///
    /// Measurements of α start well above zero field; holding the first would ionize everywhere.
    pub fn fade_in(mut self) -> Self {
        if let (&[first, second, ..], &[start, next, ..]) = (&self.fields[..], &self.values[..])
            && next > start
            && let foot = (first - start * (second - first) / (next - start)).max(0.0)
            && foot < first
        {
            self.fields.insert(0, foot);
            self.values.insert(0, 0.0);
        }
        self
    }
}

/// Mobility, diffusion, α and η on the union of their grids, so that one search finds all four.
#[derive(Clone, Debug, PartialEq)]
pub struct Lookup {
    /// Where each segment starts; the first at zero.
    fields: Vec<f64>,
    segments: Vec<Segment>,
}

#[derive(Clone, Debug, PartialEq)]
struct Segment {
    start: [f64; 4],
    slope: [f64; 4],
}

impl Lookup {
    pub fn new(curves: [&Curve; 4]) -> Self {
        let mut fields = vec![0.0];
        fields.extend(curves.iter().flat_map(|curve| &curve.fields).map(|field| field.abs()));
        fields.sort_by(f64::total_cmp);
        fields.dedup();
        let segments = fields.iter().enumerate().map(|(index, &from)| Segment {
            start: curves.map(|curve| curve.at(from)),
            slope: fields
                .get(index + 1)
                .map_or([0.0; 4], |&to| curves.map(|curve| (curve.at(to) - curve.at(from)) / (to - from))),
        });
        Self { segments: segments.collect(), fields }
    }

    /// Zero, then the field of every row of every curve.
    pub fn fields(&self) -> &[f64] {
        &self.fields
    }

    pub fn coefficients(&self, field: f64) -> Coefficients {
        let index = self.fields.partition_point(|&start| start <= field).saturating_sub(1);
        let (Segment { start, slope }, offset) = (&self.segments[index], field - self.fields[index]);
        // Rounding can take a line that ends at zero just below it.
        let [mobility, diffusion, alpha, eta] =
            std::array::from_fn(|i| (start[i] + slope[i] * offset).max(0.0));
        let mut coefficients = Coefficients::default();
        coefficients.mobility = mobility;
        coefficients.diffusion = diffusion;
        coefficients.ionization = alpha * mobility * field;
        coefficients.attachment = eta * mobility * field;
        coefficients
    }
}
