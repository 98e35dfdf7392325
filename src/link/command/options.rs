//! What the three syntaxes share: an option with its values, and those effects that need no parser.

use std::ffi::{OsStr, OsString};

use super::input::{Input, Item, Mode, Source};
use super::link_command::{DoubtfulOption, LinkCommand};
use super::words::{Words, tail, text};
use crate::link::linkers::{Effect, LinkerOption, Spelled};

/// An option as the command gives it.
pub(super) struct Given {
    option: LinkerOption,
    /// Its first word.
    pub spelling: String,
    values: Vec<OsString>,
}

impl Given {
    /// `prefix` counts the dashes of `word` that the table was not shown.
    pub fn read(spelled: &Spelled, word: &OsStr, prefix: usize, rest: &mut Words) -> Self {
        let values = match spelled.joined_at {
            Some(at) => vec![tail(word, prefix + at)],
            None => rest.take(spelled.option.values).cloned().collect(),
        };
        Self {
            option: spelled.option,
            spelling: text(word),
            values,
        }
    }

    /// As the table has it.
    pub fn name(&self) -> &'static str {
        self.option.name
    }

    /// Empty where there is none.
    pub fn value(&self) -> &OsStr {
        self.values.first().map_or(OsStr::new(""), OsString::as_os_str)
    }

    pub fn text(&self) -> String {
        self.text_at(0)
    }

    pub fn text_at(&self, position: usize) -> String {
        self.values.get(position).map(|value| text(value)).unwrap_or_default()
    }

    /// Carries out what the table says of the option. True if that is left to the caller, as it is modelled.
    pub fn needs_parser(&self, command: &mut LinkCommand) -> bool {
        if self.values.len() < self.option.values {
            command
                .unknowns
                .push(format!("the option `{}` lacks its value", self.spelling));
            return false;
        }
        match self.option.effect {
            Effect::Modelled => return true,
            Effect::Harmless => {}
            Effect::Varies => command.doubtful_options.push(DoubtfulOption {
                spelling: self.spelling.clone(),
                is_harmless: true,
            }),
            Effect::ReadsFile => command.items.extend(self.values.last().map(|file| {
                let input = Input::new(Source::Path(command.folder.join(file)), text(file), Mode::default());
                Item::Data(input, Vec::new())
            })),
            Effect::Warns => command.warnings.of_an_option = true,
            Effect::Unknown => command.add_unknown_option(&self.spelling),
        }
        false
    }
}

/// For an option that the linker's table lacks. A next word that names no file is taken for its value.
pub(super) fn add_unlisted(command: &mut LinkCommand, word: &OsStr, rest: &mut Words) {
    command.doubtful_options.push(DoubtfulOption {
        spelling: text(word),
        is_harmless: false,
    });
    rest.skip_if(|next| !next.as_encoded_bytes().starts_with(b"-") && !command.folder.join(next).exists());
}
