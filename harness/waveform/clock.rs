//! Turns the time column, or the number of a sample, into seconds.

use super::columns::Sampling;
use super::unit::{Scale, Sources};
use super::{Options, format_time};
use crate::units::Dimension;

pub enum Clock {
    /// A column, from 0, holds the times.
    Column(usize, Scale),
    /// The samples are evenly spaced; s.
    Sampled { start: f64, interval: f64, origin: String },
}

impl Clock {
    pub fn new(sources: &Sources, options: &Options) -> Result<Self, String> {
        let scale = || sources.scale(Dimension::Time, options.time_unit.as_deref());
        let stated = sources.titles.and_then(|titles| titles.sampling);
        match (options.sample_interval, stated) {
            (Some(interval), _) => {
                let start = stated.map_or(0.0, |sampling| sampling.start);
                Ok(Self::Sampled { start, interval, origin: "voltage.sample_interval".into() })
            }
            (None, Some(Sampling { start, interval, line })) => {
                // A column that numbers the samples has no unit of its own.
                let unit = options.time_unit.is_some().then(scale).transpose()?;
                let to_si = |time| unit.as_ref().map_or(time, |unit| unit.to_si(time));
                Ok(Self::Sampled {
                    start: to_si(start),
                    interval: to_si(interval),
                    origin: format!("line {line}"),
                })
            }
            (None, None) => Ok(Self::Column(sources.columns.time.unwrap_or(0), scale()?)),
        }
    }

    pub fn to_si(&self, reading: f64) -> f64 {
        match self {
            Self::Column(_, scale) => scale.to_si(reading),
            Self::Sampled { start, interval, .. } => start + interval * reading,
        }
    }

    pub fn scale(&self) -> Option<&Scale> {
        if let Self::Column(_, scale) = self { Some(scale) } else { None }
    }

    pub fn has_unit(&self) -> bool {
        self.scale().is_none_or(|scale| scale.unit.is_some())
    }
}

impl std::fmt::Display for Clock {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Column(column, scale) => write!(f, "column {}, {scale}", column + 1),
            Self::Sampled { interval, origin, .. } => {
                write!(f, "a sample every {}, from {origin}", format_time(*interval))
            }
        }
    }
}
