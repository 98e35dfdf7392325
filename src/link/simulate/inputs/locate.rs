//! Where a linker looks for the files that a command names.

use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::input::response::local_spelling;
use crate::input::run_path::{expand_origin, own_run_paths};
use crate::input::{Presence, folder, search, text};
use crate::link::command::{LinkCommand, Source};
use crate::link::linkers::DefaultFolders;
use crate::model::words::base_name;
use crate::model::{Format, Target, Unit};
use crate::toolchain::names::multiarch_folders;

const SYSTEM_FRAMEWORKS: [&str; 2] = ["/Library/Frameworks", "/System/Library/Frameworks"];

/// `ld.so.conf` includes a folder of files, which include no more.
const DEEPEST_INCLUDE: usize = 2;

pub(super) struct Locator<'c> {
    command: &'c LinkCommand,
    presence: Presence,
    /// From `-L`, and then from scripts.
    named: Vec<PathBuf>,
    /// The linker's own.
    defaults: Vec<PathBuf>,
}

impl<'c> Locator<'c> {
    pub fn new(command: &'c LinkCommand, presence: Presence) -> Self {
        let mut locator = Self {
            command,
            presence,
            named: Vec::new(),
            defaults: Vec::new(),
        };
        locator.named = command
            .search
            .libraries
            .iter()
            .flat_map(|folder| locator.named_places(folder))
            .collect();
        locator
    }

    /// Where the folder or library that the command names is.
    fn named_places(&self, path: &Path) -> Vec<PathBuf> {
        let mut places = match self.command.linker.format() {
            // Apple's linkers try an absolute path under the SDK first, unless it is an object's.
            Format::MachO if path.has_root() && !folder::has_extension(path, &["o"]) => self.in_each_sysroot(path),
            Format::Elf | Format::Coff | Format::MachO => Vec::new(),
        };
        places.retain(|place| self.presence.exists(place));
        if places.is_empty() {
            places.push(path.to_owned());
        }
        places
    }

    /// The linker's own folders depend on the processor.
    pub fn set_target(&mut self, target: Option<Target>) {
        let windows = &self.command.search.windows;
        self.defaults = target.map_or(Vec::new(), |target| windows.library_folders(target.arch));
        if self.command.search.no_defaults || windows.root.is_some() {
            return;
        }

        let multiarch = target.map_or(Vec::new(), |target| multiarch_folders(target.arch));
        let cross_prefix = self.command.search.cross_prefix.as_ref();
        let folders: Vec<String> = match (&self.command.linker.inputs.default_folders, cross_prefix) {
            (DefaultFolders::None, _) => Vec::new(),
            (DefaultFolders::Fixed(folders), _) => folders.iter().map(|&folder| folder.to_owned()).collect(),
            (DefaultFolders::Multiarch(roots), _) => system_folders(roots, &multiarch),
            (DefaultFolders::MultiarchOrCross(_), Some(prefix)) if !prefix.contains("-linux-") => {
                vec![format!("/usr/{prefix}/lib"), format!("/usr/lib/{prefix}/lib")]
            }
            (DefaultFolders::MultiarchOrCross(roots), _) => {
                let mut folders = system_folders(roots, &multiarch);
                folders.extend(
                    cross_prefix
                        .or(multiarch.first())
                        .map(|triple| format!("/usr/{triple}/lib")),
                );
                folders
            }
            (DefaultFolders::LibVariable, _) => {
                self.defaults.extend(search::microsoft_dirs());
                return;
            }
        };
        self.defaults = folders.iter().flat_map(|folder| self.in_each_sysroot(folder)).collect();
    }

    /// A script's `SEARCH_DIR`, in which a first `=` stands for the sysroot.
    pub fn add_folder(&mut self, folder: &str) {
        let folder = match folder.strip_prefix('=') {
            Some(rest) => self.in_sysroot(rest),
            None => self.command.folder.join(folder),
        };
        self.named.push(folder);
    }

    fn in_sysroot(&self, path: impl AsRef<Path>) -> PathBuf {
        let path = path.as_ref();
        match &self.command.search.sysroot {
            Some(root) => root.join(path.strip_prefix("/").unwrap_or(path)),
            None => path.to_owned(),
        }
    }

    fn in_each_sysroot(&self, path: impl AsRef<Path>) -> Vec<PathBuf> {
        let path = path.as_ref();
        let earlier = self.command.search.earlier_sysroots.iter();
        let places = earlier.map(|root| root.join(path.strip_prefix("/").unwrap_or(path)));
        places.chain([self.in_sysroot(path)]).collect()
    }

    /// Whether `-L` or a script names the file's folder.
    pub fn is_in_named_folder(&self, file: &Path) -> bool {
        self.named.iter().any(|folder| file.parent() == Some(folder))
    }

    fn library_path(&self) -> Vec<PathBuf> {
        [self.named.as_slice(), &self.defaults].concat()
    }

    /// The working folder, and then the library path.
    pub fn folders(&self) -> Vec<PathBuf> {
        [vec![self.command.folder.clone()], self.library_path()].concat()
    }

    /// Every file that fits, in the order of search.
    pub fn candidates(&self, source: &Source, static_only: bool) -> Vec<PathBuf> {
        match source {
            Source::Path(path) => self
                .named_places(path)
                .into_iter()
                .filter(|place| self.presence.exists(place))
                .collect(),
            Source::Library(name) => {
                let file_names = search::file_names(name, self.command.linker.format(), !static_only);
                let folders = self.library_path();
                let places = search::places(&folders, &file_names);
                places.filter(|path| self.presence.is_file(path)).collect()
            }
            Source::Framework(name) => self.framework(name),
            Source::Sought(name) => match self.command.linker.format() {
                Format::Coff if name.extension().is_none() => {
                    [self.sought(name), self.sought(&name.with_extension("obj"))].concat()
                }
                Format::Elf | Format::Coff | Format::MachO => self.sought(name),
            },
        }
    }

    /// The files that may be a library which an object names. For `/DEFAULTLIB:f.lib`, MinGW also has `libf.a`.
    pub fn requested_library(&self, source: &Source) -> Vec<PathBuf> {
        let mut candidates = self.candidates(source, false);
        if self.command.linker.is_mingw()
            && let Source::Sought(name) = source
            && name.file_name() == Some(name.as_os_str())
        {
            // lld takes a name that its search returns unchanged for one that was not found.
            if self.command.folder.join(name).is_file() {
                candidates.clear();
            }
            let gnu_name = format!("lib{}", name.with_extension("a").display());
            candidates.extend(self.sought(Path::new(&gnu_name)));
        }
        candidates
    }

    fn framework(&self, name: &str) -> Vec<PathBuf> {
        let mut folders: Vec<PathBuf> = Vec::new();
        for folder in &self.command.search.frameworks {
            folders.extend(self.in_each_sysroot(folder));
            folders.push(folder.clone());
        }
        folders.extend(SYSTEM_FRAMEWORKS.iter().flat_map(|folder| self.in_each_sysroot(folder)));
        for folder in &mut folders {
            folder.push(format!("{name}.framework"));
        }
        search::matches(&folders, &[format!("{name}.tbd"), name.to_owned()]).collect()
    }

    /// Windows ignores case, so an object may ask for `LIBCMT.lib` where a copied SDK has `libcmt.lib`.
    fn sought(&self, name: &Path) -> Vec<PathBuf> {
        let lower_case = text::path_from_bytes(&name.as_os_str().as_encoded_bytes().to_ascii_lowercase());
        let mut found = Vec::new();
        for folder in self.folders() {
            for spelling in [name, &lower_case].into_iter().dedup() {
                let path = local_spelling(folder.join(spelling).as_os_str().as_encoded_bytes());
                if self.presence.is_file(&path) {
                    found.push(path);
                }
            }
        }
        found
    }

    /// A version script is sought along `-L` too, like any script.
    pub fn script(&self, path: &Path) -> Option<PathBuf> {
        let name = path.strip_prefix(&self.command.folder).unwrap_or(path);
        self.sought(name).into_iter().next()
    }

    /// What a script's `INPUT` or `GROUP` means by a name.
    pub fn script_source(&self, script: &Path, name: &str) -> Source {
        if let Some(library) = name.strip_prefix("-l") {
            return Source::Library(library.to_owned());
        }
        if let Some(rest) = name.strip_prefix('=') {
            return Source::Path(self.in_sysroot(rest));
        }
        // A sysroot's `libc.so` says `/lib/libc.so.6`, and means the sysroot's.
        if name.starts_with('/')
            && let Some(root) = &self.command.search.sysroot
            && folder::identity(script).starts_with(folder::identity(root))
        {
            return Source::Path(self.in_sysroot(name));
        }

        let beside = script.with_file_name("").join(name);
        if self.presence.is_file(&beside) {
            Source::Path(beside)
        } else {
            Source::Sought(name.into())
        }
    }

    /// The files that may be the library which `library`, found at `path`, loads as `name`.
    pub fn needed_library(&self, library: &Unit, path: &Path, name: &[u8]) -> Vec<PathBuf> {
        let origin = Path::new(".").join(path.with_file_name(""));
        let mut candidates = match library.target.format {
            Format::MachO => self.reexport_candidates(library, &origin, name),
            Format::Elf | Format::Coff => self.needed_candidates(library, &origin, name),
        };
        candidates.retain(|path| self.presence.is_file(path));
        candidates
    }

    /// An install name is a whole path. An SDK has a `.tbd` stub in place of each library.
    fn reexport_candidates(&self, library: &Unit, origin: &Path, install_name: &[u8]) -> Vec<PathBuf> {
        let folders = [
            self.given_run_paths(origin),
            own_run_paths(library, origin),
            self.folders(),
        ];
        let file_name = text::path_from_bytes(base_name(install_name));

        let mut paths = self.in_each_sysroot(text::path_from_bytes(install_name));
        paths.extend(folders.iter().flatten().map(|folder| folder.join(&file_name)));
        paths
            .into_iter()
            .flat_map(|path| [path.with_extension("tbd"), path])
            .collect()
    }

    /// In the order that GNU ld's manual gives under `-rpath-link`.
    fn needed_candidates(&self, library: &Unit, origin: &Path, name: &[u8]) -> Vec<PathBuf> {
        let file_name = text::path_from_bytes(name);
        // A relative path, as `./liblow.so`, is sought in each folder like a plain name, and not in the working one.
        if file_name.has_root() {
            return vec![file_name];
        }

        let mut folders = self.given_run_paths(origin);
        for variable in ["LD_RUN_PATH", "LD_LIBRARY_PATH"] {
            if let Some(list) = std::env::var_os(variable) {
                folders.extend(std::env::split_paths(&list).map(|folder| self.command.folder.join(folder)));
            }
        }
        folders.extend(own_run_paths(library, origin));
        folders.extend(self.loader_folders(&self.in_sysroot("/etc/ld.so.conf"), 0));
        folders.extend_from_slice(&self.defaults);
        folders.extend_from_slice(&self.command.search.implied);
        folders.iter().map(|folder| folder.join(&file_name)).collect()
    }

    /// From `-rpath` and `-rpath-link`.
    fn given_run_paths(&self, origin: &Path) -> Vec<PathBuf> {
        let mut folders = Vec::new();
        for folder in &self.command.search.needed {
            // Each was joined to the working folder, which `$ORIGIN` replaces.
            let spelled = folder.to_string_lossy();
            match spelled.find("$ORIGIN") {
                Some(at) => folders.push(expand_origin(&spelled[at..], origin)),
                None => folders.push(folder.clone()),
            }
        }
        folders
    }

    /// The folders that `ld.so.conf` lists.
    fn loader_folders(&self, file: &Path, depth: usize) -> Vec<PathBuf> {
        let mut folders = Vec::new();
        for line in text::read(file).unwrap_or_default().lines().map(str::trim) {
            if line.starts_with('/') {
                folders.push(self.in_sysroot(line));
            } else if let Some(pattern) = line.strip_prefix("include ")
                && depth < DEEPEST_INCLUDE
            {
                for included in search::glob(&self.in_sysroot(Path::new("/etc").join(pattern.trim()))) {
                    folders.extend(self.loader_folders(&included, depth + 1));
                }
            }
        }
        folders
    }
}

fn system_folders(roots: &[&str], multiarch: &[String]) -> Vec<String> {
    let mut folders = Vec::new();
    for &root in roots {
        folders.extend(multiarch.iter().map(|name| format!("{root}/{name}")));
        folders.extend([format!("{root}64"), root.to_owned()]);
    }
    folders
}
