//! Splits a script into items, and recovers after a syntax error.

use super::Expectation;
use super::ast::Item;
use super::errors::{ParseFailure, SyntaxError};
use super::simpl;
use super::token::{Kind, Token, Tokens, continues_word, is_space};
use crate::base::{Diagnostic, DiagnosticCode, Language, Origin, Source, Span, limits, words};
use std::path::Path;
use std::rc::Rc;

/// The peak memory that parsing, checking and compiling use for each token of an item.
const BYTES_PER_TOKEN: usize = 320;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// A line that is not indented starts a new item.
    Lines,
    /// A line break is plain white space.
    Free,
}

impl Layout {
    /// In a dPL file an item may run on over lines that are not indented.
    pub fn of(origin: &Origin) -> Layout {
        let path = match origin {
            Origin::File(path) => path,
            Origin::Lesson(file) => Path::new(file),
            _ => return Layout::Lines,
        };
        if super::decode::language_of(path) == Language::Dpl { Layout::Free } else { Layout::Lines }
    }
}

pub struct Entry {
    /// The white space and comments before the item.
    pub lead: Span,
    pub span: Span,
    pub item: Result<Item, SyntaxError>,
    /// The text ran out before anything ended the item, so more text could belong to it.
    pub open_ended: bool,
}

#[derive(Clone)]
pub struct Reader {
    source: Rc<Source>,
    at: usize,
    layout: Layout,
    memory: usize,
    /// Whether a `// expect error` comment ends the item that it is in.
    stops_at_expected_error: bool,
}

/// Why the scan of an item stopped.
enum Boundary {
    /// A `;` or the next item.
    Next,
    TextEnd,
    /// A token that cannot belong to the item starts here.
    UnexpectedToken(usize),
    Limit(usize, Diagnostic),
}

impl Reader {
    pub fn new(source: Rc<Source>, layout: Layout) -> Reader {
        Reader { source, at: 0, layout, memory: limits::DEFAULT_MEMORY, stops_at_expected_error: false }
    }

    pub fn starting_at(self, at: usize) -> Reader {
        Reader { at, ..self }
    }

    /// Refuses items whose trees would not fit in `memory` bytes.
    pub fn within(self, memory: usize) -> Reader {
        Reader { memory, ..self }
    }

    /// Lets a test expect the error of an item that would otherwise run on into the next.
    pub fn for_testing(self) -> Reader {
        Reader { stops_at_expected_error: true, ..self }
    }

    /// The text not yet read.
    pub fn rest(&self) -> Span {
        self.source.span(self.at..self.source.text.len())
    }

    /// The language is asked for each time, since a command may have changed it.
    pub fn next(&mut self, language: Language) -> Option<Entry> {
        let source = self.source.clone();
        let first = Tokens::new(&source.text, self.at, language)
            .without_comments()
            .find(|token| token.text != ";")?;
        let lead = source.span(self.at..first.start);
        if first.text == ":" {
            return Some(self.command(lead, first.end));
        }
        let (end, boundary) = self.scan(first, language);
        let span = source.span(first.start..end);
        let item = match (simpl::parse(&span, language), &boundary) {
            (Err(error), Boundary::Limit(at, _)) if error.failed_at.is_some_and(|broke| broke < *at) => {
                Err(error)
            }
            (_, Boundary::Limit(at, limit)) => {
                Err(SyntaxError { failed_at: Some(*at), ..limit.clone().into() })
            }
            (Ok(_), Boundary::UnexpectedToken(at)) => {
                Err(ParseFailure::leftover(*at).explain(&span, language))
            }
            (item, _) => item,
        };
        let (item, end, open_ended) = match item {
            Err(error @ SyntaxError { failed_at: Some(failed_at), .. }) => {
                let (end, after) = self.recover(first.start, failed_at, language);
                let ran_out =
                    matches!(boundary, Boundary::Next | Boundary::TextEnd) && failed_at >= span.end();
                let truncated =
                    if ran_out { self.truncate_unfinished(&first, &span, language) } else { None };
                let (error, end) = match truncated {
                    Some((sooner, end)) => (SyntaxError { waiting_for: error.waiting_for, ..sooner }, end),
                    None => (error, end),
                };
                (Err(error), end, matches!(after, Boundary::TextEnd))
            }
            item => (item, end, matches!(boundary, Boundary::TextEnd)),
        };
        self.at = end;
        Some(Entry { lead, span: source.span(first.start..end), item, open_ended })
    }

    /// An unfinished item has probably run on into the items after it. Parses it again up to the first
    /// line that looks like a new item, and gives that error and that end.
    fn truncate_unfinished(
        &self,
        first: &Token,
        item: &Span,
        language: Language,
    ) -> Option<(SyntaxError, usize)> {
        let tokens = || self.item_tokens(first.start, language).take_while(|token| token.start < item.end());
        let (last, next) = tokens().zip(tokens().skip(1)).find(|(last, next)| {
            let is_plausible = match self.layout {
                Layout::Lines => next.can_begin_item(),
                Layout::Free => matches!(next.text, "let" | "letrec" | "type"),
            };
            let is_outdented =
                || indentation(&self.source, next.start) <= indentation(&self.source, first.start);
            is_plausible && last.can_end_item() && self.starts_line(last.end, next) && is_outdented()
        })?;
        let span = self.source.span(first.start..last.end);
        let error = simpl::parse(&span, language)
            .err()
            .unwrap_or_else(|| ParseFailure::leftover(next.start).explain(&span, language));
        Some((error, last.end))
    }

    /// The tokens that an item starting at `at` can be made of.
    fn item_tokens(&self, at: usize, language: Language) -> impl Iterator<Item = Token<'_>> {
        let is_expected_error =
            |token: &Token| matches!(Expectation::read(token.text), Some(Expectation::Error(_)));
        let tokens = Tokens::new(&self.source.text, at, language)
            .take_while(move |token| !(self.stops_at_expected_error && is_expected_error(token)));
        tokens.filter(|token| token.kind != Kind::Comment)
    }

    fn command(&mut self, lead: Span, start: usize) -> Entry {
        let line =
            self.source.text[start..].split('\n').next().unwrap_or_default().trim_end_matches(is_space);
        let name_end = start + line.find(|c| !continues_word(c) && c != '?').unwrap_or(line.len());
        self.at = start + line.len();
        let argument = self.source.text[name_end..self.at].trim_start_matches(is_space);
        let item = Item::Command {
            name: self.source.span(start..name_end),
            argument: self.source.span(self.at - argument.len()..self.at),
        };
        Entry { lead, span: self.source.span(start - 1..self.at), item: Ok(item), open_ended: false }
    }

    fn starts_line(&self, previous_end: usize, token: &Token) -> bool {
        self.source.text[previous_end..token.start].contains('\n')
    }

    fn is_command(&self, token: &Token) -> bool {
        token.text == ":"
            && self.source.text[token.end..].starts_with(|c: char| c.is_alphabetic() || c == '?')
    }

    /// Finds the end of the last token of the item that starts with `first`.
    fn scan(&self, first: Token, language: Language) -> (usize, Boundary) {
        let mut nesting = Nesting::default();
        let mut previous: Option<Token> = None;
        for (count, token) in self.item_tokens(first.start, language).enumerate() {
            let end = previous.map_or(first.start, |previous| previous.end);
            let after_operand = previous.is_some_and(|previous| previous.can_end_item());
            if self.starts_line(end, &token) {
                let in_field =
                    nesting.innermost() == Some("[") && previous.is_some_and(|t| t.kind == Kind::Capital);
                let complete = after_operand && nesting.is_complete(&first);
                if self.is_command(&token) && !in_field || complete && self.begins_item(&first, &token) {
                    return (end, Boundary::Next);
                }
            }
            if token.text == ";" && nesting.innermost() != Some("match") {
                return (end, Boundary::Next);
            }
            if !nesting.accept(&token, after_operand, language) {
                return (end, Boundary::UnexpectedToken(token.start));
            }
            if let Some(title) = self.passed_limit(nesting.depth(), count) {
                let limit = Diagnostic::error(DiagnosticCode::Limit, title)
                    .at(&self.source.span(token.range()), "the limit is passed here");
                return (end, Boundary::Limit(token.start, limit.help("split it into several definitions")));
            }
            previous = Some(token);
        }
        (previous.map_or(first.start, |previous| previous.end), Boundary::TextEnd)
    }

    fn passed_limit(&self, depth: usize, tokens: usize) -> Option<String> {
        if depth > limits::nesting() {
            return Some(format!(
                "nesting too deep: the limit is {} levels",
                words::thousands(limits::nesting())
            ));
        }
        (tokens > self.memory / BYTES_PER_TOKEN).then(|| {
            format!("this item is too long to read within the memory limit of {}", words::bytes(self.memory))
        })
    }

    /// Whether `token`, which starts a line after a complete item, starts the next item.
    fn begins_item(&self, first: &Token, token: &Token) -> bool {
        token.can_begin_item()
            && match self.layout {
                Layout::Lines => {
                    indentation(&self.source, token.start) <= indentation(&self.source, first.start)
                }
                // A missing `;` is forgiven next to a `type`, where there is no ambiguity.
                Layout::Free => token.text == "type" || first.text == "type" && token.kind == Kind::Keyword,
            }
    }

    /// Finds the end of the item that broke at `failed_at`.
    fn recover(&self, start: usize, failed_at: usize, language: Language) -> (usize, Boundary) {
        let indent = indentation(&self.source, start);
        let mut end = start;
        for token in self.item_tokens(start, language) {
            if token.start >= failed_at && token.start > start {
                let begins = token.can_begin_item() || self.is_command(&token);
                let fresh_line =
                    self.starts_line(end, &token) && indentation(&self.source, token.start) <= indent;
                if token.text == ";" || begins && fresh_line {
                    return (end, Boundary::Next);
                }
            }
            end = token.end;
        }
        (end, Boundary::TextEnd)
    }
}

/// The columns of white space that start the line holding `offset`.
pub fn indentation(source: &Source, offset: usize) -> usize {
    let (_, line) = source.line_at(offset);
    let mut columns = 0;
    for c in source.text[line].chars().take_while(|c| is_space(*c)) {
        columns = match c {
            '\t' => (columns / 8 + 1) * 8,
            '\u{FEFF}' | '\u{200B}' => columns,
            _ => columns + 1,
        };
    }
    columns
}

/// The constructs that are open at some point of an item.
#[derive(Default)]
struct Nesting<'a> {
    open: Vec<OpenConstruct<'a>>,
    /// The levels of `open`, and of the operators whose operands they are.
    levels: usize,
    /// Prefix operators that wait for their operand.
    prefixes: usize,
    /// dPL's `throw`s since the innermost construct opened, or since its last keyword.
    throws: usize,
    outermost_has_body: bool,
}

struct OpenConstruct<'a> {
    word: &'a str,
    closer: &'static str,
    levels_outside: usize,
    throws_outside: usize,
}

impl<'a> Nesting<'a> {
    fn innermost(&self) -> Option<&'a str> {
        self.open.last().map(|opened| opened.word)
    }

    fn depth(&self) -> usize {
        self.levels + self.prefixes + self.throws
    }

    fn is_complete(&self, first: &Token) -> bool {
        let definition = matches!(first.text, "let" | "letrec") && !self.outermost_has_body;
        self.open.len() <= usize::from(definition)
    }

    /// Updates the nesting for `token`. Gives false if the token cannot be part of the item.
    fn accept(&mut self, token: &Token<'a>, after_operand: bool, language: Language) -> bool {
        if token.is_prefix() && !(token.text == "-" && after_operand) {
            self.prefixes += 1;
            return true;
        }
        // One prefix operator and its bracket make one level.
        let prefixes = std::mem::take(&mut self.prefixes).saturating_sub(1);
        if let Some(closer) = token.closer(language) {
            self.open.push(OpenConstruct {
                word: token.text,
                closer,
                levels_outside: self.levels,
                throws_outside: self.throws,
            });
            self.levels += 1 + prefixes + std::mem::take(&mut self.throws);
        } else if token.closes() {
            let Some(opened) = self.open.pop().filter(|opened| opened.closer == token.text) else {
                return false;
            };
            self.levels = opened.levels_outside;
            self.throws = opened.throws_outside;
        } else if token.text == "throw" {
            self.throws += 1 + prefixes;
        } else if matches!(token.text, "in" | "then" | "else" | "catch" | "with" | ";" | ",") {
            self.throws = 0;
            self.outermost_has_body |= token.text == "in" && self.open.len() == 1;
        }
        !matches!(token.kind, Kind::Stray | Kind::UnclosedString | Kind::UnclosedComment)
    }
}
