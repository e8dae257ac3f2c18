//! Where the cross sections of a file come from, and how they ask to be cited.

use crate::text::cells::Line;

/// Of one passage that is quoted.
const MOST_LINES: usize = 8;

#[derive(Debug)]
pub struct Database {
    pub name: String,
    citation: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Sources {
    pub databases: Vec<Database>,
    /// The one that the next process belongs to.
    current: Option<usize>,
    /// The entries under RECOMMENDED REFERENCE FORMAT.
    recommended: Vec<String>,
    /// Older files give references before each gas: those that were read last, and those of each target.
    pending: Option<String>,
    references: Vec<(String, String)>,
}

pub fn is_dashes(line: Line) -> bool {
    line.content().starts_with("-----") && line.content().bytes().all(|byte| byte == b'-')
}

impl Sources {
    /// Reads the `prose` before a process.
    pub fn read(&mut self, prose: &[Line]) {
        for (index, line) in prose.iter().enumerate() {
            let following = |goes_on: fn(&Line) -> bool| {
                prose[index + 1..]
                    .iter()
                    .take_while(move |line| goes_on(line))
                    .take(MOST_LINES)
                    .map(|line| line.content())
            };
            if let Some(name) = line.content().strip_prefix("DATABASE:").map(str::trim) {
                self.current = self.databases.iter().position(|known| known.name == name).or_else(|| {
                    self.databases.push(Database { name: name.into(), citation: Vec::new() });
                    Some(self.databases.len() - 1)
                });
            } else if let (Some(first), Some(current)) =
                (line.content().strip_prefix("HOW TO REFERENCE:"), self.current)
            {
                let lines = [first.trim()].into_iter().chain(following(|line| line.text.starts_with(' ')));
                self.databases[current].citation = lines.map(str::to_owned).collect();
            } else if line.content() == "RECOMMENDED REFERENCE FORMAT" {
                self.recommended.extend(
                    following(|line| line.content().starts_with("- ")).map(|entry| entry[2..].to_owned()),
                );
            } else if line.content().trim_end_matches([':', ' ']) == "References" {
                let lines = following(|line| !is_dashes(*line) && !line.content().starts_with("NOTE"));
                self.pending = Some(lines.collect::<Vec<_>>().join(" "));
            }
        }
    }

    /// Gives the database of the next process, which has this `target`.
    pub fn claim(&mut self, target: &str) -> Option<usize> {
        self.references.extend(self.pending.take().map(|text| (target.into(), text)));
        self.current
    }

    /// For the processes of a `target` in a `database`.
    pub fn citation(&self, target: &str, database: Option<usize>) -> String {
        let Some(Database { name, citation }) = database.map(|index| &self.databases[index]) else {
            let references = self.references.iter().find(|(known, _)| known == target);
            return references.map_or("the file names no database".into(), |(_, text)| text.clone());
        };
        let short = name.split_whitespace().next().unwrap_or_default();
        let recommended =
            self.recommended.iter().find(|entry| entry.split_whitespace().next() == Some(short));
        let asked: Vec<_> = recommended.into_iter().chain(citation).map(String::as_str).collect();
        if asked.is_empty() { name.clone() } else { format!("{name}. Cite: {}", asked.join(" ")) }
    }
}
