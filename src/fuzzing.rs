//! The parsers, as targets for the fuzzer in `fuzz/`. A new one needs a function and a line in [`TARGETS`].

use std::hint::black_box;
use std::path::Path;

use crate::build::{cmake, depfile, kbuild, log, ninja};
use crate::format::{self, Query};
use crate::index::Index;
use crate::input::response::{self, Quoting};
use crate::input::{self, Part, Signature, Store, script, text};
use crate::link::Resolution;
use crate::link::command::{LinkCommand, Permission};
use crate::model::{File, Inputs, Location, Name, Origin, Sketch, Target, UnitId};
use crate::{debug, header};

const NOWHERE: &str = "no-such-folder";

/// Feeds bytes to one parser. It fails by a panic, by taking too long, or by taking too much memory.
pub type Parser = fn(&[u8]);

/// Each target's name, with its parser.
pub const TARGETS: &[(&str, Parser)] = &[
    ("archive", archive),
    ("elf", |bytes| object_of(&[Signature::Elf], bytes)),
    ("coff", |bytes| {
        object_of(
            &[Signature::Coff, Signature::CoffImport, Signature::MsvcIr, Signature::Pe],
            bytes,
        )
    }),
    ("macho", |bytes| object_of(&[Signature::MachO], bytes)),
    ("bitcode", |bytes| object_of(&[Signature::Bitcode], bytes)),
    ("tbd", |bytes| object_of(&[Signature::Tbd], bytes)),
    ("script", |bytes| _ = black_box(script::parse(bytes))),
    ("response", response),
    ("name", name),
    ("build-log", |bytes| {
        _ = black_box(log::read(&confined(bytes), Path::new(NOWHERE)))
    }),
    ("depfile", |bytes| _ = black_box(depfile::parse(bytes))),
    ("ninja-deps", |bytes| _ = black_box(ninja::deps::parse(bytes))),
    ("ninja-log", |bytes| _ = black_box(ninja::log::outputs(bytes))),
    ("ninja-manifest", |bytes| {
        _ = black_box(ninja::read(Path::new(NOWHERE), &|_| Ok(confined(bytes))))
    }),
    ("cmake", |bytes| {
        _ = black_box((
            cmake::cleaned_files(bytes),
            cmake::cache_entry(bytes, "CMAKE_GENERATOR"),
        ))
    }),
    ("kbuild", |bytes| _ = black_box(kbuild::record::parse(bytes))),
    ("link-command", link_command),
    ("debug-info", debug_info),
    ("function-text", |bytes| {
        _ = black_box(debug::function_in(bytes, 1, b"area"))
    }),
    ("c-header", |bytes| _ = black_box(header::count_declarations(bytes))),
    ("export-list", |bytes| {
        _ = black_box(input::export_list::count_entries(&text::to_string(bytes.to_vec())))
    }),
];

fn archive(bytes: &[u8]) {
    let store = Store::sealed();
    black_box(input::index_names(bytes));
    for part in input::unpack(&store, Path::new("fuzz.a"), bytes).unwrap_or_default() {
        if let Part::Archive(listing) = part {
            let mut positions = listing.index.iter().flatten().filter_map(|entry| entry.member);
            assert!(positions.all(|at| (at as usize) < listing.members.len()));
        }
    }
}

fn object_of(signatures: &[Signature], bytes: &[u8]) {
    if !signatures.contains(&Signature::of(bytes)) {
        return;
    }
    let wanted = [&b"area"[..]].into_iter().collect();
    black_box([Query::Sample, Query::Among(&wanted)].map(|query| format::probe(bytes, query)));
    for unit in format::read(&Store::sealed(), bytes).unwrap_or_default() {
        black_box((
            format::layout(&unit),
            format::environment(&unit),
            format::float_abi(&unit),
        ));
    }
}

/// DWARF and CodeView: the line of every symbol, and the types.
fn debug_info(bytes: &[u8]) {
    let store = Store::sealed();
    let Some(unit) = format::read(&store, bytes).unwrap_or_default().pop() else {
        return;
    };
    let file = File {
        path: "fuzz.o".into(),
        origin: Origin::Named,
        archive: None,
        units: 0..1,
    };
    let (id, inputs) = (
        UnitId(0),
        Inputs {
            files: vec![file],
            units: vec![unit],
            ..Inputs::default()
        },
    );
    let locations = inputs[id].symbols.iter().flat_map(|symbol| {
        [
            Location::definition(&inputs, id, symbol.name),
            Location::reference(&inputs, id, symbol.name),
        ]
    });
    debug::locate(&inputs, locations.collect::<Vec<_>>().iter_mut());
    let (unresolved, clashes, programs) = (Vec::new(), Vec::new(), vec![Vec::new()]);
    let resolution = Resolution {
        units: vec![id],
        originals: vec![id],
        examined: vec![true],
        mains: Vec::new(),
        winners: None,
        load_orders: Vec::new(),
        unresolved,
        clashes,
        programs,
    };
    black_box(debug::Types::read(
        &Index::build(&inputs, inputs[id].target),
        &resolution,
    ));
}

fn response(bytes: &[u8]) {
    let text = text::normalise(bytes);
    for quoting in [Quoting::Gnu, Quoting::Windows] {
        assert!(response::split(&text, quoting).concat().len() <= text.len());
    }
}

/// Linkers only, since a driver's command would start the compiler. The first byte chooses one.
fn link_command(bytes: &[u8]) {
    const LINKERS: [&str; 4] = ["ld.bfd", "ld.lld", "ld64.lld", "lld-link"];
    // Each word is sought in a table of options, and a sample object splits into hundreds of words.
    // An option takes a few at most, so more of them reach no more code.
    const MOST_WORDS: usize = 32;

    let Some((&choice, line)) = bytes.split_first() else {
        return;
    };
    let arguments = response::split(&confined(line), Quoting::Gnu);
    let mut words = vec![LINKERS[usize::from(choice) % LINKERS.len()].into()];
    words.extend(
        arguments
            .iter()
            .take(MOST_WORDS)
            .map(|word| text::word_from_bytes(word)),
    );

    let permission = Permission::OnlyAsk {
        folders: &[],
        trusted: None,
    };
    _ = black_box(LinkCommand::parse(&words, Path::new(NOWHERE), &permission));
}

/// With no slash, no path leads out of [`NOWHERE`] to a file of the machine.
fn confined(bytes: &[u8]) -> Vec<u8> {
    bytes
        .iter()
        .map(|&byte| if byte == b'/' { b'-' } else { byte })
        .collect()
}

fn name(bytes: &[u8]) {
    for triple in ["x86_64-linux-gnu", "i686-pc-windows-msvc"] {
        let name = Name::new(bytes, Target::from_triple(triple));
        black_box((
            name.source(),
            name.convention(),
            name.is_compiler_made(),
            Sketch::of(name),
        ));
        black_box(name.cpp().map(|cpp| (cpp.may_be_member(), cpp.without_abi())));
    }
}
