//! The tables `[electrodes]` and `[circuit]`.

use streamer_kernel::{Barrier, Circuit, Electrodes, Walls};

use super::model::Model;
use super::reader::{Choice, Kind, Number, Reader};
use super::resolved::Setting;
use super::{Case, Chemistry};
use crate::units::Dimension::{Capacitance, Length, Resistance};

const WALLS: &str = "electrodes.walls";
const THICKNESS: &str = "electrodes.barrier_thickness";
const RESISTANCE: &str = "circuit.resistance";
pub const MOVE_IONS: &str = "set gas.positive_ion_mobility and gas.negative_ion_mobility, about \"2.5 cm^2/(V s)\" in air \
                             at 1 bar, and gas.recombination";

/// For a discharge of this `area`, m².
pub fn read(case: &mut Reader, area: f64, model: Model) -> Result<Electrodes, String> {
    let mut electrodes = Electrodes::default();
    (electrodes.walls, electrodes.barriers, electrodes.circuit) =
        (walls(case)?, barriers(case)?, circuit(case, area)?);
    let has_barriers = electrodes.barriers != [None; 2];
    if has_barriers && !case.has(WALLS) {
        case.warnings.push(format!("the walls are open, so the barriers give the gas whatever drifts from them; set {WALLS} = \"absorbing\""));
    }
    for (key, is_used) in [
        (WALLS, electrodes.walls != Walls::Open),
        (THICKNESS, has_barriers),
        (RESISTANCE, electrodes.circuit.is_some()),
    ] {
        if is_used {
            case.retire_explicit_coupling(key, model);
        }
    }
    Ok(electrodes)
}

/// Such a case is sound until a front reaches the cathode.
pub fn resting_ions_warning(case: &Case) -> Option<String> {
    let resting = case.chemistry.as_ref().map(Chemistry::resting_ions).unwrap_or_default();
    if case.electrodes.walls == Walls::Open {
        None
    } else if case.fastest_positive_ion() == 0.0 {
        Some(format!(
            "this gas's ions are at rest, so none reaches an absorbing wall: there is no secondary emission, \
             and no current into the cathode; {MOVE_IONS}"
        ))
    } else {
        (!resting.is_empty()).then(|| {
            format!(
                "the ions {} have no mobility, so they stay where they are made and never reach a wall; add them to \
                 chemistry.mobilities, or set gas.positive_ion_mobility and gas.negative_ion_mobility",
                resting.join(", ")
            )
        })
    }
}

fn walls(case: &mut Reader) -> Result<Walls, String> {
    const EMISSION: &str = "electrodes.secondary_emission";
    if case.optional(WALLS, Choice(&[("open", false), ("absorbing", true)]))? == Some(true) {
        return Ok(Walls::Absorbing { secondary_emission: case.or(EMISSION, Number, 0.0)? });
    }
    case.refuse(EMISSION, WALLS, "electrodes.walls = \"absorbing\"").map(|()| Walls::Open)
}

fn barriers(case: &mut Reader) -> Result<[Option<Barrier>; 2], String> {
    const PERMITTIVITY: &str = "electrodes.barrier_permittivity";
    let Some(thicknesses) = pair(case, THICKNESS, Length)? else {
        return case.refuse(PERMITTIVITY, THICKNESS, THICKNESS).map(|()| [None; 2]);
    };
    // A sweep over the thickness may start from none.
    let permittivities = match pair(case, PERMITTIVITY, Number)? {
        None if thicknesses != [0.0; 2] => return Err(case.missing(PERMITTIVITY, "4")),
        permittivities => permittivities.unwrap_or_default(),
    };
    Ok([0, 1].map(|side| {
        (thicknesses[side] != 0.0).then(|| Barrier::new(thicknesses[side], permittivities[side]))
    }))
}

/// One value for both electrodes, or one for each.
fn pair(case: &mut Reader, key: &str, kind: impl Kind<Value = f64>) -> Result<Option<[f64; 2]>, String> {
    let (values, setting) = match case.list(key, kind)?[..] {
        [] if !case.has(key) => return Ok(None),
        [both] => ([both; 2], kind.resolve(both)),
        [first, last] => ([first, last], Setting::List(vec![kind.resolve(first), kind.resolve(last)])),
        _ => {
            return Err(
                case.fault(key, "write one value for both electrodes, or a pair: at x = 0, then at x = gap")
            );
        }
    };
    case.resolved.push(key, setting);
    Ok(Some(values))
}

fn circuit(case: &mut Reader, area: f64) -> Result<Option<Circuit>, String> {
    const CAPACITANCE: &str = "circuit.capacitance";
    let Some(resistance) = case.optional(RESISTANCE, Resistance)? else {
        return case.refuse(CAPACITANCE, RESISTANCE, RESISTANCE).map(|()| None);
    };
    let mut circuit = Circuit::new(resistance, area);
    circuit.capacitance = case.optional(CAPACITANCE, Capacitance)?;
    Ok(Some(circuit))
}
