//! The collisions of an electron in a mixture: each process with the part of the gas that undergoes it.

use streamer_kernel::constants::{BOLTZMANN, ELEMENTARY_CHARGE};

use super::cross_section::{CrossSection, HIGHEST_ENERGY};
use super::grid::Collision;
use super::lxcat::{Data, File, Kind, Level, Process};
use super::selection::{Component, parent};
use crate::species::Composition;

const MAX_PROCESSES: usize = 1000;
const MAX_ROWS: usize = 300_000;
/// An upper state with a smaller thermal population gives no energy back.
const LEAST_POPULATION: f64 = 1e-12;
/// The sums of all cross sections have a row at least this often, from 1e-5 eV on.
const ROWS_PER_DECADE: u16 = 100;
/// The density of the third body for which a three-body attachment is tabulated, m⁻³.
pub const THIRD_BODY_DENSITY: f64 = 1e6;

/// What a mixture is solved for, besides the field.
#[derive(Clone, Debug)]
pub struct Conditions {
    pub composition: Composition,
    /// K.
    pub temperature: f64,
    /// m⁻³.
    pub density: f64,
    /// The database of a gas that has several, from 1.
    pub series: Option<usize>,
}

/// An inelastic process, or its inverse.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    /// Its index in the file.
    pub process: usize,
    pub is_inverse: bool,
    /// The factor on its cross section: the mole fraction of its target, and the density of a third body in cm⁻³.
    pub weight: f64,
}

#[derive(Debug)]
pub struct Mixture {
    pub file: File,
    pub conditions: Conditions,
    /// The indices of all processes that it has.
    pub used: Vec<usize>,
    pub channels: Vec<Channel>,
    /// The momentum transfer of all processes, and Σ 2 (m/M) x σ of the elastic ones.
    pub total: CrossSection,
    pub recoil: CrossSection,
    pub warnings: Vec<String>,
}

impl Mixture {
    pub fn new(file: File, conditions: Conditions) -> Result<Self, String> {
        let mut mixture = Self {
            file,
            conditions,
            used: Vec::new(),
            channels: Vec::new(),
            total: CrossSection::default(),
            recoil: CrossSection::default(),
            warnings: Vec::new(),
        };
        let Conditions { composition, series, .. } = mixture.conditions.clone();
        let mut components = Vec::new();
        for (name, fraction) in composition.fractions() {
            let component = mixture.file.component(name, series)?;
            if *fraction > 0.0 {
                mixture.used.extend(component.inelastic.iter().chain([&component.momentum_transfer]));
                components.push((name.as_str(), *fraction, component));
            }
        }
        if series.is_some()
            && !composition.fractions().iter().any(|(name, _)| mixture.file.has_several_databases(name))
        {
            return Err(
                "gas.series has no effect, since each gas of the mixture has one database; remove it".into(),
            );
        }
        let rows = mixture
            .used
            .iter()
            .map(|&index| Ok(mixture.file.processes[index].data()?.cross_section.energies.len()));
        if rows.sum::<Result<usize, String>>()? > MAX_ROWS || mixture.used.len() > MAX_PROCESSES {
            return Err(format!(
                "the limits for a mixture are {MAX_PROCESSES} processes, and {MAX_ROWS} rows in all"
            ));
        }
        for (name, fraction, component) in &components {
            mixture.add_channels(*fraction, &component.inelastic);
            mixture.doubt(name, component);
        }
        mixture.sum_up(&components)?;
        let strays = &mixture.file.stray_tables;
        mixture.warnings.extend(strays.first().map(|line| {
            format!("line {line}: this table and {} more have no keyword such as EXCITATION above them, and are left out", strays.len() - 1)
        }));
        Ok(mixture)
    }

    /// kT, eV.
    pub fn thermal_energy(&self) -> f64 {
        BOLTZMANN * self.conditions.temperature / ELEMENTARY_CHARGE
    }

    /// Each of these processes that is sound, as all used ones are.
    fn sound(&self, indices: &[usize]) -> impl Iterator<Item = (usize, &Process, &Data)> {
        indices.iter().filter_map(|&index| {
            Some((index, &self.file.processes[index], self.file.processes[index].data.as_ref().ok()?))
        })
    }

    pub fn has_three_bodies(&self) -> bool {
        self.sound(&self.used).any(|(_, _, data)| data.is_three_body)
    }

    /// That of a `channel`, for one of its targets.
    pub fn collision(&self, channel: Channel) -> Option<Collision<'_>> {
        let process = &self.file.processes[channel.process];
        let Data { cross_section, loss, weight_ratio, .. } = process.data.as_ref().ok()?;
        let (factor, loss, offset) =
            if channel.is_inverse { (1.0 / weight_ratio, -loss, *loss) } else { (1.0, *loss, 0.0) };
        Some(Collision {
            cross_section,
            factor: factor * channel.weight,
            loss,
            offset,
            electrons: process.kind.electrons(),
        })
    }

    /// For the `inelastic` processes of a component with this mole `fraction`.
    fn add_channels(&mut self, fraction: f64, inelastic: &[usize]) {
        let thermal = self.thermal_energy();
        let mut levels: Vec<Level> =
            self.sound(inelastic).filter_map(|(_, _, data)| data.levels).flatten().collect();
        levels.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        levels.dedup();
        let occupation = |[energy, weight]: Level| weight * ((levels[0][0] - energy) / thermal).exp();
        let partition: f64 = levels.iter().copied().map(occupation).sum();
        let mut channels = Vec::new();
        for (index, process, data) in self.sound(inelastic) {
            let product =
                process.product.as_ref().and_then(|name| self.conditions.composition.fraction(name));
            let has_own_inverse = || {
                self.sound(&self.used).any(|(_, other, of_other)| {
                    of_other.loss == -data.loss && parent(&other.target) == parent(&process.target)
                })
            };
            // The parts of the gas in the lower and in the upper state.
            let [lower, upper] = match (data.levels, product) {
                (Some(levels), _) => levels.map(|level| fraction * occupation(level) / partition),
                _ if data.is_three_body => {
                    [fraction * fraction * self.conditions.density / THIRD_BODY_DENSITY, 0.0]
                }
                _ if process.kind != Kind::Excitation || data.loss <= 0.0 || has_own_inverse() => {
                    [fraction, 0.0]
                }
                (_, Some(product)) if process.product.as_ref() != Some(&process.target) => {
                    [fraction, if process.is_reversible { product } else { 0.0 }]
                }
                _ => {
                    let ratio = data.weight_ratio * (-data.loss / thermal).exp();
                    [fraction / (1.0 + ratio), fraction * ratio / (1.0 + ratio)]
                }
            };
            channels.push(Channel { process: index, is_inverse: false, weight: lower });
            if upper > LEAST_POPULATION * fraction {
                channels.push(Channel { process: index, is_inverse: true, weight: upper });
            }
        }
        self.channels.extend(channels);
    }

    fn doubt(&mut self, name: &str, Component { momentum_transfer, inelastic }: &Component) {
        let processes = &self.file.processes;
        let lender = &processes[*momentum_transfer].target;
        if lender != name {
            self.warnings
                .push(format!("{name} has no momentum transfer of its own, and takes that of {lender}"));
        } else if !inelastic.iter().any(|&index| processes[index].kind == Kind::Ionization) {
            self.warnings
                .push(format!("{name} has no IONIZATION process; if it should, download a complete set"));
        }
        let is_level = |process: &&Process| parent(&process.target) == name && process.target.contains("J=");
        let is_left_out =
            |process: &&Process| self.conditions.composition.fraction(&process.target).is_none();
        self.warnings.extend(processes.iter().filter(is_level).find(is_left_out).map(|Process { line, target, .. }| {
            format!(
                "line {line}: the processes of rotational levels such as {target} are left out, since gas.composition does not \
                 have them; below about 10 Td the electrons are then too hot"
            )
        }));
    }

    fn sum_up(&mut self, components: &[(&str, f64, Component)]) -> Result<(), String> {
        let collisions: Vec<_> =
            self.channels.iter().filter_map(|&channel| Some((channel, self.collision(channel)?))).collect();
        let mut energies: Vec<_> = (0..11 * ROWS_PER_DECADE)
            .map(|row| 10f64.powf(f64::from(row) / f64::from(ROWS_PER_DECADE) - 5.0))
            .collect();
        energies.extend(self.sound(&self.used).flat_map(|(_, _, data)| &data.cross_section.energies));
        energies.retain(|&energy| energy < HIGHEST_ENERGY);
        energies.push(HIGHEST_ENERGY);
        energies.sort_by(f64::total_cmp);
        energies.dedup();
        let (mut total, mut recoil) = (vec![0.0; energies.len()], vec![0.0; energies.len()]);
        for (name, fraction, Component { momentum_transfer, inelastic }) in components {
            let transfer = &self.file.processes[*momentum_transfer];
            let (data, is_effective) = (transfer.data()?, transfer.kind == Kind::Effective);
            let own: Vec<_> = collisions
                .iter()
                .filter(|(channel, _)| inelastic.contains(&channel.process))
                .map(|(_, collision)| collision)
                .collect();
            for (row, &energy) in energies.iter().enumerate() {
                let (given, of_others) = (
                    fraction * data.cross_section.at(energy),
                    own.iter().map(|collision| collision.at(energy)).sum::<f64>(),
                );
                // An effective cross section stays the total even where the inelastic ones exceed it.
                let (all, elastic) = if is_effective && transfer.target == *name {
                    (given, (given - of_others).max(0.0))
                } else {
                    (given + of_others, given)
                };
                total[row] += all;
                recoil[row] += 2.0 * data.mass_ratio * elastic;
            }
        }
        self.total = CrossSection { energies: energies.clone(), values: total };
        self.recoil = CrossSection { energies, values: recoil };
        Ok(())
    }
}
