use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::odr_violation::SAME_FLAGS;
use super::{Check, Context, Rule};
use crate::debug::{Discrepancy, Id, Mismatch, Side, Type, TypeComparer, Types};
use crate::index::{Entry, NameId};
use crate::model::words::count;
use crate::model::{Binding, Finding, Name, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "type-mismatch",
    level: Some(Severity::Warning),
    summary: "With `--deep`: a function or variable is declared with one type and defined with another.",
    explanation: "\
The linker compares only names. A C name says nothing of types, and a C++ link name leaves out return \
types and the types of variables. So a file that declares a function or variable with the wrong type \
links without a word, and then passes or reads the wrong bytes. The same happens if it calls a function \
that it never declared, or if a macro or a `#pragma pack` gives it another layout of a struct.

Declare each name once, in a header that the defining file includes too, and compile both sides with the \
same macros. Harmless differences are not reported: typedefs, qualifiers, opaque structs, `void *`, \
declarations without a prototype, and arrays without a length.",
    checks: &[Check::Units(mismatches)],
};

const ONE_HEADER: &str = "declare it once, as it is defined, in a header that both sides include";
const ONE_TYPE: &str = "define the type once, in a header that both sides include; if they are two types, rename one";

/// How many definitions a declaration is compared with. Thousands of separate programs may each define one name.
const MOST_CANDIDATES: usize = 64;

struct Disagreement<'a> {
    name: NameId,
    user: Entry,
    definition: Entry,
    mismatch: Mismatch<'a>,
}

fn mismatches(context: &Context) -> Vec<Finding> {
    let Some(types) = context.types else {
        return Vec::new();
    };

    let units = context.resolution.units.par_iter();
    let mut found: Vec<Disagreement> = units
        .flat_map_iter(|&unit| disagreements(context, types, unit))
        .collect();
    found.sort_by_key(|found| (found.name, found.user));

    let by_name = found.chunk_by(|a, b| a.name == b.name);
    by_name.filter_map(|found| report(context, types, found)).collect()
}

fn disagreements<'a>(context: &Context, types: &'a Types, unit: UnitId) -> Vec<Disagreement<'a>> {
    let mut comparers = HashMap::default();
    let mut found = Vec::new();

    for (user, name) in context.index.entries(unit) {
        if !may_be_served_by_another(context, user) || types.declaration(user).is_none() {
            continue;
        }

        // Where it may reach any of several definitions, one that agrees is taken to be the one.
        let with_all: Option<Vec<Disagreement>> = definitions_to_compare(context, name, unit)
            .into_iter()
            .map(|definition| {
                let mismatch = compare(context, types, &mut comparers, user, definition)?;
                Some(Disagreement {
                    name,
                    user,
                    definition,
                    mismatch,
                })
            })
            .collect();
        found.extend(with_all.into_iter().flatten().next());
    }
    found
}

/// `comparers` keeps what is known of the user's unit against each defining unit.
fn compare<'a>(
    context: &Context,
    types: &'a Types,
    comparers: &mut HashMap<UnitId, TypeComparer<'a>>,
    user: Entry,
    definition: Entry,
) -> Option<Mismatch<'a>> {
    let sides = [types.side(user.unit)?, types.side(definition.unit)?];
    let declared = types.declaration(user)?.ty;
    let defined = types.declaration(definition)?.ty;

    let comparer = comparers
        .entry(definition.unit)
        .or_insert_with(|| TypeComparer::of_declarations(sides));
    let mismatch = comparer.mismatch([declared, defined])?;

    // `kind-mismatch` reports a call that lands on a variable, and `common-symbol` a variable of two sizes.
    let is_call_to_data = is_function(types, declared) && !is_function(types, defined);
    if is_call_to_data || is_common_of_another_size(context, user, definition) {
        return None;
    }
    Some(mismatch)
}

fn is_function(types: &Types, ty: Id) -> bool {
    matches!(types.pool[types.pool.plain(ty)], Type::Function(_))
}

/// True of a reference, a weak default and a tentative definition.
fn may_be_served_by_another(context: &Context, entry: Entry) -> bool {
    let symbol = context.index.symbol(entry);
    !symbol.defined || (!symbol.is_strong() && !symbol.merged)
}

fn is_common_of_another_size(context: &Context, user: Entry, definition: Entry) -> bool {
    let ours = context.index.symbol(user);
    let theirs = context.index.symbol(definition);
    ours.binding == Binding::Common && theirs.size != 0 && theirs.size != ours.size
}

fn definitions_to_compare(context: &Context, name: NameId, user: UnitId) -> Vec<Entry> {
    // A weak default that agrees is no excuse for an override that does not.
    let likely = context.likely_definitions(name, user).into_iter();
    let definitions = likely.min_set_by_key(|&entry| !context.index.symbol(entry).is_strong());

    if definitions.len() > MOST_CANDIDATES {
        let name = context.index.name(name);
        context.inputs.gaps.add(format!(
            "type-mismatch did not check {name}, because more than {MOST_CANDIDATES} definitions may serve one use of it"
        ));
        return Vec::new();
    }
    definitions
}

fn report(context: &Context, types: &Types, found: &[Disagreement]) -> Option<Finding> {
    let Disagreement {
        name,
        user,
        definition,
        mismatch,
    } = found[0];
    let name = context.index.name(name);
    let sides = [types.side(user.unit)?, types.side(definition.unit)?];
    let declared = types.declaration(user)?.ty;
    let defined = types.declaration(definition)?.ty;

    let unit_names = context.both_names(user.unit, definition.unit);
    let mut finding = describe(name, mismatch, sides, &unit_names).about(name);
    if sides[0].is_implicit_declaration(declared) {
        finding.help = "include the header that declares it: without one, C assumes that it returns `int`".to_owned();
    }

    let declared_as = sides[0].declare(declared, &name.source());
    let defined_as = sides[1].declare(defined, &name.source());
    if declared_as != defined_as {
        let lines = [
            format!("declared as  {declared_as}"),
            format!("defined as   {defined_as}"),
        ];
        finding.details.splice(..0, lines);
    }

    let source = |entry: Entry| types.declaration(entry).map(|declaration| &declaration.source);
    let (users, definitions): (Vec<Entry>, Vec<Entry>) = found.iter().map(|it| (it.user, it.definition)).unzip();
    for user in context.examined(&users) {
        finding = finding.at([context.reference(user).labelled("declared in").written_at(source(user))]);
    }
    for definition in context.examined(&definitions) {
        finding = finding.at([context.definition(definition).written_at(source(definition))]);
    }
    Some(finding)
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
    let ellipsis = if function.is_variadic { " and `...`" } else { "" };
    format!("{}{ellipsis}", count(function.parameters.len(), "parameter"))
}
