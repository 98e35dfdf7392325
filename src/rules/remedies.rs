//! Gives the findings that a change to the link command mends that change as their help.

use foldhash::HashMap;

use super::{duplicate_definition, link_order, missing_library, undefined_reference};
use crate::link::mend::Remedy;
use crate::model::{Finding, SharedCause};

/// `remedies` are by the undefined or duplicate name, or by the input that is not found.
pub(crate) fn apply_remedies(findings: &mut [Finding], remedies: &HashMap<String, Remedy>) {
    for finding in findings {
        let is_duplicate = finding.rule == duplicate_definition::RULE.name;
        let is_undefined = finding.rule == undefined_reference::RULE.name || finding.rule == link_order::RULE.name;
        let subject = if finding.rule == missing_library::RULE.name {
            finding.locations.first().map(|location| &location.path)
        } else if is_undefined || is_duplicate {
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
                after: if is_duplicate {
                    " are defined more than once"
                } else {
                    " are undefined"
                }
                .to_owned(),
                has_one_fix: true,
            });
        } else if let Some(cause) = &mut finding.cause {
            cause.has_one_fix = true;
        }
    }
}
