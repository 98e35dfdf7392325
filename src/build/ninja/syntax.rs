//! The statements of a Ninja file, as "Ninja file reference" in its manual gives them. Nothing is expanded here.

/// What is wrong with the text.
type Result<T> = std::result::Result<T, &'static str>;

/// A path or a value as it is written, with its `$` escapes and variables.
#[derive(Clone, Copy)]
pub(super) struct Template<'t>(&'t [u8]);

pub(super) enum Piece<'t> {
    Text(&'t [u8]),
    Variable(&'t [u8]),
}

/// `NAME = VALUE`.
pub(super) type Binding<'t> = (&'t [u8], Template<'t>);

pub(super) enum Statement<'t> {
    Variable(Binding<'t>),
    Rule {
        name: &'t [u8],
        bindings: Vec<Binding<'t>>,
    },
    Build(Build<'t>),
    Include(Template<'t>),
    /// Like `include`, but the file's variables and rules stay its own.
    Subninja(Template<'t>),
    /// `default` and `pool`, which change no command.
    Other,
}

/// `build OUTPUTS | IMPLICIT_OUTPUTS: RULE INPUTS`. The inputs after a `|` are in no command, and are left out.
pub(super) struct Build<'t> {
    pub outputs: Vec<Template<'t>>,
    pub implicit_outputs: Vec<Template<'t>>,
    pub rule: &'t [u8],
    pub inputs: Vec<Template<'t>>,
    pub bindings: Vec<Binding<'t>>,
}

impl<'t> Iterator for Template<'t> {
    type Item = Piece<'t>;

    fn next(&mut self) -> Option<Piece<'t>> {
        let (piece, length) = match memchr::memchr(b'$', self.0).unwrap_or(self.0.len()) {
            0 => escape(self.0)?,
            length => (Piece::Text(&self.0[..length]), length),
        };
        self.0 = &self.0[length..];
        Some(piece)
    }
}

/// What the `$` at the start of `text` stands for, and the length of that.
fn escape(text: &[u8]) -> Option<(Piece<'_>, usize)> {
    match text {
        [b'$', b'$' | b' ' | b':', ..] => Some((Piece::Text(&text[1..2]), 2)),
        [b'$', b'^', ..] => Some((Piece::Text(b"\n"), 2)),
        [b'$', b'\n', rest @ ..] => Some((Piece::Text(b""), 2 + leading(rest, |byte| byte == b' ').len())),
        [b'$', b'{', rest @ ..] => {
            let name = leading(rest, is_in_name);
            (rest.get(name.len()) == Some(&b'}')).then_some((Piece::Variable(name), name.len() + 3))
        }
        [b'$', rest @ ..] => {
            // Without braces a dot ends the name, as in `$out.d`.
            let name = leading(rest, |byte| is_in_name(byte) && byte != b'.');
            (!name.is_empty()).then_some((Piece::Variable(name), name.len() + 1))
        }
        _ => None,
    }
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.')
}

fn leading(text: &[u8], belongs: impl Fn(u8) -> bool) -> &[u8] {
    &text[..text.iter().position(|&byte| !belongs(byte)).unwrap_or(text.len())]
}

pub(super) struct Parser<'t> {
    text: &'t [u8],
    rest: &'t [u8],
    /// Where the last statement starts.
    start: usize,
}

impl<'t> Parser<'t> {
    pub fn new(text: &'t [u8]) -> Self {
        Self {
            text,
            rest: text,
            start: 0,
        }
    }

    /// The line on which the last statement starts.
    pub fn line(&self) -> usize {
        1 + memchr::memchr_iter(b'\n', &self.text[..self.start]).count()
    }

    pub fn next_statement(&mut self) -> Result<Option<Statement<'t>>> {
        loop {
            self.skip_comments();
            self.skip_spaces();
            if !self.take(b"\n") {
                break;
            }
        }
        if self.rest.is_empty() {
            return Ok(None);
        }

        self.start = self.text.len() - self.rest.len();
        let statement = match self.name()? {
            b"build" => Statement::Build(self.build()?),
            b"rule" => Statement::Rule {
                name: self.name()?,
                bindings: self.block()?,
            },
            b"include" => Statement::Include(self.file_name()?),
            b"subninja" => Statement::Subninja(self.file_name()?),
            b"default" | b"pool" => {
                self.paths()?;
                self.block()?;
                Statement::Other
            }
            name => Statement::Variable((name, self.value()?)),
        };
        Ok(Some(statement))
    }

    fn build(&mut self) -> Result<Build<'t>> {
        let outputs = self.paths()?;
        let implicit_outputs = if self.take(b"|") { self.paths()? } else { Vec::new() };
        if !self.take(b":") {
            return Err("a `:` is missing");
        }

        let rule = self.name()?;
        let inputs = self.paths()?;
        while self.take(b"||") || self.take(b"|@") || self.take(b"|") {
            self.paths()?;
        }
        Ok(Build {
            outputs,
            implicit_outputs,
            rule,
            inputs,
            bindings: self.block()?,
        })
    }

    /// The end of the line, and the indented bindings after it.
    fn block(&mut self) -> Result<Vec<Binding<'t>>> {
        self.end_line()?;
        let mut bindings = Vec::new();
        loop {
            self.skip_comments();
            if !self.take(b" ") || self.rest.is_empty() || self.rest.starts_with(b"\n") {
                return Ok(bindings);
            }
            bindings.push((self.name()?, self.value()?));
        }
    }

    fn file_name(&mut self) -> Result<Template<'t>> {
        let [name] = self.paths()?[..] else {
            return Err("one file must be named");
        };
        self.end_line()?;
        Ok(name)
    }

    fn paths(&mut self) -> Result<Vec<Template<'t>>> {
        let mut paths = Vec::new();
        loop {
            let path = self.template(|text| {
                text.iter()
                    .position(|byte| matches!(byte, b'$' | b' ' | b':' | b'|' | b'\n'))
            })?;
            if path.0.is_empty() {
                return Ok(paths);
            }
            paths.push(path);
            self.skip_spaces();
        }
    }

    /// `= VALUE`, and the end of the line.
    fn value(&mut self) -> Result<Template<'t>> {
        if !self.take(b"=") {
            return Err("a `=` is missing");
        }
        let value = self.template(|text| memchr::memchr2(b'$', b'\n', text))?;
        self.end_line()?;
        Ok(value)
    }

    /// `find_stop` finds the next `$`, or the next byte that ends the template.
    fn template(&mut self, find_stop: impl Fn(&[u8]) -> Option<usize>) -> Result<Template<'t>> {
        let mut length = 0;
        loop {
            length += find_stop(&self.rest[length..]).ok_or("the file is cut short")?;
            if self.rest[length] != b'$' {
                break;
            }
            length += escape(&self.rest[length..]).ok_or("a `$` must be written `$$`")?.1;
        }
        Ok(Template(self.advance(length)))
    }

    fn name(&mut self) -> Result<&'t [u8]> {
        let name = self.advance(leading(self.rest, is_in_name).len());
        self.skip_spaces();
        if name.is_empty() {
            Err("a name is missing")
        } else {
            Ok(name)
        }
    }

    /// Leaves the next line's indentation.
    fn end_line(&mut self) -> Result<()> {
        self.rest = self
            .rest
            .strip_prefix(b"\n")
            .ok_or("the line does not end where it should")?;
        Ok(())
    }

    /// Takes `symbol` and the spaces after it, if it is next.
    fn take(&mut self, symbol: &[u8]) -> bool {
        let Some(rest) = self.rest.strip_prefix(symbol) else {
            return false;
        };
        self.rest = rest;
        self.skip_spaces();
        true
    }

    fn skip_spaces(&mut self) {
        while let [b' ', rest @ ..] | [b'$', b'\n', rest @ ..] = self.rest {
            self.rest = rest;
        }
    }

    /// Whole lines that hold only a comment.
    fn skip_comments(&mut self) {
        while self.rest.iter().find(|&&byte| byte != b' ') == Some(&b'#') {
            self.advance(memchr::memchr(b'\n', self.rest).map_or(self.rest.len(), |end| end + 1));
        }
    }

    fn advance(&mut self, length: usize) -> &'t [u8] {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }
}
