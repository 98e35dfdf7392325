//! Splits a line as a POSIX shell would, without expanding anything.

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

pub(super) fn tokens(mut line: &[u8]) -> Vec<Token> {
    let mut tokens = Vec::new();
    loop {
        line = line.trim_ascii_start();
        let digits = usize::from(line.first().is_some_and(u8::is_ascii_digit));
        let (token, rest) = match line {
            [] | [b'#', ..] => return tokens,
            [b';' | b'&' | b'|', rest @ ..] => (Some(Token::End), rest),
            [b'(', rest @ ..] => (Some(Token::Open), rest),
            [b')', rest @ ..] => (Some(Token::Close), rest),
            // A redirection, with its file.
            _ if matches!(line.get(digits), Some(b'<' | b'>')) => {
                let operator = line[digits..].iter().take_while(|byte| b"<>&".contains(byte)).count();
                (None, word(line[digits + operator..].trim_ascii_start()).1)
            }
            _ => {
                let (word, rest) = word(line);
                (Some(Token::Word(word)), rest)
            }
        };
        tokens.extend(token);
        line = rest;
    }
}

fn word(mut line: &[u8]) -> (Word, &[u8]) {
    let (mut word, mut quote) = (Word::default(), None);
    // Windows writes its paths with backslashes, and escapes nothing with them.
    let escapes = |next: u8, quote: Option<u8>| {
        if quote.is_some() {
            b"\"$`\\".contains(&next)
        } else {
            !next.is_ascii_alphanumeric() && !b"._".contains(&next)
        }
    };
    loop {
        let taken = match (line, quote) {
            ([], _) => return (word, line),
            ([byte, ..], None) if byte.is_ascii_whitespace() || b";&|()<>".contains(byte) => return (word, line),
            (&[byte, ..], Some(open)) if byte == open => {
                (quote, line) = (None, &line[1..]);
                continue;
            }
            (&[byte @ (b'\'' | b'"'), ..], None) => {
                (quote, line) = (Some(byte), &line[1..]);
                continue;
            }
            (_, Some(b'\'')) => 1,
            (&[b'\\', next, ..], _) if escapes(next, quote) => {
                line = &line[1..];
                1
            }
            ([b'$' | b'`', ..], _) => {
                word.needs_shell = true;
                substitution(line)
            }
            ([byte, ..], _) => {
                word.has_wildcard |= quote.is_none() && *byte == b'*';
                1
            }
        };
        word.text.extend(&line[..taken]);
        line = &line[taken..];
    }
}

/// The length of `` `...` `` or `$(...)`, or 1 for a variable.
fn substitution(line: &[u8]) -> usize {
    let mut depth = 0_usize;
    let closes = |&byte: &u8| {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        if line[0] == b'`' { byte == b'`' } else { depth == 0 }
    };
    if line.starts_with(b"`") || line.starts_with(b"$(") {
        line[1..].iter().position(closes).map_or(line.len(), |at| at + 2)
    } else {
        1
    }
}
