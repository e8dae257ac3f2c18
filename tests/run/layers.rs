//! The source has the layers that each crate's front page shows.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn root(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)
}

/// The code of a file, or of all files below a folder, without tests and comments.
fn code(path: &Path) -> String {
    if path.file_stem().unwrap() == "tests" || path.join("Cargo.toml").exists() {
        return String::new();
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let lines = text.split("\nmod tests {").next().unwrap().lines();
    lines.filter(|line| !line.trim().starts_with("//")).flat_map(|line| [line, "\n"]).collect()
}

/// The code of each module in `folder`, by its name.
fn modules(folder: &Path) -> BTreeMap<String, String> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let named = paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), code(&path)));
    named
        .filter(|(name, code)| !code.is_empty() && !["lib", "mod", "seeded", "testing"].contains(&&**name))
        .collect()
}

/// The word after each `prefix`; an empty one before a brace.
fn after<'a>(code: &'a str, prefix: &str) -> BTreeSet<&'a str> {
    code.split(prefix)
        .skip(1)
        .map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap())
        .collect()
}

#[test]
fn each_layer_uses_only_those_above_it() {
    // A packaged harness comes without the kernel's source.
    for folder in ["harness", "kernel/src"].map(root).into_iter().filter(|folder| folder.exists()) {
        let page = fs::read_to_string(folder.join("lib.rs")).unwrap();
        let rows = page
            .split("| layer | job |")
            .nth(1)
            .unwrap()
            .lines()
            .skip(2)
            .take_while(|line| line.contains('|'));
        let mut depths = BTreeMap::new();
        for (depth, row) in rows.enumerate() {
            depths.extend(
                row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2).map(|name| (name, depth)),
            );
        }
        let modules = modules(&folder);
        assert_eq!(depths.keys().copied().collect::<Vec<_>>(), modules.keys().collect::<Vec<_>>());
        // Nothing is below the command line, so it may use the crate's public names.
        for (name, code) in modules.iter().filter(|(name, _)| *name != "cli") {
            for used in after(code, "crate::").into_iter().filter(|used| used != name) {
                assert!(
                    depths.get(used).is_some_and(|depth| *depth < depths[&**name]),
                    "{name} uses crate::{used}"
                );
            }
        }
    }
}

/// `folder`, and all below it but the tests.
fn folders(folder: PathBuf) -> Vec<PathBuf> {
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let below = paths.filter(|path| path.is_dir() && !code(path).is_empty());
    below.flat_map(folders).chain([folder]).collect()
}

#[test]
fn the_files_of_a_folder_form_no_circle() {
    let tops = ["harness", "kernel/src", "kernel/ports/c/src"].map(root);
    for folder in tops.into_iter().filter(|top| top.exists()).flat_map(folders) {
        let own = folder.file_name().unwrap().to_str().unwrap().replace("harness", "src");
        let prefixes =
            if own == "src" { vec!["crate::".into()] } else { vec!["super::".into(), format!("{own}::")] };
        let uses = |code: &str, name: &str| prefixes.iter().any(|prefix| after(code, prefix).contains(name));
        let mut left = modules(&folder);
        while !left.is_empty() {
            let is_free =
                |name: &&String| left.keys().all(|other| other == *name || !uses(&left[*name], other));
            let free =
                left.keys().find(is_free).unwrap_or_else(|| panic!("a circle among {:?}", left.keys()));
            left.remove(&free.clone());
        }
    }
}

#[test]
fn only_the_command_line_has_a_terminal() {
    for (name, code) in modules(&root("harness")).iter().filter(|(name, _)| *name != "cli") {
        for word in [
            "print!",
            "println!",
            "dbg!",
            "stdout",
            "stderr",
            "process::exit",
            "indicatif",
            "clap::",
            "signal_hook",
        ] {
            assert!(!code.contains(word), "{name} has {word}");
        }
    }
}
