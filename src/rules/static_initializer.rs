use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "static-initializer", level: None, summary: "", explanation: "", checks: &[] };
