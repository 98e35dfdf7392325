//! What each flag of a compiler driver does, and how it takes its value.
//!
//! The facts are from the option summary in GCC's manual and from Clang's `Options.td`.

use std::ffi::{OsStr, OsString};

use crate::toolchain::names;

/// Which spellings of flags a command may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Gnu,
    /// Those of `cl` as well, such as `/DNAME`.
    GnuOrMicrosoft,
    /// Only those of `clang-cl`, for which `-MD` and `-MT` choose a runtime library.
    Microsoft,
}

impl Dialect {
    /// `words` come after the driver's name.
    pub fn of_driver(program: &OsStr, words: &[OsString]) -> Self {
        if names::is_microsoft_style_driver(program) || words.iter().any(|word| word == "--driver-mode=cl") {
            Self::Microsoft
        } else {
            Self::Gnu
        }
    }
}

/// A part of the compiler to which the driver passes flags unread.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Tool {
    Preprocessor,
    Assembler,
    ClangFrontend,
    /// Clang's usual driver, behind `clang-cl`.
    ClangDriver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The driver stops before the link.
    StopsEarly,
    /// `-x` sets the language of the inputs after it.
    Language,
    /// Names the file to write.
    Output,
    /// Gives the linker something to read, so the command links even if it names no file.
    LinkerInput,
    /// Means nothing to a compilation.
    OnlyForLinking,
    /// Asks for a file besides the output. Not all such flags are listed, and safety does not rest on the list.
    WritesFiles,
    /// Runs code that is no part of the compiler.
    RunsCode,
    /// Can change what a header declares.
    Preprocessing,
    /// As `Preprocessing`, and its value is a file or folder.
    PreprocessingPath,
    /// As `Preprocessing`, but GCC refuses it.
    ClangPreprocessing,
    /// Its value is a file or folder that the compiler only reads.
    ReadsPath,
    /// Its value is a file with more flags, in a syntax that only the compiler reads.
    ReadsFlags,
    /// Its value has a path that goes into the object, and is not opened.
    RecordsPath,
    /// Its value is for another tool.
    Forwards(Tool),
    /// Any other flag, known or not.
    Other,
}

/// Where a flag's value stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    /// `-shared`.
    Absent,
    /// `-std=c11`. This also serves for a family of flags, such as `-print-...`.
    Joined,
    /// `-Xlinker --gc-sections`.
    Separate,
    /// `-Iinclude` or `-I include`.
    JoinedOrSeparate,
}

struct Group {
    role: Role,
    value: Value,
    names: &'static [&'static str],
}

const fn group(role: Role, value: Value, names: &'static [&'static str]) -> Group {
    Group { role, value, names }
}

/// A flag that is not listed has no separate value, and has the role `Other`.
#[rustfmt::skip]
const FLAGS: &[Group] = {
    use Role::*;
    use Value::*;
    &[
        group(StopsEarly, Absent, &["-c", "/c", "-S", "-E", "-M", "-MM", "-fsyntax-only", "--precompile"]),
        group(StopsEarly, Absent, &["--version", "-###"]),
        group(StopsEarly, Joined, &["-dump", "--help", "-print-", "--print-"]),

        group(Language, JoinedOrSeparate, &["-x"]),
        group(Output, JoinedOrSeparate, &["-o", "--output"]),

        group(LinkerInput, JoinedOrSeparate, &["-l"]),
        group(LinkerInput, Joined, &["-Wl,"]),
        group(LinkerInput, Separate, &["-filelist"]),

        group(OnlyForLinking, Absent, &["-shared", "-pie", "-no-pie", "-rdynamic", "-r", "-s"]),
        group(OnlyForLinking, Joined, &["-static", "-fuse-ld=", "--ld-path="]),
        group(OnlyForLinking, JoinedOrSeparate, &["-L", "-T"]),
        group(OnlyForLinking, Separate, &["-Xlinker", "-u", "-z", "-e", "-framework", "-weak_framework"]),
        group(OnlyForLinking, Separate, &["-Ttext", "-Tdata", "-Tbss"]),

        group(WritesFiles, Absent, &["-MD", "-MMD", "-MP", "-MG"]),
        group(WritesFiles, JoinedOrSeparate, &["-MF", "-MT", "-MQ", "-MJ"]),
        group(WritesFiles, Separate, &["-aux-info", "-dumpdir", "-dumpbase", "--serialize-diagnostics"]),
        group(WritesFiles, Separate, &["-dependency-file"]),
        group(WritesFiles, Joined, &[
            "-save-temps", "--save-temps", "-fdump-", "-fopt-info", "-ftime-trace",
            "-fsave-optimization-record", "-foptimization-record-file", "-fprofile-note=", "-fproc-stat-report",
        ]),

        group(RunsCode, Absent, &["-load"]),
        group(RunsCode, Joined, &["-fplugin", "-fpass-plugin"]),
        group(RunsCode, Separate, &["-wrapper"]),

        group(Preprocessing, JoinedOrSeparate, &["-D", "-U"]),
        group(Preprocessing, Joined, &[
            "-std=", "-ansi", "-pthread", "-nostdinc", "-ffreestanding", "-fgnu89-inline", "-fms-extensions",
            "-fopenmp", "-fshort-", "-fsigned-char", "-funsigned-char", "-fchar8_t", "-fno-char8_t",
            "-fno-exceptions", "-fno-rtti", "-m32", "-m64", "-mrtd", "-municode", "-march=", "-mcpu=", "-mfpu=",
            "-mfloat-abi=",
        ]),
        group(PreprocessingPath, JoinedOrSeparate, &[
            "-I", "-isystem", "-iquote", "-idirafter", "-imacros", "-include", "-isysroot", "--sysroot",
        ]),
        group(ClangPreprocessing, Joined, &["-stdlib=", "--target=", "-fms-compatibility", "-fdeclspec", "-fblocks"]),
        group(ClangPreprocessing, Separate, &["-target"]),

        group(ReadsPath, JoinedOrSeparate, &[
            "-B", "-F", "-iprefix", "-iwithprefix", "-iwithprefixbefore", "-iwithsysroot", "-iframework",
            "-isystem-after", "-cxx-isystem", "-stdlib++-isystem", "-ivfsoverlay", "-resource-dir", "--embed-dir",
        ]),
        group(ReadsPath, Separate, &["-include-pch"]),
        group(ReadsPath, Joined, &[
            "--gcc-toolchain=", "--gcc-install-dir=", "--cuda-path=", "-fprofile-use=", "-fprofile-instr-use=",
            "-fprofile-sample-use=", "-fauto-profile=", "-fprofile-list=", "-fsanitize-ignorelist=",
            "-fsanitize-blacklist=", "-fmodule-map-file=", "-fmodule-file=", "-fprebuilt-module-path=",
            "-frandomize-layout-seed-file=",
        ]),
        group(ReadsFlags, JoinedOrSeparate, &["-specs", "--specs", "--config"]),
        group(RecordsPath, Joined, &[
            "-ffile-prefix-map=", "-fdebug-prefix-map=", "-fmacro-prefix-map=", "-fprofile-generate=",
            "-fprofile-instr-generate=", "-frandom-seed=",
        ]),

        group(Forwards(Tool::Preprocessor), Joined, &["-Wp,"]),
        group(Forwards(Tool::Preprocessor), Separate, &["-Xpreprocessor"]),
        group(Forwards(Tool::Assembler), Joined, &["-Wa,"]),
        group(Forwards(Tool::Assembler), Separate, &["-Xassembler"]),
        group(Forwards(Tool::ClangFrontend), Separate, &["-Xclang"]),

        group(Other, Separate, &[
            "-mllvm", "--param", "-arch", "-install_name", "-rpath", "-undefined", "-force_load",
            "-compatibility_version", "-current_version", "-exported_symbols_list", "-bundle_loader",
        ]),
    ]
};

/// The flags of `clang-cl`. Each may start with a slash instead.
#[rustfmt::skip]
const CL_FLAGS: &[Group] = {
    use Role::*;
    use Value::*;
    &[
        group(StopsEarly, Absent, &["-c", "-E", "-EP", "-P", "-Zs"]),
        group(Output, JoinedOrSeparate, &["-o"]),
        group(Output, Joined, &["-Fo", "-Fe"]),
        // What follows `--` is an input.
        group(OnlyForLinking, Absent, &["-LD", "-LDd", "--"]),
        // A precompiled header is not used either: the header itself is read.
        group(WritesFiles, Joined, &["-Fa", "-FA", "-Fd", "-Fi", "-Fp", "-Yc", "-Yu", "-showIncludes"]),
        group(Preprocessing, JoinedOrSeparate, &["-D", "-U"]),
        group(PreprocessingPath, JoinedOrSeparate, &[
            "-I", "-FI", "-imsvc", "-external:I", "-winsysroot", "-vctoolsdir", "-winsdkdir",
        ]),
        group(ClangPreprocessing, Separate, &["-target"]),
        group(ReadsFlags, JoinedOrSeparate, &["--config"]),
        group(Forwards(Tool::ClangFrontend), Separate, &["-Xclang"]),
        group(Forwards(Tool::ClangDriver), Joined, &["-clang:"]),
        group(Other, Joined, &["-openmp"]),
        group(Other, Separate, &["-mllvm"]),
    ]
};

/// Microsoft's spellings, each with the flag of `FLAGS` that it stands for.
const MICROSOFT_SPELLINGS: &[(&str, &str)] = &[
    ("/D", "-D"),
    ("/I", "-I"),
    ("/std:", "-std="),
    ("-std:", "-std="),
    ("-external:I", "-isystem"),
];

/// What the table says of a word.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// In GCC's spelling.
    pub name: &'static str,
    pub role: Role,
    pub value: Value,
    /// How many bytes of the word the name takes up.
    pub length: usize,
}

pub(super) fn look_up(word: &[u8]) -> Option<Entry> {
    look_up_in(FLAGS, word)
}

pub(super) fn look_up_cl(word: &[u8]) -> Option<Entry> {
    look_up_in(CL_FLAGS, word)
}

/// The longest name wins, so that `-dumpdir` is not taken for one of the `-dump...` family.
fn look_up_in(groups: &[Group], word: &[u8]) -> Option<Entry> {
    // Most words of a link are files. Only one flag has no dash.
    if !word.starts_with(b"-") && word != b"/c" {
        return None;
    }

    let mut best: Option<Entry> = None;
    for group in groups {
        for name in group.names {
            let fits = match group.value {
                Value::Absent | Value::Separate => word == name.as_bytes(),
                Value::Joined | Value::JoinedOrSeparate => word.starts_with(name.as_bytes()),
            };
            if fits && best.is_none_or(|best| name.len() > best.length) {
                best = Some(Entry {
                    name,
                    role: group.role,
                    value: group.value,
                    length: name.len(),
                });
            }
        }
    }
    best
}

pub(super) fn look_up_microsoft(word: &[u8]) -> Option<Entry> {
    let (spelling, name) = MICROSOFT_SPELLINGS
        .iter()
        .find(|(spelling, _)| word.starts_with(spelling.as_bytes()))?;
    Some(Entry {
        length: spelling.len(),
        ..look_up(name.as_bytes())?
    })
}
