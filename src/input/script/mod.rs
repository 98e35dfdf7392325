//! GNU linker scripts: the files, names and sections that they mention. Addresses are left out.

mod cursor;
mod expression;
mod parser;
mod statement;

use std::path::{Path, PathBuf};

pub(crate) use statement::{ScriptInput, SectionRule, Statement};

use crate::model::{Error, Result};

/// For `INCLUDE`, and for scripts that name scripts as their inputs.
pub(crate) const DEEPEST_NESTING: usize = 16;
const MOST_INCLUDES: usize = 1024;

pub(crate) fn parse(bytes: &[u8]) -> std::result::Result<Vec<Statement>, String> {
    parser::parse(
        &super::text::to_string(super::text::normalise(bytes)),
        parser::Level::Top,
        &mut |name, _| Ok(vec![Statement::Include(name.to_owned())]),
    )
}

/// Reads a script with all that it includes. Those are sought in `folders`, and after a
/// `SEARCH_DIR` in that too.
pub(crate) fn read(path: &Path, folders: &[PathBuf]) -> Result<Vec<Statement>> {
    let mut reader = Reader {
        folders: folders.to_vec(),
        includes: 0,
    };
    reader
        .read(path, parser::Level::Top, 0)
        .map_err(|cause| Error::file(path, cause))
}

struct Reader {
    folders: Vec<PathBuf>,
    includes: usize,
}

impl Reader {
    fn read(&mut self, path: &Path, level: parser::Level, depth: usize) -> std::result::Result<Vec<Statement>, String> {
        let text = super::text::read(path).map_err(|error| match error {
            Error::File { cause, .. } => cause,
            other => other.to_string(),
        })?;
        parser::parse(&text, level, &mut |name, context| {
            self.includes += 1;
            if depth == DEEPEST_NESTING || self.includes > MOST_INCLUDES {
                return Err(format!(
                    "scripts nest more than {DEEPEST_NESTING} deep or {MOST_INCLUDES} in all; does {name} include itself?"
                ));
            }
            let searched = context.earlier.iter().filter_map(|statement| match statement {
                Statement::SearchDir(folder) => Some(PathBuf::from(folder)),
                _ => None,
            });
            let found = self
                .folders
                .iter()
                .cloned()
                .chain(searched)
                .map(|folder| folder.join(name))
                .find(|file| file.is_file());
            let file =
                found.ok_or_else(|| format!("it includes {name}, which is not found; add its folder with -L"))?;
            self.read(&file, context.level, depth + 1)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assign(name: &str, uses: &[&str]) -> Statement {
        Statement::Assign {
            name: name.into(),
            provide: false,
            is_in_sections: false,
            uses: uses.iter().map(|name| name.to_string()).collect(),
        }
    }

    #[test]
    fn a_stub_library_lists_its_files() {
        let input = |name: &str, as_needed| ScriptInput {
            name: name.into(),
            as_needed,
        };
        let script = parse(
            b"/* stub */ OUTPUT_FORMAT(elf64-x86-64)\nGROUP ( /lib/libc++.so.6, -lgcc AS_NEEDED ( \"a b.so\" ) )",
        );
        let files = vec![
            input("/lib/libc++.so.6", false),
            input("-lgcc", false),
            input("a b.so", true),
        ];
        assert_eq!(
            script,
            Ok(vec![
                Statement::OutputTarget,
                Statement::Inputs { files, grouped: true }
            ])
        );
    }

    #[test]
    fn a_firmware_script_gives_its_names_and_kept_sections() {
        let script = parse(
            b"MEMORY { RAM (rw) : ORIGIN = 0x20000000, LENGTH = 8K }
              top=ORIGIN(RAM)+LENGTH(RAM)-gap;
              size = DEFINED(size) ? size : 1K;
              SECTIONS {
                .vectors 0 (NOLOAD) : ALIGN(4) { . = ALIGN(4); KEEP(*(SORT(.isr.*) .isr)) PROVIDE(end = .); } >RAM AT> ROM :text =0xff
                /DISCARD/ : { *(EXCLUDE_FILE(*crt.o) .junk) }
              }",
        );
        let rule = SectionRule {
            file: "*".into(),
            ..SectionRule::default()
        };
        let kept = SectionRule {
            sections: vec![".isr.*".into(), ".isr".into()],
            keep: true,
            ..rule.clone()
        };
        let junk = SectionRule {
            sections: vec![".junk".into()],
            excluded_files: vec!["*crt.o".into()],
            discard: true,
            ..rule
        };
        let output = |name: &str| Statement::OutputSection {
            name: name.into(),
            is_overlay: false,
        };
        let expected = [
            assign("top", &["gap"]),
            assign("size", &[]),
            Statement::Layout,
            output(".vectors"),
            Statement::Sections(kept),
            Statement::Assign {
                name: "end".into(),
                provide: true,
                is_in_sections: true,
                uses: Vec::new(),
            },
            output("/DISCARD/"),
            Statement::Sections(junk),
        ];
        assert_eq!(script, Ok(expected.to_vec()));
    }

    #[test]
    fn other_text_is_refused_with_its_line() {
        assert_eq!(
            parse(b"\nint twice = 1;"),
            Err("line 2: `int` is no linker script command".into())
        );
        assert!(parse(b"SECTIONS { .a : { KEEP(").is_err());
    }
}
