//! One libFuzzer program for all targets. `LDLINT_FUZZ_TARGET` picks one; without it, they are listed.

#![no_main]

use std::sync::LazyLock;

use ldlint::fuzzing::{Parser, TARGETS};

static PARSER: LazyLock<Parser> = LazyLock::new(|| {
    let wanted = std::env::var("LDLINT_FUZZ_TARGET").unwrap_or_default();
    TARGETS
        .iter()
        .find(|(name, _)| *name == wanted)
        .map_or_else(|| list(), |&(_, parser)| parser)
});

fn list() -> ! {
    TARGETS.iter().for_each(|(name, _)| println!("{name}"));
    std::process::exit(0)
}

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&PARSER), |bytes: &[u8]| PARSER(bytes));
