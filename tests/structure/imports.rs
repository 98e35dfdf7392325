//! Which files use which, with each name followed through re-exports to the file that defines it.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use syn::visit::{self, Visit};
use syn::{Item, UseTree, Visibility};

use crate::sources::Source;

/// The segments of a path such as `super::cursor::Cursor`.
type Path = Vec<String>;

/// Each set of files that use one another, as the uses that tie it together.
pub fn circles(sources: &[Source]) -> Vec<Vec<String>> {
    let modules = Modules(
        sources
            .iter()
            .map(|source| (module_path(source), Module::of(source)))
            .collect(),
    );

    let mut graph = DiGraph::<&str, &str>::new();
    let mut nodes = BTreeMap::new();
    for (path, module) in &modules.0 {
        nodes.insert(path, graph.add_node(&module.file));
    }
    for (user, module) in &modules.0 {
        for path in &module.mentions {
            if let Some(Target::ItemOf(home)) = modules.resolve(user, path)
                && home != *user
            {
                graph.update_edge(nodes[user], nodes[&home], path.last().unwrap());
            }
        }
    }

    let mut circles = Vec::new();
    for files in tarjan_scc(&graph).into_iter().filter(|files| files.len() > 1) {
        let mut uses = Vec::new();
        for edge in graph.raw_edges() {
            if files.contains(&edge.source()) && files.contains(&edge.target()) {
                let (user, home) = (graph[edge.source()], graph[edge.target()]);
                uses.push(format!("{user} uses `{}` of {home}", edge.weight));
            }
        }
        circles.push(uses);
    }
    circles
}

fn module_path(source: &Source) -> Path {
    let segments = source.file.trim_end_matches(".rs").split('/');
    segments
        .filter(|name| !["mod", "lib"].contains(name))
        .map(String::from)
        .collect()
}

fn child(module: &[String], name: &str) -> Path {
    [module, &[name.to_owned()]].concat()
}

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    All,
    Public,
}

struct Import {
    path: Path,
    is_private: bool,
}

enum Target {
    Module(Path),
    ItemOf(Path),
}

struct Modules(BTreeMap<Path, Module>);

impl Modules {
    /// None for what is not ours, such as another crate or a local variable.
    fn resolve(&self, from: &Path, path: &[String]) -> Option<Target> {
        let mut module = from.clone();
        for (at, segment) in path.iter().enumerate() {
            // `check::check` is a function in a module of the same name.
            let child = child(&module, segment);
            if at + 1 < path.len() && self.0.contains_key(&child) {
                module = child;
                continue;
            }

            match segment.as_str() {
                "crate" => module.clear(),
                "super" => _ = module.pop(),
                "self" => {}
                name => match self.look_up(&module, name, Reach::All)? {
                    Target::Module(inner) => module = inner,
                    item @ Target::ItemOf(_) => return Some(item),
                },
            }
        }
        Some(Target::Module(module))
    }

    fn look_up(&self, path: &Path, name: &str, reach: Reach) -> Option<Target> {
        let module = self.0.get(path)?;
        let is_in_reach = |import: &&Import| reach == Reach::All || !import.is_private;
        if module.items.contains(name) {
            return Some(Target::ItemOf(path.clone()));
        }
        if let Some(import) = module.imports.get(name).filter(is_in_reach) {
            return self.follow(path, &import.path);
        }
        if self.0.contains_key(&child(path, name)) {
            return Some(Target::Module(child(path, name)));
        }

        let mut globs = module.globs.iter().filter(is_in_reach);
        globs.find_map(|glob| match self.follow(path, &glob.path)? {
            Target::Module(source) => self.look_up(&source, name, Reach::Public),
            Target::ItemOf(_) => None,
        })
    }

    /// Resolves the path of a `use`, which is ours only if it starts at a module of ours.
    fn follow(&self, from: &Path, path: &[String]) -> Option<Target> {
        let child = child(from, &path[0]);
        let is_ours = ["crate", "super", "self"].contains(&path[0].as_str()) || self.0.contains_key(&child);
        if is_ours { self.resolve(from, path) } else { None }
    }
}

#[derive(Default)]
struct Module {
    file: String,
    items: BTreeSet<String>,
    imports: BTreeMap<String, Import>,
    globs: Vec<Import>,
    /// What its code and its private imports name. To re-export a name is not to use it.
    mentions: BTreeSet<Path>,
}

impl Module {
    fn of(source: &Source) -> Self {
        let mut module = Self {
            file: source.file.clone(),
            ..Self::default()
        };
        module.visit_file(&source.syntax());
        module
    }

    fn import(&mut self, tree: &UseTree, mut path: Path, is_private: bool) {
        let name = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path, is_private);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.import(tree, path.clone(), is_private);
                }
                return;
            }
            UseTree::Glob(_) => return self.globs.push(Import { path, is_private }),
            UseTree::Name(leaf) if leaf.ident == "self" => path.last().unwrap().clone(),
            UseTree::Name(leaf) => {
                path.push(leaf.ident.to_string());
                leaf.ident.to_string()
            }
            UseTree::Rename(leaf) => {
                path.push(leaf.ident.to_string());
                leaf.rename.to_string()
            }
        };

        if is_private {
            self.mentions.insert(path.clone());
        }
        self.imports.insert(name, Import { path, is_private });
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        let name = match item {
            Item::Use(import) => {
                return self.import(&import.tree, Path::new(), matches!(import.vis, Visibility::Inherited));
            }
            Item::Const(item) => Some(&item.ident),
            Item::Enum(item) => Some(&item.ident),
            Item::Fn(item) => Some(&item.sig.ident),
            Item::Static(item) => Some(&item.ident),
            Item::Struct(item) => Some(&item.ident),
            Item::Trait(item) => Some(&item.ident),
            Item::Type(item) => Some(&item.ident),
            _ => None,
        };
        self.items.extend(name.map(ToString::to_string));
        visit::visit_item(self, item);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions
            .insert(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    /// `pub(in crate::debug)` uses nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}
}
