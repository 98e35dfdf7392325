use std::collections::BTreeMap;

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::{Check, Context, Rule};
use crate::code::{Extension, Objects, Survey};
use crate::index::NameId;
use crate::model::words::{list, number};
use crate::model::{Finding, Kind, Location, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "instruction-set-mismatch",
    level: Some(Severity::Warning),
    summary: "With `--deep`: the linker keeps a copy of an inline function that needs a newer processor than some of its callers do.",
    explanation: "\
Each object that uses an inline function or a template has a copy of it, and the linker keeps one for \
all. If that one comes from a file built with `-mavx2` or `/arch:AVX2`, the code that was meant for \
older processors runs AVX instructions too. On those it crashes with an illegal instruction.

Make the function `static`, or give each instruction set its own namespace. If the function is not \
yours, as with `std::min`, build the file without the flag, and mark only its fast functions with \
`__attribute__((target(\"avx2\")))`.",
    checks: &[Check::Units(mismatches)],
};

/// Bounds the work for a function that thousands of separate programs have.
const MOST_PAIRS: usize = 10_000;
/// The names through which code asks what the processor can do, without a `cpuid` of its own.
const PROCESSOR_QUERIES: [&str; 6] = [
    "__cpu_model",
    "__cpu_features2",
    "__isa_available",
    "IsProcessorFeaturePresent",
    "getauxval",
    "sysctlbyname",
];
/// What GCC calls where it may not write `popcnt`.
const POPCOUNT_HELPERS: [&str; 2] = ["__popcountsi2", "__popcountdi2"];

/// One unit's copy of an inline function.
#[derive(Clone, Copy)]
struct Instance {
    unit: UnitId,
    survey: Survey,
}

/// An inline function, with all the units that have a copy.
struct Inline<'a, 'c> {
    context: &'c Context<'a>,
    code: &'c Objects<'a>,
    name: &'a [u8],
    units: Vec<UnitId>,
}

fn mismatches(context: &Context) -> Vec<Finding> {
    if !context.reads_code || Survey::bitness(context.index.target.arch).is_none() {
        return Vec::new();
    }

    let code = &Objects::on_demand(context.inputs);
    let names = context.index.ids().collect_vec();
    let findings: Vec<Finding> = names
        .par_iter()
        .filter_map(|&name| Inline::with_copies(context, code, name)?.mismatch())
        .collect();
    // A constructor has several link names.
    findings.into_iter().unique_by(|finding| finding.name.clone()).collect()
}

impl<'a, 'c> Inline<'a, 'c> {
    fn with_copies(context: &'c Context<'a>, code: &'c Objects<'a>, name: NameId) -> Option<Self> {
        let index = context.index;
        if index.definitions(name).len() < 2 {
            return None;
        }
        let definitions = context.examined(index.definitions(name));
        let mut symbols = definitions.iter().map(|&entry| index.symbol(entry));
        let is_inline = symbols.all(|symbol| symbol.merged && symbol.kind == Kind::Function);
        (is_inline && definitions.len() > 1).then(|| Self {
            context,
            code,
            name: index.link_name(name),
            units: definitions.iter().map(|entry| entry.unit).collect(),
        })
    }

    /// The copies, grouped by what they need. Only those that differ are decoded.
    fn variants(&self) -> BTreeMap<Survey, Vec<Instance>> {
        let copies = self.units.iter();
        let copies = copies
            .filter_map(|&unit| Some((unit, self.code.function(unit, self.name)?)))
            .collect_vec();
        let mut variants: BTreeMap<Survey, Vec<Instance>> = BTreeMap::new();
        if copies.iter().map(|(_, bytes)| bytes).all_equal() {
            return variants;
        }

        let mut surveys: HashMap<&[u8], Survey> = HashMap::default();
        for (unit, bytes) in copies {
            let survey = *surveys
                .entry(bytes)
                .or_insert_with(|| Survey::of(bytes, self.context.index.target.arch));
            variants.entry(survey).or_default().push(Instance { unit, survey });
        }
        variants
    }

    fn mismatch(&self) -> Option<Finding> {
        let variants = self.variants();
        let mut pairs = variants
            .iter()
            .cartesian_product(&variants)
            .filter(|((newer, _), (older, _))| newer.beyond(**older).next().is_some())
            .flat_map(|((_, newer), (_, older))| newer.iter().cartesian_product(older));

        let mut first_pairs = pairs.by_ref().take(MOST_PAIRS);
        let finding = first_pairs.find_map(|(&newer, &older)| self.mismatch_between(newer, older));
        if finding.is_none() && pairs.next().is_some() {
            let (most, name) = (number(MOST_PAIRS), self.context.name(self.name));
            let gap = format!("instruction-set-mismatch compared only {most} pairs of copies of {name}");
            self.context.inputs.gaps.add(gap);
        }
        finding
    }

    fn mismatch_between(&self, newer: Instance, older: Instance) -> Option<Finding> {
        let context = self.context;
        let lacking = self.lacking(newer, older);
        let newest = *lacking.last()?;

        let winners = context.resolution.first_loaded([newer.unit, older.unit], &self.units);
        let may_win = if winners.is_empty() {
            context.are_linked(newer.unit, older.unit)
        } else {
            winners.contains(&newer.unit)
        };
        if !may_win || self.program_needs_anyway(newer.unit, newest) {
            return None;
        }

        // A caller with a `target` attribute of its own runs only where the processor allows.
        let mut callers = self.code.surveys_of_users(older.unit, self.name).into_iter();
        let has_plain_caller = callers.any(|caller| !lacking.iter().any(|&extension| caller.uses(extension)));
        has_plain_caller.then(|| self.report(newer.unit, older.unit, &lacking, !winners.is_empty()))
    }

    /// The extensions that the newer copy uses, if the older one was surely built without them.
    ///
    /// That a copy does not use AVX proves nothing: it may just be less optimised. The proof is an
    /// instruction that the compiler would have replaced.
    fn lacking(&self, newer: Instance, older: Instance) -> Vec<Extension> {
        let (newer_unit, older_unit) = (self.code.survey(newer.unit), self.code.survey(older.unit));
        let copies_differ_in_avx = newer.survey.is_built_with_avx() && older.survey.is_built_without_avx();
        let units_differ_in_avx = newer_unit.is_built_with_avx() && older_unit.is_built_without_avx();

        let is_lacking = |&extension: &Extension| {
            let has_substitute = match extension {
                Extension::Popcnt => self.refers_to(older.unit, &POPCOUNT_HELPERS),
                Extension::Bmi2 => older.survey.has_legacy_shift || units_differ_in_avx,
                Extension::Bmi1 | Extension::Lzcnt => units_differ_in_avx,
                Extension::Avx | Extension::Avx2 | Extension::Fma | Extension::Avx512 if copies_differ_in_avx => {
                    return true;
                }
                Extension::Avx | Extension::Avx2 | Extension::Fma => units_differ_in_avx,
                Extension::Avx512 => {
                    units_differ_in_avx || (newer.survey.widest_vector, older.survey.widest_vector) == (64, 32)
                }
            };
            has_substitute && !older_unit.uses(extension)
        };
        newer.survey.beyond(older.survey).filter(is_lacking).collect()
    }

    /// A program that is built with `-march=native` loses nothing if its copy also serves a generic library.
    fn program_needs_anyway(&self, unit: UnitId, extension: Extension) -> bool {
        let (context, index) = (self.context, self.context.index);
        let is_in_program = |&other: &UnitId| context.resolution.share_a_program(unit, other);
        let mains = index.definitions_of(&index.target.spell("main")).iter();
        let mains = mains.map(|entry| entry.unit).filter(is_in_program).collect_vec();

        let asks_processor = |other: UnitId| {
            !context.runtime.owns(context.inputs.file_of(other))
                && (self.refers_to(other, &PROCESSOR_QUERIES) || self.code.survey(other).has_cpuid)
        };
        let needs_it = |&main: &UnitId| {
            let survey = self.code.survey(main);
            if main == unit || (survey.uses(extension) && !survey.has_legacy_sse) {
                return true;
            }
            // Where `main` does not show its flags, a program that means to run on older processors asks which it has.
            !survey.has_legacy_sse && !context.originals().filter(is_in_program).any(asks_processor)
        };
        !mains.is_empty() && mains.iter().all(needs_it)
    }

    fn refers_to(&self, unit: UnitId, names: &[&str]) -> bool {
        let references = self.context.inputs[unit]
            .symbols
            .iter()
            .filter(|symbol| !symbol.defined);
        references
            .map(|symbol| self.context.name(symbol.name).bare)
            .any(|bare| names.iter().any(|name| name.as_bytes() == bare))
    }

    fn report(&self, newer: UnitId, older: UnitId, lacking: &[Extension], is_certain: bool) -> Finding {
        let (context, inputs) = (self.context, self.context.inputs);
        let name = context.name(self.name);
        let [fast, plain] = context.both_names(newer, older);
        let extensions = list(lacking.iter().map(Extension::to_string));

        let (verb, why) = if is_certain {
            (
                "calls",
                format!("the linker keeps the first copy, and drops that of {plain}"),
            )
        } else {
            ("may call", "the linker keeps whichever copy comes first".to_owned())
        };
        let message = format!(
            "{plain} is built for older processors, but {verb} the copy of {name} in {fast}, which needs {extensions}"
        );
        let help = format!(
            "make the function `static`, or build {fast} like {plain} and give only its fast functions a `target` attribute"
        );
        Finding::new(message, help)
            .about(name)
            .at([
                Location::reference(inputs, older, self.name),
                Location::definition(inputs, newer, self.name),
            ])
            .detail(why)
            .folded(
                format!("{plain} is built for older processors, but {verb} the copies of "),
                format!(" in {fast}, which need {extensions}"),
            )
    }
}
