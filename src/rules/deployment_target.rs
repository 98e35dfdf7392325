use itertools::Itertools;

use super::{Check, Context, Rule};
use crate::input::Signature;
use crate::link::Link;
use crate::model::{ApplePlatform, Arch, Deployment, Finding, Location, OsVersion, Severity, UnitId};

pub(super) static RULE: Rule = Rule {
    name: "deployment-target",
    level: Some(Severity::Warning),
    summary: "An Apple library was built for a newer system than the oldest that the program supports.",
    explanation: "\
Code that is compiled for macOS 14 calls that release's functions without checking that they exist. A \
program for macOS 11 and later can link it, and then fails only on the older systems. This is easy to \
miss: unless you set a deployment target, a library is built for the system that builds it.

Build the library with the program's `MACOSX_DEPLOYMENT_TARGET`, or raise the program's.

`link` reads the program's target from `-platform_version`, and `check` from the object that has `main`.",
    checks: &[Check::Link(newer_than_link), Check::Inferred(newer_than_main)],
};

/// The first release of each platform for arm64. A compiler raises any older target to it.
const FIRST_ON_ARM64: [(&str, &str); 5] = [
    ("macos", "11"),
    ("mac-catalyst", "14"),
    ("ios-simulator", "14"),
    ("tvos-simulator", "14"),
    ("watchos-simulator", "7"),
];

fn newer_than_link(context: &Context, link: &Link) -> Vec<Finding> {
    let output = link.command.output.file_name().unwrap_or_default().to_string_lossy();
    let Some(&promise) = link.command.deployments.first() else {
        return Vec::new();
    };

    // A stub has the release of its SDK, and says nothing of the system that the program will run on.
    let units = link.loads.iter().map(|load| load.unit);
    let units = units.filter(|&unit| Signature::of(context.inputs[unit].bytes) != Signature::Tbd);
    newer(context, units, promise, &output)
}

fn newer_than_main(context: &Context) -> Vec<Finding> {
    let mut findings = Vec::new();
    for &main in context.resolution.mains.iter().sorted() {
        if let Some(&promise) = context.inputs[main].deployments.first() {
            let units = context.resolution.units.iter().copied();
            let units = units.filter(|&unit| context.resolution.share_a_program(main, unit));
            let units = units.sorted_by_key(|&unit| context.inputs[unit].member.is_none());
            let units = units.unique_by(|&unit| context.resolution.original(unit));
            findings.extend(newer(context, units, promise, &context.inputs.short_name(main)));
        }
    }
    findings
        .into_iter()
        .unique_by(|finding| finding.locations.clone())
        .collect()
}

/// One finding for each file, about its newest unit.
fn newer(context: &Context, units: impl Iterator<Item = UnitId>, promise: Deployment, promiser: &str) -> Vec<Finding> {
    if promise.oldest == OsVersion::default() {
        return Vec::new();
    }
    let allowed = promise
        .oldest
        .max(first_release(promise.platform, context.index.target.arch));

    let mut too_new = Vec::new();
    for unit in units {
        let mut deployments = context.inputs[unit].deployments.iter();
        if let Some(own) = deployments.find(|own| own.platform == promise.platform && own.oldest > allowed) {
            too_new.push((unit, own.oldest));
        }
    }
    too_new.sort_by_key(|&(_, release)| std::cmp::Reverse(release));

    let (platform, promised) = (promise.platform, promise.oldest);
    let mut findings = Vec::new();
    for (unit, release) in too_new.into_iter().unique_by(|&(unit, _)| context.inputs[unit].file) {
        let file = context.inputs.file_of(unit).name();
        let message = format!("{file} was built for {platform} {release}, but {promiser} is for {promised} and later");
        let help = format!(
            "build {file} with {}={promised}, or raise the program's to {release}",
            variable(platform)
        );
        findings.push(Finding::new(message, help).at([Location::of_unit(context.inputs, unit)]));
    }
    findings
}

fn first_release(platform: ApplePlatform, arch: Arch) -> OsVersion {
    let first = FIRST_ON_ARM64
        .iter()
        .find(|&&(word, _)| word == platform.word() && arch == Arch::AARCH64);
    first.map(|(_, release)| OsVersion::parse(release)).unwrap_or_default()
}

/// The environment variable, and Xcode's build setting, that sets a platform's deployment target.
fn variable(platform: ApplePlatform) -> String {
    let system = match platform.device().word() {
        "macos" => "MACOSX".to_owned(),
        "ios" | "mac-catalyst" => "IPHONEOS".to_owned(),
        word => word.to_uppercase(),
    };
    format!("{system}_DEPLOYMENT_TARGET")
}
