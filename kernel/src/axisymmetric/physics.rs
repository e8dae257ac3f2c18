//! What the equations take from the configuration and the gas.

use crate::arena::Arena;
use crate::chemistry::rates::RateTable;
use crate::config::{Config, Constituent};
use crate::constants::{BOLTZMANN, ELEMENTARY_CHARGE};
use crate::error::Error;
use crate::features;
use crate::gas::{Gas, GasTable};

pub(super) struct Physics<'a> {
    pub config: Config<'a>,
    /// With a reaction list, its ions do not recombine, and each sign has the mobility of its fastest ion.
    pub gas: GasTable<'a>,
    /// Of a reaction list.
    pub rates: Option<RateTable<'a>>,
    /// The species without one.
    three: [Constituent; 3],
    /// The voltage from which on the gap is driven, V.
    pub threshold: f64,
    /// How much the electrons' errors count in the evaluated state: less once they are a trace between pulses.
    pub electron_weight: f64,
    /// Whether it is driven in that state.
    pub is_driven: bool,
}

impl<'a> Physics<'a> {
    pub fn new_in(arena: &mut Arena<'a>, config: &Config<'a>, gas: &'a dyn Gas) -> Self {
        let gas = GasTable::new_in(arena, gas, config.numerics.tabulate_gas);
        let three = [
            Constituent::new(-1, 0.0, 0.0),
            Constituent::new(1, gas.properties.positive_ion_mobility, 0.0),
            Constituent::new(-1, gas.properties.negative_ion_mobility, 0.0),
        ];
        let rates = config
            .chemistry
            .filter(|_| features::CHEMISTRY)
            .map(|chemistry| RateTable::new_in(arena, &chemistry));
        Self {
            config: *config,
            gas,
            rates,
            three,
            threshold: config.voltage.threshold(),
            electron_weight: 1.0,
            is_driven: true,
        }
    }

    pub fn prepare(&mut self) -> Result<(), Error> {
        self.gas.prepare()?;
        if self.rates.is_some() {
            let fastest = |sign: i8| {
                self.species()
                    .iter()
                    .filter(|ion| ion.charge.signum() == sign)
                    .map(|ion| ion.mobility)
                    .fold(0.0, f64::max)
            };
            let (mobilities, gas) = ([1, -1].map(fastest), &mut self.gas.properties);
            [gas.positive_ion_mobility, gas.negative_ion_mobility] = mobilities;
            (gas.electron_ion_recombination, gas.ion_ion_recombination) = (0.0, 0.0);
        }
        Ok(())
    }

    /// Those of the list, or else the three.
    #[inline(always)]
    pub fn species(&self) -> &[Constituent] {
        self.config.chemistry.map_or(&self.three, |chemistry| chemistry.constituents)
    }

    /// Each ion that moves: its index, and its mobility and diffusion as `GasProperties::ions` has them.
    #[inline(always)]
    pub fn carriers(&self) -> impl Iterator<Item = (usize, (f64, f64))> {
        let thermal = BOLTZMANN * self.gas.properties.temperature / ELEMENTARY_CHARGE;
        self.species().iter().enumerate().filter(|(_, ion)| ion.mobility > 0.0).map(move |(index, ion)| {
            (
                index,
                (
                    f64::from(ion.charge.signum()) * ion.mobility,
                    thermal * ion.mobility / f64::from(ion.charge).abs(),
                ),
            )
        })
    }

    /// Those of them that are among the three sums. A list moves its own.
    #[inline(always)]
    pub fn moving_sums(&self) -> impl Iterator<Item = (usize, (f64, f64))> {
        (1..).zip(self.gas.properties.ions()).filter(|(_, ion)| ion.0 != 0.0 && self.rates.is_none())
    }

    /// The largest diffusion coefficient of an ion or a neutral species, m²/s.
    pub fn heavy_diffusion(&self) -> f64 {
        let of_ions = self.carriers().map(|(_, (_, diffusion))| diffusion);
        self.species().iter().map(|species| species.diffusion).chain(of_ions).fold(0.0, f64::max)
    }

    /// The relative error of a `voltage` that has an `other` estimate.
    pub fn voltage_error(&self, voltage: f64, other: f64) -> f64 {
        (voltage - other).abs() / voltage.abs().max(self.threshold + f64::MIN_POSITIVE)
    }
}
