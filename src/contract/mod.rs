//! What a project promises of its libraries: their prefixes, exports, imports and layers.

mod surface;

pub(crate) use surface::{Global, Surface};

use crate::input::export_list::ExportList;
use crate::model::{File, Inputs, Name, NameSet, Pattern, Spellings};

#[derive(Clone, Debug, Default)]
pub(crate) struct Contract {
    pub prefixes: Vec<String>,
    pub exports: Option<ExportList>,
    pub forbidden_imports: Option<NameSet>,
    pub allowed_imports: Option<NameSet>,
    pub layers: Vec<Layer>,
}

impl Contract {
    pub fn has_prefix(&self, name: Name) -> bool {
        let source = Spellings::of(name).source;
        // `std::hash<acme::Id>` and `operator<<(std::ostream&, acme::Id)` cannot move into the namespace,
        // but the type that they mention makes them the project's. Other functions' parameters do not count.
        let before_parameters = source.split('(').next().unwrap_or_default();
        let is_operator = before_parameters.contains("operator");
        let with_types = if is_operator { &source } else { before_parameters };

        self.prefixes.iter().any(|prefix| {
            source.starts_with(prefix) || name.bare.starts_with(prefix.as_bytes()) || mentions_type(with_types, prefix)
        })
    }

    /// The entries of `may-depend-on` that bind a library. It is free where there are none.
    pub fn layers_of(&self, file: &File) -> Vec<&Layer> {
        self.layers.iter().filter(|layer| layer.library.matches(file)).collect()
    }

    /// The keys of `may-depend-on` that name no input, and so check nothing.
    pub fn absent_layers(&self, inputs: &Inputs) -> Vec<String> {
        let absent = self
            .layers
            .iter()
            .filter(|layer| !inputs.files.iter().any(|file| layer.library.matches(file)));
        absent.map(|layer| layer.library.given.text.clone()).collect()
    }
}

/// One entry of `may-depend-on`.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    library: Library,
    suppliers: Vec<Library>,
}

impl Layer {
    pub fn new(library: &str, suppliers: &[String]) -> Self {
        Self {
            library: Library::new(library),
            suppliers: suppliers.iter().map(|name| Library::new(name)).collect(),
        }
    }

    pub fn permits(&self, supplier: &File) -> bool {
        self.suppliers.iter().any(|library| library.matches(supplier))
    }
}

/// `libcore.a` also stands for `libcore.so.2` and `core.lib`.
#[derive(Clone, Debug)]
struct Library {
    given: Pattern,
    stem: Pattern,
}

impl Library {
    fn new(name: &str) -> Self {
        Self {
            given: Pattern::new(name),
            stem: Pattern::new(stem(name).unwrap_or(name)),
        }
    }

    fn matches(&self, file: &File) -> bool {
        let name = file.name();
        if self.given.matches(&name) || file.path.ends_with(&self.given.text) {
            return true;
        }
        let Some(stem) = stem(&name) else { return false };
        self.stem.matches(stem) || self.stem.matches(&format!("lib{stem}"))
    }
}

/// None for a name that is not a library's.
fn stem(file_name: &str) -> Option<&str> {
    let name = [".dll.a", ".a", ".lib", ".so", ".dylib", ".dll", ".tbd"]
        .iter()
        .find_map(|end| file_name.strip_suffix(end));
    let name = name.or_else(|| Some(file_name.split_once(".so.")?.0))?;
    Some(name.strip_prefix("lib").unwrap_or(name))
}

/// Whether a template argument or a parameter in `name` starts with `prefix`.
fn mentions_type(name: &str, prefix: &str) -> bool {
    name.match_indices(prefix)
        .any(|(at, _)| name[..at].ends_with(['<', '(', ' ']))
}
