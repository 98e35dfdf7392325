//! The keys of `ldlint.toml`, and the option that each sets.

use std::path::Path;

use clap::ValueEnum;

use super::baseline::Baseline;
use super::config::{self, Key, Setting};
use super::levels::rule_named;
use super::options::Options;
use super::overrides::{Level, Override};
use crate::contract::Layer;
use crate::header::Language;
use crate::input::export_list::ExportList;
use crate::model::{NameSet, Pattern, Result};

/// Rises only if a key changes its meaning. New keys leave it alone.
const SCHEMA: &str = "1";

/// Each is named after its flag, where that has a long name.
const KEYS: &[Key<Options>] = &[
    ("schema", |_, value| check_schema(value)),
    ("inputs", |options, value| {
        value.expanded_paths().map(|paths| options.inputs = paths)
    }),
    ("deep", |options, value| value.switch().map(|deep| options.deep = deep)),
    ("infer", |options, value| {
        value.switch().map(|infer| options.infer = infer)
    }),
    ("header", |options, value| {
        value.expanded_paths().map(|paths| options.headers.paths = paths)
    }),
    ("language", |options, value| {
        language(value).map(|language| options.headers.language = Some(language))
    }),
    ("include-dirs", |options, value| {
        value.paths().map(|paths| options.headers.include_dirs = paths)
    }),
    ("defines", |options, value| {
        value.texts().map(|defines| options.headers.defines = defines)
    }),
    ("compile-commands", |options, value| {
        value.path().map(|path| options.headers.compile_commands = Some(path))
    }),
    ("library-dirs", |options, value| {
        value.paths().map(|paths| options.library_dirs = paths)
    }),
    ("libraries", |options, value| {
        value.texts().map(|names| options.libraries = names)
    }),
    ("scripts", |options, value| {
        value.paths().map(|paths| options.scripts = paths)
    }),
    ("no-system-libs", |options, value| {
        value.switch().map(|none| options.no_system_libs = none)
    }),
    ("arch", |options, value| {
        value.texts().map(|names| options.arches = names)
    }),
    ("cc", |options, value| {
        value.command().map(|line| options.compiler.cc = Some(line))
    }),
    ("cflag", |options, value| {
        value.texts().map(|flags| options.compiler.flags = flags)
    }),
    ("target", |options, value| {
        value.text().map(|triple| options.compiler.target = Some(triple))
    }),
    ("sysroot", |options, value| {
        value.path().map(|path| options.compiler.sysroot = Some(path))
    }),
    ("prefix", |options, value| {
        value.texts().map(|prefixes| options.contract.prefixes = prefixes)
    }),
    ("exports", |options, value| {
        ExportList::read(&value.paths()?).map(|list| options.contract.exports = Some(list))
    }),
    ("forbid-imports", |options, value| {
        names(value).map(|names| options.contract.forbidden_imports = Some(names))
    }),
    ("allow-imports", |options, value| {
        names(value).map(|names| options.contract.allowed_imports = Some(names))
    }),
    ("may-depend-on", |options, value| {
        layers(value).map(|layers| options.contract.layers = layers)
    }),
    ("allow", |options, value| set_level(options, Level::Allow, value)),
    ("warn", |options, value| set_level(options, Level::Warn, value)),
    ("deny", |options, value| set_level(options, Level::Deny, value)),
    ("exception", |options, value| {
        value.items().try_for_each(|table| add_exception(options, &table))
    }),
    ("baseline", |options, value| {
        value.path().map(|path| options.baseline = Some(Baseline::Read(path)))
    }),
];

#[derive(Default)]
struct Exception {
    rule: Option<Override>,
    symbol: Option<Pattern>,
    member: Option<Pattern>,
}

const EXCEPTION_KEYS: &[Key<Exception>] = &[
    ("rule", |exception, value| {
        let rule = rule_named(&value.text()?).map_err(|cause| value.error(cause))?;
        exception.rule = Some(Override::new(Level::Allow, rule));
        Ok(())
    }),
    ("symbol", |exception, value| {
        value.text().map(|glob| exception.symbol = Some(Pattern::new(&glob)))
    }),
    ("member", |exception, value| {
        value.text().map(|glob| exception.member = Some(Pattern::new(&glob)))
    }),
    ("reason", |_, _| Ok(())),
];

impl Options {
    /// The options that a configuration file sets.
    pub(crate) fn configured(path: &Path) -> Result<Self> {
        let mut options = Self::default();
        config::read(path, KEYS, &mut options)?;
        options.levels.yield_to_flags();
        Ok(options)
    }
}

fn language(value: &Setting) -> Result<Language> {
    Language::from_str(&value.text()?, true).map_err(|_| value.error("`language` must be \"c\" or \"c++\""))
}

fn names(value: &Setting) -> Result<NameSet> {
    value.texts().map(|globs| NameSet::of_globs(&globs))
}

fn layers(value: &Setting) -> Result<Vec<Layer>> {
    value
        .entries()?
        .iter()
        .map(|entry| Ok(Layer::new(entry.key, &entry.texts()?)))
        .collect()
}

fn check_schema(value: &Setting) -> Result<()> {
    if !value.is_number(SCHEMA) {
        return Err(value.error("this ldlint reads `schema = 1` only; a higher number needs a newer ldlint"));
    }
    Ok(())
}

fn set_level(options: &mut Options, level: Level, value: &Setting) -> Result<()> {
    for item in value.items() {
        let selector = item.text()?;
        options
            .levels
            .set(level, &selector)
            .map_err(|cause| item.error(cause))?;
    }
    Ok(())
}

fn add_exception(options: &mut Options, table: &Setting) -> Result<()> {
    let mut exception = Exception::default();
    table.fill(EXCEPTION_KEYS, &mut exception)?;

    let is_limited = exception.symbol.is_some() || exception.member.is_some();
    match exception.rule {
        Some(rule) if is_limited => options.levels.add(rule.limited_to(exception.symbol, exception.member)),
        _ => return Err(table.error("an exception needs a `rule`, and a `symbol` or a `member`")),
    }
    Ok(())
}
