//! lld-link and link.exe: archives are remembered, and members wait their turn in a queue.
//!
//! Objects carry directives, which add libraries and names as they load.

use std::collections::VecDeque;

use foldhash::HashSet;

use super::{Job, Resolved};
use crate::index::NameId;
use crate::link::command::{Directives, Linker, Mode, Root};
use crate::link::simulate::demands::{is_windowed, spell};
use crate::link::simulate::line::Step;
use crate::link::simulate::table::{Cause, Demand, Table};
use crate::model::{FileId, Name, UnitId};

enum Task {
    File(FileId, Mode),
    Member(UnitId, Cause),
}

struct Queue<'a, 'j> {
    job: &'j Job<'a>,
    resolved: Resolved<'a>,
    tasks: VecDeque<Task>,
    /// For each name, the members that offer it, in the order of their libraries.
    offered: Vec<Vec<UnitId>>,
    /// Names whose member is on its way.
    awaited: HashSet<NameId>,
    files: HashSet<FileId>,
    refusals: Directives,
}

pub(super) fn resolve<'a>(job: &Job<'a>, table: Table<'a>) -> Resolved<'a> {
    let steps = if table.linker == Linker::Microsoft {
        job.objects_first()
    } else {
        job.line.steps.iter().collect()
    };
    let tasks = steps.into_iter().filter_map(|step| match step {
        Step::File(file, mode) => Some(Task::File(*file, *mode)),
        _ => None,
    });
    let (offered, refusals) = (
        vec![Vec::new(); job.index.ids().count()],
        job.command.directives.clone(),
    );
    let mut queue = Queue {
        job,
        resolved: table.into(),
        tasks: tasks.collect(),
        offered,
        awaited: HashSet::default(),
        files: HashSet::default(),
        refusals,
    };
    job.command
        .directives
        .required
        .iter()
        .filter_map(|name| job.id(name))
        .for_each(|name| queue.demand(name));
    queue.run();
    queue.obey(Directives {
        required: Vec::new(),
        ..job.command.directives.clone()
    });
    queue.run();
    let entry = job.entry.clone().or_else(|| queue.implied_entry());
    queue
        .resolved
        .roots
        .extend(entry.map(|name| Root { name, required: true }));
    // Each round may load objects whose directives ask for more.
    loop {
        let loads = queue.resolved.table.loads.len();
        queue
            .roots()
            .into_iter()
            .for_each(|name| queue.demand(queue.decorated(name).unwrap_or(name)));
        queue.run();
        queue.fallbacks().into_iter().for_each(|name| queue.demand(name));
        queue.run();
        if loads == queue.resolved.table.loads.len() {
            break;
        }
    }
    let decorated: Vec<(NameId, NameId)> = queue
        .roots()
        .into_iter()
        .filter_map(|name| Some((name, queue.decorated(name)?)))
        .collect();
    queue.resolved.alternates.extend(decorated);
    queue.resolved
}

impl Queue<'_, '_> {
    /// The command's own, and those that the loaded objects have added.
    fn roots(&self) -> Vec<NameId> {
        self.job
            .roots
            .iter()
            .chain(&self.resolved.roots)
            .filter_map(|root| self.job.id(&root.name))
            .collect()
    }

    fn run(&mut self) {
        while let Some(task) = self.tasks.pop_front() {
            match task {
                Task::File(file, mode) if self.files.insert(file) || mode.whole => self.file(file, mode),
                Task::Member(unit, cause) if !self.resolved.table.is_loaded(unit) => self.load(unit, cause),
                _ => {}
            }
        }
    }

    fn file(&mut self, file: FileId, mode: Mode) {
        let input = &self.job.index.inputs[file];
        let Some(offers) = self.job.offers(file).filter(|_| !mode.whole) else {
            let cause = if input.archive.is_some() {
                Cause::Whole
            } else {
                Cause::Named
            };
            return input
                .unit_ids()
                .rev()
                .for_each(|unit| self.tasks.push_front(Task::Member(unit, cause)));
        };
        for &(name, member) in offers {
            self.offered[name.at()].push(member);
            self.fetch(name, None);
        }
    }

    fn load(&mut self, unit: UnitId, cause: Cause) {
        let index = self.job.index;
        self.resolved.table.add_definitions(unit, cause);
        for (entry, name) in index.entries(unit) {
            if let Some(name) = self.resolved.table.refer(entry, name) {
                self.fetch(name, Some(unit));
            }
        }
        self.obey(Directives::of_unit(&index.inputs[unit].directives));
    }

    fn obey(&mut self, directives: Directives) {
        let job = self.job;
        self.refusals.refused_libraries.extend(directives.refused_libraries);
        for name in directives.default_libraries {
            if !self.refusals.refuses(&name)
                && self
                    .resolved
                    .requested
                    .iter()
                    .all(|(known, _)| !known.eq_ignore_ascii_case(&name))
            {
                let file = job.line.dependencies.get(&name).copied().flatten();
                self.tasks.extend(file.map(|file| Task::File(file, Mode::default())));
                self.resolved.requested.push((name, file));
            }
        }
        self.resolved.alternates.extend(
            directives
                .alternates
                .iter()
                .filter_map(|(name, fallback)| job.id(name).zip(job.id(fallback))),
        );
        for name in directives.required {
            job.id(&name).into_iter().for_each(|name| self.demand(name));
            self.resolved.roots.push(Root { name, required: true });
        }
    }

    fn demand(&mut self, name: NameId) {
        self.resolved.table.force(name);
        self.fetch(name, None);
    }

    fn fetch(&mut self, name: NameId, user: Option<UnitId>) {
        let (table, inputs, members) = (&self.resolved.table, self.job.index.inputs, &self.offered[name.at()]);
        // link.exe searches the user's own library first.
        let own = members.iter().find(|&&member| {
            table.linker == Linker::Microsoft && user.is_some_and(|user| inputs[user].file == inputs[member].file)
        });
        if let Some(&member) = own
            .or(members.first())
            .filter(|_| table.is_wanted(name) && self.awaited.insert(name))
        {
            self.tasks.push_back(Task::Member(member, table.cause(name)));
        }
    }

    /// What is still undefined may be had under another name.
    fn fallbacks(&self) -> Vec<NameId> {
        let (index, table) = (self.job.index, &self.resolved.table);
        let mut names: Vec<NameId> = self
            .resolved
            .alternates
            .iter()
            .filter(|&&(name, _)| table.is_wanted(name))
            .map(|&(_, fallback)| fallback)
            .collect();
        if table.linker == Linker::MingwLld {
            let wanted = index
                .ids()
                .filter(|&name| table.is_wanted(name) && table.slot(name).regular == Demand::Strong)
                .map(|name| index.name(name));
            let others = wanted.flat_map(|name| {
                [
                    name.import_pointer(),
                    index.target.spell(&String::from_utf8_lossy(name.bare)),
                ]
                .into_iter()
                .filter(move |_| !name.imported)
            });
            names.extend(
                others
                    .filter_map(|name| index.find(&name))
                    .filter(|name| !self.offered[name.at()].is_empty()),
            );
        }
        names
    }

    fn exists(&self, name: NameId) -> bool {
        !self.resolved.table.is_open(name) || !self.offered[name.at()].is_empty()
    }

    /// An option's plain name stands for a stdcall or C++ function of that name too.
    fn decorated(&self, plain: NameId) -> Option<NameId> {
        let index = self.job.index;
        let bare = Some(index.name(plain).bare).filter(|_| !self.exists(plain))?;
        index
            .ids()
            .find(|&name| self.exists(name) && is_spelling_of(index.name(name), bare))
    }

    /// A program starts in the runtime's function for whichever `main` it has.
    fn implied_entry(&self) -> Option<String> {
        let (job, index) = (self.job, self.job.index);
        let mains: Vec<&[u8]> = index
            .ids()
            .filter(|&name| index.name(name).is_main() && self.exists(name))
            .map(|name| index.name(name).bare)
            .collect();
        let has = |main: &str| mains.contains(&main.as_bytes());
        let windowed = is_windowed(job.command).unwrap_or(!has("main") && !has("wmain") && !mains.is_empty());
        let (narrow, wide) = if windowed {
            ("WinMain", "wWinMain")
        } else {
            ("main", "wmain")
        };
        let main = if has(wide) && !has(narrow) { wide } else { narrow };
        job.command
            .is_program()
            .then(|| spell(index.target, &format!("{main}CRTStartup")))
    }
}

fn is_spelling_of(name: Name, plain: &[u8]) -> bool {
    let is_function = name
        .bare
        .strip_prefix(b"?")
        .and_then(|rest| rest.strip_prefix(plain))
        .is_some_and(|rest| rest.starts_with(b"@@Y"));
    !name.imported && (name.decoration.is_some() && name.bare == plain || is_function)
}
