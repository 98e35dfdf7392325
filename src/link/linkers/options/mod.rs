//! Each linker's options: how many values each takes, and what it means for the verdict.
//!
//! The tables are the text files here. A line such as `[harmless]` gives the [`Effect`] of the entries
//! below it, and an entry's ending tells how it takes its value:
//!
//! | Entry | Takes | As in |
//! |---|---|---|
//! | `shared` | nothing | `--shared` |
//! | `soname=` | one value, joined or in the next word | `--soname=x`, `--soname x`, `/OUT:x` |
//! | `-alias==` | one word for each `=` | `-alias _a _b` |
//! | `build-id[=]` | a joined value, or none | `--build-id=md5`, `--build-id` |
//! | `lto-O*` | the rest of its word | `--lto-O2` |
//! | `L*=` | the rest of its word, or else the next word | `-Ldir`, `-L dir` |
//!
//! A GNU-style option may have one dash or two, unless its entry has two. `z:now` stands for `-z now`.
//! Microsoft's options are in lower case. `tests/toolchain/options.rs` holds each table against its linker.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// The command's parser knows what it does.
    Modelled,
    /// It cannot change which names resolve.
    Harmless,
    /// Harmless, but only some versions of the linker have it, or only those for one processor.
    Varies,
    /// Harmless, if the file that its last value names is there.
    ReadsFile,
    /// Harmless, unless warnings are fatal.
    Warns,
    /// It can change the outcome, in a way that ldlint does not follow.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Joining {
    Never,
    /// After `=`, or Microsoft's `:`.
    AfterSeparator,
    Directly,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkerOption {
    pub name: &'static str,
    pub effect: Effect,
    /// How many words it takes, if no value is joined to it.
    pub values: usize,
    joining: Joining,
}

/// An option, as one word spells it.
pub(crate) struct Spelled {
    pub option: LinkerOption,
    /// Where in the word its value starts.
    pub joined_at: Option<usize>,
}

pub(crate) struct OptionTable {
    by_name: BTreeMap<&'static str, LinkerOption>,
    /// The few whose value follows the name directly.
    prefixes: Vec<LinkerOption>,
}

impl OptionTable {
    /// Each is parsed once, however many links a build has.
    pub fn of(tables: &'static [&'static str]) -> Arc<Self> {
        static PARSED: Mutex<Vec<(&[&str], Arc<OptionTable>)>> = Mutex::new(Vec::new());
        let mut parsed = PARSED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, table)) = parsed.iter().find(|(known, _)| std::ptr::eq(*known, tables)) {
            return Arc::clone(table);
        }
        let table = Arc::new(Self::parse(tables));
        parsed.push((tables, Arc::clone(&table)));
        table
    }

    fn parse(tables: &[&'static str]) -> Self {
        let lines = tables.iter().flat_map(|table| table.lines());
        let mut options = BTreeMap::new();
        let mut effect = Effect::Unknown;
        for line in lines.filter(|line| !line.starts_with('#')) {
            match effect_of_heading(line) {
                Some(named) => effect = named,
                None => {
                    let entries = line.split_whitespace().map(|entry| parse_entry(entry, effect));
                    options.extend(entries.map(|option| (option.name, option)));
                }
            }
        }

        let prefixes = options.values().filter(|option| option.joining == Joining::Directly);
        Self {
            prefixes: prefixes.copied().collect(),
            by_name: options,
        }
    }

    pub fn options(&self) -> impl Iterator<Item = LinkerOption> {
        self.by_name.values().copied()
    }

    /// For `name`, or `name=value` where `separator` is `=`.
    pub fn find(&self, word: &str, separator: char) -> Option<Spelled> {
        let name = word.split(separator).next()?;
        Spelled::new(*self.by_name.get(name)?, name, word)
    }

    /// For `Ldir`. The longest name wins.
    pub fn find_prefix(&self, word: &str) -> Option<Spelled> {
        let option = *self
            .prefixes
            .iter()
            .filter(|option| word.starts_with(option.name))
            .max_by_key(|option| option.name.len())?;
        Some(Spelled {
            option,
            joined_at: Some(option.name.len()),
        })
    }

    /// For `whole-arch`, if only one name starts so.
    pub fn find_abbreviated(&self, word: &str) -> Option<Spelled> {
        let start = word.split('=').next()?;
        let from_start = self.by_name.range::<str, _>((Bound::Included(start), Bound::Unbounded));
        let mut fitting = from_start.map_while(|(name, &option)| name.starts_with(start).then_some(option));
        match (fitting.next(), fitting.next()) {
            (Some(option), None) => Spelled::new(option, start, word),
            _ => None,
        }
    }
}

impl Spelled {
    /// `word` is `name`, perhaps with a separator and a value.
    fn new(option: LinkerOption, name: &str, word: &str) -> Option<Self> {
        let joined_at = (name.len() < word.len()).then_some(name.len() + 1);
        let fits = joined_at.is_none() || option.joining == Joining::AfterSeparator;
        fits.then_some(Self { option, joined_at })
    }
}

fn effect_of_heading(line: &str) -> Option<Effect> {
    Some(match line {
        "[modelled]" => Effect::Modelled,
        "[harmless]" => Effect::Harmless,
        "[varies]" => Effect::Varies,
        "[reads a file]" => Effect::ReadsFile,
        "[warns]" => Effect::Warns,
        "[unknown]" => Effect::Unknown,
        _ => return None,
    })
}

fn parse_entry(entry: &'static str, effect: Effect) -> LinkerOption {
    let (name, ending) = entry.split_at(entry.find(['[', '*', '=']).unwrap_or(entry.len()));
    let (joining, values) = match ending {
        "[=]" => (Joining::AfterSeparator, 0),
        "=" => (Joining::AfterSeparator, 1),
        "*" => (Joining::Directly, 0),
        "*=" => (Joining::Directly, 1),
        _ => (Joining::Never, ending.len()),
    };
    LinkerOption {
        name,
        effect,
        values,
        joining,
    }
}
