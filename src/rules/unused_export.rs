use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "unused-export", level: None, summary: "", explanation: "", checks: &[] };
