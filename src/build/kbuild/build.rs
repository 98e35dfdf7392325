//! The plans of the folders in which Kbuild has run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::record::{self, Record};
use super::{dropped, vmlinux};
use crate::build::budget::Budget;
use crate::build::kinds::is_linker_input;
use crate::build::leftovers::Objects;
use crate::build::plan::{Plan, Plans, Step};
use crate::model::Error;

pub(crate) fn read(files: &[PathBuf], objects: &Objects) -> Plans {
    let mut budget = Budget::new();
    let mut builds: BTreeMap<PathBuf, Vec<Record>> = BTreeMap::new();
    let mut damaged: Vec<(&PathBuf, Error)> = Vec::new();
    for file in files {
        match record::read(file, &mut budget) {
            Ok(Some((folder, record))) => builds.entry(folder).or_default().push(record),
            Ok(None) => {}
            Err(error) => damaged.push((file, error)),
        }
    }

    // Other files have such names too, like `..config.cmd`.
    damaged.retain(|(file, _)| {
        record::target_of(file).is_some_and(|target| is_linker_input(&target) || objects.contains(&target))
    });

    let mut found = Plans::default();
    for (folder, records) in &builds {
        let is_complete = !damaged.iter().any(|(file, _)| file.starts_with(folder));
        found.plans.push(plan(folder, records, is_complete, objects));
    }
    for (_, error) in damaged {
        found
            .remarks
            .push(format!("a command of the build is not used: {error}"));
    }
    found
}

fn plan(folder: &Path, records: &[Record], is_complete: bool, objects: &Objects) -> Plan {
    let mut plan = Plan {
        folder: folder.to_owned(),
        ..Plan::default()
    };

    // A command that is not known may use anything.
    let kernel_link = vmlinux::link(folder, records);
    let lacks_kernel_link = kernel_link.is_none() && vmlinux::linker_script(folder, records).is_some();
    let dropped = if is_complete && !lacks_kernel_link {
        dropped::targets(records, kernel_link.as_ref())
    } else {
        HashSet::default()
    };

    for record in records.iter().filter(|record| !dropped.contains(&record.target)) {
        plan.products.insert(record.target.clone());
        for command in &record.commands {
            plan.steps.push(Step {
                command: command.clone(),
                record: record.path.clone(),
            });
        }
    }
    if let Some(link) = kernel_link {
        plan.products.extend(vmlinux::products(folder));
        plan.steps.push(link);
    }

    plan.leftovers = dropped.into_iter().filter(|target| objects.contains(target)).collect();
    plan
}
