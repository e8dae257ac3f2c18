//! The tables that describe the discharge: `[geometry]`, `[gas]` and `[initial]`.

use streamer_kernel::{Gas, GasProperties, Geometry, Photoionization, Rod, Seed, SeedCharge};

use super::reader::{Choice, Count, Flag, IonMobility, Kind, Number, Reader};
use crate::gas::{self, Direction, LoadedGas};
use crate::units::{self, Dimension::*};

/// A Gaussian has fallen to 1e-7 this many widths from its centre.
const SEED_REACH: f64 = 4.0;

#[derive(Clone, Copy, PartialEq)]
enum Electrodes {
    PointToPlane,
    PlaneToPlane,
    Planar,
    RodToPlane,
}

const ELECTRODES: Choice<Electrodes> = Choice(&[
    ("point-to-plane", Electrodes::PointToPlane),
    ("plane-to-plane", Electrodes::PlaneToPlane),
    ("planar", Electrodes::Planar),
    ("rod-to-plane", Electrodes::RodToPlane),
]);

pub const MODEL: &str = "geometry.model";
/// Each is the other's default.
pub const COMPOSITIONS: [&str; 2] = ["gas.composition", "chemistry.composition"];
const RADIUS: &str = "geometry.streamer_radius";

/// Also gives the cross-section of the discharge, m².
pub fn geometry(case: &mut Reader) -> Result<(Geometry, f64), String> {
    let kind = case.required("geometry.kind", ELECTRODES, "point-to-plane")?;
    let gap = case.required("geometry.gap", Length, "1 cm")?;
    let model = Choice(&[("discs", false), ("axisymmetric", true)]);
    // The default is left out of the resolved case, so that stored cases and checkpoints match it.
    if case.peek(MODEL, model)? == Some(true) {
        case.optional(MODEL, model)?;
        return Ok((axisymmetric(case, kind, gap)?, 1.0));
    }
    case.refuse("geometry.outer_radius", MODEL, "geometry.model = \"axisymmetric\"")?;
    let radius = |case: &mut Reader| case.required(RADIUS, Length, "0.5 mm");
    let geometry = match kind {
        Electrodes::PointToPlane => Geometry::PointToPlane {
            gap,
            tip_radius: case.required("geometry.tip_radius", Length, "0.3 mm")?,
            streamer_radius: radius(case)?,
        },
        Electrodes::PlaneToPlane => Geometry::PlaneToPlane { gap, streamer_radius: radius(case)? },
        Electrodes::Planar => Geometry::Planar { gap },
        Electrodes::RodToPlane => {
            Geometry::RodToPlane { gap, rod: rod(case)?, streamer_radius: radius(case)? }
        }
    };
    let area = match geometry.streamer_radius() {
        Some(radius) => std::f64::consts::PI * radius * radius,
        None => planar_area(case)?,
    };
    case.refuse_unread("geometry.kind")?;
    Ok((geometry, area))
}

fn axisymmetric(case: &mut Reader, kind: Electrodes, gap: f64) -> Result<Geometry, String> {
    let geometry = match kind {
        Electrodes::PointToPlane => {
            let tip_radius = case.required("geometry.tip_radius", Length, "0.3 mm")?;
            match case.optional("geometry.outer_radius", Length)? {
                Some(outer_radius) => Geometry::EnclosedTip { gap, tip_radius, outer_radius },
                None => Geometry::AxisymmetricTip { gap, tip_radius },
            }
        }
        Electrodes::PlaneToPlane => {
            Geometry::AxisymmetricPlates { gap, outer_radius: case.or("geometry.outer_radius", Length, gap)? }
        }
        Electrodes::RodToPlane => {
            let rod = rod(case)?;
            let outer_radius =
                case.or("geometry.outer_radius", Length, units::round_to_digits(gap + rod.length, 15))?;
            Geometry::AxisymmetricRod { gap, rod, outer_radius }
        }
        Electrodes::Planar => {
            return Err(
                case.fault(MODEL, "infinite sheets have no axis; set geometry.kind = \"plane-to-plane\"")
            );
        }
    };
    // One file can then serve both models.
    case.retire(RADIUS, MODEL);
    if case.peek(RADIUS, Length)?.is_some() {
        case.warnings
            .push(case.fault(RADIUS, "it has no effect: in the axisymmetric model the radius is a result"));
    }
    case.refuse_unread("geometry.kind").map(|()| geometry)
}

fn rod(case: &mut Reader) -> Result<Rod, String> {
    const TIP: &str = "geometry.tip_radius";
    const CONE: &str = "geometry.cone_length";
    let round = Rod::new(
        case.required("geometry.rod_length", Length, "4 mm")?,
        case.required("geometry.rod_radius", Length, "0.5 mm")?,
    );
    // That of a hyperboloid is not the rod's.
    case.retire(TIP, "geometry.kind");
    match case.optional(TIP, Length)? {
        Some(tip) if tip < round.radius => Ok(round.pointed(tip, case.required(CONE, Length, "2 mm")?)),
        Some(tip) if tip > round.radius => Err(case.fault(TIP, "must be at most geometry.rod_radius")),
        _ => case.refuse(CONE, TIP, "a geometry.tip_radius below geometry.rod_radius").map(|()| round),
    }
}

fn planar_area(case: &mut Reader) -> Result<f64, String> {
    const KEY: &str = "geometry.area";
    let area = case.optional(KEY, Area)?.unwrap_or(1.0);
    if (1e-18..=1e18).contains(&area) {
        Ok(area)
    } else {
        Err(case.fault(KEY, "must be between 1e-18 and 1e18 m^2"))
    }
}

pub fn gas(case: &mut Reader, has_chemistry: bool) -> Result<LoadedGas, String> {
    const MODEL: &str = "gas.model";
    let (model, text) = case.built_in_or_file(MODEL, gas::BUILT_IN[0], gas::is_built_in)?;
    let pressure = case.or("gas.pressure", Pressure, 101_325.0)?;
    let temperature = case.or("gas.temperature", Temperature, 300.0)?;
    let mut settings = gas::Settings::new(model, pressure, temperature);
    (settings.text, settings.transport_only) = (text, has_chemistry);
    if settings.has_cross_sections() {
        let of_list = case.peek_map(COMPOSITIONS[1], Number, &[])?;
        settings.composition = case.peek_map(COMPOSITIONS[0], Number, &of_list)?;
    } else if !has_chemistry {
        case.refuse_all(COMPOSITIONS[0], MODEL, "a file of cross sections as gas.model, or a reaction list")?;
    }
    settings.table_density = case.optional("gas.table_density", Density)?;
    settings.series = table_choice(case, &settings.model, "gas.series", Count)?;
    settings.diffusion = table_choice(case, &settings.model, "gas.diffusion", Choice(&Direction::NAMES))?;
    let density = GasProperties::new(pressure, temperature).density();
    let mut mobility =
        |key| Ok::<_, String>(case.optional(key, IonMobility)?.map(|value| IonMobility::at(value, density)));
    settings.positive_ion_mobility = mobility("gas.positive_ion_mobility")?;
    settings.negative_ion_mobility = mobility("gas.negative_ion_mobility")?;
    settings.recombination = case.optional("gas.recombination", RateCoefficient)?;
    settings.detachment = case.optional("gas.detachment", Rate)?;
    settings.oxygen_fraction = case.optional("gas.oxygen_fraction", Number)?;
    let gas = gas::load(&settings).map_err(|cause| match cause.split_once(' ') {
        Some((key, requirement)) if case.has(key) => case.fault(key, requirement),
        _ => case.fault(MODEL, cause),
    })?;
    if let Some(swarm) = gas.swarm() {
        case.map(COMPOSITIONS[0], Number, swarm.composition().fractions())?;
    }
    case.warnings.extend_from_slice(gas.warnings());
    Ok(gas)
}

/// A key that chooses within a table. `--set` retires it by naming a built-in gas.
fn table_choice<K: Kind>(
    case: &mut Reader,
    model: &str,
    key: &str,
    kind: K,
) -> Result<Option<K::Value>, String> {
    if gas::is_built_in(model) && case.is_outdated_by(key, "gas.model") {
        return case.peek(key, kind).map(|_| None);
    }
    case.optional(key, kind)
}

pub fn photoionization(case: &mut Reader, gas: &LoadedGas) -> Result<Option<Photoionization>, String> {
    const SWITCH: &str = "gas.photoionization";
    if !case.or(SWITCH, Flag, false)? {
        return case.refuse_unread(SWITCH).map(|()| None);
    }
    if gas.properties().oxygen_fraction.is_none_or(|part| part <= 0.0) {
        return Err(case.fault(
            SWITCH,
            "this gas has no oxygen fraction, and the model is that of N2-O2 mixtures; \
             set gas.oxygen_fraction (0.2 for air), or turn photoionization off",
        ));
    }
    let mut light = Photoionization::default();
    light.efficiency = case.or("gas.photoionization_efficiency", Number, light.efficiency)?;
    light.quenching_pressure = case.or("gas.quenching_pressure", Pressure, light.quenching_pressure)?;
    Ok(Some(light))
}

/// The uniform densities of electrons, positive ions and negative ions.
pub fn background(case: &mut Reader) -> Result<[f64; 3], String> {
    Ok([
        case.or("initial.electrons", Density, 0.0)?,
        case.or("initial.positive_ions", Density, 0.0)?,
        case.or("initial.negative_ions", Density, 0.0)?,
    ])
}

pub fn seed(case: &mut Reader, index: usize) -> Result<Seed, String> {
    const CHARGES: Choice<SeedCharge> = Choice(&[
        ("neutral", SeedCharge::Neutral),
        ("positive", SeedCharge::Positive),
        ("negative", SeedCharge::Negative),
    ]);
    let mut read = |name, dimension, example| case.required(&seed_key(index, name), dimension, example);
    let mut seed = Seed::new(
        read("peak", Density, "1e14 cm^-3")?,
        read("center", Length, "5 mm")?,
        read("width", Length, "0.2 mm")?,
    );
    seed.charge = case.optional(&seed_key(index, "charge"), CHARGES)?.unwrap_or_default();
    seed.length = case.optional(&seed_key(index, "length"), Length)?.unwrap_or_default();
    Ok(seed)
}

/// A seed that misses the gap is nearly always a forgotten unit.
pub fn check_seed_place(case: &mut Reader, index: usize, seed: Seed, gap: f64) -> Result<(), String> {
    let reach = SEED_REACH * seed.width + 0.5 * seed.length;
    let key = seed_key(index, "center");
    if (-reach..=gap + reach).contains(&seed.center) {
        let was_at_electrode = |old: f64| old != gap && (seed.center - old).abs() <= reach.min(0.1 * old);
        if case.is_outdated_by(&key, "geometry.gap")
            && case.replaced("geometry.gap", Length).is_some_and(was_at_electrode)
        {
            let cause = format!(
                "the seed lay at the electrode, and stays where it was while geometry.gap changes; set it too, or in a \
                 sweep add --with {key}=…"
            );
            case.warnings.push(case.fault(&key, cause));
        }
        return Ok(());
    }
    let fault = case.fault(
        &key,
        format!(
            "the seed at {} lies outside the gap; put it between 0 and {}",
            units::format(seed.center, Length),
            units::format(gap, Length)
        ),
    );
    if !case.is_outdated_by(&key, "geometry.gap") {
        return Err(fault);
    }
    case.warnings.push(fault);
    Ok(())
}

pub fn seed_key(index: usize, name: &str) -> String {
    format!("{}.{index}.{name}", super::keys::SEEDS)
}
