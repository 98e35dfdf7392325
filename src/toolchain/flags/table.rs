//! What each flag of a compiler driver does, and how it takes its value.
//!
//! The facts are from the option summary in GCC's manual and from Clang's `Options.td`.

/// Which spellings of flags a command may have.
#[derive(Clone, Copy)]
pub(crate) enum Dialect {
    Gnu,
    /// Those of `cl` as well, such as `/DNAME`.
    GnuOrMicrosoft,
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
    /// Leaves a file in the user's build, besides the output.
    WritesFiles,
    /// Runs code that is no part of the compiler.
    RunsCode,
    /// Can change what a header declares.
    Preprocessing,
    /// As `Preprocessing`, and its value is a file or folder.
    PreprocessingPath,
    /// As `Preprocessing`, but GCC refuses it.
    ClangPreprocessing,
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

/// A flag that is not listed has no separate value, and is passed on as it is.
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
        group(OnlyForLinking, Joined, &["-static"]),
        group(OnlyForLinking, JoinedOrSeparate, &["-L", "-T"]),
        group(OnlyForLinking, Separate, &["-Xlinker", "-u", "-z", "-e", "-framework", "-weak_framework"]),

        group(WritesFiles, Absent, &["-MD", "-MMD", "-MP", "-MG"]),
        group(WritesFiles, JoinedOrSeparate, &["-MF", "-MT", "-MQ", "-MJ"]),
        group(WritesFiles, Separate, &["-aux-info", "-dumpdir", "-dumpbase", "--serialize-diagnostics"]),
        group(WritesFiles, Joined, &[
            "-Wp,-M", "-Wa,-a", "-save-temps", "--save-temps", "-fdump-", "-fopt-info", "-ftime-trace",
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

        group(Other, JoinedOrSeparate, &["-B", "-F"]),
        group(Other, Separate, &[
            "-iprefix", "-iframework", "-include-pch", "-Xassembler", "-Xpreprocessor", "-Xclang", "-mllvm",
            "--param", "-arch", "-specs", "--specs", "-install_name", "-rpath", "-undefined", "-force_load",
            "-compatibility_version", "-current_version", "-exported_symbols_list", "-bundle_loader",
        ]),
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

/// The longest name wins, so that `-dumpdir` is not taken for one of the `-dump...` family.
pub(super) fn look_up(word: &[u8]) -> Option<Entry> {
    let mut best: Option<Entry> = None;
    for group in FLAGS {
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
