//! Which claims depend on which of the coefficients that the paper does not print.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use statrs::statistics::Statistics;

use super::target::{CLAIMS, Target};
use super::{fig05, fig12, fig13};
use crate::claims::{Claim, Claims, Exhibit, Measured, Table, largest, number, smallest};
use crate::paper::evidence::Records;
use crate::paper::model::COEFFICIENTS;
use crate::paper::regression::{self, Slope};
use crate::paper::runs::{Run, STEADY_PERIOD};
use crate::plot::{Axis, Color, Figure, Marker, Panel, Series};

const SEED: u64 = 1103_0506;
const MEMBERS: usize = 24;
/// Each coefficient is scaled by up to this factor, either way.
const REACH: f64 = 1.1;
/// The least change, in percent, that counts as a dependence.
const NOTABLE: f64 = 0.5;
/// The claims about physical quantities, with short names. The rest are about the numerics.
const STUDIED: [(&str, &str); 9] = [
    ("fig05.field-10ns", "head field at 10 ns"),
    ("fig12.crossed-17ns", "first pulse: distance at 17 ns"),
    ("fig12.crossed-15ns", "first pulse: distance at 15 ns"),
    ("fig12.residual-field", "first pulse: field at 50 ns"),
    ("fig12.ion-ratio", "first pulse: ion ratio at 50 ns"),
    ("fig13.faster", "steady: lead at 10 ns"),
    ("fig13.crossed", "steady: distance at 17 ns"),
    ("fig13.positive-ions", "steady: ions at the end"),
    ("fig13.electrons", "steady: electrons at the end"),
];

pub const TARGET: Target = Target {
    name: "sensitivity",
    title: "Sensitivity to the coefficients",
    caption: "Not in the paper. In 24 seeded members, five coefficients are each scaled by a \
        random factor between 1/1.1 and 1.1. A linear fit of the logarithms gives the change of \
        each quantity when one coefficient rises by 10 %, with its 95 % confidence interval. A \
        claim depends on a coefficient (in colour) if the whole interval lies beyond ±0.5 %. The fourth period \
        stands for the steady state. Where the fit explains little of the variance, a threshold \
        rules: whether the streamer reaches the cathode, and whether it does so before 17 ns.",
    runs: |_| vec![fig05::RUN, Run::Pulses { periods: STEADY_PERIOD }],
    ensemble,
    present,
    ..Target::PLAIN
};

fn ensemble() -> Vec<[f64; 5]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(SEED);
    (0..MEMBERS).map(|_| COEFFICIENTS.map(|_| REACH.powf(random.random_range(-1.0..1.0)))).collect()
}

/// The change of a quantity in percent when a coefficient rises by [`REACH`], and its interval.
#[derive(Clone, Copy, Debug)]
struct Effect {
    change: f64,
    low: f64,
    high: f64,
}

impl Effect {
    fn is_notable(self) -> bool {
        self.low > NOTABLE || self.high < -NOTABLE
    }
}

/// The effect of each coefficient on a positive quantity, given its value in each member.
fn effects(values: &[f64]) -> [Effect; 5] {
    let members = ensemble().into_iter().zip(values);
    let logarithms: Vec<_> = members.map(|(factors, value)| (factors.map(f64::ln), value.ln())).collect();
    regression::slopes(&logarithms).map(|Slope { value, margin }| {
        let [change, low, high] =
            [value, value - margin, value + margin].map(|power| 100.0 * (REACH.powf(power) - 1.0));
        Effect { change, low, high }
    })
}

/// R²: the share of the variance of the logarithms that `effects` account for.
fn explained(values: &[f64], effects: &[Effect; 5]) -> f64 {
    let fitted = |factors: [f64; 5]| {
        let terms = factors.into_iter().zip(effects);
        terms.map(|(factor, effect)| factor.log(REACH) * (effect.change / 100.0).ln_1p()).sum::<f64>()
    };
    ensemble().into_iter().map(fitted).variance() / values.iter().map(|value| value.ln()).variance()
}

fn present(records: &Records) -> Exhibit {
    let measure = |factors| -> Vec<Measured> {
        let member = records.member(factors);
        [fig05::TARGET, fig12::TARGET, fig13::TARGET]
            .iter()
            .flat_map(|target| (target.measure)(&member))
            .collect()
    };
    let measured: Vec<Measured> = ensemble().into_iter().flat_map(measure).collect();
    let built_in = Claims::embedded(CLAIMS);
    let mut figure = Figure::new(TARGET.title).columns(3).panel_size(215.0, 110.0);
    let mut table = Table::new(&[
        "claim",
        "range in the ensemble",
        "members within tolerance",
        "variance explained",
        "change for +10 %",
    ]);
    let mut numbers =
        Table::new(&["claim", "coefficient", "change_percent", "low_percent", "high_percent", "depends"]);
    for (id, name) in STUDIED {
        let values: Vec<f64> = measured.iter().filter(|one| one.id == id).map(|one| one.value).collect();
        let effects = effects(&values);
        figure = figure.panel(panel(name, &effects));
        if let Some(claim) = records.claims.get(id).or(built_in.get(id)) {
            table.rows.push(summary(claim, &values, &effects));
        }
        for (coefficient, effect) in COEFFICIENTS.into_iter().zip(effects) {
            let [change, low, high] =
                [effect.change, effect.low, effect.high].map(|percent| format!("{percent:.4}"));
            numbers.rows.push(vec![
                id.into(),
                coefficient.into(),
                change,
                low,
                high,
                effect.is_notable().to_string(),
            ]);
        }
    }
    Exhibit { table: Some(table), numbers: Some(numbers), ..figure.into() }
}

fn summary(claim: &Claim, values: &[f64], effects: &[Effect; 5]) -> Vec<String> {
    let notable = COEFFICIENTS.iter().zip(effects).filter(|(_, effect)| effect.is_notable());
    let causes: Vec<String> = notable
        .map(|(name, Effect { change, low, high })| {
            format!("{name} {change:+.1} % ({low:.1} to {high:.1})").replace('-', "−")
        })
        .collect();
    vec![
        format!("{}: {}", claim.target, claim.quantity),
        format!(
            "{} to {}",
            number(smallest(values.iter().copied())),
            number(largest(values.iter().copied()))
        ),
        format!("{} of {}", values.iter().filter(|&&value| claim.admits(value)).count(), values.len()),
        format!("{:.0} %", 100.0 * explained(values, effects)),
        if causes.is_empty() { "none established".into() } else { causes.join(", ") },
    ]
}

fn panel(name: &str, effects: &[Effect; 5]) -> Panel {
    let rows = effects.iter().enumerate().flat_map(|(row, effect)| {
        let (label, y) = (COEFFICIENTS[row], row as f64);
        let color = if effect.is_notable() { Color::VERMILION } else { Color::GREY };
        let interval = Series::line(format!("{label}, interval"), [(effect.low, y), (effect.high, y)]);
        [interval, Series::markers(label, [(effect.change, y)], Marker::Circle)]
            .map(|series| series.color(color).unlisted())
    });
    Panel::new(Axis::linear("change (%) for +10 %").including(0.0), Axis::categories(&COEFFICIENTS))
        .title(name)
        .all_series(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ensemble_finds_the_dependences_of_a_known_law() {
        // Ions that recombine for a long time: n = 1/(βt + 1/n₀), with a large n₀ ∝ ionization².
        let law =
            |[ionization, .., recombination]: [f64; 5]| 1.0 / (recombination + 0.001 / ionization.powi(2));
        let values: Vec<f64> = ensemble().into_iter().map(law).collect();
        let found = effects(&values);
        assert!((explained(&values, &found) - 1.0).abs() < 1e-4);
        assert_eq!(found.map(Effect::is_notable), [false, false, false, false, true]);
        assert!((found[4].change - 100.0 * (1.001 / 1.101 - 1.0)).abs() < 0.01);
    }

    #[test]
    fn a_law_that_turns_back_is_not_explained() {
        let law = |factors: [f64; 5]| 2.0 - (factors[0].ln() / REACH.ln()).abs();
        let values: Vec<f64> = ensemble().into_iter().map(law).collect();
        assert!(explained(&values, &effects(&values)) < 0.6);
    }

    #[test]
    fn every_studied_claim_exists() {
        let claims = Claims::embedded(CLAIMS);
        assert!(STUDIED.iter().all(|(id, _)| claims.get(id).is_some()));
    }
}
