//! The commands that a shell would run for some text, each with its folder. Nothing here runs any.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::budget::Budget;
use super::command::Command;
use super::paths::LONGEST_PATH;
use super::shell::{Syntax, Token, Tokens, Word};
use super::{wildcards, wrappers};
use crate::input::text::word_from_bytes;

/// These can stand before a command, and are no part of it.
const SHELL_KEYWORDS: [&str; 8] = ["if", "then", "else", "do", "{", "!", "exec", "call"];
/// A shell that is nested deeper stays a command like any other.
const DEEPEST_SHELL: usize = 8;

/// What one line does.
pub(super) struct Effect {
    pub commands: Vec<Command>,
    /// Where it leaves its shell.
    pub folder: PathBuf,
}

/// Each line has a shell of its own, as in a Makefile.
pub(super) fn commands(script: &[u8], folder: &Path, budget: &mut Budget) -> Result<Vec<Command>, String> {
    let mut commands = Vec::new();
    let mut line = Vec::new();
    for part in script.split(|&byte| byte == b'\n').chain([&b""[..]]) {
        if let Some(start) = continued(part) {
            line.extend(start);
        } else {
            line.extend(part);
            commands.extend(read_line(&line, folder, budget)?.commands);
            line.clear();
        }
    }
    Ok(commands)
}

/// The line without its last backslash, if that joins it to the next. On Windows it may end a folder's name.
pub(super) fn continued(line: &[u8]) -> Option<&[u8]> {
    let start = line.strip_suffix(b"\\")?;
    let last_word = start.rsplit(u8::is_ascii_whitespace).next()?;
    (!last_word.contains(&b'\\') || last_word.ends_with(b"\"")).then_some(start)
}

pub(super) fn read_line(line: &[u8], folder: &Path, budget: &mut Budget) -> Result<Effect, String> {
    let mut reader = Reader {
        commands: Vec::new(),
        budget,
    };
    let folder = reader.read(line, Syntax::of(line), folder.to_owned(), 0)?;
    Ok(Effect {
        commands: reader.commands,
        folder,
    })
}

struct Reader<'b> {
    commands: Vec<Command>,
    budget: &'b mut Budget,
}

impl Reader<'_> {
    /// Returns the shell's last folder. A `cd` lasts to the end of the line, or of its parentheses.
    fn read(&mut self, line: &[u8], syntax: Syntax, mut folder: PathBuf, depth: usize) -> Result<PathBuf, String> {
        let mut outer_folders: Vec<PathBuf> = Vec::new();
        let mut current = Command::default();

        let mut tokens = Tokens::new(line, syntax);
        while let Some(token) = tokens.next() {
            if let Token::Word(word) = token {
                self.add_word(&mut current, &word, &folder)?;
                if depth < DEEPEST_SHELL && wrappers::awaits_cmd_script(&current.words) {
                    current = Command::default();
                    self.budget.spend(folder.as_os_str().len())?;
                    let script = tokens.take_cmd_script(depth == 0);
                    self.read(script, Syntax::Windows, folder.clone(), depth + 1)?;
                }
                continue;
            }

            self.finish(std::mem::take(&mut current), &mut folder, depth)?;
            match token {
                Token::Open => {
                    self.budget.spend(folder.as_os_str().len())?;
                    outer_folders.push(folder.clone());
                }
                Token::Close => folder = outer_folders.pop().unwrap_or(folder),
                Token::End | Token::Word(_) => {}
            }
        }
        self.finish(current, &mut folder, depth)?;
        Ok(folder)
    }

    fn add_word(&mut self, command: &mut Command, word: &Word, folder: &Path) -> Result<(), String> {
        self.budget.spend(word.text.len())?;
        let text = word_from_bytes(&word.text);
        let is_first = command.words.is_empty();
        if is_first && SHELL_KEYWORDS.iter().any(|keyword| text == *keyword) {
            return Ok(());
        }
        if word.needs_shell && command.unexpanded.is_none() {
            command.unexpanded = Some(text.to_string_lossy().into_owned());
        }

        if word.has_wildcard && !is_first {
            command.words.extend(wildcards::expand(text, folder, self.budget)?);
        } else {
            command.words.push(text);
        }
        Ok(())
    }

    fn finish(&mut self, mut command: Command, folder: &mut PathBuf, depth: usize) -> Result<(), String> {
        match command.words.as_slice() {
            [] => return Ok(()),
            [cd, .., target] if cd == "cd" || cd == "pushd" => {
                change_folder(folder, target);
                return Ok(());
            }
            _ => {}
        }

        self.budget.spend(folder.as_os_str().len())?;
        command.folder.clone_from(folder);
        wrappers::remove(&mut command);
        match wrappers::posix_script(&command) {
            Some(script) if depth < DEEPEST_SHELL => {
                self.read(script, Syntax::Posix, command.folder.clone(), depth + 1)?;
            }
            _ => self.commands.push(command),
        }
        Ok(())
    }
}

fn change_folder(folder: &mut PathBuf, target: &OsStr) {
    if folder.as_os_str().len() + target.len() <= LONGEST_PATH {
        folder.push(target);
    }
}

#[cfg(all(test, unix))]
pub(super) mod tests {
    use super::*;

    pub fn show(commands: &[Command]) -> Vec<String> {
        let show = |command: &Command| {
            let words = command.words.join(",".as_ref());
            format!("{}: {}", command.folder.display(), words.display())
        };
        commands.iter().map(show).collect()
    }

    fn parsed(script: &str) -> Vec<Command> {
        commands(script.as_bytes(), Path::new("top"), &mut Budget::new()).unwrap()
    }

    fn read(script: &str) -> Vec<String> {
        show(&parsed(script))
    }

    #[test]
    fn a_folder_lasts_as_long_as_its_shell() {
        assert_eq!(
            read("(cd a && cc 1.o); cc \\\n  2.o >log 2>&1\nbash -ec 'cd b; cc \"3 .o\"'; cc 4.o"),
            ["top/a: cc,1.o", "top: cc,2.o", "top/b: cc,3 .o", "top: cc,4.o"]
        );
    }

    #[test]
    fn cmd_takes_quotes_inside_quotes() {
        let line = r#"C:\W\cmd.exe /C "cmd.exe /C "cd /D a\b && pre 1" && "C:\P (x86)\cmake.exe" -E vs_link_dll -- link d\$x.obj && cmd /C "post 2"""#;
        assert_eq!(read(line), ["top/a/b: pre,1", "top: link,d/$x.obj", "top: post,2"]);
    }

    #[test]
    fn a_windows_program_may_have_spaces_and_no_quotes() {
        assert_eq!(
            read(r#"C:\Program Files (x86)\VC\link.exe /OUT:"a b.exe" /X:"level='a'" C:\a.obj"#),
            ["top: C:/Program Files (x86)/VC/link.exe,/OUT:a b.exe,/X:level='a',C:/a.obj"]
        );
    }

    #[test]
    fn wrappers_may_change_the_folder() {
        assert_eq!(
            read("cmake -E chdir a cmake -E env X=1 cc 1.o\nenv -C b cc 2.o"),
            ["top/a: X=1,cc,1.o", "top/b: cc,2.o"]
        );
    }

    #[test]
    fn shells_nest_only_so_deep() {
        assert_eq!(parsed(&"cmd /C ".repeat(10_000)).len(), 1);
    }

    #[test]
    fn products_are_named_or_follow_from_the_sources() {
        let found = parsed("cc -c src/a.c -I inc; cc -c b.c -o x.o; nice ar rc libz.a x.o; link -out:a.exe");
        let products: Vec<PathBuf> = found.iter().flat_map(Command::products).collect();
        assert_eq!(
            products,
            ["top/a.o", "top/x.o", "top/libz.a", "top/a.exe"].map(PathBuf::from)
        );
    }

    #[test]
    fn a_stray_quote_spoils_only_its_line() {
        assert_eq!(read("echo don't\ncc a.o")[1], "top: cc,a.o");
    }

    #[test]
    fn substitutions_are_named_and_not_run() {
        let found = parsed("cc a.o $(pkg-config --libs x; y) -Wl,-rpath,'$ORIGIN'");
        assert_eq!(
            (found.len(), found[0].unexpanded.as_deref()),
            (1, Some("$(pkg-config --libs x; y)"))
        );
    }
}
