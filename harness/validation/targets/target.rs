//! One comparison, and the verdicts on its claims.

use crate::claims::{Claims, Effort, Exhibit, Finding, Heading, Measured};
use crate::plot::{Color, Marker, Series};
use crate::validation::runs::Runs;

/// The value of each claim, by the part of its id after the target's name; and the figure.
pub type Evidence = (Vec<(&'static str, f64)>, Exhibit);

pub struct Target {
    pub heading: Heading,
    /// Rough CPU seconds, to start long targets first and to weight the progress bar.
    pub cost: f64,
    pub needs: Needs,
    pub compare: fn(&Runs) -> Result<Evidence, String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    /// More than --quick has.
    Time,
    /// The reaction lists of afivo-streamer.
    Lists,
}

impl Target {
    /// Why it is left out of these `runs`, if it is.
    pub fn obstacle(&self, runs: &Runs) -> Option<&'static str> {
        match self.needs {
            Needs::Time if runs.effort == Effort::Quick => Some("It takes too long for --quick."),
            Needs::Lists if runs.lists.is_none() => {
                Some("It needs --lists with the folder transport_data of afivo-streamer.")
            }
            _ => None,
        }
    }

    pub fn examine(&self, runs: &Runs, claims: &Claims) -> Finding {
        let (target, claims) = (self.heading, claims.about(self.heading.name));
        if let Some(reason) = self.obstacle(runs) {
            return Finding {
                target,
                exhibit: Ok(Exhibit::default()),
                verdicts: claims.map(|claim| claim.skip(reason)).collect(),
            };
        }
        let evidence = (self.compare)(runs);
        let values = evidence.iter().flat_map(|(values, _)| values);
        let values: Vec<_> =
            values.map(|(name, value)| Measured::new(format!("{}.{name}", target.name), *value)).collect();
        let verdicts = claims.filter_map(|claim| claim.judge(&values, runs.effort)).collect();
        Finding { target, exhibit: evidence.map(|(_, exhibit)| exhibit), verdicts }
    }
}

/// The points of a source, as every figure draws them.
pub fn theirs(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    Series::markers(label, points, Marker::Cross).color(Color::BLACK)
}

/// The curve of a source.
pub fn their_curve(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    Series::line(label, points).color(Color::BLACK).dashed()
}

pub fn our_points(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
    Series::markers(label, points, Marker::Circle)
}
