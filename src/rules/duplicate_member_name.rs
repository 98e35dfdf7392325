use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "duplicate-member-name", level: Some(Severity::Note), summary: "", explanation: "", checks: &[] };
