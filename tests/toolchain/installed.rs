//! Debian's own libraries: sound ones stay quiet, and answers about LLVM's agree with real links.

use std::collections::BTreeSet;
use std::path::Path;

use libtest_mimic::Trial;
use serde_json::Value;

use crate::machine::{self, shown};
use crate::{Outcome, trial};

const LIBRARIES: &str = "/usr/lib/x86_64-linux-gnu";
const LLVM: &str = "/usr/lib/llvm-14/lib/libLLVMCore.a";

pub fn trials() -> Vec<Trial> {
    let quiet = ["z", "sqlite3", "crypto", "ssl", "icuuc"].map(|name| {
        let path = format!("{LIBRARIES}/lib{name}.a");
        trial(
            &format!("installed/lib{name}-is-quiet"),
            &["gcc", &path.clone()],
            move || is_quiet(&path),
        )
    });
    let others = [
        trial(
            "installed/collisions-fold",
            &[
                "gcc",
                &format!("{LIBRARIES}/libcrypto.a"),
                &format!("{LIBRARIES}/libgnutls.a"),
            ],
            collisions_fold,
        ),
        trial(
            "installed/llvm-order-and-reasons",
            &["g++", "ld.lld", LLVM],
            llvm_order_and_reasons,
        ),
    ];
    quiet.into_iter().chain(others).collect()
}

fn is_quiet(path: &str) -> Outcome {
    let text = shown(&machine::run(Path::new("/"), &["ldlint", path]));
    assert!(text.starts_with("0 errors, 0 warnings"), "{text}");
    Ok(())
}

fn collisions_fold() -> Outcome {
    let text = shown(&machine::run(
        Path::new(LIBRARIES),
        &["ldlint", "libcrypto.a", "libgnutls.a"],
    ));
    assert_eq!(text.matches("warning[").count(), 1, "{text}");
    assert!(
        text.contains("libcrypto.a and libgnutls.a both define 47 names"),
        "{text}"
    );
    Ok(())
}

fn succeeding(folder: &Path, line: &str) -> Vec<u8> {
    let output = machine::shell(folder, line);
    assert!(output.status.success(), "{line}\n{}", shown(&output));
    output.stdout
}

/// `graph` orders the shuffled archives for GNU ld, and `why` gives lld's own reason for each member.
fn llvm_order_and_reasons() -> Outcome {
    let folder = tempfile::tempdir()?;
    let run = |line: &str| succeeding(folder.path(), line);
    let archives =
        std::fs::read_dir(Path::new(LLVM).parent().unwrap())?.map(|entry| entry.unwrap().path().display().to_string());
    let archives: BTreeSet<String> = archives
        .filter(|path| path.contains("/libLLVM") && path.ends_with(".a"))
        .collect();
    let mut archives = Vec::from_iter(archives);
    fastrand::Rng::with_seed(1).shuffle(&mut archives);
    run(&format!(
        "gcc -c {} -o main.o",
        machine::project("testdata/llvm-user.c").display()
    ));
    let order = String::from_utf8(run(&format!("ldlint graph {} --format order", archives.join(" "))))?;
    let link = format!("g++ main.o {} -lz -ltinfo -o app", order.trim());
    run(&format!("{link} && ./app && ldlint link -- {link}"));

    let link = format!("{link} -fuse-ld=lld -B/usr/lib/llvm-19/bin");
    let table = String::from_utf8(run(&format!("{link} -Wl,--why-extract=-,--no-demangle")))?;
    let real: BTreeSet<&str> = table.lines().skip(1).filter(|line| line.contains("libLLVM")).collect();
    let members: BTreeSet<&str> = real.iter().filter_map(|line| line.split('\t').nth(1)).collect();
    let report: Value = serde_json::from_slice(&run(&format!("ldlint link --format json -- {link}")))?;
    let loaded = report["links"][0]["loaded"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|unit| unit["path"].as_str().unwrap().contains("libLLVM"));
    assert_eq!(loaded.count(), members.len());

    let answers: Value = serde_json::from_slice(&run(&format!("ldlint why '*initialize*' --format json -- {link}")))?;
    let steps = answers["symbols"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|answer| answer["chain"].as_array().unwrap());
    let foreseen: BTreeSet<String> = steps
        .filter(|step| !step["by"].is_null())
        .map(|step| {
            ["by", "unit", "symbol"]
                .map(|field| step[field].as_str().unwrap())
                .join("\t")
        })
        .collect();
    let wrong: Vec<_> = foreseen
        .iter()
        .filter(|step| step.contains("libLLVM") && !real.contains(step.as_str()))
        .collect();
    assert!(
        foreseen.len() > 100 && wrong.is_empty(),
        "{} steps, and lld has other reasons for {wrong:#?}",
        foreseen.len()
    );
    Ok(())
}
