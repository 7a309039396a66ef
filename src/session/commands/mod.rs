//! The `:commands`. One table feeds dispatch, `:help` and completion.
//!
//! To add a command, write its handler in the file of its topic, give it a row in [`COMMANDS`], and
//! describe it in `docs/shell.md`. A handler sends events and prints nothing: for a new kind of output,
//! put its data in `view/`, add a variant to `View` in `session/event.rs`, and give that an arm in
//! `render/text/events.rs`.

mod calls;
mod command;
mod definitions;
mod derive;
mod explain;
mod files;
mod flags;
mod heap;
mod help;
mod profile;
mod settings;
mod values;
mod views;

pub(super) use command::Argument;
pub(super) use help::TOPICS;

use super::file_name;
use super::frontend::{Frontend, InputSource};
use super::state::{CommandLine, Flow, Session};
use crate::base::{Diagnostic, DiagnosticCode};
use crate::syntax::{Entry, ast::Item};
use crate::toplevel::{ItemError, Mode};
use command::{Call, Command, Effect, Group, Release};
use std::path::PathBuf;

/// Each row is: name, usage, [`Argument`], [`Effect`], the release that added it, handler, summary.
/// The flags of a command are those that its usage names.
macro_rules! commands {
    ($($group:ident { $($name:literal $usage:literal, $argument:ident, $effect:ident, $since:ident, $run:expr, $summary:literal;)* })*) => {
        &[$($(Command {
            name: $name,
            usage: $usage,
            summary: $summary,
            group: Group::$group,
            argument: Argument::$argument,
            effect: Effect::$effect,
            since: Release::$since,
            run: $run,
        },)*)*]
    };
}

#[rustfmt::skip]
pub(super) const COMMANDS: &[Command] = commands! {
    Watch {
        "explain" "[--only f,g] E", Expression, Output, Second, explain::explain, "calculate E, with one line for each call";
        "calls" "[--only f,g] E", Expression, Output, Second, calls::calls, "show each call with its arguments and result";
        "step" "E", Expression, Output, First, views::step, "reduce E one step at a time";
        "compare" "E", Expression, Output, First, views::compare, "run E under each strategy, and count the work";
        "profile" "E", Expression, Output, Second, profile::profile, "count each function's calls, thunks and memory";
        "time" "E", Expression, Output, First, values::time, "evaluate, then show time and memory";
    }
    Inspect {
        "peek" "PATH", Name, Output, First, heap::peek, "show a value as far as it is evaluated";
        "draw" "[--dot|--svg] PATH...", Name, Output, First, heap::draw, "draw values as boxes and arrows";
        "text" "[--lines] E", Expression, Output, First, values::text, "print a list of codes as text";
        "more" "", Nothing, Output, First, values::more, "continue a value that was cut short";
        "type" "E", Expression, Static, First, definitions::type_of, "show the type of a dPL expression";
        "info" "NAME", Name, Output, First, definitions::info, "show a definition with its comment";
        "env" "", Nothing, Output, First, definitions::env, "list your definitions";
    }
    Theory {
        "derive" "[--type] [--tex] [--depth N] [--from N] E", Expression, Output, Second, derive::derive, "derive E's value or type by the notes' rules";
        "desugar" "E", Expression, Output, Second, derive::desugar, "write E without its abbreviations";
        "asm" "E", Expression, Output, First, views::asm, "list E's code for the course's virtual machine";
        "trace" "E", Expression, Output, First, views::trace, "run that code one instruction at a time";
    }
    Files {
        "load" "FILE", Path, Static, First, files::load, "run a file into the top level";
        "reload" "", Nothing, Static, First, files::reload, "load the last file again";
        "edit" "[FILE]", Path, System, First, files::edit, "open a file in your editor, then load it";
        "save" "FILE", Path, System, First, files::save, "write your definitions as a script";
        "reset" "", Nothing, Static, First, definitions::reset, "forget your definitions";
    }
    Settings {
        "strategy" "[name|need|value]", Strategy, Static, First, settings::strategy, "show or set the evaluation strategy";
        "lang" "[repl|dpl]", Language, Static, First, settings::language, "show or set the language";
        "set" "[KEY VALUE]", Setting, Static, First, settings::set, "show or change the settings";
    }
    Learn {
        "demo" "[NAME|FILE]", Lesson, Output, First, files::demo, "play a lesson, resume one, or list them";
        "help" "[TOPIC]", Topic, Output, First, help::help, "this list, or a page: syntax, strategies, prelude";
        "quit" "", Nothing, Leave, First, |_, _, _| Ok(()), "leave; so does Ctrl-D";
    }
};

pub(super) fn find(word: &str) -> Result<&'static Command, Diagnostic> {
    command::find(COMMANDS, word)
}

/// The file that an item asks for, if it is a `:load`.
pub fn loaded_path(entry: &Entry, home: impl FnOnce() -> Option<PathBuf>) -> Option<PathBuf> {
    let Ok(Item::Command { name, argument }) = &entry.item else { return None };
    let written = command::words_of(argument);
    if written.is_empty() || find(name.text()).ok()?.name != "load" {
        return None;
    }
    let name = file_name::unquote(written).map_or_else(|| file_name::unescape(written), str::to_owned);
    file_name::locate(&name, &argument.source.origin, home)
}

pub(super) fn run(
    session: &mut Session,
    line: CommandLine,
    frontend: &mut dyn Frontend,
) -> Result<Flow, ItemError> {
    let CommandLine { task, name, argument, input } = line;
    let with_colon = name.source.span(name.start() - 1..name.end());
    let command = find(name.text()).map_err(|error| error.at(&with_colon, ""))?;
    let (flags, argument) = &flags::split(command.usage, argument);
    let call = Call { command, commands: COMMANDS, task, flags, argument, input };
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

#[cfg(test)]
mod tests {
    use super::find;

    /// The shortest abbreviation of each command of the first release.
    const RELEASED: &str = "s:strategy str:strategy la:lang l:load lo:load r:reload rel:reload en:env i:info res:reset \
        t:type ty:type m:more te:text se:set ti:time sa:save ed:edit ste:step c:compare p:peek dr:draw de:demo a:asm \
        tr:trace h:help q:quit";

    #[test]
    fn released_abbreviations_keep_their_meaning() {
        for (shortest, name) in RELEASED.split(' ').map(|pair| pair.split_once(':').unwrap()) {
            let longer = (3.max(shortest.len() + 2)..=name.len()).map(|length| &name[..length]);
            for word in longer.chain([shortest]) {
                assert_eq!(find(word).map(|command| command.name).ok(), Some(name), ":{word}");
            }
        }
    }
}
