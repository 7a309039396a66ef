//! `:help`, and its pages.

use super::command::{self, Call, Command, Group};
use super::definitions;
use crate::base::{Language, Role, Text, words};
use crate::core::GlobalId;
use crate::session::event::View;
use crate::session::frontend::Frontend;
use crate::session::state::Session;
use crate::toplevel::{Definitions, ItemError};
use crate::view::highlight::colour;
use crate::view::reference::{HelpRow, HelpSection};

pub const TOPICS: [&str; 4] = ["commands", "syntax", "strategies", "prelude"];

type Page = &'static [(&'static str, &'static str)];

const COMMON_SYNTAX: Page = &[
    ("let x = 5", "define x from here on"),
    ("let x = 1 y = 2 in x + y end", "local names; letrec lets them see each other"),
    ("fun x y -> x + y end", "a function"),
    ("recfun f n -> ... end", "a function that calls itself f"),
    ("(f 1 2)", "a call; it binds loosest, so (f n - 1) is f of n - 1"),
    ("if x < 1 then 1 else 2 end", "always with else and end"),
    ("+ - * / %   = <> < > <= >=", "arithmetic and comparison"),
    ("&& || \\   & |", "and, or, not; & and | evaluate both sides"),
    ("type t 'a = A | B 'a int", "a data type and its constructors"),
    ("match v with A -> 0; B x _ -> x end", "the first arm that fits"),
    ("try 1 / 0 catch e with 0 end", "catch an exception"),
    ("\"text\"", "a list of character codes"),
];
const REPL_SYNTAX: Page = &[
    ("throw [Oops:true] end", "throw any value"),
    ("[X:1, Y:2].X", "a record, and one of its properties"),
    ("r hasproperty X   empty r", "tests on a record"),
    ("1 :: 2 :: []", "a list; its parts are .First and .Second"),
];
const DPL_SYNTAX: Page = &[
    ("throw 1", "throw an integer; there is no end"),
    ("[1, 2]   Cons 1 (Cons 2 Nil)", "a list, written in two ways"),
    ("fun {int -> int} x -> x end", "a type annotation, which is optional"),
];
const STRATEGIES: Page = &[
    (":strategy value", "Arguments, bindings and fields are evaluated at once. An infinite list never ends."),
    (":strategy name", "They are delayed as thunks, and evaluated again at every use."),
    (
        ":strategy need",
        "They are evaluated at the first use, and remembered. This is lazy evaluation, and the default.",
    ),
    (":compare E", "Counts the work that E takes under each."),
    (":step E", "Shows how the current strategy reduces E."),
    (":demo strategies", "Plays a lesson on all three."),
];

const KEYS: Page = &[
    ("Enter, space", "one step forward"),
    ("b", "one step back"),
    ("o", "over a call, to its result"),
    ("e", "on to the end"),
    ("q", "out"),
];
const SETTINGS: Page = &[
    ("elements N|all", "how much of each list is printed"),
    ("depth N|all", "how deep a value is printed"),
    ("steps N|all", "how many steps are printed in a row"),
    ("records indexed|symbolic", "how the virtual machine holds records"),
    ("engine fast|stepper|vm", "which evaluator runs programs"),
    ("color auto|always|never", "when to use colour"),
    ("timeout SECONDS|off", "how long one item may take"),
    ("sugar on|off", "whether text prints as \"ab\", and a dPL list as [1, 2]"),
];

fn details(command: &Command) -> Page {
    match command.name {
        "step" | "trace" => KEYS,
        "set" => SETTINGS,
        _ => &[],
    }
}

fn command_row(command: &Command) -> HelpRow {
    let usage = if command.usage.is_empty() { String::new() } else { format!(" {}", command.usage) };
    let subject = Text::new(Role::Heading, format!(":{}", command.name)).and(Role::Plain, usage);
    HelpRow { subject, description: command.summary.to_owned() }
}

fn sections(commands: &[Command]) -> Vec<HelpSection> {
    let title = |group| match group {
        Group::Watch => "Watch a program run",
        Group::Inspect => "Look at values and definitions",
        Group::Theory => "Follow the course notes",
        Group::Files => "Work with files",
        Group::Settings => "Change how programs run",
        Group::Learn => "Learn, or leave",
    };
    let section = |group: &[Command]| HelpSection {
        title: title(group[0].group),
        rows: group.iter().map(command_row).collect(),
    };
    commands.chunk_by(|a, b| a.group == b.group).map(section).collect()
}

fn page_rows(page: Page, language: Language) -> Vec<HelpRow> {
    let row = |(code, description): &(&str, &str)| HelpRow {
        subject: colour(code, language, None),
        description: description.to_string(),
    };
    page.iter().map(row).collect()
}

fn prelude_rows(Definitions { program, prelude, .. }: &Definitions) -> Vec<HelpRow> {
    let mut ids: Vec<GlobalId> = prelude.values.values().copied().collect();
    ids.sort();
    let row = |id| {
        let definition = program.definition(id);
        HelpRow {
            subject: Text::new(Role::Heading, definition.usage(program.language)),
            description: definition.comment.trim_start_matches("// ").to_owned(),
        }
    };
    ids.into_iter().map(row).collect()
}

pub fn help(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    let language = session.top.language();
    let rows: Vec<HelpRow> = match call.words() {
        "" | "commands" => return Ok(frontend.show(View::Commands(&sections(call.commands)))?),
        "syntax" => {
            let own = if language == Language::Repl { REPL_SYNTAX } else { DPL_SYNTAX };
            [COMMON_SYNTAX, own].into_iter().flat_map(|page| page_rows(page, language)).collect()
        }
        "strategies" => page_rows(STRATEGIES, language),
        "prelude" => prelude_rows(session.top.definitions()),
        topic => match command::find(call.commands, topic.trim_start_matches(':')) {
            Ok(command) => {
                [command_row(command)].into_iter().chain(page_rows(details(command), language)).collect()
            }
            Err(_) if call.definition(session, topic).is_ok() => {
                return definitions::info(session, call, frontend);
            }
            Err(_) => {
                let nearest = words::did_you_mean(
                    topic,
                    call.commands.iter().map(|command| command.name).chain(TOPICS),
                );
                let error = call.error(format!("there is no help on `{topic}`")).maybe_help(nearest);
                return Err(error
                    .help(format!("the topics are {}, and each command", TOPICS.join(", ")))
                    .into());
            }
        },
    };
    Ok(frontend.show(View::Help(&rows))?)
}
