//! Gives the findings that a change to the link command mends that change as their help.

use foldhash::HashMap;

use super::{link_order, missing_library, undefined_reference};
use crate::link::mend::Remedy;
use crate::model::{Finding, SharedCause};

/// `remedies` are by the undefined name, or by the input that is not found.
pub(crate) fn apply_remedies(findings: &mut [Finding], remedies: &HashMap<String, Remedy>) {
    for finding in findings {
        let subject = if finding.rule == missing_library::RULE.name {
            finding.locations.first().map(|location| &location.path)
        } else if finding.rule == undefined_reference::RULE.name || finding.rule == link_order::RULE.name {
            finding.symbol.as_ref()
        } else {
            None
        };
        let Some(remedy) = subject.and_then(|subject| remedies.get(subject)) else {
            continue;
        };

        finding.help.clone_from(&remedy.help);
        if let Some(lacking) = &remedy.lacking {
            finding.cause = Some(SharedCause {
                before: format!("without {lacking}, "),
                after: " are undefined".to_owned(),
                has_one_fix: true,
            });
        } else if let Some(cause) = &mut finding.cause {
            cause.has_one_fix = true;
        }
    }
}
