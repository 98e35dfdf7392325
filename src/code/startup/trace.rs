//! The globals that one unit's start-up code is sure to touch.

use std::collections::BTreeMap;
use std::ops::Range;

use super::tables::Phase;
use crate::code::items::Address;
use crate::model::UnitId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Action {
    Read,
    Write,
    /// It is given to a function that uses it, and whose code is not among the inputs.
    Lend,
    /// A constructor starts on it. What that writes follows.
    Construct,
    /// `__cxa_atexit` is given it, which compilers do once it is constructed.
    RegisterDestructor,
}

#[derive(Clone, Debug)]
pub(super) struct Access<'a> {
    pub action: Action,
    /// Offsets in the variable's section.
    pub bytes: Range<u64>,
    /// What was read is compared with zero.
    pub is_tested: bool,
    /// The outermost function of the source's own that was running.
    pub through: Option<&'a [u8]>,
    /// How long [`Trace::passed_over`] was.
    pub passed_over: usize,
}

pub(super) struct Trace<'a> {
    pub unit: UnitId,
    pub phase: Phase<'a>,
    /// In the order of running, without repeats.
    pub accesses: Vec<Access<'a>>,
    /// For the start of each variable, the numbers of its accesses.
    pub variables: BTreeMap<Address, Vec<usize>>,
    /// The functions and variables that are named by code which may or may not have run.
    pub passed_over: Vec<Address>,
}

/// How a trace gives a variable its first value.
pub(super) struct Construction {
    /// It has a constructor or a destructor. Otherwise it may be a plain variable that is assigned to.
    pub is_object: bool,
    /// Then it is no buffer in which any caller may construct something.
    pub has_destructor: bool,
    pub written: Vec<Range<u64>>,
}

impl<'a> Trace<'a> {
    pub fn accesses_to(&self, variable: Address) -> impl Iterator<Item = &Access<'a>> {
        let numbers = self.variables.get(&variable).into_iter().flatten();
        numbers.map(|&number| &self.accesses[number])
    }

    /// Code that reads a variable first, as `count++` does, counts on the value that it has from the file.
    pub fn construction(&self, variable: Address) -> Option<Construction> {
        let first = self.accesses_to(variable).next()?;
        if !matches!(first.action, Action::Write | Action::Construct) {
            return None;
        }

        let mut construction = Construction {
            is_object: false,
            has_destructor: false,
            written: Vec::new(),
        };
        for access in self.accesses_to(variable) {
            match access.action {
                Action::Read => {}
                Action::Write | Action::Lend => construction.written.push(access.bytes.clone()),
                Action::Construct => construction.is_object = true,
                Action::RegisterDestructor => {
                    construction.is_object = true;
                    construction.has_destructor = true;
                    break;
                }
            }
        }
        Some(construction)
    }
}

impl Construction {
    pub fn writes(&self, bytes: &Range<u64>) -> bool {
        let mut written = self.written.iter();
        written.any(|written| written.start < bytes.end && bytes.start < written.end)
    }

    /// From the first byte that it writes to the last.
    pub fn span(&self) -> u64 {
        let start = self.written.iter().map(|bytes| bytes.start).min();
        let end = self.written.iter().map(|bytes| bytes.end).max();
        end.unwrap_or(0) - start.unwrap_or(0)
    }
}
