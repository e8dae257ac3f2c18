//! The disc method on its own, for cells of any widths.
//!
//! It is the direct sum or the sweeps of a simulation, with the decay of each term kept by cell and not by
//! level.

use super::direct::{Direct, Parallel};
use super::exponentials::{Exponentials, Losses, Sweeps, Terms};
use super::fast;
use crate::arena::Arena;
use crate::config::{FieldMethod, Geometry};
use crate::error::{Error, require};
use crate::simd::Backend;

/// The field on the axis of a stack of charged discs between two grounded planes, with all images.
///
/// ```
/// use streamer_kernel::{Backend, DiscField, FieldMethod};
///
/// let faces = [0.0, 4e-3, 6e-3, 1e-2];
/// let mut memory = vec![0; DiscField::required_bytes(3, FieldMethod::Fast)?];
/// let mut discs = DiscField::in_buffer(&faces, 5e-4, FieldMethod::Fast, Backend::detect(), &mut memory)?;
/// let mut field = [0.0; 4];
/// discs.evaluate(&[0.0, 1e-3, 0.0], &mut field)?;
/// assert!(field[1] < 0.0 && field[2] > 0.0);
/// # Ok::<(), streamer_kernel::Error>(())
/// ```
pub struct DiscField<'a> {
    backend: Backend,
    cells: usize,
    faces: &'a mut [f64],
    direct: Option<Direct<'a>>,
    terms: Exponentials,
    sweeps: Sweeps,
    losses: &'a mut [Terms],
    threads: Option<&'a dyn Parallel>,
}

impl<'a> DiscField<'a> {
    /// The bytes that a field of up to `cells` cells needs.
    ///
    /// # Errors
    /// If `cells` is zero or above 2²².
    pub fn required_bytes(cells: usize, method: FieldMethod) -> Result<usize, Error> {
        require((1..=1 << 22).contains(&cells), "cells", "from 1 to 4194304")?;
        Ok(Arena::measure(|arena| DiscField::new_in(arena, cells, 1.0, 1.0, method, Backend::Scalar)))
    }

    fn new_in(
        arena: &mut Arena<'a>,
        cells: usize,
        gap: f64,
        radius: f64,
        method: FieldMethod,
        backend: Backend,
    ) -> Self {
        Self {
            backend,
            cells,
            faces: arena.take(cells + 1),
            direct: (method == FieldMethod::Direct).then(|| Direct::new_in(arena, gap, radius, cells)),
            terms: Exponentials::default(),
            sweeps: Sweeps::default(),
            losses: arena.take(if method == FieldMethod::Fast { cells } else { 0 }),
            threads: None,
        }
    }

    /// Discs of `radius` m in the cells between `faces`, which run from one plane, at 0, to the other.
    ///
    /// # Errors
    /// If an argument is out of its range, or `buffer` is shorter than [`Self::required_bytes`].
    pub fn in_buffer(
        faces: &[f64],
        radius: f64,
        method: FieldMethod,
        backend: Backend,
        buffer: &'a mut [u8],
    ) -> Result<Self, Error> {
        let (cells, gap) = (faces.len().saturating_sub(1), faces.last().copied().unwrap_or_default());
        let mut arena = Arena::new(buffer, Self::required_bytes(cells, method)?)?;
        Geometry::PlaneToPlane { gap, streamer_radius: radius }.validate()?;
        require(backend.is_available(), "backend", "one that this processor has")?;
        let mut discs = Self::new_in(&mut arena, cells, gap, radius, method, backend);
        match &mut discs.direct {
            Some(direct) => direct.prepare(),
            None => (discs.terms, discs.sweeps) = fast::fit(gap, radius),
        }
        discs.faces[cells] = gap;
        discs.set_faces(faces)?;
        Ok(discs)
    }

    /// Changes the cells, keeping the gap.
    ///
    /// # Errors
    /// If `faces` do not increase from 0 to the gap, or are more than at construction.
    pub fn set_faces(&mut self, faces: &[f64]) -> Result<(), Error> {
        let gap = self.faces[self.cells];
        require(faces.len() <= self.faces.len(), "faces", "no more than at construction")?;
        let ordered =
            faces.first() == Some(&0.0) && faces.last() == Some(&gap) && faces.is_sorted_by(|a, b| a < b);
        require(ordered, "faces", "strictly increasing from 0 to the gap")?;
        self.cells = faces.len() - 1;
        self.faces[..faces.len()].copy_from_slice(faces);
        for (row, ends) in self.losses.iter_mut().zip(faces.windows(2)) {
            *row = self.terms.losses((ends[1] - ends[0]) / gap);
        }
        Ok(())
    }

    /// Spreads [`FieldMethod::Direct`] over threads.
    pub fn set_parallel(&mut self, threads: &'a dyn Parallel) {
        self.threads = Some(threads);
    }

    /// Writes the `field` at each face, V/m, of the `charge` density in each cell, C/m³.
    ///
    /// # Errors
    /// If a length does not match the cells, or a charge is not finite.
    pub fn evaluate(&mut self, charge: &[f64], field: &mut [f64]) -> Result<(), Error> {
        require(charge.len() == self.cells, "charge", "one value for each cell")?;
        require(field.len() == self.cells + 1, "field", "one value for each face")?;
        require(charge.iter().fold(true, |finite, value| finite & value.is_finite()), "charge", "finite")?;
        match &mut self.direct {
            Some(direct) => {
                direct.evaluate(self.backend, &self.faces[..=self.cells], charge, field, self.threads)
            }
            None => self.sweeps.apply(self.backend, Losses::ByCell(self.losses), charge, field),
        }
        Ok(())
    }
}
