//! What the title of a column says it holds, and in which unit.

use crate::text::excerpt;
use crate::text::titles::split_unit;
use crate::units::{Powers, Unit};

/// A quantity that a table can supply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Field,
    Mobility,
    DriftVelocity,
    Diffusion,
    LongitudinalDiffusion,
    TransverseDiffusion,
    /// D/μ.
    CharacteristicEnergy,
    /// α.
    Ionization,
    /// α|v|.
    IonizationRate,
    /// η.
    Attachment,
    /// η|v|.
    AttachmentRate,
    /// α − η.
    EffectiveIonization,
}

use Quantity::*;

/// Words that may stand in any title.
const FILLERS: &str = "electron electrons e coefficient coefficients coef coeff constant \
    x times over gas number total flux first in townsend freq frequency rate";
/// Words that mark a quantity as scaled by the gas density.
const REDUCERS: &str = "n reduced normalized normalised density en mun nmu dn nd ndl dln ndt dtn alphan etan";

/// For each quantity, the words of which its title needs one, and others that it may have.
/// Any further word makes it another quantity: `Bulk mobility`, `N2 ionization`.
const NAMES: [(Quantity, &str, &str); 10] = [
    (EffectiveIonization, "effective eff net", "ionization ionisation ioniz alpha eta"),
    (Mobility, "mobility mu mue mun nmu", ""),
    (DriftVelocity, "drift velocity w vd vdr", "speed v"),
    (Diffusion, "diffusion dif diff d de dn nd", ""),
    (LongitudinalDiffusion, "longitudinal longitud l dl ndl dln", "diffusion dif diff d dn nd"),
    (CharacteristicEnergy, "characteristic", "energy d dt mu"),
    (TransverseDiffusion, "transverse transversal dt ndt dtn", "diffusion dif diff d dn nd"),
    (Attachment, "attachment attach eta etan", ""),
    (Ionization, "ionization ionisation ioniz alpha alphan townsend", ""),
    (Field, "field efield e en", "electric strength"),
];

/// The titles under which `streamer gas` prints SI values need no unit.
const OWN_TITLES: [(&str, &str); 7] = [
    ("mobility_N", "1/m/V/s"),
    ("diffusion_N", "1/m/s"),
    ("longitudinal_diffusion_N", "1/m/s"),
    ("alpha_N", "m2"),
    ("eta_N", "m2"),
    ("ionization_N", "m3/s"),
    ("attachment_N", "m3/s"),
];

/// LoKI-B runs its words together.
const LOKI_NAMES: [(&str, &str); 7] = [
    ("RedField", "reduced field"),
    ("RedMob", "reduced mobility"),
    ("DriftVelocity", "drift velocity"),
    ("RedDiff", "reduced diffusion"),
    ("RedDif", "reduced diffusion"),
    ("RedTow", "reduced ionization"),
    ("RedAtt", "reduced attachment"),
];

/// The words of a title, in lower case and with Greek letters spelt out.
pub fn words(name: &str) -> Vec<String> {
    let name = LOKI_NAMES.iter().find(|(joined, _)| *joined == name).map_or(name, |(_, spaced)| spaced);
    let spelt = [("µ", " mu "), ("μ", " mu "), ("α", " alpha "), ("η", " eta ")]
        .iter()
        .fold(name.to_lowercase(), |name, (letter, spelling)| name.replace(letter, spelling));
    let words = spelt.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_owned).collect()
}

fn lists(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

impl Quantity {
    /// The quantity of a title without its unit. A rate counts as its Townsend coefficient.
    pub fn named(name: &str) -> Option<Self> {
        let words = words(name);
        let fits = |needed, allowed| {
            let known =
                |word: &String| [needed, allowed, FILLERS, REDUCERS].iter().any(|list| lists(list, word));
            words.iter().any(|word| lists(needed, word)) && words.iter().all(known)
        };
        NAMES.iter().find(|(_, needed, allowed)| fits(*needed, *allowed)).map(|entry| entry.0)
    }

    /// The power of the gas density N to which the quantity is proportional at a fixed E/N.
    pub fn density_power(self) -> i32 {
        match self {
            Mobility | Diffusion | LongitudinalDiffusion | TransverseDiffusion => -1,
            DriftVelocity | CharacteristicEnergy => 0,
            _ => 1,
        }
    }

    /// The SI unit of the quantity itself, and that of its reduced form.
    fn units(self) -> [&'static str; 2] {
        match self {
            Field => ["V/m", "Td"],
            Mobility => ["m2/V/s", "1/m/V/s"],
            DriftVelocity => ["m/s", "m/s"],
            Diffusion | LongitudinalDiffusion | TransverseDiffusion => ["m2/s", "1/m/s"],
            CharacteristicEnergy => ["V", "V"],
            Ionization | Attachment | EffectiveIonization => ["1/m", "m2"],
            IonizationRate | AttachmentRate => ["1/s", "m3/s"],
        }
    }

    fn measured_in(self, powers: Powers) -> Option<(Self, bool)> {
        let forms: &[Self] = match self {
            Ionization => &[Ionization, IonizationRate],
            Attachment => &[Attachment, AttachmentRate],
            _ => &[self],
        };
        forms.iter().find_map(|&form| {
            let fits = |unit: &&str| Unit::parse(unit).is_some_and(|unit| unit.powers == powers);
            Some((form, form.units().iter().position(fits)? == 1))
        })
    }
}

/// Whether a title names the electrons' mean energy or temperature.
pub fn is_energy(title: &str) -> bool {
    let (name, unit) = split_unit(title);
    let is_known = |word: &String| lists("mean average electron energy meane eletemp temperature te", word);
    unit == Some("eV") && words(name).iter().all(is_known)
}

/// A recognised title.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Meaning {
    pub quantity: Quantity,
    pub unit: Unit,
    /// Whether the values are scaled by the gas density, as E/N or μN are.
    pub reduced: bool,
}

impl Meaning {
    /// `None` for a quantity that we do not use; an error if the unit is missing or wrong.
    pub fn of(title: &str) -> Option<Result<Self, String>> {
        let own = OWN_TITLES.iter().find(|(own, _)| *own == title);
        let (name, unit) = own.map_or_else(|| split_unit(title), |(name, unit)| (name, Some(unit)));
        let meaning = match unit {
            Some(unit) => Self::with_unit(name, unit),
            None => Self::with_suffix(name),
        };
        meaning.map(Ok).or_else(|| {
            let [plain, reduced] = Quantity::named(name)?.units();
            Some(Err(format!(
                "\"{}\" has no unit that fits it; end the title with one such as ({plain}), \
                 or ({reduced}) if it is scaled by the gas density",
                excerpt(title)
            )))
        })
    }

    fn with_unit(name: &str, unit: &str) -> Option<Self> {
        let named = Quantity::named(name)?;
        // Swarm data run symbols together: `1/ms` is per metre and second.
        let spaced = unit.replace("eV", "V").replace('V', " V ").replace('s', " s");
        // Capitals may have been lost or added, which leaves only mV and MV in doubt.
        let recased = unit.to_lowercase().replace("td", "Td").replace("mv", "?").replace('v', "V");
        [unit, &spaced, &recased].into_iter().filter_map(Unit::parse).find_map(|unit| {
            let (quantity, reduced) = named.measured_in(unit.powers)?;
            let called_reduced = words(name).iter().any(|word| lists(REDUCERS, word));
            (reduced || !called_reduced).then_some(Self { quantity, unit, reduced })
        })
    }

    /// A unit without brackets: `E_N_Td`, `field_V_m`, `alpha_per_cm`, `E in kV/cm`.
    fn with_suffix(title: &str) -> Option<Self> {
        title.match_indices(['_', ' ', '/']).take(12).find_map(|(index, _)| {
            let unit = title[index + 1..].replace("_per_", "/").replace("per_", "1/");
            Self::with_unit(&title[..index], &unit.replace('_', "/"))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn titles_give_quantity_scale_and_reduction() {
        for (title, quantity, scale, reduced) in [
            ("E/N (Td)", Field, 1e-21, true),
            ("E_N_Td", Field, 1e-21, true),
            ("E/N (TD)", Field, 1e-21, true),
            ("MU (CM2/VS)", Mobility, 1e-4, false),
            ("Electric field / N (Td)", Field, 1e-21, true),
            ("E in kV/cm", Field, 1e5, false),
            ("field_V_m", Field, 1.0, false),
            ("mobility_N", Mobility, 1.0, true),
            ("µe [cm²/Vs]", Mobility, 1e-4, false),
            ("Mobility x gas density (&mu;N) ((m.V.s)-1)", Mobility, 1.0, true),
            ("Diffusion x gas density (1E20/ms)", Diffusion, 1e20, true),
            ("Characteristic energy (D/mu) (eV)", CharacteristicEnergy, 1.0, false),
            ("Reduced Townsend coefficient (m2)", Ionization, 1.0, true),
            ("RedMob((msV)^-1)", Mobility, 1.0, true),
            ("RedDif(1/(ms))", Diffusion, 1.0, true),
            ("DriftVelocity(ms^-1)", DriftVelocity, 1.0, false),
            ("Transverse diffusion (cm2/s)", TransverseDiffusion, 1e-4, false),
            ("alpha_per_cm", Ionization, 100.0, false),
            ("Townsend attach. coef. eta/N (10^-18 cm2)", Attachment, 1e-22, true),
            ("Total attachment freq. /N (m3/s)", AttachmentRate, 1.0, true),
        ] {
            let meaning = Meaning::of(title).expect(title).unwrap();
            let read = (meaning.quantity, meaning.unit.to_si(1.0), meaning.reduced);
            assert_eq!(read, (quantity, scale, reduced), "{title}");
        }
    }

    #[test]
    fn titles_that_nearly_match_are_not_taken() {
        for title in [
            "Bulk mobility *N (1/m/V/s)",
            "Energy mobility *N (1/m/V/s)",
            "Energy diffusion coef. *N (1/m/s)",
            "Bulk L diffusion coef. *N (1/m/s)",
            "Total collision freq. /N (m3/s)",
            "Rate coefficient (m3/s)",
            "N2 ionization (m3/s)",
            "Mean energy (eV)",
            "RedMobE(eV(msV)^-1)",
            "Bulk T diffusion coef. *N (1/m/s)",
        ] {
            assert_eq!(Meaning::of(title), None, "{title}");
        }
    }

    #[test]
    fn a_missing_or_wrong_unit_is_an_error() {
        for title in ["E/N", "mobility", "mobility (m2/s)", "alpha/N (1/m)"] {
            assert!(Meaning::of(title).unwrap().is_err(), "{title}");
        }
    }
}
