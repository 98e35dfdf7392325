//! Compiler drivers, which tell with `-###` what link they would run.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::Output;

use foldhash::HashSet;
use rayon::prelude::*;

use super::program::Program;
use super::words::{Words, listed, text};
use super::{Item, LinkCommand};
use crate::input::folder::has_extension;
use crate::input::response::{Quoting, split};
use crate::input::text::word_from_bytes;
use crate::model::{Error, Result};
use crate::toolchain::Compiler;

const SOURCES: [&str; 16] = [
    "c", "cc", "cp", "cpp", "cxx", "c++", "i", "ii", "m", "mm", "s", "sx", "f", "f90", "f95", "for",
];
const STOPS_EARLY: &str =
    "-c /c -S -E -M -MM -fsyntax-only --precompile --version -dump* --help* -print-* --print-* -###";
const TAKES_VALUE: &str = "-o -x -I -D -U -L -l -T -u -z -e -B -F -include -imacros -isystem -iquote -idirafter -isysroot -iprefix -iframework \
    -MF -MT -MQ -MJ -Xlinker -Xassembler -Xpreprocessor -Xclang -mllvm --param -arch -target -framework -weak_framework -specs --specs --sysroot \
    -install_name -rpath -undefined -force_load -filelist -compatibility_version -current_version -exported_symbols_list -bundle_loader \
    -aux-info -dumpdir -dumpbase -wrapper --serialize-diagnostics";
const ONLY_FOR_LINKING: &str =
    "-o* -l* -L* -Wl,* -Xlinker -T* -u -z -e -framework -weak_framework -shared -static* -pie -no-pie -rdynamic -r -s";
/// They would leave files in the user's build.
const WRITES_FILES: &str = "-MD -MMD -MP -MG -MF* -MT* -MQ* -MJ* -Wp,-M* -Wa,-a* -save-temps* --save-temps* -fdump-* -fopt-info* -ftime-trace* \
    -aux-info -dumpdir -dumpbase --serialize-diagnostics -fsave-optimization-record* -foptimization-record-file* -fprofile-note=* -fproc-stat-report*";
/// They would run a program that is no part of the compiler.
const RUNS_CODE: &str = "-wrapper -fplugin* -fpass-plugin* -load";

/// An option with its value, or an input.
struct Argument {
    words: Vec<OsString>,
    /// For a source file, the `-x` in force.
    source: Option<OsString>,
}

impl Argument {
    fn is(&self, list: &str) -> bool {
        listed(list, &text(&self.words[0]))
    }

    fn is_input(&self) -> bool {
        !self.words[0].as_encoded_bytes().starts_with(b"-")
    }
}

fn group(words: &[OsString]) -> Vec<Argument> {
    let (mut words, mut arguments, mut language) = (Words::new(words), Vec::new(), OsString::from("none"));
    while let Some(word) = words.next() {
        let mut argument = Argument {
            words: vec![word.clone()],
            source: None,
        };
        argument.words.extend(argument.is(TAKES_VALUE).then(|| words.value()));
        if argument.is("-x*") {
            language = argument
                .words
                .get(1)
                .cloned()
                .unwrap_or_else(|| super::words::tail(word, 2));
            continue;
        }
        argument.source = (argument.is_input() && (language != "none" || has_extension(word.as_ref(), &SOURCES)))
            .then(|| language.clone());
        arguments.push(argument);
    }
    arguments
}

pub(super) fn links(words: &[OsString]) -> bool {
    let arguments = group(words);
    let is_header = |argument: &Argument| {
        has_extension(argument.words[0].as_ref(), &["h", "hpp", "hxx"])
            || argument
                .source
                .as_ref()
                .is_some_and(|language| text(language).ends_with("header"))
    };
    let has_input = arguments
        .iter()
        .any(|argument| argument.is_input() && !is_header(argument) || argument.is("-l* -Wl,* -filelist"));
    has_input
        && !arguments
            .iter()
            .any(|argument| argument.is(STOPS_EARLY) && !argument.is("-dumpdir -dumpbase"))
}

fn find(program: &OsStr, folder: &Path) -> Result<Compiler> {
    let located = if Path::new(program).components().count() > 1 {
        folder.join(program)
    } else {
        program.into()
    };
    let missing = || Error::Tool {
        program: text(program),
        cause: "this compiler is not installed, and ldlint has to ask it".into(),
    };
    Ok(Compiler::find(located).ok_or_else(missing)?.in_folder(folder))
}

/// Runs a compile command so that it only lists its headers: as a rule of Make, and with `-H` as a tree.
pub(crate) fn list_headers(words: &[OsString], folder: &Path) -> Result<Output> {
    let Some((Program::Driver, program, words)) = Program::split(words) else {
        let program = words.first().map(|word| text(word)).unwrap_or_default();
        return Err(Error::Tool {
            program,
            cause: "only GCC and Clang are asked for headers; compile with -MD instead".into(),
        });
    };
    let (compiler, mut arguments) = (find(program, folder)?, group(words));
    arguments.retain(|argument| !argument.is(WRITES_FILES) && !argument.is("-c -S -o* --output*"));
    refuse_plugins(&compiler, &arguments)?;
    let language = arguments
        .iter()
        .filter_map(|argument| argument.source.as_ref())
        .flat_map(|language| [OsStr::new("-x"), language]);
    let output = compiler
        .clone()
        .with(language)
        .with(arguments.iter().flat_map(|argument| &argument.words))
        .run(["-M", "-H"])?;
    if output.status.success() {
        Ok(output)
    } else {
        Err(refusal(&compiler, &output.stderr, "a source file does not preprocess"))
    }
}

fn refuse_plugins(compiler: &Compiler, arguments: &[Argument]) -> Result<()> {
    let flag = arguments
        .iter()
        .flat_map(|argument| &argument.words)
        .map(|word| text(word))
        .find(|word| listed(RUNS_CODE, word));
    flag.map_or(Ok(()), |flag| {
        Err(Error::Tool {
            program: compiler.name(),
            cause: format!("it is not run with `{flag}`, which would run another program"),
        })
    })
}

pub(super) fn expand(program: &OsStr, words: &[OsString], folder: &Path, scratch: &Path) -> Result<LinkCommand> {
    let compiler = find(program, folder)?;
    let mut arguments = group(words);
    arguments.retain(|argument| !argument.is(WRITES_FILES));
    let compiled = compile_sources(&compiler, &arguments, scratch)?;

    let mut objects = compiled.iter().map(|(object, _)| object);
    let line = arguments.iter().flat_map(|argument| match &argument.words[..] {
        _ if argument.source.is_some() => objects.next().map(OsString::from).into_iter().collect(),
        // A driver refuses a missing file, and it is the linker's fault that we want to report.
        [input] if argument.is_input() && !folder.join(input).exists() && !compiler.name().contains("clang-cl") => {
            vec!["-Xlinker".into(), input.clone()]
        }
        words => words.to_vec(),
    });
    let mut command = linker_command(&compiler, line.collect(), folder)?;
    command.driver = Some(text(program));
    command.compiled = compiled
        .into_iter()
        .map(|(object, source)| (object, folder.join(source)))
        .collect();
    mark_implied(&mut command, words);
    Ok(command)
}

fn linker_command(compiler: &Compiler, line: Vec<OsString>, folder: &Path) -> Result<LinkCommand> {
    let output = compiler.run(std::iter::once(&"-###".into()).chain(&line))?;
    let jobs = output
        .stderr
        .split(|&byte| byte == b'\n')
        .filter(|job| job.starts_with(b" "));
    let jobs: Vec<Vec<OsString>> = jobs
        .map(|job| {
            split(job, Quoting::Gnu)
                .iter()
                .map(|word| word_from_bytes(word))
                .collect()
        })
        .collect();
    let mut links = jobs.iter().filter_map(|job| match Program::named(job.first()?)? {
        Program::Linker(named) => Some((named, job)),
        Program::Driver => None,
    });
    let (named, job) = links
        .next()
        .filter(|_| output.status.success())
        .ok_or_else(|| refusal(compiler, &output.stderr, "it names no linker that ldlint knows"))?;
    let compiles_first = jobs
        .iter()
        .take_while(|earlier| *earlier != job)
        .any(|earlier| earlier.iter().any(|word| word == "-o"));
    // GCC's collect2 runs the `ld` that the driver finds, which `-B` can change.
    let mut linker = PathBuf::from(&job[0]);
    if linker.file_stem().is_some_and(|stem| stem == "collect2") {
        let prefixes = line.iter().enumerate().filter_map(|(at, word)| {
            if word == "-B" {
                line.get(at + 1).cloned()
            } else {
                text(word).strip_prefix("-B").map(OsString::from)
            }
        });
        let default = super::program::cross_prefix(compiler.name().as_ref())
            .map_or("ld".to_owned(), |prefix| format!("{prefix}-ld"));
        linker = prefixes
            .map(|prefix| folder.join(prefix).join("ld"))
            .find(|path| path.is_file())
            .unwrap_or(default.into());
    }
    let mut command = LinkCommand::of_linker(named, &linker, &job[1..], folder)?;
    command.unknowns.extend(
        links
            .next()
            .map(|_| "it links for several processors at once; give one `-arch`".to_owned()),
    );
    command
        .unknowns
        .extend(compiles_first.then(|| "the compiler takes an input for a source that ldlint does not".to_owned()));
    Ok(command)
}

/// Each source's object, with the source.
fn compile_sources(compiler: &Compiler, arguments: &[Argument], scratch: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
    let flags: Vec<&OsString> = arguments
        .iter()
        .filter(|argument| !argument.is_input() && !argument.is(ONLY_FOR_LINKING))
        .flat_map(|argument| &argument.words)
        .collect();
    let sources: Vec<(&OsString, &OsString)> = arguments
        .iter()
        .filter_map(|argument| Some((&argument.words[0], argument.source.as_ref()?)))
        .collect();
    if !sources.is_empty() {
        refuse_plugins(compiler, arguments)?;
    }
    let compile = |(at, &(source, language)): (usize, &(&OsString, &OsString))| {
        let object = scratch.join(format!("{at}.o"));
        let language = [OsStr::new("-x"), language].into_iter().filter(|_| language != "none");
        let output = compiler.clone().with(&flags).with(language).run([
            source,
            OsStr::new("-c"),
            OsStr::new("-o"),
            object.as_os_str(),
        ])?;
        if output.status.success() {
            Ok((object, source.into()))
        } else {
            Err(refusal(compiler, &output.stderr, "a source file does not compile"))
        }
    };
    let compiled: Vec<Result<_>> = sources.par_iter().enumerate().map(compile).collect();
    compiled.into_iter().collect()
}

fn refusal(compiler: &Compiler, said: &[u8], otherwise: &str) -> Error {
    let said = String::from_utf8_lossy(said);
    let error = said
        .lines()
        .find(|line| line.contains("error") && !line.starts_with([' ', 'C']));
    Error::Tool {
        program: compiler.name(),
        cause: error.unwrap_or(otherwise).to_owned(),
    }
}

/// Whatever the user's own words do not spell came from the driver.
fn mark_implied(command: &mut LinkCommand, words: &[OsString]) {
    let parts: Vec<String> = words
        .iter()
        .flat_map(|word| {
            text(word)
                .split(',')
                .map(str::to_owned)
                .chain([text(word)])
                .collect::<Vec<_>>()
        })
        .collect();
    let pairs = parts.windows(3).flat_map(|parts| {
        [
            format!("{}{}", parts[0], parts[2]),
            format!("{} {}", parts[0], parts[2]),
            format!("{} {}", parts[0], parts[1]),
        ]
    });
    let typed: HashSet<String> = pairs.chain(parts.iter().cloned()).collect();
    let is_typed = |spelling: &str| {
        typed.contains(spelling)
            || spelling
                .strip_suffix(".lib")
                .is_some_and(|name| typed.contains(&format!("-l{name}")))
    };
    let has_lists = parts.iter().any(|part| part.starts_with('@') || part == "-filelist");
    for item in &mut command.items {
        if let Item::Input(input) = item {
            let is_compiled = command
                .compiled
                .iter()
                .any(|(object, _)| object.as_os_str() == input.spelling.as_str());
            let is_listed = has_lists && !input.spelling.starts_with(['-', '/']);
            input.implied = !is_typed(&input.spelling) && !is_compiled && !is_listed;
        }
    }
    let typed_dirs: HashSet<PathBuf> = typed
        .iter()
        .filter_map(|word| Some(command.folder.join(word.strip_prefix("-L")?)))
        .collect();
    command.search.implied = command
        .search
        .libraries
        .iter()
        .filter(|folder| !typed_dirs.contains(*folder))
        .cloned()
        .collect();
}
