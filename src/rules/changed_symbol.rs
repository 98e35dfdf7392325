use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "changed-symbol", level: Some(Severity::Error), summary: "", explanation: "", checks: &[] };
