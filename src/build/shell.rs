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
        if let Some(file) = after_redirection(line) {
            line = file;
            take_word(&mut line);
            continue;
        }

        let operator = match line.first() {
            None | Some(b'#') => return tokens,
            Some(b';' | b'&' | b'|') => Token::End,
            Some(b'(') => Token::Open,
            Some(b')') => Token::Close,
            Some(_) => {
                tokens.push(Token::Word(take_word(&mut line)));
                continue;
            }
        };
        tokens.push(operator);
        line = &line[1..];
    }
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
fn take_word(line: &mut &[u8]) -> Word {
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
            word.has_wildcard |= !is_quoted && byte == b'*';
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
