//! One level that the user has set: for a whole rule, or only for some symbols or members.

use std::fmt;

use super::Level;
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
        let names = || [&finding.symbol, &finding.name].into_iter().flatten();
        self.rule.name == finding.rule
            && self
                .symbol
                .as_ref()
                .is_none_or(|glob| names().any(|name| glob.matches_source(name)))
            && (self.member.is_none() || finding.locations.iter().any(|location| self.covers(location)))
    }

    /// By the member's name, the file's name or path, or both as `libfoo.a(bar.o)`.
    fn covers(&self, location: &Location) -> bool {
        let names = short_names(location)
            .into_iter()
            .chain([location.path.clone(), location.unit_name()]);
        self.member
            .as_ref()
            .is_some_and(|glob| names.into_iter().any(|name| glob.matches(&name)))
    }
}

impl fmt::Display for Override {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the exception to {}", self.rule.name)?;
        self.symbol
            .iter()
            .try_for_each(|glob| write!(f, " for `{}`", glob.text))?;
        self.member.iter().try_for_each(|glob| write!(f, " in {}", glob.text))
    }
}

/// Takes the members that `exceptions` excuse out of a finding. False if no fault is left.
pub(super) fn excuse_members(finding: &mut Finding, exceptions: &[&Override]) -> bool {
    let is_excused = |location: &Location| exceptions.iter().any(|exception| exception.covers(location));
    let left = |role: Role| {
        finding
            .locations
            .iter()
            .filter(move |other| other.role == role && !is_excused(other))
    };
    let is_settled = |excused: &Location| match excused.role {
        Role::Definition if CLASHES.contains(&finding.rule) => left(Role::Definition).count() < 2,
        role => left(role).count() == 0,
    };
    let stands = !finding
        .locations
        .iter()
        .filter(|location| is_excused(location))
        .any(is_settled);
    finding.locations.retain(|location| !is_excused(location));
    stands
}
