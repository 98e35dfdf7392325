use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "added-symbol", level: Some(Severity::Note), summary: "", explanation: "", checks: &[] };
