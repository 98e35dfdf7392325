//! Lazy symbols with a queue: a wanted member waits its turn behind the files of the command line.
//!
//! So an object that comes later may still define the name first. Objects carry directives, which add
//! libraries and names as they load.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};

use super::extracted::{Alternate, DefaultLibrary, Extracted};
use super::objects_first::ordered_steps;
use crate::index::NameId;
use crate::link::command::{Mode, Root};
use crate::link::linkers::Queue;
use crate::link::simulate::inputs::{Step, microsoft_link_name};
use crate::link::simulate::job::Job;
use crate::link::simulate::symbol_table::{Cause, Demand, SymbolTable};
use crate::model::words::text;
use crate::model::{Directive, FileId, Name, UnitId};

pub(super) fn extract<'a>(job: &Job<'a>, rules: &Queue, table: SymbolTable<'a>) -> Extracted<'a> {
    let mut linker = QueueLinker {
        job,
        rules,
        extracted: table.into(),
        tasks: VecDeque::new(),
        lazy: HashMap::default(),
        queued_names: HashSet::default(),
        taken_files: HashSet::default(),
        refused_libraries: HashSet::default(),
    };
    for step in ordered_steps(job, rules.objects_first) {
        if let Step::File(file, mode) = step {
            linker.tasks.push_back(Task::File(*file, *mode));
        }
    }

    // The command's `/INCLUDE` and `/NODEFAULTLIB` count from the start, and its libraries come last.
    let directives = &job.command.directives;
    linker.note_refusals(directives);
    linker.add_includes(directives);
    linker.run();
    linker.add_libraries_and_alternates(directives);
    linker.run();

    let entry = job
        .opened
        .named_entry(job.command)
        .or_else(|| linker.entry_of_objects());
    if let Some(entry) = entry.or_else(|| job.entry.clone()).or_else(|| linker.implied_entry()) {
        linker.extracted.roots.push(Root::required(entry));
    }
    linker.settle();
    linker.extracted
}

enum Task {
    File(FileId, Mode),
    Unit(UnitId, Cause),
}

struct QueueLinker<'a, 'j> {
    job: &'j Job<'a>,
    rules: &'j Queue,
    extracted: Extracted<'a>,
    tasks: VecDeque<Task>,
    /// For each name, the members that offer it, in the order of their libraries.
    lazy: HashMap<NameId, Vec<UnitId>>,
    /// The names whose member is in the queue, or has been.
    queued_names: HashSet<NameId>,
    taken_files: HashSet<FileId>,
    /// From `/NODEFAULTLIB:name`, in lower case.
    refused_libraries: HashSet<String>,
}

impl QueueLinker<'_, '_> {
    fn run(&mut self) {
        while let Some(task) = self.tasks.pop_front() {
            match task {
                Task::File(file, mode) => {
                    let is_new = self.taken_files.insert(file);
                    if is_new || mode.whole {
                        self.take_file(file, mode);
                    }
                }
                Task::Unit(unit, cause) => {
                    if !self.extracted.table.is_loaded(unit) {
                        self.load(unit, cause);
                    }
                }
            }
        }
    }

    /// Asks for the roots and the fallbacks until nothing more loads, since each object may add to both.
    fn settle(&mut self) {
        loop {
            let loads_before = self.extracted.table.loads.len();
            for root in self.roots() {
                self.request(self.decorated_spelling(root).unwrap_or(root));
            }
            self.run();
            for fallback in self.fallbacks() {
                self.request(fallback);
            }
            self.run();
            if self.extracted.table.loads.len() == loads_before {
                break;
            }
        }

        for name in self.roots() {
            if let Some(fallback) = self.decorated_spelling(name) {
                self.extracted.alternates.push(Alternate { name, fallback });
            }
        }
    }

    /// The command's own, and those that the loaded objects have added.
    fn roots(&self) -> Vec<NameId> {
        let roots = self.job.roots.iter().chain(&self.extracted.roots);
        roots.filter_map(|root| self.job.id(&root.name)).collect()
    }

    fn take_file(&mut self, file: FileId, mode: Mode) {
        if let Some(offers) = self.job.offers(file)
            && !mode.whole
        {
            for offer in offers {
                self.lazy.entry(offer.name).or_default().push(offer.member);
                self.enqueue_if_wanted(offer.name, None);
            }
            return;
        }

        let file = &self.job.index.inputs[file];
        let cause = if file.archive.is_some() {
            Cause::Whole
        } else {
            Cause::Named
        };
        for unit in file.unit_ids().rev() {
            self.tasks.push_front(Task::Unit(unit, cause));
        }
    }

    fn load(&mut self, unit: UnitId, cause: Cause) {
        let index = self.job.index;
        self.extracted.table.load_definitions(unit, cause);
        for (entry, name) in index.entries(unit) {
            let Some(wanted) = self.extracted.table.refer(entry, name) else {
                continue;
            };
            // lld wraps only once all is loaded. Case: `wrap`.
            let is_wrapped = wanted != name;
            if is_wrapped && index.symbol(entry).is_needed() {
                self.request(name);
            }
            self.enqueue_if_wanted(wanted, Some(unit));
        }

        let directives = &index.inputs[unit].directives;
        self.note_refusals(directives);
        self.add_libraries_and_alternates(directives);
        self.add_includes(directives);
    }

    fn note_refusals(&mut self, directives: &[Directive]) {
        for directive in directives {
            if let Directive::RefuseLibrary(file) = directive {
                self.refused_libraries.insert(file.to_lowercase());
            }
        }
    }

    fn add_libraries_and_alternates(&mut self, directives: &[Directive]) {
        for directive in directives {
            match directive {
                Directive::DefaultLibrary(name) => self.add_default_library(name),
                Directive::Alternate { name, fallback } => {
                    if let (Some(name), Some(fallback)) = (self.job.id(name), self.job.id(fallback)) {
                        self.extracted.alternates.push(Alternate { name, fallback });
                    }
                }
                _ => {}
            }
        }
    }

    fn add_default_library(&mut self, name: &str) {
        let is_refused = self.job.command.directives.contains(&Directive::RefuseAllLibraries)
            || self.refused_libraries.contains(&name.to_lowercase());
        let is_known = self
            .extracted
            .default_libraries
            .iter()
            .any(|known| known.name.eq_ignore_ascii_case(name));
        let inputs = self.job.index.inputs;
        let is_on_line = self
            .job
            .opened
            .on_line()
            .any(|(file, _)| inputs[file].name().eq_ignore_ascii_case(name));
        if is_refused || is_known || is_on_line {
            return;
        }

        let file = self.job.opened.dependencies.get(name).copied().flatten();
        if let Some(file) = file {
            self.tasks.push_back(Task::File(file, Mode::default()));
        }
        self.extracted.default_libraries.push(DefaultLibrary {
            name: name.to_owned(),
            file,
        });
    }

    fn add_includes(&mut self, directives: &[Directive]) {
        for directive in directives {
            if let Directive::Include(name) = directive
                && let Some(id) = self.job.id(name)
            {
                self.request(id);
                self.extracted.roots.push(Root::required(name));
            }
        }
    }

    fn request(&mut self, name: NameId) {
        self.extracted.table.request(name);
        self.enqueue_if_wanted(name, None);
    }

    fn enqueue_if_wanted(&mut self, name: NameId, user: Option<UnitId>) {
        let table = &self.extracted.table;
        if table.is_wanted(name)
            && let Some(member) = self.member_for(name, user)
            && self.queued_names.insert(name)
        {
            self.tasks.push_back(Task::Unit(member, table.cause(name)));
        }
    }

    fn member_for(&self, name: NameId, user: Option<UnitId>) -> Option<UnitId> {
        let inputs = self.job.index.inputs;
        let members = self.lazy.get(&name)?;
        if self.rules.searches_own_library_first
            && let Some(user) = user
            && let Some(&own) = members.iter().find(|&&member| inputs[member].file == inputs[user].file)
        {
            return Some(own);
        }
        members.first().copied()
    }

    /// The other names under which the link may find what is still undefined.
    fn fallbacks(&self) -> Vec<NameId> {
        let table = &self.extracted.table;
        let mut fallbacks = Vec::new();
        for alternate in &self.extracted.alternates {
            if table.is_wanted(alternate.name) {
                fallbacks.push(alternate.fallback);
            }
        }
        if self.job.linker.is_mingw() {
            fallbacks.extend(self.mingw_fallbacks());
        }
        fallbacks
    }

    /// `__imp_x` for a variable `x` that lacks `dllimport`, and `_f` for the stdcall `_f@8`.
    fn mingw_fallbacks(&self) -> Vec<NameId> {
        let (index, table) = (self.job.index, &self.extracted.table);
        let mut fallbacks = Vec::new();
        for id in table.names() {
            let name = index.name(id);
            if !table.is_wanted(id) || table.state(id).by_objects != Demand::Strong || name.imported {
                continue;
            }
            for spelling in [name.import_pointer(), index.target.spell(&text(name.bare))] {
                fallbacks.extend(
                    index
                        .find(&spelling)
                        .filter(|fallback| self.lazy.contains_key(fallback)),
                );
            }
        }
        fallbacks
    }

    fn is_available(&self, name: NameId) -> bool {
        !self.extracted.table.is_undefined(name) || self.lazy.contains_key(&name)
    }

    /// The names that are defined, or that a member could define.
    fn available_names(&self) -> impl Iterator<Item = NameId> {
        let table = &self.extracted.table;
        table
            .names()
            .filter(|&name| !table.is_undefined(name))
            .chain(self.lazy.keys().copied())
    }

    /// `/ENTRY:start` and `/EXPORT:start` also find the stdcall or C++ function that the source calls `start`.
    fn decorated_spelling(&self, plain: NameId) -> Option<NameId> {
        if self.is_available(plain) {
            return None;
        }
        let index = self.job.index;
        let source_name = index.name(plain).bare;
        self.available_names()
            .filter(|&name| is_decorated_spelling(index.name(name), source_name))
            .min()
    }

    fn directives_of_objects(&self) -> impl Iterator<Item = &Directive> {
        let loads = self.extracted.table.loads.iter().rev();
        loads.flat_map(|load| &self.job.index.inputs[load.unit].directives)
    }

    /// From `#pragma comment(linker, "/entry:start")`.
    fn entry_of_objects(&self) -> Option<String> {
        self.directives_of_objects().find_map(|directive| match directive {
            Directive::Entry(name) => Some(microsoft_link_name(name, self.job.index.target)),
            _ => None,
        })
    }

    /// A program starts in the runtime's function for whichever `main` it has.
    fn implied_entry(&self) -> Option<String> {
        let (command, index) = (self.job.command, self.job.index);
        if !command.is_program() {
            return None;
        }
        let names = self.available_names().map(|name| index.name(name));
        let mains: Vec<&[u8]> = names.filter(Name::is_main).map(|name| name.bare).collect();
        let has = |main: &str| mains.contains(&main.as_bytes());

        let looks_windowed = !mains.is_empty() && !has("main") && !has("wmain");
        let by_objects = self.directives_of_objects().find_map(|directive| match directive {
            Directive::Subsystem { is_windowed } => Some(*is_windowed),
            _ => None,
        });
        let (narrow, wide) = if by_objects.or(command.is_windowed()).unwrap_or(looks_windowed) {
            ("WinMain", "wWinMain")
        } else {
            ("main", "wmain")
        };
        let main = if has(wide) && !has(narrow) { wide } else { narrow };
        Some(index.target.link_name(&format!("{main}CRTStartup")))
    }
}

/// `_start@4` and `?start@@YAXXZ` are spellings of `start`.
fn is_decorated_spelling(name: Name, source_name: &[u8]) -> bool {
    if name.imported {
        return false;
    }
    let is_c_function = name.decoration.is_some() && name.bare == source_name;
    let after_name = name
        .bare
        .strip_prefix(b"?")
        .and_then(|rest| rest.strip_prefix(source_name));
    is_c_function || after_name.is_some_and(|rest| rest.starts_with(b"@@Y"))
}
