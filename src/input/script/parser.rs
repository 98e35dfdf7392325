//! The grammar of linker scripts.

use super::cursor::{Cursor, Parsed};
use super::expression;
use super::statement::{ScriptInput, SectionRule, Statement};

const ASSIGNMENT_OPERATORS: [&str; 10] = ["=", "+=", "-=", "*=", "/=", "<<=", ">>=", "&=", "|=", "^="];
/// How many characters of an unknown command an error shows. The file may be no script at all.
const LONGEST_QUOTE: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    Top,
    /// Inside `SECTIONS`.
    Sections,
    /// Inside `OVERLAY`.
    Overlay,
    /// Inside an output section.
    Output {
        discard: bool,
    },
}

/// Where an `INCLUDE` stands.
pub(super) struct Context<'a> {
    pub level: Level,
    pub earlier: &'a [Statement],
}

type Include<'a> = &'a mut dyn FnMut(&str, Context) -> Parsed<Vec<Statement>>;

pub(super) fn parse(text: &str, level: Level, include: Include) -> Parsed<Vec<Statement>> {
    let mut parser = Parser {
        cursor: Cursor::new(text),
        include,
        statements: Vec::new(),
    };
    while !parser.cursor.ahead().is_empty() {
        parser.statement(level)?;
    }
    Ok(parser.statements)
}

struct Parser<'a, 'i> {
    cursor: Cursor<'a>,
    include: Include<'i>,
    statements: Vec<Statement>,
}

impl<'a> Parser<'a, '_> {
    fn block(&mut self, level: Level) -> Parsed<()> {
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            self.statement(level)?;
        }
        Ok(())
    }

    fn statement(&mut self, level: Level) -> Parsed<()> {
        if self.cursor.eat(";") || self.cursor.eat(",") || self.assignment(level, false)? {
            return Ok(());
        }

        let start = self.cursor;
        match (self.cursor.word()?, level) {
            (command @ ("PROVIDE" | "PROVIDE_HIDDEN" | "HIDDEN"), _) => {
                self.cursor.expect("(")?;
                self.assignment(level, command != "HIDDEN")?;
                self.cursor.expect(")")
            }
            ("INCLUDE", _) => self.include_file(level),
            ("ENTRY", _) => self.each_argument(Statement::Entry),
            ("ASSERT" | "BYTE" | "SHORT" | "LONG" | "QUAD" | "SQUAD" | "FILL", _) => {
                self.cursor.expect("(")?;
                self.expression()?;
                if self.cursor.eat(",") {
                    self.cursor.word()?;
                }
                self.cursor.expect(")")
            }
            (command, Level::Top) => self.command(command),
            ("CONSTRUCTORS" | "CREATE_OBJECT_SYMBOLS" | "LINKER_VERSION", Level::Output { .. }) => Ok(()),
            (_, Level::Output { discard }) => {
                self.cursor = start;
                self.input_sections(discard)
            }
            (_, Level::Sections | Level::Overlay) => {
                self.cursor = start;
                self.output_section(level)
            }
        }
    }

    fn include_file(&mut self, level: Level) -> Parsed<()> {
        let file = self.cursor.word()?;
        let context = Context {
            level,
            earlier: &self.statements,
        };
        let included = (self.include)(file, context)?;
        self.statements.extend(included);
        Ok(())
    }

    fn command(&mut self, command: &str) -> Parsed<()> {
        match command {
            "INPUT" | "GROUP" => self.inputs(command == "GROUP"),
            "STARTUP" => self.each_argument(Statement::Startup),
            "SEARCH_DIR" => self.each_argument(Statement::SearchDir),
            "EXTERN" => self.each_argument(Statement::Extern),
            "SECTIONS" => {
                self.statements.push(Statement::Layout);
                self.block(Level::Sections)
            }
            "OVERWRITE_SECTIONS" => self.block(Level::Sections),
            "VERSION" => {
                let nodes = self.cursor.group_text('{', '}')?;
                self.statements.push(Statement::Versions(nodes.to_owned()));
                Ok(())
            }
            "MEMORY" | "PHDRS" => self.cursor.skip_group('{', '}'),
            "OUTPUT" | "REGION_ALIAS" | "LD_FEATURE" => self.cursor.skip_group('(', ')'),
            "OUTPUT_FORMAT" | "OUTPUT_ARCH" | "TARGET" => {
                let reads_data = self.cursor.group_text('(', ')')?.contains("binary") && command == "TARGET";
                self.statements.push(if reads_data {
                    Statement::Unsupported("TARGET(binary)".to_owned())
                } else {
                    Statement::OutputTarget
                });
                Ok(())
            }
            "FORCE_COMMON_ALLOCATION" | "INHIBIT_COMMON_ALLOCATION" | "FORCE_GROUP_ALLOCATION" => Ok(()),
            "NOCROSSREFS" | "NOCROSSREFS_TO" => {
                self.statements.push(Statement::Unsupported(command.to_owned()));
                self.cursor.skip_group('(', ')')
            }
            "INSERT" => {
                self.statements.push(Statement::Insert);
                // `AFTER` or `BEFORE`, and then a section.
                self.cursor.word()?;
                self.cursor.word()?;
                Ok(())
            }
            _ => {
                let quoted: String = command.chars().take(LONGEST_QUOTE).collect();
                self.cursor.error(format!("`{quoted}` is no linker script command"))
            }
        }
    }

    /// Reads `name = expression`, if that is what comes next.
    fn assignment(&mut self, level: Level, provide: bool) -> Parsed<bool> {
        let mut cursor = self.cursor;
        let Some(name) = cursor.identifier() else {
            return Ok(false);
        };
        let is_assignment = ASSIGNMENT_OPERATORS.iter().any(|operator| cursor.eat(operator));
        if !is_assignment {
            return Ok(false);
        }
        self.cursor = cursor;

        // `.` is the current address, and no symbol.
        if name == "." {
            self.expression()?;
        } else {
            let uses = expression::uses(&mut self.cursor)?;
            self.statements.push(Statement::Assign {
                name: name.to_owned(),
                provide,
                is_in_sections: level != Level::Top,
                uses,
            });
        }
        Ok(true)
    }

    fn expression(&mut self) -> Parsed<()> {
        let uses = expression::uses(&mut self.cursor)?;
        if !uses.is_empty() {
            self.statements.push(Statement::Uses(uses));
        }
        Ok(())
    }

    fn arguments(&mut self) -> Parsed<Vec<String>> {
        self.cursor.expect("(")?;
        let mut words = Vec::new();
        while !self.cursor.eat(")") {
            words.push(self.cursor.word()?.to_owned());
            self.cursor.eat(",");
        }
        Ok(words)
    }

    fn each_argument(&mut self, statement: fn(String) -> Statement) -> Parsed<()> {
        let arguments = self.arguments()?;
        self.statements.extend(arguments.into_iter().map(statement));
        Ok(())
    }

    fn inputs(&mut self, grouped: bool) -> Parsed<()> {
        self.cursor.expect("(")?;
        let mut files = Vec::new();
        while !self.cursor.eat(")") {
            match self.cursor.word()? {
                "AS_NEEDED" => {
                    for name in self.arguments()? {
                        files.push(ScriptInput { name, as_needed: true });
                    }
                }
                name => files.push(ScriptInput {
                    name: name.to_owned(),
                    as_needed: false,
                }),
            }
            self.cursor.eat(",");
        }

        self.statements.push(Statement::Inputs { files, grouped });
        Ok(())
    }

    /// `name address (type) : AT(address) { ... } >region AT>region :segment =fill`
    fn output_section(&mut self, level: Level) -> Parsed<()> {
        let name = self.cursor.section_name();
        self.expression()?;

        if name == Some("OVERLAY") && level == Level::Sections {
            self.block(Level::Overlay)?;
        } else {
            let discard = name == Some("/DISCARD/");
            self.statements.push(Statement::OutputSection {
                name: name.unwrap_or_default().to_owned(),
                is_overlay: level == Level::Overlay,
            });
            self.block(Level::Output { discard })?;
        }
        self.skip_placement()
    }

    /// Passes over `>region AT>region :segment =fill`, which name no symbols.
    fn skip_placement(&mut self) -> Parsed<()> {
        loop {
            let mut ahead = self.cursor;
            let has_more = ahead.eat(">") || ahead.eat(":") || ahead.eat("=") || (ahead.eat("AT") && ahead.eat(">"));
            if !has_more {
                return Ok(());
            }

            ahead.identifier();
            if ahead.ahead().starts_with('(') {
                ahead.skip_group('(', ')')?;
            }
            self.cursor = ahead;
        }
    }

    /// `KEEP(SORT(file)(EXCLUDE_FILE(other) SORT(.a.*) .b))`: patterns under wrappers of any depth.
    fn input_sections(&mut self, discard: bool) -> Parsed<()> {
        let mut rule = SectionRule {
            discard,
            ..SectionRule::default()
        };

        let mut depth = 0_usize;
        loop {
            if depth > 0 && self.cursor.eat(")") {
                depth -= 1;
            } else if !self.cursor.eat(",") {
                self.add_word(&mut rule)?;
            }

            if self.cursor.eat("(") {
                depth += 1;
            } else if depth == 0 && !rule.file.is_empty() {
                break;
            }
        }

        // A file alone stands for all its sections.
        if rule.sections.is_empty() {
            rule.sections.push("*".to_owned());
        }
        self.statements.push(Statement::Sections(rule));
        Ok(())
    }

    /// The first word that is no keyword is the file's pattern, and the later ones are sections.
    fn add_word(&mut self, rule: &mut SectionRule) -> Parsed<()> {
        let word = self.cursor.word()?;
        let only_orders = word == "REVERSE" || word.starts_with("SORT");
        match word {
            "EXCLUDE_FILE" => rule.excluded_files.extend(self.arguments()?),
            "INPUT_SECTION_FLAGS" => {
                // Flags are not compared, so no section is known to be discarded by this rule.
                rule.discard = false;
                self.cursor.skip_group('(', ')')?;
            }
            "KEEP" => rule.keep = true,
            _ if only_orders => {}
            _ if rule.file.is_empty() => rule.file = word.to_owned(),
            _ => rule.sections.push(word.to_owned()),
        }
        Ok(())
    }
}
