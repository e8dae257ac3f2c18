//! The report's sections on a reaction list: yields, light, species, heat and pathways.

use super::axes::{MILLIMETRES, MOST_MARKED_PULSES, add_table, from_zero, position_axis};
use super::picture;
use crate::case::{Case, Chemistry};
use crate::error::Failure;
use crate::output::profiles::Profiles;
use crate::output::species::{self, ENERGY, HEATING};
use crate::output::table::Table;
use crate::output::tables::{self, rounded, spread, time_label};
use crate::plot::{Axis, Figure, Marker, Page, Panel, Series};
use crate::record::Record;
use crate::record::products::{Products, Totals, yield_column};
use crate::record::summary::Summary;
use crate::species::charge;

/// As many as there are colours.
const MOST_CURVES: usize = 7;
const MOST_PULSE_ROWS: usize = 10;
const MOST_SNAPSHOTS: usize = 4;
/// A reaction is listed from this part of all that makes, or removes, a species.
const NOTABLE_SHARE: f64 = 0.005;

pub fn add(
    page: &mut Page,
    case: &Case,
    summary: &Summary,
    record: &Record,
    file: &Profiles,
) -> Result<(), Failure> {
    let (Some(chemistry), Some(products)) = (&case.chemistry, &record.products) else {
        return Ok(());
    };
    add_yields(page, chemistry, summary);
    add_light(page, case, chemistry, products);
    add_profiles(page, chemistry, products, file, case.geometry.gap())?;
    add_totals(page, chemistry, summary, &Totals::of(case));
    chemistry
        .pathways
        .iter()
        .for_each(|&species| add_pathways(page, chemistry, species, &products.events, Totals::of(case).unit));
    Ok(())
}

fn add_yields(page: &mut Page, chemistry: &Chemistry, summary: &Summary) {
    let (names, pulses) = (chemistry.pathway_names(), &summary.pulses);
    if names.is_empty() {
        return;
    }
    add_table(page.heading("Yields"), &tables::yields(summary, &names, MOST_PULSE_ROWS));
    let panel = |name: &&str| {
        let column = yield_column(name);
        let line = Series::line(
            *name,
            pulses.iter().filter_map(|pulse| Some((pulse.pulse as f64, pulse.more[&column].as_f64()?))),
        );
        let line = if pulses.len() <= MOST_MARKED_PULSES { line.marker(Marker::Circle) } else { line };
        Panel::new(Axis::linear("pulse").whole_numbers(), from_zero(&format!("{name} per 100 eV")))
            .series(line.unlisted())
    };
    if pulses.len() > 1 {
        let figure = Figure::new("Yields").panel_size(330.0, 200.0).panels(names.iter().map(panel));
        page.figure(&figure, "The net gain of molecules in each period, for the energy deposited in it. pulses.csv has every species.");
    }
}

fn add_light(page: &mut Page, case: &Case, chemistry: &Chemistry, products: &Products) {
    let Some(species) = chemistry.light else { return };
    let (name, rate) = (&chemistry.mechanism.species[species], chemistry.mechanism.spontaneous_rate(species));
    let (label, unit, note) = match rate > 0.0 {
        true => (
            "photons (m⁻³ s⁻¹)".into(),
            rate,
            format!(
                "The density of {name} times its rate of spontaneous decay, {} s⁻¹. ",
                rounded(rate, None)
            ),
        ),
        false => (
            format!("{name} (m⁻³)"),
            1.0,
            format!("The list has no spontaneous decay of {name}, so this is its density. "),
        ),
    };
    if products.light.is_lit() {
        picture::add(
            page,
            &products.light,
            case,
            (Axis::log(label).decades(3.0), unit),
            &format!("Optical emission of {name}"),
            &note,
        );
    }
}

fn add_profiles(
    page: &mut Page,
    chemistry: &Chemistry,
    products: &Products,
    file: &Profiles,
    gap: f64,
) -> Result<(), Failure> {
    let shown = spread(products.snapshots.len(), MOST_SNAPSHOTS)
        .map(|index| file.table(&products.snapshots[0].1, &products.snapshots[index].1));
    let shown: Vec<Table> = shown.collect::<Result<_, _>>()?;
    let Some(last) = shown.last() else { return Ok(()) };
    let time = |table: &Table| time_label(table.column("t_s").map_or(0.0, |times| times[0]));
    let line = |label: &str, table: &Table, column: &str| {
        let [places, values] = ["x_m", column].map(|name| table.column(name).unwrap_or_default());
        Series::line(label, places.iter().zip(values).map(|(x, &value)| (x * MILLIMETRES, value)))
    };
    let (names, totals) = (&chemistry.mechanism.species, &products.latest.totals);
    let leading = |label: &str, is_charged: bool| {
        let mut order: Vec<_> = (0..names.len())
            .filter(|&index| (charge(&names[index]) != 0) == is_charged && totals[index] > 0.0)
            .collect();
        let rank = |index: &usize| (chemistry.pathways.contains(index), totals[*index].to_bits());
        order.sort_by_key(|index| std::cmp::Reverse(rank(index)));
        let lines = order
            .iter()
            .take(MOST_CURVES)
            .map(|&index| line(&names[index], last, &species::column(&names[index])));
        Panel::new(position_axis(gap), Axis::log(format!("{label} (m⁻³)")).decades(8.0)).all_series(lines)
    };
    let at_each_time = |label: &str, column: &str| {
        let lines = shown.iter().map(|table| line(&time(table), table, column));
        Panel::new(position_axis(gap), Axis::log(label).decades(5.0)).all_series(lines)
    };
    let figure = Figure::new("Species and heat").panels([
        leading("neutral species", false),
        leading("charged species", true),
        at_each_time("deposited energy (J/m³)", ENERGY),
        at_each_time("temperature rise (K)", HEATING),
    ]);
    let caption = format!(
        "Above, the leading species of species.csv at {}. Below, the energy so far, and how much it would warm the gas \
         if all became heat and stayed.",
        time(last)
    );
    page.heading("Species and heat").figure(&figure, &caption);
    Ok(())
}

fn add_totals(page: &mut Page, chemistry: &Chemistry, summary: &Summary, totals: &Totals) {
    let shown: Vec<_> = spread(summary.snapshots.len(), MOST_SNAPSHOTS).collect();
    let titles =
        shown.iter().map(|&index| format!("{}{}", time_label(summary.snapshots[index].t_s), totals.unit));
    let row = |name: &String| {
        let cell = |&index: &usize| {
            let error =
                summary.errors.iter().find_map(|errors| errors.get(index)?.get(totals.field)?[name].as_f64());
            rounded(summary.snapshots[index].more[totals.field][name].as_f64().unwrap_or(f64::NAN), error)
        };
        [name.clone()].into_iter().chain(shown.iter().map(cell)).collect()
    };
    let rows = chemistry.mechanism.species.iter().map(row);
    add_table(
        page,
        &[["species".into()].into_iter().chain(titles).collect()].into_iter().chain(rows).collect::<Vec<_>>(),
    );
}

fn add_pathways(page: &mut Page, chemistry: &Chemistry, species: usize, events: &[f64], unit: &str) {
    let (name, reactions) = (&chemistry.mechanism.species[species], &chemistry.mechanism.reactions);
    let mut table = vec![["reaction", "line", &format!("net{unit}"), "share"].map(String::from).to_vec()];
    for (sign, part) in [(1.0, "made"), (-1.0, "removed")] {
        let amounts = reactions
            .iter()
            .zip(events)
            .map(|(reaction, events)| (reaction, sign * reaction.change_of(species) * events));
        let mut amounts: Vec<_> = amounts.filter(|&(_, amount)| amount > 0.0).collect();
        amounts.sort_by(|a, b| b.1.total_cmp(&a.1));
        let total: f64 = amounts.iter().map(|(_, amount)| amount).sum();
        table.extend(amounts.iter().filter(|(_, amount)| *amount >= NOTABLE_SHARE * total).map(
            |(reaction, amount)| {
                let share = format!("{:.1} % of all {part}", 100.0 * amount / total);
                vec![
                    reaction.equation.clone(),
                    reaction.line.to_string(),
                    rounded(sign * amount, None),
                    share,
                ]
            },
        ));
    }
    add_table(page.heading(&format!("What makes and removes {name}")), &table);
    page.paragraph(
        "Over the whole run. reactions.csv has every reaction, and output.pathways chooses the species.",
    );
}
