//! Measures an MSVC name before it is demangled.
//!
//! The demangling crate recurses without a limit and copies all that a back-reference names, so a name
//! of 200 bytes could fill any memory. This walks the same grammar, and only counts.

use super::msvc_memory::Memory;

/// The demanglers recurse, so a name that nests deeper could overflow the stack.
pub(super) const DEEPEST_NESTING: u32 = 256;

/// Where the name's calling conventions are. None if it nests too deep, expands to more than
/// `most` bytes with its back-references spelled out, or is not one that the crate reads.
pub(super) fn conventions(name: &[u8], most: usize) -> Option<Vec<usize>> {
    let mut survey = Survey {
        name,
        most,
        ..Survey::default()
    };
    survey.symbol().map(|()| survey.conventions)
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

impl Survey<'_> {
    fn symbol(&mut self) -> Option<()> {
        self.expect("?")?;
        if self.eat("?@") {
            return self.word();
        }
        if self.eat("$TSS") {
            return self.word().and_then(|()| self.scope_name()).and_then(|()| self.scope());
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
        self.expect("4IA").or_else(|| self.expect("5"))?;
        (self.is_done() || self.number().is_some() && self.is_done()).then_some(())
    }

    /// What follows a name and says what it is.
    fn encoding(&mut self) -> Option<()> {
        match self.next() {
            None | Some(b'8' | b'9') => Some(()),
            Some(b'0'..=b'4') => self.data_type().map(|()| self.skip(&["ABCDEFGHQRST"])),
            Some(b'6' | b'7') => self.skip_then(&["ABCDQRST"], Self::scope),
            Some(b'$') => self
                .expect("B")
                .and_then(|()| self.number())
                .and_then(|()| self.expect("A"))
                .and_then(|()| self.convention()),
            Some(b'Y' | b'C' | b'D' | b'K' | b'L' | b'S' | b'T') => self.function(),
            Some(b'G' | b'H' | b'O' | b'P' | b'W' | b'X') => self.number().and_then(|()| self.method()),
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
                this.template()
            } else {
                this.own_name()
            }?;
            this.scope()
        })?;
        self.copy(if repeats { size } else { 0 })
    }

    fn class_name(&mut self) -> Option<()> {
        if self.sees("?") && !self.sees("?$") {
            None
        } else {
            self.plain_name().and_then(|()| self.scope())
        }
    }

    fn own_name(&mut self) -> Option<()> {
        match () {
            () if self.sees("?$") || !self.eat("?") => self.plain_name(),
            () if self.eat("_R0?") => self.skip_then(&["ABCDEFGHQRST"], Self::data_type),
            () if self.eat("_R1") => (0..4).try_for_each(|_| self.number()),
            // An operator's code.
            () if self.eat("_") => self.skip_then(&["_R"], Self::letter),
            () => self.letter(),
        }
    }

    fn scope(&mut self) -> Option<()> {
        while !self.eat("@") {
            self.scope_name()?;
        }
        Some(())
    }

    fn scope_name(&mut self) -> Option<()> {
        match () {
            () if self.sees("?A") => self.remembered(Self::word),
            () if self.sees("?Q") => self.remembered(Self::word).and_then(|()| self.expect("@")),
            () if self.sees("?$") || !self.eat("?") => self.plain_name(),
            () if self.sees("?") => self.measured(Self::symbol).map(drop),
            () => self.number(),
        }
    }

    fn plain_name(&mut self) -> Option<()> {
        match () {
            () if self.eat_any("0123456789") => self.copy(self.memory.name_size(self.name[self.at - 1] - b'0')),
            () if self.sees("?$") => self.remembered(|this| this.expect("?$").and_then(|()| this.template())),
            () => self.remembered(Self::word),
        }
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
        self.skip_then(&["E", "I", "F", "GH", "ABCDQRST"], Self::function)
    }

    fn function(&mut self) -> Option<()> {
        self.convention()?;
        if self.eat("?") {
            self.skip(&["ABCDEFGHQRST"]);
        }
        self.expect("@").or_else(|| self.data_type())?;
        self.expect("X").or_else(|| self.parameters())?;
        self.expect("Z")
    }

    fn convention(&mut self) -> Option<()> {
        self.conventions.push(self.at);
        self.letter()
    }

    fn data_type(&mut self) -> Option<()> {
        self.measured(|this| match () {
            () if this.eat("A6") || this.eat("P6") || this.eat("$$A6") => this.function(),
            () if this.eat("$$A8@@") => this.method(),
            () if this.eat("P8") => this
                .function_name()
                .and_then(|()| this.skip_then(&["E", "ABCDQRST"], Self::function)),
            () if ["$1?", "$H?", "$I?", "$J?"].iter().any(|pointer| this.eat(pointer)) => this.member_pointer(),
            () if this.eat("$0") || this.eat("$D") || this.eat("?") => this.number(),
            () if ["$S", "$$V", "$$Z", "$$$V", "$$T"].iter().any(|empty| this.eat(empty)) => Some(()),
            () if this.eat("$$C") => this.skip_then(&["ABCDQRST"], Self::qualified_type),
            () if this.eat("$$Y") => this.function_name(),
            () if this.eat("W4") || this.eat_any("TUV") => this.class_name(),
            () if this.eat("$$Q") || this.eat_any("ABPQRS") => this.skip_then(&["E", "ABCDEFGHQRST"], Self::data_type),
            () if this.eat("$$BY") || this.eat("Y") => this.array(),
            () if this.eat_any("0123456789") => this.copy(this.memory.largest_type),
            () if this.eat("_") => this.letter(),
            () => this.eat_any("CDEFGHIJKMNOX").then_some(()),
        })
        .map(drop)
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
        self.skip(&["E"]);
        if b"GHOPWX".contains(&self.next()?) {
            self.number()?;
        }
        self.function()
    }

    fn array(&mut self) -> Option<()> {
        let dimensions = self.next().filter(u8::is_ascii_digit)?;
        (b'0'..=dimensions).try_for_each(|_| self.number())?;
        self.data_type()
    }

    fn number(&mut self) -> Option<()> {
        self.skip(&["?"]);
        if self.eat_any("0123456789") {
            Some(())
        } else {
            self.word()
        }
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
        let start = self.at + self.copied;
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= DEEPEST_NESTING)?;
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

    fn skip_then(&mut self, sets: &[&str], part: fn(&mut Self) -> Option<()>) -> Option<()> {
        self.skip(sets);
        part(self)
    }

    fn is_done(&self) -> bool {
        self.at == self.name.len()
    }

    fn sees(&self, text: &str) -> bool {
        self.name[self.at..].starts_with(text.as_bytes())
    }

    fn eat(&mut self, text: &str) -> bool {
        self.expect(text).is_some()
    }

    fn expect(&mut self, text: &str) -> Option<()> {
        self.sees(text).then(|| self.at += text.len())
    }

    fn eat_any(&mut self, letters: &str) -> bool {
        self.name
            .get(self.at)
            .filter(|letter| letters.as_bytes().contains(letter))
            .map(|_| self.at += 1)
            .is_some()
    }

    fn next(&mut self) -> Option<u8> {
        self.name.get(self.at).copied().inspect(|_| self.at += 1)
    }
}
