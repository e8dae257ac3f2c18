//! The numbers behind a figure, as CSV.

use super::panel::Panel;
use super::panel_letter;

/// `value` is filled for heat maps only, whose `series` names the quantity.
const COLUMNS: [&str; 7] = ["panel", "series", "x_axis", "y_axis", "x", "y", "value"];

pub fn write(panels: &[Panel]) -> String {
    let mut table = csv::Writer::from_writer(Vec::new());
    let mut record = |fields: [&str; 7]| table.write_record(fields).expect("memory takes any row");
    record(COLUMNS);
    for (index, panel) in panels.iter().enumerate() {
        let letter = panel_letter(index);
        let x_axis = inert(&panel.x.label);
        let mut row = |series: &str, y_axis: &str, x: f64, y: f64, value: &str| {
            let [x, y] = [x, y].map(|number| format!("{number:e}"));
            record([&letter, &inert(series), &x_axis, &inert(y_axis), &x, &y, value]);
        };
        for series in &panel.series {
            let y_axis = panel.right.as_ref().filter(|_| series.on_right).unwrap_or(&panel.y);
            for &(x, y) in series.points.iter().filter(|(x, y)| x.is_finite() && y.is_finite()) {
                row(&series.label, &y_axis.label, x, y, "");
            }
        }
        if let Some(map) = &panel.heat_map {
            let centre = |(low, high): (f64, f64), index: usize, count: usize| {
                low + (high - low) * (index as f64 + 0.5) / count as f64
            };
            let values = map.values.iter().take(map.rows() * map.columns).enumerate();
            for (index, value) in values.filter(|(_, value)| value.is_finite()) {
                let x = centre(map.x, index % map.columns, map.columns);
                let y = centre(map.y, index / map.columns, map.rows());
                row(&map.scale.label, &panel.y.label, x, y, &format!("{value:e}"));
            }
        }
    }
    let bytes = table.into_inner().expect("memory takes any row");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Keeps a spreadsheet from taking `text` for a formula.
pub fn inert(text: &str) -> String {
    let quote = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("{quote}{text}")
}
