//! The parsers, as targets for the fuzzer in `fuzz/`. A new one needs a function and a line in [`TARGETS`].

mod builds;
mod objects;
mod sandbox;
mod texts;

pub use sandbox::enter_sandbox;

use crate::input::Signature::{Bitcode, Coff, CoffImport, Elf, MachO, MsvcIr, Tbd};

/// Feeds bytes to a parser, or to several small ones. It fails by a panic, or by taking too much time or memory.
pub type Parser = fn(&[u8]);

/// Each target's name, with its parser. [`enter_sandbox`] must come before any.
pub const TARGETS: &[(&str, Parser)] = &[
    ("archive", objects::archive),
    ("elf", |bytes| objects::object(&[Elf], bytes)),
    ("coff", |bytes| objects::object(&[Coff, CoffImport, MsvcIr], bytes)),
    ("macho", |bytes| objects::object(&[MachO], bytes)),
    ("bitcode", |bytes| objects::object(&[Bitcode], bytes)),
    ("tbd", |bytes| objects::object(&[Tbd], bytes)),
    ("image", objects::image),
    ("debug-info", objects::debug_info),
    ("machine-code", objects::machine_code),
    ("audit", objects::audit),
    ("link", builds::link),
    ("link-command", builds::link_command),
    ("compiler", builds::compiler),
    ("build-log", builds::build_log),
    ("ninja", builds::ninja),
    ("cmake", builds::cmake),
    ("build-records", builds::records),
    ("name", texts::name),
    ("script", texts::script),
    ("export-list", texts::export_list),
    ("package", texts::package),
    ("config", texts::config),
    ("c-header", texts::c_header),
    ("source", texts::source),
];
