//! Splits a line as a POSIX shell or `cmd.exe` would, without expanding anything.

use crate::input::response::{self, Quoting};

#[derive(Clone, Copy)]
pub(super) enum Syntax {
    Posix,
    Windows,
}

pub(super) enum Token {
    Word(Word),
    /// `;`, `&&`, `|` and their like.
    End,
    Open,
    Close,
}

#[derive(Default)]
pub(super) struct Word {
    pub text: Vec<u8>,
    /// It has a variable or a command in it.
    pub needs_shell: bool,
    pub has_wildcard: bool,
}

pub(super) struct Tokens<'l> {
    rest: &'l [u8],
    syntax: Syntax,
}

impl Syntax {
    /// A line for Windows soon names a drive, as `C:\bin\link.exe` and `cd /d C:\build` do.
    pub fn of(line: &[u8]) -> Self {
        let mut first_words = line.trim_ascii_start().split(|&byte| byte == b' ').take(3);
        if first_words.any(|word| starts_with_drive(word.strip_prefix(b"\"").unwrap_or(word))) {
            Self::Windows
        } else {
            Self::Posix
        }
    }
}

impl<'l> Tokens<'l> {
    pub fn new(line: &'l [u8], syntax: Syntax) -> Self {
        Self { rest: line, syntax }
    }

    /// Takes the script that follows `cmd /C`. Quotes inside it are not escaped: `cmd` only drops the
    /// first and the last, as in `cmd /C "cd . && "C:\Program Files\cmake.exe" -E ..."`.
    pub fn take_cmd_script(&mut self, is_outermost: bool) -> &'l [u8] {
        let rest = self.rest.trim_ascii();
        let length = if is_outermost && between_quotes(rest).is_some() {
            rest.len()
        } else {
            length_until_unquoted(rest, b"&|")
        };
        self.rest = &rest[length..];

        let script = rest[..length].trim_ascii();
        between_quotes(script).unwrap_or(script)
    }

    fn take_word(&mut self) -> Word {
        match self.syntax {
            Syntax::Posix => take_posix_word(&mut self.rest),
            Syntax::Windows => take_windows_word(&mut self.rest),
        }
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        self.rest = self.rest.trim_ascii_start();
        while let Some(file) = after_redirection(self.rest) {
            self.rest = file;
            self.take_word();
            self.rest = self.rest.trim_ascii_start();
        }

        let operator = match (self.rest.first()?, self.syntax) {
            (b'#', Syntax::Posix) => return None,
            (b';', Syntax::Posix) | (b'&' | b'|', _) => Token::End,
            (b'(', _) => Token::Open,
            (b')', _) => Token::Close,
            _ => return Some(Token::Word(self.take_word())),
        };
        self.rest = &self.rest[1..];
        Some(operator)
    }
}

fn starts_with_drive(text: &[u8]) -> bool {
    matches!(text, [letter, b':', b'\\', ..] if letter.is_ascii_alphabetic())
}

pub(super) fn between_quotes(text: &[u8]) -> Option<&[u8]> {
    text.strip_prefix(b"\"")?.strip_suffix(b"\"")
}

fn length_until_unquoted(text: &[u8], ends: &[u8]) -> usize {
    let mut is_quoted = false;
    for (position, byte) in text.iter().enumerate() {
        if *byte == b'"' {
            is_quoted = !is_quoted;
        } else if !is_quoted && ends.contains(byte) {
            return position;
        }
    }
    text.len()
}

/// Its backslashes become this host's separators, so that a tree copied from Windows can be read.
fn take_windows_word(line: &mut &[u8]) -> Word {
    let length = unquoted_program_length(line).unwrap_or_else(|| length_until_unquoted(line, b" \t\x0c\r\n&|<>"));
    let (written, rest) = line.split_at(length);
    *line = rest;

    let mut text = response::split(written, Quoting::Windows).join(&b' ');
    for byte in &mut text {
        if *byte == b'\\' {
            *byte = std::path::MAIN_SEPARATOR as u8;
        }
    }
    Word {
        needs_shell: memchr::memchr_iter(b'%', &text).count() >= 2,
        has_wildcard: text.contains(&b'*'),
        text,
    }
}

/// MSBuild puts no quotes around `C:\Program Files (x86)\...\link.exe`.
fn unquoted_program_length(line: &[u8]) -> Option<usize> {
    if !starts_with_drive(line) {
        return None;
    }
    for position in "C:".len()..line.len() {
        match &line[position..] {
            [b':' | b'"' | b'&' | b'|', ..] | [b' ', b'/' | b'-', ..] => return None,
            [b'.', b'e' | b'E', b'x' | b'X', b'e' | b'E', b' ', ..] => return Some(position + ".exe".len()),
            _ => {}
        }
    }
    None
}

/// What follows an operator such as `>`, `>>` or `2>&`, if the line starts with one.
fn after_redirection(line: &[u8]) -> Option<&[u8]> {
    let operator = match line {
        [b'0'..=b'9', rest @ ..] => rest,
        _ => line,
    };
    if !matches!(operator.first(), Some(b'<' | b'>')) {
        return None;
    }

    let length = operator.iter().take_while(|byte| b"<>&".contains(byte)).count();
    Some(operator[length..].trim_ascii_start())
}

/// Takes one word off the start of `line`, and removes its quotes and escapes.
fn take_posix_word(line: &mut &[u8]) -> Word {
    let mut word = Word::default();
    let mut quote: Option<u8> = None;

    while let Some((&byte, rest)) = line.split_first() {
        let is_quoted = quote.is_some();
        if !is_quoted && (byte.is_ascii_whitespace() || b";&|()<>".contains(&byte)) {
            break;
        }

        let mut length = 1;
        if quote == Some(byte) {
            quote = None;
        } else if !is_quoted && (byte == b'\'' || byte == b'"') {
            quote = Some(byte);
        } else if quote == Some(b'\'') {
            word.text.push(byte);
        } else if byte == b'\\'
            && let Some(&next) = rest.first()
            && can_be_escaped(next, is_quoted)
        {
            word.text.push(next);
            length = 2;
        } else if byte == b'$' || byte == b'`' {
            length = substitution_length(line);
            word.text.extend(&line[..length]);
            word.needs_shell = true;
        } else {
            word.text.push(byte);
            word.has_wildcard |= !is_quoted && b"*?[".contains(&byte);
        }
        *line = &line[length..];
    }
    word
}

/// Unlike in a shell, the backslashes of a Windows path such as `..\lib\a.lib` stay.
fn can_be_escaped(byte: u8, is_quoted: bool) -> bool {
    if is_quoted {
        b"\"$`\\".contains(&byte)
    } else {
        !byte.is_ascii_alphanumeric() && !b"._".contains(&byte)
    }
}

/// The length of `` `...` `` or `$(...)`, or 1 for the `$` of a variable.
fn substitution_length(line: &[u8]) -> usize {
    if let Some(rest) = line.strip_prefix(b"`") {
        return memchr::memchr(b'`', rest).map_or(line.len(), |closing| closing + 2);
    }
    if !line.starts_with(b"$(") {
        return 1;
    }

    let mut depth = 0_usize;
    for (position, byte) in line.iter().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' if depth == 1 => return position + 1,
            b')' => depth -= 1,
            _ => {}
        }
    }
    line.len()
}
