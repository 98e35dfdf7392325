//! The sections that stay or go whatever refers to them.

use crate::input::script::{SectionRule, Statement};
use crate::link::command::Linker;
use crate::model::{Content, Pattern, Section};

/// What a linker keeps unasked. GNU ld knows only what its script says.
pub(super) fn is_always_kept(section: &Section, linker: Linker, has_own_script: bool) -> bool {
    let starts = |prefixes: &[&str]| {
        prefixes
            .iter()
            .any(|prefix| section.name.starts_with(prefix.as_bytes()))
    };
    let runs_unasked = matches!(section.content, Content::Initializers | Content::Finalizers)
        || [&b".init"[..], b".fini", b".jcr"].contains(&section.name);
    match linker {
        _ if section.retained => true,
        Linker::Bfd => runs_unasked && !has_own_script,
        Linker::MingwBfd => {
            runs_unasked
                || section.content == Content::Unwind
                || starts(&[".idata$", ".CRT$X", ".tls", ".rsrc", ".rdata_runtime_pseudo_reloc"])
        }
        _ => runs_unasked,
    }
}

/// The patterns of a script's `KEEP` and `/DISCARD/`, among those that only place sections.
pub(super) struct Rules<'s>(Vec<(&'s SectionRule, Pattern, Vec<Pattern>, Vec<Pattern>)>);

impl<'s> Rules<'s> {
    pub fn new(script: &'s [Statement]) -> Self {
        let patterns = |texts: &[String]| texts.iter().map(|text| Pattern::new(text)).collect();
        let rules = script.iter().filter_map(|statement| match statement {
            Statement::Sections(rule) => Some((
                rule,
                Pattern::new(&rule.file.replace(':', "(*")),
                patterns(&rule.excluded_files),
                patterns(&rule.sections),
            )),
            _ => None,
        });
        Self(rules.collect())
    }

    /// The first rule places a section, but any `KEEP` that matches keeps it.
    pub fn first_match(&self, file: &str, member: &str, section: &[u8]) -> Option<&'s SectionRule> {
        let section = String::from_utf8_lossy(section);
        let fits = |pattern: &Pattern| {
            [file, file.trim_end_matches(')'), member]
                .iter()
                .any(|name| pattern.matches(name))
        };
        let matching = self.0.iter().filter(|(_, files, excluded, sections)| {
            sections.iter().any(|pattern| pattern.matches(&section)) && fits(files) && !excluded.iter().any(fits)
        });
        let matching: Vec<&SectionRule> = matching.map(|&(rule, ..)| rule).collect();
        matching
            .first()
            .filter(|first| first.discard)
            .or(matching.iter().find(|rule| rule.keep))
            .copied()
    }
}
