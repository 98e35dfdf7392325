//! SARIF 2.1.0, for code scanning.

mod checkout;

use std::io::{self, Write};

use itertools::Itertools;
use serde_json::{Value, json};

pub(super) use checkout::Checkout;
use checkout::Place;

use super::merge::{Merged, MergedReport};
use super::printable;
use super::text::Detail;
use crate::model::{Finding, Report, Severity, Verdict};
use crate::policy::Identity;
use crate::rules::{self, Rule};

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ROOT: &str = "SRCROOT";
/// Code hosts show no more.
const MOST_RELATED: usize = 100;

pub(crate) fn write(out: &mut dyn Write, report: &Report, detail: Detail) -> io::Result<()> {
    let checkout = Checkout::find();
    let summary = &report.summary;
    let merged = MergedReport::new(report);
    let root = uri(
        &format!("{}/", checkout.root.to_string_lossy().trim_end_matches('/')),
        false,
    );
    let run = json!({
        "tool": {"driver": {
            "name": "ldlint",
            "version": env!("CARGO_PKG_VERSION"),
            "rules": rules::ALL.iter().map(|rule| descriptor(rule)).collect_vec(),
        }},
        "invocations": [{
            "executionSuccessful": summary.complete,
            "toolExecutionNotifications": notifications(report),
        }],
        "originalUriBaseIds": {ROOT: {"uri": root}},
        "results": detail.shown(&merged).map(|finding| result(finding, report, &checkout)).collect_vec(),
        "properties": {"accepted": summary.accepted, "needs": summary.needs},
    });
    serde_json::to_writer_pretty(
        &mut *out,
        &json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}),
    )?;
    writeln!(out)
}

/// The lines that end a text report.
fn notifications(report: &Report) -> Vec<Value> {
    let mut lines: Vec<String> = report.links.iter().map(Verdict::to_string).collect();
    lines.extend_from_slice(&report.summary.remarks);
    for entry in &report.summary.unmatched {
        lines.push(format!("{entry} matches no finding"));
    }
    lines
        .iter()
        .map(|line| json!({"level": "note", "message": message(line)}))
        .collect()
}

fn descriptor(rule: &Rule) -> Value {
    json!({
        "id": rule.name,
        "shortDescription": {"text": rule.summary},
        "fullDescription": {"text": rule.explanation.split("\n\n").next()},
        "help": {"text": rule.explanation, "markdown": rule.explanation},
        "defaultConfiguration": {"enabled": rule.level.is_some(), "level": rule.level.unwrap_or(Severity::Warning)},
    })
}

fn result(merged: &Merged, report: &Report, checkout: &Checkout) -> Value {
    let finding = &*merged.finding;
    let headline = merged.message_with_links();
    let lines = [&headline]
        .into_iter()
        .chain(&finding.details)
        .map(|line| printable(line));

    let mut locations = Vec::new();
    if let Some(place) = checkout.best_place(finding) {
        locations.push(json!({"physicalLocation": physical(&place)}));
    }

    let mut related = Vec::new();
    for (id, location) in finding.locations.iter().take(MOST_RELATED).enumerate() {
        related.push(json!({
            "id": id,
            "physicalLocation": physical(&checkout.place(location)),
            "message": message(&printable(&location.in_words())),
        }));
    }

    // GitHub reads a fingerprint only under the name `primaryLocationLineHash`.
    let fingerprint = fingerprint(finding, report);
    json!({
        "ruleId": finding.rule,
        "ruleIndex": rules::ALL.iter().position(|rule| rule.name == finding.rule),
        "level": finding.severity,
        "message": message(&format!("{}\nhelp: {}", lines.format("\n"), printable(&finding.help))),
        "locations": locations,
        "relatedLocations": related,
        "partialFingerprints": {"ldlint/v1": fingerprint, "primaryLocationLineHash": fingerprint},
        "properties": {"symbol": finding.symbol, "name": finding.name, "target": finding.target},
    })
}

/// In a SARIF message, `[text](target)` is a link and `{0}` a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "\\](").replace('{', "{{").replace('}', "}}")})
}

fn physical(place: &Place) -> Value {
    let mut physical = json!({"artifactLocation": {"uri": uri(&place.path, place.is_inside)}});
    if place.is_inside {
        physical["artifactLocation"]["uriBaseId"] = ROOT.into();
    }
    if let Some(line) = place.line {
        physical["region"] = json!({"startLine": line});
    }
    physical
}

fn uri(path: &str, is_relative: bool) -> String {
    let encode = |byte: u8| match byte {
        b'\\' if cfg!(windows) => "/".to_owned(),
        b':' if !is_relative => ":".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let encoded: String = path.bytes().map(encode).collect();
    if is_relative {
        encoded
    } else {
        format!("file:///{}", encoded.trim_start_matches('/'))
    }
}

/// Code hosts follow a finding by this from one commit to the next, so its recipe must never change.
fn fingerprint(finding: &Finding, report: &Report) -> String {
    let Identity {
        rule,
        name,
        symbol,
        files,
    } = Identity::of(finding);
    let output = finding
        .link
        .and_then(|at| report.links.get(at))
        .and_then(|link| link.output.rsplit(['/', '\\']).next());
    let parts = [
        Some(rule),
        symbol.or(name),
        finding.target.clone(),
        output.map(str::to_owned),
    ];
    let text = parts.into_iter().map(Option::unwrap_or_default).chain(files).join("\0");
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(text.as_bytes()))
}
