//! fields/: the half-plane of each snapshot of an axisymmetric run, in VTK's XML formats.
//!
//! Each is an unstructured grid of quadrilaterals, with the points (r, z, 0) and values in its cells, as base64 of
//! 32-bit numbers. `fields.pvd` lists them with their times, and is what ParaView opens. It keeps the extent of the
//! first grid of a structured series, as release 0.1 wrote them, so those are converted when they are read.

use std::fmt::{Display, Write};
use std::fs;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use streamer_kernel::{Section, Species};

use super::table::Table;
use super::{files, species};
use crate::case::Case;
use crate::error::Failure;
use crate::record::products::temperature_rise;

pub const FOLDER: &str = "fields";
const SERIES: &str = "fields.pvd";
const COLUMNS: [&str; 10] = [
    "r_m",
    "z_m",
    "volume_m3",
    "electrons_m3",
    "positive_ions_m3",
    "negative_ions_m3",
    "potential_V",
    "field_r_V_m",
    "field_z_V_m",
    "field_magnitude_V_m",
];
const LIGHT: &str = "photoionization_m3_s";
const SOLID: &str = "electrode";
/// What XML does not allow in the name of a species.
const ENTITIES: [(&str, &str); 4] = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;")];

/// A row for each cell: from the axis outwards, and then from the plane to the driven electrode.
pub fn table(case: &Case, section: &Section) -> Table {
    let has_rod = section.solid(section.rows()) > 0;
    let names = case.chemistry.as_ref().map_or(&[][..], |chemistry| &chemistry.mechanism.species);
    let mut of_list: Vec<_> = names.iter().skip(1).map(|name| species::column(name)).collect();
    of_list.extend(
        [species::ENERGY, species::HEATING].map(String::from).into_iter().filter(|_| !names.is_empty()),
    );
    let optional = section.photoionization(0).map(|_| LIGHT).into_iter().chain(has_rod.then_some(SOLID));
    let mut table =
        Table::empty(COLUMNS.into_iter().chain(optional).chain(of_list.iter().map(String::as_str)));
    for row in 0..section.rows() {
        for (column, (volume, potential)) in section.volumes(row).zip(section.potential(row)).enumerate() {
            let [radial, axial] = section.field(row).map(|field| field[column]);
            let place = section.centre(row, column).into_iter().chain([volume]);
            let is_solid = column < section.solid(row);
            let in_gas = |values: &[f64]| if is_solid { 0.0 } else { values[column] };
            let densities = Species::ALL.map(|species| in_gas(section.density(species, row)));
            let more = section
                .photoionization(row)
                .map(in_gas)
                .into_iter()
                .chain(has_rod.then_some(is_solid.into()));
            let energy = (!names.is_empty()).then(|| in_gas(section.energy_density(row)));
            let more = more
                .chain((1..names.len()).map(|index| in_gas(section.constituent(index, row))))
                .chain(energy.into_iter().flat_map(|energy| [energy, temperature_rise(case, energy)]));
            table.push(
                place.chain(densities).chain([potential, radial, axial, radial.hypot(axial)]).chain(more),
            );
        }
    }
    table
}

/// The text of a snapshot's file.
pub fn grid(case: &Case, section: &Section, time: f64) -> String {
    let (rows, columns) = (section.rows(), section.columns());
    let corners = (0..=rows).flat_map(|row| (0..=columns).map(move |column| section.corner(row, column)));
    unstructured(
        &table(case, section),
        columns,
        &corners.flat_map(|[r, z]| [r, z, 0.0]).collect::<Vec<_>>(),
        time,
    )
}

/// Of a `table` with so many `columns` of cells, and the coordinates of their `corners`.
fn unstructured(table: &Table, columns: usize, corners: &[f64], time: f64) -> String {
    const QUADRILATERAL: u8 = 9;
    let (count, point_count, mut cells) = (table.rows(), corners.len() / 3, String::new());
    for (name, values) in table.columns() {
        cells += &floats(
            &format!(
                "Name=\"{}\"",
                ENTITIES.iter().fold(name.to_owned(), |name, (sign, entity)| name.replace(sign, entity))
            ),
            values.iter().copied(),
        );
    }
    let [radial, axial] = ["field_r_V_m", "field_z_V_m"].map(|name| table.column(name).unwrap_or_default());
    let vectors = radial.iter().zip(axial).flat_map(|(&radial, &axial)| [radial, axial, 0.0]);
    cells += &floats("NumberOfComponents=\"3\" Name=\"field_V_m\"", vectors);
    let points = floats("NumberOfComponents=\"3\"", corners.iter().copied());
    let integers = |name: &str, values: &mut dyn Iterator<Item = usize>| {
        array(
            &format!("type=\"Int32\" Name=\"{name}\" format=\"binary\""),
            values.flat_map(|value| (value as i32).to_le_bytes()),
        )
    };
    let around = |cell: usize| [0, 1, columns + 2, columns + 1].map(|corner| cell + cell / columns + corner);
    let connectivity = integers("connectivity", &mut (0..count).flat_map(around));
    let offsets = integers("offsets", &mut (1..=count).map(|cell| 4 * cell));
    let types =
        array("type=\"UInt8\" Name=\"types\" format=\"binary\"", std::iter::repeat_n(QUADRILATERAL, count));
    format!(
        r#"<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt32">
<UnstructuredGrid>
<FieldData>
<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time:e}</DataArray>
</FieldData>
<Piece NumberOfPoints="{point_count}" NumberOfCells="{count}">
<CellData Scalars="electrons_m3" Vectors="field_V_m">
{cells}</CellData>
<Points>
{points}</Points>
<Cells>
{connectivity}{offsets}{types}</Cells>
</Piece>
</UnstructuredGrid>
</VTKFile>
"#
    )
}

/// The same from the `text` of a structured grid.
fn from_structured(text: &str) -> Option<String> {
    let after = |mark: &str| Some(text.split_once(mark)?.1);
    let columns =
        after("WholeExtent=\"0 ")?.split_once(' ')?.0.parse().ok().filter(|&columns| columns > 0)?;
    let time = after("format=\"ascii\">")?.split_once('<')?.0.parse().ok()?;
    Some(unstructured(&parse(text).ok()?, columns, &decode(after("NumberOfComponents=\"3\">")?)?, time))
}

fn floats(attribute: &str, values: impl Iterator<Item = f64>) -> String {
    array(
        &format!("type=\"Float32\" format=\"binary\" {attribute}"),
        values.flat_map(|value| (value as f32).to_le_bytes()),
    )
}

/// Its bytes follow their count.
fn array(attributes: &str, bytes: impl Iterator<Item = u8>) -> String {
    let bytes: Vec<u8> = bytes.collect();
    let encoded = STANDARD.encode([&(bytes.len() as u32).to_le_bytes()[..], &bytes].concat());
    format!("<DataArray {attributes}>{encoded}</DataArray>\n")
}

/// The [`floats`] that `text` starts with.
fn decode(text: &str) -> Option<Vec<f64>> {
    let bytes = STANDARD.decode(text.split_once('<')?.0).ok()?;
    let (length, values) = bytes.split_first_chunk()?;
    let numbers = values.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).into());
    (u32::from_le_bytes(*length) as usize == values.len()).then(|| numbers.collect())
}

/// Reads the cells of a [`grid`] back.
pub fn parse(text: &str) -> Result<Table, String> {
    let column = |rest: &str| {
        let (name, rest) = rest.split_once("\">")?;
        let name = ENTITIES.iter().rfold(name.to_owned(), |name, (sign, entity)| name.replace(entity, sign));
        Some((name, decode(rest)?))
    };
    let columns: Option<Vec<_>> = text.split("format=\"binary\" Name=\"").skip(1).map(column).collect();
    let table = columns.and_then(|columns| Table::new(columns).ok());
    let is_whole = |table: &Table| COLUMNS.iter().all(|name| table.column(name).is_some());
    table.filter(is_whole).ok_or_else(|| "it is damaged, or not a file of fields".into())
}

pub fn name(snapshot: usize) -> String {
    format!("snapshot-{snapshot:04}.vtu")
}

fn structured_path(folder: &Path, snapshot: usize) -> PathBuf {
    folder.join(name(snapshot)).with_extension("vts")
}

/// Where the grids of a run go.
#[derive(Clone)]
pub enum Fields {
    Disk(PathBuf),
    Memory(Vec<String>),
}

impl Default for Fields {
    fn default() -> Self {
        Self::Memory(Vec::new())
    }
}

impl Fields {
    /// Adds the `grid` of the last of these `times`.
    pub fn append(&mut self, times: &[f64], grid: String) -> Result<(), Failure> {
        match self {
            Self::Memory(grids) => grids.push(grid),
            Self::Disk(folder) => {
                files::create_folder(folder)?;
                files::write(&folder.join(name(times.len() - 1)), grid)?;
                files::write(&folder.join(SERIES), series(times))?;
            }
        }
        Ok(())
    }

    pub fn text(&self, snapshot: usize) -> Result<String, Failure> {
        match self {
            Self::Memory(grids) => Ok(grids[snapshot].clone()),
            Self::Disk(folder) => {
                let (path, old) = (folder.join(name(snapshot)), structured_path(folder, snapshot));
                let unread = |path: &Path, cause: &dyn Display| {
                    Failure::Input(format!("cannot read {}: {cause}", path.display()))
                };
                let read = |path: &Path| fs::read_to_string(path).map_err(|cause| unread(path, &cause));
                if path.exists() || !old.exists() {
                    return read(&path);
                }
                from_structured(&read(&old)?).ok_or_else(|| unread(&old, &"it is damaged"))
            }
        }
    }

    /// Adds an unstructured grid beside each structured one of these `times`, so that the series can go on.
    pub fn upgrade(&mut self, times: &[f64]) -> Result<(), Failure> {
        let Self::Disk(folder) = self.clone() else { return Ok(()) };
        let is_old = |&snapshot: &usize| {
            structured_path(&folder, snapshot).exists() && !folder.join(name(snapshot)).exists()
        };
        (0..times.len())
            .filter(is_old)
            .try_for_each(|snapshot| self.append(&times[..=snapshot], self.text(snapshot)?))
    }
}

fn series(times: &[f64]) -> String {
    let mut text =
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n".to_owned();
    for (index, time) in times.iter().enumerate() {
        let _ = writeln!(text, "<DataSet timestep=\"{time:e}\" file=\"{}\"/>", name(index));
    }
    text + "</Collection>\n</VTKFile>\n"
}

/// Removes this program's files from a `folder` of fields, and the folder unless it has others.
pub fn clear(folder: &Path) -> Result<(), Failure> {
    let grids = (0..).map(|snapshot| folder.join(name(snapshot))).take_while(|path| path.exists());
    let old = (0..).map(|snapshot| structured_path(folder, snapshot)).take_while(|path| path.exists());
    let own: Vec<_> =
        grids.chain(old).chain(Some(folder.join(SERIES)).filter(|path| path.exists())).collect();
    own.iter()
        .rev()
        .try_for_each(|path| fs::remove_file(path).map_err(|cause| Failure::writing(path, &cause)))?;
    let _ = fs::remove_dir(folder);
    Ok(())
}
