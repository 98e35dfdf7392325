use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::odr_violation::SAME_FLAGS;
use super::{Check, Context, Rule};
use crate::debug::{Discrepancy, Mismatch, Side, Type, TypeComparer, Types};
use crate::index::{Entry, NameId};
use crate::model::words::count;
use crate::model::{Binding, Finding, Name, Severity, UnitId};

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
const ONE_TYPE: &str = "define the type once, in a header that both sides include";
/// Bounds the work for a name that thousands of separate programs define.
const MOST_CANDIDATES: usize = 64;

struct Disagreement<'a> {
    name: NameId,
    user: Entry,
    definition: Entry,
    mismatch: Mismatch<'a>,
}

fn mismatches(context: &Context) -> Vec<Finding> {
    let Some(types) = context.types else { return Vec::new() };
    let mut found: Vec<Disagreement> = context
        .resolution
        .units
        .par_iter()
        .flat_map_iter(|&unit| disagreements(context, types, unit))
        .collect();
    found.sort_by_key(|found| (found.name, found.user));
    found
        .chunk_by(|a, b| a.name == b.name)
        .filter_map(|found| report(context, types, found))
        .collect()
}

fn disagreements<'a>(context: &Context, types: &'a Types, unit: UnitId) -> Vec<Disagreement<'a>> {
    let mut comparisons: HashMap<UnitId, TypeComparer> = HashMap::default();
    let disagreement = |(user, name): (Entry, NameId)| {
        let declared = types.declaration(user).filter(|_| defers(context, user))?.ty;
        let compare = |definition: Entry| {
            let (sides, defined) = (
                [types.side(unit)?, types.side(definition.unit)?],
                types.declaration(definition)?.ty,
            );
            let mismatch = comparisons
                .entry(definition.unit)
                .or_insert_with(|| TypeComparer::of_declarations(sides))
                .mismatch([declared, defined])?;
            let is_function = |ty| matches!(types.pool[types.pool.plain(ty)], Type::Function(_));
            // A call that lands on a variable is a `kind-mismatch`.
            let is_call_to_data = is_function(declared) && !is_function(defined);
            let is_ours = !is_call_to_data && !is_merged_common(context, user, definition);
            is_ours.then_some(Disagreement {
                name,
                user,
                definition,
                mismatch,
            })
        };
        // Where it may reach any of several definitions, one that agrees is taken to be the one.
        reachable(context, name, unit)
            .into_iter()
            .map(compare)
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .next()
    };
    context.index.entries(unit).filter_map(disagreement).collect()
}

/// Whether another unit's definition may be the one that counts.
fn defers(context: &Context, entry: Entry) -> bool {
    let symbol = context.index.symbol(entry);
    !symbol.defined || !symbol.is_strong() && !symbol.merged
}

/// What `common-symbol` reports already.
fn is_merged_common(context: &Context, user: Entry, definition: Entry) -> bool {
    let (ours, theirs) = (context.index.symbol(user), context.index.symbol(definition));
    ours.binding == Binding::Common && theirs.size != 0 && theirs.size != ours.size
}

/// The definitions that a unit's reference may resolve to.
fn reachable(context: &Context, name: NameId, user: UnitId) -> Vec<Entry> {
    let (index, resolution) = (context.index, context.resolution);
    let all = index.definitions(name);
    let among = |is_near: &dyn Fn(UnitId) -> bool| {
        let near = all.iter().copied().filter(|entry| is_near(entry.unit));
        Some(near.min_set_by_key(|&entry| !index.symbol(entry).is_strong())).filter(|best| !best.is_empty())
    };
    let mut found = if context.link.is_some() {
        let loaded = among(&|unit| resolution.is_audited(unit)).unwrap_or_default();
        let load_order = |entry: &Entry| resolution.units.iter().position(|&unit| unit == entry.unit);
        if loaded.len() > 1 {
            loaded.into_iter().min_by_key(load_order).into_iter().collect()
        } else {
            loaded
        }
    } else {
        // A program's own objects serve no other program, and no library is searched for what the runtime has.
        let mains = index.definitions_of(&index.target.spell("main"));
        let is_main = |unit: UnitId| mains.binary_search_by_key(&unit, |entry| entry.unit).is_ok();
        let is_open = |unit: UnitId| {
            context.meet(user, unit) || !context.runtime.supplies(index.link_name(name)) && !is_main(unit)
        };
        among(&|unit| resolution.share_a_program(user, unit))
            .or_else(|| among(&is_open))
            .unwrap_or_default()
    };
    if found.len() > MOST_CANDIDATES {
        found.clear();
    }
    found
}

fn report(context: &Context, types: &Types, found: &[Disagreement]) -> Option<Finding> {
    let Disagreement {
        name,
        user,
        definition,
        mismatch,
    } = found[0];
    let (name, sides) = (
        context.index.name(name),
        [types.side(user.unit)?, types.side(definition.unit)?],
    );
    let whole = [types.declaration(user)?.ty, types.declaration(definition)?.ty];
    let mut finding = describe(name, mismatch, sides, &context.both_names(user.unit, definition.unit)).about(name);

    if sides[0].is_implicit_declaration(whole[0]) {
        finding.help = "include the header that declares it: without one, C assumes that it returns `int`".to_owned();
    }
    let [declared, defined] = [0, 1].map(|side| sides[side].declare(whole[side], &name.source()));
    if declared != defined {
        finding.details.splice(
            ..0,
            [format!("declared as  {declared}"), format!("defined as   {defined}")],
        );
    }
    let source = |entry: Entry| types.declaration(entry).map(|declaration| &declaration.source);
    let (users, definitions): (Vec<Entry>, Vec<Entry>) = found.iter().map(|it| (it.user, it.definition)).unzip();
    let declared_in = |entry: Entry| {
        context
            .reference(entry)
            .labelled("declared in")
            .written_at(source(entry))
    };
    let defined_in = |entry: Entry| context.definition(entry).written_at(source(entry));
    let finding = finding.at(context.audited(&users).into_iter().map(declared_in));
    Some(finding.at(context.audited(&definitions).into_iter().map(defined_in)))
}

fn describe(name: Name, mismatch: Mismatch, sides: [Side; 2], units @ [ours, theirs]: &[String; 2]) -> Finding {
    let [declared, defined] = [0, 1].map(|side| sides[side].explain(mismatch.types[side]));
    let disagree =
        |part: &str| format!("{ours} and {theirs} disagree on {part} of {name}: {declared} against {defined}");
    let message = match mismatch.discrepancy {
        Discrepancy::Whole => disagree("the type"),
        Discrepancy::Parameter(number) => disagree(&format!("parameter {number}")),
        Discrepancy::Return => {
            format!("{ours} expects {name} to return {declared}, but in {theirs} it returns {defined}")
        }
        Discrepancy::ParameterCount => {
            let [passed, taken] = mismatch.types.map(|ty| parameter_count(&sides[0].pool[ty]));
            format!("{ours} declares {name} with {passed}, but {theirs} defines it with {taken}")
        }
        Discrepancy::Layout(contrast) => {
            let [a, b] = contrast.records;
            let before = format!(
                "{ours} and {theirs} lay out `{}` differently, and share it through ",
                b.title()
            );
            let help = if a.shares_file_with(b) { SAME_FLAGS } else { ONE_TYPE };
            let finding = Finding::new(format!("{before}{name}"), help).folded(before, "");
            return Finding {
                details: contrast.lines(sides, units),
                ..finding
            };
        }
    };
    Finding::new(message, ONE_HEADER)
}

fn parameter_count(ty: &Type) -> String {
    let Type::Function(function) = ty else {
        return String::new();
    };
    format!(
        "{}{}",
        count(function.parameters.len(), "parameter"),
        if function.is_variadic { " and `...`" } else { "" }
    )
}
