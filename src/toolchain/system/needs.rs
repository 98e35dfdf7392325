//! All that a link must add to the inputs, in an order that works.

use std::collections::BTreeMap;
use std::path::PathBuf;

use foldhash::HashSet;
use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::find::{find_suppliers, is_release};
use super::supplier::Supplier;
use crate::index::Index;
use crate::input::Store;
use crate::load::library::LibraryReader;
use crate::toolchain::runtime::Runtime;

/// For each flag, the flags that its library needs in turn.
#[derive(Default)]
struct Needs(BTreeMap<String, HashSet<String>>);

/// The flags for the libraries that supply these names. For a release, also for what a static one
/// of those needs in turn, and for the C++ library, which a C compiler does not add.
pub(crate) fn needed_flags(
    index: &Index,
    runtime: &Runtime,
    library_dirs: &[PathBuf],
    supplied: &[(&[u8], &Supplier)],
) -> Vec<String> {
    let mut needs = Needs::default();
    for (_, supplier) in supplied {
        needs.add(None, supplier.flag(runtime));
    }

    if is_release(index, runtime) {
        let undefined = index.ids().filter(|&name| {
            let mut references = index.references(name).iter();
            index.definitions(name).is_empty()
                && references.any(|&entry| index.symbol(entry).is_needed() && index.inputs.is_subject(entry.unit))
        });
        if let Some(library) = runtime.cpp_library(undefined.map(|name| index.link_name(name))) {
            needs.add(None, runtime.flag_for(library));
        }
        needs.follow_archives(index, runtime, library_dirs, supplied);
    }
    needs.in_link_order()
}

impl Needs {
    fn add(&mut self, user: Option<&str>, flag: String) {
        if let Some(user) = user {
            self.0.entry(user.to_owned()).or_default().insert(flag.clone());
        }
        self.0.entry(flag).or_default();
    }

    /// A shared library brings its dependencies with it. An archive does not.
    fn follow_archives(
        &mut self,
        index: &Index,
        runtime: &Runtime,
        library_dirs: &[PathBuf],
        supplied: &[(&[u8], &Supplier)],
    ) {
        let store = Store::default();
        let reader = LibraryReader {
            store: &store,
            target: index.target,
            folders: &[],
        };
        let mut seen: HashSet<&[u8]> = supplied.iter().map(|&(name, _)| name).collect();
        let mut pending = supplied
            .iter()
            .map(|&(name, supplier)| (name, supplier.clone()))
            .collect_vec();

        while !pending.is_empty() {
            let by_file = pending
                .drain(..)
                .filter_map(|(name, supplier)| Some(((supplier.flag(runtime), supplier.file?), name)))
                .into_group_map();

            let mut users = Vec::new();
            let mut wanted = Vec::new();
            for ((flag, file), names) in by_file.into_iter().sorted() {
                let mut lacking = reader.needed_for(&file, &names);
                lacking.retain(|name| index.definitions_of(name).is_empty());
                if let Some(library) = runtime.cpp_library(lacking.iter().copied()) {
                    self.add(Some(&flag), runtime.flag_for(library));
                }
                lacking.retain(|name| !runtime.supplies(name));
                users.extend(std::iter::repeat_n(flag, lacking.len()));
                wanted.extend(lacking);
            }

            let suppliers = find_suppliers(index, runtime, library_dirs, &wanted);
            for (user, name, supplier) in itertools::izip!(users, wanted, suppliers) {
                let Some(supplier) = supplier else { continue };
                self.add(Some(&user), supplier.flag(runtime));
                if seen.insert(name) {
                    pending.push((name, supplier));
                }
            }
        }
    }

    /// Each library before those that it needs, and otherwise by the alphabet.
    fn in_link_order(&self) -> Vec<String> {
        // Tarjan's algorithm gives suppliers first, so the nodes go in backwards and the result is reversed.
        let mut graph: DiGraph<&String, ()> = DiGraph::default();
        let nodes: BTreeMap<_, _> = self.0.keys().rev().map(|flag| (flag, graph.add_node(flag))).collect();
        for (user, needed) in &self.0 {
            for flag in needed.iter().sorted() {
                graph.add_edge(nodes[user], nodes[flag], ());
            }
        }

        let groups = tarjan_scc(&graph).into_iter().rev();
        groups.flatten().map(|node| graph[node].clone()).collect()
    }
}
