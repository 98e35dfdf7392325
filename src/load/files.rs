//! The files of one run. Each is read once, however many paths and links lead to it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use foldhash::HashMap;
use itertools::Itertools;
use rayon::prelude::*;

use super::file::{self, Contents, Slice};
use crate::input::script::Statement;
use crate::input::{Presence, Store, folder};
use crate::model::{Arch, FileId, Inputs, Origin, Unreadable};
use crate::progress::Progress;

pub(crate) struct Files<'a> {
    store: &'a Store,
    /// The only processors to keep, or all if empty.
    arches: Vec<Arch>,
    pub inputs: Inputs<'a>,
    pub presence: Presence,
    /// For each path that was asked for, the one that it has once links are followed. As plain
    /// strings they are several times quicker to look up.
    identities: HashMap<OsString, OsString>,
    contents: HashMap<OsString, Content>,
    /// By path: what was read before any request came.
    early: HashMap<OsString, Contents<'a>>,
}

pub(crate) struct Request {
    pub path: PathBuf,
    /// As reports are to show it, if this is the first request for the file.
    pub shown: PathBuf,
    pub origin: Origin,
}

impl Request {
    pub fn new(path: PathBuf, origin: Origin) -> Self {
        Self {
            shown: path.clone(),
            path,
            origin,
        }
    }
}

/// What a path turned out to hold.
#[derive(Clone, Default)]
pub(crate) struct Content {
    /// One file, or one for each processor of a universal file.
    pub slices: Vec<FileId>,
    /// For a text such as `libc.so`, which names the real files.
    pub script: Option<Vec<Statement>>,
    pub unreadable: Vec<Unreadable>,
    /// `--arch` has left out some of its slices.
    pub is_partial: bool,
    /// No earlier request led to it.
    pub is_new: bool,
}

impl<'a> Files<'a> {
    pub fn new(store: &'a Store, arches: &[String]) -> Self {
        Self {
            store,
            arches: arches.iter().map(|name| Arch::named(name)).collect(),
            inputs: Inputs::default(),
            presence: Presence::default(),
            identities: HashMap::default(),
            contents: HashMap::default(),
            early: HashMap::default(),
        }
    }

    /// Reads files that a link is likely to ask for. None joins the inputs until it does.
    pub fn read_early(&mut self, paths: Vec<PathBuf>) {
        let store = self.store;
        let read = |path: PathBuf| (path.as_os_str().to_owned(), file::read(store, &path, Origin::Named));
        self.early.par_extend(paths.into_par_iter().with_max_len(1).map(read));
    }

    /// Reads those that are new, in parallel. Returns one content for each request.
    pub fn open_all(&mut self, requests: &[Request]) -> Vec<Content> {
        let unseen: Vec<&Path> = requests
            .iter()
            .map(|request| request.path.as_path())
            .filter(|&path| !self.identities.contains_key(path.as_os_str()))
            .collect();
        for (path, identity) in unseen.iter().zip(folder::identities(&unseen)) {
            self.identities.insert(path.into(), identity.into());
        }

        let new: Vec<(usize, &Request)> = requests
            .iter()
            .enumerate()
            .filter(|(_, request)| self.known(&request.path).is_none())
            .unique_by(|(_, request)| &self.identities[request.path.as_os_str()])
            .collect();
        let progress = Progress::start("reading", new.len());
        let early = new
            .iter()
            .map(|(_, request)| self.early.remove(request.path.as_os_str()));
        let read: Vec<Contents> = early
            .collect_vec()
            .into_par_iter()
            .zip(&new)
            .with_max_len(1)
            .map(|(early, (_, request))| early.unwrap_or_else(|| file::read(self.store, &request.path, request.origin)))
            .inspect(|_| progress.step())
            .collect();
        drop(progress);

        let slices = read.iter().flat_map(|contents| &contents.slices);
        self.inputs.units.reserve(slices.map(|slice| slice.units.len()).sum());

        let mut is_new = vec![false; requests.len()];
        for ((position, request), contents) in new.into_iter().zip(read) {
            self.add(request, contents);
            is_new[position] = true;
        }
        requests
            .iter()
            .zip(is_new)
            .map(|(request, is_new)| Content {
                is_new,
                ..self.content_for(request)
            })
            .collect()
    }

    pub fn open(&mut self, request: Request) -> Content {
        if self.identities.contains_key(request.path.as_os_str()) && self.known(&request.path).is_some() {
            return self.content_for(&request);
        }
        self.open_all(&[request]).remove(0)
    }

    /// What a path holds, if it has been read.
    pub fn known(&self, path: &Path) -> Option<&Content> {
        match self.identities.get(path.as_os_str()) {
            Some(identity) => self.contents.get(identity),
            None => self.contents.get(folder::identity(path).as_os_str()),
        }
    }

    fn add(&mut self, request: &Request, mut contents: Contents<'a>) {
        let all_slices = contents.slices.len();
        contents.slices.retain(|slice| self.is_wanted(slice));
        let content = Content {
            is_partial: contents.slices.len() < all_slices,
            script: contents.script.take(),
            unreadable: contents.take_errors(&request.shown),
            slices: contents.add_to(&mut self.inputs, &request.shown, request.origin),
            is_new: false,
        };

        // A search of a folder passes over text. A link may yet take that file for a script.
        let is_passed_over = all_slices == 0 && content.script.is_none() && content.unreadable.is_empty();
        if !is_passed_over {
            self.contents
                .insert(self.identities[request.path.as_os_str()].clone(), content);
        }
    }

    /// An empty archive suits every processor.
    fn is_wanted(&self, slice: &Slice) -> bool {
        self.arches.is_empty()
            || slice.units.is_empty()
            || slice.units.iter().any(|unit| self.arches.contains(&unit.target.arch))
    }

    /// A library that one link reads only because another library needs it may be an input of the next.
    fn content_for(&mut self, request: &Request) -> Content {
        let content = self.known(&request.path).cloned().unwrap_or_default();
        for slice in &content.slices {
            let file = &mut self.inputs.files[slice.0 as usize];
            if file.origin == Origin::Supplier {
                file.origin = request.origin;
            }
        }
        content
    }
}
