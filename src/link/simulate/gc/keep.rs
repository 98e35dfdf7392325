//! The sections that stay though nothing refers to them.

use crate::link::simulate::job::Job;
use crate::model::{Content, Section};

/// Code that the start-up files run, and GCC's old table of Java classes.
const START_UP_SECTIONS: [&[u8]; 3] = [b".init", b".fini", b".jcr"];

/// What the linker keeps unasked.
pub(super) fn is_always_kept(section: &Section, job: &Job) -> bool {
    let rules = &job.linker.gc;
    let runs_at_start_or_exit = matches!(section.content, Content::Initializers | Content::Finalizers)
        || START_UP_SECTIONS.contains(&section.name);

    section.retained
        || runs_at_start_or_exit && (rules.always_keeps_constructors || !job.opened.has_own_script)
        || section.content == Content::Unwind && rules.keeps_unwind_tables
        || rules
            .kept_prefixes
            .iter()
            .any(|prefix| section.name.starts_with(prefix.as_bytes()))
}
