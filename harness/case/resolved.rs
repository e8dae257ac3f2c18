//! A case with its defaults filled in and its quantities in SI: for `check`, for summary.json,
//! and to tell one case from another.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::{Value, json};

use super::keys::{self, SEEDS};
use crate::units::{self, Dimension};

/// Keys that change what is written or when a run gives up, and never the solution.
const FREE_ON_RESUME: [&str; 3] = ["output.", "numerics.max_leaves", "numerics.min_step"];

#[derive(Clone, Debug)]
pub enum Setting {
    Quantity(f64, Dimension),
    List(Vec<Setting>),
    Number(f64),
    Count(usize),
    Flag(bool),
    Text(String),
    /// By species.
    Map(Vec<(String, Setting)>),
    /// An absolute path, and the checksum of the text found there.
    File(String, u32),
}

/// The settings, grouped by table.
#[derive(Clone, Debug, Default)]
pub struct Resolved(Vec<(String, Setting)>);

impl Resolved {
    /// Adds a setting after the last of its table.
    pub fn push(&mut self, key: &str, setting: Setting) {
        let table = key.rsplit_once('.').map(|(table, _)| table);
        let last =
            self.0.iter().rposition(|(known, _)| known.rsplit_once('.').map(|(table, _)| table) == table);
        self.0.insert(last.map_or(self.0.len(), |last| last + 1), (key.into(), setting));
    }

    /// Changes or removes the setting of a `key` that is there.
    pub fn replace(&mut self, key: &str, setting: Option<Setting>) {
        if let Some(index) = self.0.iter().position(|(known, _)| known == key) {
            self.0.splice(index..=index, setting.map(|setting| (key.into(), setting)));
        }
    }

    /// Puts `table` in the place of the keys that start with `prefix`.
    pub fn replace_table(&mut self, prefix: &str, table: Self) {
        let start = self.0.iter().take_while(|(key, _)| !key.starts_with(prefix)).count();
        self.0.retain(|(key, _)| !key.starts_with(prefix));
        self.0.splice(start..start, table.0);
    }

    pub fn get(&self, key: &str) -> Option<&Setting> {
        let key = keys::plain_key(key);
        let (settings, key) = match keys::split_map(&key).map(|(map, name)| (self.get(map), name)) {
            Some((Some(Setting::Map(settings)), name)) => (settings, name),
            _ => (&self.0, &*key),
        };
        settings.iter().find(|(known, _)| known == key).map(|(_, setting)| setting)
    }

    /// The tables of the case file, with SI numbers.
    pub fn to_json(&self) -> Value {
        let mut root = json!({ "format": 1 });
        for (key, setting) in &self.0 {
            if let Some((index, name)) = keys::split_seed(key) {
                let list = &mut root["initial"]["seeds"];
                let mut seeds = list.as_array_mut().map(std::mem::take).unwrap_or_default();
                seeds.resize(index + 1, json!({}));
                seeds[index][name] = setting.to_json();
                *list = seeds.into();
            } else if let Some((table, name)) = key.split_once('.') {
                root[table][name] = setting.to_json();
            }
        }
        root
    }

    /// A case file that gives exactly this case.
    pub fn to_toml(&self) -> String {
        let mut text = String::from("format = 1\n");
        let mut open_table = "";
        for (key, setting) in &self.0 {
            let (table, name) = key.rsplit_once('.').unwrap_or(("", key));
            if table != open_table {
                open_table = table;
                text += &match keys::split_seed(key) {
                    Some(_) => format!("\n[[{SEEDS}]]\n"),
                    None => format!("\n[{table}]\n"),
                };
            }
            let _ = writeln!(text, "{name} = {}", setting.to_toml());
        }
        text
    }

    /// What determines the solution, by key. A file counts by its contents, so it may move.
    pub fn identity(&self) -> BTreeMap<String, String> {
        let binding =
            self.0.iter().filter(|(key, _)| !FREE_ON_RESUME.iter().any(|free| key.starts_with(free)));
        let text = |setting: &Setting| match setting {
            Setting::File(_, checksum) => format!("a file with CRC-32 {checksum:08x}"),
            Setting::Quantity(value, _) | Setting::Number(value) => format!("{value:e}"),
            _ => setting.to_toml(),
        };
        let mut identity: BTreeMap<_, _> =
            binding.map(|(key, setting)| (key.clone(), text(setting))).collect();
        // A fixed resolution has no limit of its own.
        for [key, limit] in [keys::LEVELS, keys::RADIAL_CELLS] {
            if identity.get(key) == identity.get(limit) {
                identity.remove(limit);
            }
        }
        identity
    }
}

impl Setting {
    pub fn times(times: &[f64]) -> Self {
        Self::List(times.iter().map(|&time| Self::Quantity(time, Dimension::Time)).collect())
    }

    fn to_json(&self) -> Value {
        match self {
            Self::Quantity(value, _) | Self::Number(value) => json!(value),
            Self::List(items) => items.iter().map(Self::to_json).collect(),
            Self::Map(settings) => Value::Object(
                settings.iter().map(|(name, setting)| (name.clone(), setting.to_json())).collect(),
            ),
            Self::Count(count) => json!(count),
            Self::Flag(flag) => json!(flag),
            Self::Text(text) | Self::File(text, _) => json!(text),
        }
    }

    fn to_toml(&self) -> String {
        match self {
            Self::Quantity(value, dimension) => quantity_text(*value, *dimension),
            Self::List(items) => {
                format!("[{}]", items.iter().map(Self::to_toml).collect::<Vec<_>>().join(", "))
            }
            Self::Number(value) => units::format_number(*value),
            Self::Map(settings) => {
                let pairs =
                    settings.iter().map(|(name, setting)| format!("{} = {}", json!(name), setting.to_toml()));
                format!("{{{}}}", pairs.collect::<Vec<_>>().join(", "))
            }
            // JSON's strings, integers and flags are also TOML's.
            _ => self.to_json().to_string(),
        }
    }
}

/// With a unit, unless that would lose digits.
fn quantity_text(value: f64, dimension: Dimension) -> String {
    let text = units::format(value, dimension);
    if units::parse(&text, dimension) == Ok(value) {
        format!("\"{text}\"")
    } else {
        units::format_number(value)
    }
}
