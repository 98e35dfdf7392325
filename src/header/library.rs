//! What the headers are held against.

use foldhash::HashSet;

use super::reading::undecorated;
use crate::index::Index;
use crate::model::{Kind, Name};

pub(super) struct Library<'r> {
    pub index: &'r Index<'r>,
    /// It is a shared library or a DLL, which offers no hidden name. An archive does.
    pub is_linked: bool,
    pub has_c_functions: bool,
    pub has_cpp_functions: bool,
    /// Undecorated.
    defined: HashSet<&'r [u8]>,
}

impl<'r> Library<'r> {
    pub fn new(index: &'r Index<'r>) -> Self {
        let mut library = Self {
            index,
            is_linked: index.subjects().next().is_none(),
            has_c_functions: false,
            has_cpp_functions: false,
            defined: HashSet::default(),
        };

        let inputs = index.inputs;
        let units = index.units.iter().filter(|&&unit| inputs.file_of(unit).is_subject());
        for symbol in units.flat_map(|&unit| &inputs[unit].symbols) {
            if symbol.defined {
                library.defined.insert(undecorated(symbol.name, index.target));
            }

            let name = Name::new(symbol.name, index.target);
            if symbol.is_strong() && symbol.kind == Kind::Function && !name.is_main() && !name.is_compiler_made() {
                library.has_cpp_functions |= name.is_mangled();
                library.has_c_functions |= !name.is_mangled();
            }
        }
        library
    }

    /// Whether it defines at least half of these undecorated names. False for no names.
    pub fn defines_most_of(&self, names: &[&[u8]]) -> bool {
        let defined = names.iter().filter(|&name| self.defined.contains(name)).count();
        defined > 0 && 2 * defined >= names.len()
    }
}
