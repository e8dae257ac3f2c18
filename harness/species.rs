//! The names of species, and the composition of the gas.

pub const ELECTRON: &str = "e";
/// Any molecule of the gas.
pub const ANY: &str = "M";

/// The characters of `name` that stand outside parentheses.
pub fn outside(name: &str) -> impl Iterator<Item = char> {
    let mut depth = 0;
    name.chars().filter(move |&c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0 && c != ')'
    })
}

pub fn charge(name: &str) -> i32 {
    if name == ELECTRON { -1 } else { outside(name).map(|c| i32::from(c == '+') - i32::from(c == '-')).sum() }
}

/// The parts of `text` between the commas that stand outside parentheses.
pub fn split_at_commas(text: &str) -> impl Iterator<Item = &str> {
    let (mut depth, is_balanced) = (0, text.matches('(').count() == text.matches(')').count());
    text.split(move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && (depth == 0 || !is_balanced)
    })
}

/// The mole fraction of each component of the gas.
#[derive(Clone, Debug, PartialEq)]
pub struct Composition(Vec<(String, f64)>);

impl Default for Composition {
    fn default() -> Self {
        Self(vec![("N2".into(), 0.8), ("O2".into(), 0.2)])
    }
}

impl Composition {
    pub fn new(fractions: Vec<(String, f64)>) -> Result<Self, String> {
        if let Some((name, _)) = fractions.iter().find(|(name, _)| charge(name) != 0 || name == ANY) {
            return Err(format!("{name} cannot be a component of the gas; name neutral molecules"));
        }
        if let Some(index) =
            (0..fractions.len()).find(|&at| fractions[..at].iter().any(|other| other.0 == fractions[at].0))
        {
            return Err(format!("{} is named twice", fractions[index].0));
        }
        let sum: f64 = fractions.iter().map(|(_, fraction)| fraction).sum();
        if fractions.iter().any(|(_, fraction)| *fraction < 0.0) || !(0.999..=1.001).contains(&sum) {
            return Err(format!(
                "mole fractions are zero or positive and add up to 1, and these add up to {sum:.4}"
            ));
        }
        Ok(Self(fractions))
    }

    pub fn fractions(&self) -> &[(String, f64)] {
        &self.0
    }

    /// The largest difference of a mole fraction from an `other` composition.
    pub fn distance(&self, other: &Self) -> f64 {
        let apart = |name| self.fraction(name).unwrap_or(0.0) - other.fraction(name).unwrap_or(0.0);
        self.0.iter().chain(&other.0).map(|(name, _)| apart(name).abs()).fold(0.0, f64::max)
    }

    /// Of a component, or 1 for any molecule.
    pub fn fraction(&self, name: &str) -> Option<f64> {
        self.0
            .iter()
            .find(|(known, _)| known == name)
            .map(|&(_, fraction)| fraction)
            .or((name == ANY).then_some(1.0))
    }
}

impl std::fmt::Display for Composition {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts: Vec<_> = self.0.iter().map(|(name, fraction)| format!("{name} = {fraction}")).collect();
        formatter.write_str(&parts.join(", "))
    }
}
