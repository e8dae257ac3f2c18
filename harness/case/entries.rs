//! What the user wrote: a case's TOML and its `--set` overrides, flattened to dotted keys.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::keys::{self, SEEDS, TOLERANCES};

const MAX_CASE_BYTES: usize = 1 << 20;
const MAX_SEEDS: usize = 1000;

/// A value as text: a number, a flag and a quantity are all read from this.
#[derive(Clone, Debug)]
pub enum Written {
    One(String),
    List(Vec<String>),
    /// Its values are entries of their own.
    Table,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// At this byte of the case's text.
    File(usize),
    Override,
}

#[derive(Debug)]
pub struct Entry {
    pub value: Written,
    pub origin: Origin,
}

/// A file that is given as text.
#[derive(Clone, Debug)]
pub struct Attachment {
    pub name: String,
    pub text: Arc<str>,
}

pub struct Entries<'a> {
    /// The file's path, or the built-in case's name.
    label: &'a str,
    text: &'a str,
    /// What paths in the file are relative to.
    folder: &'a Path,
    /// Whether messages cite the lines of the text.
    has_lines: bool,
    pub attachments: &'a [Attachment],
    values: BTreeMap<String, Entry>,
    /// The file's values that `--set` has replaced.
    replaced: BTreeMap<String, Written>,
    seeds: usize,
}

impl<'a> Entries<'a> {
    pub fn parse(label: &'a str, text: &'a str, folder: &'a Path, has_lines: bool) -> Result<Self, String> {
        if text.len() > MAX_CASE_BYTES {
            return Err(format!("{label}: a case is limited to 1 MiB"));
        }
        let mut entries = Self {
            label,
            text,
            folder,
            has_lines,
            attachments: &[],
            values: BTreeMap::new(),
            replaced: BTreeMap::new(),
            seeds: 0,
        };
        let root = DeTable::parse(text).map_err(|error| entries.syntax_error(&error))?;
        let root = root.get_ref();
        // A later format may have other keys, and its number is then the better message.
        if let Some(format) = root.get("format") {
            let place = entries.place(Origin::File(format.span().start));
            if scalar_text(format.get_ref()).as_deref() != Some("1") {
                return Err(format!(
                    "{place}: format must be 1; a later format needs a later version of streamer"
                ));
            }
        }
        for (name, value) in root {
            entries.add(name.get_ref(), value.get_ref(), Origin::File(name.span().start))?;
        }
        Ok(entries)
    }

    /// Applies one `KEY=VALUE`. The value needs no quotes, and `default` removes the key.
    pub fn apply(&mut self, assignment: &str) -> Result<(), String> {
        let Some((key, text)) = keys::split_assignment(assignment) else {
            return Err(format!("--set {assignment}: write KEY=VALUE, such as voltage.value=12kV"));
        };
        let key = self.override_key(key)?;
        let text = text.trim();
        if key == "numerics.tolerance" {
            self.values
                .retain(|key, entry| entry.origin == Origin::Override || !TOLERANCES.contains(&key.as_str()));
        }
        // In quotes, TOML would read the backslashes of a Windows path as escapes.
        if let Ok(value) = DeValue::parse(text)
            && !text.contains('\\')
        {
            return self.add(&key, value.get_ref(), Origin::Override);
        }
        keys::check(&key).map_err(|cause| format!("--set: {cause}"))?;
        if text == "default" {
            self.remove(&key);
            return Ok(());
        }
        let value = Written::One(text.trim_matches(['"', '\'']).to_owned());
        self.insert(&key, value, Origin::Override)
    }

    /// The file's keys that have no meaning without it go too.
    pub fn remove(&mut self, key: &str) {
        self.values.retain(|known, entry| {
            let is_retired = entry.origin != Origin::Override && keys::depends_on(known, key);
            known != key && keys::split_map(known).is_none_or(|(map, _)| map != key) && !is_retired
        });
    }

    pub fn get(&self, key: &str) -> Option<&Entry> {
        self.values.get(key)
    }

    pub fn replaced(&self, key: &str) -> Option<&Written> {
        self.replaced.get(key)
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    pub fn seed_count(&self) -> usize {
        self.seeds
    }

    /// The path that `text`, the value of `key`, stands for.
    pub fn path(&self, key: &str, text: &str) -> PathBuf {
        let home = text.strip_prefix("~/").zip(std::env::home_dir());
        match (home, self.get(key).map(|entry| entry.origin)) {
            (Some((rest, home)), _) => home.join(rest),
            (None, Some(Origin::Override)) => text.into(),
            (None, _) => self.folder.join(text),
        }
    }

    /// Where `key` was set, to start a message with: the case itself if it was not.
    pub fn place_of(&self, key: &str) -> String {
        // Of a map, the entry that was set last says most.
        let entries =
            self.values.iter().filter(|(known, _)| keys::split_map(known).is_some_and(|(map, _)| map == key));
        let overridden = entries.map(|(_, entry)| entry).find(|entry| entry.origin == Origin::Override);
        overridden.or(self.get(key)).map_or(self.label.into(), |entry| self.place(entry.origin))
    }

    fn place(&self, origin: Origin) -> String {
        match origin {
            Origin::File(_) if !self.has_lines => self.label.into(),
            Origin::File(byte) => format!("{}, line {}", self.label, self.line_index(byte) + 1),
            Origin::Override => "--set".into(),
        }
    }

    fn line_index(&self, byte: usize) -> usize {
        let before = self.text.bytes().take(byte);
        before.filter(|&byte| byte == b'\n').count()
    }

    /// Accepts `initial.seeds[0].peak`, and `initial.seeds.peak` where there is no doubt.
    fn override_key(&self, key: &str) -> Result<String, String> {
        let plain = keys::plain_key(key);
        if self.seeds > 1 && plain != key && key.starts_with(SEEDS) && !key.contains('[') {
            return Err(format!("--set: the case has {} seeds; say which, as in {plain}", self.seeds));
        }
        Ok(plain)
    }

    fn add(&mut self, key: &str, value: &DeValue, origin: Origin) -> Result<(), String> {
        match value {
            _ if key == SEEDS => self.replace_seeds(value, origin),
            DeValue::Table(table) if keys::MAPS.contains(&key) || key == "chemistry" => {
                self.values.retain(|known, _| keys::split_map(known).is_none_or(|(map, _)| map != key));
                self.insert(key, Written::Table, origin)?;
                self.add_table(key, table, origin)
            }
            DeValue::Table(table) if keys::is_table(key) || !table.is_empty() => {
                self.add_table(key, table, origin)
            }
            _ => {
                let fault = |cause| format!("{}: {cause}", self.place(origin));
                keys::check(key).map_err(fault)?;
                let written = match value {
                    DeValue::Array(items) => {
                        let texts = items.iter().map(|item| scalar_text(item.get_ref()));
                        texts.collect::<Option<_>>().map(Written::List)
                    }
                    _ => scalar_text(value).map(Written::One),
                };
                let written =
                    written.ok_or_else(|| fault(format!("{key} must hold numbers or quoted text")))?;
                self.insert(key, written, origin)
            }
        }
    }

    fn add_table(&mut self, key: &str, table: &DeTable, origin: Origin) -> Result<(), String> {
        table.iter().try_for_each(|(name, value)| {
            let origin = match origin {
                Origin::File(_) => Origin::File(name.span().start),
                Origin::Override => origin,
            };
            self.add(&format!("{key}.{}", name.get_ref()), value.get_ref(), origin)
        })
    }

    fn replace_seeds(&mut self, value: &DeValue, origin: Origin) -> Result<(), String> {
        let seeds = match value {
            DeValue::Array(items) => items.iter().map(|item| item.get_ref()).collect(),
            _ => vec![value],
        };
        let place = self.place(origin);
        if seeds.len() > MAX_SEEDS {
            return Err(format!("{place}: a case is limited to {MAX_SEEDS} seeds"));
        }
        self.values.retain(|key, _| keys::split_seed(key).is_none());
        self.seeds = seeds.len();
        for (index, seed) in seeds.into_iter().enumerate() {
            let DeValue::Table(table) = seed else {
                return Err(format!(
                    "{place}: write each seed as a table [[{SEEDS}]] with peak, center and width"
                ));
            };
            self.add_table(&format!("{SEEDS}.{index}"), table, origin)?;
        }
        Ok(())
    }

    fn insert(&mut self, key: &str, value: Written, origin: Origin) -> Result<(), String> {
        if let Some((index, _)) = keys::split_seed(key) {
            if index > self.seeds || index >= MAX_SEEDS {
                return Err(format!(
                    "{}: there is no seed {index}; the case has {}, numbered from 0",
                    self.place(origin),
                    self.seeds
                ));
            }
            self.seeds = self.seeds.max(index + 1);
        }
        let earlier = self.values.insert(key.into(), Entry { value, origin });
        self.replaced.extend(
            earlier.filter(|entry| entry.origin != Origin::Override).map(|entry| (key.into(), entry.value)),
        );
        Ok(())
    }

    fn syntax_error(&self, error: &toml::de::Error) -> String {
        let byte = error.span().map_or(0, |span| span.start);
        let line = self.text.lines().nth(self.line_index(byte)).unwrap_or("");
        let shown: String = line.trim().chars().take(100).collect();
        format!(
            "{}: {}\n    {shown}{}",
            self.place(Origin::File(byte)),
            error.message(),
            syntax_advice(line).map_or(String::new(), |advice| format!("\n{advice}"))
        )
    }
}

fn scalar_text(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) if number.radix() == 10 => Some(number.as_str().into()),
        DeValue::Float(number) => Some(number.as_str().into()),
        DeValue::Boolean(flag) => Some(flag.to_string()),
        _ => None,
    }
}

/// The fix for the slips that people make in a TOML line.
fn syntax_advice(line: &str) -> Option<String> {
    let code = line.split('#').next().unwrap_or(line);
    if code.contains(['“', '”', '„', '‘', '’']) {
        return Some("Use straight quotes (\").".into());
    }
    if code.contains('\u{a0}') {
        return Some("The line has a no-break space; type a plain space in its place.".into());
    }
    if code.contains('\\') {
        return Some("Write a path with forward slashes, or in single quotes.".into());
    }
    let (key, value) = code.split_once('=')?;
    let value = value.trim();
    if value.is_empty() || value.contains(['"', '\'', '{']) || DeValue::parse(value).is_ok() {
        None
    } else if value.starts_with('[') {
        Some("Quote each quantity of a list: [\"2 ns\", \"6 ns\"].".into())
    } else if value.contains(',') {
        Some("Write numbers with a decimal point and no comma.".into())
    } else {
        Some(format!("Text and units need quotes: {} = \"{value}\"", key.trim()))
    }
}
