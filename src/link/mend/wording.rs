//! A change in words: those of the build system that wrote the command, or else those of the command.

use itertools::Itertools;

use super::change::{BuiltFile, Change, Destination, Proposal, Remedy};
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

/// What a build's description must declare, to bring a change about.
enum Declaration {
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
            Change::EndWholeArchive => Some(self.command.spell_option("--no-whole-archive")),
            Change::Move { .. } | Change::Group(_) | Change::Folder(_) | Change::EndStatic => None,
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
            Change::EndWholeArchive => format!(
                "add {} at the end, or the compiler's own libraries are linked whole too",
                self.command.spell_option("--no-whole-archive")
            ),
            Change::EndStatic => format!(
                "add {} at the end, or the compiler's own libraries must be static too",
                self.command.spell_option("-Bdynamic")
            ),
            Change::Driver(program) => format!("link with {}, which brings in the C++ library", quoted(program)),
        }
    }

    fn for_build(&self, proposal: &Proposal) -> Option<String> {
        let targets = self.targets.as_ref()?;
        let declaration = self.declaration(targets, proposal)?;

        // The library that has the call gets the dependency, so that all its users are mended.
        let user = proposal.user.as_ref().and_then(|user| target_of(targets, user));
        let target = match (&declaration, user) {
            (Declaration::Cycle(_) | Declaration::Option(_) | Declaration::CppLinker, _) => targets.linked.clone(),
            (_, Some(user)) => user,
            // No declaration puts a library after one that the build knows only as a file.
            (_, None) if proposal.user.is_some() && matches!(proposal.change, Change::Move { .. }) => return None,
            (_, None) => targets.linked.clone(),
        };
        Some(match targets.system {
            System::CMake => in_cmake(&target, &declaration),
            System::Meson => in_meson(&target, &declaration),
        })
    }

    fn declaration(&self, targets: &Targets, proposal: &Proposal) -> Option<Declaration> {
        let supplier = proposal.suppliers.first();
        let own_target = supplier.and_then(|file| target_of(targets, file));
        Some(match &proposal.change {
            Change::Add { input, .. } if is_object_or_source(input) => {
                Declaration::Source(targets.source_of(&supplier?.path)?)
            }
            Change::Add { input, .. } | Change::Move { input, .. } => match (own_target, input.strip_prefix("-l")) {
                (Some(target), _) => Declaration::Target(target),
                (None, Some(name)) => Declaration::Library(name.to_owned()),
                (None, None) if supplier.is_none() => Declaration::Library(input.clone()),
                (None, None) => Declaration::Library(self.whole_path(input)),
            },
            Change::Group(inputs) if inputs.len() == proposal.suppliers.len() => {
                let members = proposal.suppliers.iter().map(|file| target_of(targets, file));
                Declaration::Cycle(members.collect::<Option<_>>()?)
            }
            Change::Group(_) | Change::EndWholeArchive | Change::EndStatic => return None,
            Change::Framework(name) => Declaration::Framework(name.clone()),
            Change::Folder(folder) => Declaration::Option(self.line.folder_option(&self.whole_path(folder))),
            Change::Flag(runtime) => Declaration::Option(runtime.flag.to_owned()),
            Change::Driver(_) => Declaration::CppLinker,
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

fn describe(place: &Destination) -> String {
    match place {
        Destination::AfterObjects => "right after the objects".to_owned(),
        Destination::After(input) => format!("after {}", quoted(input)),
        Destination::End => "at the end".to_owned(),
    }
}

fn in_cmake(target: &str, declaration: &Declaration) -> String {
    let call = |command: &str, item: &str| {
        let quote = if item.contains([' ', '$', '(', ')', '#']) {
            "\""
        } else {
            ""
        };
        format!("{command}({target} PRIVATE {quote}{item}{quote})")
    };
    let statement = match declaration {
        Declaration::Target(name) | Declaration::Library(name) => call("target_link_libraries", name),
        Declaration::Cycle(names) => call(
            "target_link_libraries",
            &format!("$<LINK_GROUP:RESCAN,{}>", names.join(",")),
        ),
        Declaration::Framework(name) => call("target_link_libraries", &format!("-framework {name}")),
        Declaration::Source(source) => return format!("in CMakeLists.txt, add {source} to the sources of `{target}`"),
        Declaration::Option(option) => call("target_link_options", option),
        Declaration::CppLinker => {
            format!("enable_language(CXX) and set_target_properties({target} PROPERTIES LINKER_LANGUAGE CXX)")
        }
    };
    format!("in CMakeLists.txt, add {statement}")
}

fn in_meson(target: &str, declaration: &Declaration) -> String {
    let (item, keyword) = match declaration {
        Declaration::Target(name) => (format!("the library '{name}'"), "link_with"),
        Declaration::Cycle(names) => (names.iter().map(|name| format!("'{name}'")).join(" and "), "link_whole"),
        Declaration::Library(path) if path.contains('/') => (format!("'{path}'"), "link_args"),
        Declaration::Library(name) => (
            format!("meson.get_compiler('c').find_library('{name}')"),
            "dependencies",
        ),
        Declaration::Framework(name) => (
            format!("dependency('appleframeworks', modules: '{name}')"),
            "dependencies",
        ),
        Declaration::Source(source) => (source.clone(), "sources"),
        Declaration::Option(option) => (format!("'{option}'"), "link_args"),
        Declaration::CppLinker => return format!("in meson.build, give '{target}' `link_language: 'cpp'`"),
    };
    format!("in meson.build, add {item} to the `{keyword}` of '{target}'")
}
