//! Property tests run on the same cases every time, so that a failure can be repeated.

use proptest::test_runner::{Config, RngSeed};

pub fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2709), failure_persistence: None, ..Config::default() }
}
