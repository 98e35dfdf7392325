//! A linked image's variables, code and relocations, which show what sharing a process does to it.

use foldhash::{HashMap, HashSet};
use object::{
    Architecture, File, Object, ObjectSection, ObjectSymbol, ObjectSymbolTable, RelocationTarget, SectionKind, Symbol,
    SymbolKind,
};

use crate::input::Budget;

/// A variable that the program may write to.
#[derive(Clone, Copy)]
pub(crate) struct Variable<'a> {
    pub name: &'a [u8],
    /// It starts as zero, so it is of use only if something does write to it.
    pub is_zeroed: bool,
}

/// The functions into which GCC and Clang put the construction of a source file's globals.
const START_UP_FUNCTIONS: [&[u8]; 3] = [
    b"_GLOBAL__sub_I_",
    b"_Z41__static_initialization_and_destruction_0",
    b"__cxx_global_var_init",
];

pub(crate) fn is_start_up_function(name: &[u8]) -> bool {
    START_UP_FUNCTIONS.iter().any(|prefix| name.starts_with(prefix))
}

/// Of a stripped image, only the exported ones.
pub(crate) fn variables(image: &[u8]) -> Vec<Variable<'_>> {
    let Ok(file) = File::parse(image) else {
        return Vec::new();
    };

    let mut variables = Vec::new();
    for (name, symbol) in named(image, file.symbols().chain(file.dynamic_symbols())) {
        let Some(section) = symbol.section_index().and_then(|at| file.section_by_index(at).ok()) else {
            continue;
        };
        let is_zeroed = match section.kind() {
            SectionKind::UninitializedData | SectionKind::UninitializedTls => true,
            SectionKind::Data | SectionKind::Tls | SectionKind::TlsVariables => false,
            _ => continue,
        };
        if !is_relocated_constant(&section) && matches!(symbol.kind(), SymbolKind::Data | SymbolKind::Tls) {
            variables.push(Variable { name, is_zeroed });
        }
    }
    variables
}

/// Only the loader writes to such a section.
pub(super) fn is_relocated_constant(section: &object::Section) -> bool {
    matches!(section.name(), Ok(".data.rel.ro" | ".bss.rel.ro" | "__const"))
}

/// The names that the loader looks up for an ELF image, though the image may define them itself.
pub(crate) fn relocated_names(image: &[u8]) -> Vec<&[u8]> {
    let Ok(file) = File::parse(image) else {
        return Vec::new();
    };
    relocated_slots(image, &file).into_values().collect()
}

/// For each address at which the loader writes a symbol's, the name of that symbol.
fn relocated_slots<'a>(image: &[u8], file: &File<'a>) -> HashMap<u64, &'a [u8]> {
    let (Some(relocations), Some(table)) = (file.dynamic_relocations(), file.dynamic_symbol_table()) else {
        return HashMap::default();
    };
    let names: HashMap<_, _> = named(image, table.symbols())
        .map(|(name, symbol)| (symbol.index(), name))
        .collect();

    // Damaged sections may all cover the same bytes.
    let mut slots = HashMap::default();
    for (address, relocation) in relocations.take(image.len()) {
        if let RelocationTarget::Symbol(symbol) = relocation.target()
            && let Some(&name) = names.get(&symbol)
        {
            slots.insert(address, name);
        }
    }
    slots
}

/// The machine code of those of `names` that an ELF image exports.
pub(crate) fn exported_code<'a>(image: &'a [u8], names: &HashSet<&[u8]>) -> HashMap<&'a [u8], &'a [u8]> {
    let Ok(file) = File::parse(image) else {
        return HashMap::default();
    };
    let wanted = named(image, file.dynamic_symbols()).filter(|(name, _)| names.contains(name));
    wanted
        .filter_map(|(name, symbol)| Some((name, code(&file, &symbol)?)))
        .collect()
}

/// The exports whose address the start-up functions take, as they do to construct them.
///
/// Only for x86-64, where an address is four plain bytes that count from the end of the instruction,
/// as in `mov names@GOTPCREL(%rip), %rdi`. So no instruction has to be decoded.
pub(crate) fn used_at_start_up(image: &[u8]) -> HashSet<&[u8]> {
    let mut used = HashSet::default();
    let Some(file) = File::parse(image)
        .ok()
        .filter(|file| file.architecture() == Architecture::X86_64)
    else {
        return used;
    };

    // A library reaches its exports through slots, and a program directly.
    let mut targets = relocated_slots(image, &file);
    targets.extend(named(image, file.dynamic_symbols()).map(|(name, symbol)| (symbol.address(), name)));

    let mut budget = Budget::of(image);
    for (_, function) in named(image, file.symbols()).filter(|(name, _)| is_start_up_function(name)) {
        let code = code(&file, &function).unwrap_or_default();
        if budget.spend(code.len()).is_err() {
            break;
        }
        for (end, bytes) in (4..).zip(code.windows(4)) {
            let distance = i32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
            let address = function
                .address()
                .wrapping_add(end)
                .wrapping_add_signed(distance.into());
            used.extend(targets.get(&address));
        }
    }
    used
}

fn code<'a>(file: &File<'a>, function: &Symbol<'a, '_>) -> Option<&'a [u8]> {
    let section = file.section_by_index(function.section_index()?).ok()?;
    section.data_range(function.address(), function.size()).ok()?
}

/// Stops where a damaged file has more bytes of names than it could hold.
pub(super) fn named<'a: 'f, 'f, I: Iterator<Item = Symbol<'a, 'f>>>(
    image: &[u8],
    symbols: I,
) -> impl Iterator<Item = (&'a [u8], Symbol<'a, 'f>)> + use<'a, 'f, I> {
    let mut budget = Budget::of(image);
    symbols.map_while(move |symbol| Some((budget.admit(symbol.name_bytes().unwrap_or_default()).ok()?, symbol)))
}
