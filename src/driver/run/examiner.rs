//! The process that examines one link.

use std::path::Path;
use std::time::Duration;

use super::examination::Examination;
use super::job::{self, Job};
use crate::driver::links::Simulated;
use crate::driver::{Options, link};
use crate::link::command::{LinkCommand, Permission, Source, Unbuilt};
use crate::model::{Error, Result};

/// The build waits for the examiner, and must not wait for ever.
const PATIENCE: Duration = Duration::from_secs(120);

pub(super) type Answer = std::result::Result<Examination, String>;

/// Answers the job in `file`.
pub(crate) fn examine(file: &Path, options: &Options) -> Result<()> {
    let answer_file = job::answer_file(file);
    give_up_in_time(&answer_file);

    let answer: Answer = examine_job(&job::load(file)?, options).map_err(|error| error.to_string());
    job::save(&answer_file, &answer)
}

fn give_up_in_time(answer_file: &Path) {
    let answer_file = answer_file.to_owned();
    std::thread::spawn(move || {
        std::thread::sleep(PATIENCE);
        let answer: Answer = Err(format!("it took more than {} seconds", PATIENCE.as_secs()));
        std::process::exit(i32::from(job::save(&answer_file, &answer).is_err()));
    });
}

fn examine_job(job: &Job, options: &Options) -> Result<Examination> {
    let scratch = tempfile::tempdir().map_err(|error| Error::file(&std::env::temp_dir(), error))?;
    let command = job.command();
    let parsed = match (&job.driver, &job.linker) {
        (Some(driver), Some(linker)) => LinkCommand::observed(driver, linker, &command.folder),
        _ => {
            let permission = Permission::Compile {
                scratch: scratch.path(),
            };
            LinkCommand::parse(&command.words, &command.folder, &permission)
        }
    };

    let mut examinations = link::each_parsed(
        vec![parsed],
        &Unbuilt::default(),
        options,
        |prepared, whole, mut simulated| {
            simulated.diagnose(whole, options);
            let report = link::report(prepared, &simulated, options);
            let expects_trouble = expects_trouble(&simulated) || !prepared.opened.unreadable.is_empty();
            let own_files = own_files(&prepared.command).map(Into::into).collect();
            Examination::new(report, simulated.verdict(), expects_trouble, own_files)
        },
    );
    examinations.remove(0)
}

fn expects_trouble(simulated: &Simulated) -> bool {
    !simulated.link.faults.is_empty() || !simulated.link.doubts.is_empty()
}

fn own_files(command: &LinkCommand) -> impl Iterator<Item = &Path> {
    let first_input = command.inputs().find_map(|input| match &input.source {
        Source::Path(path) if !input.implied => Some(path.as_path()),
        _ => None,
    });
    first_input.into_iter().chain([command.output.as_path()])
}
