//! profiles.csv: a row for each cell and snapshot, appended as the run goes.
//!
//! Snapshots can outgrow memory, so this file is their only copy. A checkpoint notes its length
//! and checksum, and a resumed run cuts it back to that length.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use streamer_kernel::{Simulation, Species};

use super::numbers;
use crate::error::Failure;

const HEADER: &str = "t_s,x_m,dx_m,level,electrons_m3,positive_ions_m3,negative_ions_m3,field_V_m\n";

/// The first bytes of a file, known by their number and their CRC-32.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Extent {
    pub length: u64,
    checksum: u32,
}

impl Extent {
    fn extend(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.checksum);
        hasher.update(bytes);
        self.checksum = hasher.finalize();
        self.length += bytes.len() as u64;
    }

    /// Of the first `length` bytes of the file at `path`, or of all if it is shorter.
    fn measure(path: &Path, length: u64) -> io::Result<Self> {
        let (mut extent, mut buffer) = (Self::default(), vec![0; 1 << 16]);
        let mut start = File::open(path)?.take(length);
        while let count @ 1.. = start.read(&mut buffer)? {
            extent.extend(&buffer[..count]);
        }
        Ok(extent)
    }
}

/// A row of the file, in SI.
pub struct Cell {
    pub x: f64,
    pub level: f64,
    /// Of electrons, positive ions and negative ions.
    pub densities: [f64; 3],
    pub field: f64,
}

pub struct ProfilesFile {
    path: PathBuf,
    file: File,
    written: Extent,
}

impl ProfilesFile {
    /// Opens the file to go on after `kept`, which must be there unchanged.
    pub fn open(path: &Path, kept: Extent) -> Result<Self, Failure> {
        if kept.length > 0 && Extent::measure(path, kept.length).ok() != Some(kept) {
            return Err(Failure::Input(format!(
                "cannot resume: {} is missing, damaged or was edited since the checkpoint; \
                 put it back, or start again with --overwrite",
                path.display()
            )));
        }
        let open = || {
            let mut options = File::options();
            let file = options.read(true).write(true).create(true).truncate(false).open(path)?;
            if file.metadata()?.len() > kept.length {
                file.set_len(kept.length)?;
            }
            Ok(file)
        };
        Ok(Self {
            path: path.into(),
            file: open().map_err(|cause| Failure::writing(path, &cause))?,
            written: kept,
        })
    }

    /// Appends the present state, and gives the new extent of the file.
    pub fn append(&mut self, simulation: &Simulation) -> Result<Extent, Failure> {
        let mut text = Vec::new();
        if self.written.length == 0 {
            text.extend_from_slice(HEADER.as_bytes());
        }
        let (faces, field) = (simulation.faces(), simulation.field());
        for (cell, &level) in simulation.levels().iter().enumerate() {
            let row = [
                simulation.time(),
                0.5 * (faces[cell] + faces[cell + 1]),
                faces[faces.len() - 1] / f64::from(1 << level),
                level.into(),
                simulation.density(Species::Electrons)[cell],
                simulation.density(Species::PositiveIons)[cell],
                simulation.density(Species::NegativeIons)[cell],
                0.5 * (field[cell] + field[cell + 1]),
            ];
            numbers::push_row(&mut text, &row);
        }
        let end = self.file.seek(SeekFrom::Start(self.written.length));
        if let Err(cause) = end.and_then(|_| self.file.write_all(&text)) {
            // Half a snapshot would mislead. If it cannot be removed now, resuming removes it.
            let _ = self.file.set_len(self.written.length);
            return Err(Failure::writing(&self.path, &cause));
        }
        self.written.extend(&text);
        Ok(self.written)
    }

    /// Waits until the disk has the file.
    pub fn sync(&self) -> Result<(), Failure> {
        self.file.sync_data().map_err(|cause| Failure::writing(&self.path, &cause))
    }

    /// Reads a snapshot back.
    pub fn read(&self, bytes: &Range<u64>) -> Result<Vec<Cell>, Failure> {
        let (mut file, mut text) = (&self.file, String::new());
        file.seek(SeekFrom::Start(bytes.start))
            .and_then(|_| file.take(bytes.end - bytes.start).read_to_string(&mut text))
            .map_err(|cause| Failure::Run(format!("cannot read {}: {cause}", self.path.display())))?;
        Ok(text.lines().filter_map(parse_row).collect())
    }
}

/// `None` for the header.
fn parse_row(line: &str) -> Option<Cell> {
    let mut row = [0.0; 8];
    for (number, text) in row.iter_mut().zip(line.split(',')) {
        *number = text.parse().ok()?;
    }
    let [_, x, _, level, densities @ .., field] = row;
    Some(Cell { x, level, densities, field })
}
