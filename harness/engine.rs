//! A case with its kernel, in an arena that follows the need by the rules of [`Room`].

use std::sync::Arc;

use self_cell::MutBorrow;
use streamer_kernel::{Error, Room, Shortfall, Simulation as Kernel, Step};

use crate::case::Case;
use crate::threads::Threads;

self_cell::self_cell!(
    struct Owned {
        owner: (Arc<Case>, MutBorrow<Vec<u8>>),
        #[covariant]
        dependent: Kernel,
    }
);

pub struct Engine {
    owned: Owned,
    size: Room,
}

/// The first arena of three species on a line. Those leaves are cheap, and each new arena tabulates the gas again.
const FIRST_LEAVES: usize = 2048;

impl Engine {
    /// At t = 0.
    pub fn start(case: Case) -> Result<Self, Error> {
        let mut first = Room::first(&case.numerics, false);
        if !case.model.has_radial_grid && case.chemistry.is_none() {
            first.leaves = FIRST_LEAVES.min(case.numerics.max_leaves);
        }
        Self::fitting(&Arc::new(case), first, None)
    }

    /// Of a `case`, with a `saved` state of it.
    pub fn resume(case: Case, saved: &[u8]) -> Result<Self, Error> {
        let first = Room::first(&case.numerics, true);
        Self::fitting(&Arc::new(case), first, Some(saved))
    }

    /// In the first arena from this `size` on that does not limit the initial state, nor the one that is
    /// `saved`.
    fn fitting(case: &Arc<Case>, mut size: Room, saved: Option<&[u8]>) -> Result<Self, Error> {
        loop {
            let needed = Kernel::required_bytes(&size.applied_to(case.config()))?;
            // The system hands out zeroed pages only as they are used, and implicit steps use few of theirs. The kernel
            // refuses an arena that could not be had.
            let arena = bytemuck::try_zeroed_vec(needed).unwrap_or_default();
            let built = Owned::try_new((case.clone(), MutBorrow::new(arena)), |(case, arena)| {
                let mut kernel =
                    Kernel::in_buffer(&size.applied_to(case.config()), &case.gas, arena.borrow_mut())?;
                kernel.set_parallel(&Threads);
                saved.map_or(Ok(()), |saved| kernel.restore(saved)).map(|()| kernel)
            });
            size = match built.map(|owned| Self { owned, size }) {
                Ok(engine) => match engine.larger() {
                    Some(larger) => larger,
                    None => return Ok(engine),
                },
                Err(error) => size.grown_after(error, &case.numerics)?,
            };
        }
    }

    /// The size to move to, if the arena may limit the next step and the case allows more.
    fn larger(&self) -> Option<Room> {
        self.size.grown_for(self.kernel().room(), &self.case().numerics)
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
