//! The process that examines one link.

use std::path::Path;
use std::time::Duration;

use super::examination::Examination;
use super::job::{self, Job};
use crate::driver::{Options, link};
use crate::input::Store;
use crate::link::command::{LinkCommand, Permission, Source, Unbuilt};
use crate::load::Files;
use crate::model::Result;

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
    let scratch = link::scratch_folder()?;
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

    // The user wrote the compiler's command, where there is one.
    let words = job.driver.as_ref().unwrap_or(&command.words);
    let store = Store::default();
    let mut files = Files::new(&store, &[]);
    let reported = link::report_each(vec![parsed], &[words], &mut files, &Unbuilt::default(), options).remove(0)?;
    let verdict = reported.report.links[0].clone();
    let own_files = own_files(&reported.command).map(Into::into).collect();
    Ok(Examination::new(
        reported.report,
        verdict,
        reported.expects_trouble,
        own_files,
    ))
}

fn own_files(command: &LinkCommand) -> impl Iterator<Item = &Path> {
    let first_input = command.inputs().find_map(|input| match &input.source {
        Source::Path(path) if !input.implied => Some(path.as_path()),
        _ => None,
    });
    first_input.into_iter().chain([command.output.as_path()])
}
