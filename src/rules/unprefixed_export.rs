use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "unprefixed-export", level: Some(Severity::Error), summary: "", explanation: "", checks: &[] };
