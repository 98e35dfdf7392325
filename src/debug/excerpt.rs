//! The text of the line on which a definition stands.

use std::fs::{self, File};
use std::path::Path;

use itertools::Itertools;

use super::source::Source;
use crate::input::text;
use crate::model::{Inputs, Location, Name, Role};

/// Larger files are generated, and tell their reader little.
const LARGEST_SOURCE: u64 = 16 << 20;
/// In characters.
const LONGEST_EXCERPT: usize = 120;

/// Fills in the excerpt of each definition whose source is on disk.
pub(super) fn quote<'l>(inputs: &Inputs, locations: impl Iterator<Item = &'l mut Location>) {
    let definitions = locations.filter(|location| location.role == Role::Definition);
    let by_file = definitions
        .filter_map(|location| Some((location.source_path.clone()?, location)))
        .into_group_map();

    for (path, locations) in by_file {
        let Some(source) = read(Path::new(&path)) else { continue };
        let lines: Vec<&str> = source.lines().collect();
        for location in locations {
            location.excerpt = line_of(inputs, location, &lines).map(shortened);
        }
    }
}

/// Debug information may name any path. Opening a pipe would wait for a writer, and the files of `/proc`,
/// which may block too, claim to be empty.
fn read(path: &Path) -> Option<String> {
    let metadata = fs::metadata(path).ok()?;
    if !metadata.is_file() || !(1..=LARGEST_SOURCE).contains(&metadata.len()) {
        return None;
    }
    Some(text::to_string(text::read_from(File::open(path).ok()?).ok()?))
}

/// None unless the line has the name, since the file may have changed after it was compiled.
fn line_of<'s>(inputs: &Inputs, location: &Location, lines: &[&'s str]) -> Option<&'s str> {
    let line = lines.get(usize::try_from(location.line?).ok()?.checked_sub(1)?)?;
    let name = Name::new(location.symbol.as_ref()?.as_bytes(), inputs[location.unit?].target);
    has_word(line, name.stem()).then_some(line)
}

/// False where the source is not on disk.
pub(super) fn line_has_word(source: &Source, word: &str) -> bool {
    let text = read(Path::new(&source.file.path)).unwrap_or_default();
    let line = text.lines().nth(source.line.saturating_sub(1) as usize);
    line.is_some_and(|line| has_word(line, word.as_bytes()))
}

fn has_word(line: &str, wanted: &[u8]) -> bool {
    let mut words = line.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
    words.any(|word| !word.is_empty() && word.as_bytes() == wanted)
}

fn shortened(line: &str) -> String {
    let line = line.trim();
    let mut excerpt: String = line.chars().take(LONGEST_EXCERPT).collect();
    if excerpt.len() < line.len() {
        excerpt.push_str("...");
    }
    excerpt.replace('\t', " ")
}
