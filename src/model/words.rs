//! Small pieces of English and of paths that messages share.

use super::Host;

/// `1,310`.
pub(crate) fn number(value: usize) -> String {
    match value {
        0..1000 => value.to_string(),
        _ => format!("{},{:03}", number(value / 1000), value % 1000),
    }
}

/// `1 error`, `2 errors`, `3 libraries`.
pub(crate) fn count(value: usize, noun: &str) -> String {
    match (value, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{} {stem}ies", number(value)),
        (_, None) => format!("{} {noun}s", number(value)),
    }
}

/// `a`, `a and b`, `a, b, c and 4 more`.
pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    const MOST: usize = 3;
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > MOST + 1 {
        let more = items.split_off(MOST).len();
        items.push(format!("{} more", number(more)));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// The last part of a path that was recorded on any host.
pub(crate) fn base_name(path: &[u8]) -> &[u8] {
    path.rsplit(|&byte| byte == b'/' || byte == b'\\')
        .next()
        .unwrap_or(path)
}

pub(crate) fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// One word of a command that the user may paste into a shell.
pub(crate) fn quoted(word: &str) -> String {
    Host::CURRENT.quote(word)
}

/// Whether a header belongs to the compiler or the system.
pub(crate) fn is_system_path(path: &str) -> bool {
    const FOLDERS: [&str; 13] = [
        "/usr/include/",
        "/usr/local/include/",
        "/lib/gcc/",
        "/lib/gcc-cross/",
        "/lib/clang/",
        "/include/c++/",
        "-eabi/include/",
        "-linux-gnu/include/",
        "mingw32/include/",
        "/mingw-w64/include/",
        ".sdk/",
        "/Windows Kits/",
        "/Microsoft Visual Studio/",
    ];
    let path = path.replace('\\', "/");
    FOLDERS.iter().any(|folder| path.contains(folder))
}

/// Whether a list of words, in which a final `*` matches any ending, has this one.
pub(crate) fn listed(list: &str, word: &str) -> bool {
    list.split_ascii_whitespace().any(|entry| {
        entry
            .strip_suffix('*')
            .map_or(entry == word, |prefix| word.starts_with(prefix))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_read_as_english() {
        assert_eq!(count(1, "error"), "1 error");
        assert_eq!(count(1_002_030, "object"), "1,002,030 objects");
        assert_eq!(count(2, "library"), "2 libraries");
    }

    #[test]
    fn long_lists_are_cut() {
        let letters = |n| list(('a'..).take(n).map(String::from));
        assert_eq!(letters(1), "a");
        assert_eq!(letters(4), "a, b, c and d");
        assert_eq!(letters(6), "a, b, c and 3 more");
    }
}
