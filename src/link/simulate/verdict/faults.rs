//! What fails a link besides undefined and duplicate names.

use std::collections::BTreeMap;

use foldhash::HashMap;
use itertools::Itertools;

use super::link::{Fault, Setting};
use super::refused;
use crate::format;
use crate::index::{Entry, NameId};
use crate::link::command::{Input, Mode, Product, Source};
use crate::link::linkers::{FloatAbi, ThreadLocalMismatch};
use crate::link::simulate::extract::Extracted;
use crate::link::simulate::gc::{Life, Liveness};
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::{Relocations, Stack, has_use};
use crate::link::simulate::symbol_table::SymbolTable;
use crate::model::{Arch, Directive, Form, Kind, Unit, UnitId, Usage};

/// Their Linux ports are older than `.note.GNU-stack`, so an object without the note may need to run the stack.
const EXECUTABLE_STACK_BY_DEFAULT: [&str; 7] = ["x86_64", "i686", "x32", "arm", "s390x", "mips", "mipsel"];

pub(super) fn find(job: &Job, extracted: &Extracted, relocations: &Relocations, liveness: &Liveness) -> Vec<Fault> {
    let (inputs, table) = (job.index.inputs, &extracted.table);
    let mut faults: Vec<Fault> = missing_files(job, extracted)
        .into_iter()
        .map(Fault::MissingFile)
        .collect();

    faults.extend(refused::inputs(job, table));

    let foreign = table.foreign.iter().copied().unique_by(|load| inputs[load.unit].file);
    faults.extend(foreign.map(Fault::ForeignUnit));

    let non_pic = relocations
        .non_pic
        .iter()
        .filter(|&&(site, _)| liveness.of_site(site) == Life::Live);
    faults.extend(
        non_pic
            .unique_by(|(site, _)| site.unit)
            .map(|(_, non_pic)| Fault::NonPic(non_pic.clone())),
    );

    faults.extend(float_abi_mismatch(job, table));
    faults.extend(disagreeing_settings(job, table));
    faults.extend(thread_local_mismatches(job, table, relocations, liveness));
    faults
}

fn missing_files(job: &Job, extracted: &Extracted) -> Vec<Input> {
    let mut missing = job.opened.missing.clone();
    for library in &extracted.default_libraries {
        if library.file.is_none() {
            let input = Input::new(
                Source::Sought((&library.name).into()),
                library.name.clone(),
                Mode::default(),
            );
            missing.push(Input { implied: true, ..input });
        }
    }
    missing.into_iter().unique_by(|input| input.source.clone()).collect()
}

fn float_abi_mismatch(job: &Job, table: &SymbolTable) -> Option<Fault> {
    let target = job.index.target;
    if !target.has_float_abis() || job.command.tolerance.other_float_abi {
        return None;
    }
    let abi_of: fn(&Unit) -> Option<&'static str> = match job.linker.elf()?.arm_float_abi {
        _ if target.arch != Arch::ARM => format::float_abi,
        FloatAbi::Compared => format::float_abi,
        FloatAbi::ComparedWhereStated => format::stated_float_abi,
        FloatAbi::Ignored => return None,
    };

    let mut abis = table
        .loaded_units()
        .filter_map(|unit| Some((unit, abi_of(&job.index.inputs[unit])?)));
    let (first, first_abi) = abis.next()?;
    let (other, _) = abis.find(|(_, abi)| *abi != first_abi)?;
    Some(Fault::FloatAbi([first, other]))
}

/// One fault for each key.
fn disagreeing_settings(job: &Job, table: &SymbolTable) -> Vec<Fault> {
    if !job.linker.coff().is_some_and(|coff| coff.minds_mismatched_settings) {
        return Vec::new();
    }
    let of_units = table
        .loaded_units()
        .map(|unit| (Some(unit), &job.index.inputs[unit].directives));
    let mut first_settings: HashMap<&str, Setting> = HashMap::default();
    let mut faults: BTreeMap<&str, Fault> = BTreeMap::new();

    for (unit, directives) in of_units.chain([(None, &job.command.directives)]) {
        for directive in directives {
            let Directive::Setting { key, value } = directive else {
                continue;
            };
            let setting = Setting {
                unit,
                key: key.clone(),
                value: value.clone(),
            };
            let first = first_settings.entry(key).or_insert_with(|| setting.clone());
            if first.value != *value {
                faults
                    .entry(key)
                    .or_insert_with(|| Fault::SettingsDisagree([first.clone(), setting]));
            }
        }
    }
    faults.into_values().collect()
}

/// ELF marks each reference to a thread-local variable. On Mach-O only the instruction shows it.
fn thread_local_mismatches(
    job: &Job,
    table: &SymbolTable,
    relocations: &Relocations,
    liveness: &Liveness,
) -> Vec<Fault> {
    let mut users: BTreeMap<NameId, Vec<UnitId>> = BTreeMap::new();
    if let Some(elf) = job.linker.elf() {
        for name in job.index.ids_where(|traits| traits.thread_local) {
            for &reference in job.index.references(name) {
                if is_mismarked(job, table, name, reference, &elf.thread_local_mismatch) {
                    users.entry(name).or_default().push(reference.unit);
                }
            }
        }
    }
    for misuse in &relocations.thread_local_misuses {
        if liveness.of_site(misuse.site) == Life::Live {
            users.entry(misuse.name).or_default().push(misuse.site.unit);
        }
    }

    let mut faults = Vec::new();
    for (name, mut users) in users {
        users.dedup();
        if let Some(definition) = table.winner(name) {
            faults.push(Fault::ThreadLocal {
                name,
                users,
                definition,
            });
        }
    }
    faults
}

/// LTO code does not mark its thread-local variables, so only machine code is compared.
fn is_mismarked(job: &Job, table: &SymbolTable, name: NameId, reference: Entry, rule: &ThreadLocalMismatch) -> bool {
    let index = job.index;
    let Some(winner) = table.winner(name).filter(|_| table.is_loaded(reference.unit)) else {
        return false;
    };
    let (user, definer) = (&index.inputs[reference.unit], &index.inputs[winner.unit]);
    let symbol = index.symbol(reference);
    let differs = (index.symbol(winner).kind == Kind::ThreadLocal) != (symbol.kind == Kind::ThreadLocal);
    if !differs || user.form != Form::Object || definer.form == Form::Lto {
        return false;
    }

    match rule {
        ThreadLocalMismatch::Fails => true,
        ThreadLocalMismatch::FailsIfTypedOrOutOfReach => match symbol.kind {
            Kind::Function | Kind::Data => true,
            Kind::Unknown => {
                let is_position_independent = matches!(job.command.product, Product::Pie | Product::Shared);
                let needs_got = is_position_independent || definer.form == Form::Shared;
                needs_got
                    && has_use(user, symbol, |usage| {
                        matches!(usage, Usage::Relative | Usage::FixedAddress)
                    })
            }
            Kind::ThreadLocal => false,
        },
        ThreadLocalMismatch::Links => false,
    }
}

/// These do not fail the link, unless warnings are fatal.
pub(super) fn executable_stacks(job: &Job, relocations: &Relocations) -> Vec<(UnitId, Stack)> {
    let (command, inputs) = (job.command, job.index.inputs);
    let follows_objects = job.linker.elf().is_some_and(|elf| elf.stack_follows_objects);
    if !follows_objects || command.switches.sets_stack || command.product == Product::Relocatable {
        return Vec::new();
    }

    // In firmware no object has the note, and no system reads it.
    let has_shared_library = job
        .opened
        .on_line()
        .any(|(file, _)| inputs[file].unit_ids().any(|unit| inputs[unit].form == Form::Shared));
    let is_hosted = relocations.has_stack_note || has_shared_library;
    let unmarked_counts = is_hosted && EXECUTABLE_STACK_BY_DEFAULT.contains(&job.index.target.arch.name());
    relocations
        .stacks
        .iter()
        .copied()
        .filter(|&(_, stack)| stack == Stack::Requested || unmarked_counts)
        .collect()
}
