//! From the faults of a link to the changes that should remove them.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::change::{BuiltFile, Change, Destination, Proposal};
use super::line::{Line, Reader, is_object_or_source};
use super::nearby::spelled_from;
use super::order::{Node, rearrange};
use crate::index::{Entry, Index};
use crate::input::folder::{self, has_extension};
use crate::input::search;
use crate::link::command::{Input, Mode, Source};
use crate::link::{Link, OpenedInputs, Unresolved};
use crate::model::words::text;
use crate::model::{FileId, Form, Name, Origin, UnitId};
use crate::toolchain::{Runtime, Supplier, names};

/// A link that fails, with its names diagnosed.
pub(crate) struct FailedLink<'a> {
    pub line: &'a Line,
    pub link: &'a Link,
    pub opened: &'a OpenedInputs,
    pub unresolved: &'a [Unresolved<'a>],
    pub runtime: &'a Runtime,
    /// Of the link's own files.
    pub index: &'a Index<'a>,
    /// Of the user's files that it might be given besides.
    pub spare: &'a Index<'a>,
}

impl FailedLink<'_> {
    /// One step: a library that is added may turn out to need another.
    pub fn proposals(&self) -> Vec<Proposal> {
        // Every other fault may follow from this one.
        if let Some(proposal) = self.end_of_mode() {
            return vec![proposal];
        }

        let mut proposals = self.reorderings();
        let mut add = |proposal: Proposal, mended: String| {
            let known = proposals.iter().position(|earlier| proposal.repeats(earlier));
            let at = known.unwrap_or(proposals.len());
            if known.is_none() {
                proposals.push(proposal);
            }
            proposals[at].mends.push(mended);
        };

        for input in self.link.missing_files() {
            if let Some(folder) = self.folder_with(input) {
                add(Proposal::new(Change::Folder(folder)), input.spelling.clone());
            }
        }

        let spare_files: Vec<Vec<FileId>> = self
            .unresolved
            .iter()
            .map(|missing| self.spare_files(missing))
            .collect();
        let names_in: HashMap<FileId, usize> = spare_files.iter().flatten().copied().counts().into_iter().collect();
        for (missing, files) in self.unresolved.iter().zip(spare_files) {
            // A library is preferred to the object that it was made from, and then few files to many.
            let best = files
                .into_iter()
                .min_by_key(|file| (self.is_object(*file), Reverse(names_in[file])));
            if let Some(mut proposal) = self.supply(missing, best) {
                proposal.user = missing.users.first().and_then(|&user| self.library_of(user));
                add(proposal, text(missing.name));
            }
        }
        proposals
    }

    /// For a `--whole-archive` or `-Bstatic` that is never turned off.
    fn end_of_mode(&self) -> Option<Proposal> {
        let (index, command) = (self.index, &self.link.command);
        let mode = command.mode_left_on();
        let (change, mends): (Change, Vec<String>) = if mode.whole {
            let is_implied = |entry: &Entry| index.inputs.file_of(entry.unit).origin == Origin::Toolchain;
            let duplicates = self.link.duplicates();
            let of_toolchain = duplicates.filter(|&name| index.definitions(name).iter().any(is_implied));
            let names = of_toolchain.map(|name| text(index.link_name(name)));
            (Change::EndWholeArchive, names.collect())
        } else if mode.static_only && !self.line.asks_for_static_program() {
            let implied = self.link.missing_files().filter(|input| input.implied);
            (Change::EndStatic, implied.map(|input| input.spelling.clone()).collect())
        } else {
            return None;
        };
        (!mends.is_empty()).then(|| Proposal {
            mends,
            ..Proposal::new(change)
        })
    }

    fn supply(&self, missing: &Unresolved, spare: Option<FileId>) -> Option<Proposal> {
        let (inputs, command) = (self.index.inputs, &self.link.command);
        let id = self.index.find(missing.name)?;
        if self.link.misordered.contains_key(&id) {
            return None;
        }
        if let Some(runtime) = missing.lacking_flag {
            return command.driver.is_some().then(|| Proposal::new(Change::Flag(runtime)));
        }

        // "DSO missing from command line": only another library's `DT_NEEDED` has brought it in.
        let mut definers = self.index.definitions(id).iter().map(|entry| &inputs[entry.unit]);
        if let Some(library) =
            definers.find(|unit| unit.form == Form::Shared && self.opened.spelling(unit.file).is_none())
        {
            return self.add_file(&inputs[library.file].path, Some(library.file), missing);
        }

        // A C name that a near miss explains may be in some other file by chance. A C++ name hardly is.
        if missing.lookalikes.is_some() && !Name::new(missing.name, self.index.target).is_mangled() {
            return None;
        }
        let supplier = missing.supplier.as_ref().filter(|supplier| !supplier.has_only_stubs());
        match (supplier, spare, &missing.neighbour) {
            (Some(supplier), _, _) if supplier.well_known => Some(self.add_installed(supplier)),
            (_, Some(file), _) => self.add_file(&inputs[file].path, Some(file), missing),
            (Some(supplier), None, _) => match supplier.file().filter(|path| self.is_in_named_folder(path)) {
                Some(path) => self.add_file(path, None, missing),
                None => Some(self.add_installed(supplier)),
            },
            (None, None, Some(path)) => self.add_file(path, None, missing),
            (None, None, None) => None,
        }
    }

    /// Those that define the name. An object with `main` is another program's, unless `main` is what is
    /// missing and there is no choice.
    fn spare_files(&self, missing: &Unresolved) -> Vec<FileId> {
        let inputs = self.spare.inputs;
        let definers = |name: &[u8]| {
            self.spare
                .definitions_of(name)
                .iter()
                .map(|entry| entry.unit)
                .collect_vec()
        };
        let mains = definers(&self.index.target.spell("main"));

        let mut units = definers(missing.name);
        // An import library has `__imp_f`, and a DLL itself is no input for Microsoft's linkers.
        units
            .retain(|&unit| inputs[unit].form != Form::Program && !has_extension(&inputs.file_of(unit).path, &["dll"]));
        if units != mains || mains.len() > 1 {
            units.retain(|unit| !mains.contains(unit));
        }
        units.iter().map(|&unit| inputs[unit].file).dedup().collect()
    }

    fn add_installed(&self, supplier: &Supplier) -> Proposal {
        let command = &self.link.command;
        // `g++` would compile a `.c` file as C++.
        let compiles_c = command.compiled.iter().any(|(_, source)| has_extension(source, &["c"]));
        if supplier.is_cpp_library()
            && !compiles_c
            && let Some(driver) = command.driver.as_deref().and_then(names::cpp_driver)
        {
            return Proposal::new(Change::Driver(driver));
        }
        if supplier.is_framework() {
            return Proposal::new(Change::Framework(supplier.library.clone()));
        }

        let input = match self.line.reader {
            Reader::Driver | Reader::Linker => supplier.package_flag(),
            Reader::MicrosoftDriver | Reader::MicrosoftLinker => format!("{}.lib", supplier.library),
        };
        Proposal::new(Change::Add {
            input,
            place: Destination::End,
        })
    }

    /// `file` is None for one that has not been read.
    fn add_file(&self, path: &Path, file: Option<FileId>, missing: &Unresolved) -> Option<Proposal> {
        let input = match self.library_flag(path) {
            Some(flag) => flag,
            None => spelled_from(&self.link.command.folder, path)?,
        };
        let place = if is_object_or_source(&input) {
            self.after_objects()
        } else {
            self.after_users(missing)
        };

        let mut proposal = Proposal::new(Change::Add { input, place });
        proposal.suppliers.push(match file {
            Some(file) => self.built(file),
            None => BuiltFile {
                path: path.to_owned(),
                member: None,
            },
        });
        Some(proposal)
    }

    /// `-lz`, if that finds this very file.
    fn library_flag(&self, path: &Path) -> Option<String> {
        let format = self.index.target.format;
        let name = search::library_name(path, format).or(search::versioned_library_name(path))?;
        let file_names = search::file_names(name, format, true);
        let found = search::matches(&self.link.command.search.libraries, &file_names).next()?;
        match self.line.reader {
            _ if folder::identity(&found) != folder::identity(path) && self.is_in_named_folder(&found) => None,
            _ if !self.is_in_named_folder(&found) && search::versioned_library_name(path).is_none() => None,
            Reader::Driver | Reader::Linker => Some(format!("-l{name}")),
            Reader::MicrosoftDriver | Reader::MicrosoftLinker => Some(found.file_name()?.to_str()?.to_owned()),
        }
    }

    /// Whether the user's own `-L` names its folder.
    fn is_in_named_folder(&self, path: &Path) -> bool {
        let search = &self.link.command.search;
        let mut named = search
            .libraries
            .iter()
            .filter(|folder| !search.implied.contains(folder));
        named.any(|folder| path.parent() == Some(folder))
    }

    /// Before the libraries that follow, which the new one may need in turn.
    fn after_users(&self, missing: &Unresolved) -> Destination {
        let files = missing.users.iter().map(|&user| self.index.inputs[user].file);
        let last_user = files
            .filter_map(|file| self.node(file))
            .max_by_key(|user| self.line.position(&user.word));
        match last_user {
            Some(user) if is_object_or_source(&user.word) => self.after_objects(),
            Some(user) if is_plain(user.mode) => Destination::After(user.word),
            Some(_) | None => Destination::End,
        }
    }

    fn after_objects(&self) -> Destination {
        match self.last_object().and_then(|file| self.node(file)) {
            Some(object) if is_plain(object.mode) => Destination::AfterObjects,
            Some(_) | None => Destination::End,
        }
    }

    fn last_object(&self) -> Option<FileId> {
        let word = self.line.last_object()?;
        let mut files = self.opened.files.iter().copied();
        files.rfind(|&file| self.word_for(file) == Some(word))
    }

    fn reorderings(&self) -> Vec<Proposal> {
        let inputs = self.index.inputs;
        let undefined: HashSet<_> = self.link.undefined().collect();
        let mut lost = Vec::new();
        for (name, (user, supplier)) in self.link.misordered.iter().sorted_by_key(|&(&name, _)| name) {
            if undefined.contains(name) {
                lost.push((text(self.index.link_name(*name)), *user, inputs[supplier.unit].file));
            }
        }
        if lost.is_empty() {
            return Vec::new();
        }

        // The C library may need the user's, as for system calls on bare metal. It must be on the line to be ordered.
        let involved = lost
            .iter()
            .flat_map(|&(_, user, supplier)| [inputs[user].file, supplier]);
        let unnamed = involved.filter(|&file| self.word_for(file).is_none());
        let additions: Vec<Proposal> = unnamed
            .filter_map(|file| self.opened.spelling(file))
            .unique()
            .map(|input| {
                Proposal::new(Change::Add {
                    input: input.to_owned(),
                    place: Destination::End,
                })
            })
            .collect();
        if !additions.is_empty() {
            return additions;
        }

        let mut proposals = Vec::new();
        for change in self.new_order() {
            let words = match &change {
                Change::Move { input, .. } => std::slice::from_ref(input),
                Change::Group(inputs) => inputs,
                _ => &[],
            };
            let is_affected = |file: FileId| {
                self.word_for(file)
                    .is_some_and(|word| words.iter().any(|it| it == word))
            };
            let mended = lost.iter().filter(|&&(_, _, supplier)| is_affected(supplier));
            let libraries = self.link.archives.iter().filter(|&&file| is_affected(file));
            let last_user = self.link.needs.iter().rfind(|&&(_, supplier)| is_affected(supplier));

            proposals.push(Proposal {
                mends: mended.clone().map(|(name, ..)| name.clone()).collect(),
                user: match (mended.clone().next(), last_user) {
                    (Some(&(_, user, _)), _) => self.library_of(user),
                    (None, Some(&(user, _))) => (!self.is_object(user)).then(|| self.built(user)),
                    (None, None) => None,
                },
                suppliers: libraries.map(|&file| self.built(file)).collect(),
                change,
            });
        }
        proposals
    }

    fn new_order(&self) -> Vec<Change> {
        let last_object = self.last_object();
        let files = self.link.needs.iter().flat_map(|&(user, supplier)| [user, supplier]);
        let nodes: Vec<Node> = files
            .chain(last_object)
            .unique()
            .filter_map(|file| self.node(file))
            .unique_by(|node| node.word.clone())
            .sorted_by_cached_key(|node| self.line.position(&node.word))
            .collect();

        // One word may bring in several files, as `-lc` does.
        let positions: HashMap<&str, usize> = nodes.iter().map(|node| node.word.as_str()).zip(0..).collect();
        let position = |file: FileId| positions.get(self.word_for(file)?).copied();
        let needs: Vec<(usize, usize)> = self
            .link
            .needs
            .iter()
            .filter_map(|&(user, supplier)| Some((position(user)?, position(supplier)?)))
            .filter(|(user, supplier)| user != supplier)
            .unique()
            .collect();

        rearrange(self.line, &nodes, &needs, last_object.and_then(position)).unwrap_or_else(|| {
            let after_first_library = nodes.iter().skip_while(|node| is_object_or_source(&node.word));
            vec![Change::Group(
                after_first_library.map(|node| node.word.clone()).collect(),
            )]
        })
    }

    /// A folder that has the library, and that the linker does not search.
    fn folder_with(&self, input: &Input) -> Option<String> {
        let command = &self.link.command;
        let file_names = match &input.source {
            Source::Library(name) => search::file_names(name, self.index.target.format, !input.mode.static_only),
            Source::Sought(name) if has_extension(name, &["lib"]) => vec![name.to_str()?.to_owned()],
            Source::Sought(_) | Source::Path(_) | Source::Framework(_) => return None,
        };

        let files = self
            .spare
            .files()
            .chain(self.index.files().filter(|file| file.is_subject()));
        let mut folders: Vec<PathBuf> = vec![command.folder.clone()];
        folders.extend(files.map(|file| file.path.with_file_name("")).unique());
        folders.extend(search::glob(&command.folder.join("*")));
        folders.extend_from_slice(&self.runtime.library_dirs);
        folders.retain(|folder| !command.search.libraries.contains(folder));

        let found = search::matches(&folders, &file_names).next()?;
        spelled_from(&command.folder, &found.with_file_name(""))
    }

    /// The word of the line that brings a file in. None where the compiler adds it.
    fn word_for(&self, file: FileId) -> Option<&str> {
        let command = &self.link.command;
        let spelling = self.opened.spelling(file)?;
        let mut words = self.line.arguments();
        match command
            .compiled
            .iter()
            .find(|(object, _)| object.as_os_str() == spelling)
        {
            Some((_, source)) => words.find(|word| command.folder.join(word) == *source),
            None => words.find(|&word| word == spelling),
        }
    }

    fn node(&self, file: FileId) -> Option<Node> {
        let spelling = self.opened.spelling(file)?;
        let mut mentions = self.link.command.inputs().filter(|input| input.spelling == spelling);
        Some(Node {
            word: self.word_for(file)?.to_owned(),
            mode: mentions.next()?.mode,
        })
    }

    fn is_object(&self, file: FileId) -> bool {
        let inputs = self.index.inputs;
        inputs[file].archive.is_none() && inputs[file].unit_ids().all(|unit| inputs[unit].form.is_compiled())
    }

    fn library_of(&self, unit: UnitId) -> Option<BuiltFile> {
        let file = self.index.inputs[unit].file;
        (!self.is_object(file)).then(|| self.built(file))
    }

    fn built(&self, file: FileId) -> BuiltFile {
        let inputs = self.index.inputs;
        BuiltFile {
            path: inputs[file].path.clone(),
            member: inputs[file].unit_ids().find_map(|unit| inputs[unit].member.map(text)),
        }
    }
}

/// Whether a library that is put here is searched in the usual way.
fn is_plain(mode: Mode) -> bool {
    !mode.whole && !mode.static_only && !mode.lazy
}
