//! Holds each table of `src/link/linkers/options` against the installed linker.

use libtest_mimic::Trial;

use crate::machine::{self, HOST};
use crate::{Outcome, trial};

struct Linker {
    command: &'static [&'static str],
    tables: &'static [&'static str],
    /// What the table leaves out before a name.
    prefix: &'static str,
    /// What the linker says of an option that it lacks.
    refusal: &'static str,
    /// How many options one run can try. Most linkers stop at the first that they lack.
    batch: usize,
}

#[rustfmt::skip]
const LINKERS: [Linker; 8] = [
    Linker { command: &["ld.bfd"], tables: &["bfd", "bfd-elf"], prefix: "-", refusal: "unrecognized option 'WORD'", batch: 1 },
    Linker { command: &["x86_64-w64-mingw32-ld"], tables: &["bfd", "bfd-pe"], prefix: "-", refusal: "unrecognized option 'WORD'", batch: 1 },
    Linker { command: &["ld.gold"], tables: &["gold"], prefix: "-", refusal: " WORD: unknown option", batch: 1 },
    Linker { command: &["mold"], tables: &["mold"], prefix: "-", refusal: "unknown command line option: WORD\n", batch: 1 },
    Linker { command: &["ld.lld"], tables: &["lld"], prefix: "-", refusal: "unknown argument 'WORD'", batch: 8 },
    Linker { command: &["ld.lld", "-m", "i386pep"], tables: &["lld-mingw"], prefix: "-", refusal: "unknown argument: WORD\n", batch: 8 },
    Linker { command: &["ld64.lld"], tables: &["ld64-lld"], prefix: "", refusal: "unknown argument 'WORD'", batch: 8 },
    Linker { command: &["lld-link"], tables: &["lld-link"], prefix: "-", refusal: "unknown argument 'WORD'", batch: 8 },
];

/// With these the linker stops or falls silent before the next word, or takes only a number for a value.
const UNTRIED: [&str; 7] = [")", "end-group", "end-lib", "pop-state", "w", "no-warnings", "G"];
/// `--help` has `--base_file` for `--base-file`, and `-z <option>`.
const NO_OPTIONS: [&str; 2] = ["base_file", "z:"];

pub fn trials() -> Vec<Trial> {
    let mut trials = Vec::new();
    for linker in &LINKERS {
        let name = linker.tables[linker.tables.len() - 1];
        let needs = [HOST, linker.command[0]];
        trials.push(trial(&format!("option-tables/{name}-is-complete"), &needs, || {
            is_complete(linker)
        }));
        trials.push(trial(&format!("option-tables/{name}-is-true"), &needs, || {
            is_true(linker)
        }));
    }
    trials
}

struct Entry {
    name: String,
    ending: String,
    heading: String,
}

impl Linker {
    fn entries(&self) -> Vec<Entry> {
        let mut entries = Vec::new();
        for table in self.tables {
            let text =
                std::fs::read_to_string(machine::project(&format!("src/link/linkers/options/{table}.txt"))).unwrap();
            let mut heading = "";
            for line in text.lines().filter(|line| !line.starts_with('#')) {
                if line.starts_with('[') {
                    heading = line;
                    continue;
                }
                for entry in line.split_whitespace() {
                    let (name, ending) = entry.split_at(entry.find(['[', '*', '=']).unwrap_or(entry.len()));
                    entries.push(Entry {
                        name: name.into(),
                        ending: ending.into(),
                        heading: heading.into(),
                    });
                }
            }
        }
        entries
    }

    fn is_microsoft_style(&self) -> bool {
        self.command == ["lld-link"]
    }

    /// `soname` for `--soname=<name>`, and `z:now` for `-z now`.
    fn name_in_help(&self, spelling: &str) -> String {
        let plain = spelling.replace("[no-]", "").replace("[disable-]", "");
        let plain = plain.replacen("-z ", "z:", 1);
        let ends_name = |letter: char| " =[<{".contains(letter) || letter == ':' && self.is_microsoft_style();
        plain
            .trim_start_matches(['-', '/'])
            .split(ends_name)
            .next()
            .unwrap()
            .to_owned()
    }

    fn says(&self, words: &[String]) -> String {
        let folder = tempfile::tempdir().unwrap();
        let command: Vec<&str> = self
            .command
            .iter()
            .copied()
            .chain(words.iter().map(String::as_str))
            .collect();
        let output = machine::run(folder.path(), &command);
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
    }

    /// The option, and a word for each value. Those look like options, so one too many is refused.
    fn spell(&self, entry: &Entry, number: usize) -> Vec<String> {
        let prefix = if entry.name.starts_with('-') { "" } else { self.prefix };
        let option = format!("{prefix}{}", entry.name);
        match entry.ending.as_str() {
            "=" if self.is_microsoft_style() => vec![format!("{option}:1")],
            "[=]" | "*" => vec![option],
            ending => [
                vec![option],
                vec![format!("--value{number}"); ending.matches('=').count()],
            ]
            .concat(),
        }
    }
}

/// Every option that `--help` shows is in the table.
fn is_complete(linker: &Linker) -> Outcome {
    let entries = linker.entries();
    let help = linker.says(&[if linker.is_microsoft_style() { "-help" } else { "--help" }.into()]);
    // GNU ld goes on to the options of its other emulations.
    let own_part = help
        .split("\ni386pe")
        .next()
        .filter(|_| linker.command == ["ld.bfd"])
        .unwrap_or(&help);

    let mut shown: Vec<String> = Vec::new();
    for line in own_part
        .lines()
        .filter(|line| line.len() - line.trim_start().len() <= 4)
    {
        let spellings = line.trim_start().split("  ").next().unwrap().split(", ");
        for spelling in spellings.filter(|spelling| spelling.starts_with(['-', '/'])) {
            shown.push(linker.name_in_help(spelling));
        }
    }
    assert!(shown.len() > 50, "{help}");

    shown.retain(|name| !NO_OPTIONS.contains(&name.as_str()));
    shown.retain(|name| {
        // `-z x86-64-{baseline|v[234]}` is a family.
        let fits = |known: &str| known.eq_ignore_ascii_case(name) || name.ends_with('-') && known.starts_with(name);
        !entries.iter().any(|entry| fits(entry.name.trim_start_matches('-')))
    });
    assert!(shown.is_empty(), "the table lacks {shown:?}");
    Ok(())
}

/// The linker has every option of the table, and takes as many words for each.
fn is_true(linker: &Linker) -> Outcome {
    let mut entries = linker.entries();
    entries
        .retain(|entry| !["[varies]", "[unknown]"].contains(&entry.heading.as_str()) && !entry.name.starts_with("z:"));
    entries.retain(|entry| !UNTRIED.contains(&entry.name.as_str()));
    let mut faults: Vec<String> = Vec::new();

    for batch in entries.chunks(linker.batch) {
        let mut words = Vec::new();
        for (number, entry) in batch.iter().enumerate() {
            words.extend(linker.spell(entry, number));
            words.push(format!("--next{number}"));
        }
        let said = linker.says(&words);
        let refuses = |word: &str| said.contains(&linker.refusal.replace("WORD", word));

        for (number, entry) in batch.iter().enumerate() {
            let spelled = linker.spell(entry, number);
            // Some options are there only with a joined value, and some stop the linker at a bad value.
            if refuses(&spelled[0]) && entry.ending != "[=]" {
                faults.push(format!("{} is refused", entry.name));
            } else if refuses(&format!("--value{number}")) {
                faults.push(format!("{} takes fewer values", entry.name));
            } else if spelled.len() == 1 && !refuses(&spelled[0]) && !refuses(&format!("--next{number}")) {
                faults.push(format!("{} takes a value", entry.name));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}
