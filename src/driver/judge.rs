//! The stages that `check` and `link` share: from a resolution to findings.

use std::sync::OnceLock;

use super::Options;
use crate::debug::{self, Types};
use crate::header::Promises;
use crate::index::Index;
use crate::input::Store;
use crate::link::Resolution;
use crate::link::command::through_driver;
use crate::link::dependencies::{Dependencies, Grain};
use crate::link::loader::Loader;
use crate::model::{Finding, Inputs, Origin, Severity, Summary, UnitId};
use crate::rules::{Context, Occasion};
use crate::toolchain::Runtime;

/// With more objects outside archives than this, the picture shows only libraries.
const MOST_OBJECTS_DRAWN: usize = 40;

/// All that is known of one link, or of one target of a `check`.
pub(super) struct Evidence<'a> {
    pub index: &'a Index<'a>,
    pub runtime: &'a Runtime,
    pub resolution: &'a Resolution<'a>,
    pub promises: Option<&'a Promises>,
    pub occasion: Occasion<'a>,
}

pub(super) fn judge(evidence: &Evidence, options: &Options) -> Vec<Finding> {
    let &Evidence {
        index,
        runtime,
        resolution,
        promises,
        occasion,
    } = evidence;
    let link = occasion.link();
    let is_deep = options.deep && occasion.looks_at_units();
    let types = is_deep.then(|| Types::read(index, resolution));
    let option_speller = |option: &str| match link {
        Some(link) => link.command.spell_option(option),
        None => through_driver(option),
    };
    let store = Store::default();
    let folders = link.map_or(&options.library_dirs, |link| &link.command.search.libraries);
    let library_dirs = (!options.no_system_libs).then_some(folders.as_slice());
    let mut loader = Loader::new(index, runtime, library_dirs);
    match occasion {
        Occasion::Audit => loader.load_inputs(&store),
        Occasion::Link(link) => loader.load_output(&store, link),
        // The audit loads the images that the build has made.
        Occasion::RecordedLink(_) => {}
    }

    let context = Context {
        inputs: index.inputs,
        index,
        runtime,
        resolution,
        loader: &loader,
        promises,
        types: types.as_ref(),
        reads_code: is_deep,
        contract: &options.contract,
        contract_binds_images: link.is_none(),
        option_speller: &option_speller,
        weak_entries: OnceLock::new(),
    };

    let mut findings = options.selection().resolution(&context, occasion);
    // Where the verdict is unknown, no fault is certain.
    if link.is_some_and(|link| !link.unknowns.is_empty()) {
        for finding in &mut findings {
            finding.severity = finding.severity.max(Severity::Warning);
        }
    }

    let locations = findings.iter_mut().flat_map(|finding| &mut finding.locations);
    debug::locate(index.inputs, locations);
    findings
}

/// Adds the units to the totals, with the remarks on what could not be checked.
pub(super) fn count(inputs: &Inputs, units: &[UnitId], options: &Options, summary: &mut Summary) {
    summary.units += units.len();
    summary.symbols += units.iter().map(|&unit| inputs[unit].symbols.len()).sum::<usize>();

    let compiled: Vec<UnitId> = units
        .iter()
        .copied()
        .filter(|&unit| inputs[unit].form.is_compiled() && inputs.file_of(unit).origin != Origin::Toolchain)
        .collect();
    summary.remarks.extend(debug::remark(inputs, &compiled, options.deep));
    summary.remarks.extend(options.gaps(inputs, units));
    summary.remarks.extend(inputs.gaps.remarks());
}

/// Which file needs which, and for how many names, where the report is to draw that.
pub(super) fn graph(evidence: &Evidence, options: &Options) -> Vec<(String, String, usize)> {
    if !options.with_graph {
        return Vec::new();
    }

    let inputs = evidence.index.inputs;
    let Dependencies { nodes, edges } = Dependencies::between(evidence.index, evidence.resolution, Grain::Files);
    let is_object = |unit: UnitId| inputs.file_of(unit).archive.is_none() && inputs[unit].form.is_compiled();
    let has_few_objects = nodes.iter().filter(|&&unit| is_object(unit)).count() <= MOST_OBJECTS_DRAWN;
    let is_drawn: Vec<bool> = nodes
        .iter()
        .map(|&unit| !evidence.runtime.owns(inputs.file_of(unit)) && (has_few_objects || !is_object(unit)))
        .collect();

    let mut drawn = Vec::new();
    for ((from, to), needs) in edges {
        if is_drawn[from] && is_drawn[to] {
            let [user, supplier] = [from, to].map(|at| inputs.file_of(nodes[at]).path.display().to_string());
            drawn.push((user, supplier, needs.len()));
        }
    }
    drawn
}
