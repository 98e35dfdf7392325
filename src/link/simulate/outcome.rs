//! Runs a link's resolver, and gathers what follows from it.

use foldhash::HashMap;
use itertools::Itertools;

use super::demands::Exports;
use super::inspection::{Inspection, Inspector};
use super::libraries::{self, Libraries};
use super::line::Line;
use super::provided::Provided;
use super::resolver::{Job, Resolved};
use super::table::{Demand, Duplicate, Rank, Table};
use super::unresolved::{Complaints, Fate, Review};
use super::{Link, faults, order};
use crate::index::{Entry, Index, NameId};
use crate::link::command::{LinkCommand, Linker};
use crate::link::infer::are_identical;
use crate::link::resolution::assembly_doubt;
use crate::link::{Clash, Conflict, Resolution, Unresolved};
use crate::model::words::text;
use crate::model::{FileId, Form, Location, UnitId};

pub(crate) fn resolve<'a>(
    index: &'a Index<'a>,
    line: &'a Line<'a>,
    command: &'a LinkCommand,
    exports: &Exports,
) -> (Resolution<'a>, Link) {
    let job = Job::new(index, line, command, exports);
    let mut resolved = job.resolve(command.linker);
    let indirect = libraries::add_indirect(&job, &mut resolved.table);
    // A `PROVIDE` serves references that come after it too, and those of other assignments.
    for step in line.steps.iter().rev().chain(&line.steps) {
        job.assign(&mut resolved.table, step);
    }
    let table = &resolved.table;
    let objects: Vec<UnitId> = table
        .loads
        .iter()
        .map(|load| load.unit)
        .filter(|&unit| index.inputs[unit].form != Form::Shared)
        .unique()
        .collect();
    let inspection = Inspector {
        table,
        command,
        exports,
    }
    .inspect(&objects);

    let review = Review {
        job: &job,
        resolved: &resolved,
        inspection: &inspection,
        exports,
        provided: Provided::new(command, index.target, line.has_own_script),
    };
    let suspects = review.suspects();
    let has_doubtful_sites = !inspection.non_pic.is_empty()
        || !inspection.misuses_thread_local.is_empty()
        || !inspection.outside_calls.is_empty();
    let drops_dead_duplicates =
        command.linker == Linker::Mold && command.switches.collects_garbage && !table.duplicates.is_empty();
    let reach = (drops_dead_duplicates || !suspects.is_empty() || has_doubtful_sites).then(|| review.reach());
    let mut complaints = review.complaints(&suspects, reach.as_ref());
    if let Some(libraries) = Libraries::new(&job, table, indirect) {
        libraries.complain(&mut complaints, |name| review.provided.contains(name));
    }

    // mold collects garbage before it looks for duplicates.
    let is_live = |loser: Entry| {
        reach
            .as_ref()
            .is_none_or(|reach| !drops_dead_duplicates || reach.has_definition(loser))
    };
    let duplicates: Vec<Duplicate> = table
        .duplicates
        .iter()
        .copied()
        .filter(|duplicate| is_live(duplicate.loser))
        .collect();
    let (misordered, mended_order) = order::review(&job, table, &complaints);
    let archives = line
        .files()
        .map(|(file, _)| file)
        .chain(resolved.requested.iter().filter_map(|&(_, file)| file));
    let mut link = Link {
        command: command.clone(),
        loads: table.loads.clone(),
        archives: archives
            .filter(|&file| index.inputs[file].archive.is_some())
            .unique()
            .collect(),
        unfound: line
            .dependencies
            .iter()
            .filter(|(_, file)| file.is_none())
            .map(|(name, _)| name.clone())
            .collect(),
        undefined: Vec::new(),
        patched: complaints
            .iter()
            .filter(|(_, (fate, _))| *fate == Fate::Patched)
            .map(|(&name, _)| name)
            .collect(),
        duplicates: duplicates
            .iter()
            .map(|duplicate| duplicate.name)
            .filter(|_| !command.tolerance.duplicates)
            .unique()
            .collect(),
        faults: faults::find(&job, &resolved, &inspection, reach.as_ref()),
        stacks: faults::executable_stacks(&job, &inspection),
        misordered,
        mended_order,
        unknowns: faults::unknowns(&job, table),
        doubts: Vec::new(),
    };
    let unresolved = weigh(&review, complaints, &mut link);
    let units: Vec<UnitId> = objects
        .into_iter()
        .filter(|&unit| index.inputs[unit].form.is_compiled())
        .collect();
    let clashes = clashes(table, &duplicates, &link.archives, command);
    let winners = index.ids().map(|name| table.winner(name)).collect();
    (
        Resolution::of_one_program(index.inputs, units, unresolved, clashes, winners),
        link,
    )
}

/// Turns complaints into unresolved names, and into the link's failures and doubts.
fn weigh<'a>(review: &Review<'a, '_>, complaints: Complaints, link: &mut Link) -> Vec<Unresolved<'a>> {
    let (index, command) = (review.job.index, review.job.command);
    link.doubts.extend(
        warning_to_fear(review.resolved, review.inspection, &complaints, link)
            .filter(|_| command.tolerance.no_warnings),
    );
    let (mut unresolved, in_assembly) = (Vec::new(), assembly_doubt(index));
    for (id, (fate, users)) in complaints {
        let name = index.link_name(id);
        let doubt = match fate {
            Fate::Uncertain => Some("only LTO code uses it, which the optimiser may remove"),
            Fate::Fails if review.provided.may_have_more && name.starts_with(b"_") => {
                Some("the linker's built-in script for this processor may define it")
            }
            Fate::Fails if command.linker == Linker::Lld && review.inspection.sections.contains(&b".deplibs"[..]) => {
                Some("a library that an object names in `.deplibs` may define it")
            }
            Fate::Fails => in_assembly(name),
            Fate::Patched => None,
        };
        link.doubts
            .extend(doubt.map(|doubt| format!("`{}` is undefined, but {doubt}", text(name))));
        link.undefined
            .extend((fate == Fate::Fails && doubt.is_none()).then(|| name.to_vec()));
        let promise = users
            .is_empty()
            .then(|| Location::of_path(&command.output).labelled("wanted for"));
        unresolved.push(Unresolved {
            name,
            users,
            promise,
            doubt,
            ..Unresolved::default()
        });
    }
    link.undefined.sort();
    unresolved
}

/// Something that the linker may warn of, which matters where warnings are fatal.
fn warning_to_fear(
    resolved: &Resolved,
    inspection: &Inspection,
    complaints: &Complaints,
    link: &Link,
) -> Option<String> {
    let table = &resolved.table;
    let is_used = |name: &[u8]| {
        table
            .index
            .find(name)
            .is_some_and(|name| table.slot(name).regular > Demand::None)
    };
    let lacks_entry = table
        .index
        .ids()
        .any(|name| table.slot(name).forced && table.is_open(name));
    let has_warning = inspection
        .sections
        .iter()
        .filter_map(|section| section.strip_prefix(b".gnu.warning"))
        .any(|name| name.len() < 2 || is_used(&name[1..]));
    let fears = lacks_entry
        || has_warning
        || inspection.patches_text
        || !link.stacks.is_empty()
        || !complaints.is_empty()
        || !table.duplicates.is_empty();
    fears.then(|| "warnings are fatal here, and the linker may have one to give".to_owned())
}

fn clashes(table: &Table, duplicates: &[Duplicate], archives: &[FileId], command: &LinkCommand) -> Vec<Clash> {
    let (index, inputs) = (table.index, table.index.inputs);
    let conflict = if command.tolerance.duplicates {
        Conflict::Harmless
    } else {
        Conflict::Certain
    };
    let duplicates = duplicates
        .iter()
        .into_group_map_by(|duplicate| duplicate.name)
        .into_iter()
        .sorted_by_key(|&(name, _)| name);
    let duplicates = duplicates.map(|(name, pairs)| Clash {
        name,
        conflict,
        definitions: [pairs[0].winner]
            .into_iter()
            .chain(pairs.iter().map(|pair| pair.loser))
            .collect(),
    });
    let mut clashes: Vec<Clash> = duplicates.collect();

    let left_behind = archives
        .iter()
        .flat_map(|&file| inputs[file].unit_ids())
        .filter(|&unit| !table.is_loaded(unit) && inputs[unit].form.is_compiled());
    let mut losers: HashMap<NameId, Vec<Entry>> = HashMap::default();
    for (entry, name) in left_behind
        .flat_map(|unit| index.entries(unit))
        .filter(|&(entry, _)| index.symbol(entry).is_strong())
    {
        if matches!(table.slot(name).definition, Some((Rank::Strong, _)))
            && !index.name(name).is_main()
            && !index.name(name).is_compiler_made()
        {
            losers.entry(name).or_default().push(entry);
        }
    }
    clashes.iter().for_each(|clash| drop(losers.remove(&clash.name)));
    for (name, losers) in losers.into_iter().sorted_by_key(|&(name, _)| name) {
        let Some(winner) = table
            .winner(name)
            .filter(|winner| inputs[winner.unit].form.is_compiled())
        else {
            continue;
        };
        let matters = table.slot(name).regular > Demand::None
            && !losers
                .iter()
                .all(|loser| are_identical(inputs, winner.unit, loser.unit));
        clashes.push(Clash {
            name,
            conflict: if matters {
                Conflict::Shadowed
            } else {
                Conflict::Harmless
            },
            definitions: [winner].into_iter().chain(losers).collect(),
        });
    }
    clashes
}
