use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule =
    Rule { name: "type-mismatch", level: Some(Severity::Warning), summary: "", explanation: "", checks: &[] };
