//! A class has `Q_OBJECT`, and what Qt's moc writes for it is not linked.

use foldhash::HashSet;
use rayon::prelude::*;

use super::cause::Scene;
use crate::link::Unresolved;
use crate::model::{Finding, Name};
use crate::rules::missing_vtable;

/// The members that `Q_OBJECT` declares and moc defines. moc also writes the body of each signal.
const WRITTEN_BY_MOC: [&[u8]; 5] = [
    b"staticMetaObject",
    b"metaObject",
    b"qt_metacall",
    b"qt_metacast",
    b"qt_static_metacall",
];

const RUN_MOC: &str = "run moc on the file that declares the class, and link what it writes: in CMake, set AUTOMOC and \
                       list the header among the sources; for a class in `x.cpp`, end that file with `#include \"x.moc\"`";

pub(super) fn explain(scene: &Scene, open: &[&Unresolved]) -> Vec<Option<Finding>> {
    let context = scene.context;
    let names = open.iter().map(|missing| context.name(missing.name));
    let mut classes: HashSet<String> = names.filter(is_written_by_moc).filter_map(class_of).collect();
    classes.retain(|class| is_own_class(scene, class));

    let explain = |missing: &&Unresolved| {
        let name = context.name(missing.name);
        let is_table = name.vtable_of_class().is_some();
        if classes.is_empty() && !is_table {
            return None;
        }

        let class = class_of(name)?;
        let finding = if classes.contains(&class) {
            lacks_moc(scene, missing, &class)?
        } else if is_table && constructs_qt_base(scene, missing) && is_own_class(scene, &class) {
            // `metaObject` is the first virtual function of such a class, so the vtable is in moc's output.
            let message = format!("{name} is missing: moc did not run on `{class}`, or a virtual function has no body");
            let help =
                format!("if it has Q_OBJECT, {RUN_MOC}; otherwise define each virtual function that is not `= 0`");
            scene.undefined(missing, message, help)
        } else {
            return None;
        };
        Some(if is_table {
            missing_vtable::RULE.sign(finding)
        } else {
            finding
        })
    };
    open.par_iter().map(explain).collect()
}

fn lacks_moc(scene: &Scene, missing: &Unresolved, class: &str) -> Option<Finding> {
    let name = scene.context.name(missing.name);
    let before = format!("moc's code for `{class}` is not linked, so nothing defines ");
    let mut finding = scene.undefined(missing, format!("{before}{name}"), RUN_MOC);

    if !is_written_by_moc(&name) && name.vtable_of_class().is_none() {
        let may_be_signal = missing.lookalikes.is_none() && !name.cpp()?.signature.is_empty();
        if !may_be_signal {
            return None;
        }
        finding = finding.detail("moc writes it if it is a signal; any other function needs a body");
    }
    Some(finding.folded(before, ""))
}

fn is_written_by_moc(name: &Name) -> bool {
    name.is_mangled() && WRITTEN_BY_MOC.contains(&name.stem())
}

/// `ui::Panel` for its members and its vtable.
fn class_of(name: Name) -> Option<String> {
    if name.vtable_of_class().is_some() {
        return Some(name.source().split_once(" for ")?.1.to_owned());
    }
    let cpp = name.cpp()?;
    Some(cpp.path.split_last()?.1.join("::"))
}

/// Whether the inputs have the class's own code. If they do not, a whole library is missing.
fn is_own_class(scene: &Scene, class: &str) -> bool {
    let context = scene.context;
    let last = class.rsplit("::").next().unwrap_or(class);
    let finder = memchr::memmem::Finder::new(last);
    let mut symbols = context.index.subjects().flat_map(|unit| &context.inputs[unit].symbols);
    symbols.any(|symbol| {
        if !symbol.defined || finder.find(symbol.name).is_none() {
            return false;
        }
        // Any user of a library's class has copies of its inline members, though seldom of a constructor.
        let name = context.name(symbol.name);
        let is_own_code = symbol.is_strong() || (name.stem() == last.as_bytes() && !is_qt_class(last.as_bytes()));
        is_own_code && class_of(name).as_deref() == Some(class)
    })
}

/// Whether a unit that wants the vtable calls the constructor of a Qt class that has a meta-object.
fn constructs_qt_base(scene: &Scene, missing: &Unresolved) -> bool {
    let context = scene.context;
    let mut symbols = missing.users.iter().flat_map(|&user| &context.inputs[user].symbols);
    symbols.any(|symbol| {
        let name = context.name(symbol.name);
        // Such a constructor takes its parent, and `C2` marks the one that a derived class calls.
        let has = |part: &[u8]| memchr::memmem::find(name.bare, part).is_some();
        is_qt_class(name.stem()) && has(b"C2E") && (has(b"7QObject") || has(b"7QWidget"))
    })
}

fn is_qt_class(name: &[u8]) -> bool {
    matches!(name, [b'Q', b'A'..=b'Z', ..])
}
