//! What fails a link besides its names, and what keeps its verdict from being known.

use foldhash::HashMap;
use itertools::Itertools;

use super::Faults;
use super::inspection::{Inspection, Stack};
use super::reach::Reach;
use super::resolver::{Job, Resolved};
use super::table::Table;
use super::unresolved::Fate;
use crate::format;
use crate::input::Signature;
use crate::input::script::Statement;
use crate::link::command::{Directives, Input, Linker, Mode, Product, Source};
use crate::model::{Arch, Form, Format, Kind, UnitId};

pub(super) fn find(job: &Job, resolved: &Resolved, inspection: &Inspection, reach: Option<&Reach>) -> Faults {
    let (table, inputs) = (&resolved.table, job.index.inputs);
    let is_live = |site| reach.is_some_and(|reach| reach.fate(site) == Some(Fate::Fails));
    let default_library = |name: &String| Input {
        source: Source::Sought(name.into()),
        spelling: name.clone(),
        mode: Mode::default(),
        implied: true,
    };
    let unfound = resolved
        .requested
        .iter()
        .filter(|(_, file)| file.is_none())
        .map(|(name, _)| default_library(name));
    let needs_index = !matches!(table.linker, Linker::Lld | Linker::Mold);
    let searched = job
        .line
        .files()
        .filter(|(_, mode)| {
            needs_index && (!mode.whole || table.linker.format() == Format::MachO && table.linker != Linker::AppleLld)
        })
        .map(|(file, _)| file)
        .unique();
    let is_unindexed = |&file: &crate::model::FileId| {
        let is_used = || inputs[file].unit_ids().any(|unit| table.is_loaded(unit));
        // Microsoft-style linkers take it for an empty library.
        inputs[file]
            .archive
            .as_ref()
            .is_some_and(|archive| archive.index.is_none())
            && !inputs[file].units.is_empty()
            && (!table.linker.is_microsoft_style() || is_used())
    };
    let foreign = table.foreign.iter().copied().unique_by(|load| inputs[load.unit].file);
    Faults {
        missing: job
            .line
            .missing
            .iter()
            .cloned()
            .chain(unfound)
            .unique_by(|input| input.source.clone())
            .collect(),
        unindexed: searched.filter(is_unindexed).collect(),
        foreign: foreign.collect(),
        float_abi: float_abi(job, table),
        non_pic: inspection
            .non_pic
            .iter()
            .filter(|&&(site, _)| is_live(site))
            .map(|(_, fault)| fault.clone())
            .unique_by(|fault| fault.unit)
            .collect(),
        other: settings_disagree(job, table)
            || misuses_thread_local(table)
            || inspection.misuses_thread_local.iter().any(|&site| is_live(site)),
    }
}

fn float_abi(job: &Job, table: &Table) -> Option<[UnitId; 2]> {
    let is_checked = !job.command.tolerance.other_float_abi
        && (job.index.target.arch != Arch::ARM || matches!(table.linker, Linker::Bfd | Linker::Gold));
    let units = table
        .loads
        .iter()
        .map(|load| load.unit)
        .filter(|_| is_checked && job.index.target.has_float_abis());
    let abis: Vec<(UnitId, &str)> = units
        .filter_map(|unit| Some((unit, format::float_abi(&job.index.inputs[unit])?)))
        .collect();
    let &(first, abi) = abis.first()?;
    abis.iter()
        .find(|(_, other)| *other != abi)
        .map(|&(other, _)| [first, other])
}

fn settings_disagree(job: &Job, table: &Table) -> bool {
    let units = table
        .loads
        .iter()
        .map(|load| &job.index.inputs[load.unit])
        .filter(|unit| table.linker.is_microsoft_style() && !unit.directives.is_empty());
    let mut values: HashMap<String, String> = HashMap::default();
    let mut settings = units
        .flat_map(|unit| Directives::of_unit(&unit.directives).settings)
        .chain(job.command.directives.settings.clone());
    settings.any(|(key, value)| *values.entry(key).or_insert(value.clone()) != value)
}

/// ELF marks both a thread-local variable and each reference to it.
fn misuses_thread_local(table: &Table) -> bool {
    let index = table.index;
    let objects = table
        .loads
        .iter()
        .map(|load| load.unit)
        .filter(|&unit| index.inputs[unit].form == Form::Object);
    let mut references = objects
        .flat_map(|unit| index.symbols(unit))
        .filter(|(_, symbol)| !symbol.defined);
    matches!(table.linker, Linker::Bfd | Linker::Gold | Linker::Lld)
        && references.any(|(name, symbol)| {
            let winner = table
                .winner(name)
                .filter(|winner| index.inputs[winner.unit].form != Form::Lto);
            winner.is_some_and(|winner| {
                (index.symbol(winner).kind == Kind::ThreadLocal) != (symbol.kind == Kind::ThreadLocal)
            })
        })
}

/// GNU ld and gold follow the objects. On older processors, one that says nothing asks for it too.
pub(super) fn executable_stacks(job: &Job, inspection: &Inspection) -> Vec<(UnitId, Stack)> {
    let (command, arch) = (job.command, job.index.target.arch);
    let follows_objects = matches!(command.linker, Linker::Bfd | Linker::Gold)
        && !command.switches.sets_stack
        && command.product != Product::Relocatable;
    let is_hosted = job
        .index
        .units
        .iter()
        .any(|&unit| job.index.inputs[unit].form == Form::Shared)
        || inspection.stacks.len() < inspection.objects;
    let unmarked_counts =
        is_hosted && ["x86_64", "i686", "x32", "arm", "s390x", "mips", "mipsel"].contains(&arch.name());
    inspection
        .stacks
        .iter()
        .copied()
        .filter(|&(_, stack)| follows_objects && (stack == Stack::Requested || unmarked_counts))
        .collect()
}

/// Whatever is found, these leave the verdict open.
pub(super) fn unknowns(job: &Job, table: &Table) -> Vec<String> {
    let (command, inputs) = (job.command, job.index.inputs);
    let mut unknowns = command.unknowns.clone();
    unknowns.extend(
        inputs
            .unreadable
            .iter()
            .map(|problem| format!("{} cannot be read", problem.path.display()))
            .dedup(),
    );
    unknowns.extend(job.line.script.iter().filter_map(|statement| match statement {
        Statement::Unsupported(name) => Some(format!("the script command `{name}` is not understood")),
        _ => None,
    }));
    for unit in table
        .loads
        .iter()
        .map(|load| load.unit)
        .unique_by(|&unit| inputs[unit].form as u8)
    {
        let is_bitcode = Signature::of(inputs[unit].bytes) == Signature::Bitcode;
        let compiles_it = if matches!(
            table.linker,
            Linker::Bfd | Linker::Gold | Linker::Mold | Linker::MingwBfd
        ) {
            command.switches.has_lto_plugin
        } else {
            is_bitcode && table.linker != Linker::Microsoft
        };
        match inputs[unit].form {
            Form::Opaque => unknowns.push(format!("the symbols of {} cannot be read", inputs.describe(unit))),
            Form::Lto if !compiles_it => unknowns.push(format!(
                "{} is LTO code, and this linker is given no plug-in for it",
                inputs.describe(unit)
            )),
            _ => {}
        }
    }
    let libraries = table
        .loads
        .iter()
        .flat_map(|load| &inputs[load.unit].image.reexported)
        .map(|name| crate::model::words::text(name));
    unknowns.extend(
        libraries
            .filter(|name| job.line.dependencies.get(name) == Some(&None))
            .map(|name| format!("the re-exported library {name} is not found")),
    );
    unknowns
}
