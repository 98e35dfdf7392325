//! Whether the linker can compile the LTO code that it loads.

use std::path::Path;

use itertools::Itertools;

use super::link::{Fault, Link, UnreadableLto};
use crate::link::command::LinkCommand;
use crate::link::linkers::Lto;
use crate::link::simulate::gc::Liveness;
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::SymbolTable;
use crate::model::{Form, Ir, LtoCompiler, UnitId};

/// One fault or doubt for each file.
pub(super) fn add_mismatches(job: &Job, table: &SymbolTable, liveness: &Liveness, link: &mut Link) {
    let inputs = job.index.inputs;
    let readers = readers(job.command);
    let mut certain: Vec<UnreadableLto> = Vec::new();
    let mut doubtful: Vec<UnreadableLto> = Vec::new();

    for unit in table.loaded_objects() {
        if let Some(writer) = inputs[unit].lto_compiler {
            let own = readers.iter().flatten().find(|reader| reader.ir == writer.ir);
            let reader = own.or(readers.iter().flatten().next()).copied();
            let mismatch = UnreadableLto { unit, writer, reader };
            match own {
                Some(own) if can_read(*own, writer) => {}
                // An older LLVM stops only at a construct that it does not know.
                Some(_) if writer.ir == Ir::Llvm => doubtful.push(mismatch),
                None if readers.contains(&None) => doubtful.push(mismatch),
                None if writer.ir == Ir::Gcc && !is_missed(job, table, liveness, unit) => doubtful.push(mismatch),
                _ => certain.push(mismatch),
            }
        }
    }

    if !certain.is_empty() {
        doubtful.clear();
    } else if let Some(unit) = table.loaded_units().find(|&unit| inputs[unit].form == Form::Opaque) {
        link.unknowns
            .push(format!("the symbols of {} cannot be read", inputs.describe(unit)));
    }
    if let Some(first) = doubtful.first() {
        let place = inputs.describe(first.unit);
        link.doubts.push(format!(
            "{place} is LTO code of {}, which this linker may not read",
            first.writer
        ));
    }

    let file_of = |mismatch: &UnreadableLto| inputs[mismatch.unit].file;
    link.faults
        .extend(certain.into_iter().unique_by(file_of).map(Fault::UnreadableLto));
    link.doubtful_lto = doubtful.into_iter().unique_by(file_of).collect();
}

/// LLVM reads all its older bitcode, and GCC only the code of its own major version.
fn can_read(reader: LtoCompiler, writer: LtoCompiler) -> bool {
    match (reader.release.zip(writer.release), writer.ir) {
        (Some((reader, writer)), Ir::Llvm) => reader >= writer,
        (Some((reader, writer)), Ir::Gcc | Ir::Msvc) => reader == writer,
        (None, _) => true,
    }
}

/// Without its plug-in, GCC's code is an object with nothing in it. That fails the link only if machine code, or
/// the command, needs one of its names. And GCC's own driver may still compile it, in `collect2`.
fn is_missed(job: &Job, table: &SymbolTable, liveness: &Liveness, unit: UnitId) -> bool {
    let (command, index) = (job.command, job.index);
    let may_use_collect2 =
        command.plugins.is_empty() && command.driver.as_ref().is_some_and(|driver| !driver.contains("clang"));
    if may_use_collect2 || !command.minds_undefined() || !command.makes_an_image() {
        return false;
    }
    index.entries(unit).any(|(entry, name)| {
        let mut references = index.references(name).iter();
        table.winner(name) == Some(entry)
            && liveness.has_name(name)
            && references.any(|&reference| {
                let is_machine_code = index.inputs[reference.unit].form == Form::Object;
                is_machine_code && table.is_loaded(reference.unit) && index.symbol(reference).is_needed()
            })
    })
}

/// None stands for a plug-in of unknown make.
fn readers(command: &LinkCommand) -> Vec<Option<LtoCompiler>> {
    match command.linker.inputs.lto {
        Lto::Plugin => command.plugins.iter().map(|plugin| plugin_compiler(plugin)).collect(),
        Lto::Llvm => {
            let release = command.program.as_deref().and_then(llvm_release);
            vec![Some(LtoCompiler { ir: Ir::Llvm, release })]
        }
        Lto::Proprietary => vec![Some(LtoCompiler {
            ir: Ir::Msvc,
            release: None,
        })],
    }
}

fn plugin_compiler(plugin: &Path) -> Option<LtoCompiler> {
    let name = plugin.file_name()?.to_str()?;
    if name.contains("lto_plugin") {
        // `/usr/lib/gcc/x86_64-linux-gnu/12/liblto_plugin.so`, or `12.2.1`, or `12-win32`.
        let folders: Vec<_> = plugin.iter().rev().skip(1).take(3).collect();
        let release = match folders[..] {
            [version, _target, gcc] if gcc.as_encoded_bytes().starts_with(b"gcc") => {
                version.to_str().and_then(leading_number)
            }
            _ => None,
        };
        Some(LtoCompiler { ir: Ir::Gcc, release })
    } else if name.starts_with("LLVMgold") {
        Some(LtoCompiler {
            ir: Ir::Llvm,
            release: llvm_release(plugin),
        })
    } else {
        None
    }
}

/// Distributions install each release in a folder such as `/usr/lib/llvm-19`.
fn llvm_release(file: &Path) -> Option<u32> {
    file.iter()
        .rev()
        .find_map(|part| part.to_str()?.strip_prefix("llvm-")?.parse().ok())
}

fn leading_number(text: &str) -> Option<u32> {
    text.split(['.', '-']).next()?.parse().ok()
}
