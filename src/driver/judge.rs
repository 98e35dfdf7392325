//! The stages that `check` and `link` share: from a resolution to findings.

use super::Options;
use crate::debug::{self, Types};
use crate::header::Promises;
use crate::index::Index;
use crate::link::dependencies::{Dependencies, Grain};
use crate::link::{Link, Resolution};
use crate::model::{Finding, Inputs, Summary, UnitId};
use crate::rules::Context;
use crate::toolchain::Runtime;

/// With more loose objects than this, the picture shows only libraries.
const MOST_OBJECTS_DRAWN: usize = 40;

pub(super) struct Evidence<'a> {
    pub index: &'a Index<'a>,
    pub runtime: &'a Runtime,
    pub resolution: &'a Resolution<'a>,
    pub promises: Option<&'a Promises>,
    pub link: Option<&'a Link>,
}

pub(super) fn judge(evidence: &Evidence, options: &Options) -> Vec<Finding> {
    let &Evidence {
        index,
        runtime,
        resolution,
        promises,
        link,
    } = evidence;
    let types = options.deep.then(|| Types::read(index, resolution));
    let context = Context {
        inputs: index.inputs,
        index,
        runtime,
        resolution,
        promises,
        link,
        types: types.as_ref(),
        contract: &options.contract,
    };
    let mut findings = options.selection().audit(&context);
    debug::locate(
        index.inputs,
        findings.iter_mut().flat_map(|finding| &mut finding.locations),
    );
    findings
}

/// Adds the audited units to the totals.
pub(super) fn count(inputs: &Inputs, units: &[UnitId], options: &Options, summary: &mut Summary) {
    summary.units += units.len();
    summary.symbols += units.iter().map(|&unit| inputs[unit].symbols.len()).sum::<usize>();
    let compiled: Vec<UnitId> = units
        .iter()
        .copied()
        .filter(|&unit| inputs[unit].form.is_compiled())
        .collect();
    summary.remarks.extend(debug::remark(inputs, &compiled, options.deep));
    summary.remarks.extend(options.gaps(inputs, units));
    summary.remarks.extend(inputs.gaps.remarks());
}

/// Which file needs which, and for how many names, where the report is to draw that.
pub(super) fn graph(evidence: &Evidence, options: &Options) -> Vec<(String, String, usize)> {
    let Some(Dependencies { nodes, edges }) = options
        .with_graph
        .then(|| Dependencies::between(evidence.index, evidence.resolution, Grain::Files))
    else {
        return Vec::new();
    };
    let file = |at: usize| evidence.index.inputs.file_of(nodes[at]);
    let is_object = |at: usize| file(at).archive.is_none() && evidence.index.inputs[nodes[at]].form.is_compiled();
    let has_few_objects = (0..nodes.len()).filter(|&at| is_object(at)).count() <= MOST_OBJECTS_DRAWN;
    let is_drawn: Vec<bool> = (0..nodes.len())
        .map(|at| !evidence.runtime.owns(file(at)) && (has_few_objects || !is_object(at)))
        .collect();
    let shown = edges.iter().filter(|((from, to), _)| is_drawn[*from] && is_drawn[*to]);
    shown
        .map(|(&(from, to), needs)| {
            (
                file(from).path.display().to_string(),
                file(to).path.display().to_string(),
                needs.len(),
            )
        })
        .collect()
}
