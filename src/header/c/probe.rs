//! Compiles code that takes each name's address, and reads from the object what a user's link would ask for.

use std::ffi::OsString;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::parser::Declaration;
use super::tokens::spelled_out;
use super::{Frontend, run};
use crate::format;
use crate::header::reading::thread_local_spellings;
use crate::header::{HeaderError, undecorated};
use crate::input::Store;
use crate::model::words::{list, text};
use crate::model::{Symbol, Target, Unit};
use crate::toolchain::Diagnostics;

/// The file name that errors in the probe's own lines carry.
const PROBE: &str = "ldlint-probe";
/// A compiler's time grows faster than a function's length.
const NAMES_A_FUNCTION: usize = 200;

pub(super) struct Probed {
    pub target: Target,
    /// For each declaration.
    pub names: Vec<Option<Linked>>,
    pub remarks: Vec<String>,
}

pub(super) struct Linked {
    pub name: Vec<u8>,
    pub variants: Vec<Vec<u8>>,
    /// It is neither defined by the header, nor weak, nor hidden.
    pub is_needed: bool,
}

pub(super) fn link_names(
    frontend: &Frontend,
    scratch: &Path,
    source: &[u8],
    declarations: &[Declaration],
) -> Result<Probed, HeaderError> {
    let object = scratch.join("probe.o");
    let flags = ["-c", "-O0", "-g0", "-fno-lto", "-xcpp-output", "-o"].map(OsString::from);
    let flags = [flags.as_slice(), &[object.clone().into()]].concat();
    // No user can take the address of a built-in or an unavailable function either.
    let mut refused: HashSet<usize> = HashSet::default();
    let compile = |code: &[u8]| run(&frontend.compiler, &flags, &scratch.join("probe.i"), code);
    loop {
        let output = compile(&[source, &probe(declarations, &refused)].concat())?;
        if output.status.success() {
            break;
        }
        let before = refused.len();
        let diagnostics = Diagnostics::new(&output.stderr);
        refused.extend(diagnostics.error_lines_in(PROBE).filter_map(|line| line.checked_sub(1)));
        if refused.len() == before {
            // The header's own faults are told best without the probe after them.
            let alone = compile(source)?;
            return Err(frontend.failure(if alone.status.success() { &output } else { &alone }));
        }
    }
    let (store, bytes) = (Store::default(), std::fs::read(&object).map_err(HeaderError::scratch)?);
    let unit = format::read(&store, &bytes)
        .ok()
        .and_then(|units| units.into_iter().next())
        .ok_or_else(|| {
            HeaderError::new(
                format!("{} makes no object that can be read", frontend.compiler.name()),
                "name a GCC or Clang with --cc",
            )
        })?;
    let names = find_in(&unit, declarations, frontend.index.subjects().next().is_none());
    let lost = declarations
        .iter()
        .zip(&names)
        .enumerate()
        .filter(|(at, (_, name))| name.is_none() && !refused.contains(at));
    let lost: Vec<String> = lost.map(|(_, (declaration, _))| text(declaration.name.text)).collect();
    let remarks = (!lost.is_empty()).then(|| format!("not checked, for want of a link name: {}", list(lost)));
    Ok(Probed {
        target: unit.target,
        names,
        remarks: remarks.into_iter().collect(),
    })
}

/// Line N is about declaration N, counted from 1. The address of a thread-local or an import is no
/// constant, so it takes code.
fn probe(declarations: &[Declaration], refused: &HashSet<usize>) -> Vec<u8> {
    let mut code =
        format!("# 1 \"{PROBE}\"\nvoid ldlint_take(const volatile void *); void ldlint_probe(void) {{").into_bytes();
    for (at, declaration) in declarations.iter().enumerate() {
        if at % NAMES_A_FUNCTION == 0 {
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

/// A header that marks a name hidden does not offer it to the users of a linked library.
fn find_in(unit: &Unit, declarations: &[Declaration], is_linked: bool) -> Vec<Option<Linked>> {
    let plain = unit
        .symbols
        .iter()
        .map(|symbol| (undecorated(symbol.name, unit.target), symbol));
    let by_plain_name: HashMap<&[u8], &Symbol> = plain.collect();
    let find = |declaration: &Declaration| {
        let label = declaration
            .label
            .as_deref()
            .map(|label| undecorated(label, unit.target).to_vec());
        let name = label.unwrap_or_else(|| spelled_out(declaration.name.text));
        let symbol = by_plain_name.get(name.as_slice())?;
        let variants = if declaration.traits.is_thread_local {
            thread_local_spellings(&name, unit.target)
        } else {
            Vec::new()
        };
        Some(Linked {
            name: symbol.name.to_vec(),
            variants,
            is_needed: symbol.is_needed() && !(symbol.hidden && is_linked),
        })
    };
    declarations.iter().map(find).collect()
}
