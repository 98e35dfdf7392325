//! Tells what the user asked for from what the driver added, such as `crt1.o` and `-lc`.

use std::ffi::OsString;
use std::path::PathBuf;

use foldhash::HashSet;

use crate::link::command::words::text;
use crate::link::command::{Item, LinkCommand};

/// Marks each input and search folder that the user's own `words` do not spell.
pub(super) fn mark(command: &mut LinkCommand, words: &[OsString]) {
    let typed = Typed::new(words);

    for item in &mut command.items {
        if let Item::Input(input) = item {
            let is_compiled = command
                .compiled
                .iter()
                .any(|(object, _)| object.as_os_str() == input.spelling.as_str());
            input.implied = !typed.has_input(&input.spelling) && !is_compiled;
        }
    }

    let typed_folders: HashSet<PathBuf> = typed
        .spellings
        .iter()
        .filter_map(|word| Some(command.folder.join(word.strip_prefix("-L")?)))
        .collect();
    command.search.implied = command.search.libraries.clone();
    command.search.implied.retain(|folder| !typed_folders.contains(folder));
}

/// Every way in which the linker's command could spell something that the user typed.
struct Typed {
    spellings: HashSet<String>,
    /// Some inputs are named in a file, by `@FILE` or `-filelist`.
    has_file_list: bool,
}

impl Typed {
    fn new(words: &[OsString]) -> Self {
        // Each word is there in its pieces, for `-Wl,a,b`, and then whole.
        let mut parts: Vec<String> = Vec::new();
        for word in words {
            let word = text(word);
            parts.extend(word.split(',').map(str::to_owned));
            parts.push(word);
        }

        // A flag's value is the next part after `-Wl,`. Otherwise it is the part after that, since
        // a word without a comma stands twice. So `-l m` gives `-lm`, and `-framework X` itself.
        let mut spellings: HashSet<String> = parts.iter().cloned().collect();
        for (flag, next, after_next) in itertools::Itertools::tuple_windows(parts.iter()) {
            spellings.insert(format!("{flag} {next}"));
            spellings.insert(format!("{flag} {after_next}"));
            spellings.insert(format!("{flag}{after_next}"));
        }

        let has_file_list = parts.iter().any(|part| part.starts_with('@') || part == "-filelist");
        Self {
            spellings,
            has_file_list,
        }
    }

    fn has_input(&self, spelling: &str) -> bool {
        // For a Microsoft-style linker, Clang turns `-lfoo` into `foo.lib`.
        let is_typed_as_flag = spelling
            .strip_suffix(".lib")
            .is_some_and(|name| self.spellings.contains(&format!("-l{name}")));
        // What a driver adds is a flag or an absolute path.
        let is_from_list = self.has_file_list && !spelling.starts_with(['-', '/']);

        self.spellings.contains(spelling) || is_typed_as_flag || is_from_list
    }
}
