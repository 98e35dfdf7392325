use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "lto-only", level: Some(Severity::Note), summary: "", explanation: "", checks: &[] };
