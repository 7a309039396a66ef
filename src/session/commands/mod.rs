//! The `:commands`. One table feeds dispatch, `:help` and completion.
//!
//! To add a command, write its handler in the file of its topic, give it a row in [`COMMANDS`], and
//! describe it in `docs/shell.md`. A handler sends events and prints nothing: a new kind of output is
//! a variant of `View`, with an arm in each renderer.

mod command;
mod definitions;
mod files;
mod help;
mod settings;
mod values;
mod views;

pub(super) use command::Argument;
pub(super) use help::TOPICS;

use super::frontend::{Frontend, InputSource};
use super::state::{CommandLine, Flow, Session};
use crate::base::{Diagnostic, DiagnosticCode};
use crate::toplevel::{ItemError, Mode};
use command::{Call, Command, Effect};

/// Each row is: name, usage, [`Argument`], [`Effect`], handler, summary.
macro_rules! commands {
    ($($name:literal $usage:literal, $argument:ident, $effect:ident, $run:expr, $summary:literal;)*) => {
        &[$(Command { name: $name, usage: $usage, argument: Argument::$argument, effect: Effect::$effect, summary: $summary, run: $run }),*]
    };
}

#[rustfmt::skip]
pub(super) const COMMANDS: &[Command] = commands! {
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
    "quit" "", Nothing, Leave, |_, _, _| Ok(()), "leave; so does Ctrl-D";
};

pub(super) fn find(word: &str) -> Result<&'static Command, Diagnostic> {
    command::find(COMMANDS, word)
}

pub(super) fn run(
    session: &mut Session,
    line: CommandLine,
    frontend: &mut dyn Frontend,
) -> Result<Flow, ItemError> {
    let CommandLine { task, name, argument, input } = line;
    let with_colon = name.source.span(name.start() - 1..name.end());
    let command = find(name.text()).map_err(|error| error.at(&with_colon, ""))?;
    let call = Call { command, commands: COMMANDS, task, argument, input };
    if command.argument == Argument::Nothing && !call.words().is_empty() {
        return Err(call.error(format!("`:{}` takes no argument", command.name)).into());
    }
    match (command.effect, session.options.mode) {
        (Effect::Leave, _) => return Ok(Flow::Quit),
        (Effect::System, _) if input != InputSource::Prompt => {
            let title = format!("`:{}` works only when it is typed at the terminal", command.name);
            let error = Diagnostic::error(DiagnosticCode::Usage, title).at(task.item, "");
            return Err(error.help("a script may not write a file or start a program").into());
        }
        (Effect::Output, Mode::Check) if command.argument == Argument::Expression => {
            call.subject(session, frontend)?;
        }
        (Effect::Output, Mode::Check) => {}
        _ => (command.run)(session, call, frontend)?,
    }
    Ok(Flow::Continue)
}
