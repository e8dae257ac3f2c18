//! Reads entries as typed values, and notes each one in the resolved case.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;

use super::entries::{Attachment, Entries, Origin, Written};
use super::keys;
use super::model::Model;
use super::resolved::{Resolved, Setting};
use crate::units::{self, Dimension};

/// A type that a key can hold, or rather the way to read one.
pub trait Kind: Copy {
    type Value: Clone;
    fn parse(self, text: &str) -> Result<Self::Value, String>;
    fn resolve(self, value: Self::Value) -> Setting;
}

impl Kind for Dimension {
    type Value = f64;
    fn parse(self, text: &str) -> Result<f64, String> {
        units::parse(text, self)
    }
    fn resolve(self, value: f64) -> Setting {
        Setting::Quantity(value, self)
    }
}

/// The mobility of an ion, which may be reduced.
#[derive(Clone, Copy)]
pub struct IonMobility;

impl IonMobility {
    /// In a gas of this `density`, m²/(V s).
    pub fn at((value, dimension): (f64, Dimension), density: f64) -> f64 {
        if dimension == Dimension::ReducedMobility { value / density } else { value }
    }
}

impl Kind for IonMobility {
    type Value = (f64, Dimension);
    fn parse(self, text: &str) -> Result<Self::Value, String> {
        let read = |dimension| units::parse(text, dimension).map(|value| (value, dimension));
        read(Dimension::Mobility).or_else(|cause| read(Dimension::ReducedMobility).map_err(|_| cause))
    }
    fn resolve(self, (value, dimension): Self::Value) -> Setting {
        Setting::Quantity(value, dimension)
    }
}

/// A number without a unit.
#[derive(Clone, Copy)]
pub struct Number;

impl Kind for Number {
    type Value = f64;
    fn parse(self, text: &str) -> Result<f64, String> {
        let number = text.trim().parse().ok().filter(|x: &f64| x.is_finite());
        number.ok_or_else(|| format!("\"{text}\" is not a finite number; write one without a unit"))
    }
    fn resolve(self, value: f64) -> Setting {
        Setting::Number(value)
    }
}

#[derive(Clone, Copy)]
pub struct Count;

impl Kind for Count {
    type Value = usize;
    fn parse(self, text: &str) -> Result<usize, String> {
        let whole = Number.parse(text).ok();
        let whole = whole.filter(|x| *x >= 0.0 && x.fract() == 0.0);
        whole
            .map(|x| x as usize)
            .ok_or_else(|| format!("\"{text}\" is not a count; write a positive whole number"))
    }
    fn resolve(self, value: usize) -> Setting {
        Setting::Count(value)
    }
}

#[derive(Clone, Copy)]
pub struct Flag;

impl Kind for Flag {
    type Value = bool;
    fn parse(self, text: &str) -> Result<bool, String> {
        let flag = text.trim().to_lowercase().parse();
        flag.map_err(|_| format!("\"{text}\" is not a switch; write true or false"))
    }
    fn resolve(self, value: bool) -> Setting {
        Setting::Flag(value)
    }
}

#[derive(Clone, Copy)]
pub struct Text;

impl Kind for Text {
    type Value = String;
    fn parse(self, text: &str) -> Result<String, String> {
        match text.trim() {
            "" => Err("the value is empty; give one, or remove the key".into()),
            text => Ok(text.into()),
        }
    }
    fn resolve(self, value: String) -> Setting {
        Setting::Text(value)
    }
}

/// One of several words, each with its meaning.
#[derive(Clone, Copy)]
pub struct Choice<T: 'static>(pub &'static [(&'static str, T)]);

impl<T: Copy + PartialEq> Kind for Choice<T> {
    type Value = T;
    fn parse(self, text: &str) -> Result<T, String> {
        let mut choices = self.0.iter();
        if let Some(&(_, value)) = choices.find(|(word, _)| word.eq_ignore_ascii_case(text.trim())) {
            return Ok(value);
        }
        let words: Vec<&str> = self.0.iter().map(|&(word, _)| word).collect();
        let guess =
            keys::nearest(text, &words).map_or(String::new(), |word| format!("; did you mean \"{word}\"?"));
        Err(format!("\"{text}\" is not one of {}{guess}", words.join(", ")))
    }
    fn resolve(self, value: T) -> Setting {
        let chosen = self.0.iter().find(|&&(_, meaning)| meaning == value);
        Setting::Text(chosen.map_or("", |&(word, _)| word).into())
    }
}

pub struct Reader<'a> {
    entries: Entries<'a>,
    read: BTreeSet<String>,
    pub resolved: Resolved,
    pub warnings: Vec<String>,
    /// Those that were used.
    pub attachments: Vec<Attachment>,
}

impl<'a> Reader<'a> {
    pub fn new(entries: Entries<'a>) -> Self {
        Self {
            entries,
            read: BTreeSet::new(),
            resolved: Resolved::default(),
            warnings: Vec::new(),
            attachments: Vec::new(),
        }
    }

    /// The value of `key`, left out of the resolved case.
    pub fn peek<K: Kind>(&mut self, key: &str, kind: K) -> Result<Option<K::Value>, String> {
        self.read.insert(key.into());
        let parsed = match self.entries.get(key).map(|entry| &entry.value) {
            None => return Ok(None),
            Some(Written::One(text)) => kind.parse(text),
            Some(_) => Err("write one value, not a list".into()),
        };
        parsed.map(Some).map_err(|cause| self.fault(key, cause))
    }

    /// The value that the file gave `key`, if `--set` has replaced it.
    pub fn replaced<K: Kind>(&self, key: &str, kind: K) -> Option<K::Value> {
        let Written::One(text) = self.entries.replaced(key)? else { return None };
        kind.parse(text).ok()
    }

    pub fn optional<K: Kind>(&mut self, key: &str, kind: K) -> Result<Option<K::Value>, String> {
        let value = self.peek(key, kind)?;
        if let Some(value) = &value {
            self.resolved.push(key, kind.resolve(value.clone()));
        }
        Ok(value)
    }

    pub fn or<K: Kind>(&mut self, key: &str, kind: K, default: K::Value) -> Result<K::Value, String> {
        let value = self.peek(key, kind)?.unwrap_or(default);
        self.resolved.push(key, kind.resolve(value.clone()));
        Ok(value)
    }

    pub fn required<K: Kind>(&mut self, key: &str, kind: K, example: &str) -> Result<K::Value, String> {
        self.optional(key, kind)?.ok_or_else(|| self.missing(key, example))
    }

    /// The values of `key`, left out of the resolved case. `--set` may write them as `2ns,6ns`.
    pub fn list<K: Kind>(&mut self, key: &str, kind: K) -> Result<Vec<K::Value>, String> {
        self.read.insert(key.into());
        let texts: Vec<&str> = match self.entries.get(key).map(|entry| (&entry.value, entry.origin)) {
            Some((Written::List(items), _)) => items.iter().map(String::as_str).collect(),
            Some((Written::One(text), Origin::Override)) => {
                text.trim_matches(['[', ']']).split(',').collect()
            }
            Some((Written::One(text), Origin::File(_))) => vec![text],
            _ => Vec::new(),
        };
        texts
            .iter()
            .map(|text| kind.parse(text))
            .collect::<Result<_, _>>()
            .map_err(|cause| self.fault(key, cause))
    }

    /// The value of each species under a key of [`keys::MAPS`], or else the `default`.
    pub fn map<K: Kind>(
        &mut self,
        key: &str,
        kind: K,
        default: &[(String, K::Value)],
    ) -> Result<Vec<(String, K::Value)>, String> {
        let values = self.peek_map(key, kind, default)?;
        let settings = values.iter().map(|(name, value)| (name.clone(), kind.resolve(value.clone())));
        self.resolved.push(key, Setting::Map(settings.collect()));
        Ok(values)
    }

    /// The same, but it is left out of the resolved case.
    pub fn peek_map<K: Kind>(
        &mut self,
        key: &str,
        kind: K,
        default: &[(String, K::Value)],
    ) -> Result<Vec<(String, K::Value)>, String> {
        if self.entries.get(key).is_some_and(|entry| !matches!(entry.value, Written::Table)) {
            return Err(self.fault(key, "write a table by species, such as { N2 = 0.8, \"O2(a)\" = 0.2 }"));
        }
        self.read.insert(key.into());
        let names = self.entries.keys().filter_map(keys::split_map).filter(|&(map, _)| map == key);
        let mut values = BTreeMap::from_iter(default.iter().filter(|_| !self.has(key)).cloned());
        for name in names.map(|(_, name)| name.to_owned()).collect::<Vec<_>>() {
            values.extend(self.peek(&format!("{key}.{name}"), kind)?.map(|value| (name, value)));
        }
        Ok(values.into_iter().collect())
    }

    /// The first key that is set and for which `is_wanted` holds.
    pub fn find(&self, is_wanted: impl Fn(&str) -> bool) -> Option<&str> {
        self.entries.keys().find(|key| is_wanted(key))
    }

    /// Forgets `key` if the file has it and `--set` has changed `governor`.
    pub fn retire(&mut self, key: &str, governor: &str) {
        if self.is_outdated_by(key, governor) {
            self.entries.remove(key);
        }
    }

    /// Refuses `key`, which has no effect without what is `needed`, unless [`Self::retire`] forgets it.
    pub fn refuse(&mut self, key: &str, governor: &str, needed: &str) -> Result<(), String> {
        self.retire(key, governor);
        if self.has(key) {
            Err(self.fault(key, format!("it has no effect without {needed}; remove it, or set that")))
        } else {
            Ok(())
        }
    }

    /// The same for `key` and for the entries of its table.
    pub fn refuse_all(&mut self, key: &str, governor: &str, needed: &str) -> Result<(), String> {
        let keys: Vec<_> =
            self.entries.keys().filter(|other| other.starts_with(key)).map(str::to_owned).collect();
        keys.iter().try_for_each(|key| self.refuse(key, governor, needed))
    }

    /// Forgets the file's choice of the explicit coupling if `--set` has changed `governor`, which rules it
    /// out on a line.
    pub fn retire_explicit_coupling(&mut self, governor: &str, model: Model) {
        if model.has_radial_grid {
            return;
        }
        ["numerics.coupling", "numerics.solvers"].into_iter().for_each(|key| self.retire(key, governor));
    }

    /// The name that `key` has, or its `default`; or else the path and the text of a [`Self::file`].
    pub fn built_in_or_file(
        &mut self,
        key: &str,
        default: &str,
        is_built_in: impl Fn(&str) -> bool,
    ) -> Result<(String, Option<Arc<str>>), String> {
        let name = self.peek(key, Text)?.unwrap_or(default.into());
        if is_built_in(&name) {
            self.resolved.push(key, Setting::Text(name.clone()));
            return Ok((name, None));
        }
        let (path, text) = self.file(key, &name);
        Ok((path.display().to_string(), text))
    }

    /// The path of the file that `key` calls `name`, and its text if that could be had. The resolved
    /// case notes both.
    pub fn file(&mut self, key: &str, name: &str) -> (PathBuf, Option<Arc<str>>) {
        let (path, shown, text) = match self.entries.attachments.iter().rfind(|file| file.name == name) {
            Some(file) => {
                self.attachments.push(file.clone());
                (name.into(), name.into(), Some(file.text.clone()))
            }
            None => {
                let path = self.entries.path(key, name);
                // A pipe, or a file that cannot be read, is for its own reader.
                let text = path.is_file().then(|| crate::text::read(&path).ok()).flatten();
                (path.clone(), std::path::absolute(&path).unwrap_or(path), text.map(Arc::from))
            }
        };
        let checksum = crc32fast::hash(text.as_deref().unwrap_or_default().as_bytes());
        self.resolved.push(key, Setting::File(shown.display().to_string(), checksum));
        (path, text)
    }

    /// Whether `key` has one value, and not a list or a table.
    pub fn has_one(&self, key: &str) -> bool {
        self.entries.get(key).is_some_and(|entry| matches!(entry.value, Written::One(_)))
    }

    pub fn seed_count(&self) -> usize {
        self.entries.seed_count()
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.get(key).is_some()
    }

    /// Whether `key` comes from the file while `--set` changed `governor`, which it depends on.
    /// Such a key may have lost its meaning through no fault of the file's.
    pub fn is_outdated_by(&self, key: &str, governor: &str) -> bool {
        let overridden = |key| self.entries.get(key).map(|entry| entry.origin == Origin::Override);
        overridden(key) == Some(false) && overridden(governor) == Some(true)
    }

    /// Refuses the keys of `governor`'s table that its value leaves without effect.
    pub fn refuse_unread(&self, governor: &str) -> Result<(), String> {
        let table = governor.split_inclusive('.').next().unwrap_or(governor);
        let mut keys = self.entries.keys().filter(|key| key.starts_with(table));
        match keys.find(|&key| !self.read.contains(key) && !self.is_outdated_by(key, governor)) {
            Some(key) => Err(self.fault(
                key,
                format!("it has no effect with this {governor}; remove it, or change {governor}"),
            )),
            None => Ok(()),
        }
    }

    pub fn missing(&self, key: &str, example: &str) -> String {
        let (table, name) = key.rsplit_once('.').unwrap_or(("", key));
        let header = match keys::split_seed(key) {
            Some(_) => format!("[[{}]]", keys::SEEDS),
            None => format!("[{table}]"),
        };
        let place = self.entries.place_of(key);
        format!("{place}: {key} is missing; under {header} add, for example, {name} = \"{example}\"")
    }

    /// A message about `key` that starts with where it was set.
    pub fn fault(&self, key: &str, cause: impl Display) -> String {
        format!("{}: {key}: {cause}", self.entries.place_of(key))
    }
}
