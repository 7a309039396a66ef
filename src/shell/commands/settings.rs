//! `:strategy`, `:lang` and `:set`.

use super::Call;
use crate::base::words::{choice_name, choice_names, did_you_mean};
use crate::base::{Diagnostic, Engine, Records, Role, Text};
use crate::render::text::layout::table;
use crate::runtime::EvalConfig;
use crate::shell::{Colouring, InputSource, Session, parse_seconds};
use crate::toplevel::ItemError;
use clap::ValueEnum;

#[derive(Clone, Copy, ValueEnum)]
pub enum Setting {
    Elements,
    Depth,
    Steps,
    Records,
    Engine,
    #[value(alias = "colour")]
    Color,
    Timeout,
}

impl Setting {
    /// The words that it takes beside numbers.
    pub fn words(self) -> Vec<String> {
        match self {
            Setting::Elements | Setting::Depth | Setting::Steps => vec!["all".to_owned()],
            Setting::Records => choice_names::<Records>(),
            Setting::Engine => choice_names::<Engine>(),
            Setting::Color => choice_names::<Colouring>(),
            Setting::Timeout => vec!["off".to_owned()],
        }
    }

    fn value(self, session: &Session) -> String {
        let limit = |limit: usize| if limit == usize::MAX { "all".to_owned() } else { limit.to_string() };
        match self {
            Setting::Elements => limit(session.bounds.elements),
            Setting::Depth => limit(session.bounds.depth),
            Setting::Steps => limit(session.steps),
            Setting::Records => choice_name(&session.top.config().records),
            Setting::Engine => choice_name(&session.top.engine()),
            Setting::Color => choice_name(&session.console.colouring()),
            Setting::Timeout => {
                session.timeout.map_or("off".to_owned(), |timeout| timeout.as_secs_f64().to_string())
            }
        }
    }
}

fn choose<T: ValueEnum>(call: Call, word: &str, what: &str) -> Result<T, Diagnostic> {
    T::from_str(word, true).map_err(|_| {
        let names = choice_names::<T>();
        call.error(format!("unknown {what} `{word}`"))
            .maybe_help(did_you_mean(word, names.iter().map(String::as_str)))
            .help(format!("the choices are {}", names.join(", ")))
    })
}

pub fn strategy(session: &mut Session, call: Call) -> Result<(), ItemError> {
    match call.words() {
        "" => session.console.say(Role::Plain, &session.top.config().strategy.to_string())?,
        word => session.top.set_strategy(choose(call, word, "strategy")?),
    }
    Ok(())
}

pub fn language(session: &mut Session, call: Call) -> Result<(), ItemError> {
    match call.words() {
        "" => session.console.say(Role::Plain, &choice_name(&session.top.language()))?,
        word => session.top.set_language(choose(call, word, "language")?),
    }
    Ok(())
}

pub fn set(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let (key, value) = match call.words().split_whitespace().collect::<Vec<_>>()[..] {
        [] => {
            let row = |key: &Setting| {
                vec![Text::new(Role::Heading, choice_name(key)), Text::new(Role::Plain, key.value(session))]
            };
            return Ok(session
                .console
                .lines(&table(&Setting::value_variants().iter().map(row).collect::<Vec<_>>(), None))?);
        }
        [key] => {
            return Ok(session
                .console
                .say(Role::Plain, &choose::<Setting>(call, key, "setting")?.value(session))?);
        }
        [key, value] => (choose(call, key, "setting")?, value),
        _ => return Err(call.missing("one key and one value").into()),
    };
    let limit =
        || match value {
            "all" => Ok(usize::MAX),
            _ => value.parse().ok().filter(|limit| *limit > 0).ok_or(
                call.error(format!("`{}` must be a whole number above 0, or `all`", choice_name(&key))),
            ),
        };
    match key {
        Setting::Elements => session.bounds.elements = limit()?,
        Setting::Depth => session.bounds.depth = limit()?,
        Setting::Steps => session.steps = limit()?,
        Setting::Records => session.top.set_config(EvalConfig {
            records: choose(call, value, "kind of records")?,
            ..session.top.config()
        }),
        Setting::Engine => session.top.set_engine(choose(call, value, "engine")?),
        Setting::Color => session.console.set_colouring(choose(call, value, "colouring")?),
        Setting::Timeout => {
            let wanted = match value {
                "off" | "none" | "0" => None,
                _ => Some(parse_seconds(value).map_err(|help| {
                    call.error(format!("`{value}` is no timeout")).help(help + ", or `off`")
                })?),
            };
            // A student's script cannot lift the limit that a teacher gave on the command line.
            let ceiling = session.options.timeout.filter(|_| call.speaker != InputSource::Prompt);
            session.timeout = wanted.into_iter().chain(ceiling).min();
        }
    }
    Ok(())
}
