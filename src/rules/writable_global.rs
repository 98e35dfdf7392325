use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "writable-global", level: None, summary: "", explanation: "", checks: &[] };
