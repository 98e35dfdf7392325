//! What makes a finding the same one in another build.

use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::model::words::{base_name, text};
use crate::model::{Finding, Location};

/// Leaves out all that a rebuild may change: folders, lines, member order and the wording.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub rule: String,
    /// The source name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The link name, where that differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol: Option<String>,
    /// For a finding that is about no name.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
}

impl Identity {
    pub fn of(finding: &Finding) -> Self {
        let mut files = Vec::new();
        if finding.name.is_none() && finding.symbol.is_none() {
            let fullest_names = finding
                .locations
                .iter()
                .filter_map(|location| short_names(location).pop());
            files = fullest_names.sorted().dedup().collect();
        }

        Self {
            rule: finding.rule.to_owned(),
            name: finding.name.clone(),
            symbol: if finding.symbol == finding.name {
                None
            } else {
                finding.symbol.clone()
            },
            files,
        }
    }

    /// Two identities are one if they share any key. The source name serves on another platform,
    /// and the link name where a later release of ldlint words the source name differently.
    pub(super) fn keys(&self) -> Vec<(&str, &[String])> {
        let rule = self.rule.as_str();
        if self.name.is_none() && self.symbol.is_none() {
            return vec![(rule, &self.files)];
        }
        let names = self.name.iter().chain(&self.symbol);
        names.map(|name| (rule, std::slice::from_ref(name))).collect()
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name.as_ref().or(self.symbol.as_ref()) {
            Some(name) => write!(f, "{} for `{name}`", self.rule),
            None => write!(f, "{} in {}", self.rule, self.files.join(", ")),
        }
    }
}

/// A location's names without any folder, the fullest last: `bar.o`, `libfoo.a`, `libfoo.a(bar.o)`.
pub(super) fn short_names(location: &Location) -> Vec<String> {
    let short = |path: &str| text(base_name(path.as_bytes()));
    let file = short(&location.path);
    match location.member.as_deref().map(short) {
        Some(member) => vec![member.clone(), file.clone(), format!("{file}({member})")],
        None => vec![file],
    }
}
