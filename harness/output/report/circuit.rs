//! The report's figure of the voltages, the barriers' charge, and charge against voltage.

use super::axes::{from_zero, last_period_caption};
use super::history::Clock;
use crate::case::Case;
use crate::plot::{Axis, Figure, Page, Panel, Series};
use crate::record::Record;
use crate::record::observation::Observation;
use crate::record::quantities::Quantity::*;

pub fn add(page: &mut Page, case: &Case, record: &Record) {
    if !record.has(SourceVoltage) {
        return;
    }
    let origin = record.picture.origin;
    let shown: Vec<_> =
        record.history.rows().filter(|attempt| attempt.accepted && attempt.after.t_s >= origin).collect();
    let Some(last) = shown.last() else {
        return;
    };
    let clock = Clock::fitting(case, origin, last.after.t_s);
    let line = |label: &str, value: fn(&Observation) -> f64| {
        Series::line(label, shown.iter().map(|attempt| (clock.read(attempt), value(&attempt.after))))
    };
    let (has_circuit, has_barriers) =
        (case.electrodes.circuit.is_some(), case.electrodes.barriers != [None; 2]);
    let voltages = [
        Some(line("electrode", |now| 1e-3 * now.voltage)),
        has_circuit.then(|| line("source", |now| 1e-3 * now.optional[SourceVoltage]).dashed()),
        has_barriers.then(|| line("gas", |now| 1e-3 * now.optional[GasVoltage])),
    ];
    let against_voltage = |label: &str, value: fn(&Observation) -> f64| {
        let points = shown.iter().map(|attempt| (1e-3 * attempt.after.voltage, value(&attempt.after)));
        Panel::new(from_zero("electrode's voltage (kV)"), Axis::linear(label))
            .series(Series::line(label, points).unlisted())
    };
    let mut panels = vec![
        Panel::new(clock.axis.clone(), from_zero("voltage (kV)")).all_series(voltages.into_iter().flatten()),
    ];
    let mut caption = "The voltages, and the current against the electrode's voltage.";
    if has_barriers {
        let charges = [
            line("at x = 0", |now| 1e5 * now.optional[SurfaceChargeAtZero]),
            line("at x = gap", |now| 1e5 * now.optional[SurfaceChargeAtGap]).dashed(),
        ];
        panels.push(Panel::new(clock.axis.clone(), from_zero("surface charge (nC/cm²)")).all_series(charges));
        panels.push(against_voltage("supplied charge (nC)", |now| 1e9 * now.optional[SuppliedCharge]));
        caption = "The voltages and the barriers' charge. Below, charge and current against the voltage: the area of \
                   a closed charge–voltage figure is the energy of one period.";
    }
    panels.push(against_voltage("current (A)", Observation::visible_current));
    let period = if origin > 0.0 { format!(" {}", last_period_caption(origin)) } else { String::new() };
    let title = if has_barriers { "Charge and voltage" } else { "Circuit" };
    page.heading(title)
        .figure(&Figure::new(title).panel_size(330.0, 200.0).panels(panels), &format!("{caption}{period}"));
}
