//! What build tools say besides their commands.

use std::path::PathBuf;

use crate::input::text::path_from_bytes;
use crate::model::words::base_name;

/// The words that tell GNU make's two directory lines apart, in each language that make 4.3 has them in.
const ENTERS_AND_LEAVES: [(&str, &str); 25] = [
    ("Entering directory", "Leaving directory"),
    ("влизане в", "излизане от"),
    ("Vstupuje se", "Opouští se"),
    ("Går til", "Forlader katalog"),
    ("wird betreten", "wird verlassen"),
    ("se entra en", "se sale del"),
    ("Siirrytään", "Poistutaan"),
    ("on entre dans", "on quitte"),
    ("dul isteach", "dul amach"),
    ("Ulazi se", "Izlazi se"),
    ("Memasuki", "Meninggalkan"),
    ("ingresso nella", "uscita dalla"),
    ("に入ります", "から出ます"),
    ("들어감", "나감"),
    ("wordt binnengegaan", "wordt verlaten"),
    ("Wejście do", "Opuszczenie"),
    ("a entrar na", "a sair da"),
    ("Entrando no", "Saindo do"),
    ("вход в", "выход из"),
    ("Улазим у", "Напуштам"),
    ("Går till", "Lämnar katalogen"),
    ("входимо до", "Залишаю"),
    ("Vào thư mục", "Rời "),
    ("进入目录", "离开目录"),
    ("進入目錄", "離開目錄"),
];
/// What make puts around a folder's name depends on its version and language.
const QUOTES: [char; 12] = ['\'', '`', '"', '‘', '’', '„', '“', '”', '«', '»', '「', '」'];
/// What a quiet build prints in place of a link command, before the output's name: Automake and Kbuild first.
const QUIET_LINKS: [&str; 6] = ["CCLD", "CXXLD", "LD", "HOSTLD", "LINK", "Ld"];
/// How the linkers and drivers say that an input is not there, in lower case.
const NOT_FOUND: [&str; 4] = ["no such file", "cannot find", "cannot open", "could not open"];

pub(super) enum Message {
    /// Make and MSBuild also say when they leave. MSBuild numbers its projects.
    Enters {
        folder: PathBuf,
        project: Option<u32>,
    },
    Leaves(PathBuf),
    /// Ninja, and `cmake --build`, never say that they leave.
    WorksIn(PathBuf),
    /// A file of this name is linked.
    Links(String),
    /// The whole line, which names the file.
    NotFound(String),
}

pub(super) fn read(line: &[u8]) -> Option<Message> {
    let line = line.trim_ascii();
    let text = String::from_utf8_lossy(line);
    of_directory(line, &text)
        .or_else(|| of_msbuild(&text))
        .or_else(|| of_quiet_link(&text))
        .or_else(|| of_missing_file(&text))
}

/// `make[1]: Entering directory '/src'`.
fn of_directory(line: &[u8], text: &str) -> Option<Message> {
    if let Some(folder) = text.strip_prefix("Change Dir: ") {
        return Some(Message::WorksIn(folder.trim_matches(QUOTES).into()));
    }
    let (program, rest) = text.split_once(": ")?;
    if program.contains(' ') {
        return None;
    }
    let (before, rest) = rest.split_once(QUOTES)?;
    let (name, after) = rest.rsplit_once(QUOTES)?;

    let says = |phrase: &str| before.contains(phrase) || after.contains(phrase);
    let (enters, _) = ENTERS_AND_LEAVES
        .iter()
        .find(|(enters, leaves)| says(enters) || says(leaves))?;
    let folder = if name.contains(char::REPLACEMENT_CHARACTER) {
        // The name is not UTF-8, so it is taken from the bytes.
        let start = line.iter().position(|byte| b"'`".contains(byte))?;
        path_from_bytes(line.get(start + 1..line.len() - 1)?)
    } else {
        name.trim().into()
    };

    Some(if !says(enters) {
        Message::Leaves(folder)
    } else if program == "ninja" || program == "samu" {
        Message::WorksIn(folder)
    } else {
        Message::Enters { folder, project: None }
    })
}

/// `Project "a.sln" (1) is building "C:\src\app.vcxproj" (2) on node 1`. Commands run beside their project.
fn of_msbuild(text: &str) -> Option<Message> {
    let is_done = text.starts_with("Done Building Project \"");
    if !is_done && !text.starts_with("Project \"") {
        return None;
    }
    let (start, after) = text.rsplit_once("proj\"")?;
    let (_, file) = start.rsplit_once('"')?;
    let folder = PathBuf::from(file.replace('\\', std::path::MAIN_SEPARATOR_STR)).with_file_name("");
    if is_done {
        return Some(Message::Leaves(folder));
    }

    let number = after.strip_prefix(" (").and_then(|rest| rest.split([')', ':']).next());
    let project = number.and_then(|number| number.parse().ok()).or(Some(1));
    Some(Message::Enters { folder, project })
}

fn of_quiet_link(text: &str) -> Option<Message> {
    let first_words: Vec<&str> = text.split_ascii_whitespace().take(6).collect();
    let output = match first_words.as_slice() {
        [verb, output] | [verb, output, "normal", ..] if QUIET_LINKS.contains(verb) => output,
        // Meson, then CMake, then MSBuild.
        ["Linking", "target", output]
        | ["Linking", _, "executable", output]
        | ["Linking", _, "shared", "library" | "module", output] => output,
        [project, "->", output] if project.ends_with(".vcxproj") => output,
        _ => return None,
    };
    let name = String::from_utf8_lossy(base_name(output.as_bytes()));
    Some(Message::Links(name.into_owned()))
}

fn of_missing_file(text: &str) -> Option<Message> {
    let (_, complaint) = text.split_once(": ")?;
    let complaint = complaint.to_ascii_lowercase();
    let is_complaint = NOT_FOUND.iter().any(|phrase| complaint.contains(phrase));
    is_complaint.then(|| Message::NotFound(text.to_owned()))
}
