//! The files that a linker finds and reads, but will not take.

use itertools::Itertools;

use super::link::Fault;
use crate::format;
use crate::link::command::Mode;
use crate::link::linkers::{ArchiveIndex, Coff, Elf, MachO, Platform, SharedInStaticLink, Toolset};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::SymbolTable;
use crate::model::{ApplePlatform, Arch, FileId, Form, UnitId};

pub(super) fn inputs(job: &Job, table: &SymbolTable) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (file, mode) in job.opened.on_line().unique_by(|&(file, mode)| (file, mode.whole)) {
        faults.extend(archive_fault(job, table, file, mode));
    }
    faults.extend(match &job.linker.platform {
        Platform::Elf(elf) => shared_in_static_link(job, elf),
        Platform::Coff(coff) => [dlls(table, coff), without_safe_seh(job, table, coff)].concat(),
        Platform::MachO(rules) => of_other_platforms(job, table, rules),
    });
    faults
}

fn archive_fault(job: &Job, table: &SymbolTable, id: FileId, mode: Mode) -> Option<Fault> {
    let (file, rules) = (&job.index.inputs[id], &job.linker.inputs);
    let archive = file.archive.as_ref()?;
    if mode.whole && rules.minds_stray_members && archive.stray_member.is_some() {
        return Some(Fault::StrayMember(id));
    }

    let lacks_index = match (&archive.index, &rules.archive_index) {
        (Some(_), _) => !rules.index_formats.contains(&archive.index_format),
        (None, ArchiveIndex::NotNeeded) => false,
        (None, ArchiveIndex::NeededToSearch) => !mode.whole,
        (None, ArchiveIndex::AlwaysNeeded) => true,
        (None, ArchiveIndex::TakenAsEmpty) => !mode.whole && file.unit_ids().any(|member| table.is_loaded(member)),
    };
    (lacks_index && !file.units.is_empty()).then_some(Fault::NoIndex(id))
}

fn shared_in_static_link(job: &Job, elf: &Elf) -> Vec<Fault> {
    let (command, inputs) = (job.command, job.index.inputs);
    let is_refused = |mode: Mode| match elf.shared_in_static_link {
        SharedInStaticLink::Refused => mode.static_only || !command.makes_an_image(),
        SharedInStaticLink::RefusedIfAllStatic => command.switches.is_static || !command.makes_an_image(),
        SharedInStaticLink::Accepted => false,
    };
    let files = job.opened.on_line().filter(|&(_, mode)| is_refused(mode));
    let units = files.filter_map(|(file, _)| inputs[file].unit_ids().next());
    let libraries = units.filter(|&unit| inputs[unit].form == Form::Shared && inputs[unit].member.is_none());
    libraries.unique().map(Fault::SharedInStaticLink).collect()
}

fn dlls(table: &SymbolTable, coff: &Coff) -> Vec<Fault> {
    match coff.toolset {
        Toolset::Msvc => table.loaded_libraries().map(Fault::Dll).collect(),
        Toolset::Mingw => Vec::new(),
    }
}

/// One fault for each file.
fn without_safe_seh(job: &Job, table: &SymbolTable, coff: &Coff) -> Vec<Fault> {
    let is_demanded = job.command.switches.safe_seh.unwrap_or(coff.demands_safe_seh);
    if !is_demanded || job.index.target.arch != Arch::X86 {
        return Vec::new();
    }
    let inputs = job.index.inputs;
    let unmarked = table
        .loaded_objects()
        .filter(|&unit| format::lacks_safe_seh(&inputs[unit]));
    unmarked
        .unique_by(|&unit| inputs[unit].file)
        .map(Fault::NoSafeSeh)
        .collect()
}

/// One fault for each file. Without `-platform_version`, the first unit that has a platform gives the link's.
fn of_other_platforms(job: &Job, table: &SymbolTable, rules: &MachO) -> Vec<Fault> {
    let inputs = job.index.inputs;
    let of_objects = table.loaded_objects().flat_map(|unit| &inputs[unit].deployments);
    let Some(ours) = job.command.deployments.iter().chain(of_objects).next() else {
        return Vec::new();
    };

    let compared = |platform: ApplePlatform| {
        if rules.tells_simulator_from_device {
            platform
        } else {
            platform.device()
        }
    };
    let is_foreign = |&unit: &UnitId| {
        let theirs = &inputs[unit].deployments;
        !theirs.is_empty()
            && theirs
                .iter()
                .all(|theirs| compared(theirs.platform) != compared(ours.platform))
    };
    let foreign = table
        .loaded_units()
        .filter(is_foreign)
        .unique_by(|&unit| inputs[unit].file);
    foreign.map(|unit| Fault::OtherPlatform(unit, ours.platform)).collect()
}
