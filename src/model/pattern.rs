//! Globs over names and paths.

use globset::{GlobBuilder, GlobMatcher};

use super::Name;
use super::words::text;

/// The matcher of a far longer glob would outgrow the limit of the crate, which then panics.
const LONGEST_GLOB: usize = 1024;

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub text: String,
    /// None where the text has no wildcard, which spares compiling it.
    glob: Option<GlobMatcher>,
}

impl Pattern {
    /// Text that is no valid glob, such as `operator[]`, matches only itself.
    pub fn new(text: &str) -> Self {
        if text.contains(['*', '?', '[']) {
            Self::compiled(text, GlobBuilder::new(text).backslash_escape(true))
        } else {
            Self::literal(text)
        }
    }

    /// As Windows matches file names: only `*` and `?` are special, and case does not count.
    pub fn of_windows_file(text: &str) -> Self {
        let escaped = globset::escape(text).replace("[*]", "*").replace("[?]", "?");
        Self::compiled(text, GlobBuilder::new(&escaped).case_insensitive(true))
    }

    fn compiled(text: &str, glob: &GlobBuilder) -> Self {
        let mut pattern = Self::literal(text);
        if text.len() <= LONGEST_GLOB
            && let Ok(glob) = glob.build()
        {
            pattern.glob = Some(glob.compile_matcher());
        }
        pattern
    }

    pub fn literal(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            glob: None,
        }
    }

    pub fn is_literal(&self) -> bool {
        self.glob.is_none()
    }

    pub fn matches(&self, text: &str) -> bool {
        self.text == text || self.glob.as_ref().is_some_and(|glob| glob.is_match(text))
    }

    /// A `/` also matches a `\`, on every host: an archive keeps the member names that it was given on Windows.
    pub fn matches_path(&self, path: &str) -> bool {
        self.matches(path) || self.matches(&path.replace('\\', "/"))
    }

    /// A source name matches with or without its parameters.
    pub fn matches_source(&self, source: &str) -> bool {
        self.matches(source) || source.match_indices('(').any(|(at, _)| self.matches(&source[..at]))
    }

    /// By link name or by source name.
    pub fn matches_name(&self, name: Name) -> bool {
        self.matches(&text(name.link)) || self.matches(&text(name.bare)) || self.matches_source(&name.source())
    }
}
