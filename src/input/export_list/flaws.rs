//! What a linker may refuse in the form of a version script.
//!
//! The grammar is GNU ld's, from `vers_node` in ld/ldgram.y. Case: `version-script-flaws`.

use foldhash::HashSet;

use super::tokens::Token::{self, Mark, Quoted, Word};
use super::tokens::{Located, tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FlawKind {
    /// A brace is missing, or a `;` that stands between two things.
    Syntax,
    /// A node's last name lacks its `;`, a `;` stands alone, or there is no node at all.
    Untidy,
    /// `global:` and `local:` do not come once each, in that order, and with names after them.
    Labels,
    /// Two nodes have one name, or a node builds on one that does not come before it.
    NodeNames,
    /// A node with no name is not the only one.
    Anonymous,
}

#[derive(Clone, Debug)]
pub(crate) struct Flaw {
    pub kind: FlawKind,
    pub line: usize,
    pub cause: String,
    pub help: &'static str,
}

/// `earlier_nodes` are those of the link's earlier scripts, and get this one's. Nothing after a syntax error is judged.
pub(crate) fn flaws(source: &str, earlier_nodes: &mut HashSet<String>) -> Vec<Flaw> {
    let tokens: Vec<Located> = tokens(source).collect();
    // GNU ld passes over a character that it does not know, so a comment such as `// api` may do no harm.
    let is_ignored = |word: &str| !word.contains(|letter: char| letter.is_alphabetic() || "*?_.$".contains(letter));
    if tokens
        .iter()
        .any(|it| matches!(it.token, Word(word) if is_ignored(word)))
    {
        return Vec::new();
    }

    let mut checker = Checker {
        rest: &tokens,
        line: 1,
        nodes: earlier_nodes,
        flaws: Vec::new(),
    };
    checker.script();
    checker.flaws
}

/// Its functions return None where the rest cannot be judged.
struct Checker<'t> {
    rest: &'t [Located<'t>],
    /// Of the last token that was taken.
    line: usize,
    nodes: &'t mut HashSet<String>,
    flaws: Vec<Flaw>,
}

impl<'t> Checker<'t> {
    fn script(&mut self) -> Option<()> {
        if self.rest.is_empty() {
            self.note(
                FlawKind::Untidy,
                "it is empty",
                "write `{ global: *; };`, or leave it off the link",
            );
        }
        let (mut is_first, mut has_anonymous) = (true, false);
        while !self.rest.is_empty() {
            let name = self.name();
            has_anonymous |= name.is_none();
            if !self.eat('{') {
                let help = "a version script has the form `{ global: name; local: *; };`";
                self.note(FlawKind::Syntax, "`{` is missing", help);
                return None;
            }
            if has_anonymous && !is_first {
                let help = "give each node a name, or merge them";
                self.note(FlawKind::Anonymous, "a node with no name must be the only one", help);
            }
            is_first = false;
            self.node(name)?;
        }
        Some(())
    }

    /// After its `{`.
    fn node(&mut self, name: Option<&str>) -> Option<()> {
        if let Some(name) = name.filter(|name| self.nodes.contains(*name)) {
            self.note(
                FlawKind::NodeNames,
                format!("there are two nodes `{name}`"),
                "merge them",
            );
        }
        self.body()?;

        // In `V1 { a; } V2 { b; };` the second name starts a node.
        while self.peek(1) != Some(Mark('{'))
            && let Some(base) = self.name()
        {
            if !self.nodes.contains(base) {
                let cause = format!("no node `{base}` comes before the one that builds on it");
                self.note(FlawKind::NodeNames, cause, "correct the name, or move that node up");
            }
        }
        self.nodes.extend(name.map(str::to_owned));
        self.semicolon_after("}")
    }

    /// Up to and with the node's `}`.
    fn body(&mut self) -> Option<()> {
        let (mut label, mut has_names) = (None, false);
        while !self.eat('}') {
            if let (Some(Word(next @ ("global" | "local"))), Some(Mark(':'))) = (self.peek(0), self.peek(1)) {
                self.take();
                self.take();
                let is_in_order = match label {
                    None => !has_names,
                    Some(label) => has_names && label == "global" && next == "local",
                };
                if !is_in_order {
                    self.note_labels(format!("`{next}:` is out of place"));
                }
                (label, has_names) = (Some(next), false);
            } else {
                self.entry()?;
                has_names = true;
            }
        }
        if let Some(label) = label.filter(|_| !has_names) {
            self.note_labels(format!("`{label}:` has no names"));
        }
        Some(())
    }

    /// A name, or a block such as `extern "C++" { ... }`, with its `;`.
    fn entry(&mut self) -> Option<()> {
        let mut open_blocks = 0_usize;
        loop {
            match (self.take(), self.peek(0), self.peek(1)) {
                (Some(Word("extern")), Some(Quoted(_)), Some(Mark('{'))) => {
                    self.take();
                    self.take();
                    open_blocks += 1;
                }
                (Some(Mark('}')), next, _) if open_blocks > 0 => {
                    open_blocks -= 1;
                    if open_blocks == 0 || next != Some(Mark('}')) {
                        self.semicolon_after("}")?;
                    }
                }
                // Only in a block may the last name do without it.
                (Some(Word(name) | Quoted(name)), Some(Mark('}')), _) => {
                    if open_blocks == 0 {
                        self.note(FlawKind::Untidy, format!("`;` is missing after `{name}`"), "add it");
                    }
                }
                (Some(Word(_) | Quoted(_)), Some(Mark(':')), _) => return None,
                (Some(Word(name) | Quoted(name)), ..) => self.semicolon_after(name)?,
                (Some(Mark(';')), ..) => self.note(FlawKind::Untidy, "a `;` stands alone", "remove it"),
                (Some(Mark(_)), ..) => return None,
                (None, ..) => {
                    self.note(FlawKind::Syntax, "`}` is missing", "end the node with `};`");
                    return None;
                }
            }
            if open_blocks == 0 {
                return Some(());
            }
        }
    }

    fn semicolon_after(&mut self, word: &str) -> Option<()> {
        if self.eat(';') {
            return Some(());
        }
        self.note(FlawKind::Syntax, format!("`;` is missing after `{word}`"), "add it");
        None
    }

    fn note_labels(&mut self, cause: String) {
        let help = "give a node `global:` and then `local:`, each at most once and with at least one name";
        self.note(FlawKind::Labels, cause, help);
    }

    fn note(&mut self, kind: FlawKind, cause: impl Into<String>, help: &'static str) {
        let (line, cause) = (self.line, cause.into());
        self.flaws.push(Flaw {
            kind,
            line,
            cause,
            help,
        });
    }

    fn peek(&self, ahead: usize) -> Option<Token<'t>> {
        self.rest.get(ahead).map(|located| located.token)
    }

    fn take(&mut self) -> Option<Token<'t>> {
        let (first, rest) = self.rest.split_first()?;
        (self.rest, self.line) = (rest, first.line);
        Some(first.token)
    }

    fn eat(&mut self, mark: char) -> bool {
        self.peek(0) == Some(Mark(mark)) && self.take().is_some()
    }

    fn name(&mut self) -> Option<&'t str> {
        let (Word(name) | Quoted(name)) = self.peek(0)? else {
            return None;
        };
        self.take();
        Some(name)
    }
}

#[cfg(test)]
mod tests {
    use super::FlawKind::*;
    use super::*;

    fn kinds(source: &str) -> Vec<FlawKind> {
        flaws(source, &mut HashSet::default())
            .iter()
            .map(|flaw| flaw.kind)
            .collect()
    }

    #[test]
    fn sound_scripts_have_none() {
        for source in [
            "{ };",
            "{ a; b*; };",
            "{global:a;local:*;};",
            "# c\n\"V1\" { local: *; }; /* c */ V2 { global: global; } V1; V3 {} V1 V2;",
            "{ global: extern \"C++\" { a::*; \"f(int, int)\" }; b; local: *; };",
            "{ extern \"C\" { extern \"C++\" { a*; } }; };",
            "// api\n{ a; };",
        ] {
            assert_eq!(kinds(source), [], "{source}");
        }
    }

    #[test]
    fn each_flaw_has_its_kind() {
        for (source, kind) in [
            ("{ a; }", Syntax),
            ("{ a b; };", Syntax),
            ("{ a;", Syntax),
            ("a\nb\n", Syntax),
            ("V1 { a; } V2 { b; };", Syntax),
            ("{ extern \"C++\" { a; } };", Syntax),
            ("", Untidy),
            ("{ a };", Untidy),
            ("{ a;; };", Untidy),
            ("{ local: *; global: a; };", Labels),
            ("{ a; local: *; };", Labels),
            ("{ global: };", Labels),
            ("V1 { a; }; V1 { b; };", NodeNames),
            ("V2 { a; } V1;", NodeNames),
            ("V1 { a; }; { b; };", Anonymous),
        ] {
            assert_eq!(kinds(source), [kind], "{source}");
        }
    }
}
