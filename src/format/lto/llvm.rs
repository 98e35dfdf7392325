//! LLVM bitcode, read from the symbol table that LLVM adds for linkers.

use foldhash::HashSet;
use object::{LittleEndian, U32, pod};

use super::bitstream::{self, Block};
use super::llvm_module;
use crate::format::collector::Collector;
use crate::format::{Result, coff, macho};
use crate::input::ReadError;
use crate::model::words::text;
use crate::model::{
    Binding, Deployment, Directive, Environment, Form, Format, Ir, Kind, LtoCompiler, Name, Symbol, Target, Unit,
};

const MODULE_BLOCK: u64 = 8;
const STRINGS_BLOCK: u64 = 23;
const SYMBOLS_BLOCK: u64 = 25;
const NEWEST_VERSION: u32 = 4;

/// Where the header has each pair of offset and size, in words.
const PRODUCER: usize = 1;
const COMDATS: usize = 5;
const SYMBOLS: usize = 7;
const RARE_FIELDS: usize = 9;
const TRIPLE: usize = 11;
const SOURCE: usize = 13;
const DIRECTIVES: usize = 15;
const DEPENDENT_LIBRARIES: usize = 17;
/// The words in a symbol, and in its rare fields.
const RECORD: usize = 6;

const VISIBILITY: u32 = 3;
const HIDDEN: u32 = 1;
const PROTECTED: u32 = 2;
const HAS_RARE_FIELDS: u32 = 1 << 2;
const UNDEFINED: u32 = 1 << 3;
const WEAK: u32 = 1 << 4;
const COMMON: u32 = 1 << 5;
const THREAD_LOCAL: u32 = 1 << 8;
const GLOBAL: u32 = 1 << 10;
/// LLVM's own names, such as `llvm.used`, and private labels.
const INTERNAL_TO_LLVM: u32 = 1 << 11;
const EXECUTABLE: u32 = 1 << 13;
const SELECT_NO_DUPLICATES: u32 = 3;

type Words = [U32<LittleEndian>];

pub(in crate::format) fn read(bytes: &[u8]) -> Result<Unit<'_>> {
    let table = SymbolTable::find(bytes)?;
    let triple = table.triple()?;
    if triple.starts_with("wasm") || triple.contains("-aix") {
        return Err(ReadError::unsupported(&format!("LLVM bitcode for {triple}")));
    }
    let mut collector = Collector::new(bytes, Target::from_triple(&triple), Form::Lto);
    collector.unit.deployments.extend(Deployment::from_triple(&triple));
    collector.unit.lto_compiler = Some(LtoCompiler {
        ir: Ir::Llvm,
        release: table.release(),
    });
    // A later table may mean anything. An archive's index still tells what the unit defines.
    if table.version > NEWEST_VERSION {
        collector.unit.form = Form::Opaque;
        return Ok(collector.unit);
    }

    // Before version 3, a COMDAT has a name and no rule of selection.
    let comdats = table.records(COMDATS, if table.version < 3 { 2 } else { 3 })?;
    let merges: Vec<bool> = comdats.map(|comdat| word(comdat, 2) != SELECT_NO_DUPLICATES).collect();
    let mut rare_fields = table.records(RARE_FIELDS, RECORD)?;
    for record in table.records(SYMBOLS, RECORD)? {
        let (comdat, flags) = (word(record, 4), word(record, 5));
        let rare = if flags & HAS_RARE_FIELDS == 0 {
            None
        } else {
            rare_fields.next()
        };
        if flags & INTERNAL_TO_LLVM == 0 {
            let mut symbol = symbol(collector.budget.admit(table.string(record, 0)?)?, flags);
            symbol.merged = symbol.defined && merges.get(comdat as usize) == Some(&true);
            symbol.size = rare.map_or(0, |rare| word(rare, 0));
            collector.add(as_compiled(symbol, collector.unit.target));
        }
    }

    match collector.unit.target.format {
        Format::MachO => drop_wrapped_thread_locals(&mut collector.unit),
        Format::Elf | Format::Coff => {}
    }

    collector.unit.source = Some(table.string(table.header, SOURCE)?).filter(|source| !source.is_empty());
    collector.unit.directives = directives(&table, &mut collector)?;
    Ok(collector.unit)
}

fn directives<'a>(table: &SymbolTable<'a>, collector: &mut Collector<'a>) -> Result<Vec<Directive>> {
    Ok(match collector.unit.target.format {
        Format::Coff => coff::parse_directives(table.string(table.header, DIRECTIVES)?),
        Format::Elf if table.version < 2 => Vec::new(),
        Format::Elf => {
            let mut libraries = Vec::new();
            for name in table.records(DEPENDENT_LIBRARIES, 2)? {
                let name = collector.budget.admit(table.string(name, 0)?)?;
                libraries.push(Directive::DependentLibrary(text(name)));
            }
            libraries
        }
        Format::MachO => {
            let options = table.module.as_ref().and_then(llvm_module::linker_options);
            options
                .iter()
                .flatten()
                .flat_map(|words| Directive::of_apple_words(words))
                .collect()
        }
    })
}

pub(in crate::format) fn environment(bytes: &[u8]) -> Option<Environment> {
    Some(Environment::from_triple(&SymbolTable::find(bytes).ok()?.triple().ok()?))
}

fn symbol(name: &[u8], flags: u32) -> Symbol<'_> {
    let has = |flag: u32| flags & flag != 0;
    let binding = if !has(GLOBAL) {
        Binding::Local
    } else if has(COMMON) {
        Binding::Common
    } else if has(WEAK) {
        Binding::Weak
    } else {
        Binding::Global
    };
    let kind = if has(THREAD_LOCAL) {
        Kind::ThreadLocal
    } else if has(UNDEFINED) {
        Kind::Unknown
    } else if has(EXECUTABLE) {
        Kind::Function
    } else {
        Kind::Data
    };

    let mut symbol = Symbol::definition(name, binding, kind);
    symbol.defined = !has(UNDEFINED);
    symbol.hidden = flags & VISIBILITY == HIDDEN;
    symbol.protected = flags & VISIBILITY == PROTECTED;
    symbol
}

/// The symbol as the target's own format would have it.
fn as_compiled(mut symbol: Symbol, target: Target) -> Symbol {
    match target.format {
        Format::Elf if symbol.defined => return symbol.versioned(),
        Format::Coff if symbol.merged && symbol.binding == Binding::Weak => symbol.binding = Binding::Global,
        Format::MachO => symbol.merged = macho::is_merged(&symbol, target),
        Format::Elf | Format::Coff => {}
    }
    symbol
}

/// Apple's C++ reaches another file's thread-local through its wrapper alone, yet the IR declares both.
fn drop_wrapped_thread_locals(unit: &mut Unit) {
    let stem = |symbol: &Symbol| Name::new(symbol.name, unit.target).stem().to_vec();
    let wrapped: HashSet<Vec<u8>> = unit
        .symbols
        .iter()
        .filter(|symbol| Name::new(symbol.name, unit.target).wrapped_thread_local().is_some())
        .map(stem)
        .collect();
    unit.symbols
        .retain(|symbol| symbol.defined || symbol.kind != Kind::ThreadLocal || !wrapped.contains(&stem(symbol)));
}

/// LLVM's `irsymtab`: a header that points to arrays of records, whose names lie in `strings`.
struct SymbolTable<'a> {
    version: u32,
    header: &'a Words,
    bytes: &'a [u8],
    strings: &'a [u8],
    module: Option<Block<'a>>,
}

impl<'a> SymbolTable<'a> {
    fn find(bytes: &'a [u8]) -> Result<Self> {
        const RECOMPILE: &str = "compile it with Clang, or without `-flto`";
        let blocks = bitstream::blocks(bytes).ok_or_else(|| ReadError::damaged("the bitcode ends inside a block"))?;
        let block = |id: u64| blocks.iter().rfind(|block| block.id == id);
        let (symbols, strings) = match (block(SYMBOLS_BLOCK), block(STRINGS_BLOCK)) {
            (Some(symbols), Some(strings)) => symbols.blob().zip(strings.blob()).ok_or_else(garbled)?,
            (Some(_), None) => return Err(ReadError::damaged("the bitcode ends before its names")),
            (None, _) => return Err(ReadError::new("it is LLVM bitcode with no symbol table", RECOMPILE)),
        };
        let words = (symbols.len() / 4).clamp(DIRECTIVES + 2, DEPENDENT_LIBRARIES + 2);
        let (header, _) = pod::slice_from_bytes(symbols, words).map_err(|()| garbled())?;
        match word(header, 0) {
            0 => Err(ReadError::unsupported("version 0 of LLVM's symbol table")),
            version => Ok(Self {
                version,
                header,
                bytes: symbols,
                strings,
                module: blocks.into_iter().find(|block| block.id == MODULE_BLOCK),
            }),
        }
    }

    fn triple(&self) -> Result<String> {
        if self.version > NEWEST_VERSION {
            return self.module.as_ref().and_then(llvm_module::triple).ok_or_else(garbled);
        }
        self.string(self.header, TRIPLE).map(text)
    }

    /// 19 of `19.1.7`. Every version of the table starts with its producer.
    fn release(&self) -> Option<u32> {
        let producer = str::from_utf8(self.string(self.header, PRODUCER).ok()?).ok()?;
        producer.split('.').next()?.parse().ok()
    }

    fn string(&self, record: &Words, at: usize) -> Result<&'a [u8]> {
        let rest = self.strings.get(word(record, at) as usize..);
        rest.and_then(|rest| rest.get(..word(record, at + 1) as usize))
            .ok_or_else(garbled)
    }

    fn records(&self, at: usize, words: usize) -> Result<impl Iterator<Item = &'a Words> + use<'a>> {
        let rest = self.bytes.get(word(self.header, at) as usize..).ok_or_else(garbled)?;
        let count = (word(self.header, at + 1) as usize).saturating_mul(words);
        Ok(pod::slice_from_bytes(rest, count)
            .map_err(|()| garbled())?
            .0
            .chunks(words))
    }
}

/// Zero for a field that the record's version lacks.
fn word(record: &Words, at: usize) -> u32 {
    record.get(at).map_or(0, |word| word.get(LittleEndian))
}

fn garbled() -> ReadError {
    ReadError::damaged("the bitcode's symbol table is garbled")
}
