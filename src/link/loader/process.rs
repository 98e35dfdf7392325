//! Which images share a process, and which of them serves a name there.

use foldhash::HashSet;

use super::image::{Image, ImageId, Import};
use super::search::names_library;
use crate::model::{Format, Target};

pub(super) struct Process {
    /// In the order of loading, which is also the order of ELF's global scope.
    pub images: Vec<ImageId>,
    /// The library that the program opens while it runs.
    pub plug_in: Option<ImageId>,
}

/// What the loader makes of an import.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lookup {
    Served(ImageId),
    Missing,
    /// A library that may have it was not found.
    Unknown,
}

/// One for each program, one for each plug-in in each of its hosts, and one for each library that
/// neither of these loads.
pub(super) fn all(images: &[Image], target: Target) -> Vec<Process> {
    let ours = || (0..images.len()).filter(|&id| images[id].is_ours);
    let programs = ours().filter(|&id| images[id].is_program);
    let mut processes: Vec<Process> = programs.map(|program| Process::of(images, program)).collect();

    let loaded: HashSet<ImageId> = processes.iter().flat_map(|process| process.images.clone()).collect();
    let mut more = Vec::new();
    let hosts: Vec<&Process> = processes
        .iter()
        .filter(|process| process.can_open_plug_ins(images, target))
        .collect();
    for library in ours().filter(|id| !loaded.contains(id)) {
        let alone = Process::of(images, library);
        let mut imports = images[library].imports.clone();
        imports.retain(|import| import.library.is_none() && alone.first_with(images, import).is_none());

        let own_hosts = hosts.iter().filter(|host| host.is_host_of(images, library, &imports));
        let hosted: Vec<Process> = own_hosts.map(|host| host.with_plug_in(&alone)).collect();
        more.extend(if hosted.is_empty() { vec![alone] } else { hosted });
    }
    processes.extend(more);
    processes
}

impl Process {
    /// The loader goes breadth first: all that the root needs, and then what those need.
    pub fn of(images: &[Image], root: ImageId) -> Self {
        let mut order = vec![root];
        let mut seen: HashSet<ImageId> = order.iter().copied().collect();
        let mut next = 0;
        while let Some(&image) = order.get(next) {
            let needed = images[image].needed.iter().filter_map(|needed| needed.image);
            order.extend(needed.filter(|&library| seen.insert(library)));
            next += 1;
        }
        Self {
            images: order,
            plug_in: None,
        }
    }

    /// `dlopen` puts a plug-in and its libraries behind all that is loaded already.
    fn with_plug_in(&self, plug_in: &Self) -> Self {
        let new = plug_in.images.iter().filter(|image| !self.images.contains(image));
        Self {
            images: self.images.iter().chain(new).copied().collect(),
            plug_in: Some(plug_in.root()),
        }
    }

    pub fn root(&self) -> ImageId {
        self.images[0]
    }

    fn can_open_plug_ins(&self, images: &[Image], target: Target) -> bool {
        self.images
            .iter()
            .any(|&id| images[id].is_ours && images[id].opens_plug_ins(target))
    }

    /// No file says which plug-ins a program will open. It shows in that the program has the file's name,
    /// or that the user's code here has a name which the plug-in leaves `open`.
    fn is_host_of(&self, images: &[Image], library: ImageId, open: &[Import]) -> bool {
        let program = &images[self.root()];
        let serves = |import: &Import| {
            self.first_with(images, import)
                .is_some_and(|server| images[server].is_ours)
        };
        let mentions = |name: &[u8]| memchr::memmem::find(program.bytes, &[name, b"\0"].concat()).is_some();
        open.iter().any(serves)
            || mentions(images[library].name().as_bytes())
            || open.iter().any(|import| program.keeps_to_itself(import.name))
    }

    /// On ELF, the first image that exports a name serves all. An import of a DLL, or one in Mach-O's
    /// two-level namespace, names its library, and no other is asked.
    pub fn look_up(&self, images: &[Image], format: Format, user: ImageId, import: &Import) -> Lookup {
        let Some(library) = import.library else {
            return match self.first_with(images, import) {
                Some(server) => Lookup::Served(server),
                None if self.unfound_library(images, format).is_some() => Lookup::Unknown,
                None => Lookup::Missing,
            };
        };

        let named = images[user].needed.iter().filter(|needed| needed.name == library);
        let mut pending: Vec<Option<ImageId>> = named.map(|needed| needed.image).collect();
        let mut seen = HashSet::default();
        let mut otherwise = Lookup::Missing;
        while let Some(next) = pending.pop() {
            match next {
                None => otherwise = Lookup::Unknown,
                Some(id) if images[id].exports.contains_key(import.name) => return Lookup::Served(id),
                Some(id) if seen.insert(id) => {
                    let reexported = images[id].needed.iter().filter(|needed| needed.is_reexported);
                    pending.extend(reexported.map(|needed| needed.image));
                }
                Some(_) => {}
            }
        }
        otherwise
    }

    /// A definition with no version serves an import of any version; see `check_match` in glibc's dl-lookup.c.
    pub fn first_with(&self, images: &[Image], import: &Import) -> Option<ImageId> {
        self.images.iter().copied().find(|&id| {
            let export = images[id].exports.get(import.name);
            export.is_some_and(|export| {
                import.version.is_none() || export.version.is_none() || export.version == import.version
            })
        })
    }

    /// A library that is needed and not found, and that could serve an import which names no library.
    pub fn unfound_library<'a>(&self, images: &[Image<'a>], format: Format) -> Option<&'a [u8]> {
        match format {
            Format::Elf => {}
            // The linker would have bound the import to it.
            Format::MachO | Format::Coff => return None,
        }
        let is_loaded = |name: &[u8]| {
            self.images
                .iter()
                .any(|&id| names_library(format, name, &images[id].loader_name))
        };
        let needed = self.images.iter().flat_map(|&id| &images[id].needed);
        needed
            .filter(|needed| needed.image.is_none())
            .map(|needed| needed.name)
            .find(|name| !is_loaded(name))
    }
}
