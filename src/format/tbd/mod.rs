//! Apple's text stubs, which stand for dynamic libraries in an SDK.

mod library;
mod yaml;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use serde_json::Value;

use self::library::Library;
use super::collector::Collector;
use super::{Result, macho};
use crate::input::{ReadError, Store, text};
use crate::model::{Arch, Form, Format, Symbol, Target, Unit};

const NEWEST_VERSION: u64 = 5;
const MOST_PROCESSORS: usize = 16;
/// Of punctuation in the text, and of symbols for all processors together. Each costs far more memory than text.
const MOST_ITEMS: usize = 2_000_000;

/// One unit for each processor.
pub(super) fn read<'a>(store: &'a Store, bytes: &'a [u8]) -> Result<Vec<Unit<'a>>> {
    let punctuation = bytes.iter().filter(|byte| b",:[]{}?-&*!'\"\n".contains(byte));
    if punctuation.count() > MOST_ITEMS {
        return Err(too_large());
    }

    let documents = documents(&text::to_string(text::normalise(bytes)))?;
    let main = documents.first().map(Library);
    let Some(main) = main.filter(|main| main.install_name().is_some()) else {
        return Err(ReadError::damaged("the stub has no install name"));
    };

    let mut inlined = HashMap::default();
    for library in documents.iter().map(Library) {
        if let Some(name) = library.install_name() {
            inlined.insert(name, library);
        }
    }

    let arches: Vec<Arch> = main.arches().unique().collect();
    let mut stub = Stub {
        store,
        bytes,
        main,
        inlined,
        symbols: 0,
    };
    match arches.len() {
        0 => Err(ReadError::damaged("the stub has no target")),
        1..=MOST_PROCESSORS => arches.into_iter().map(|arch| stub.unit(arch)).collect(),
        _ => Err(too_large()),
    }
}

/// The stub's own library, and then those that are inlined in it.
fn documents(text: &str) -> Result<Vec<Value>> {
    if !text.trim_start().starts_with('{') {
        return yaml::documents(text).map_err(ReadError::damaged);
    }

    let mut stub: serde_json::Map<String, Value> = serde_json::from_str(text).map_err(ReadError::damaged)?;
    let version = stub.get("tapi_tbd_version").and_then(Value::as_u64).unwrap_or(0);
    if version > NEWEST_VERSION {
        return Err(ReadError::unsupported(&format!("version {version} of Apple's stubs")));
    }

    let mut documents = vec![stub.remove("main_library").unwrap_or_default()];
    if let Some(Value::Array(inlined)) = stub.remove("libraries") {
        documents.extend(inlined);
    }
    Ok(documents)
}

struct Stub<'a, 'v> {
    store: &'a Store,
    bytes: &'a [u8],
    main: Library<'v>,
    /// By install name.
    inlined: HashMap<&'v str, Library<'v>>,
    symbols: usize,
}

impl<'a> Stub<'a, '_> {
    fn unit(&mut self, arch: Arch) -> Result<Unit<'a>> {
        let target = Target {
            format: Format::MachO,
            arch,
        };
        let mut collector = Collector::new(self.bytes, target, Form::Shared);
        let store = self.store;
        let keep = |name: &str| store.keep(name.into());
        collector.unit.image.name = self.main.install_name().map(keep);
        collector.unit.image.run_paths = self.main.run_paths(arch).map(keep).collect();

        // A re-exported library is read here if the stub holds it, and is else left for the link to find.
        let mut pending = vec![self.main];
        let mut reached: HashSet<&str> = self.main.install_name().into_iter().collect();
        let mut exported = HashSet::default();
        while let Some(library) = pending.pop() {
            self.add_exports(library, &mut exported, &mut collector)?;
            for name in library.reexported(arch).filter(|name| reached.insert(name)) {
                match self.inlined.get(name) {
                    Some(&library) => pending.push(library),
                    None => collector.unit.image.reexported.push(keep(name)),
                }
            }
        }
        Ok(collector.unit)
    }

    fn add_exports(
        &mut self,
        library: Library,
        known: &mut HashSet<&'a [u8]>,
        collector: &mut Collector<'a>,
    ) -> Result<()> {
        let target = collector.unit.target;
        for list in library.exports(target.arch) {
            let names = list.names.iter().filter_map(Value::as_str);
            for (name, prefix) in names.cartesian_product(list.prefixes) {
                self.symbols += 1;
                if self.symbols > MOST_ITEMS {
                    return Err(too_large());
                }

                let name = self.store.keep([prefix, name].concat().into_bytes());
                let name = collector.budget.admit(name)?;
                if known.insert(name) {
                    let mut symbol = Symbol::definition(name, list.binding, list.kind);
                    symbol.merged = macho::is_merged(&symbol, target);
                    collector.add(symbol);
                }
            }
        }
        Ok(())
    }
}

fn too_large() -> ReadError {
    ReadError::new(
        format!("the stub is beyond the limit of {MOST_ITEMS} items or {MOST_PROCESSORS} processors"),
        "name the library that it stands for",
    )
}
