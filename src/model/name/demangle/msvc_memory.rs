//! The most that a back-reference in an MSVC name can stand for.

/// A digit reaches ten names. The rest is room for those that may turn out to be repeats.
const MOST_NAMES: usize = 32;

#[derive(Default)]
pub(super) struct Memory<'a> {
    names: Vec<Remembered<'a>>,
    pub largest_type: usize,
}

struct Remembered<'a> {
    /// The identifier, without a template's arguments.
    head: &'a [u8],
    size: usize,
    /// Only a new name gets a number, and one name has many spellings, so some are in doubt.
    is_surely_new: bool,
}

impl<'a> Memory<'a> {
    pub fn add_name(&mut self, spelling: &'a [u8], size: usize) {
        if let Some(last) = self.names.get_mut(MOST_NAMES - 1) {
            last.size = last.size.max(size);
            return;
        }

        let head = spelling.split(|&byte| byte == b'@').next().unwrap_or_default();
        let is_identifier = !head.strip_prefix(b"?$").unwrap_or(head).starts_with(b"?");
        let is_surely_new = is_identifier && self.names.iter().all(|name| name.head != head);
        self.names.push(Remembered {
            head,
            size,
            is_surely_new,
        });
    }

    /// The largest of the names that may have this number.
    pub fn name_size(&self, number: u8) -> usize {
        let mut largest = 0;
        let mut surely_numbered = 0;
        for (at, name) in self.names.iter().enumerate() {
            // A name's number is at most its place, and at least the count of new names before it.
            if at >= usize::from(number) && surely_numbered <= usize::from(number) {
                largest = largest.max(name.size);
            }
            if name.is_surely_new {
                surely_numbered += 1;
            }
        }
        largest
    }
}
