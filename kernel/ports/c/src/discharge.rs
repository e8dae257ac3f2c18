//! What the handle of a simulation stands for: the kernel, and perhaps an arena that follows its need.

use streamer_kernel::{Config, Gas, Room, Section, Simulation};

use crate::handle::Handle;
use crate::memory::Allocation;
use crate::status::{Failure, Outcome};

/// A discharge in progress.
pub struct Discharge {
    pub(crate) kernel: Simulation<'static>,
    /// Its cross-section, m². It is 1 in (r, z).
    pub(crate) area: f64,
    /// `None` in the caller's buffer.
    pub(crate) heap: Option<Heap>,
}

impl Handle for Discharge {
    const KIND: usize = 0x5354_5253;
    const NAME: &str = "simulation";
}

/// The memory of a simulation that the library keeps.
pub(crate) struct Heap {
    pub problem: Problem,
    pub arena: Arena,
    /// Has the handle itself, the gas and the copies of the arrays.
    pub _block: Allocation,
}

/// What a kernel is built from, with the limits of its arena.
pub(crate) struct Problem {
    pub config: Config<'static>,
    pub gas: &'static dyn Gas,
}

pub(crate) struct Arena {
    pub room: Room,
    _memory: Allocation,
}

impl Problem {
    /// A kernel in the first arena from this `room` on that limits neither the initial state nor the one that is
    /// `saved`.
    ///
    /// # Safety
    /// The kernel is not used once the arena is dropped.
    pub unsafe fn fit(&self, mut room: Room, saved: Option<&[u8]>) -> Outcome<(Simulation<'static>, Arena)> {
        loop {
            let config = room.applied_to(self.config);
            let bytes = Simulation::required_bytes(&config)?;
            // SAFETY: the caller's promise; a kernel that is not returned goes with its memory.
            let (memory, mut block) = unsafe { Allocation::new(bytes) }?;
            let built = Simulation::in_buffer(&config, self.gas, block.take_bytes(bytes))
                .and_then(|mut kernel| saved.map_or(Ok(()), |saved| kernel.restore(saved)).map(|()| kernel));
            room = match built {
                Ok(kernel) => match room.grown_for(kernel.room(), &self.config.numerics) {
                    Some(grown) => grown,
                    None => return Ok((kernel, Arena { room, _memory: memory })),
                },
                Err(error) => room.grown_after(error, &self.config.numerics)?,
            };
        }
    }
}

impl Heap {
    /// Puts a new kernel with the `saved` state in place of `kernel`, which stays as it is after an error.
    fn replace(&mut self, kernel: &mut Simulation<'static>, room: Room, saved: &[u8]) -> Outcome {
        // SAFETY: a kernel and its arena are only ever replaced together.
        (*kernel, self.arena) = unsafe { self.problem.fit(room, Some(saved)) }?;
        Ok(())
    }
}

pub(crate) fn no_section() -> Failure {
    Failure::invalid("only a simulation with STREAMER_MODEL_AXISYMMETRIC has that quantity")
}

impl Discharge {
    /// Tries a step, and tells whether it was accepted.
    pub(crate) fn attempt(&mut self, until: f64) -> Outcome<bool> {
        // This finds something to do only if the system refused the memory after the last step.
        self.grow()?;
        let step = self.kernel.step(until)?;
        self.grow()?;
        Ok(step.accepted)
    }

    /// Moves to a larger arena, if the present one may limit the next step.
    fn grow(&mut self) -> Outcome {
        let (Some(heap), kernel) = (&mut self.heap, &mut self.kernel) else { return Ok(()) };
        let Some(room) = heap.arena.room.grown_for(kernel.room(), &heap.problem.config.numerics) else {
            return Ok(());
        };
        let bytes = kernel.state_bytes();
        // SAFETY: the state is used in this function only.
        let (_memory, mut block) = unsafe { Allocation::new(bytes) }?;
        let state = block.take_bytes(bytes);
        kernel.save(state)?;
        heap.replace(kernel, room, state)
    }

    pub(crate) fn restore(&mut self, saved: &[u8]) -> Outcome {
        let Some(heap) = &mut self.heap else { return Ok(self.kernel.restore(saved)?) };
        heap.replace(&mut self.kernel, Room::first(&heap.problem.config.numerics, true), saved)
    }

    /// For what only (r, z) has.
    pub(crate) fn section(&self) -> Outcome<Section<'_>> {
        self.kernel.section().ok_or_else(no_section)
    }

    /// For what is per cross-section of the discharge.
    pub(crate) fn line(&self) -> Outcome<&Simulation<'static>> {
        if self.kernel.section().is_some() {
            let message =
                "a discharge in (r, z) has no cross-section: read STREAMER_VALUE_CURRENT or _ENERGY";
            return Err(Failure::invalid(message));
        }
        Ok(&self.kernel)
    }
}
