//! The options that a GNU-style linker has, but refuses where they stand.

use crate::link::command::{Item, LinkCommand, Product, Refusal};
use crate::link::linkers::{GnuOptions, GroupFault};
use crate::model::words::listed;

/// GCC's `collect2` keeps these to itself.
const COLLECT2_OPTIONS: &str = "-flto* -fno-lto -fuse-ld=*";

/// `filters` are the words that the linker reads as `-f` or `-F`.
pub(super) fn add(command: &mut LinkCommand, facts: &GnuOptions, mut filters: Vec<String>) {
    let mut faults = group_faults(&command.items);
    faults.retain(|fault| facts.refused_groups.contains(fault));
    command
        .refused_options
        .extend(faults.first().copied().map(Refusal::Group));

    // "-f may not be used without -shared", which is what `-Wl,-fPIC` and `-framework` get. Case: `foreign-options`.
    if command.product != Product::Shared {
        filters.retain(|word| !listed(COLLECT2_OPTIONS, word));
        command.refused_options.extend(filters.into_iter().map(Refusal::Filter));
    }
}

fn group_faults(items: &[Item]) -> Vec<GroupFault> {
    let mut faults = Vec::new();
    let mut depth = 0_usize;
    for item in items {
        match item {
            Item::StartGroup => {
                if depth > 0 {
                    faults.push(GroupFault::Nested);
                }
                depth += 1;
            }
            Item::EndGroup if depth == 0 => faults.push(GroupFault::NeverStarted),
            Item::EndGroup => depth -= 1,
            _ => {}
        }
    }
    if depth > 0 {
        faults.push(GroupFault::NeverEnded);
    }
    faults
}
