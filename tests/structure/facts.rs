//! The facts about linkers, and the cases that hold them against the real ones.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use syn::{Attribute, Expr, ExprLit, Item, Lit, Type};

use crate::sources::Source;

/// A linker's name is a label, and says nothing of what it does.
const NO_FACT: &str = "Linker::name";

#[test]
fn every_fact_has_a_case() {
    let mut facts = Source::all();
    facts.retain(|source| source.file.starts_with("link/linkers/facts/"));
    assert!(!facts.is_empty());

    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/cases/linkers");
    let mut cases = BTreeSet::new();
    for file in fs::read_dir(folder).into_iter().flatten() {
        cases.insert(file.unwrap().path().file_stem().unwrap().to_string_lossy().into_owned());
    }
    assert_eq!(gaps(&facts, &cases), BTreeSet::new());
}

#[test]
fn a_fact_without_a_case_is_noticed() {
    let code = "
        struct Top { group: Group, bare: bool,
            /// Case: `known`.
            proven: bool,
            /// Case:
            /// `absent`.
            promised: bool,
        }
        /// Case: `known`.
        struct Group { inner: bool }";
    let gaps = gaps(&[Source::new("facts.rs", code)], &BTreeSet::from(["known".to_owned()]));
    assert_eq!(
        Vec::from_iter(gaps),
        ["Top::bare names no case", "there is no case `absent`"]
    );
}

fn gaps(facts: &[Source], cases: &BTreeSet<String>) -> BTreeSet<String> {
    let mut gaps = BTreeSet::new();
    for source in facts {
        for case in cases_named_in(&source.text.replace("///", "")) {
            if !cases.contains(&case) {
                gaps.insert(format!("there is no case `{case}`"));
            }
        }
    }

    let items: Vec<Item> = facts.iter().flat_map(|source| source.syntax().items).collect();
    for item in &items {
        let Item::Struct(group) = item else { continue };
        for field in &group.fields {
            let Some(name) = &field.ident else { continue };
            let fact = format!("{}::{name}", group.ident);
            let has_case = names_case(&field.attrs) || names_case(&group.attrs) || has_own_cases(&field.ty, &items);
            if !has_case && fact != NO_FACT {
                gaps.insert(format!("{fact} names no case"));
            }
        }
    }
    gaps
}

/// Whether the type answers for itself: a struct of further facts, a choice of such structs, or one that names a case.
fn has_own_cases(ty: &Type, items: &[Item]) -> bool {
    let Type::Path(ty) = ty else { return false };
    items.iter().any(|item| match item {
        Item::Struct(group) => ty.path.is_ident(&group.ident),
        Item::Enum(choice) if ty.path.is_ident(&choice.ident) => {
            let mut fields = choice.variants.iter().flat_map(|variant| &variant.fields);
            names_case(&choice.attrs) || fields.any(|field| has_own_cases(&field.ty, items))
        }
        _ => false,
    })
}

fn names_case(attributes: &[Attribute]) -> bool {
    let mut comment = String::new();
    for attribute in attributes {
        if let Ok(doc) = attribute.meta.require_name_value()
            && let Expr::Lit(ExprLit {
                lit: Lit::Str(line), ..
            }) = &doc.value
        {
            comment += &line.value();
        }
    }
    !cases_named_in(&comment).is_empty()
}

fn cases_named_in(comment: &str) -> Vec<String> {
    let name = |rest: &str| Some(rest.trim_start().strip_prefix('`')?.split_once('`')?.0.to_owned());
    comment.split(" Case:").skip(1).filter_map(name).collect()
}
