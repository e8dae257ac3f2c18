//! A case with its kernel, in an arena that follows the need.
//!
//! The kernel allocates nothing, and says before each step how large an arena may be needed. When that is more
//! than it has, its state moves to a new one. So the results are those of an arena as large as the case allows.

use std::sync::Arc;

use self_cell::MutBorrow;
use streamer_kernel::{Config, Error, Numerics, Shortfall, Simulation as Kernel, Step};

use crate::case::Case;
use crate::threads::Threads;

/// The leaves of the first arena.
const FIRST_LEAVES: usize = 512;

self_cell::self_cell!(
    struct Owned {
        owner: (Arc<Case>, MutBorrow<Vec<u8>>),
        #[covariant]
        dependent: Kernel,
    }
);

/// The settings that size an arena.
#[derive(Clone, Copy, PartialEq)]
struct Size {
    leaves: usize,
    radial_cells: Option<usize>,
}

impl Size {
    fn of(self, case: &Case) -> Config<'_> {
        let mut config = case.config();
        (config.numerics.max_leaves, config.numerics.max_radial_cells) = (self.leaves, self.radial_cells);
        config
    }

    fn within(self, numerics: &Numerics) -> Self {
        let radial_cells = numerics
            .max_radial_cells
            .map(|most| self.radial_cells.unwrap_or(0).clamp(numerics.radial_cells, most));
        Self { leaves: self.leaves.min(numerics.max_leaves), radial_cells }
    }
}

pub struct Engine {
    owned: Owned,
    size: Size,
}

impl Engine {
    /// At t = 0.
    pub fn start(case: Case) -> Result<Self, Error> {
        let first = Size {
            leaves: FIRST_LEAVES,
            radial_cells: Some(case.numerics.radial_cells * 3 / 2).map(|cells| cells.next_multiple_of(16)),
        };
        Self::fitting(&Arc::new(case), first, None)
    }

    /// Of a `case`, with a `saved` state of it.
    pub fn resume(case: Case, saved: &[u8]) -> Result<Self, Error> {
        // Only the state knows its cells across the axis.
        let radial_cells = case.numerics.max_radial_cells;
        Self::fitting(&Arc::new(case), Size { leaves: FIRST_LEAVES, radial_cells }, Some(saved))
    }

    /// In the first arena from this `size` on that does not limit the initial state, nor the one that is
    /// `saved`.
    fn fitting(case: &Arc<Case>, mut size: Size, saved: Option<&[u8]>) -> Result<Self, Error> {
        loop {
            size = size.within(&case.numerics);
            let needed = Kernel::required_bytes(&size.of(case))?;
            // The system hands out zeroed pages only as they are used, and implicit steps use few of theirs. The kernel
            // refuses an arena that could not be had.
            let arena = bytemuck::try_zeroed_vec(needed).unwrap_or_default();
            let built = Owned::try_new((case.clone(), MutBorrow::new(arena)), |(case, arena)| {
                let mut kernel = Kernel::in_buffer(&size.of(case), &case.gas, arena.borrow_mut())?;
                kernel.set_parallel(&Threads);
                saved.map_or(Ok(()), |saved| kernel.restore(saved)).map(|()| kernel)
            });
            size = match built.map(|owned| Self { owned, size }) {
                Ok(engine) => match engine.larger() {
                    Some(larger) => larger,
                    None => return Ok(engine),
                },
                Err(Error::TooManyLeaves { needed, .. }) if size.leaves < case.numerics.max_leaves => {
                    Size { leaves: 4 * needed, ..size }
                }
                Err(error) => return Err(error),
            };
        }
    }

    /// The size to move to, if the arena may limit the next step and the case allows more.
    fn larger(&self) -> Option<Size> {
        let (room, size) = (self.kernel().room(), self.size);
        let leaves = if room.leaves > size.leaves { room.leaves * 3 / 2 } else { size.leaves };
        let larger = Size { leaves, radial_cells: size.radial_cells.max(room.radial_cells) };
        Some(larger.within(&self.case().numerics)).filter(|&larger| larger != size)
    }

    pub fn case(&self) -> &Case {
        &self.owned.borrow_owner().0
    }

    pub fn kernel(&self) -> &Kernel<'_> {
        self.owned.borrow_dependent()
    }

    /// The kernel's state, in its own format.
    pub fn save(&self) -> Result<Vec<u8>, Error> {
        let mut state = vec![0; self.kernel().state_bytes()];
        self.kernel().save(&mut state).map(|()| state)
    }

    pub fn step(&mut self, until: f64) -> Result<Step, Error> {
        let step = self.owned.with_dependent_mut(|_, kernel| kernel.step(until))?;
        if let Some(size) = self.larger() {
            *self = Self::fitting(&self.owned.borrow_owner().0, size, Some(&self.save()?))?;
        }
        Ok(step)
    }

    pub fn shortfalls(&mut self) -> impl Iterator<Item = Shortfall> + use<> {
        self.owned.with_dependent_mut(|_, kernel| kernel.shortfalls().collect::<Vec<_>>()).into_iter()
    }
}
