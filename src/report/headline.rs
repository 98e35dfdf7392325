//! Whether a finding's headline has already said where it is. This decides the layout only.

use crate::model::words::base_name;
use crate::model::{Finding, Location};

/// The rules whose headline names each unit in full, as `build/libfoo.a(bar.o)`.
const NAME_UNITS_IN_FULL: [&str; 8] = [
    "architecture-mismatch",
    "archive-index",
    "dropped-initializer",
    "executable-stack",
    "missing-library",
    "non-pic-code",
    "stale-object",
    "unreadable-input",
];
/// The rules whose headline names each unit briefly, as `bar.o`.
const NAME_UNITS_BRIEFLY: [&str; 4] = ["abi-mismatch", "library-cycle", "lto-only", "static-initializer"];

/// Whether the locations are whole files or members that the reader has just seen.
pub(super) fn locations_repeat_headline(finding: &Finding) -> bool {
    // Two units that do not suit each other are named briefly, whatever the rule.
    let is_named_in_full = NAME_UNITS_IN_FULL.contains(&finding.rule) && finding.locations.len() == 1;
    let is_named = NAME_UNITS_IN_FULL.contains(&finding.rule) || NAME_UNITS_BRIEFLY.contains(&finding.rule);

    finding.locations.iter().all(|location| {
        let is_whole_unit = location.file.is_none() && location.symbol.is_none();
        is_whole_unit && is_named && (is_named_in_full || is_bare_file_name(location))
    })
}

/// Whether the unit's brief name is all of its name.
fn is_bare_file_name(location: &Location) -> bool {
    let path = location.path.as_bytes();
    location.member.is_none() && base_name(path) == path
}
