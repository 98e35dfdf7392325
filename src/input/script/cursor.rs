//! The words of a linker script. What makes a word depends on where it stands, so the parser asks.

pub(super) type Parsed<T> = Result<T, String>;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text }
    }

    pub fn error<T>(&self, what: impl std::fmt::Display) -> Parsed<T> {
        let passed = &self.text[..self.text.len() - self.rest.len()];
        let line = 1 + passed.matches('\n').count();
        Err(format!("line {line}: {what}"))
    }

    /// What is left, after any space and comments.
    pub fn ahead(&mut self) -> &'a str {
        loop {
            self.rest = self.rest.trim_start();
            let comment_and_rest = if let Some(comment) = self.rest.strip_prefix("/*") {
                comment.split_once("*/")
            } else if self.rest.starts_with('#') {
                self.rest.split_once('\n')
            } else {
                return self.rest;
            };
            self.rest = comment_and_rest.map_or("", |(_, rest)| rest);
        }
    }

    /// Passes over `mark` if it comes next, and says whether it did.
    pub fn eat(&mut self, mark: &str) -> bool {
        let Some(rest) = self.ahead().strip_prefix(mark) else {
            return false;
        };
        self.rest = rest;
        true
    }

    pub fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.eat(mark) {
            Ok(())
        } else {
            self.error(format!("`{mark}` is missing"))
        }
    }

    /// Any one character.
    pub fn mark(&mut self) -> Parsed<char> {
        let mut letters = self.ahead().chars();
        let Some(mark) = letters.next() else {
            return self.error("the script ends too early");
        };
        self.rest = letters.as_str();
        Ok(mark)
    }

    /// A command, a path or a pattern.
    pub fn word(&mut self) -> Parsed<&'a str> {
        match self.take(|letter| !letter.is_whitespace() && !"(){},;\"".contains(letter)) {
            Some(word) => Ok(word),
            None => self.error("a name is missing"),
        }
    }

    /// A symbol, a number or a function in an expression.
    pub fn identifier(&mut self) -> Option<&'a str> {
        self.take(|letter| letter.is_alphanumeric() || "_.$@".contains(letter))
    }

    /// The name of an output section, which its colon may follow without a space.
    pub fn section_name(&mut self) -> Option<&'a str> {
        self.take(|letter| !letter.is_whitespace() && !"(){},;:\"".contains(letter))
    }

    /// Passes over a bracket and all that it holds.
    pub fn skip_group(&mut self, open: char, close: char) -> Parsed<()> {
        self.expect(&open.to_string())?;
        let mut depth = 1_usize;
        while depth > 0 {
            // A bracket between quotes does not count.
            if self.ahead().starts_with('"') && self.identifier().is_some() {
                continue;
            }
            match self.mark()? {
                mark if mark == open => depth += 1,
                mark if mark == close => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }

    /// Passes over a bracket, and returns what it holds.
    pub fn group_text(&mut self, open: char, close: char) -> Parsed<&'a str> {
        let start = self.ahead();
        self.skip_group(open, close)?;
        Ok(&start[open.len_utf8()..start.len() - self.rest.len() - close.len_utf8()])
    }

    /// Text between quotes, or else a run of the characters that belong.
    fn take(&mut self, belongs: impl Fn(char) -> bool) -> Option<&'a str> {
        let ahead = self.ahead();
        if let Some(quoted) = ahead.strip_prefix('"') {
            let (word, rest) = quoted.split_once('"')?;
            self.rest = rest;
            return Some(word);
        }

        let end = ahead.find(|letter| !belongs(letter)).unwrap_or(ahead.len());
        if end == 0 {
            return None;
        }
        self.rest = &ahead[end..];
        Some(&ahead[..end])
    }
}
