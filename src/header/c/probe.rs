//! Compiles code that takes each name's address, and reads from the object what a user's link would ask for.

use std::ffi::OsString;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::compile;
use super::parser::Declaration;
use super::tokens::spelled_out;
use crate::format;
use crate::header::failure::HeaderError;
use crate::header::reading::{thread_local_spellings, undecorated};
use crate::header::sources::Sources;
use crate::input::Store;
use crate::model::words::{list, text};
use crate::model::{Symbol, Target, Unit};
use crate::toolchain::{Compiler, Diagnostics};

/// The file name that errors in the probe's own lines carry.
const PROBE: &str = "ldlint-probe";
/// The probe is split into functions, since one very long function compiles slowly.
const NAMES_PER_FUNCTION: usize = 200;

pub(super) struct Probe<'p> {
    pub compiler: &'p Compiler,
    pub sources: &'p Sources,
    pub scratch: &'p Path,
    /// The preprocessed headers.
    pub source: &'p [u8],
    pub declarations: &'p [Declaration<'p>],
    /// A shared library does not offer a name that its header marks as hidden. An archive does.
    pub is_for_linked_library: bool,
}

pub(super) struct Probed {
    pub target: Target,
    /// For each declaration.
    pub names: Vec<Option<LinkName>>,
    pub remarks: Vec<String>,
}

pub(super) struct LinkName {
    pub name: Vec<u8>,
    pub variants: Vec<Vec<u8>>,
    /// It is neither defined by the header, nor weak, nor hidden.
    pub is_needed: bool,
}

impl Probe<'_> {
    pub fn run(&self) -> Result<Probed, HeaderError> {
        let object = self.scratch.join("probe.o");
        let refused = self.compile_to(&object)?;

        let store = Store::default();
        let bytes = std::fs::read(&object).map_err(HeaderError::scratch)?;
        let Some(unit) = format::read(&store, &bytes).unwrap_or_default().into_iter().next() else {
            let cause = format!("{} makes no object that can be read", self.compiler.name());
            return Err(HeaderError::new(cause, "name a GCC or Clang with --cc"));
        };
        let names = self.find_names(&unit);

        let mut lost = Vec::new();
        for (position, declaration) in self.declarations.iter().enumerate() {
            if names[position].is_none() && !refused.contains(&position) {
                lost.push(text(declaration.name.text));
            }
        }
        let mut remarks = Vec::new();
        if !lost.is_empty() {
            remarks.push(format!("not checked, for want of a link name: {}", list(lost)));
        }
        Ok(Probed {
            target: unit.target,
            names,
            remarks,
        })
    }

    /// Returns the positions of the declarations that had to be left out, because the compiler refuses
    /// to take their address. Those are built-in or unavailable functions, which no user links to.
    fn compile_to(&self, object: &Path) -> Result<HashSet<usize>, HeaderError> {
        let mut flags = ["-c", "-O0", "-g0", "-fno-lto", "-xcpp-output", "-o"]
            .map(OsString::from)
            .to_vec();
        flags.push(object.into());
        let path = self.scratch.join("probe.i");

        let mut refused = HashSet::default();
        loop {
            let code = [self.source, &probe_code(self.declarations, &refused)].concat();
            let output = compile::run(self.compiler, &flags, &path, &code)?;
            if output.status.success() {
                return Ok(refused);
            }

            let refused_before = refused.len();
            let diagnostics = Diagnostics::new(&output.stderr);
            refused.extend(diagnostics.error_lines_in(PROBE).filter_map(|line| line.checked_sub(1)));
            if refused.len() == refused_before {
                // The errors are the header's own. They read best without the probe after them.
                let alone = compile::run(self.compiler, &flags, &path, self.source)?;
                let failed = if alone.status.success() { &output } else { &alone };
                return Err(compile::error_of(self.compiler, failed, self.sources));
            }
        }
    }

    fn find_names(&self, unit: &Unit) -> Vec<Option<LinkName>> {
        let symbols: HashMap<&[u8], &Symbol> = unit
            .symbols
            .iter()
            .map(|symbol| (undecorated(symbol.name, unit.target), symbol))
            .collect();
        self.declarations
            .iter()
            .map(|declaration| self.find_name(declaration, &symbols, unit.target))
            .collect()
    }

    fn find_name(
        &self,
        declaration: &Declaration,
        symbols: &HashMap<&[u8], &Symbol>,
        target: Target,
    ) -> Option<LinkName> {
        let plain = match &declaration.label {
            Some(label) => undecorated(label, target).to_vec(),
            None => spelled_out(declaration.name.text),
        };
        let symbol = symbols.get(plain.as_slice())?;

        let variants = if declaration.traits.is_thread_local {
            thread_local_spellings(&plain, target)
        } else {
            Vec::new()
        };
        let is_out_of_reach = symbol.hidden && self.is_for_linked_library;
        Some(LinkName {
            name: symbol.name.to_vec(),
            variants,
            is_needed: symbol.is_needed() && !is_out_of_reach,
        })
    }
}

/// Line N is about declaration N, counted from 1. The addresses are taken in code and not in an
/// initializer, because that of a thread-local variable or of a DLL's function is no constant.
fn probe_code(declarations: &[Declaration], refused: &HashSet<usize>) -> Vec<u8> {
    let mut code =
        format!("# 1 \"{PROBE}\"\nvoid ldlint_take(const volatile void *); void ldlint_probe(void) {{").into_bytes();
    for (at, declaration) in declarations.iter().enumerate() {
        if at % NAMES_PER_FUNCTION == 0 {
            code.extend(format!("}} void ldlint_probe_{at}(void) {{").bytes());
        }
        if !refused.contains(&at) {
            code.extend([b"ldlint_take((const volatile void *)&", declaration.name.text, b");"].concat());
        }
        code.push(b'\n');
    }
    code.extend(b"}\n");
    code
}
