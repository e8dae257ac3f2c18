//! Discharges with two-body processes alone are the same at every gas density, in scaled units.

use super::target::{Evidence, Needs, Target};
use crate::case::Source;
use crate::claims::{Heading, Kind, largest};
use crate::plot::{Axis, Figure, Panel, Series};
use crate::validation::runs::{Run, Runs, each, pairs, percent};

const PRESSURES: [f64; 3] = [1.0, 0.013, 7.0];
const END: f64 = 6e-9;

pub const TARGET: Target = Target {
    heading: Heading {
        name: "similarity",
        title: "The similarity laws",
        caption: "One streamer in air-bagheri at three pressures p, with the same voltage. Lengths and times scale as 1/p, \
            fields as p, and densities as p², the density floor among them. The three curves should coincide. The claim is about \
            the distance travelled, the peak field and the energy.",
        source: Some((Kind::Exact, "the similarity laws")),
    },
    cost: 0.3,
    needs: Needs::Nothing,
    compare,
};

fn scaled(bar: f64) -> Source {
    let lengths = [
        ("geometry.gap", 1e-2),
        ("geometry.tip_radius", 3e-4),
        ("geometry.streamer_radius", 5e-4),
        ("initial.seeds.0.center", 1e-2),
        ("initial.seeds.0.width", 3e-4),
        ("output.end", END),
    ];
    let densities = [
        ("initial.electrons", 1e14),
        ("initial.positive_ions", 1e14),
        ("initial.seeds.0.peak", 1e20),
        ("numerics.density_floor", 1e6),
    ];
    let source = Source::toml(
        "similar.toml",
        "geometry.kind = 'point-to-plane'\ngas.model = 'air-bagheri'\nvoltage.value = 13e3",
    );
    let values = lengths
        .map(|(key, value)| (key, value / bar))
        .into_iter()
        .chain(densities.map(|(key, value)| (key, value * bar * bar)));
    values.fold(source.set("gas.pressure", 1e5 * bar), |source, (key, value)| source.set(key, value))
}

fn compare(runs: &Runs) -> Result<Evidence, String> {
    let results = each(&PRESSURES, |&bar| runs.complete(scaled(bar)))?;
    let invariants = |run: &Run, bar: f64| {
        let at = |name| run.at(END / bar, name);
        [1e-2 - at("head_m") * bar, at("peak_field_V_m") / bar, at("energy_J") * bar]
    };
    let (first, mut differences) = (invariants(&results[0], PRESSURES[0]), Vec::new());
    let mut panel = Panel::new(Axis::linear("p x (mm bar)"), Axis::linear("|E|/p (kV/(cm bar))"));
    for (index, (run, bar)) in results.iter().zip(PRESSURES).enumerate() {
        differences
            .extend(invariants(run, bar).into_iter().zip(first).map(|(ours, first)| percent(ours, first)));
        let field = run.profiles.iter().flat_map(|profile| pairs(profile, "x_m", "field_V_m"));
        let curve = Series::line(
            format!("{bar} bar"),
            field.map(|(x, field)| (1e3 * x * bar, 1e-5 * field.abs() / bar)),
        );
        panel = panel.series([Series::thick, Series::dashed, Series::thin][index](curve));
    }
    Ok((vec![("difference", largest(differences))], Figure::new(TARGET.heading.title).panel(panel).into()))
}
