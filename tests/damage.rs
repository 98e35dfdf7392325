//! Damaged and hostile files end in a message, within 5 seconds of processor time and 2 GB of address space.
//!
//! `LDLINT_DAMAGE_SEED` picks other mutations.

#![cfg(target_os = "linux")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use fastrand::Rng;
use object::write::{Object, StandardSection, Symbol, SymbolSection};
use object::{Architecture, BinaryFormat, Endianness, SymbolFlags, SymbolKind, SymbolScope};
use tempfile::TempDir;

const MUTANTS_PER_SAMPLE: usize = 60;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.with_file_name("")).unwrap();
        fs::write(path, bytes).unwrap();
        self
    }

    /// The arguments are for a shell.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new("sh");
        let line = format!("ulimit -v 2000000 && ulimit -t 5 && exec \"$0\" {arguments}");
        command
            .args(["-c", &line, env!("CARGO_BIN_EXE_ldlint")])
            .current_dir(&self.0);
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> (i32, String) {
        outcome(&self.command(arguments).output().unwrap())
    }

    #[track_caller]
    fn expect(&self, arguments: &str, status: i32, phrase: &str) {
        let (found, text) = self.run(arguments);
        assert!(
            found == status && text.contains(phrase),
            "{arguments}: status {found}, no {phrase:?} in:\n{text:.2000}"
        );
    }
}

/// A signal gives -1.
fn outcome(output: &Output) -> (i32, String) {
    (
        output.status.code().unwrap_or(-1),
        String::from_utf8_lossy(&[&*output.stderr, &output.stdout].concat()).into(),
    )
}

fn sample_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("testdata/samples")
        .join(name)
}

fn sample(name: &str) -> Vec<u8> {
    fs::read(sample_path(name)).unwrap()
}

fn sample_names() -> Vec<String> {
    let files = fs::read_dir(sample_path(""))
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.path().is_file());
    files.map(|entry| entry.file_name().into_string().unwrap()).collect()
}

fn mutated(mut bytes: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    for _ in 0..rng.usize(1..=4) {
        // Headers and tables lie at either end.
        let reach = rng.choice([64, 512, bytes.len()]).unwrap().min(bytes.len());
        let at = if rng.bool() {
            rng.usize(..reach)
        } else {
            bytes.len() - 1 - rng.usize(..reach)
        };
        let extreme: u32 = rng
            .choice([0, 1, 0xffff, 0x7fff_ffff, 0x8000_0000, u32::MAX, bytes.len() as u32])
            .unwrap();
        match rng.u8(..8) {
            0 => bytes.truncate(at + 1),
            1 => bytes.insert(at, rng.u8(..)),
            2 | 3 => bytes[at] ^= 1 << rng.u8(..8),
            4 => bytes[at] = rng.u8(b'0'..=b'9'),
            5 => bytes[at & !3..]
                .iter_mut()
                .zip(extreme.to_be_bytes())
                .for_each(|(byte, new)| *byte = new),
            _ => bytes[at & !3..]
                .iter_mut()
                .zip(extreme.to_le_bytes())
                .for_each(|(byte, new)| *byte = new),
        }
    }
    bytes
}

fn object_defining(format: BinaryFormat, names: &[&[u8]]) -> Vec<u8> {
    let mut object = Object::new(format, Architecture::X86_64, Endianness::Little);
    let section = object.section_id(StandardSection::Text);
    object.append_section_data(section, &[0xc3], 1);
    for name in names {
        object.add_symbol(Symbol {
            name: name.to_vec(),
            value: 0,
            size: 1,
            kind: SymbolKind::Text,
            scope: SymbolScope::Dynamic,
            weak: false,
            section: SymbolSection::Section(section),
            flags: SymbolFlags::None,
        });
    }
    object.write().unwrap()
}

fn member(name: &str, bytes: &[u8]) -> Vec<u8> {
    let header = format!("{name:<16}{:<12}{:<6}{:<6}{:<8}{:<10}`\n", 0, 0, 0, 644, bytes.len());
    [header.as_bytes(), bytes, &b"\n"[..bytes.len() % 2]].concat()
}

fn archive(members: &[Vec<u8>]) -> Vec<u8> {
    [b"!<arch>\n".to_vec(), members.concat()].concat()
}

#[test]
fn mutated_samples_end_in_a_report() {
    let seed = std::env::var("LDLINT_DAMAGE_SEED").map_or(1, |seed| seed.parse().unwrap());
    for name in sample_names() {
        let (mut rng, sound) = (Rng::with_seed(seed), sample(&name));
        let folder = Folder::new()
            .with("gnu.a", sample("gnu.a"))
            .with("elf-arm.o", sample("elf-arm.o"));
        let mutants =
            (0..MUTANTS_PER_SAMPLE).map(|at| (format!("mutant-{at}-{name}"), mutated(sound.clone(), &mut rng)));
        let folder = mutants.fold(folder, |folder, (name, bytes)| folder.with(&name, bytes));
        for command in ["check --deep --notes --no-system-libs mutant-*", "symbols mutant-*"] {
            let (status, text) = folder.run(command);
            if status != 2 || !text.contains("cannot read mutant-") {
                panic!(
                    "`{command}` gives {status} in {}:\n{text:.2000}",
                    folder.0.keep().display()
                );
            }
        }
    }
}

#[test]
fn a_truncated_object_or_archive_is_called_so() {
    for name in sample_names()
        .iter()
        .filter(|name| [".o", ".obj", ".a", ".lib"].iter().any(|end| name.ends_with(end)))
    {
        let bytes = sample(name);
        let folder = (1..8).fold(Folder::new(), |folder, at| {
            folder.with(&format!("{at}{name}"), &bytes[..bytes.len() * at / 8])
        });
        let (_, text) = folder.run("symbols *");
        for cut in (1..8).map(|at| format!("cannot read {at}{name}")) {
            assert!(
                text.lines()
                    .any(|line| line.contains(&cut) && line.contains("truncated")),
                "{cut}:\n{text}"
            );
        }
    }
}

#[test]
fn an_archive_cut_between_members_is_truncated() {
    let bytes = sample("gnu.a");
    let first_member = memchr::memmem::find(&bytes, b"elf.o/").unwrap();
    Folder::new()
        .with("cut.a", &bytes[..first_member])
        .expect("cut.a", 2, "index lists members beyond its end");
}

#[test]
fn what_is_no_object_is_named() {
    for (name, bytes, cause) in [
        ("lib.a", vec![], "it is empty"),
        ("lib.a", vec![0; 4096], "only zeros"),
        ("lib.a", b"!<arch>\r\n/   ".to_vec(), "line ends were converted"),
        ("lib.a", b"\x1f\x8b\x08\0".to_vec(), "compressed package (gzip)"),
        (
            "lib.deb",
            archive(&[member("debian-binary", b"2.0\n")]),
            "compressed package (Debian)",
        ),
        (
            "lib.a",
            archive(&[member("inner.a/", &sample("gnu.a"))]),
            "linkers will not search",
        ),
        (
            "lib.a",
            archive(&[member("fat.o/", &sample("universal.a"))]),
            "universal file inside",
        ),
        ("code.o", b"\0asm\x01\0\0\0".to_vec(), "WebAssembly"),
        ("code.cpp", b"int x;\n".to_vec(), "source file"),
    ] {
        Folder::new().with(name, bytes).expect(name, 2, cause);
    }
}

#[test]
fn the_tables_of_the_windows_sdk_are_no_members() {
    let library = archive(&[
        member("/<XFGHASHMAP>/", &sample("elf.o")),
        member("a.obj/", &sample("coff.obj")),
    ]);
    let (status, text) = Folder::new().with("sdk.lib", library).run("symbols sdk.lib");
    assert!(status == 0 && text.contains("a.obj") && !text.contains("XFG"), "{text}");
}

#[test]
fn an_opaque_object_defines_what_the_index_says() {
    let opaque = [&b"\0\0\xff\xff\x01\0\x64\x86"[..], &[7; 56]].concat();
    let index = member("/", b"\0\0\0\x01\0\0\0\x52scale\0");
    let folder = Folder::new()
        .with("gl.lib", archive(&[index, member("gl.obj/", &opaque)]))
        .with("gl.obj", opaque);
    folder.expect("symbols gl.lib", 0, "scale");
    folder.expect("gl.lib --notes", 0, "opaque");
    folder.expect("gl.obj --notes", 0, "its symbols are not checked");
}

#[test]
fn a_name_that_explodes_stays_mangled() {
    let itanium = (0..30).fold("_Z1f1a1bIS_S_E".to_owned(), |name, at| {
        let last = char::from_digit(at + 1, 36).unwrap().to_ascii_uppercase();
        format!("{name}S0_IS{last}_S{last}_E")
    });
    let by_types: String = (0..10)
        .map(|at| format!("P6AX{}@Z", at.to_string().repeat(30)))
        .collect();
    for name in [
        itanium,
        format!("_Z1f{}i", "P".repeat(60_000)),
        format!("?f@@YAXPAH{by_types}@Z"),
        format!("?f@@YAX{}H{}@Z", "V?$a@".repeat(60), "V1@@@".repeat(60)),
        format!("?f@@YAX{}H@Z", "P".repeat(4000)),
    ] {
        let folder = Folder::new().with("a.obj", object_defining(BinaryFormat::Coff, &[name.as_bytes()]));
        folder.expect("symbols a.obj --format json", 0, &format!("\"name\": \"{name}\""));
    }
}

#[test]
fn names_have_limits() {
    let folder = Folder::new().with(
        "long.o",
        object_defining(BinaryFormat::Elf, &[&vec![b'x'; (1 << 20) + 1]]),
    );
    folder.expect("long.o", 2, "limit of 1 MiB");
    let long_name = member("//", &[vec![b'x'; 500_000], b"/\n".to_vec()].concat());
    let folder = folder.with("shared.a", archive(&[long_name, member("/0", b"").repeat(20_000)]));
    folder.expect("shared.a", 2, "names add up");
}

#[test]
fn nesting_has_limits() {
    Folder::new()
        .with("self.rsp", "@self.rsp @self.rsp")
        .expect("@self.rsp", 2, "nest more than 16 deep");
    Folder::new()
        .with("wide.rsp", "a ".repeat(1_000_001))
        .expect("@wide.rsp", 2, "1,000,000 words");
    let chain = (0..20).fold(Folder::new(), |folder, at| {
        folder.with(&format!("{at}.a"), format!("INPUT({}.a)", at + 1))
    });
    chain.expect("0.a", 2, "nest more than 16 deep");
    let thin = [b"!<thin>\n".to_vec(), member("self.a/", b"").repeat(100)].concat();
    Folder::new()
        .with("self.a", thin)
        .expect("self.a", 2, "more than 16 times");
    for (body, cause) in [
        (format!("a: {}", "[".repeat(100)), "damaged"),
        (
            format!("a: {}{}", "[".repeat(100), "]".repeat(100)),
            "nests more than 16 deep",
        ),
        ("a: &a [x, x]\nb: [*a, *a]".to_owned(), "alias"),
        (format!("a: [{}]", "x,".repeat(2_000_001)), "beyond the limit"),
    ] {
        Folder::new()
            .with("a.tbd", format!("--- !tapi-tbd\n{body}\n"))
            .expect("a.tbd", 2, cause);
    }
}

#[test]
fn a_line_of_labels_is_read_once() {
    Folder::new()
        .with("build.log", "[]".repeat(100_000))
        .expect("link --log build.log", 2, "no link command");
}

#[test]
fn whole_archives_are_looked_up() {
    let options: String = (0..6000).map(|at| format!("/wholearchive:{at}.lib ")).collect();
    Folder::new().with("whole.rsp", options + "/unheard-of").expect(
        "link --no-system-libs -- lld-link @whole.rsp",
        2,
        "/unheard-of",
    );
}

#[test]
fn a_file_that_shrinks_gives_a_message() {
    let padded = [sample("elf.o"), vec![0; 1 << 20]].concat();
    let folder = Folder::new().with("growing.o", padded);
    let (object, script) = (folder.0.path().join("growing.o"), folder.0.path().join("pause.ld"));
    assert!(Command::new("mkfifo").arg(&script).status().unwrap().success());
    let child = folder.command("growing.o -T pause.ld").spawn().unwrap();
    // This waits until the audit, with the object mapped, opens the script.
    let mut pipe = fs::File::create(script).unwrap();
    fs::write(object, "").unwrap();
    std::io::Write::write_all(&mut pipe, b"ENTRY(area)").unwrap();
    drop(pipe);
    let (status, text) = outcome(&child.wait_with_output().unwrap());
    assert!(status == 2 && text.contains("growing.o shrank"), "{status}: {text}");
}

#[test]
fn many_threads_fit_in_the_address_space() {
    Folder::new()
        .with("gnu.a", sample("gnu.a"))
        .expect("symbols gnu.a --jobs 256", 0, "area");
}
