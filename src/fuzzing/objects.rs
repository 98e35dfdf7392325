//! Targets for objects, archives and linked images.

use std::hint::black_box;
use std::path::Path;

use foldhash::HashSet;
use itertools::Itertools;

use super::sandbox::{parts, write, write_parts};
use crate::code::{self, Objects};
use crate::debug::{self, Types};
use crate::format::{self, Query, Screen, image_contents, linked, unexported};
use crate::index::Index;
use crate::input::run_path::own_run_paths;
use crate::input::{self, Part, Signature, Store};
use crate::link::Resolution;
use crate::model::{File, FileId, Form, Inputs, Location, Origin, Unit, UnitId};
use crate::policy::Options;

pub(super) fn archive(bytes: &[u8]) {
    let store = Store::default();
    black_box(input::index_names(bytes));
    for part in input::unpack(&store, Path::new("fuzz.a"), bytes).unwrap_or_default() {
        if let Part::Archive(mut listing) = part {
            black_box(listing.read_index(std::iter::empty()));
            black_box(listing.damage());
        }
    }
}

pub(super) fn object(signatures: &[Signature], bytes: &[u8]) {
    if !signatures.contains(&Signature::of(bytes)) {
        return;
    }
    for unit in format::read(&Store::default(), bytes).unwrap_or_default() {
        black_box((format::layout(&unit), format::outline(&unit)));
        black_box((format::environment(&unit), format::cpu_subtype(&unit)));
        black_box((format::float_abi(&unit), format::stated_float_abi(&unit)));
        black_box((format::lacks_safe_seh(&unit), format::hides_assembly(&unit)));
        black_box((format::assembly_uses(&unit), format::may_keep_unused(&unit)));
    }
}

/// A shared library or a program, in any format.
pub(super) fn image(bytes: &[u8]) {
    let wanted: HashSet<&[u8]> = HashSet::from_iter([&b"area"[..]]);
    black_box([Query::Sample, Query::Among(&wanted)].map(|query| format::probe(bytes, query)));
    if Signature::of(bytes) == Signature::Elf {
        let screen = Screen::for_names(wanted.iter().copied());
        black_box(screen.rules_out(&Store::default(), &write("liba.so", bytes)));
    }

    for unit in format::read(&Store::default(), bytes).unwrap_or_default() {
        if !matches!(unit.form, Form::Shared | Form::Program) {
            continue;
        }
        black_box((linked::writable_exports(&unit), linked::initializers(&unit)));
        black_box((linked::defined_names(bytes), unexported::read(&unit)));
        black_box((image_contents::variables(bytes), image_contents::relocated_names(bytes)));
        black_box(image_contents::exported_code(bytes, &wanted));
        black_box(image_contents::used_at_start_up(bytes));
        black_box(own_run_paths(&unit, Path::new("lib")));
    }
}

/// DWARF and CodeView: the line of every symbol, and the types.
pub(super) fn debug_info(bytes: &[u8]) {
    let store = Store::default();
    let Some(inputs) = inputs_of(&store, &[bytes]) else {
        return;
    };
    let id = UnitId(0);
    let unit = &inputs[id];

    let locations = unit.symbols.iter().map(|symbol| {
        if symbol.defined {
            Location::definition(&inputs, id, symbol.name)
        } else {
            Location::reference(&inputs, id, symbol.name)
        }
    });
    debug::find_lines(&inputs, locations.collect_vec().iter_mut());
    black_box(debug::source_path(unit));

    let resolution = Resolution {
        units: vec![id],
        originals: vec![id],
        examined: vec![true],
        mains: Vec::new(),
        winners: None,
        load_orders: Vec::new(),
        unresolved: Vec::new(),
        clashes: Vec::new(),
        programs: vec![Vec::new()],
    };
    black_box(Types::read(&Index::build(&inputs, unit.target), &resolution));
}

/// Two objects, each of which supplies what the other lacks: their start-up code, and their instructions.
pub(super) fn machine_code(bytes: &[u8]) {
    let store = Store::default();
    let Some(inputs) = inputs_of(&store, &parts::<2>(bytes)) else {
        return;
    };
    let units = inputs.unit_ids().collect_vec();
    let target = inputs[units[0]].target;
    if !units.iter().all(|&unit| target.accepts(inputs[unit].target)) {
        return;
    }

    let definer = |_: UnitId, name: &[u8]| {
        let defines = |unit: &UnitId| {
            let mut symbols = inputs[*unit].symbols.iter();
            symbols.any(|symbol| symbol.defined && symbol.name == name)
        };
        units.iter().copied().find(defines)
    };
    black_box(code::early_uses(&inputs, target, &units, &definer));

    let objects = Objects::on_demand(&inputs);
    black_box(objects.survey(units[0]));
    if let Some(symbol) = inputs[units[0]].symbols.last() {
        black_box(objects.surveys_of_users(units[0], symbol.name));
    }
}

/// All of `check --deep` on two files, for what only the rules read.
pub(super) fn audit(bytes: &[u8]) {
    let options = Options {
        deep: true,
        no_system_libs: true,
        ..Options::default()
    };
    _ = black_box(crate::check(&write_parts(["first.o", "second.o"], bytes), &options));
}

/// One unit for each object. None if any cannot be read.
fn inputs_of<'a>(store: &'a Store, objects: &[&'a [u8]]) -> Option<Inputs<'a>> {
    let mut inputs = Inputs::default();
    for (number, bytes) in (0..).zip(objects) {
        let unit = format::read(store, bytes).ok()?.pop()?;
        inputs.units.push(Unit {
            file: FileId(number),
            ..unit
        });
        inputs.files.push(File {
            path: "fuzz.o".into(),
            origin: Origin::Named,
            archive: None,
            units: number..number + 1,
        });
    }
    Some(inputs)
}
