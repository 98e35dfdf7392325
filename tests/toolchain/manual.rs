//! The recipes of docs/recipes.md, run as they are written.

use std::fs;

use libtest_mimic::Trial;

use crate::machine::{self, shown};
use crate::{Outcome, trial};

pub fn trials() -> Vec<Trial> {
    vec![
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
