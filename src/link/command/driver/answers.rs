//! Asks a driver once for all the links that differ only in their files.
//!
//! A build's programs are mostly linked alike, and starting a compiler takes longer than simulating a small link.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

use crate::input::folder::has_extension;
use crate::model::Result;
use crate::toolchain::Compiler;
use crate::toolchain::flags::{self, Argument, Dialect};

/// A driver hands such files to the linker without a look at them.
const PASSED_ON: [&str; 6] = ["o", "obj", "a", "lib", "so", "dylib"];

/// A command that a driver would run.
pub(super) type Job = Vec<OsString>;

/// The words of a command, with gaps for its files.
type Form = Vec<Piece>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Piece {
    Word(OsString),
    /// The next row of input files.
    Inputs,
    /// The extension stays in the form, since MinGW's driver adds `.exe` where there is none.
    Output {
        extension: Option<OsString>,
    },
}

impl Piece {
    fn output(path: &OsStr) -> Self {
        let extension = Path::new(path).extension().map(OsStr::to_owned);
        Self::Output { extension }
    }
}

/// The form of the linker's command. None where that cannot be had by filling in the gaps.
type Answer = Arc<OnceLock<Option<Form>>>;

#[derive(Default)]
pub(crate) struct DriverAnswers(Mutex<HashMap<(Compiler, Form), Answer>>);

impl DriverAnswers {
    /// The jobs that `compiler` would run for `words`. `ask` gets them from the compiler itself.
    pub(super) fn jobs(
        &self,
        compiler: &Compiler,
        words: &[OsString],
        ask: impl Fn() -> Result<Vec<Job>>,
    ) -> Result<Vec<Job>> {
        let (form, files) = take_apart(words);
        let answer: Answer = {
            let mut answers = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            answers.entry((compiler.clone(), form)).or_default().clone()
        };

        let mut asked = None;
        let form = answer.get_or_init(|| match asked.insert(ask()).as_deref() {
            Ok([link]) => files.cut_from(link),
            Ok(_) | Err(_) => None,
        });
        match (asked, form) {
            (Some(jobs), _) => jobs,
            (None, Some(form)) => Ok(vec![files.fill(form)]),
            (None, None) => ask(),
        }
    }
}

/// What a second link with the same words would be given in place of `job`. None where it has to ask again.
#[cfg(feature = "fuzzing")]
pub(crate) fn shared_job(words: &[OsString], job: &[OsString]) -> Option<Job> {
    let (_, files) = take_apart(words);
    Some(files.fill(&files.cut_from(job)?))
}

/// What fills the gaps of a form.
#[derive(Default)]
struct Files {
    rows: Vec<Vec<OsString>>,
    output: Option<OsString>,
}

fn take_apart(words: &[OsString]) -> (Form, Files) {
    let (mut form, mut files) = (Form::new(), Files::default());
    for argument in flags::parse(words, Dialect::Gnu) {
        match (&argument, argument.words()) {
            (Argument::Input(path), _) if has_extension(path.as_ref(), &PASSED_ON) => match files.rows.last_mut() {
                Some(row) if form.last() == Some(&Piece::Inputs) => row.push(path.clone()),
                _ => {
                    form.push(Piece::Inputs);
                    files.rows.push(vec![path.clone()]);
                }
            },
            (_, [flag, output]) if flag == "-o" && files.output.is_none() => {
                form.push(Piece::output(output));
                files.output = Some(output.clone());
            }
            (_, words) => form.extend(words.iter().cloned().map(Piece::Word)),
        }
    }
    (form, files)
}

impl Files {
    /// None unless the job has each file once and unchanged. With `-gsplit-dwarf -flto`, Clang also makes
    /// `-plugin-opt=dwo_dir=app_dwo` of `-o app`.
    fn cut_from(&self, job: &[OsString]) -> Option<Form> {
        let mut form = Form::new();
        let mut rows = self.rows.iter().peekable();
        let mut output = self.output.as_ref();
        let mut rest = job;
        while let [word, after @ ..] = rest {
            if let Some(row) = rows.next_if(|row| rest.starts_with(row)) {
                form.push(Piece::Inputs);
                rest = &rest[row.len()..];
            } else if word == "-o"
                && let Some(output) = output.take_if(|output| after.first() == Some(output))
            {
                form.push(Piece::output(output));
                rest = &after[1..];
            } else if self.are_mentioned_in(word) {
                return None;
            } else {
                form.push(Piece::Word(word.clone()));
                rest = after;
            }
        }
        (rows.next().is_none() && output.is_none()).then_some(form)
    }

    fn are_mentioned_in(&self, word: &OsStr) -> bool {
        let is_input = self.rows.iter().flatten().any(|input| input == word);
        let stem = self.output.as_ref().and_then(|output| Path::new(output).file_stem());
        is_input || stem.is_some_and(|stem| has_whole_part(word.as_encoded_bytes(), stem.as_encoded_bytes()))
    }

    fn fill(&self, form: &Form) -> Job {
        let mut rows = self.rows.iter();
        let mut job = Job::new();
        for piece in form {
            match piece {
                Piece::Word(word) => job.push(word.clone()),
                Piece::Inputs => job.extend(rows.next().into_iter().flatten().cloned()),
                Piece::Output { .. } => job.extend(["-o".into()].into_iter().chain(self.output.clone())),
            }
        }
        job
    }
}

/// `app_dwo` has `app`, and `lto-wrapper` has not.
fn has_whole_part(word: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find_iter(word, part).any(|at| {
        let neighbours = [word[..at].last(), word.get(at + part.len())];
        !neighbours.into_iter().flatten().any(u8::is_ascii_alphanumeric)
    })
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    fn words(line: &str) -> Vec<OsString> {
        line.split(' ').map(OsString::from).collect()
    }

    /// Checks each line's answer against that of `driver`, and returns how often that had to be asked.
    fn questions(lines: &[&str], driver: fn(&str) -> String) -> usize {
        let compiler = Compiler::find(std::env::current_exe().unwrap()).unwrap();
        let (answers, asked) = (DriverAnswers::default(), Cell::new(0));
        for line in lines {
            let ask = || {
                asked.set(asked.get() + 1);
                Ok(vec![words(&driver(line))])
            };
            assert_eq!(
                answers.jobs(&compiler, &words(line), ask).unwrap(),
                [words(&driver(line))]
            );
        }
        asked.get()
    }

    #[test]
    fn links_that_differ_only_in_their_files_share_an_answer() {
        let driver = |line: &str| format!("ld lto-wrapper crt1.o {line} -lc");
        let alike = ["a.o -lm b.a -o app", "c.o d.o -lm e.a f.so -o tool"];
        assert_eq!(questions(&alike, driver), 1);
        assert_eq!(
            questions(&[alike[0], "a.o b.a -lm -o app", "a.o -lz b.a -o app"], driver),
            3
        );
    }

    #[test]
    fn a_driver_may_add_an_extension_to_one_output_and_not_to_another() {
        let driver = |line: &str| format!("ld {}.exe", line.trim_end_matches(".exe"));
        assert_eq!(questions(&["a.o -o app.exe", "b.o -o tool"], driver), 2);
    }

    #[test]
    fn an_answer_that_has_a_file_in_another_form_is_not_shared() {
        let lines = ["a.o -o app", "b.o -o tool"];
        let derives = |line: &str| format!("ld {line} --dwo={}_dwo", line.rsplit(' ').next().unwrap());
        let repeats = |line: &str| format!("ld {line} {}", line.split(' ').next().unwrap());
        assert_eq!(questions(&lines, derives), 2);
        assert_eq!(questions(&lines, repeats), 2);
        assert_eq!(
            questions(&lines, |line| format!("link {}", line.replace("-o ", "-out:"))),
            2
        );
    }
}
