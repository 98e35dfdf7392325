//! The tutorial and the recipes, run as they are written, and the examples of the rules.

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;

use crate::machine::{self, HOST, shown};
use crate::{Outcome, trial};

pub fn trials() -> Vec<Trial> {
    vec![
        trial("manual/tutorial", &[HOST, "gcc", "ar", "make"], tutorial),
        trial("manual/every-rule-has-an-example", &[], every_rule_has_an_example),
        trial("manual/make-recipe", &["gcc", "ar", "make"], || {
            recipe("make", "Makefile", "make -s lint")
        }),
        trial("manual/cmake-recipe", &["gcc", "cmake", "make"], || {
            recipe(
                "cmake",
                "CMakeLists.txt",
                "cmake -B build && cmake --build build && ctest --test-dir build --output-on-failure",
            )
        }),
        trial("manual/meson-recipe", &["gcc", "meson", "ninja"], || {
            recipe(
                "meson",
                "meson.build",
                "meson setup build && meson compile -C build && meson test -C build --print-errorlogs",
            )
        }),
    ]
}

/// The language and the text of each fenced block.
pub fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.split_once('\n'))
}

/// Runs the commands of a `console` block, and counts them. Each must print the lines that follow it.
pub fn replay(folder: &Path, session: &str) -> usize {
    let session = format!("\n{session}");
    let steps: Vec<&str> = session.split("\n$ ").skip(1).collect();
    for step in &steps {
        let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
        let output = machine::shell(folder, command);
        let text = shown(&output);
        assert!(expected.lines().all(|line| text.contains(line)), "$ {command}\n{text}");

        // `ldlint run` passes on the status of a failed Make, which is 2.
        let status = if expected.contains("make: ***") {
            2
        } else {
            i32::from(expected.contains("error["))
        };
        assert_eq!(output.status.code(), Some(status), "$ {command}\n{text}");
    }
    steps.len()
}

/// Any block but a `console` one is a file, which the comment on its first line names.
fn tutorial() -> Outcome {
    let page = fs::read_to_string(machine::project("docs/tutorial.md"))?;
    let folder = tempfile::tempdir()?;
    let mut commands = 0;
    for (language, text) in blocks(&page) {
        if language == "console" {
            commands += replay(folder.path(), text);
        } else {
            let name = text.split_whitespace().nth(1).ok_or("a block names no file")?;
            fs::write(folder.path().join(name), text)?;
        }
    }
    assert!(commands > 0, "the tutorial has no command");
    Ok(())
}

/// The case runs like any other. This checks that it is about its rule, and that `explain` shows it.
fn every_rule_has_an_example() -> Outcome {
    let page = shown(&machine::run(
        &machine::project(""),
        &[machine::LDLINT, "explain", "--markdown"],
    ));
    let sections: Vec<&str> = page.split("\n## ").skip(1).collect();
    assert!(!sections.is_empty(), "{page}");

    for section in sections {
        let rule = section.lines().next().unwrap();
        let listings: Vec<&str> = blocks(section).map(|(_, text)| text).collect();
        let [faulty, mended] = listings[..] else {
            return Err(
                format!("add testdata/cases/examples/{rule}.case, and list it in src/report/example.rs").into(),
            );
        };
        assert!(faulty.contains(&format!("[{rule}]")), "{rule} does not fire:\n{faulty}");
        let is_quiet = mended.contains("$ ldlint ") && !mended.contains("]: ...");
        assert!(is_quiet, "{rule} is not mended:\n{mended}");
    }
    Ok(())
}

/// The recipe passes on a sound project, and fails once its library has a hole that no program meets.
fn recipe(language: &str, file: &str, command: &str) -> Outcome {
    let page = fs::read_to_string(machine::project("docs/recipes.md"))?;
    let block = page
        .split(&format!("```{language}\n"))
        .nth(1)
        .and_then(|rest| rest.split("```").next())
        .ok_or("no such recipe")?;
    for (save, passes) in [("0", true), ("doc_flush()", false)] {
        let folder = tempfile::tempdir()?;
        let write = |name: &str, text: &str| fs::write(folder.path().join(name), text);
        write(file, block)?;
        write("main.c", "int doc_open(void);\nint main(void) { return doc_open(); }\n")?;
        write("open.c", "int doc_open(void) { return 0; }\n")?;
        write(
            "save.c",
            &format!("int doc_flush(void);\nint doc_save(void) {{ return {save}; }}\n"),
        )?;
        let output = machine::shell(folder.path(), command);
        let text = shown(&output);
        assert_eq!(
            (output.status.success(), text.contains("doc_flush")),
            (passes, !passes),
            "{text}"
        );
    }
    Ok(())
}
