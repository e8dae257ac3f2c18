//! Reading arrays from a simulation: along the axis, by species, and in the half-plane.

use streamer_kernel::{Section, Simulation, Species};

use crate::discharge::Discharge;
use crate::handle;
use crate::pointers::{checked, output};
use crate::status::{Failure, Outcome, guard};

/// At each of the cells + 1 faces: its position, from 0 to the gap, m.
pub const STREAMER_ARRAY_FACES: i32 = 200;
/// At each face: the field along +x, V/m.
pub const STREAMER_ARRAY_FIELD: i32 = 201;
/// At each face of a line: the conduction current along +x, A/m^2.
pub const STREAMER_ARRAY_CONDUCTION_CURRENT: i32 = 202;
/// In each cell: the average density, 1/m^3.
pub const STREAMER_ARRAY_ELECTRONS: i32 = 203;
/// Likewise.
pub const STREAMER_ARRAY_POSITIVE_IONS: i32 = 204;
/// Likewise.
pub const STREAMER_ARRAY_NEGATIVE_IONS: i32 = 205;
/// In each cell: impact ionizations per electron, 1/s.
pub const STREAMER_ARRAY_IONIZATION_RATE: i32 = 206;
/// In each cell, if photoionization is on: the pairs that light makes, 1/(m^3 s).
pub const STREAMER_ARRAY_PHOTOIONIZATION: i32 = 207;
/// With a reaction list, as for the next four: the density in each cell, one species after the other,
/// 1/m^3. The ions of the arrays above are then sums, each ion times its charge.
pub const STREAMER_ARRAY_SPECIES: i32 = 208;
/// For each species: its density on the axis, integrated over the gap, 1/m^2.
pub const STREAMER_ARRAY_SPECIES_TOTALS: i32 = 209;
/// For each species, in (r, z): its particles in the whole domain.
pub const STREAMER_ARRAY_SPECIES_COUNTS: i32 = 210;
/// For each reaction: how often it has taken place, 1/m^2; in (r, z), in the whole domain.
pub const STREAMER_ARRAY_REACTION_EVENTS: i32 = 211;
/// In each cell: the energy deposited since the start, J/m^3.
pub const STREAMER_ARRAY_ENERGY_DENSITY: i32 = 212;

/// In each cell of the half-plane, at [row * columns + column]: the r of its centre, m. Rows go from
/// the plane upwards, and columns from the axis outwards. With a point they are curved.
pub const STREAMER_ARRAY_RZ_R: i32 = 300;
/// Likewise its z, m.
pub const STREAMER_ARRAY_RZ_Z: i32 = 301;
/// The volume of its ring, m^3. Within a rod it is 0, and so are the densities and the field.
pub const STREAMER_ARRAY_RZ_VOLUME: i32 = 302;
/// 1/m^3.
pub const STREAMER_ARRAY_RZ_ELECTRONS: i32 = 303;
/// 1/m^3.
pub const STREAMER_ARRAY_RZ_POSITIVE_IONS: i32 = 304;
/// 1/m^3.
pub const STREAMER_ARRAY_RZ_NEGATIVE_IONS: i32 = 305;
/// V.
pub const STREAMER_ARRAY_RZ_POTENTIAL: i32 = 306;
/// The field along r, V/m.
pub const STREAMER_ARRAY_RZ_FIELD_R: i32 = 307;
/// The field along z, V/m.
pub const STREAMER_ARRAY_RZ_FIELD_Z: i32 = 308;
/// Impact ionizations per electron, 1/s.
pub const STREAMER_ARRAY_RZ_IONIZATION_RATE: i32 = 309;
/// If photoionization is on: the pairs that light makes, 1/(m^3 s).
pub const STREAMER_ARRAY_RZ_PHOTOIONIZATION: i32 = 310;
/// With a reaction list: the half-plane of one species after the other, 1/m^3.
pub const STREAMER_ARRAY_RZ_SPECIES: i32 = 311;
/// With a reaction list: the energy deposited since the start, J/m^3.
pub const STREAMER_ARRAY_RZ_ENERGY_DENSITY: i32 = 312;

/// The numbers of an array, without a copy.
type Numbers<'s> = Box<dyn Iterator<Item = f64> + 's>;

fn of_slice(values: &[f64]) -> Numbers<'_> {
    Box::new(values.iter().copied())
}

fn no_light() -> Failure {
    Failure::invalid("photoionization is off")
}

/// The indices of the species of a reaction list.
fn listed(it: &Simulation) -> Outcome<std::ops::Range<usize>> {
    match (0..).take_while(|&index| !it.constituent(index).is_empty()).count() {
        0 => Err(Failure::invalid("only a simulation with a reaction list has that array")),
        count => Ok(0..count),
    }
}

fn numbers(discharge: &Discharge, which: i32) -> Outcome<Numbers<'_>> {
    let it = &discharge.kernel;
    Ok(match which {
        STREAMER_ARRAY_FACES => of_slice(it.faces()),
        STREAMER_ARRAY_FIELD => of_slice(it.field()),
        STREAMER_ARRAY_CONDUCTION_CURRENT => of_slice(discharge.line()?.conduction_current()),
        STREAMER_ARRAY_ELECTRONS => of_slice(it.density(Species::Electrons)),
        STREAMER_ARRAY_POSITIVE_IONS => of_slice(it.density(Species::PositiveIons)),
        STREAMER_ARRAY_NEGATIVE_IONS => of_slice(it.density(Species::NegativeIons)),
        STREAMER_ARRAY_IONIZATION_RATE => of_slice(it.ionization_rate()),
        STREAMER_ARRAY_PHOTOIONIZATION => of_slice(it.photoionization().ok_or_else(no_light)?),
        STREAMER_ARRAY_SPECIES => Box::new(listed(it)?.flat_map(|index| it.constituent(index)).copied()),
        STREAMER_ARRAY_SPECIES_TOTALS => Box::new(listed(it)?.map(|index| it.constituent_total(index))),
        STREAMER_ARRAY_SPECIES_COUNTS => {
            let section = discharge.section()?;
            Box::new(listed(it)?.map(move |index| section.constituent_count(index)))
        }
        STREAMER_ARRAY_REACTION_EVENTS => listed(it).map(|_| of_slice(it.reaction_events()))?,
        STREAMER_ARRAY_ENERGY_DENSITY => listed(it).map(|_| of_slice(it.energy_density()))?,
        _ => half_plane(discharge, which)?,
    })
}

fn half_plane(discharge: &Discharge, which: i32) -> Outcome<Numbers<'_>> {
    let species = || listed(&discharge.kernel);
    let density = |kind| Ok(in_gas(discharge.section()?, move |all, row| all.density(kind, row)));
    let field =
        |part: usize| Ok(by_rows(discharge.section()?, move |all, row| of_slice(all.field(row)[part])));
    let centres = |part: usize| {
        Ok(by_rows(discharge.section()?, move |all, row| {
            (0..all.columns()).map(move |column| all.centre(row, column)[part])
        }))
    };
    match which {
        STREAMER_ARRAY_RZ_R => centres(0),
        STREAMER_ARRAY_RZ_Z => centres(1),
        STREAMER_ARRAY_RZ_VOLUME => Ok(by_rows(discharge.section()?, |all, row| all.volumes(row))),
        STREAMER_ARRAY_RZ_ELECTRONS => density(Species::Electrons),
        STREAMER_ARRAY_RZ_POSITIVE_IONS => density(Species::PositiveIons),
        STREAMER_ARRAY_RZ_NEGATIVE_IONS => density(Species::NegativeIons),
        STREAMER_ARRAY_RZ_POTENTIAL => Ok(by_rows(discharge.section()?, |all, row| all.potential(row))),
        STREAMER_ARRAY_RZ_FIELD_R => field(0),
        STREAMER_ARRAY_RZ_FIELD_Z => field(1),
        STREAMER_ARRAY_RZ_IONIZATION_RATE => {
            Ok(in_gas(discharge.section()?, |all, row| all.ionization_rate(row)))
        }
        STREAMER_ARRAY_RZ_PHOTOIONIZATION => {
            let section = discharge.section()?;
            section.photoionization(0).ok_or_else(no_light)?;
            Ok(in_gas(section, |all, row| all.photoionization(row).unwrap_or_default()))
        }
        STREAMER_ARRAY_RZ_SPECIES => {
            let section = discharge.section()?;
            let of_one = move |index| in_gas(section, move |all, row| all.constituent(index, row));
            Ok(Box::new(species()?.flat_map(of_one)))
        }
        STREAMER_ARRAY_RZ_ENERGY_DENSITY => {
            let section = discharge.section()?;
            species().map(|_| in_gas(section, |all, row| all.energy_density(row)))
        }
        _ => Err(Failure::unknown("which", which, "ARRAY")),
    }
}

fn by_rows<'s, Row: Iterator<Item = f64> + 's>(
    section: Section<'s>,
    of_row: impl Fn(Section<'s>, usize) -> Row + 's,
) -> Numbers<'s> {
    Box::new((0..section.rows()).flat_map(move |row| of_row(section, row)))
}

/// Within a rod the kernel repeats the values of the gas. They become zeros.
fn in_gas<'s>(section: Section<'s>, of_row: impl Fn(Section<'s>, usize) -> &'s [f64] + 's) -> Numbers<'s> {
    by_rows(section, move |all, row| {
        let solid = all.solid(row);
        std::iter::repeat_n(0.0, solid).chain(of_row(all, row)[solid..].iter().copied())
    })
}

/// Gives the `length` of one of STREAMER_ARRAY_* on the present mesh.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_array_length(
    simulation: *const Discharge,
    which: i32,
    length: *mut usize,
) -> i32 {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        handle::open(simulation, |it| {
            checked(length, "length")?.write(numbers(it, which)?.count());
            Ok(())
        })
    })
}

/// Copies one of STREAMER_ARRAY_* to `values`, which has room for `capacity` numbers. In (r, z), all
/// but STREAMER_ARRAY_RZ_* are of the axis.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn streamer_array(
    simulation: *const Discharge,
    which: i32,
    values: *mut f64,
    capacity: usize,
) -> i32 {
    let read = |it: &mut Discharge| {
        let (length, numbers) = (numbers(it, which)?.count(), numbers(it, which)?);
        // SAFETY: the header's contract.
        let values = unsafe { output(values, capacity, length, "values") }?;
        values.iter_mut().zip(numbers).for_each(|(value, number)| *value = number);
        Ok(())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { handle::open(simulation, read) })
}
