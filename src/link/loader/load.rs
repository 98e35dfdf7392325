//! Gathers the images to look at, and the libraries that they need.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use itertools::Itertools;

use super::image::{Image, ImageId, Needed};
use super::known;
use super::process::{self, Process};
use super::search::{OwnPlaces, has_system_folders, names_library};
use crate::format;
use crate::index::Index;
use crate::input::text::path_from_bytes;
use crate::input::{Signature, Store, folder};
use crate::link::Link;
use crate::model::words::base_name;
use crate::model::{Form, Origin, UnitId};
use crate::toolchain::Runtime;

pub(crate) struct Loader<'a> {
    pub(super) index: &'a Index<'a>,
    pub(super) runtime: &'a Runtime,
    /// Folders to search before the system's, or None to suggest no library at all.
    pub(super) library_dirs: Option<&'a [PathBuf]>,
    /// Empty where no shared library takes part.
    pub(super) images: Vec<Image<'a>>,
    pub(super) processes: Vec<Process>,
}

impl<'a> Loader<'a> {
    pub fn new(index: &'a Index<'a>, runtime: &'a Runtime, library_dirs: Option<&'a [PathBuf]>) -> Self {
        Self {
            index,
            runtime,
            library_dirs,
            images: Vec::new(),
            processes: Vec::new(),
        }
    }

    /// Loads the programs and shared libraries that the user asked about.
    pub fn load_inputs(&mut self, store: &'a Store) {
        let (index, inputs) = (self.index, self.index.inputs);
        let mut ours = Vec::new();
        for unit in index
            .files()
            .filter(|file| file.is_subject())
            .flat_map(|file| file.unit_ids())
        {
            let is_image = matches!(inputs[unit].form, Form::Program | Form::Shared);
            if is_image && inputs[unit].target == index.target && Signature::of(inputs[unit].bytes) != Signature::Tbd {
                ours.push(unit);
            }
        }
        let involves_a_library = ours.iter().any(|&unit| {
            let mut needed = inputs[unit].image.needed.iter();
            inputs[unit].form == Form::Shared || needed.any(|name| known::runtime_library(name).is_none())
        });
        if !involves_a_library {
            return;
        }

        let mut finder = Finder::new(self, store, Vec::new());
        for unit in ours {
            let id = finder.add_unit(unit);
            finder.images[id].is_ours = true;
        }
        self.start(finder);
    }

    /// Loads what a link will make. One that fails makes nothing.
    pub fn load_output(&mut self, store: &'a Store, link: &'a Link) {
        let (Some(interface), Some(true)) = (&link.interface, link.succeeds()) else {
            return;
        };
        let inputs = self.index.inputs;
        let is_runtime = |&library: &UnitId| known::runtime_library(&inputs.loader_name(library)).is_some();
        if link.command.is_program() && interface.libraries.iter().all(is_runtime) {
            return;
        }

        let mut finder = Finder::new(self, store, link.command.search.needed.clone());
        finder.images.extend(Image::foreseen(self.index, link));
        for &library in &interface.libraries {
            let id = finder.add_unit(library);
            let is_installed = self.is_installed(&finder.images[id]);
            finder.images[id].is_ours = inputs.file_of(library).origin == Origin::Named && !is_installed;
            finder.images[0].needed.push(Needed {
                name: inputs[library].image.name.unwrap_or_default(),
                image: Some(id),
                is_reexported: false,
            });
        }
        self.start(finder);
    }

    /// Whether it lies in one of the toolchain's or the system's folders.
    pub(super) fn is_installed(&self, image: &Image) -> bool {
        let path = folder::identity(&image.path);
        self.runtime
            .library_dirs
            .iter()
            .any(|folder| path.parent() == Some(folder))
    }

    fn start(&mut self, finder: Finder<'a>) {
        self.images = finder.find_needed();
        self.processes = process::all(&self.images, self.index.target);
    }
}

struct Finder<'a> {
    index: &'a Index<'a>,
    store: &'a Store,
    /// Searched after an image's own places and the inputs.
    folders: Vec<PathBuf>,
    /// The shared libraries among the inputs, each with the name that others know it by.
    given: Vec<(Vec<u8>, UnitId)>,
    images: Vec<Image<'a>>,
    /// By a file's identity. None for a file that is no library for this target.
    read: HashMap<PathBuf, Option<ImageId>>,
    /// The images whose libraries are yet to be sought.
    pending: Vec<(ImageId, OwnPlaces)>,
}

impl<'a> Finder<'a> {
    fn new(loader: &Loader<'a>, store: &'a Store, mut folders: Vec<PathBuf>) -> Self {
        let (index, inputs) = (loader.index, loader.index.inputs);
        folders.extend_from_slice(loader.library_dirs.unwrap_or_default());
        if has_system_folders(index.target.format) {
            folders.extend_from_slice(&loader.runtime.library_dirs);
        }

        let shared = index.units.iter().filter(|&&unit| inputs[unit].form == Form::Shared);
        Self {
            index,
            store,
            folders,
            given: shared
                .map(|&unit| (base_name(&inputs.loader_name(unit)).to_vec(), unit))
                .collect(),
            images: Vec::new(),
            read: HashMap::default(),
            pending: Vec::new(),
        }
    }

    fn add_unit(&mut self, id: UnitId) -> ImageId {
        let (unit, path) = (&self.index.inputs[id], &self.index.inputs.file_of(id).path);
        let identity = folder::identity(path);
        if let Some(&Some(known)) = self.read.get(&identity) {
            return known;
        }

        let mut image = Image::finished(unit, path.clone());
        image.unit = Some(id);
        let places = OwnPlaces::of(unit, &identity);
        self.add(image, identity, places)
    }

    fn add_path(&mut self, path: &Path) -> Option<ImageId> {
        if !path.is_file() {
            return None;
        }
        let identity = folder::identity(path);
        if let Some(&known) = self.read.get(&identity) {
            return known;
        }
        self.read.insert(identity.clone(), None);

        let units = format::read(self.store, self.store.open(path).ok()?).ok()?;
        let unit = units
            .iter()
            .find(|unit| unit.form == Form::Shared && unit.target == self.index.target)?;
        let places = OwnPlaces::of(unit, &identity);
        Some(self.add(Image::finished(unit, path.to_owned()), identity, places))
    }

    fn add(&mut self, image: Image<'a>, identity: PathBuf, places: OwnPlaces) -> ImageId {
        let id = self.images.len();
        self.images.push(image);
        self.read.insert(identity, Some(id));
        self.pending.push((id, places));
        id
    }

    fn find_needed(mut self) -> Vec<Image<'a>> {
        while let Some((user, places)) = self.pending.pop() {
            let image = &mut self.images[user];
            if places.are_too_many_for(image.needed.len()) {
                self.index.inputs.gaps.add(format!(
                    "{} names too many libraries and run paths, so its libraries were not sought",
                    image.path.display()
                ));
                // One that is not found leaves every name in doubt.
                image.needed.truncate(1);
                image.imports.clear();
                continue;
            }
            for position in 0..self.images[user].needed.len() {
                let name = self.images[user].needed[position].name;
                self.images[user].needed[position].image = self.find(user, &places, name);
            }
        }
        self.images
    }

    /// A library that is built here comes before an installed one, as it will once it is installed itself.
    fn find(&mut self, user: ImageId, places: &OwnPlaces, name: &[u8]) -> Option<ImageId> {
        if let Some(found) = places.candidates(name).iter().find_map(|path| self.add_path(path)) {
            return Some(found);
        }
        if let Some(unit) = self.nearest_given(user, name) {
            return Some(self.add_unit(unit));
        }

        let file = path_from_bytes(base_name(name));
        let mut paths = self.folders.iter().map(|folder| folder.join(&file)).collect_vec();
        paths.insert(0, places.beside(name));
        paths.iter().find_map(|path| self.add_path(path))
    }

    /// Of several configurations of a library, the one whose path has most in common with its user's.
    fn nearest_given(&self, user: ImageId, name: &[u8]) -> Option<UnitId> {
        let format = self.index.target.format;
        let namesakes = self.given.iter().filter(|(own, _)| names_library(format, name, own));
        namesakes.map(|&(_, unit)| unit).rev().max_by_key(|&unit| {
            let path = &self.index.inputs.file_of(unit).path;
            path.iter()
                .zip(&self.images[user].path)
                .take_while(|(a, b)| a == b)
                .count()
        })
    }
}
