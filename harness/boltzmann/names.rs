//! Finds the process that a reaction list names. Names repeat in a file, and their spelling differs between files.

use super::lxcat::{Kind, Process};
use super::mixture::{Channel, Mixture};

/// What a name stands for.
pub enum Found {
    One(Channel),
    /// The levels of an electronic state that the file names otherwise.
    Levels(Vec<Channel>),
    /// With the nearest name that the file has.
    Nothing(Option<String>),
}

/// Without what files write in different ways.
fn plain(name: &str) -> String {
    name.replace([' ', '\t', '^', '<'], "").replace('`', "'").replace('"', "''")
}

/// What a `process` may be called, and then its inverse.
fn names(process: &Process) -> [Vec<String>; 2] {
    let target = &process.target;
    let mut forward = [process.aliases.clone(), vec![process.name()]].concat();
    let mut products = Vec::from_iter(process.product.as_deref());
    // Older files add the threshold, as in Ar*(11.5eV).
    let short = process.product.as_ref().and_then(|product| product.strip_suffix("eV)")?.rsplit_once('('));
    products.extend(short.map(|(product, _)| product).filter(|product| product != target));
    forward.extend(products.iter().map(|product| format!("{target}->{product}")));
    if process.data.as_ref().is_ok_and(|data| data.is_three_body) {
        forward.extend([
            format!("{target}+{target}->{target}-+{target}"),
            format!("{target}->{target}-"),
            target.clone(),
        ]);
    }
    let inverse =
        products.iter().filter(|_| process.is_reversible).map(|product| format!("{product}->{target}"));
    [forward, inverse.collect()].map(|names| names.iter().map(|name| plain(name)).collect())
}

/// `N2->N2(A3` for `N2->N2(A3Su)`: the letter and the multiplicity of a molecule's state say which it is.
fn without_symmetry(name: &str) -> Option<&str> {
    let state =
        name.strip_suffix(')')?.trim_end_matches(['+', '-', 'g', 'u']).strip_suffix(['S', 'P', 'D'])?;
    state.ends_with(|c: char| c.is_ascii_digit()).then_some(state)
}

impl Mixture {
    /// `name` is as in the file, or `line N` for the process whose keyword is there.
    pub fn find(&self, name: &str) -> Result<Found, String> {
        let processes = &self.file.processes;
        let channel = |process, is_inverse| Channel { process, is_inverse, weight: 1.0 };
        let inelastic =
            || (0..processes.len()).filter(|&index| !processes[index].kind.is_momentum_transfer());
        if let Some(line) = name.strip_prefix("line ").and_then(|line| line.parse::<usize>().ok()) {
            let index = inelastic().find(|&index| processes[index].line == line);
            return Ok(index.map_or(Found::Nothing(None), |index| Found::One(channel(index, false))));
        }
        let (wanted, all) =
            (plain(name), inelastic().map(|index| (index, names(&processes[index]))).collect::<Vec<_>>());
        let matching = |fits: &dyn Fn(&String) -> bool| {
            let mut found = Vec::new();
            for (index, names) in &all {
                for direction in (0..2).filter(|&direction| names[direction].iter().any(fits)) {
                    if self.file.of_target(&processes[*index].target, self.conditions.series)?.contains(index)
                    {
                        found.push(channel(*index, direction == 1));
                    }
                }
            }
            Ok::<_, String>(found)
        };
        // Fortran does not tell capitals apart, but the states A and a of a molecule differ.
        let mut found = matching(&|name| *name == wanted)?;
        if found.is_empty() {
            found = matching(&|name| name.eq_ignore_ascii_case(&wanted))?;
        }
        // A process that the file has goes before the inverse of another.
        if found.iter().any(|channel| !channel.is_inverse) {
            found.retain(|channel| !channel.is_inverse);
        }
        match found[..] {
            [one] => return Ok(Found::One(one)),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|channel| processes[channel.process].line);
                return Err(format!(
                    "lines {first} and {second} both have the process \"{name}\"; name one as \"line {first}\""
                ));
            }
            [] => {}
        }
        if let Some(state) = without_symmetry(&wanted) {
            found = matching(&|name| {
                name.strip_prefix(state).is_some_and(|rest| rest == ")" || rest.starts_with(",v"))
            })?;
            found.retain(|channel| processes[channel.process].kind == Kind::Excitation);
        }
        let distance = |&index: &usize| strsim::osa_distance(&plain(&processes[index].name()), &wanted);
        let nearest = || {
            inelastic()
                .filter(|&index| processes[index].name().len().max(wanted.len()) < 200)
                .min_by_key(distance)
        };
        Ok(if found.is_empty() {
            Found::Nothing(nearest().map(|index| processes[index].name()))
        } else {
            Found::Levels(found)
        })
    }
}
