//! Whether the linker refuses an option.
//!
//! A table cannot tell. It shows one version, and the next may add any option, as lld 19 added
//! `--print-memory-usage`. So the installed linker is asked, and is given nothing to link.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::link_command::{LinkCommand, Refusal};
use crate::link::linkers::Question;
use crate::toolchain::Compiler;

/// The links of one build mostly have the same options.
static ANSWERS: Mutex<BTreeMap<Vec<String>, bool>> = Mutex::new(BTreeMap::new());

/// Sorts the doubtful options into the refused, the unknown and the harmless. `installed` gives the
/// linker's program, if it is there and may be run.
pub(super) fn settle(command: &mut LinkCommand, installed: impl FnOnce() -> Option<Compiler>) {
    let options = std::mem::take(&mut command.doubtful_options);
    if options.is_empty() {
        return;
    }
    let question = command.linker.options.question.as_ref();
    let asked = question.and_then(|question| Some((question, installed()?)));

    for option in options {
        let emulation = command.emulation.as_deref();
        if let Some((question, program)) = &asked
            && refuses(program, question, emulation, &option.spelling)
        {
            command.refused_options.push(Refusal::Lacking(option.spelling));
        } else if !option.is_harmless {
            command.add_unknown_option(&option.spelling);
        }
    }
}

fn refuses(program: &Compiler, question: &Question, emulation: Option<&str>, spelling: &str) -> bool {
    let Some(option) = without_paths(spelling) else {
        return false;
    };
    let mut words: Vec<String> = Vec::new();
    if let Some(emulation) = emulation {
        words.extend(["-m".to_owned(), emulation.to_owned()]);
    }
    // The option may take the first `--version` for its value.
    words.extend([option.clone(), "--version".to_owned(), "--version".to_owned()]);

    let key = [vec![program.path().display().to_string()], words.clone()].concat();
    let mut answers = ANSWERS.lock().unwrap_or_else(PoisonError::into_inner);
    *answers.entry(key).or_insert_with(|| {
        let Some(output) = program.run_in_empty_folder(&words) else {
            return false;
        };
        let answer = String::from_utf8_lossy(&output.stderr);
        let rest = option.get(2..).unwrap_or(&option);
        let mut refusals = question.refusals.iter();
        refusals.any(|refusal| answer.contains(&refusal.replace("REST", rest).replace("OPTION", &option)))
    })
}

/// A linker that does know the option must not be led to a file by it. None where the path may be part of the name.
fn without_paths(spelling: &str) -> Option<String> {
    let is_path = |text: &str| text.contains(['/', '\\']);
    match spelling.split_once('=') {
        Some((name, value)) if is_path(value) && !is_path(name) => Some(format!("{name}=file")),
        _ if is_path(spelling) => None,
        _ => Some(spelling.to_owned()),
    }
}
