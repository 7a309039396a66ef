//! What a command is, how its name is looked up, and how its argument is read.

use super::flags::{self, Flag};
use crate::base::{Diagnostic, DiagnosticCode, Language, Source, Span, words};
use crate::core::GlobalId;
use crate::session::evaluate::{self, ItemContext};
use crate::session::frontend::{Frontend, InputSource};
use crate::session::state::Session;
use crate::syntax::ast::{Expr, Item};
use crate::syntax::token::{Kind, Tokens};
use crate::syntax::{Layout, normalised};
use crate::toplevel::{ItemError, Task};

/// What follows a command's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Argument {
    Nothing,
    Expression,
    Name,
    Strategy,
    Language,
    Setting,
    Path,
    Lesson,
    Topic,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// It evaluates nothing itself, so `repl check` runs it too.
    Static,
    /// It shows something. `repl check` only checks its expression, if it has one.
    Output,
    /// It writes a file or starts a program, so it must be typed at the prompt.
    System,
    Leave,
}

/// What a person wants to do, by which `:help` groups the commands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Watch,
    Inspect,
    Theory,
    Files,
    Settings,
    Learn,
}

/// An abbreviation keeps its meaning when a later release adds a command that it also begins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Release {
    First,
    Second,
}

pub type Handler = fn(&mut Session, Call, &mut dyn Frontend) -> Result<(), ItemError>;

pub struct Command {
    pub name: &'static str,
    pub usage: &'static str,
    pub summary: &'static str,
    pub argument: Argument,
    pub effect: Effect,
    pub group: Group,
    pub since: Release,
    pub run: Handler,
}

impl Command {
    pub fn flags(&self) -> impl Iterator<Item = &'static str> {
        flags::declared(self.usage).map(|flag| flag.name)
    }
}

/// The letters that mean one command although they begin several.
const ABBREVIATIONS: [(&str, &str); 5] =
    [("l", "load"), ("r", "reload"), ("t", "type"), ("s", "strategy"), ("?", "help")];

const ONE_LINE: &str = "a command ends with its line; define the long parts with `let` first";

/// The command that `word` names or begins.
pub fn find(commands: &'static [Command], word: &str) -> Result<&'static Command, Diagnostic> {
    let word = ABBREVIATIONS.iter().find(|(short, _)| *short == word).map_or(word, |(_, name)| name);
    let begun: Vec<&Command> =
        commands.iter().filter(|command| !word.is_empty() && command.name.starts_with(word)).collect();
    let oldest = begun.iter().map(|command| command.since).min().unwrap_or(Release::Second);
    let preferred: Vec<&Command> = begun.iter().copied().filter(|command| command.since == oldest).collect();
    match preferred[..] {
        [command] => Ok(command),
        [] => {
            let nearest = words::nearest(word, commands.iter().map(|command| command.name));
            let help = match nearest.or((word == "exit").then_some("quit")) {
                Some(name) => format!("did you mean `:{name}`?"),
                None => "`:help` lists the commands".to_owned(),
            };
            Err(Diagnostic::error(DiagnosticCode::Usage, format!("unknown command `:{word}`")).help(help))
        }
        _ => {
            let names: Vec<String> = begun.iter().map(|command| format!("`:{}`", command.name)).collect();
            Err(Diagnostic::error(DiagnosticCode::Usage, format!("the command `:{word}` is ambiguous"))
                .help(format!("it could be {}", names.join(" or "))))
        }
    }
}

/// An argument without a comment or a `;` after it.
pub fn words_of(argument: &Span) -> &str {
    let text = argument.text();
    let starts_word = |at: usize| at == 0 || text[..at].ends_with([' ', '\t', ';']);
    let comment = Tokens::new(text, 0, Language::Repl)
        .find(|token| token.kind == Kind::Comment && starts_word(token.start));
    text[..comment.map_or(text.len(), |token| token.start)].trim_end().trim_end_matches(';').trim_end()
}

/// One use of a command.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub command: &'static Command,
    /// All the commands, for `:help`.
    pub commands: &'static [Command],
    pub task: Task<'a>,
    pub flags: &'a [Flag],
    /// What follows the flags.
    pub argument: &'a Span,
    pub input: InputSource,
}

/// A command's expression, checked and added as a definition with no name.
pub struct Subject {
    pub id: GlobalId,
    span: Span,
}

impl<'a> Call<'a> {
    /// The value of a flag if it was given, which is empty for one that takes none.
    pub fn flag(&self, name: &str) -> Option<&'a str> {
        self.flags.iter().rev().find(|flag| flag.name == name).map(|flag| &*flag.value)
    }

    pub fn words(&self) -> &'a str {
        words_of(self.argument)
    }

    /// Marks the argument, or the command if it has none.
    pub fn mark(&self, error: Diagnostic) -> Diagnostic {
        error.at(if self.words().is_empty() { self.task.item } else { self.argument }, "")
    }

    pub fn error(&self, title: impl Into<String>) -> Diagnostic {
        self.mark(Diagnostic::error(DiagnosticCode::Usage, title))
    }

    pub fn missing(&self, what: &str) -> Diagnostic {
        let Command { name, usage, .. } = self.command;
        self.error(format!("`:{name}` needs {what}")).help(format!("write `:{name} {usage}`"))
    }

    /// Reads the argument as an expression, which ends with its line.
    pub fn expression(&self, session: &Session) -> Result<Expr, Diagnostic> {
        let language = session.top.language();
        let outer = &self.argument.source;
        let (number, line) = outer.line_at(self.argument.start());
        let source = Source::from_line(outer.origin.clone(), &outer.text[line.clone()], number);
        let mut reader = session.reader(source, Layout::Free).starting_at(self.argument.start() - line.start);
        let item = reader.next(language).map(|entry| entry.item).transpose();
        let item = item.map_err(|error| error.diagnostic.maybe_help(error.waiting_for.map(|_| ONE_LINE)))?;
        match (item, reader.next(language)) {
            (Some(Item::Expression(expr)), None) => Ok(expr),
            (Some(Item::Expression(_)), Some(_)) => {
                Err(self.missing("one expression, and takes the whole line"))
            }
            (Some(Item::Definition(_)), _) => {
                Err(self.missing("an expression, and this `let` has no `in`").help(ONE_LINE))
            }
            _ => Err(self.missing("an expression")),
        }
    }

    /// Runs a part of the command as an item of its own.
    pub(in crate::session) fn context_for(&self, item: &'a Span) -> ItemContext<'a> {
        ItemContext { task: Task { item, ..self.task }, input: self.input, repeated: None }
    }

    pub fn subject(&self, session: &mut Session, frontend: &mut dyn Frontend) -> Result<Subject, ItemError> {
        let expr = self.expression(session)?;
        let span = expr.span.clone();
        let id = evaluate::add_expression(session, self.context_for(&span), expr, frontend)?;
        Ok(Subject { id, span })
    }

    /// The task of evaluating `subject`, whose errors mark it and not the whole command.
    pub fn task_of(&self, subject: &'a Subject) -> Task<'a> {
        Task { item: &subject.span, ..self.task }
    }

    pub fn definition(&self, session: &Session, name: &str) -> Result<GlobalId, Diagnostic> {
        let scope = &session.top.definitions().scope;
        if let Some(id) = scope.value(&normalised(name)) {
            return Ok(id);
        }
        if Tokens::new(name, 0, session.top.language()).count() != 1 {
            return Err(self.missing("the name of a definition"));
        }
        let known = scope.values.keys().chain(scope.constructors.keys()).map(|name| &**name);
        let error = Diagnostic::error(DiagnosticCode::UnknownName, format!("unknown name `{name}`"));
        Err(self.mark(error).maybe_help(words::did_you_mean(name, known)))
    }
}
