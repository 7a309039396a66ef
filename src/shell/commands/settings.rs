//! `:strategy`, `:lang` and `:set`.

use super::Call;
use crate::base::words::did_you_mean;
use crate::base::{Choice, Colouring};
use crate::base::{Diagnostic, Engine, Records, Role, Text};
use crate::render::text::layout::table;
use crate::runtime::EvalConfig;
use crate::shell::{InputSource, Session, parse_seconds};
use crate::toplevel::ItemError;

#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    Elements,
    Depth,
    Steps,
    Records,
    Engine,
    Color,
    Timeout,
}

impl Choice for Setting {
    const NAMES: &[(Self, &str)] = &[
        (Setting::Elements, "elements"),
        (Setting::Depth, "depth"),
        (Setting::Steps, "steps"),
        (Setting::Records, "records"),
        (Setting::Engine, "engine"),
        (Setting::Color, "color"),
        (Setting::Timeout, "timeout"),
    ];
    const ALIASES: &[(Self, &str)] = &[(Setting::Color, "colour")];
}

impl Setting {
    /// The words that it takes beside numbers.
    pub fn words(self) -> Vec<&'static str> {
        match self {
            Setting::Elements | Setting::Depth | Setting::Steps => vec!["all"],
            Setting::Records => Records::names(),
            Setting::Engine => Engine::names(),
            Setting::Color => Colouring::names(),
            Setting::Timeout => vec!["off"],
        }
    }

    fn value(self, session: &Session) -> String {
        let limit = |limit: usize| if limit == usize::MAX { "all".to_owned() } else { limit.to_string() };
        match self {
            Setting::Elements => limit(session.bounds.elements),
            Setting::Depth => limit(session.bounds.depth),
            Setting::Steps => limit(session.steps),
            Setting::Records => session.top.config().records.name().to_owned(),
            Setting::Engine => session.top.engine().name().to_owned(),
            Setting::Color => session.console.colouring().name().to_owned(),
            Setting::Timeout => {
                session.timeout.map_or("off".to_owned(), |timeout| timeout.as_secs_f64().to_string())
            }
        }
    }
}

fn choose<T: Choice>(call: Call, word: &str, what: &str) -> Result<T, Diagnostic> {
    T::parse(word).ok_or_else(|| {
        let names = T::names();
        call.error(format!("unknown {what} `{word}`"))
            .maybe_help(did_you_mean(word, names.iter().copied()))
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
        "" => session.console.say(Role::Plain, session.top.language().name())?,
        word => session.top.set_language(choose(call, word, "language")?),
    }
    Ok(())
}

pub fn set(session: &mut Session, call: Call) -> Result<(), ItemError> {
    let (key, value) = match call.words().split_whitespace().collect::<Vec<_>>()[..] {
        [] => {
            let row = |key: &Setting| {
                vec![Text::new(Role::Heading, key.name()), Text::new(Role::Plain, key.value(session))]
            };
            return Ok(session.console.lines(&table(
                &Setting::NAMES.iter().map(|(key, _)| key).map(row).collect::<Vec<_>>(),
                None,
            ))?);
        }
        [key] => {
            return Ok(session
                .console
                .say(Role::Plain, &choose::<Setting>(call, key, "setting")?.value(session))?);
        }
        [key, value] => (choose::<Setting>(call, key, "setting")?, value),
        _ => return Err(call.missing("one key and one value").into()),
    };
    let limit = || match value {
        "all" => Ok(usize::MAX),
        _ => value
            .parse()
            .ok()
            .filter(|limit| *limit > 0)
            .ok_or(call.error(format!("`{}` must be a whole number above 0, or `all`", key.name()))),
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
