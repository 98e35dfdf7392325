//! Compares `ldlint symbols` with two other readers: `llvm-nm` and the `goblin` crate.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use goblin::archive::Archive;
use goblin::elf::Elf;
use goblin::mach::MachO;
use goblin::pe::Coff;
use libtest_mimic::{Failed, Trial};
use serde::Deserialize;

use crate::machine::{self, LDLINT, shown};
use crate::{Outcome, trial};

/// Each toolchain with the folders of its archives.
const TOOLCHAINS: [(&str, [&str; 2]); 5] = [
    ("host", ["/usr/lib/x86_64-linux-gnu", "/usr/lib/gcc/x86_64-linux-gnu"]),
    ("host-32", ["/usr/lib32", "/usr/lib/gcc/x86_64-linux-gnu/12/32"]),
    ("mingw-32", ["/usr/i686-w64-mingw32", "/usr/lib/gcc/i686-w64-mingw32"]),
    (
        "mingw-64",
        ["/usr/x86_64-w64-mingw32", "/usr/lib/gcc/x86_64-w64-mingw32"],
    ),
    ("newlib", ["/usr/lib/arm-none-eabi", "/usr/lib/gcc/arm-none-eabi"]),
];
/// The archives come to gigabytes, so only this many of a toolchain are read unless `LDLINT_ALL_ARCHIVES` is set.
const ARCHIVES_READ: usize = 12;

const FOR_NM: [&str; 10] = [
    "bitcode-elf.o",
    "bitcode-coff.obj",
    "bitcode-macho.o",
    "bigobj.o",
    "bsd.a",
    "microsoft.lib",
    "import.lib",
    "elf-big-endian.o",
    "macho-32.o",
    "shared.dylib",
];
const FOR_GOBLIN: [&str; 10] = [
    "elf.o",
    "elf-arm.o",
    "elf-big-endian.o",
    "gnu.a",
    "bsd.a",
    "coff.obj",
    "macho.o",
    "macho-32.o",
    "shared.so",
    "shared.dylib",
];
const LIBRARIES_FOR_GOBLIN: [&str; 3] = [
    "/usr/lib/x86_64-linux-gnu/libc.a",
    "/usr/lib/x86_64-linux-gnu/libz.a",
    "/usr/x86_64-w64-mingw32/lib/libmingwex.a",
];

type Names = BTreeSet<String>;

pub fn trials() -> Vec<Trial> {
    let samples = |names: [&str; 10]| names.map(|name| machine::project("testdata/samples").join(name));
    let toolchains = TOOLCHAINS.map(|(name, folders)| {
        trial(
            &format!("readers/llvm-nm/{name}"),
            &["llvm-nm", folders[0], folders[1]],
            move || compare(&archives_in(&folders), nm_names),
        )
    });
    let others = [
        trial("readers/llvm-nm/samples", &["llvm-nm"], move || {
            compare(&samples(FOR_NM), nm_names)
        }),
        trial("readers/goblin/samples", &[], move || {
            compare(&samples(FOR_GOBLIN), goblin_names)
        }),
        trial("readers/goblin/libraries", &LIBRARIES_FOR_GOBLIN, || {
            compare(&LIBRARIES_FOR_GOBLIN.map(PathBuf::from), goblin_names)
        }),
    ];
    toolchains.into_iter().chain(others).collect()
}

fn archives_in(folders: &[&str]) -> Vec<PathBuf> {
    let entries = folders
        .iter()
        .flat_map(|folder| walkdir::WalkDir::new(folder).sort_by_file_name())
        .flatten();
    let files = entries
        .filter(|entry| entry.file_type().is_file())
        .map(walkdir::DirEntry::into_path);
    let archives: Vec<PathBuf> = files.filter(|path| path.extension() == Some(OsStr::new("a"))).collect();
    let step = if std::env::var_os("LDLINT_ALL_ARCHIVES").is_some() {
        1
    } else {
        archives.len() / ARCHIVES_READ + 1
    };
    archives.into_iter().step_by(step).collect()
}

/// `other_reader` gives None for a file that it cannot read, such as a linker script.
fn compare(files: &[PathBuf], other_reader: fn(&Path) -> Option<Names>) -> Outcome {
    let (mut differences, mut compared, mut names) = (Vec::new(), 0, 0);
    for (file, theirs) in files.iter().filter_map(|file| Some((file, other_reader(file)?))) {
        let ours = our_names(file)?;
        (compared, names) = (compared + 1, names + ours.len());
        if ours != theirs {
            let only = |a: &Names, b: &Names| a.difference(b).take(5).cloned().collect::<Vec<_>>();
            differences.push(format!(
                "{}: extra {:?}, missing {:?}",
                file.display(),
                only(&ours, &theirs),
                only(&theirs, &ours)
            ));
        }
    }
    if compared * 10 < files.len() * 8 || names == 0 {
        return Err(format!(
            "only {compared} of {} files were compared, with {names} names",
            files.len()
        )
        .into());
    }
    if differences.is_empty() {
        Ok(())
    } else {
        Err(differences.join("\n").into())
    }
}

fn our_names(file: &Path) -> Result<Names, Failed> {
    #[derive(Deserialize)]
    struct Listing {
        symbols: Vec<Row>,
    }
    #[derive(Deserialize)]
    struct Row {
        symbol: String,
    }
    let words = [
        LDLINT,
        "symbols",
        "--defined",
        "--global",
        "--format",
        "json",
        &file.to_string_lossy(),
    ];
    let output = machine::run(Path::new("."), &words);
    if !output.status.success() {
        return Err(format!("{}: {:.2000}", file.display(), shown(&output)).into());
    }
    Ok(serde_json::from_slice::<Listing>(&output.stdout)?
        .symbols
        .into_iter()
        .map(|row| row.symbol)
        .collect())
}

fn nm_names(file: &Path) -> Option<Names> {
    let words = [
        "llvm-nm",
        "--defined-only",
        "--extern-only",
        "--no-sort",
        "-j",
        &file.to_string_lossy(),
    ];
    let output = Some(machine::run(Path::new("."), &words)).filter(|output| output.status.success())?;
    let text = String::from_utf8_lossy(&output.stdout);
    Some(
        text.lines()
            .filter(|line| !line.is_empty() && !line.ends_with(':'))
            .map(str::to_owned)
            .collect(),
    )
}

fn goblin_names(file: &Path) -> Option<Names> {
    Some(defined_in(&std::fs::read(file).unwrap()))
}

fn defined_in(bytes: &[u8]) -> Names {
    match bytes {
        [b'!', ..] => {
            let archive = Archive::parse(bytes).unwrap();
            let members = (0..archive.len()).map(|at| archive.get_at(at).unwrap());
            members
                .flat_map(|member| defined_in(&bytes[member.offset as usize..][..member.size()]))
                .collect()
        }
        [0x7f, ..] => {
            let elf = Elf::parse(bytes).unwrap();
            let (symbols, names) = if elf.is_lib {
                (&elf.dynsyms, &elf.dynstrtab)
            } else {
                (&elf.syms, &elf.strtab)
            };
            let defined = symbols
                .iter()
                .filter(|symbol| symbol.st_bind() != goblin::elf::sym::STB_LOCAL && symbol.st_shndx != 0);
            defined.map(|symbol| names[symbol.st_name].to_owned()).collect()
        }
        [_, 0xfa, ..] => {
            let macho = MachO::parse(bytes, 0).unwrap();
            let defined = macho
                .symbols()
                .map(Result::unwrap)
                .filter(|(_, symbol)| symbol.is_global() && !symbol.is_undefined());
            defined.map(|(name, _)| name.to_owned()).collect()
        }
        _ => {
            use goblin::pe::symbol::{IMAGE_SYM_ABSOLUTE, IMAGE_SYM_CLASS_EXTERNAL, Symbol};
            let coff = Coff::parse(bytes).unwrap();
            let (symbols, names) = (coff.symbols.unwrap(), coff.strings.unwrap_or_default());
            let fallback = |at: usize| symbols.get(symbols.aux_weak_external(at + 1)?.tag_index as usize);
            let is_defined = |at: usize, symbol: &Symbol| match symbol.storage_class {
                IMAGE_SYM_CLASS_EXTERNAL => symbol.section_number != 0 || symbol.value != 0,
                _ => symbol.is_weak_external() && fallback(at).unwrap().1.section_number != IMAGE_SYM_ABSOLUTE,
            };
            let defined = symbols.iter().filter(|(at, _, symbol)| is_defined(*at, symbol));
            defined
                .map(|(_, short, symbol)| short.unwrap_or_else(|| symbol.name(&names).unwrap()).to_owned())
                .collect()
        }
    }
}
