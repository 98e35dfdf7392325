//! A change in words: those of the build system that wrote the command, or else those of the command.

use itertools::Itertools;

use super::change::{BuiltFile, Change, Place, Proposal, Remedy};
use super::line::{Line, is_object_or_source};
use super::nearby::own_objects;
use crate::build::targets::{System, Targets};
use crate::input::folder;
use crate::link::command::LinkCommand;
use crate::model::words::{list, quoted};

pub(crate) struct Wording<'a> {
    line: &'a Line,
    command: &'a LinkCommand,
    targets: Option<Targets>,
}

/// A change, as a build's description sees it.
enum Need {
    /// Another target of the build.
    Target(String),
    /// Targets that need each other.
    Cycle(Vec<String>),
    /// A library from outside, by its name or path.
    Library(String),
    Framework(String),
    Source(String),
    Option(String),
    CppLinker,
}

impl<'a> Wording<'a> {
    pub fn new(line: &'a Line, command: &'a LinkCommand) -> Self {
        Self {
            line,
            command,
            targets: Targets::of_objects(own_objects(command), &command.output),
        }
    }

    pub fn remedy(&self, proposal: &Proposal) -> Remedy {
        let lacking = match &proposal.change {
            Change::Add { input, .. } => Some(input.clone()),
            Change::Framework(name) => Some(format!("-framework {name}")),
            Change::Flag(runtime) => Some(runtime.runtime.to_owned()),
            Change::Driver(program) => Some(format!("the libraries that {program} adds")),
            Change::Move { .. } | Change::Group(_) | Change::Folder(_) => None,
        };
        let help = self
            .for_build(proposal)
            .unwrap_or_else(|| self.for_line(&proposal.change));
        Remedy { help, lacking }
    }

    fn for_line(&self, change: &Change) -> String {
        match change {
            Change::Add { input, .. } if is_object_or_source(input) => format!("add {} to the objects", quoted(input)),
            Change::Add { input, place } => format!("add {} {}", quoted(input), describe(place)),
            Change::Move { input, place } => format!("move {} {}", quoted(input), describe(place)),
            Change::Group(inputs) => format!(
                "put {} between {} and {}",
                list(inputs.iter().map(|input| quoted(input))),
                self.command.spell_option("--start-group"),
                self.command.spell_option("--end-group")
            ),
            Change::Framework(name) => format!("add -framework {}", quoted(name)),
            Change::Folder(folder) => format!("add {}", quoted(&self.line.folder_option(folder))),
            Change::Flag(runtime) => format!("add {}, which brings in {}", runtime.flag, runtime.runtime),
            Change::Driver(program) => format!("link with {}, which brings in the C++ library", quoted(program)),
        }
    }

    fn for_build(&self, proposal: &Proposal) -> Option<String> {
        let targets = self.targets.as_ref()?;
        let need = self.need(targets, proposal)?;

        // The library that has the call gets the dependency, so that all its users are mended.
        let user = proposal.user.as_ref().and_then(|user| target_of(targets, user));
        let target = match (&need, user) {
            (Need::Cycle(_) | Need::Option(_) | Need::CppLinker, _) => targets.linked.clone(),
            (_, Some(user)) => user,
            // No declaration puts a library after one that the build knows only as a file.
            (_, None) if proposal.user.is_some() && matches!(proposal.change, Change::Move { .. }) => return None,
            (_, None) => targets.linked.clone(),
        };
        Some(match targets.system {
            System::CMake => in_cmake(&target, &need),
            System::Meson => in_meson(&target, &need),
        })
    }

    fn need(&self, targets: &Targets, proposal: &Proposal) -> Option<Need> {
        let supplier = proposal.suppliers.first();
        let own_target = supplier.and_then(|file| target_of(targets, file));
        Some(match &proposal.change {
            Change::Add { input, .. } if is_object_or_source(input) => {
                Need::Source(targets.source_of(&supplier?.path)?)
            }
            Change::Add { input, .. } | Change::Move { input, .. } => match (own_target, input.strip_prefix("-l")) {
                (Some(target), _) => Need::Target(target),
                (None, Some(name)) => Need::Library(name.to_owned()),
                (None, None) if supplier.is_none() => Need::Library(input.clone()),
                (None, None) => Need::Library(self.whole_path(input)),
            },
            Change::Group(inputs) if inputs.len() == proposal.suppliers.len() => {
                let members = proposal.suppliers.iter().map(|file| target_of(targets, file));
                Need::Cycle(members.collect::<Option<_>>()?)
            }
            Change::Group(_) => return None,
            Change::Framework(name) => Need::Framework(name.clone()),
            Change::Folder(folder) => Need::Option(self.line.folder_option(&self.whole_path(folder))),
            Change::Flag(runtime) => Need::Option(runtime.flag.to_owned()),
            Change::Driver(_) => Need::CppLinker,
        })
    }

    fn whole_path(&self, spelling: &str) -> String {
        let path = folder::identity(&self.command.folder.join(spelling));
        path.display().to_string()
    }
}

fn target_of(targets: &Targets, file: &BuiltFile) -> Option<String> {
    targets.of_library(&file.path, file.member.as_deref())
}

fn describe(place: &Place) -> String {
    match place {
        Place::AfterObjects => "right after the objects".to_owned(),
        Place::After(input) => format!("after {}", quoted(input)),
        Place::End => "at the end".to_owned(),
    }
}

fn in_cmake(target: &str, need: &Need) -> String {
    let call = |command: &str, item: &str| {
        let quote = if item.contains([' ', '$', '(', ')', '#']) {
            "\""
        } else {
            ""
        };
        format!("{command}({target} PRIVATE {quote}{item}{quote})")
    };
    let statement = match need {
        Need::Target(name) | Need::Library(name) => call("target_link_libraries", name),
        Need::Cycle(names) => call(
            "target_link_libraries",
            &format!("$<LINK_GROUP:RESCAN,{}>", names.join(",")),
        ),
        Need::Framework(name) => call("target_link_libraries", &format!("-framework {name}")),
        Need::Source(source) => return format!("in CMakeLists.txt, add {source} to the sources of `{target}`"),
        Need::Option(option) => call("target_link_options", option),
        Need::CppLinker => {
            format!("enable_language(CXX) and set_target_properties({target} PROPERTIES LINKER_LANGUAGE CXX)")
        }
    };
    format!("in CMakeLists.txt, add {statement}")
}

fn in_meson(target: &str, need: &Need) -> String {
    let (item, keyword) = match need {
        Need::Target(name) => (format!("the library '{name}'"), "link_with"),
        Need::Cycle(names) => (names.iter().map(|name| format!("'{name}'")).join(" and "), "link_whole"),
        Need::Library(path) if path.contains('/') => (format!("'{path}'"), "link_args"),
        Need::Library(name) => (
            format!("meson.get_compiler('c').find_library('{name}')"),
            "dependencies",
        ),
        Need::Framework(name) => (
            format!("dependency('appleframeworks', modules: '{name}')"),
            "dependencies",
        ),
        Need::Source(source) => (source.clone(), "sources"),
        Need::Option(option) => (format!("'{option}'"), "link_args"),
        Need::CppLinker => return format!("in meson.build, give '{target}' `link_language: 'cpp'`"),
    };
    format!("in meson.build, add {item} to the `{keyword}` of '{target}'")
}
