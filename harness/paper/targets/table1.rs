//! Table 1: cells, compression and CPU time against the tolerance.

use super::target::Target;
use crate::claims::{Effort, Exhibit, Measured, Table, Timing};
use crate::paper::evidence::Records;
use crate::paper::runs::{LEVELS, Run};
use crate::plot::scientific;

/// The tolerance, and the paper's cells and CPU seconds.
const ROWS: [(f64, u32, u32); 5] =
    [(1e-6, 724, 1360), (1e-5, 421, 517), (1e-4, 263, 193), (1e-3, 138, 66), (1e-2, 70, 24)];

pub const TARGET: Target = Target {
    name: "table1",
    title: "Cells and CPU time against tolerance",
    caption: "Cells at 8 ns, their share of the 2048 of the finest grid (L = 11), and the CPU \
        time of one core for 10 ns. The paper's times are from an Opteron 6136: they are context, \
        and no measure of a speed-up.",
    runs: |effort| ROWS.map(|row| run(row.0)).into_iter().chain(timed(effort)).collect(),
    measure,
    present,
    ..Target::PLAIN
};

fn run(tolerance: f64) -> Run {
    Run::Streamer { levels: LEVELS, tolerance }
}

/// How long the adaptive and the uniform mesh are timed, ns. The uniform one is slow.
fn timed_span(effort: Effort) -> f64 {
    if effort == Effort::Quick { 1.0 } else { 10.0 }
}

fn timed(effort: Effort) -> [Run; 2] {
    [true, false].map(|adaptive| Run::Direct { adaptive, end: timed_span(effort) })
}

fn cells(records: &Records, tolerance: f64) -> f64 {
    records.get(run(tolerance)).at(8.0).levels.len() as f64
}

fn measure(records: &Records) -> Vec<Measured> {
    let count =
        |(tolerance, _, _)| Measured::new(format!("table1.cells-{tolerance:e}"), cells(records, tolerance));
    ROWS.map(count).to_vec()
}

fn present(records: &Records) -> Exhibit {
    let mut table =
        Table::new(&["η", "cells", "compression (%)", "CPU (s)", "paper's cells", "paper's CPU (s)"]);
    let mut numbers =
        Table::new(&["tolerance", "cells", "compression_percent", "cpu_s", "paper_cells", "paper_cpu_s"]);
    for (tolerance, paper_cells, paper_seconds) in ROWS {
        let cells = cells(records, tolerance);
        let figures = vec![
            cells.to_string(),
            format!("{:.2}", 100.0 * cells / f64::from(1 << LEVELS)),
            format!("{:.2}", records.get(run(tolerance)).cpu_seconds),
            paper_cells.to_string(),
            paper_seconds.to_string(),
        ];
        table.rows.push([vec![scientific(tolerance, 1)], figures.clone()].concat());
        numbers.rows.push([vec![format!("{tolerance:e}")], figures].concat());
    }
    let span = timed_span(records.effort);
    let [adaptive, uniform] = timed(records.effort).map(|run| records.get(run).cpu_seconds);
    Exhibit {
        table: Some(table),
        numbers: Some(numbers),
        notes: vec![format!(
            "The table's runs use the fast field. With the direct one, {span} ns at η = 10⁻⁴ \
             took {adaptive:.2} s on the adaptive mesh and {uniform:.1} s on the uniform one."
        )],
        timings: vec![Timing {
            id: "table1.speed-up",
            quantity: "CPU time of the uniform mesh over that of the adaptive one, with the direct field",
            paper: 44.0,
            value: uniform / adaptive,
        }],
        ..Exhibit::default()
    }
}
