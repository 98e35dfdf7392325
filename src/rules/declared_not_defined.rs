use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "declared-not-defined", level: Some(Severity::Error), summary: "", explanation: "", checks: &[] };
