//! A plain list: one name or glob a line.

use super::{Entry, Parsed};
use crate::model::name_pattern;

pub(super) fn parse(source: &str) -> Parsed<Vec<Entry>> {
    let lines = (1..)
        .zip(source.lines().map(without_comment))
        .filter(|(_, line)| !line.is_empty());
    let entry = |(number, line): (usize, &str)| {
        let name =
            name_in(line).ok_or_else(|| (number, format!("`{line}` is not a name or a glob; give one a line")))?;
        Ok(Entry::new(name_pattern(name), number))
    };
    lines.map(entry).collect()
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
    if ["::", "(", "<", " for ", "operator"]
        .iter()
        .any(|mark| line.contains(mark))
    {
        return Some(line);
    }
    let mut words = line.split_whitespace();
    let is_name = |word: &&str| {
        word.chars()
            .all(|letter| letter.is_alphanumeric() || "_$.@?*[]!^-".contains(letter))
    };
    // Lists that also feed a Windows build follow each name with its ordinal.
    let is_ordinal = |word: &str| word.trim_start_matches('@').parse::<u32>().is_ok();
    words
        .next()
        .filter(is_name)
        .filter(|_| words.next().is_none_or(is_ordinal))
}
