//! One libFuzzer program for all targets. `LDLINT_FUZZ_TARGET` picks one; without it, they are listed.

#![no_main]

use std::sync::LazyLock;

use ldlint::fuzzing::{Parser, TARGETS, enter_sandbox};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

static PARSER: LazyLock<Parser> = LazyLock::new(|| {
    let wanted = std::env::var("LDLINT_FUZZ_TARGET").unwrap_or_default();
    let Some(&(_, parser)) = TARGETS.iter().find(|(name, _)| *name == wanted) else {
        TARGETS.iter().for_each(|(name, _)| println!("{name}"));
        std::process::exit(i32::from(!wanted.is_empty()))
    };
    enter_sandbox().expect("no target runs outside the sandbox");
    parser
});

libfuzzer_sys::fuzz_target!(init: LazyLock::force(&PARSER), |bytes: &[u8]| PARSER(bytes));
