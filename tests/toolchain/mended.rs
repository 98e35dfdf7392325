//! Sound link lines are shuffled, or lose a library. Each that then fails must get a mended command, which
//! the real linker must accept.
//!
//! `LDLINT_MENDS=500` chooses the number of seeds. A failure keeps its folder.

use std::path::Path;

use fastrand::Rng;
use libtest_mimic::Trial;
use serde_json::Value;

use crate::machine::{self, shown};
use crate::{Outcome, trial};

const QUICK_RUN: u64 = 20;
const LIBRARIES: usize = 6;
/// Seeds that share one set of libraries, since making them takes most of the time.
const LINES_PER_PROJECT: u64 = 10;

#[derive(Clone, Copy)]
struct Toolchain {
    name: &'static str,
    target: &'static str,
    start: &'static [&'static str],
    is_microsoft: bool,
}

const TOOLCHAINS: [Toolchain; 4] = [
    Toolchain {
        name: "ld.bfd",
        target: "x86_64-linux-gnu",
        start: &["gcc", "-fuse-ld=bfd", "-o", "app", "-L."],
        is_microsoft: false,
    },
    Toolchain {
        name: "ld.lld",
        target: "x86_64-linux-gnu",
        start: &["ld.lld", "-e", "main", "-o", "app", "-L."],
        is_microsoft: false,
    },
    Toolchain {
        name: "lld-link",
        target: "x86_64-windows-msvc",
        start: &["lld-link", "/entry:main", "/subsystem:console", "/out:app.exe"],
        is_microsoft: true,
    },
    Toolchain {
        name: "ld64.lld",
        target: "x86_64-apple-macos11",
        start: &[
            "ld64.lld",
            "-arch",
            "x86_64",
            "-platform_version",
            "macos",
            "11",
            "11",
            "-o",
            "app",
            "-L.",
        ],
        is_microsoft: false,
    },
];

pub fn trials() -> Vec<Trial> {
    let trial_of = |toolchain: Toolchain| {
        let needs = [machine::HOST, "clang", "llvm-ar", toolchain.name, toolchain.start[0]];
        trial(&format!("mended/{}", toolchain.name), &needs, move || {
            mend_all(toolchain)
        })
    };
    TOOLCHAINS.map(trial_of).into()
}

fn mend_all(toolchain: Toolchain) -> Outcome {
    let seeds = std::env::var("LDLINT_MENDS").map_or(Ok(QUICK_RUN), |seeds| seeds.parse())?;
    let mut mended = 0;
    for project in 0..seeds.div_ceil(LINES_PER_PROJECT) {
        let folder = tempfile::tempdir()?;
        let mut rng = Rng::with_seed(project);
        let inputs = make_project(&mut rng, toolchain, folder.path())?;

        for _ in 0..LINES_PER_PROJECT {
            let mut words: Vec<String> = toolchain.start.iter().map(|&word| word.to_owned()).collect();
            words.extend(spoil(&mut rng, inputs.clone()));
            match mend(folder.path(), &words) {
                Ok(was_mended) => mended += usize::from(was_mended),
                Err(why) => return Err(format!("cd {}; {}\n{why}", folder.keep().display(), words.join(" ")).into()),
            }
        }
    }
    println!("{}: mended {mended} links", toolchain.name);
    if mended == 0 {
        Err("no line failed".into())
    } else {
        Ok(())
    }
}

/// Each library has two members. Calls go to later members only, which makes cycles among the libraries.
fn make_project(rng: &mut Rng, toolchain: Toolchain, folder: &Path) -> Result<Vec<String>, String> {
    let members = 2 * LIBRARIES;
    let write = |name: &str, callees: &[usize]| {
        let declarations: String = callees.iter().map(|callee| format!("int f{callee}(void);\n")).collect();
        let calls: String = callees.iter().map(|callee| format!(" + f{callee}()")).collect();
        let source = format!("{declarations}int {name}(void) {{ return 0{calls}; }}\n");
        std::fs::write(folder.join(format!("{name}.c")), source).unwrap();
    };
    write("main", &[0, rng.usize(..members)]);
    for member in 0..members {
        let callees: Vec<usize> = (member + 1..members).filter(|_| rng.usize(..4) == 0).collect();
        write(&format!("f{member}"), &callees);
    }

    let mut script = format!("clang --target={} -c *.c", toolchain.target);
    let mut inputs = vec!["main.o".to_owned()];
    for library in 0..LIBRARIES {
        let (file, word) = match (toolchain.is_microsoft, rng.bool()) {
            (true, _) => (format!("p{library}.lib"), format!("p{library}.lib")),
            (false, true) => (format!("libp{library}.a"), format!("-lp{library}")),
            (false, false) => (format!("libp{library}.a"), format!("libp{library}.a")),
        };
        script += &format!(" && llvm-ar rcs {file} f{library}.o f{}.o", library + LIBRARIES);
        inputs.push(word);
    }
    let output = machine::shell(folder, &script);
    if output.status.success() {
        Ok(inputs)
    } else {
        Err(shown(&output))
    }
}

fn spoil(rng: &mut Rng, mut inputs: Vec<String>) -> Vec<String> {
    for _ in 0..rng.usize(..3) {
        inputs.remove(rng.usize(1..inputs.len()));
    }
    if rng.bool() {
        rng.shuffle(&mut inputs);
    }
    inputs
}

/// False for a line that links as it is.
fn mend(folder: &Path, words: &[String]) -> Result<bool, String> {
    let ldlint = ["ldlint", "link", "--no-system-libs", "-j1", "--format=json", "--"].map(String::from);
    let answer = machine::run(folder, &[&ldlint, words].concat());
    let report: Value = serde_json::from_slice(&answer.stdout).map_err(|_| shown(&answer))?;
    let mended: Option<Vec<String>> = serde_json::from_value(report["links"][0]["mended"].clone()).unwrap();

    match (machine::run(folder, words).status.success(), mended) {
        (true, None) => Ok(false),
        (true, Some(_)) => Err("a sound link was mended".to_owned()),
        (false, None) => Err("no mended command is offered".to_owned()),
        (false, Some(mended)) => {
            let output = machine::run(folder, &mended);
            if output.status.success() {
                Ok(true)
            } else {
                Err(format!("{}\n{}", mended.join(" "), shown(&output)))
            }
        }
    }
}
