//! The user's own words, in a form that can be changed and written out again.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::Path;

use itertools::Itertools;

use super::change::{Change, Destination};
use crate::build::kinds::is_object;
use crate::input::folder::has_extension;
use crate::input::response::{self, Quoting};
use crate::link::command::LinkCommand;
use crate::link::linkers::Syntax;
use crate::toolchain::flags::SOURCE_EXTENSIONS;
use crate::toolchain::names;

const GROUP_STARTS: [&str; 3] = ["--start-group", "-start-group", "-("];
const GROUP_ENDS: [&str; 3] = ["--end-group", "-end-group", "-)"];
const STATIC_FLAGS: [&str; 3] = ["-static", "--static", "-static-pie"];

#[derive(Clone)]
pub(crate) struct Line {
    /// As `ccache` or `LANG=C`.
    launchers: Vec<String>,
    program: String,
    pub(super) reader: Reader,
    pieces: Vec<Piece>,
    /// Each `@FILE`, with the words that it stands for. It is written out only if a change falls inside it.
    response_files: Vec<(String, Vec<String>)>,
}

/// The kind of program that reads the words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reader {
    Driver,
    /// `clang-cl`, which passes on what follows `/link`.
    MicrosoftDriver,
    Linker,
    MicrosoftLinker,
}

/// One argument, as the linker will get it.
#[derive(Clone)]
struct Piece {
    text: String,
    wrapping: Wrapping,
    /// A change has put it here.
    is_placed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Wrapping {
    Bare,
    Xlinker,
    /// In a `-Wl,` list. The pieces of one list share the number.
    List(Option<usize>),
}

impl Line {
    /// None where a word is not UTF-8, since a report could not give it back exactly.
    pub fn read(words: &[OsString], command: &LinkCommand) -> Option<Self> {
        let (program, arguments) = names::without_launchers(words).split_first()?;
        let (reader, quoting) = match (&command.driver, &command.linker.syntax) {
            (Some(_), _) if names::is_microsoft_style_driver(program) => (Reader::MicrosoftDriver, Quoting::Windows),
            (Some(_), _) => (Reader::Driver, names::driver_quoting(program)),
            (None, Syntax::Microsoft) => (Reader::MicrosoftLinker, Quoting::Windows),
            (None, Syntax::Gnu(_) | Syntax::Apple) => (Reader::Linker, Quoting::Gnu),
        };

        let mut expanded = Vec::new();
        let mut response_files = Vec::new();
        for word in strings(arguments)? {
            let Some(contents) = contents_of(&word, &command.folder, quoting) else {
                expanded.push(word);
                continue;
            };
            response_files.push((word, write(&split(&contents))));
            expanded.extend(contents);
        }

        Some(Self {
            launchers: strings(&words[..words.len() - arguments.len() - 1])?,
            program: program.to_str()?.to_owned(),
            reader,
            pieces: split(&expanded),
            response_files,
        })
    }

    pub fn words(&self) -> Vec<String> {
        let mut arguments = write(&self.pieces);
        for (word, contents) in &self.response_files {
            if !contents.is_empty()
                && let Some(start) = arguments.windows(contents.len()).position(|run| run == contents)
            {
                arguments.splice(start..start + contents.len(), [word.clone()]);
            }
        }
        [self.launchers.clone(), vec![self.program.clone()], arguments].concat()
    }

    /// None where a change speaks of an input that is not there.
    pub fn with<'c>(&self, changes: impl IntoIterator<Item = &'c Change>) -> Option<Self> {
        let mut line = self.clone();
        for change in changes {
            line.apply(change)?;
        }
        Some(line)
    }

    pub(super) fn apply(&mut self, change: &Change) -> Option<()> {
        match change {
            Change::Add { input, place } => self.insert(Piece::bare(input), place)?,
            Change::Move { input, place } => {
                let piece = self.pieces.remove(self.position(input)?);
                self.insert(piece, place)?;
            }
            Change::Group(inputs) => self.group(inputs)?,
            Change::Framework(name) => self.pieces.extend([Piece::bare("-framework"), Piece::bare(name)]),
            Change::Folder(folder) => {
                let reaches_linker = self.position("/link").or(self.position("-link")).is_some();
                if self.reader == Reader::MicrosoftDriver && !reaches_linker {
                    self.pieces.push(Piece::bare("/link"));
                }
                self.pieces.push(Piece::bare(&self.folder_option(folder)));
            }
            Change::Flag(runtime) => self.pieces.push(Piece::bare(runtime.flag)),
            Change::EndWholeArchive => self.pieces.push(self.linker_option("--no-whole-archive")),
            Change::EndStatic => self.pieces.push(self.linker_option("-Bdynamic")),
            Change::Driver(program) => self.program.clone_from(program),
        }
        Some(())
    }

    pub(super) fn folder_option(&self, folder: &str) -> String {
        match self.reader {
            Reader::Driver | Reader::Linker => format!("-L{folder}"),
            Reader::MicrosoftDriver | Reader::MicrosoftLinker => format!("/LIBPATH:{folder}"),
        }
    }

    pub(super) fn arguments(&self) -> impl Iterator<Item = &str> {
        self.pieces.iter().map(|piece| piece.text.as_str())
    }

    /// `-static` does. `-Wl,-static` does not, since the compiler passes it on unread.
    pub(super) fn asks_for_static_program(&self) -> bool {
        let mut for_compiler = self.pieces.iter().filter(|piece| piece.wrapping == Wrapping::Bare);
        for_compiler.any(|piece| STATIC_FLAGS.contains(&&*piece.text))
    }

    /// Of its last mention.
    pub(super) fn position(&self, input: &str) -> Option<usize> {
        self.pieces.iter().rposition(|piece| piece.text == input)
    }

    /// The last object or source.
    pub(super) fn last_object(&self) -> Option<&str> {
        let inputs = self.arguments().tuple_windows().filter(|&(before, _)| before != "-o");
        let first = self.arguments().take(1);
        first
            .chain(inputs.map(|(_, word)| word))
            .filter(|word| is_object_or_source(word))
            .last()
    }

    pub(super) fn are_in_one_group(&self, a: usize, b: usize) -> bool {
        self.groups()
            .iter()
            .any(|group| group.contains(&a) && group.contains(&b))
    }

    fn insert(&mut self, piece: Piece, place: &Destination) -> Option<()> {
        let mut at = match place {
            Destination::AfterObjects => self.position(self.last_object()?)? + 1,
            Destination::After(input) => self.position(input)? + 1,
            Destination::End => self.pieces.len(),
        };
        // Libraries that go to one place keep their order, which decides between two definitions of a name.
        while !is_object_or_source(&piece.text) && self.pieces.get(at).is_some_and(|next| next.is_placed) {
            at += 1;
        }
        self.pieces.insert(
            at,
            Piece {
                is_placed: true,
                ..piece
            },
        );
        Some(())
    }

    /// gold and lld refuse a group inside a group, so the new one swallows those that it touches.
    fn group(&mut self, inputs: &[String]) -> Option<()> {
        let mentions = self.pieces.iter().positions(|piece| inputs.contains(&piece.text));
        let (mut first, mut last) = mentions.minmax().into_option()?;
        for group in self.groups() {
            if *group.start() <= last && first <= *group.end() {
                first = first.min(*group.start());
                last = last.max(*group.end());
            }
        }

        let mut inside: Vec<Piece> = self.pieces.drain(first..=last).collect();
        inside.retain(|piece| !GROUP_STARTS.contains(&&*piece.text) && !GROUP_ENDS.contains(&&*piece.text));
        inside.insert(0, self.linker_option(GROUP_STARTS[0]));
        inside.push(self.linker_option(GROUP_ENDS[0]));
        self.pieces.splice(first..first, inside);
        Some(())
    }

    fn groups(&self) -> Vec<RangeInclusive<usize>> {
        let mut groups = Vec::new();
        let mut starts = Vec::new();
        for (at, word) in self.arguments().enumerate() {
            if GROUP_STARTS.contains(&word) {
                starts.push(at);
            } else if GROUP_ENDS.contains(&word) {
                groups.extend(starts.pop().map(|start| start..=at));
            }
        }
        groups
    }

    fn linker_option(&self, option: &str) -> Piece {
        let wrapping = match self.reader {
            Reader::Driver => Wrapping::List(None),
            Reader::MicrosoftDriver | Reader::Linker | Reader::MicrosoftLinker => Wrapping::Bare,
        };
        Piece::new(option, wrapping)
    }
}

impl Piece {
    fn new(text: &str, wrapping: Wrapping) -> Self {
        Self {
            text: text.to_owned(),
            wrapping,
            is_placed: false,
        }
    }

    fn bare(text: &str) -> Self {
        Self::new(text, Wrapping::Bare)
    }
}

pub(super) fn is_object_or_source(word: &str) -> bool {
    !word.starts_with('-') && (is_object(word.as_ref()) || has_extension(word.as_ref(), &SOURCE_EXTENSIONS))
}

fn strings(words: &[OsString]) -> Option<Vec<String>> {
    words.iter().map(|word| Some(word.to_str()?.to_owned())).collect()
}

/// What `@FILE` or `-Wl,@FILE` stands for. None for any other word.
fn contents_of(word: &str, folder: &Path, quoting: Quoting) -> Option<Vec<String>> {
    let for_linker = word.strip_prefix("-Wl,");
    let name = for_linker.unwrap_or(word);
    if !folder.join(name.strip_prefix('@')?).is_file() {
        return None;
    }

    let contents = strings(&response::expand_command(&[name.into()], folder, quoting).ok()?)?;
    if for_linker.is_none() {
        return Some(contents);
    }
    let passed_on = contents.into_iter().flat_map(|word| ["-Xlinker".to_owned(), word]);
    Some(passed_on.collect())
}

fn split(words: &[String]) -> Vec<Piece> {
    let mut pieces = Vec::new();
    let mut words = words.iter().enumerate();
    while let Some((number, word)) = words.next() {
        if let Some(list) = word.strip_prefix("-Wl,") {
            pieces.extend(
                list.split(',')
                    .map(|text| Piece::new(text, Wrapping::List(Some(number)))),
            );
        } else if word == "-Xlinker"
            && let Some((_, value)) = words.next()
        {
            pieces.push(Piece::new(value, Wrapping::Xlinker));
        } else {
            pieces.push(Piece::bare(word));
        }
    }

    // `-l m` is one input, and must move as one.
    let join = |mut flag: Piece, name: Piece| {
        if flag.text != "-l" {
            return Err((flag, name));
        }
        flag.text += &name.text;
        Ok(flag)
    };
    pieces.into_iter().coalesce(join).collect()
}

fn write(pieces: &[Piece]) -> Vec<String> {
    let in_one_list = |a: &Piece, b: &Piece| a.wrapping == b.wrapping && matches!(a.wrapping, Wrapping::List(Some(_)));

    let mut words = Vec::new();
    for run in pieces.chunk_by(in_one_list) {
        let text = run.iter().map(|piece| &piece.text).join(",");
        match run[0].wrapping {
            Wrapping::Bare => words.push(text),
            Wrapping::Xlinker => words.extend(["-Xlinker".to_owned(), text]),
            Wrapping::List(_) => words.push(format!("-Wl,{text}")),
        }
    }
    words
}
