//! The imports that no image of their process serves.

use foldhash::HashSet;
use itertools::Itertools;

use super::image::{Image, ImageId, Import};
use super::known::{self, ALWAYS_LOADED, USUAL_IN_HOSTS};
use super::load::Loader;
use super::process::{Lookup, Process};
use crate::model::words::{base_name, text};
use crate::model::{Format, Name, UnitId};
use crate::toolchain::find_suppliers;

pub(crate) struct OpenName<'l> {
    pub image: &'l Image<'l>,
    pub name: &'l [u8],
    /// In a link's output, the object that wants it.
    pub user: Option<UnitId>,
    pub remedy: Remedy<'l>,
}

pub(crate) enum Remedy<'l> {
    /// This image of the process has the name, and must export it.
    Export(&'l Image<'l>),
    /// The flag or path of a library that has it.
    Link(String),
    /// The C++ library has it, which is this one for `-l`.
    LinkAsCpp(&'static str),
    /// The import names this library, which lacks it.
    Restore(String),
    /// Nothing is known to have it.
    Define,
}

/// The program that is not among the images, and that will open one of them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Host {
    /// The program is there, or the image is a library for any program.
    None,
    Interpreter,
    Unknown,
}

impl Loader<'_> {
    pub fn open_names(&self) -> Vec<OpenName<'_>> {
        let ours = (0..self.images.len()).filter(|&id| self.images[id].is_ours && !self.images[id].is_runtime());
        ours.flat_map(|id| self.open_names_of(id)).collect()
    }

    fn open_names_of(&self, id: ImageId) -> Vec<OpenName<'_>> {
        let image = &self.images[id];
        let mut processes = self
            .processes
            .iter()
            .filter(|process| process.images.contains(&id))
            .collect_vec();
        // The link of a library makes no claim on the libraries that it is given.
        processes.retain(|process| {
            let root = &self.images[process.root()];
            process.root() == id || root.is_program || root.is_finished()
        });
        let Some(&process) = processes.first() else {
            return Vec::new();
        };

        let mut missing = self.missing_imports(id, &processes);
        let all_missing = missing.len();
        missing.retain(|import| import.library.is_some() || !known::is_of_an_interpreter(self.name(import)));
        let serves_an_interpreter = missing.len() < all_missing;

        let is_started = self.images[process.root()].is_program;
        if !is_started && leaves_names_open_only_on_request(self.index.target.format) {
            missing.retain(|import| import.library.is_some());
        }

        let mut remedies = missing
            .iter()
            .map(|import| self.remedy_at_hand(id, &processes, import))
            .collect_vec();
        let host = if is_started {
            Host::None
        } else if serves_an_interpreter {
            Host::Interpreter
        } else if image.is_named_as_a_library() {
            Host::None
        } else {
            Host::Unknown
        };
        self.add_installed_libraries(&missing, &mut remedies, host);

        // A name that nothing here explains is one of a host that we cannot see, which may have the rest too.
        let is_linked_to_program = processes
            .iter()
            .any(|process| self.images[process.root()].is_program && process.plug_in.is_none());
        let has_unknown_host =
            !is_linked_to_program && remedies.iter().any(|remedy| matches!(remedy, Some(Remedy::Define)));

        let mut open = Vec::new();
        for (import, remedy) in missing.iter().zip(remedies) {
            if let Some(remedy) = remedy
                && (!has_unknown_host || import.library.is_some())
            {
                open.push(OpenName {
                    image,
                    name: import.name,
                    user: import.user,
                    remedy,
                });
            }
        }
        open
    }

    fn name<'n>(&self, import: &Import<'n>) -> Name<'n> {
        Name::new(import.name, self.index.target)
    }

    /// Those that are missing in each of the image's processes.
    fn missing_imports(&self, id: ImageId, processes: &[&Process]) -> Vec<Import<'_>> {
        let (image, format) = (&self.images[id], self.index.target.format);
        let mut missing = Vec::new();
        let mut is_unsure = false;
        // An import has a version only if the linker found it in a library.
        for import in image.imports.iter().filter(|import| import.version.is_none()) {
            let mut lookups = processes
                .iter()
                .map(|process| process.look_up(&self.images, format, id, import));
            match lookups.find(|&lookup| lookup != Lookup::Missing) {
                None => missing.push(*import),
                Some(lookup) => is_unsure |= lookup == Lookup::Unknown,
            }
        }

        let unfound = processes
            .iter()
            .find_map(|process| process.unfound_library(&self.images, format));
        if is_unsure
            && self.runtime.is_installed()
            && let Some(library) = unfound
        {
            self.index.inputs.gaps.add(format!(
                "{} is not found, so the names that {} needs at load time were not checked: add its folder with -L",
                text(library),
                image.name()
            ));
        }
        missing
    }

    /// None for a name that will be supplied after all.
    fn remedy_at_hand(&self, id: ImageId, processes: &[&Process], import: &Import) -> Option<Remedy<'_>> {
        if let Some(library) = import.library {
            return Some(Remedy::Restore(text(base_name(library))));
        }
        if let Some(library) = self.runtime.cpp_library([import.name].into_iter()) {
            return Some(Remedy::LinkAsCpp(library));
        }
        let name = self.name(import);
        if self.runtime.supplies(import.name) || name.is_linker_made() || name.is_main() || import.name.contains(&b'@')
        {
            return None;
        }

        let loaded: HashSet<ImageId> = processes.iter().flat_map(|process| process.images.clone()).collect();
        let mut others = loaded
            .iter()
            .sorted()
            .filter(|&&other| other != id)
            .map(|&other| &self.images[other]);
        let has_it = |other: &Image| other.keeps_to_itself(import.name) || self.source_of(other, import.name).is_some();
        if let Some(keeper) = others.find(|other| other.is_ours && has_it(other)) {
            return Some(Remedy::Export(keeper));
        }

        let mut ours = self.images.iter().filter(|other| other.is_ours && !other.is_program);
        match ours.find(|other| other.exports.contains_key(import.name)) {
            // Modules call each other, and the library that opens them, once those are loaded.
            Some(_) if !self.images[id].is_named_as_a_library() => None,
            Some(sibling) if sibling.opens_plug_ins(self.index.target) => None,
            Some(sibling) => Some(Remedy::Link(sibling.path.display().to_string())),
            None => Some(Remedy::Define),
        }
    }

    fn add_installed_libraries(&self, missing: &[Import], remedies: &mut [Option<Remedy>], host: Host) {
        let Some(folders) = self.library_dirs else { return };
        let unexplained = remedies
            .iter()
            .positions(|remedy| matches!(remedy, Some(Remedy::Define)))
            .collect_vec();
        let names = unexplained.iter().map(|&at| missing[at].name).collect_vec();

        for (at, supplier) in unexplained
            .into_iter()
            .zip(find_suppliers(self.index, self.runtime, folders, &names))
        {
            let Some(supplier) = supplier else { continue };
            let library = supplier.library.as_str();
            // A plug-in takes its host's names, and these may well lie in an installed library.
            if host == Host::Unknown && !supplier.well_known {
                continue;
            }
            let is_there = ALWAYS_LOADED.contains(&library) || host != Host::None && USUAL_IN_HOSTS.contains(&library);
            remedies[at] = (!is_there).then(|| Remedy::Link(supplier.flag(self.runtime)));
        }
    }
}

/// Apple's linker needs `-undefined dynamic_lookup` for that, so an open name is meant for some host.
fn leaves_names_open_only_on_request(format: Format) -> bool {
    match format {
        Format::MachO | Format::Coff => true,
        Format::Elf => false,
    }
}
