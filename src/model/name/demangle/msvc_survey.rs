//! Measures an MSVC name before it is demangled.
//!
//! The demangling crate recurses without a limit and copies all that a back-reference names, so a name
//! of 200 bytes could fill any memory. This walks the same grammar, and only counts.

use super::msvc_memory::Memory;

/// The demanglers recurse, so a name that nests deeper could overflow the stack.
pub(super) const DEEPEST_NESTING: u32 = 256;

const DIGITS: &str = "0123456789";
/// The letters for `const`, `volatile`, both or neither. Those from `Q` are for a member.
const QUALIFIERS: &str = "ABCDQRST";
/// Those, and their forms for far pointers.
const STORAGE_CLASSES: &str = "ABCDEFGHQRST";
/// `__ptr64`.
const WIDE_POINTER: &str = "E";

/// Where the name's calling conventions are. None if it nests too deep, expands to more than
/// `most` bytes with its back-references spelled out, or is not one that the crate reads.
pub(super) fn conventions(name: &[u8], most: usize) -> Option<Vec<usize>> {
    let mut survey = Survey {
        name,
        most,
        ..Survey::default()
    };
    survey.symbol()?;
    Some(survey.conventions)
}

#[derive(Default)]
struct Survey<'a> {
    name: &'a [u8],
    at: usize,
    depth: u32,
    /// What back-references have added so far.
    copied: usize,
    most: usize,
    memory: Memory<'a>,
    conventions: Vec<usize>,
}

/// Each method passes over one part of the grammar, and gives None to refuse the name.
impl Survey<'_> {
    fn symbol(&mut self) -> Option<()> {
        self.expect("?")?;

        // A hash that stands for a name too long to keep.
        if self.eat("?@") {
            return self.word();
        }
        // The guard of a thread-safe local static.
        if self.eat("$TSS") {
            self.word()?;
            self.scope_name()?;
            return self.scope();
        }
        if self.eat("$") {
            return self.template();
        }

        // A conversion's return type is written twice.
        let is_conversion = self.sees("?B");
        let size = self.measured(|this| {
            let is_guard = this.sees("?_B") || this.sees("?__J");
            this.function_name()?;
            if is_guard { this.guard() } else { this.encoding() }
        })?;
        self.copy(if is_conversion { size } else { 0 })
    }

    fn guard(&mut self) -> Option<()> {
        if !self.eat("4IA") {
            self.expect("5")?;
        }
        if !self.is_done() {
            self.number()?;
        }
        self.is_done().then_some(())
    }

    /// What follows a name and says what it is.
    fn encoding(&mut self) -> Option<()> {
        match self.next() {
            None | Some(b'8' | b'9') => Some(()),
            // A variable.
            Some(b'0'..=b'4') => {
                self.data_type()?;
                self.skip(&[STORAGE_CLASSES]);
                Some(())
            }
            // A table of virtual functions or of virtual bases.
            Some(b'6' | b'7') => {
                self.skip(&[QUALIFIERS]);
                self.scope()
            }
            // A thunk that calls through the vtable.
            Some(b'$') => {
                self.expect("B")?;
                self.number()?;
                self.expect("A")?;
                self.convention()
            }
            // A free function or a static method, which has no `this`.
            Some(b'Y' | b'C' | b'D' | b'K' | b'L' | b'S' | b'T') => self.function(),
            // A thunk that adjusts `this` by a number.
            Some(b'G' | b'H' | b'O' | b'P' | b'W' | b'X') => {
                self.number()?;
                self.method()
            }
            Some(b'A'..=b'Z') => self.method(),
            // A string literal, which has no source name.
            Some(_) => None,
        }
    }

    fn function_name(&mut self) -> Option<()> {
        // A constructor or destructor repeats its class.
        let repeats = self.sees("?0") || self.sees("?1");
        let size = self.measured(|this| {
            // Unlike a class's template, a function's is not remembered.
            if this.eat("?$") {
                this.template()?;
            } else {
                this.own_name()?;
            }
            this.scope()
        })?;
        self.copy(if repeats { size } else { 0 })
    }

    fn class_name(&mut self) -> Option<()> {
        let is_operator = self.sees("?") && !self.sees("?$");
        if is_operator {
            return None;
        }
        self.plain_name()?;
        self.scope()
    }

    fn own_name(&mut self) -> Option<()> {
        if self.sees("?$") || !self.eat("?") {
            return self.plain_name();
        }

        // The run-time descriptor of a type.
        if self.eat("_R0?") {
            self.skip(&[STORAGE_CLASSES]);
            return self.data_type();
        }
        // That of a base class, with three offsets and its flags.
        if self.eat("_R1") {
            return self.numbers(4);
        }

        // An operator's code.
        if self.eat("_") {
            self.skip(&["_R"]);
        }
        self.letter()
    }

    fn scope(&mut self) -> Option<()> {
        while !self.eat("@") {
            self.scope_name()?;
        }
        Some(())
    }

    fn scope_name(&mut self) -> Option<()> {
        // An anonymous namespace.
        if self.sees("?A") {
            return self.remembered(Self::word);
        }
        // An interface.
        if self.sees("?Q") {
            self.remembered(Self::word)?;
            return self.expect("@");
        }
        if self.sees("?$") || !self.eat("?") {
            return self.plain_name();
        }

        // A local name's scope is a whole function, and the number of a block in it.
        if self.sees("?") {
            self.measured(Self::symbol)?;
            return Some(());
        }
        self.number()
    }

    fn plain_name(&mut self) -> Option<()> {
        // A digit repeats an earlier name.
        if self.eat_any(DIGITS) {
            let number = self.name[self.at - 1] - b'0';
            return self.copy(self.memory.name_size(number));
        }

        if self.sees("?$") {
            return self.remembered(|this| {
                this.expect("?$")?;
                this.template()
            });
        }
        self.remembered(Self::word)
    }

    /// A template's arguments have back-references of their own.
    fn template(&mut self) -> Option<()> {
        let outer = std::mem::take(&mut self.memory);
        self.own_name()?;
        self.parameters()?;
        self.memory = outer;
        Some(())
    }

    fn parameters(&mut self) -> Option<()> {
        while !self.eat_any("@Z") && !self.is_done() {
            let size = self.measured(Self::data_type)?;
            self.memory.largest_type = self.memory.largest_type.max(size);
        }
        Some(())
    }

    fn method(&mut self) -> Option<()> {
        // What qualifies `this`: `__ptr64`, `__restrict`, `__unaligned`, `&` or `&&`, and `const`.
        self.skip(&[WIDE_POINTER, "I", "F", "GH", QUALIFIERS]);
        self.function()
    }

    fn function(&mut self) -> Option<()> {
        self.convention()?;

        // The return type. A constructor has `@` in its place.
        if self.eat("?") {
            self.skip(&[STORAGE_CLASSES]);
        }
        if !self.eat("@") {
            self.data_type()?;
        }

        // `X` is `(void)`.
        if !self.eat("X") {
            self.parameters()?;
        }
        self.expect("Z")
    }

    fn convention(&mut self) -> Option<()> {
        self.conventions.push(self.at);
        self.letter()
    }

    fn data_type(&mut self) -> Option<()> {
        self.measured(Self::type_code)?;
        Some(())
    }

    fn type_code(&mut self) -> Option<()> {
        // Functions and methods, and pointers to them.
        if self.eat_one_of(&["A6", "P6", "$$A6"]) {
            return self.function();
        }
        if self.eat("$$A8@@") {
            return self.method();
        }
        if self.eat("P8") {
            self.function_name()?;
            self.skip(&[WIDE_POINTER, QUALIFIERS]);
            return self.function();
        }

        // What only a template takes: a member's address, a number, an empty pack, a `const` type, an alias.
        if self.eat_one_of(&["$1?", "$H?", "$I?", "$J?"]) {
            return self.member_pointer();
        }
        if self.eat_one_of(&["$0", "$D", "?"]) {
            return self.number();
        }
        if self.eat_one_of(&["$S", "$$V", "$$Z", "$$$V"]) {
            return Some(());
        }
        if self.eat("$$C") {
            self.skip(&[QUALIFIERS]);
            return self.qualified_type();
        }
        if self.eat("$$Y") {
            return self.function_name();
        }

        // An enum, union, struct or class.
        if self.eat("W4") || self.eat_any("TUV") {
            return self.class_name();
        }
        // A reference or a pointer.
        if self.eat("$$Q") || self.eat_any("ABPQRS") {
            self.skip(&[WIDE_POINTER, STORAGE_CLASSES]);
            return self.data_type();
        }
        if self.eat_one_of(&["$$BY", "Y"]) {
            return self.array();
        }
        // A digit repeats an earlier parameter's type.
        if self.eat_any(DIGITS) {
            return self.copy(self.memory.largest_type);
        }

        // The built-in types, such as `_N` for `bool`, `H` for `int` and `$$T` for `nullptr_t`.
        if self.eat("_") {
            return self.letter();
        }
        let is_built_in = self.eat("$$T") || self.eat_any("CDEFGHIJKMNOX");
        is_built_in.then_some(())
    }

    /// The crate would take the digit of a pointer to a function for a back-reference here.
    fn qualified_type(&mut self) -> Option<()> {
        if ["A6", "P6", "P8"].iter().any(|pointer| self.sees(pointer)) {
            None
        } else {
            self.data_type()
        }
    }

    fn member_pointer(&mut self) -> Option<()> {
        self.function_name()?;
        self.skip(&[WIDE_POINTER]);

        let is_thunk = b"GHOPWX".contains(&self.next()?);
        if is_thunk {
            self.number()?;
        }
        self.function()
    }

    fn array(&mut self) -> Option<()> {
        // The digit `0` means one dimension.
        let digit = self.next().filter(u8::is_ascii_digit)?;
        self.numbers(digit - b'0' + 1)?;
        self.data_type()
    }

    fn numbers(&mut self, count: u8) -> Option<()> {
        for _ in 0..count {
            self.number()?;
        }
        Some(())
    }

    /// A digit, or letters up to `@`. A `?` before it is a minus sign.
    fn number(&mut self) -> Option<()> {
        self.skip(&["?"]);
        if self.eat_any(DIGITS) { Some(()) } else { self.word() }
    }

    fn letter(&mut self) -> Option<()> {
        self.next().map(drop)
    }

    fn word(&mut self) -> Option<()> {
        self.at += memchr::memchr(b'@', &self.name[self.at..])? + 1;
        Some(())
    }

    /// The expanded size of a part. Every recursion passes through here.
    fn measured(&mut self, part: impl FnOnce(&mut Self) -> Option<()>) -> Option<usize> {
        if self.depth >= DEEPEST_NESTING {
            return None;
        }

        let start = self.at + self.copied;
        self.depth += 1;
        part(self)?;
        self.depth -= 1;
        Some(self.at + self.copied - start)
    }

    fn remembered(&mut self, name: fn(&mut Self) -> Option<()>) -> Option<()> {
        let start = self.at;
        let size = self.measured(name)?;
        self.memory.add_name(&self.name[start..self.at], size);
        Some(())
    }

    fn copy(&mut self, size: usize) -> Option<()> {
        self.copied += size;
        (self.copied <= self.most).then_some(())
    }

    /// Passes over optional qualifiers: at most one letter of each set.
    fn skip(&mut self, sets: &[&str]) {
        for set in sets {
            self.eat_any(set);
        }
    }

    fn is_done(&self) -> bool {
        self.at == self.name.len()
    }

    fn sees(&self, text: &str) -> bool {
        self.name[self.at..].starts_with(text.as_bytes())
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.sees(text);
        if is_next {
            self.at += text.len();
        }
        is_next
    }

    fn eat_one_of(&mut self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.eat(text))
    }

    fn expect(&mut self, text: &str) -> Option<()> {
        self.eat(text).then_some(())
    }

    fn eat_any(&mut self, letters: &str) -> bool {
        let is_next = self
            .name
            .get(self.at)
            .is_some_and(|letter| letters.as_bytes().contains(letter));
        if is_next {
            self.at += 1;
        }
        is_next
    }

    fn next(&mut self) -> Option<u8> {
        let letter = *self.name.get(self.at)?;
        self.at += 1;
        Some(letter)
    }
}
