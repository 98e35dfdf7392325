//! The order in which Apple's and Microsoft's own linkers take the command line.

use crate::link::simulate::inputs::Step;
use crate::link::simulate::job::Job;

/// The job's steps. With `objects_first`, the libraries that are searched move behind all else.
pub(super) fn ordered_steps<'a>(job: &Job<'a>, objects_first: bool) -> Vec<&'a Step> {
    let mut steps: Vec<&Step> = job.opened.steps.iter().collect();
    if objects_first {
        steps.sort_by_key(|step| is_searched_library(job, step));
    }
    steps
}

fn is_searched_library(job: &Job, step: &Step) -> bool {
    let Step::File(file, mode) = step else { return false };
    let inputs = job.index.inputs;
    let is_object = inputs[*file]
        .unit_ids()
        .any(|unit| inputs[unit].form.is_compiled() && inputs[unit].member.is_none());
    !is_object && !mode.whole
}
