//! "Did you mean": how far apart two words are, and which of many was meant.

/// How many letters must be added, dropped, changed or swapped to turn one word into the other.
pub(crate) fn edits(a: &str, b: &str) -> usize {
    strsim::osa_distance(a, b)
}

/// The choice that `typed` is most likely a misspelling of, however unlike they are.
pub(crate) fn nearest<'a>(typed: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    choices.into_iter().min_by_key(|choice| edits(typed, choice))
}

/// As [`nearest`], among so many choices that a distant one would be a wild guess.
pub(crate) fn nearest_within<'a>(
    most_edits: usize,
    typed: &str,
    choices: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    nearest(typed, choices).filter(|choice| edits(typed, choice) <= most_edits)
}
