//! The `:commands`. One table feeds dispatch, `:help` and completion.

mod definitions;
pub mod files;
pub mod help;
pub mod settings;
mod values;
mod views;

use super::session::{Flow, InputSource, Mode, Session};
use crate::base::{Diagnostic, DiagnosticCode, Source, Span, words};
use crate::core::GlobalId;
use crate::syntax::Layout;
use crate::syntax::ast::{Expr, Item};
use crate::syntax::token::{Kind, Tokens};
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
enum Effect {
    /// It evaluates nothing itself, and changes what later items mean, so `repl check` runs it.
    Scope,
    Output,
    /// It writes a file or starts a program.
    System,
    Leave,
}

pub struct Command {
    pub name: &'static str,
    usage: &'static str,
    pub argument: Argument,
    effect: Effect,
    summary: &'static str,
    run: fn(&mut Session, Call) -> Result<(), ItemError>,
}

macro_rules! commands {
    ($($name:literal $usage:literal, $argument:ident, $effect:ident, $run:expr, $summary:literal;)*) => {
        &[$(Command { name: $name, usage: $usage, argument: Argument::$argument, effect: Effect::$effect, summary: $summary, run: $run }),*]
    };
}

#[rustfmt::skip]
pub const COMMANDS: &[Command] = commands! {
    "strategy" "[name|need|value]", Strategy, Scope, settings::strategy, "show or set the evaluation strategy";
    "lang" "[repl|dpl]", Language, Scope, settings::language, "show or set the language";
    "load" "FILE", Path, Scope, files::load, "run a file into the top level";
    "reload" "", Nothing, Scope, files::reload, "load the last file again";
    "env" "", Nothing, Output, definitions::env, "list your definitions";
    "info" "NAME", Name, Output, definitions::info, "show a definition with its comment";
    "reset" "", Nothing, Scope, definitions::reset, "forget your definitions";
    "type" "E", Expression, Scope, definitions::type_of, "show the type of a dPL expression";
    "more" "", Nothing, Output, values::more, "continue a value that was cut short";
    "text" "E", Expression, Output, values::text, "print a list of codes as text";
    "set" "[KEY VALUE]", Setting, Scope, settings::set, "show or change the settings";
    "time" "E", Expression, Output, values::time, "evaluate, then show time and memory";
    "save" "FILE", Path, System, files::save, "write your definitions as a script";
    "edit" "[FILE]", Path, System, files::edit, "open a file in your editor, then load it";
    "step" "E", Expression, Output, views::step, "reduce E one step at a time";
    "compare" "E", Expression, Output, views::compare, "run E under each strategy, and count the work";
    "peek" "NAME", Name, Output, views::peek, "show a value as far as it is evaluated";
    "draw" "[--dot] NAME", Name, Output, views::draw, "draw a value as boxes and arrows";
    "demo" "[NAME|FILE]", Lesson, Output, files::demo, "play a lesson, resume one, or list them";
    "asm" "E", Expression, Output, views::asm, "list E's code for the course's virtual machine";
    "trace" "E", Expression, Output, views::trace, "run that code one instruction at a time";
    "help" "[TOPIC]", Topic, Output, help::help, "this list, or a page: syntax, strategies, prelude";
    "quit" "", Nothing, Leave, |_, _| Ok(()), "leave; so does Ctrl-D";
};

/// The letters that mean one command although they begin several.
const ABBREVIATIONS: [(&str, &str); 5] =
    [("l", "load"), ("r", "reload"), ("t", "type"), ("s", "strategy"), ("?", "help")];

pub fn find(word: &str) -> Result<&'static Command, Diagnostic> {
    let word = ABBREVIATIONS.iter().find(|(short, _)| *short == word).map_or(word, |(_, name)| name);
    let begun: Vec<&Command> =
        COMMANDS.iter().filter(|command| !word.is_empty() && command.name.starts_with(word)).collect();
    match begun[..] {
        [command] => Ok(command),
        [] => {
            let nearest = words::nearest(word, COMMANDS.iter().map(|command| command.name))
                .or((word == "exit").then_some("quit"));
            Err(Diagnostic::error(DiagnosticCode::Usage, format!("unknown command `:{word}`")).help(
                nearest.map_or("`:help` lists the commands".to_owned(), |name| {
                    format!("did you mean `:{name}`?")
                }),
            ))
        }
        _ => {
            let names: Vec<String> = begun.iter().map(|command| format!("`:{}`", command.name)).collect();
            Err(Diagnostic::error(DiagnosticCode::Usage, format!("the command `:{word}` is ambiguous"))
                .help(format!("it could be {}", names.join(" or "))))
        }
    }
}

const ONE_LINE: &str = "a command ends with its line; define the long parts with `let` first";

/// One use of a command.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    command: &'static Command,
    task: Task<'a>,
    argument: &'a Span,
    speaker: InputSource,
}

pub fn run(
    session: &mut Session,
    task: Task,
    name: &Span,
    argument: &Span,
    speaker: InputSource,
) -> Result<Flow, ItemError> {
    let command =
        find(name.text()).map_err(|error| error.at(&name.source.span(name.start() - 1..name.end()), ""))?;
    let call = Call { command, task, argument, speaker };
    if command.argument == Argument::Nothing && !call.words().is_empty() {
        return Err(call.error(format!("`:{}` takes no argument", command.name)).into());
    }
    match (command.effect, session.mode) {
        (Effect::Leave, _) => return Ok(Flow::Quit),
        (Effect::System, _) if speaker != InputSource::Prompt => {
            let error = Diagnostic::error(
                DiagnosticCode::Usage,
                format!("`:{}` works only when it is typed at the terminal", command.name),
            );
            return Err(error
                .at(task.item, "")
                .help("a script may not write a file or start a program")
                .into());
        }
        (Effect::Output, Mode::Check) if command.argument == Argument::Expression => {
            call.with_expression(session, |_, _, _| Ok(()))?
        }
        (Effect::Output, Mode::Check) => {}
        _ => (command.run)(session, call)?,
    }
    Ok(Flow::Continue)
}

impl<'a> Call<'a> {
    /// The argument without a comment or a `;` after it.
    fn words(&self) -> &'a str {
        let text = self.argument.text();
        let starts_word = |at: usize| at == 0 || text[..at].ends_with([' ', '\t', ';']);
        let comment = Tokens::new(text, 0, Default::default())
            .find(|token| token.kind == Kind::Comment && starts_word(token.start));
        text[..comment.map_or(text.len(), |token| token.start)].trim_end().trim_end_matches(';').trim_end()
    }

    fn error(&self, title: impl Into<String>) -> Diagnostic {
        Diagnostic::error(DiagnosticCode::Usage, title)
            .at(if self.words().is_empty() { self.task.item } else { self.argument }, "")
    }

    fn missing(&self, what: &str) -> Diagnostic {
        self.error(format!("`:{}` needs {what}", self.command.name))
            .help(format!("write `:{} {}`", self.command.name, self.command.usage))
    }

    /// Reads the argument as an expression, which ends with its line.
    fn expression(&self, session: &Session) -> Result<Expr, Diagnostic> {
        let (outer, language) = (&self.argument.source, session.top.language());
        let (number, line) = outer.line_at(self.argument.start());
        let source = Source::from_line(outer.origin.clone(), &outer.text[line.clone()], number);
        let mut reader = session.reader(source, Layout::Free).starting_at(self.argument.start() - line.start);
        let item = reader
            .next(language)
            .map(|entry| entry.item)
            .transpose()
            .map_err(|error| error.diagnostic.maybe_help(error.waiting_for.map(|_| ONE_LINE)))?;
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

    /// Does `work` on the argument, as a definition with no name.
    fn with_expression(
        &self,
        session: &mut Session,
        work: impl FnOnce(&mut Session, Task, GlobalId) -> Result<(), ItemError>,
    ) -> Result<(), ItemError> {
        let expr = self.expression(session)?;
        let task = Task { item: &expr.span.clone(), ..self.task };
        let id = session.prepare(task, expr)?;
        work(session, task, id)
    }

    fn definition(&self, session: &Session, name: &str) -> Result<GlobalId, Diagnostic> {
        let scope = &session.top.definitions().scope;
        scope.value(&crate::syntax::normalised(name)).ok_or_else(|| {
            match Tokens::new(name, 0, session.top.language()).count() {
                1 => {
                    let known = scope.values.keys().chain(scope.constructors.keys()).map(|name| &**name);
                    self.error(format!("unknown name `{name}`")).maybe_help(words::did_you_mean(name, known))
                }
                _ => self.missing("the name of a definition"),
            }
        })
    }
}
