//! The discretised equations on a line: the mesh, the field of a state, and the three operators in that field.
//!
//! It has no time step, and the densities are its caller's.

use super::coefficients::{at_faces, in_cells};
use super::frozen::Frozen;
use crate::arena::{Arena, Column};
use crate::circuit::LumpedCircuit;
use crate::config::{Accuracy, Config, Voltage};
use crate::constants::{ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};
use crate::diffusion::Diffusion;
use crate::drift::{Drift, SCRATCH_COLUMNS};
use crate::error::Error;
use crate::features;
use crate::field::{Applied, DiscPhotoionization, SpaceCharge};
use crate::gas::{Gas, GasTable};
use crate::mesh::{Densities, Mesh, mirror};
use crate::model::{Counters, TimeScales};
use crate::reaction::Reaction;
use crate::simd::{Lanes, With, dispatch, pointwise};

pub(crate) struct System<'a> {
    pub config: Config<'a>,
    pub accuracy: Accuracy,
    pub gas: GasTable<'a>,
    pub mesh: Mesh<'a>,
    pub space_charge: SpaceCharge<'a>,
    pub applied: Applied<'a>,
    pub photoionization: Option<DiscPhotoionization<'a>>,
    pub frozen: Frozen<'a>,
    pub circuit: Option<LumpedCircuit>,
    /// Across the gas, at the time of the frozen field, V.
    pub voltage: f64,
    /// [`Voltage::threshold`].
    pub threshold: f64,
    /// What a function leaves here is lost when it returns.
    pub scratch: [Column<'a>; SCRATCH_COLUMNS],
    pub counters: Counters,
}

/// The frozen operators, borrowed apart from the scratch columns that they work in.
pub(crate) struct Operators<'o, 'a> {
    pub mesh: &'o Mesh<'a>,
    pub reaction: Reaction<'o>,
    pub diffusion: [Diffusion<'o, 'a>; 3],
    pub drift: [Drift<'o, 'a>; 3],
    /// Electrons for each positive ion absorbed.
    pub emission: f64,
    pub mobilities: Option<&'o Column<'a>>,
    pub scratch: &'o mut [Column<'a>; SCRATCH_COLUMNS],
    pub counters: &'o mut Counters,
}

impl<'a> System<'a> {
    pub fn new_in(arena: &mut Arena<'a>, config: &Config<'a>, gas: &'a dyn Gas) -> Self {
        let (numerics, geometry) = (&config.numerics, &config.geometry);
        let capacity = config.capacity();
        Self {
            config: *config,
            accuracy: numerics.accuracy(),
            gas: GasTable::new_in(arena, gas, numerics.tabulate_gas),
            mesh: Mesh::new_in(arena, geometry, numerics),
            space_charge: SpaceCharge::new_in(arena, geometry, numerics),
            applied: Applied::new_in(arena, geometry, numerics.scheme, capacity),
            photoionization: config
                .photoionization
                .map(|_| DiscPhotoionization::new_in(arena, numerics.finest_level())),
            frozen: Frozen::new_in(arena, config),
            circuit: LumpedCircuit::new(config),
            voltage: 0.0,
            threshold: config.voltage.threshold(),
            scratch: arena.columns(capacity),
            counters: Counters::default(),
        }
    }

    pub fn prepare(&mut self) -> Result<(), Error> {
        self.gas.prepare()?;
        self.space_charge.prepare(self.mesh.gap);
        match (&mut self.photoionization, &self.config.photoionization) {
            (Some(photoionization), Some(settings)) => {
                photoionization.prepare(settings, &self.config.geometry, &self.gas.properties)
            }
            _ => Ok(()),
        }
    }

    /// The barriers or the circuit that lie between the source and the gas.
    pub fn circuit(&self) -> Option<&LumpedCircuit> {
        self.circuit.as_ref().filter(|_| features::ELECTRODES)
    }

    /// Whether the voltage is on at `time`.
    pub fn is_driven(&self, time: f64) -> bool {
        // A capacitance or the charge on a barrier can drive the gas when the source is off.
        self.config.voltage.at(time).abs() >= self.threshold
            || self.circuit().is_some() && self.voltage.abs() >= self.threshold
    }

    pub fn operators(&mut self) -> Operators<'_, 'a> {
        let ions = self.gas.properties.ions();
        let (mesh, frozen, extremes) = (&self.mesh, &self.frozen, &self.frozen.extremes);
        let is_absorbed = frozen.emission.is_some();
        let [speeds, conductances, ionization, attachment, detachment] = &frozen.coefficients;
        let [positive, negative] =
            ions.map(|(mobility, diffusion)| frozen.ion_operators(mesh, mobility, diffusion));
        Operators {
            mesh,
            reaction: Reaction {
                rates: [ionization, attachment, detachment],
                source: frozen.source.as_deref(),
                recombination: self.gas.properties.recombination(),
            },
            diffusion: [
                Diffusion { mesh, conductances, scale: 1.0, radius: 2.0 * extremes.diffusion[0] },
                positive.1,
                negative.1,
            ],
            drift: [
                Drift { mesh, speeds, scale: 1.0, rate: extremes.courant[0], is_absorbed },
                positive.0,
                negative.0,
            ],
            emission: frozen.emission.unwrap_or(0.0),
            mobilities: frozen.mobilities.as_ref(),
            scratch: &mut self.scratch,
            counters: &mut self.counters,
        }
    }

    /// Computes the field of `densities` at `time`, and the coefficients in it. Fails with the face
    /// where one of them is invalid.
    pub fn freeze(&mut self, densities: &mut Densities, time: f64) -> Result<(), usize> {
        self.solve_field(densities, time);
        self.find_coefficients(densities)
    }

    /// The first half of [`Self::freeze`].
    pub fn solve_field(&mut self, densities: &Densities, time: f64) {
        let (backend, cells) = (self.mesh.backend, self.mesh.cells);
        self.counters.field_evaluations += 1;
        let [electrons, positive, negative] = densities;
        pointwise!(backend => cells, [electrons, positive, negative] -> [charge = self.scratch[0]], {
            charge = (positive - negative - electrons) * ELEMENTARY_CHARGE;
        });
        self.space_charge.evaluate(&self.mesh, &self.scratch[0], &mut self.frozen.field);
        self.frozen.field.seal(cells + 1);
        self.voltage = match self.config.voltage {
            Voltage::FixedField(field) => (self.frozen.field[cells] - field) * self.mesh.gap,
            waveform => waveform.at(time),
        };
        if let Some(circuit) = self.circuit() {
            self.voltage = circuit.gas_voltage(self.voltage, self.frozen.field[0]);
        }
        self.applied.follow(&self.mesh);
        let (laplacian, voltage, field) = (&self.applied.field, self.voltage, &mut self.frozen.field);
        pointwise!(backend => cells + 1, [laplacian, voltage] -> [field], {
            field = laplacian.fma(voltage, field);
        });
        self.frozen.field.seal(cells + 1);
    }

    /// The second half of [`Self::freeze`].
    pub fn find_coefficients(&mut self, densities: &mut Densities) -> Result<(), usize> {
        self.look_up_gas()?;
        self.discretise(densities);
        Ok(())
    }

    /// Leaves the gas's own coefficients at each face.
    #[inline]
    pub fn look_up_gas(&mut self) -> Result<(), usize> {
        dispatch!(self.mesh.backend, look_up(self))
    }

    /// Turns those into the coefficients of the operators.
    pub fn discretise(&mut self, densities: &mut Densities) {
        let (backend, cells) = (self.mesh.backend, self.mesh.cells);
        mirror(&mut densities[0], cells);
        let [differences @ .., jumps, spare, _, _] = &mut self.scratch;
        let (mesh, frozen) = (&self.mesh, &mut self.frozen);
        dispatch!(
            backend,
            at_faces(mesh, &self.gas.properties, densities, frozen, jumps, (differences, spare))
        );
        densities[0].seal(cells);
        let effective = &mut differences[0];
        dispatch!(backend, in_cells(mesh, &self.config.numerics, &densities[0], jumps, frozen, effective));
        if let (Some(photoionization), Some(source)) = (&self.photoionization, &mut self.frozen.source) {
            let (rate, electrons) = (&self.frozen.coefficients[2], &densities[0]);
            pointwise!(backend => cells, [rate, electrons] -> [source], source = rate * electrons);
            source.seal(cells);
            photoionization.absorb(&self.mesh, source, &mut self.scratch[0]);
        }
        let uniform = self.config.uniform_source();
        if let Some(source) = self.frozen.source.as_mut().filter(|_| uniform > 0.0) {
            if self.photoionization.is_none() {
                source[..cells].fill(0.0);
            }
            source[..cells].iter_mut().for_each(|pairs| *pairs += uniform);
            source.seal(cells);
        }
    }

    pub fn time_scales(&self) -> TimeScales {
        let (extremes, [positive, negative]) = (&self.frozen.extremes, self.gas.properties.ions());
        TimeScales {
            relaxation: VACUUM_PERMITTIVITY / (ELEMENTARY_CHARGE * extremes.conductivity),
            drift: 1.0 / extremes.courant[0].max(extremes.courant[1] * positive.0.max(-negative.0)),
            diffusion: 1.0 / extremes.diffusion[0].max(extremes.diffusion[1] * positive.1.max(negative.1)),
            ionization: 1.0 / extremes.ionization,
        }
    }
}

#[inline(always)]
fn look_up<V: Lanes>(_: With<V>, system: &mut System) -> Result<(), usize> {
    let (faces, frozen) = (system.mesh.cells + 1, &mut system.frozen);
    system.gas.look_up::<V::Quad, false>(&frozen.field[..faces], &mut frozen.coefficients)?;
    frozen.coefficients.iter_mut().for_each(|column| column.seal(faces));
    Ok(())
}
