use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "exported-not-declared", level: Some(Severity::Note), summary: "", explanation: "", checks: &[] };
