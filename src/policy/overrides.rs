//! One level that the user has set: for a whole rule, or only for some symbols or members.

use std::fmt;

use super::identity::short_names;
use crate::model::{Finding, Location, Pattern, Role};
use crate::rules::Rule;

/// The rules whose findings need two definitions, so that excusing either side settles them.
const CLASHES: [&str; 6] = [
    "duplicate-definition",
    "shadowed-definition",
    "common-symbol",
    "type-mismatch",
    "odr-violation",
    "duplicated-state",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Allow,
    Warn,
    Deny,
}

#[derive(Clone)]
pub(crate) struct Override {
    pub(super) level: Level,
    pub(super) rule: &'static Rule,
    symbol: Option<Pattern>,
    pub(super) member: Option<Pattern>,
}

impl Override {
    pub fn new(level: Level, rule: &'static Rule) -> Self {
        Self {
            level,
            rule,
            symbol: None,
            member: None,
        }
    }

    pub fn limited_to(self, symbol: Option<Pattern>, member: Option<Pattern>) -> Self {
        Self { symbol, member, ..self }
    }

    pub(super) fn is_limited(&self) -> bool {
        self.symbol.is_some() || self.member.is_some()
    }

    pub(super) fn matches(&self, finding: &Finding) -> bool {
        if self.rule.name != finding.rule {
            return false;
        }
        if let Some(glob) = &self.symbol {
            let mut names = finding.symbol.iter().chain(&finding.name);
            if !names.any(|name| glob.matches_source(name)) {
                return false;
            }
        }
        self.member.is_none() || finding.locations.iter().any(|location| self.covers(location))
    }

    /// By the member's name, the file's name or path, or both as `libfoo.a(bar.o)`.
    fn covers(&self, location: &Location) -> bool {
        let Some(glob) = &self.member else { return false };
        let mut names = short_names(location);
        names.extend([location.path.clone(), location.unit_name()]);
        names.iter().any(|name| glob.matches_path(name))
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the exception to {}", self.rule.name)?;
        if let Some(glob) = &self.symbol {
            write!(f, " for `{}`", glob.text)?;
        }
        if let Some(glob) = &self.member {
            write!(f, " in {}", glob.text)?;
        }
        Ok(())
    }
}

/// Takes the members that `exceptions` excuse out of a finding. False if no fault is left.
pub(super) fn excuse_members(finding: &mut Finding, exceptions: &[&Override]) -> bool {
    let excused: Vec<Location> = finding
        .locations
        .extract_if(.., |location| {
            exceptions.iter().any(|exception| exception.covers(location))
        })
        .collect();

    excused.iter().all(|location| {
        let is_side_of_clash = location.role == Role::Definition && CLASHES.contains(&finding.rule);
        let needed = if is_side_of_clash { 2 } else { 1 };
        let left = finding.locations.iter().filter(|other| other.role == location.role);
        left.count() >= needed
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covers(member: &str, location: &Location) -> bool {
        let exception = Override::new(Level::Allow, crate::rules::ALL[0]);
        exception.limited_to(None, Some(Pattern::new(member))).covers(location)
    }

    #[test]
    fn a_slash_matches_a_windows_path() {
        let object = Location::of_path(r"dir\x.o".as_ref());
        for member in ["dir/x.o", "dir/*.o", r"dir\x.o"] {
            assert!(covers(member, &object), "{member}");
        }
        assert!(!covers("other/x.o", &object));

        let mut in_archive = Location::of_path(r"out\z.lib".as_ref());
        in_archive.member = Some(r"obj\x.obj".to_owned());
        assert!(covers("out/z.lib(obj/x.obj)", &in_archive));
    }
}
