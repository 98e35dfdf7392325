//! What a script's `SECTIONS` does with each section of an object.

use crate::input::script::{SectionRule, Statement};
use crate::model::Pattern;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::link::simulate) enum Placement {
    /// `KEEP`.
    Kept,
    /// `/DISCARD/`.
    Discarded,
    Collectable,
}

/// The patterns of a script's `SECTIONS`, in order.
pub(in crate::link::simulate) struct SectionPatterns<'s>(Vec<SectionPattern<'s>>);

struct SectionPattern<'s> {
    rule: &'s SectionRule,
    file: Pattern,
    excluded_files: Vec<Pattern>,
    sections: Vec<Pattern>,
}

impl<'s> SectionPatterns<'s> {
    pub fn new(script: &'s [Statement]) -> Self {
        let mut patterns = Vec::new();
        for statement in script {
            if let Statement::Sections(rule) = statement {
                patterns.push(SectionPattern {
                    rule,
                    // A script writes `libfoo.a:bar.o` for `libfoo.a(bar.o)`.
                    file: Pattern::new(&rule.file.replace(':', "(*")),
                    excluded_files: rule.excluded_files.iter().map(|text| Pattern::new(text)).collect(),
                    sections: rule.sections.iter().map(|text| Pattern::new(text)).collect(),
                });
            }
        }
        Self(patterns)
    }

    /// The first pattern that matches places a section, but any `KEEP` that matches keeps it.
    /// `unit` is as `libfoo.a(bar.o)`, and `short_name` as `bar.o`.
    pub fn placement(&self, unit: &str, short_name: &str, section: &[u8]) -> Placement {
        let section = String::from_utf8_lossy(section);
        let unit_names = [unit, unit.trim_end_matches(')'), short_name];
        let mut matching = self
            .0
            .iter()
            .filter(|pattern| pattern.matches(unit_names, &section))
            .peekable();

        if matching.peek().is_some_and(|first| first.rule.discard) {
            Placement::Discarded
        } else if matching.any(|pattern| pattern.rule.keep) {
            Placement::Kept
        } else {
            Placement::Collectable
        }
    }
}

impl SectionPattern<'_> {
    fn matches(&self, unit_names: [&str; 3], section: &str) -> bool {
        let matches_unit = |pattern: &Pattern| unit_names.iter().any(|name| pattern.matches(name));
        self.sections.iter().any(|pattern| pattern.matches(section))
            && matches_unit(&self.file)
            && !self.excluded_files.iter().any(matches_unit)
    }
}
