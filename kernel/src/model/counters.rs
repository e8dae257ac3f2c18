//! Counts of work. They do not depend on the load of the machine, so the regression gate compares them.

/// The work done so far, rejected steps included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Steps that advanced the time.
    pub accepted_steps: u64,
    /// Steps that were tried in vain.
    pub rejected_steps: u64,
    /// Those of both kinds that used the implicit coupling.
    pub implicit_steps: u64,
    /// The cells of every step, summed.
    pub cell_steps: u64,
    /// Solutions for the field, each with the coefficients in it.
    pub field_evaluations: u64,
    /// Strang steps, embedded ones included.
    pub splitting_steps: u64,
    /// Radau5 steps, summed over cells.
    pub radau_steps: u64,
    /// Applications of one species' diffusion operator: the stages of ROCK4.
    pub diffusion_stages: u64,
    /// OSMP steps of one species.
    pub drift_steps: u64,
    /// Times that leaves were split or merged.
    pub mesh_changes: u64,
}

impl Counters {
    /// In the order of a saved state.
    pub(crate) fn fields(&mut self) -> [&mut u64; 10] {
        [
            &mut self.accepted_steps,
            &mut self.rejected_steps,
            &mut self.implicit_steps,
            &mut self.cell_steps,
            &mut self.field_evaluations,
            &mut self.splitting_steps,
            &mut self.radau_steps,
            &mut self.diffusion_stages,
            &mut self.drift_steps,
            &mut self.mesh_changes,
        ]
    }
}
