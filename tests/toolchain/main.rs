//! The tests that need compilers or installed libraries. Each says what it needs, and is left out
//! by name where that is missing. With `LDLINT_REQUIRE_TOOLS` set, it fails instead.

mod cases;
mod deep;
mod differential;
mod headers;
mod inputs;
mod installed;
mod machine;
mod manual;
mod mended;
mod options;
mod page;
mod release;

use libtest_mimic::{Arguments, Failed, Trial};

type Outcome = Result<(), Failed>;

fn main() {
    let trials = [
        cases::trials(),
        differential::trials(),
        installed::trials(),
        manual::trials(),
        mended::trials(),
        options::trials(),
        page::trials(),
        headers::trials(),
        inputs::trials(),
        deep::trials(),
        release::trials(),
    ]
    .into_iter()
    .flatten()
    .collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn trial(name: &str, needs: &[&str], test: impl FnOnce() -> Outcome + Send + 'static) -> Trial {
    let missing = needs
        .iter()
        .copied()
        .filter(|need| !machine::has(need))
        .collect::<Vec<_>>()
        .join(", ");
    if missing.is_empty() {
        return Trial::test(name, test);
    }
    let optional = std::env::var_os("LDLINT_REQUIRE_TOOLS").is_none();
    let kind = format!("needs {missing}");
    Trial::test(name, move || Err(format!("not installed: {missing}").into()))
        .with_kind(kind)
        .with_ignored_flag(optional)
}
