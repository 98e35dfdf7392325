//! Where the targets run. A made-up input can name any file or program, so the kernel keeps it from all of them.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use foldhash::HashMap;
use memchr::memmem;

/// The files that an input stands for lie here, below the working folder.
pub(super) const SCRATCH: &str = "scratch";
/// Between the files of an input that stands for several.
const SEPARATOR: &[u8] = b"\n%%\n";

thread_local! {
    /// Each stays open with its contents, since most runs change only one.
    static FILES: RefCell<HashMap<&'static str, (File, Vec<u8>)>> = RefCell::default();
}

/// From here on, this thread can start no program, and can open files only below the working folder.
/// It also does all parallel work itself, since waking another thread would take longer than most runs.
pub fn enter_sandbox() -> io::Result<()> {
    restrict_thread()?;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().map_err(io::Error::other)
}

#[cfg(target_os = "linux")]
fn restrict_thread() -> io::Result<()> {
    use landlock::{
        ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetStatus, path_beneath_rules,
    };

    let all = AccessFs::from_all(ABI::V3);
    let status = Ruleset::default()
        .handle_access(all)
        .and_then(Ruleset::create)
        .and_then(|rules| rules.add_rules(path_beneath_rules(["."], all & !AccessFs::Execute)))
        .and_then(|rules| rules.restrict_self())
        .map_err(io::Error::other)?;
    if status.ruleset == RulesetStatus::NotEnforced {
        return Err(io::Error::other("this kernel has no Landlock"));
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn restrict_thread() -> io::Result<()> {
    Err(io::Error::other("only Linux has Landlock"))
}

/// The last has all the rest. Those that the input lacks are empty.
pub(super) fn parts<const N: usize>(mut bytes: &[u8]) -> [&[u8]; N] {
    std::array::from_fn(|position| match memmem::find(bytes, SEPARATOR) {
        Some(end) if position + 1 < N => {
            let part = &bytes[..end];
            bytes = &bytes[end + SEPARATOR.len()..];
            part
        }
        _ => std::mem::take(&mut bytes),
    })
}

/// Makes a file of each of the input's [`parts`].
pub(super) fn write_parts<const N: usize>(names: [&'static str; N], bytes: &[u8]) -> [PathBuf; N] {
    let parts = parts::<N>(bytes);
    std::array::from_fn(|position| write(names[position], parts[position]))
}

/// Returns the file's path.
pub(super) fn write(name: &'static str, bytes: &[u8]) -> PathBuf {
    let path = Path::new(SCRATCH).join(name);
    FILES.with_borrow_mut(|files| {
        let (file, contents) = files
            .entry(name)
            .or_insert_with(|| (create(&path).expect("the working folder can be written to"), Vec::new()));
        if contents != bytes {
            overwrite(file, bytes, contents.len()).expect("the disk has room");
            bytes.clone_into(contents);
        }
    });
    path
}

fn create(path: &Path) -> io::Result<File> {
    fs::create_dir_all(path.with_file_name(""))?;
    File::create(path)
}

fn overwrite(file: &mut File, bytes: &[u8], old_length: usize) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    if bytes.len() < old_length {
        file.set_len(bytes.len() as u64)?;
    }
    Ok(())
}
