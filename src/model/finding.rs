//! One thing that is wrong, where, and how to mend it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::words::text;
use super::{Inputs, Name, UnitId};

/// How sure and how bad a finding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// A link fails, or a call cannot work.
    Error,
    /// Likely wrong.
    Warning,
    /// Worth knowing.
    Note,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

/// What one rule found about one symbol or file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The rule's name, such as `undefined-reference`.
    pub rule: &'static str,
    /// How sure and how bad it is.
    pub severity: Severity,
    /// The name as the linker sees it, in the spelling of the side that wants it.
    pub symbol: Option<String>,
    /// The same name as source code has it.
    pub name: Option<String>,
    /// Processor and format, such as `x86_64-elf`.
    pub target: Option<String>,
    /// Which of the report's links it is about.
    pub link: Option<usize>,
    /// The cause.
    pub message: String,
    /// The fix.
    pub help: String,
    /// Further lines of evidence.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub details: Vec<String>,
    /// The units and lines that take part.
    pub locations: Vec<Location>,
    #[serde(skip)]
    pub(crate) cause: Option<SharedCause>,
    /// Its help is the true fix. Another file with the name would get the link through, and only hide the cause.
    #[serde(skip)]
    pub(crate) keeps_own_fix: bool,
}

/// The headline of findings that text shows as one: `{before} 47 names{after}`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct SharedCause {
    pub before: String,
    pub after: String,
    /// One change to a link command mends them all, so even two are shown as one.
    pub has_one_fix: bool,
}

impl Finding {
    /// The rule that returns it fills in its own name and level.
    pub(crate) fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            rule: "",
            severity: Severity::Error,
            symbol: None,
            name: None,
            target: None,
            link: None,
            message: message.into(),
            help: help.into(),
            details: Vec::new(),
            locations: Vec::new(),
            cause: None,
            keeps_own_fix: false,
        }
    }

    pub(crate) fn about(self, name: Name) -> Self {
        Self {
            symbol: Some(text(name.link)),
            name: Some(name.source()),
            ..self
        }
    }

    pub(crate) fn at(mut self, locations: impl IntoIterator<Item = Location>) -> Self {
        self.locations.extend(locations);
        self
    }

    pub(crate) fn detail(mut self, line: impl Into<String>) -> Self {
        self.details.push(line.into());
        self
    }

    pub(crate) fn keeping_own_fix(self) -> Self {
        Self {
            keeps_own_fix: true,
            ..self
        }
    }

    /// Whether its locations are all one line of one source file.
    pub(crate) fn is_at_one_line(&self) -> bool {
        let mut lines = self
            .locations
            .iter()
            .map(|location| (&location.source_path, location.line));
        let first = lines.next();
        first.is_some_and(|first| first.0.is_some() && lines.all(|line| line == first))
    }

    /// Lowers it below its rule's level, where this instance is less sure or less bad.
    pub(crate) fn at_most(self, severity: Severity) -> Self {
        Self {
            severity: self.severity.max(severity),
            ..self
        }
    }

    /// Lets text fold it with the findings that have the same headline and help.
    pub(crate) fn folded(self, before: impl Into<String>, after: impl Into<String>) -> Self {
        Self {
            cause: Some(SharedCause {
                before: before.into(),
                after: after.into(),
                has_one_fix: false,
            }),
            ..self
        }
    }

    /// As [`Self::folded`], where one change to a link command mends them all.
    pub(crate) fn folded_with_one_fix(self, before: impl Into<String>, after: impl Into<String>) -> Self {
        Self {
            cause: Some(SharedCause {
                before: before.into(),
                after: after.into(),
                has_one_fix: true,
            }),
            ..self
        }
    }
}

/// The part that a location plays in a finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// It uses the name.
    Reference,
    /// It defines the name, or one like it.
    Definition,
    /// A header promises the name here.
    Declaration,
    /// The finding is about the file or member as a whole.
    Input,
}

/// A unit that takes part in a finding, with the source line where that is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The part that it plays.
    pub role: Role,
    /// The object, archive, library or header.
    pub path: String,
    /// The archive member.
    pub member: Option<String>,
    /// The link name as this side spells it.
    pub symbol: Option<String>,
    /// The source file.
    pub file: Option<String>,
    /// The line in that file.
    pub line: Option<u64>,
    /// How text introduces it, such as `used by`.
    #[serde(skip)]
    pub(crate) label: &'static str,
    #[serde(skip)]
    pub(crate) unit: Option<UnitId>,
    /// Where `file` was when it was compiled.
    #[serde(skip)]
    pub(crate) source_path: Option<String>,
    /// The text of a definition's line.
    #[serde(skip)]
    pub(crate) excerpt: Option<String>,
}

impl Location {
    pub(crate) fn of_path(path: &std::path::Path) -> Self {
        let path = path.display().to_string();
        Self {
            role: Role::Input,
            path,
            member: None,
            symbol: None,
            file: None,
            line: None,
            label: "in",
            unit: None,
            source_path: None,
            excerpt: None,
        }
    }

    pub(crate) fn of_unit(inputs: &Inputs, unit: UnitId) -> Self {
        Self {
            member: inputs[unit].member.map(text),
            unit: Some(unit),
            ..Self::of_path(&inputs.file_of(unit).path)
        }
    }

    pub(crate) fn reference(inputs: &Inputs, unit: UnitId, symbol: &[u8]) -> Self {
        Self {
            role: Role::Reference,
            symbol: Some(text(symbol)),
            label: "used by",
            ..Self::of_unit(inputs, unit)
        }
    }

    pub(crate) fn definition(inputs: &Inputs, unit: UnitId, symbol: &[u8]) -> Self {
        Self {
            role: Role::Definition,
            label: "defined in",
            ..Self::reference(inputs, unit, symbol)
        }
    }

    pub(crate) fn labelled(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    /// `libfoo.a(bar.o)`.
    pub(crate) fn unit_name(&self) -> String {
        match &self.member {
            Some(member) => format!("{}({member})", self.path),
            None => self.path.clone(),
        }
    }

    /// `bar.c:12`.
    pub(crate) fn source_line(&self) -> Option<String> {
        let file = self.file.as_ref()?;
        Some(self.line.map_or_else(|| file.clone(), |line| format!("{file}:{line}")))
    }
}
