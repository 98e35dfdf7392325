//! Follows the processes of a command until it ends.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::process::ExitStatus;

use foldhash::HashMap;

use super::process::{self, Process};
use super::ptrace::{self, Event};
use crate::format;
use crate::input::Store;
use crate::watch::sighting::{Ending, Outcome, Sighting, Watcher};

/// A process can have only one tracer. Debuggers call `ptrace`, and so does the leak check that these
/// sanitizers run at exit. A program with one of these names is let go, with all that it starts.
const NAMES_OF_TRACERS: [&str; 4] = ["ptrace", "__asan_init", "__hwasan_init", "__lsan_init"];

pub(super) struct Tracer<'w> {
    command: Process,
    watcher: &'w mut dyn Watcher,
    endings: Vec<Ending>,
    running: HashMap<Process, Watched>,
    /// For each process that examines a program, that program.
    examiners: HashMap<Process, Process>,
    /// For each process that has yet to end, the watched programs that it called, as places in `endings`.
    callers: HashMap<Process, Vec<usize>>,
    /// Whether each program that has been run needs `ptrace` itself.
    traces: HashMap<FileVersion, bool>,
    remarks: Vec<String>,
}

/// A program that the watcher wants.
struct Watched {
    /// In `endings`.
    place: usize,
    is_being_examined: bool,
    /// It has finished, and waits for its examiner.
    is_held: bool,
}

#[derive(PartialEq, Eq, Hash)]
struct FileVersion {
    device: u64,
    inode: u64,
    changed: (i64, i64),
}

impl<'w> Tracer<'w> {
    pub fn new(command: Process, watcher: &'w mut dyn Watcher) -> Self {
        Self {
            command,
            watcher,
            endings: Vec::new(),
            running: HashMap::default(),
            examiners: HashMap::default(),
            callers: HashMap::default(),
            traces: HashMap::default(),
            remarks: Vec::new(),
        }
    }

    /// What the command leaves running, such as a compiler's server, goes on untraced when ldlint exits.
    pub fn follow(mut self) -> io::Result<Outcome> {
        loop {
            let (process, event) = ptrace::wait()?;
            match event {
                Event::Started => self.started(process),
                Event::Exiting => self.exiting(process),
                Event::Signalled(signal) => ptrace::resume(process, signal),
                Event::Suspended => ptrace::leave_suspended(process),
                Event::Other => ptrace::resume(process, 0),
                Event::Ended(status) => {
                    self.ended(process, status);
                    if process == self.command {
                        return Ok(Outcome {
                            status,
                            endings: self.endings,
                            blindness: None,
                            remarks: self.remarks,
                        });
                    }
                }
            }
        }
    }

    fn started(&mut self, process: Process) {
        let words = process.words();
        if self.watcher.wants(&words) && process.sees_our_files() {
            self.watch(process);
        } else if self.needs_ptrace(&process.executable()) {
            return ptrace::detach(process);
        } else if process::grants_privileges(&process.executable()) {
            let name = words.first().cloned().unwrap_or_default();
            let remark = format!(
                "{} ran without its special rights, as any watched program does; run it outside `ldlint run`",
                name.display()
            );
            self.remarks.push(remark);
        }
        ptrace::resume(process, 0);
    }

    fn watch(&mut self, process: Process) {
        let callers = self.callers_of(process);
        // A wrapper may hand its work on, as rustc's `ld.lld` does to `rust-lld`. That is still one job.
        let is_handed_on = callers
            .iter()
            .chain([&process])
            .any(|caller| self.running.contains_key(caller));
        if is_handed_on {
            return;
        }

        let examiner = self.watcher.examine(Sighting {
            program: process.invocation(),
            callers: callers.iter().map(|caller| caller.invocation()).collect(),
        });
        if let Some(examiner) = &examiner {
            self.examiners.insert(Process(examiner.id().cast_signed()), process);
            ptrace::stop_before_exit(process);
        }

        let place = self.endings.len();
        self.endings.push(Ending::Unfinished);
        for caller in callers {
            self.callers.entry(caller).or_default().push(place);
        }
        let watched = Watched {
            place,
            is_being_examined: examiner.is_some(),
            is_held: false,
        };
        self.running.insert(process, watched);
    }

    /// Up to the command. An orphan's line ends at the system's first process, whose parent is 0.
    fn callers_of(&self, mut process: Process) -> Vec<Process> {
        let mut callers = Vec::new();
        while process != self.command
            && let Some(parent) = process.parent()
        {
            callers.push(parent);
            process = parent;
        }
        if process == self.command { callers } else { Vec::new() }
    }

    fn needs_ptrace(&mut self, executable: &Path) -> bool {
        let Ok(file) = executable.metadata() else { return false };
        let version = FileVersion {
            device: file.dev(),
            inode: file.ino(),
            changed: (file.ctime(), file.ctime_nsec()),
        };
        *self.traces.entry(version).or_insert_with(|| {
            let store = Store::default();
            let bytes = store.open(executable).unwrap_or_default();
            format::linked::has_dynamic_name(bytes, &NAMES_OF_TRACERS)
        })
    }

    fn exiting(&mut self, process: Process) {
        match self.running.get_mut(&process) {
            Some(watched) if watched.is_being_examined => watched.is_held = true,
            _ => ptrace::resume(process, 0),
        }
    }

    fn ended(&mut self, process: Process, status: ExitStatus) {
        if let Some(program) = self.examiners.remove(&process)
            && let Some(watched) = self.running.get_mut(&program)
        {
            watched.is_being_examined = false;
            if watched.is_held {
                ptrace::resume(program, 0);
            }
        }

        if let Some(watched) = self.running.remove(&process) {
            self.endings[watched.place] = Ending::of(status);
        }

        for place in self.callers.remove(&process).unwrap_or_default() {
            if status.success() && self.endings[place] == Ending::Failed {
                self.endings[place] = Ending::Tolerated;
            }
        }
    }
}
