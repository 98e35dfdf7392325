//! One library of a stub, whichever version of the format describes it.

use serde_json::Value;

use crate::model::{Arch, Binding, Kind};

/// A list of names under one key, as in `weak-symbols: [ _a, _b ]`.
pub(super) struct Names<'v> {
    pub names: &'v [Value],
    /// Each name stands for one symbol with each of these before it.
    pub prefixes: &'static [&'static str],
    pub binding: Binding,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) struct Library<'v>(pub &'v Value);

impl<'v> Library<'v> {
    pub fn install_name(self) -> Option<&'v str> {
        self.0["install-name"]
            .as_str()
            .or_else(|| self.0["install_names"][0]["name"].as_str())
    }

    /// The processors that can link with it. Apple's SDKs list arm64e alone, and it serves arm64 too.
    pub fn arches(self) -> impl Iterator<Item = Arch> + use<'v> {
        let serves_arm64 = arches_of(self.0).any(|arch| arch == arm64e());
        arches_of(self.0).chain(serves_arm64.then_some(Arch::AARCH64))
    }

    pub fn exports(self, arch: Arch) -> Vec<Names<'v>> {
        let keys = &[
            "exports",
            "reexports",
            "re-exports",
            "exported_symbols",
            "reexported_symbols",
        ];

        let mut lists = Vec::new();
        for section in self.sections(keys, arch) {
            // Version 5 lists code apart. A stub that was converted from an older one calls everything data.
            let parts = [
                (section, Kind::Unknown),
                (&section["text"], Kind::Function),
                (&section["data"], Kind::Unknown),
            ];
            for (part, kind) in parts {
                for (key, list) in part.as_object().into_iter().flatten() {
                    lists.extend(self.names(key, list, kind, arch));
                }
            }
        }
        lists
    }

    /// The install names of the libraries whose exports it passes on.
    pub fn reexported(self, arch: Arch) -> impl Iterator<Item = &'v str> {
        let sections = self.sections(&["exports", "reexported-libraries", "reexported_libraries"], arch);
        sections
            .flat_map(|section| items(section, &["re-exports", "libraries", "names"]))
            .filter_map(Value::as_str)
    }

    pub fn run_paths(self, arch: Arch) -> impl Iterator<Item = &'v str> {
        self.sections(&["rpaths"], arch)
            .flat_map(|section| items(section, &["paths"]))
            .filter_map(Value::as_str)
    }

    /// A section that names no target is for all.
    fn sections(self, keys: &'static [&str], arch: Arch) -> impl Iterator<Item = &'v Value> {
        let is_listed = arches_of(self.0).any(|listed| listed == arch);
        let arch = if arch == Arch::AARCH64 && !is_listed {
            arm64e()
        } else {
            arch
        };

        items(self.0, keys).filter(move |section| {
            let is_for_all = arches_of(section).next().is_none();
            is_for_all || arches_of(section).any(|named| named == arch)
        })
    }

    fn names(self, key: &str, list: &'v Value, kind: Kind, arch: Arch) -> Option<Names<'v>> {
        // Before version 3, Objective-C's names carry their own underscore.
        let is_old = self.0.get("archs").is_some() && self.0["!"] != "tapi-tbd-v3";
        let (prefixes, binding, kind): (&[&str], _, _) = match (key, is_old) {
            ("symbols" | "global", _) => (&[""], Binding::Global, kind),
            ("weak-def-symbols" | "weak-symbols" | "weak", _) => (&[""], Binding::Weak, kind),
            ("thread-local-symbols" | "thread_local", _) => (&[""], Binding::Global, Kind::ThreadLocal),
            ("objc-classes", true) => (&["_OBJC_CLASS_$", "_OBJC_METACLASS_$"], Binding::Global, Kind::Data),
            ("objc-ivars", true) => (&["_OBJC_IVAR_$"], Binding::Global, Kind::Data),
            // 32-bit macOS has the first Objective-C runtime, which names a class differently.
            ("objc-classes" | "objc_class", _) if arch == Arch::X86 && self.is_for_macos() => {
                (&[".objc_class_name_"], Binding::Global, Kind::Data)
            }
            ("objc-classes" | "objc_class", _) => {
                (&["_OBJC_CLASS_$_", "_OBJC_METACLASS_$_"], Binding::Global, Kind::Data)
            }
            ("objc-eh-types" | "objc_eh_type", _) => (&["_OBJC_EHTYPE_$_"], Binding::Global, Kind::Data),
            ("objc-ivars" | "objc_ivar", _) => (&["_OBJC_IVAR_$_"], Binding::Global, Kind::Data),
            _ => return None,
        };

        Some(Names {
            names: list.as_array()?,
            prefixes,
            binding,
            kind,
        })
    }

    fn is_for_macos(self) -> bool {
        let first_target = targets_of(self.0).next().unwrap_or_default();
        self.0["platform"] == "macosx" || first_target.ends_with("-macos")
    }
}

fn arm64e() -> Arch {
    Arch::named("arm64e")
}

/// The items of the lists under any of `keys`, which spell one field as each version does.
fn items<'v>(map: &'v Value, keys: &'static [&str]) -> impl Iterator<Item = &'v Value> {
    keys.iter().filter_map(|&key| map[key].as_array()).flatten()
}

fn targets_of(map: &Value) -> impl Iterator<Item = &str> {
    let targets = items(map, &["archs", "targets", "target_info"]);
    targets.filter_map(|target| target.as_str().or_else(|| target["target"].as_str()))
}

/// `arm64` of `arm64-macos`.
fn arches_of(map: &Value) -> impl Iterator<Item = Arch> {
    targets_of(map)
        .filter_map(|target| target.split('-').next())
        .map(Arch::named)
}
