use super::Rule;
use crate::model::Severity;

pub(super) static RULE: Rule = Rule { name: "forbidden-dependency", level: Some(Severity::Error), summary: "", explanation: "", checks: &[] };
