//! The names that two images of one process both have.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::image::ImageId;
use super::process::Process;

pub(super) struct Twins<'p, 'a> {
    /// The first process in which the two meet.
    pub process: &'p Process,
    /// The one that is loaded first.
    pub first: ImageId,
    pub second: ImageId,
    /// In alphabetical order.
    pub names: Vec<&'a [u8]>,
}

/// `names` has a list for each image. An image is paired with the first of its process that has the name.
pub(super) fn find<'p, 'a>(processes: &'p [Process], mut names: Vec<Vec<&'a [u8]>>) -> Vec<Twins<'p, 'a>> {
    // Hundreds of programs may load one large library, so each process looks only at the names that recur.
    let mut owners: HashMap<&[u8], u32> = HashMap::default();
    for &name in names.iter().flatten() {
        *owners.entry(name).or_default() += 1;
    }
    for own in &mut names {
        own.retain(|name| owners[name] > 1);
    }

    let mut twins = Vec::new();
    let mut seen = HashSet::default();
    for process in processes {
        let mut firsts: HashMap<&[u8], ImageId> = HashMap::default();
        let mut by_pair: BTreeMap<(ImageId, ImageId), Vec<&[u8]>> = BTreeMap::new();
        for &image in &process.images {
            for &name in &names[image] {
                let first = *firsts.entry(name).or_insert(image);
                if first != image && !seen.contains(&(first, image)) {
                    by_pair.entry((first, image)).or_default().push(name);
                }
            }
        }
        for ((first, second), names) in by_pair {
            seen.extend([(first, second), (second, first)]);
            twins.push(Twins {
                process,
                first,
                second,
                names: names.into_iter().sorted().dedup().collect(),
            });
        }
    }
    twins
}
