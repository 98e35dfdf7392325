//! The conventions of the system that ldlint runs on, as a value, so that tests can try each anywhere.

#[derive(Clone, Copy, Debug)]
pub(crate) enum Host {
    Posix,
    Windows,
}

impl Host {
    pub const CURRENT: Self = if cfg!(windows) { Self::Windows } else { Self::Posix };

    /// A POSIX shell turns `*.o` into file names. cmd.exe and PowerShell leave that to the program.
    pub fn shell_expands_wildcards(self) -> bool {
        match self {
            Self::Posix => true,
            Self::Windows => false,
        }
    }

    /// One word of a command, for `sh` or for cmd.exe.
    pub fn quote(self, word: &str) -> String {
        match self {
            Self::Posix if is_plain(word, "+-./:=@_,") => word.to_owned(),
            Self::Posix => format!("'{}'", word.replace('\'', "'\\''")),
            Self::Windows if is_plain(word, "+-./:=@_,\\~") => word.to_owned(),
            Self::Windows => quote_for_cmd(word),
        }
    }
}

fn is_plain(word: &str, marks: &str) -> bool {
    !word.is_empty()
        && word
            .chars()
            .all(|letter| letter.is_alphanumeric() || marks.contains(letter))
}

/// The word is read twice: by cmd.exe, and then by the program's C runtime, which splits its own command line.
/// A quote is doubled, because cmd.exe would take `\"` for the end of the quoted text. It expands `%PATH%` even
/// there, so each `%` stands outside: `""%"PATH"%""` names no variable.
fn quote_for_cmd(word: &str) -> String {
    let mut quoted = String::from('"');
    for letter in word.chars() {
        match letter {
            '%' => quoted = close_quote(quoted) + "%\"",
            '"' => quoted = close_quote(quoted) + "\"",
            _ => quoted.push(letter),
        }
    }
    close_quote(quoted)
}

/// The C runtime halves the backslashes before a quote, so `my dir\` is written `"my dir\\"`.
fn close_quote(text: String) -> String {
    let final_backslashes = text.len() - text.trim_end_matches('\\').len();
    text + &"\\".repeat(final_backslashes) + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_posix_shell_reads_a_word_back() {
        assert_eq!(Host::Posix.quote("lib/libz.a"), "lib/libz.a");
        for word in ["my dir/a.o", r"dir\a.o", "it's", "$(reboot)", ""] {
            assert_eq!(shlex::split(&Host::Posix.quote(word)).unwrap(), [word]);
        }
    }

    #[test]
    fn windows_gets_double_quotes_and_only_where_needed() {
        let quote = |word| Host::Windows.quote(word);
        assert_eq!(quote(r"C:\PROGRA~1\z.lib"), r"C:\PROGRA~1\z.lib");
        assert_eq!(quote(r"my dir\it's.obj"), r#""my dir\it's.obj""#);
        assert_eq!(quote(r"/libpath:my dir\"), r#""/libpath:my dir\\""#);
        assert_eq!(quote(""), r#""""#);
    }

    #[test]
    fn cmd_finds_no_variable_or_command_in_a_word() {
        let quote = |word| Host::Windows.quote(word);
        assert_eq!(quote("a&b"), r#""a&b""#);
        assert_eq!(quote("a%OS%b"), r#""a"%"OS"%"b""#);
        assert_eq!(quote(r#"a"&b"#), r#""a""&b""#);
    }
}
