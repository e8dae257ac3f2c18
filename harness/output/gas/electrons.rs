//! What cross sections add to the report of a gas: the electrons' energies, and where their power goes.

use serde_json::{Value, json};

use crate::boltzmann::{Kind, Point, Swarm};
use crate::plot::{Axis, Panel, Series};
use crate::text::{self, Side};
use crate::units::{format_number, round_to_digits};

/// In air, rotations, vibrations and the singlets of O₂ lie below this, and the states that radiate or dissociate above, eV.
const LOW_EXCITATION: f64 = 3.0;
const SINKS: [&str; 5] =
    ["elastic", "excitation < 3 eV", "excitation > 3 eV", "ionization", "attachment, growth"];
/// The distribution is plotted at these fields, Td.
const PLOTTED: [f64; 4] = [10.0, 30.0, 100.0, 300.0];
/// In weaker fields the gas heats the electrons too, and parts of the field's power say little, Td.
const HEATED_FROM: f64 = 1.0;

/// The part of the field's power that goes to each of [`SINKS`].
fn sinks(swarm: &Swarm, point: &Point) -> [f64; 5] {
    let balance = swarm.balance(point);
    let mut parts = [balance.elastic, 0.0, 0.0, 0.0, balance.growth];
    for (index, part) in balance.processes {
        let process = swarm.process(index);
        parts[match process.kind {
            Kind::Ionization => 3,
            Kind::Attachment => 4,
            _ => 1 + usize::from(process.data.as_ref().is_ok_and(|data| data.loss.abs() >= LOW_EXCITATION)),
        }] += part;
    }
    parts
}

pub fn listing(swarm: &Swarm, points: &[Point]) -> String {
    let titles = ["E/N (Td)", "mean energy (eV)"].iter().chain(&SINKS).map(|title| format!("  {title}"));
    let rows = points.iter().map(|point| {
        let first =
            [point.field, point.transport.mean_energy].map(|value| format_number(round_to_digits(value, 4)));
        let show = |part: f64| match point.field > 0.999 * HEATED_FROM {
            true => format!("{:.1} %", (1000.0 * part).round() / 10.0 + 0.0),
            false => "-".into(),
        };
        first.into_iter().chain(sinks(swarm, point).map(show)).collect()
    });
    let rows: Vec<_> = std::iter::once(titles.collect()).chain(rows).collect();
    format!(
        "\nThe electrons' mean energy, and where the power of the field goes:\n{}",
        text::aligned(&rows, Side::Right)
    )
}

pub fn json(swarm: &Swarm, points: &[Point]) -> Value {
    let tidy = |value| round_to_digits(value, 6);
    let entry = |point: &Point| {
        let (balance, (energies, values)): (_, (Vec<_>, Vec<_>)) = (
            swarm.balance(point),
            point.distribution().map(|(energy, value)| (tidy(energy), tidy(value))).unzip(),
        );
        let processes = balance.processes.iter().map(|&(index, part)| {
            let process = swarm.process(index);
            json!({ "line": process.line, "process": process.name(), "rate_m3_s": tidy(swarm.rate(point, index)), "power_fraction": tidy(part) })
        });
        json!({
            "E_N_Td": round_to_digits(point.field, 12),
            "elastic_power_fraction": tidy(balance.elastic),
            "growth_power_fraction": tidy(balance.growth),
            "processes": processes.collect::<Vec<_>>(),
            "energy_eV": energies,
            "distribution": values,
        })
    };
    json!({
        "composition": swarm.composition().fractions().iter().cloned().collect::<Value>(),
        "sources": swarm.citations(),
        "fields": points.iter().map(entry).collect::<Vec<_>>(),
    })
}

/// The distributions are those of the `asked` points, if there are any.
pub fn panels(swarm: &Swarm, asked: &[Point]) -> [Panel; 2] {
    let usual = PLOTTED.iter().filter(|_| asked.is_empty()).filter_map(|&field| swarm.at(field).ok());
    let distributions = asked.iter().cloned().chain(usual).map(|point| {
        let [field, energy] =
            [point.field, point.transport.mean_energy].map(|value| format_number(round_to_digits(value, 3)));
        Series::line(format!("{field} Td, mean {energy} eV"), point.distribution())
    });
    let heated = swarm.points().iter().filter(|point| point.field > 0.999 * HEATED_FROM);
    let parts: Vec<_> = heated.map(|point| (point.field, sinks(swarm, point))).collect();
    let sinks = SINKS.iter().enumerate().map(|(sink, name)| {
        Series::line(*name, parts.iter().map(|(field, parts)| (*field, 100.0 * parts[sink])))
    });
    [
        Panel::new(
            Axis::log("energy (eV)").decades(4.0),
            Axis::log("distribution F (1/eV^1.5)").decades(9.0),
        )
        .all_series(distributions),
        Panel::new(Axis::log("E/N (Td)"), Axis::linear("part of the power (%)").including(0.0))
            .all_series(sinks),
    ]
}
