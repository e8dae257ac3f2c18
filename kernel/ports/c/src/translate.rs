//! From C's configuration to the kernel's.

use streamer_kernel::{Config, GasProperties, Seed, SeedCharge, Voltage};

use crate::chemistry;
use crate::choices::*;
use crate::config::{Settings, unless_zero};
use crate::memory::Store;
use crate::pointers::{input, optional_input};
use crate::status::{Failure, Outcome, refuse};

impl Settings {
    /// The kernel's configuration, checked, with copies of the arrays in `store`.
    ///
    /// # Safety
    /// The pointers are null or valid for their lengths.
    pub(crate) unsafe fn translate<'a>(
        &self,
        gas: &GasProperties,
        store: &mut impl Store<'a>,
    ) -> Outcome<Config<'a>> {
        // SAFETY: the caller's promise.
        let (voltage, seeds, chemistry) =
            unsafe { (self.voltage(store)?, self.seeds()?, self.chemistry(gas, store)?) };
        let mut config = Config::new(self.geometry()?, voltage);
        config.electrodes = self.electrodes(self.cross_section(&config.geometry)?)?;
        config.initial.electrons = self.electrons;
        config.initial.positive_ions = self.positive_ions;
        config.initial.negative_ions = self.negative_ions;
        config.initial.seeds = store.copy(&seeds);
        if self.photoionization != 0 {
            let light = config.photoionization.insert(Default::default());
            light.efficiency = self.photoionization_efficiency;
            light.quenching_pressure = self.quenching_pressure;
        }
        config.background_ionization = self.background_ionization;
        config.residence_time = unless_zero(self.residence_time);
        config.chemistry = chemistry;
        config.numerics = self.numerics()?;
        chemistry::validate(&config)?;
        Ok(config)
    }

    /// # Safety
    /// As for [`Self::translate`].
    unsafe fn voltage<'a>(&self, store: &mut impl Store<'a>) -> Outcome<Voltage<'a>> {
        let Self { voltage_kind: kind, voltage: value, rise, fall, width, period, frequency, .. } = *self;
        refuse(fall != 0.0 && kind != STREAMER_VOLTAGE_PULSES, "fall", "STREAMER_VOLTAGE_PULSES")?;
        refuse(frequency != 0.0 && kind != STREAMER_VOLTAGE_SINE, "frequency", "STREAMER_VOLTAGE_SINE")?;
        // The older kinds have always let the members of another kind be.
        if matches!(kind, STREAMER_VOLTAGE_SINE | STREAMER_VOLTAGE_RAMP) {
            refuse(rise != 0.0 && kind == STREAMER_VOLTAGE_SINE, "rise", "pulses or a ramp")?;
            refuse(width != 0.0, "width", "STREAMER_VOLTAGE_PULSES")?;
            refuse(period != 0.0, "period", "pulses or a table")?;
            refuse(self.table_length != 0, "table_length", "STREAMER_VOLTAGE_TABLE")?;
        }
        let mut table = |times: &[f64], values: &[f64]| Voltage::Table {
            times: store.copy(times),
            values: store.copy(values),
            period: unless_zero(period),
        };
        Ok(match kind {
            STREAMER_VOLTAGE_CONSTANT => Voltage::Constant(value),
            STREAMER_VOLTAGE_PULSES if fall == 0.0 => Voltage::Pulses { value, rise, width, period },
            STREAMER_VOLTAGE_PULSES => Voltage::UnevenPulses { value, rise, fall, width, period },
            // SAFETY: the caller's promise.
            STREAMER_VOLTAGE_TABLE => unsafe {
                let times = input(self.table_times, self.table_length, "table_times")?;
                table(times, input(self.table_values, self.table_length, "table_values")?)
            },
            STREAMER_VOLTAGE_FIXED_FIELD => Voltage::FixedField(value),
            STREAMER_VOLTAGE_SINE => Voltage::Sine { value, frequency },
            STREAMER_VOLTAGE_RAMP if rise > 0.0 && (rise + value).is_finite() => {
                table(&[0.0, rise], &[0.0, value])
            }
            STREAMER_VOLTAGE_RAMP => {
                return Err(Failure::invalid(
                    "a ramp needs a finite voltage, and a positive and finite rise",
                ));
            }
            other => return Err(Failure::unknown("voltage_kind", other, "VOLTAGE")),
        })
    }

    /// # Safety
    /// As for [`Self::translate`].
    unsafe fn seeds(&self) -> Outcome<Vec<Seed>> {
        // SAFETY: the caller's promise.
        let (seeds, lengths, charges) = unsafe {
            (
                input(self.seeds, self.seed_count, "seeds")?,
                optional_input(self.seed_lengths, self.seed_count, "seed_lengths")?,
                optional_input(self.seed_charges, self.seed_count, "seed_charges")?,
            )
        };
        let translate = |index: usize| {
            let mut seed = Seed::new(seeds[index].peak, seeds[index].center, seeds[index].width);
            seed.length = lengths.get(index).copied().unwrap_or(0.0);
            seed.charge = match charges.get(index).copied().unwrap_or(STREAMER_SEED_NEUTRAL) {
                STREAMER_SEED_NEUTRAL => SeedCharge::Neutral,
                STREAMER_SEED_POSITIVE => SeedCharge::Positive,
                STREAMER_SEED_NEGATIVE => SeedCharge::Negative,
                other => return Err(Failure::unknown("it", other, "SEED").about("seed_charges", index)),
            };
            Ok(seed)
        };
        (0..seeds.len()).map(translate).collect()
    }
}
