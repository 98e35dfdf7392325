//! Where each linker looks for the files that a command names.

use std::path::{Path, PathBuf};

use crate::input::response::local_spelling;
use crate::input::{search, text};
use crate::link::command::{LinkCommand, Linker, Source};
use crate::model::words::base_name;
use crate::model::{Format, Target, Unit};

pub(super) struct Locator<'c> {
    command: &'c LinkCommand,
    /// From `-L`, and then from scripts.
    named: Vec<PathBuf>,
    /// The linker's own.
    defaults: Vec<PathBuf>,
}

impl<'c> Locator<'c> {
    pub fn new(command: &'c LinkCommand) -> Self {
        let mut locator = Self {
            command,
            named: command.search.libraries.clone(),
            defaults: Vec::new(),
        };
        if command.linker.format() == Format::MachO {
            // Apple's linkers try an absolute folder under the SDK first.
            locator.named = locator
                .named
                .iter()
                .map(|folder| {
                    Some(locator.rooted(folder))
                        .filter(|rooted| folder.has_root() && rooted.is_dir())
                        .unwrap_or(folder.clone())
                })
                .collect();
        }
        locator.set_target(None);
        locator
    }

    pub fn set_target(&mut self, target: Option<Target>) {
        let search = &self.command.search;
        let multiarch = target
            .map(|target| format!("{}-linux-gnu", target.arch.name().replace("i686", "i386")))
            .unwrap_or_default();
        let native = |roots: &[&str]| {
            roots
                .iter()
                .flat_map(|root| [format!("{root}/{multiarch}"), format!("{root}64"), (*root).to_owned()])
                .collect()
        };
        let folders: Vec<String> = match (self.command.linker, &search.cross_prefix) {
            _ if search.no_defaults => Vec::new(),
            (Linker::Bfd | Linker::MingwBfd, Some(prefix)) if *prefix != multiarch => {
                vec![format!("/usr/{prefix}/lib"), format!("/usr/lib/{prefix}/lib")]
            }
            (Linker::Bfd, _) => native(&["/usr/local/lib", "/lib", "/usr/lib"]),
            (Linker::Gold, _) => native(&["/lib", "/usr/lib"]),
            (Linker::Apple | Linker::AppleLld, _) => vec!["/usr/lib".into(), "/usr/local/lib".into()],
            _ => Vec::new(),
        };
        self.defaults = folders.iter().map(|folder| self.rooted(Path::new(folder))).collect();
        if self.command.linker.is_microsoft_style() && !search.no_defaults {
            self.defaults = search::microsoft_dirs();
        }
    }

    /// A script's `SEARCH_DIR`.
    pub fn add_folder(&mut self, folder: &str) {
        self.named.push(
            folder
                .strip_prefix('=')
                .map_or_else(|| self.command.folder.join(folder), |rest| self.rooted(Path::new(rest))),
        );
    }

    fn rooted(&self, path: &Path) -> PathBuf {
        self.command.search.sysroot.as_ref().map_or_else(
            || path.to_owned(),
            |root| root.join(path.strip_prefix("/").unwrap_or(path)),
        )
    }

    /// The working folder, and then the library path.
    pub fn folders(&self) -> Vec<PathBuf> {
        [std::slice::from_ref(&self.command.folder), &self.named, &self.defaults].concat()
    }

    /// Every file that fits, in the order of search.
    pub fn candidates(&self, source: &Source, static_only: bool) -> Vec<PathBuf> {
        let folders = self.folders();
        match source {
            Source::Path(path) => path.exists().then(|| path.clone()).into_iter().collect(),
            Source::Library(name) => search::matches(
                &folders[1..],
                &search::file_names(name, self.command.linker.format(), !static_only),
            )
            .collect(),
            Source::Framework(name) => {
                let system =
                    ["/Library/Frameworks", "/System/Library/Frameworks"].map(|folder| self.rooted(Path::new(folder)));
                let named = self
                    .command
                    .search
                    .frameworks
                    .iter()
                    .flat_map(|folder| [self.rooted(folder), folder.clone()]);
                let folders: Vec<PathBuf> = named
                    .chain(system)
                    .map(|folder| folder.join(format!("{name}.framework")))
                    .collect();
                search::matches(&folders, &[format!("{name}.tbd"), name.clone()]).collect()
            }
            Source::Sought(name) => {
                let lower = text::path_from_bytes(&name.as_os_str().as_encoded_bytes().to_ascii_lowercase());
                let paths = folders
                    .iter()
                    .flat_map(|folder| [folder.join(name), folder.join(&lower)]);
                paths
                    .map(|path| local_spelling(path.as_os_str().as_encoded_bytes()))
                    .filter(|path| path.is_file())
                    .collect()
            }
        }
    }

    /// What a script's `INPUT` or `GROUP` means by a name.
    pub fn script_source(&self, script: &Path, name: &str) -> Source {
        let in_sysroot = self.command.search.sysroot.as_ref().is_some_and(|root| {
            crate::input::folder::identity(script).starts_with(crate::input::folder::identity(root))
        });
        match (
            name.strip_prefix("-l"),
            name.strip_prefix('='),
            script.with_file_name("").join(name),
        ) {
            (Some(library), ..) => Source::Library(library.to_owned()),
            (_, Some(rooted), _) => Source::Path(self.rooted(Path::new(rooted))),
            _ if in_sysroot && name.starts_with('/') => Source::Path(self.rooted(Path::new(name))),
            (.., beside) if beside.is_file() => Source::Path(beside),
            _ => Source::Sought(name.into()),
        }
    }

    /// The files that may be the library which a shared library, found at `path`, loads as `name`.
    pub fn dependency(&self, library: &Unit, path: &Path, name: &[u8]) -> Vec<PathBuf> {
        let origin = Path::new(".").join(path.with_file_name(""));
        let expand = |folder: &str| {
            ["$ORIGIN", "${ORIGIN}", "@loader_path"]
                .iter()
                .fold(folder.to_owned(), |folder, mark| {
                    folder.replace(mark, &origin.to_string_lossy())
                })
        };
        let own = library
            .image
            .run_paths
            .iter()
            .map(|folder| PathBuf::from(expand(&String::from_utf8_lossy(folder))));
        let given =
            self.command
                .search
                .needed
                .iter()
                .map(|folder| match folder.to_string_lossy().split_once("$ORIGIN") {
                    Some((_, rest)) => PathBuf::from(expand(&format!("$ORIGIN{rest}"))),
                    None => folder.clone(),
                });
        let whole = text::path_from_bytes(name);
        if library.target.format == Format::MachO {
            let leaf = text::path_from_bytes(base_name(name));
            let folders = given
                .chain(own)
                .chain(self.folders())
                .chain([origin.clone()])
                .map(|folder| folder.join(&leaf));
            return [self.rooted(&whole)]
                .into_iter()
                .chain(folders)
                .flat_map(|path| [path.with_extension("tbd"), path])
                .filter(|path| path.is_file())
                .collect();
        }
        if name.contains(&b'/') {
            return Some(self.command.folder.join(whole))
                .filter(|path| path.is_file())
                .into_iter()
                .collect();
        }
        let from_environment = ["LD_RUN_PATH", "LD_LIBRARY_PATH"]
            .into_iter()
            .filter_map(std::env::var_os)
            .flat_map(|list| std::env::split_paths(&list).collect::<Vec<_>>());
        let configured =
            std::iter::once_with(|| self.loader_folders(&self.rooted(Path::new("/etc/ld.so.conf")), 0)).flatten();
        let folders = given
            .chain(from_environment.map(|folder| self.command.folder.join(folder)))
            .chain(own)
            .chain(configured);
        folders
            .chain(self.defaults.iter().chain(&self.command.search.implied).cloned())
            .map(|folder| folder.join(&whole))
            .filter(|path| path.is_file())
            .collect()
    }

    /// The folders that `ld.so.conf` lists.
    fn loader_folders(&self, file: &Path, depth: usize) -> Vec<PathBuf> {
        const DEEPEST_INCLUDE: usize = 2;
        let lines = text::read(file).unwrap_or_default();
        let folders_of = |line: &str| match line
            .strip_prefix("include ")
            .map(|files| self.rooted(&Path::new("/etc").join(files.trim())))
        {
            Some(files) if depth < DEEPEST_INCLUDE => search::glob(&files)
                .iter()
                .flat_map(|file| self.loader_folders(file, depth + 1))
                .collect(),
            _ => line
                .starts_with('/')
                .then(|| self.rooted(Path::new(line)))
                .into_iter()
                .collect::<Vec<_>>(),
        };
        lines.lines().map(str::trim).flat_map(folders_of).collect()
    }
}
