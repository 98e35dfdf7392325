//! Rewrites a build's flags for a compiler that runs in a scratch folder, and must write only there.
//!
//! Only a flag that the table knows to read keeps a path, which is made absolute. Any other flag
//! is kept only if it has no path in it. Whatever such a flag writes, as `-fopt-info=log` does,
//! then lands in the scratch folder, so the table need not know every flag that writes.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use itertools::Itertools;

use super::arguments::{Argument, Flag, parse};
use super::table::{Dialect, Role, Tool};
use crate::input::response::{self, Quoting};
use crate::input::text::word_from_bytes;

/// Why a command is not run again.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("it is not run with `{}`, which would run another program", .0.display())]
    RunsCode(OsString),
    #[error("it is not run with `{}`, whose flags could write into the build", .0.display())]
    HidesFlags(OsString),
    #[error("{0}")]
    ResponseFile(String),
}

pub(crate) struct Relocation<'a> {
    /// Where the build ran the command. It is absolute.
    pub folder: &'a Path,
    /// Whether the kernel stops a write that the flags do not show.
    pub is_sandboxed: bool,
}

impl Relocation<'_> {
    /// The flags that bear on compiling, without the inputs and the output.
    pub fn flags(&self, arguments: &[Argument]) -> Result<Vec<OsString>, Refusal> {
        let mut words = Vec::new();
        let mut forwarded = Vec::new();
        for flag in arguments.iter().filter_map(Argument::flag) {
            match flag.role {
                Role::Forwards(tool) => forwarded.extend(flag.forwarded_words().into_iter().map(|word| (tool, word))),
                _ => words.extend(self.flag(flag)?),
            }
        }

        // A flag and its value may be forwarded one by one, as in `-Xclang -include -Xclang a.h`.
        for (tool, own_words) in forwarded.into_iter().into_group_map().into_iter().sorted() {
            words.extend(self.forwarded(tool, &own_words)?);
        }
        Ok(words)
    }

    /// The words for one of the driver's tools. These name no input, so a word that is no flag is a flag's value.
    fn forwarded(&self, tool: Tool, words: &[OsString]) -> Result<Vec<OsString>, Refusal> {
        let words = response::expand_command(words, self.folder, Quoting::Gnu)
            .map_err(|error| Refusal::ResponseFile(error.to_string()))?;
        let arguments = parse(&words, Dialect::Gnu);

        let mut kept = Vec::new();
        for run in arguments.chunk_by(|_, next| next.flag().is_none()) {
            let Some(flag) = run[0].flag() else { continue };
            let mut flag_words = self.flag(flag)?;
            let values = run[1..].iter().flat_map(Argument::words);
            if !flag_words.is_empty() && !values.clone().any(|value| has_path(value)) {
                flag_words.extend(values.cloned());
                kept.extend(tool.forward(&flag_words));
            }
        }
        Ok(kept)
    }

    /// Empty for a flag that is left out.
    fn flag(&self, flag: &Flag) -> Result<Vec<OsString>, Refusal> {
        if let Some(word) = flag.word_that_runs_code() {
            return Err(Refusal::RunsCode(word.clone()));
        }

        Ok(match flag.role {
            Role::Preprocessing | Role::ClangPreprocessing | Role::RecordsPath => flag.words.clone(),
            Role::PreprocessingPath | Role::ReadsPath => self.anchored(flag),
            // A name that is no file here, such as `nano.specs`, is one of the compiler's own.
            Role::ReadsFlags if !self.is_sandboxed && self.folder.join(&flag.value).exists() => {
                return Err(Refusal::HidesFlags(flag.words.join(OsStr::new(" "))));
            }
            Role::ReadsFlags => self.anchored(flag),
            Role::Other if !flag.words.iter().any(|word| has_path(word)) => flag.words.clone(),
            Role::Other
            | Role::StopsEarly
            | Role::Language
            | Role::Output
            | Role::LinkerInput
            | Role::OnlyForLinking
            | Role::WritesFiles
            | Role::RunsCode
            | Role::Forwards(_) => Vec::new(),
        })
    }

    /// With its path made absolute. What is not there stays: `-include a.h` also looks along the search path.
    fn anchored(&self, flag: &Flag) -> Vec<OsString> {
        let path = self.folder.join(&flag.value);
        let mut words = flag.words.clone();
        if !flag.value.is_empty()
            && path.exists()
            && let Some(last) = words.last_mut()
        {
            *last = word_from_bytes(&last.as_encoded_bytes()[..last.len() - flag.value.len()]);
            last.push(path);
        }
        words
    }
}

/// Whether some part of the word could name a file outside the working folder.
fn has_path(word: &OsStr) -> bool {
    let text = word.to_string_lossy();
    text.contains(['/', '\\']) || text.contains("..")
}

impl Flag {
    /// `-DX` and `-MD` for `-Wp,-DX,-MD`.
    fn forwarded_words(&self) -> Vec<OsString> {
        if self.name.ends_with(',') {
            let parts = self.value.as_encoded_bytes().split(|&byte| byte == b',');
            parts.map(word_from_bytes).collect()
        } else {
            vec![self.value.clone()]
        }
    }
}

impl Tool {
    /// The words that have a driver pass a flag, with its values, to this tool.
    pub fn forward(self, words: &[OsString]) -> Vec<OsString> {
        let joined = |prefix: &str, word: &OsStr| -> OsString { [OsStr::new(prefix), word].into_iter().collect() };
        let each_after = |flag: &str| words.iter().flat_map(|word| [flag.into(), word.clone()]).collect();
        let has_comma = words.iter().any(|word| word.as_encoded_bytes().contains(&b','));

        match self {
            Self::Preprocessor => each_after("-Xpreprocessor"),
            Self::Assembler if has_comma => each_after("-Xassembler"),
            // Clang takes `-Wa,-defsym,A=1` only in one piece.
            Self::Assembler => vec![joined("-Wa,", &words.join(OsStr::new(",")))],
            Self::ClangFrontend => each_after("-Xclang"),
            Self::ClangDriver => words.iter().map(|word| joined("-clang:", word)).collect(),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    /// In a folder that has `inc`, `my.specs` and `as.rsp`, and is shown as `B`.
    fn relocated(line: &str, dialect: Dialect) -> Result<String, Refusal> {
        let folder = tempfile::tempdir().unwrap();
        for (name, content) in [("inc", ""), ("my.specs", ""), ("as.rsp", "-al=/t/a.lst --64")] {
            std::fs::write(folder.path().join(name), content).unwrap();
        }
        let relocation = Relocation {
            folder: folder.path(),
            is_sandboxed: false,
        };

        let words: Vec<OsString> = line.split(' ').map(OsString::from).collect();
        let flags = relocation.flags(&parse(&words, dialect))?.join(OsStr::new(" "));
        Ok(flags.to_str().unwrap().replace(folder.path().to_str().unwrap(), "B"))
    }

    #[test]
    fn only_a_flag_that_reads_keeps_a_path() {
        let line = "-O2 -Iinc -I inc -DA=/a -fnew=/t/a -fnew=../a -fnew=a --new /t/a -include b.h -c a.c -o a.o";
        assert_eq!(
            relocated(line, Dialect::Gnu).unwrap(),
            "-O2 -IB/inc -I B/inc -DA=/a -fnew=a --new -include b.h"
        );
    }

    #[test]
    fn forwarded_flags_are_treated_alike() {
        let line = "-Wp,-MD,a.d,-DX -Wa,--MD,/t/a.d,@as.rsp -Xclang -include -Xclang inc -Xclang -new -Xclang /t/a";
        assert_eq!(
            relocated(line, Dialect::Gnu).unwrap(),
            "-Xpreprocessor -DX -Wa,--64 -Xclang -include -Xclang B/inc"
        );
    }

    #[test]
    fn microsoft_flags_are_treated_alike() {
        let line = "/MT -MD /Iinc /Foa.obj /Fa/t/a.asm /new:C:\\a /clang:-MF/t/a.d /c a.c /link /out:a.exe";
        assert_eq!(relocated(line, Dialect::Microsoft).unwrap(), "-MT -MD -IB/inc");
    }

    #[test]
    fn what_cannot_be_seen_through_is_refused() {
        let refusal = |line| relocated(line, Dialect::Gnu).err();
        assert_eq!(refusal("-specs=nano.specs"), None);
        assert_eq!(
            refusal("-specs=my.specs"),
            Some(Refusal::HidesFlags("-specs=my.specs".into()))
        );
        assert_eq!(
            refusal("-Wp,-fplugin=p.so"),
            Some(Refusal::RunsCode("-fplugin=p.so".into()))
        );
    }
}
