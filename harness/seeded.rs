//! What the property tests share.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

/// A fixed seed, so that a failure repeats and needs no file to remember it.
pub fn config() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// One of `samples`, with a few short stretches replaced by what tends to upset a reader.
pub fn damaged(samples: Vec<&'static str>) -> impl Strategy<Value = String> {
    let insert = r#"[-0-9.,;|"eE#()\[\]/ \t\nµ−]{0,4}|NaN|inf|1e308|1e-320|\n---\n"#;
    let edits = prop::collection::vec((any::<Index>(), 0..30_usize, insert), 1..4);
    (select(samples), edits).prop_map(|(sample, edits)| {
        let mut text: Vec<char> = sample.chars().collect();
        for (place, length, insert) in edits {
            let start = place.index(text.len() + 1);
            text.splice(start..text.len().min(start + length), insert.chars());
        }
        text.into_iter().collect()
    })
}
