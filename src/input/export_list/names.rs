//! A plain list: one name or glob a line.

use super::entry::{Entry, Parsed, SyntaxError};
use crate::model::name_pattern;

pub(super) fn parse(source: &str) -> Parsed<Vec<Entry>> {
    let mut entries = Vec::new();
    for (number, line) in (1..).zip(source.lines().map(without_comment)) {
        if line.is_empty() {
            continue;
        }
        let Some(name) = name_in(line) else {
            let cause = format!("`{line}` is not a name or a glob; give one a line");
            return Err(SyntaxError::new(number, cause));
        };
        entries.push(Entry::new(name_pattern(name), number));
    }
    Ok(entries)
}

fn without_comment(line: &str) -> &str {
    let start = ["#", "//", ";"].iter().filter_map(|mark| line.find(mark)).min();
    line[..start.unwrap_or(line.len())].trim()
}

fn name_in(line: &str) -> Option<&str> {
    let line = line
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(line);

    // A C++ name may have spaces in it, so it takes the whole line.
    let is_cpp = ["::", "(", "<", " for ", "operator"]
        .iter()
        .any(|mark| line.contains(mark));
    if is_cpp {
        return Some(line);
    }

    let mut words = line.split_whitespace();
    let name = words.next()?;
    let is_name = name
        .chars()
        .all(|letter| letter.is_alphanumeric() || "_$.@?*[]!^-".contains(letter));
    // Lists that also feed a Windows build follow each name with its ordinal.
    let ends_well = words
        .next()
        .is_none_or(|word| word.trim_start_matches('@').parse::<u32>().is_ok());
    (is_name && ends_well).then_some(name)
}
