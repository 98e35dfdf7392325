//! Puts the results of all phases together.

use itertools::Itertools;

use super::link::{Fault, Link};
use super::{clashes, discarded, doubts, faults, interface, lto, options, order, versions, warnings};
use crate::link::resolution::assembly_doubt;
use crate::link::simulate::extract::Extracted;
use crate::link::simulate::gc::Liveness;
use crate::link::simulate::job::Job;
use crate::link::simulate::relocations::Relocations;
use crate::link::simulate::undefined::{Fate, UndefinedNames};
use crate::link::{Conflict, Resolution, Unresolved};
use crate::model::words::text;
use crate::model::{FileId, Location};

pub(in crate::link::simulate) fn conclude<'a>(
    job: &Job<'a>,
    extracted: &Extracted<'a>,
    relocations: &Relocations,
    liveness: &Liveness,
    mut undefined: UndefinedNames,
) -> (Resolution<'a>, Link) {
    let (index, table) = (job.index, &extracted.table);
    let order = order::review(job, table, &undefined);
    let unfound = job.opened.dependencies.iter().filter(|(_, file)| file.is_none());
    let mut link = Link {
        command: job.command.clone(),
        faults: faults::find(job, extracted, relocations, liveness),
        unknowns: doubts::unknowns(job, table),
        doubts: Vec::new(),
        loads: table.loads.clone(),
        interface: interface::of_output(job, table, relocations, liveness),
        archives: searched_archives(job, extracted),
        unfound: unfound.map(|(name, _)| name.clone()).collect(),
        patched: Vec::new(),
        doubtful_lto: Vec::new(),
        null_uses: Vec::new(),
        stacks: faults::executable_stacks(job, relocations),
        misordered: order.misordered,
        needs: order.needs,
    };

    discarded::add_uses(job, table, liveness, &mut link);
    lto::add_mismatches(job, table, liveness, &mut link);
    link.faults.extend(versions::faults(job, extracted, &undefined));

    if job.command.tolerance.fatal_warnings && warnings::may_warn(job, table, relocations, &undefined, &link) {
        link.doubts
            .push("warnings are fatal here, and the linker may have one to give".to_owned());
    }
    discarded::explain_imports(liveness, &mut undefined, &mut link);
    let mut unresolved = add_undefined_names(job, undefined, &mut link);

    let mut clashes = clashes::find(job, table, relocations, liveness, &link.archives);
    for clash in &clashes {
        if clash.conflict == Conflict::Certain {
            link.faults.push(Fault::Duplicate(clash.name));
        }
    }

    options::add_doubts(job, table, &mut link);
    if options::stop_at_refused(job, &mut link) {
        unresolved.clear();
        clashes.clear();
    }

    let units = table
        .loaded_objects()
        .filter(|&unit| index.inputs[unit].form.is_compiled())
        .collect();
    let mut winners = vec![None; index.id_limit()];
    for (name, state) in table.states() {
        winners[name.at()] = state.definition.map(|definition| definition.entry);
    }
    (
        Resolution::of_one_program(index.inputs, units, unresolved, clashes, winners),
        link,
    )
}

fn searched_archives(job: &Job, extracted: &Extracted) -> Vec<FileId> {
    let on_line = job.opened.on_line().map(|(file, _)| file);
    let by_default = extracted.default_libraries.iter().filter_map(|library| library.file);
    on_line
        .chain(by_default)
        .filter(|&file| job.index.inputs[file].archive.is_some())
        .unique()
        .collect()
}

/// Each becomes an unresolved name for the rules to explain, and a fault, a doubt or a patch of the link.
fn add_undefined_names<'a>(job: &Job<'a>, undefined: UndefinedNames, link: &mut Link) -> Vec<Unresolved<'a>> {
    let may_be_in_assembly = assembly_doubt(job.index);
    let mut unresolved = Vec::new();
    for (id, undefined) in undefined.0 {
        let name = job.index.link_name(id);
        let doubt = match undefined.fate {
            Fate::Patched => None,
            Fate::Uncertain => Some("only LTO code uses it, which the optimiser may remove"),
            Fate::Fails => doubts::unseen_supplier(job, name).or_else(|| may_be_in_assembly(name)),
        };
        match (undefined.fate, doubt) {
            (_, Some(doubt)) => link.doubts.push(format!("`{}` is undefined, but {doubt}", text(name))),
            (Fate::Patched, None) => link.patched.push(id),
            (_, None) => link.faults.push(Fault::Undefined(id)),
        }

        let is_wanted_by_command = undefined.users.is_empty();
        let promise = is_wanted_by_command.then(|| Location::of_path(&job.command.output).labelled("wanted for"));
        unresolved.push(Unresolved {
            name,
            users: undefined.users,
            promise,
            doubt,
            ..Unresolved::default()
        });
    }
    unresolved
}
