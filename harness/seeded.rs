//! The settings of every property test.

use proptest::test_runner::{Config, RngSeed};

/// A fixed seed, so that a failure repeats and needs no file to remember it.
pub fn config() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
