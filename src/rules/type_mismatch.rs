use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::odr_violation::SAME_FLAGS;
use super::{Audit, Check, Rule};
use crate::debug::{Comparison, Fault, Id, Mismatch, Side, Type, Types};
use crate::index::{Entry, NameId};
use crate::model::words::count;
use crate::model::{Binding, Finding, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "type-mismatch",
    level: Some(Severity::Warning),
    summary: "With `--deep`: a declaration disagrees with the definition that it resolves to.",
    explanation: "\
A C link matches names alone, and a C++ link name leaves out return types and the types of \
variables. A unit that declares a function or a variable with another type than its definition has \
links without a word, and then passes or reads the wrong bytes. So does one that calls a function \
that it never declared, or that lays out a struct differently because of a macro or a `#pragma pack`.

Declare each name once, in a header that its definition includes too, and compile both sides with \
the same macros. Typedefs, qualifiers, opaque structs, `void *`, declarations without a prototype \
and arrays without a length are compatible, and are not reported.",
    checks: &[Check::Units(mismatches)],
};

const ONE_HEADER: &str = "declare it once, as it is defined, in a header that both sides include";
/// Bounds the work for a name that thousands of separate programs define.
const MOST_CANDIDATES: usize = 64;

struct Disagreement<'a> {
    name: NameId,
    user: Entry,
    definition: Entry,
    mismatch: Mismatch<'a>,
}

fn mismatches(audit: &Audit) -> Vec<Finding> {
    let Some(types) = audit.types else { return Vec::new() };
    let mut found: Vec<Disagreement> =
        audit.resolution.units.par_iter().flat_map_iter(|&unit| disagreements(audit, types, unit)).collect();
    found.sort_by_key(|found| (found.name, found.user));
    found.chunk_by(|a, b| a.name == b.name).filter_map(|found| report(audit, types, found)).collect()
}

fn disagreements<'a>(audit: &Audit, types: &'a Types, unit: UnitId) -> Vec<Disagreement<'a>> {
    let mut comparisons: HashMap<UnitId, Comparison> = HashMap::default();
    let disagreement = |(user, name): (Entry, NameId)| {
        let declared = types.declaration(user).filter(|_| defers(audit, user))?.ty;
        let compare = |definition: Entry| {
            let (sides, defined) =
                ([types.side(unit)?, types.side(definition.unit)?], types.declaration(definition)?.ty);
            let mismatch = comparisons
                .entry(definition.unit)
                .or_insert_with(|| Comparison::of_declarations(sides))
                .mismatch([declared, defined])?;
            let is_function = |ty| matches!(types.pool[types.pool.plain(ty)], Type::Function(_));
            // A call that lands on a variable is a `kind-mismatch`.
            let is_call_to_data = is_function(declared) && !is_function(defined);
            (!is_call_to_data && !is_merged_common(audit, user, definition)).then_some(Disagreement {
                name,
                user,
                definition,
                mismatch,
            })
        };
        // Where it may reach any of several definitions, one that agrees is taken to be the one.
        reachable(audit, name, unit).into_iter().map(compare).collect::<Option<Vec<_>>>()?.into_iter().next()
    };
    audit.index.entries(unit).filter_map(disagreement).collect()
}

/// Whether another unit's definition may be the one that counts.
fn defers(audit: &Audit, entry: Entry) -> bool {
    let symbol = audit.index.symbol(entry);
    !symbol.defined || !symbol.is_strong() && !symbol.merged
}

/// What `common-symbol` reports already.
fn is_merged_common(audit: &Audit, user: Entry, definition: Entry) -> bool {
    let (ours, theirs) = (audit.index.symbol(user), audit.index.symbol(definition));
    ours.binding == Binding::Common && theirs.size != 0 && theirs.size != ours.size
}

/// The definitions that a unit's reference may resolve to.
fn reachable(audit: &Audit, name: NameId, user: UnitId) -> Vec<Entry> {
    let (index, resolution) = (audit.index, audit.resolution);
    let all = index.definitions(name);
    let among = |is_near: &dyn Fn(UnitId) -> bool| {
        let near = all.iter().copied().filter(|entry| is_near(entry.unit));
        Some(near.min_set_by_key(|&entry| !index.symbol(entry).is_strong())).filter(|best| !best.is_empty())
    };
    let mut found = if audit.link.is_some() {
        let loaded = among(&|unit| resolution.is_audited(unit)).unwrap_or_default();
        let load_order = |entry: &Entry| resolution.units.iter().position(|&unit| unit == entry.unit);
        if loaded.len() > 1 { loaded.into_iter().min_by_key(load_order).into_iter().collect() } else { loaded }
    } else {
        // A program's own objects serve no other program, and no library is searched for what the runtime has.
        let is_open = |unit: UnitId| {
            audit.meet(user, unit) || !audit.runtime.supplies(index.link_name(name)) && !starts_a_program(audit, unit)
        };
        among(&|unit| resolution.share_a_program(user, unit)).or_else(|| among(&is_open)).unwrap_or_default()
    };
    if found.len() > MOST_CANDIDATES {
        found.clear();
    }
    found
}

fn starts_a_program(audit: &Audit, unit: UnitId) -> bool {
    audit
        .index
        .definitions_of(&audit.index.target.spell("main"))
        .binary_search_by_key(&unit, |entry| entry.unit)
        .is_ok()
}

fn report(audit: &Audit, types: &Types, found: &[Disagreement]) -> Option<Finding> {
    let Disagreement { name, user, definition, mismatch } = found[0];
    let name = audit.index.name(name);
    let sides = [types.side(user.unit)?, types.side(definition.unit)?];
    let declarations = [types.declaration(user)?, types.declaration(definition)?];
    let units = audit.both_names(user.unit, definition.unit);
    let [ours, theirs] = &units;
    let [declared, defined] = [0, 1].map(|side| sides[side].explain(mismatch.types[side]));
    let mut finding = match mismatch.fault {
        Fault::Layout(contrast) => {
            let [a, b] = contrast.records;
            let before = format!("{ours} and {theirs} lay out `{}` differently, and share it through ", b.title());
            let help = if a.shares_file_with(b) {
                SAME_FLAGS
            } else {
                "define the type once, in a header that both sides include"
            };
            Finding {
                details: contrast.lines(sides, &units),
                ..Finding::new(format!("{before}{name}"), help).folded(before, "")
            }
        }
        Fault::Return => Finding::new(
            format!("{ours} expects {name} to return {declared}, but in {theirs} it returns {defined}"),
            help(sides[0], declarations[0].ty),
        ),
        Fault::ParameterCount => {
            let [passed, taken] = mismatch.types.map(|ty| parameter_count(&types.pool[ty]));
            Finding::new(
                format!("{ours} declares {name} with {passed}, but {theirs} defines it with {taken}"),
                ONE_HEADER,
            )
        }
        Fault::Parameter(number) => Finding::new(
            format!("{ours} and {theirs} disagree on parameter {number} of {name}: {declared} against {defined}"),
            ONE_HEADER,
        ),
        Fault::Whole => Finding::new(
            format!("{ours} and {theirs} disagree on the type of {name}: {declared} against {defined}"),
            ONE_HEADER,
        ),
    };
    let [declared, defined] = [0, 1].map(|side| sides[side].declare(declarations[side].ty, &name.source()));
    if declared != defined {
        finding.details.splice(..0, [format!("declared as  {declared}"), format!("defined as   {defined}")]);
    }
    let source = |entry: Entry| types.declaration(entry).map(|declaration| &declaration.source);
    let users = audit.audited(&found.iter().map(|found| found.user).collect_vec());
    let definitions = audit.audited(&found.iter().map(|found| found.definition).collect_vec());
    let users = users.into_iter().map(|entry| audit.reference(entry).labelled("declared in").written_at(source(entry)));
    Some(
        finding
            .about(name)
            .at(users)
            .at(definitions.into_iter().map(|entry| audit.definition(entry).written_at(source(entry)))),
    )
}

/// A call without a declaration is recorded as `int f()`.
fn help(side: Side, declared: Id) -> &'static str {
    match side.declare(declared, "").as_str() {
        "int ()" if !side.unit.is_cpp => {
            "include the header that declares it: without a declaration, C assumes that it returns `int`"
        }
        _ => ONE_HEADER,
    }
}

fn parameter_count(ty: &Type) -> String {
    let Type::Function(function) = ty else { return String::new() };
    format!("{}{}", count(function.parameters.len(), "parameter"), if function.is_variadic { " and `...`" } else { "" })
}
