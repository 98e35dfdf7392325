//! The stages that `check` and `link` share: from a resolution to findings.

use super::Options;
use crate::debug::{self, Types};
use crate::header::Promises;
use crate::index::Index;
use crate::link::{Link, Resolution};
use crate::model::{Finding, Inputs, Summary, UnitId};
use crate::rules::Audit;
use crate::toolchain::Runtime;

pub(super) struct Case<'a> {
    pub index: &'a Index<'a>,
    pub runtime: &'a Runtime,
    pub resolution: &'a Resolution<'a>,
    pub promises: Option<&'a Promises>,
    pub link: Option<&'a Link>,
}

pub(super) fn judge(case: &Case, options: &Options) -> Vec<Finding> {
    let &Case { index, runtime, resolution, promises, link } = case;
    let types = options.deep.then(|| Types::read(index, resolution));
    let audit = Audit {
        inputs: index.inputs,
        index,
        runtime,
        resolution,
        promises,
        link,
        types: types.as_ref(),
        contract: &options.contract,
    };
    let mut findings = options.selection().audit(&audit);
    debug::locate(index.inputs, &mut findings);
    findings
}

/// Adds the audited units to the totals.
pub(super) fn count(inputs: &Inputs, units: &[UnitId], options: &Options, summary: &mut Summary) {
    summary.units += units.len();
    summary.symbols += units.iter().map(|&unit| inputs[unit].symbols.len()).sum::<usize>();
    let compiled: Vec<UnitId> = units.iter().copied().filter(|&unit| inputs[unit].form.is_compiled()).collect();
    summary.remarks.extend(debug::remark(inputs, &compiled, options.deep));
}
