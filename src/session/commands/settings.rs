//! `:strategy`, `:lang` and `:set`.

use super::command::Call;
use crate::base::{Choice, Diagnostic, words};
use crate::runtime::EvalConfig;
use crate::session::event::{Event, View};
use crate::session::frontend::{Frontend, InputSource};
use crate::session::settings::{Setting, parse_seconds};
use crate::session::state::Session;
use crate::toplevel::ItemError;
use std::time::Duration;

fn choose<T: Choice>(call: Call, word: &str, what: &str) -> Result<T, Diagnostic> {
    T::parse(word).ok_or_else(|| {
        call.error(format!("unknown {what} `{word}`"))
            .maybe_help(words::did_you_mean(word, T::names()))
            .help(format!("the choices are {}", T::names().join(", ")))
    })
}

pub fn strategy(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    match call.words() {
        "" => frontend.show(View::Setting(session.top.config().strategy.name()))?,
        word => session.top.set_strategy(choose(call, word, "strategy")?),
    }
    Ok(())
}

pub fn language(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    match call.words() {
        "" => frontend.show(View::Setting(session.top.language().name()))?,
        word => session.top.set_language(choose(call, word, "language")?),
    }
    Ok(())
}

pub fn set(session: &mut Session, call: Call, frontend: &mut dyn Frontend) -> Result<(), ItemError> {
    match call.words().split_whitespace().collect::<Vec<_>>()[..] {
        [] => Ok(frontend.show(View::Settings(&session.all_settings()))?),
        [key] => Ok(frontend.show(View::Setting(&value_of(session, choose(call, key, "setting")?)))?),
        [key, value] => change(session, call, choose(call, key, "setting")?, value, frontend),
        _ => Err(call.missing("one key and one value").into()),
    }
}

impl Session {
    /// Each key of `:set`, with its value as `:set` takes it.
    pub(in crate::session) fn all_settings(&self) -> Vec<(&'static str, String)> {
        Setting::NAMES.iter().map(|&(key, name)| (name, value_of(self, key))).collect()
    }
}

fn value_of(session: &Session, key: Setting) -> String {
    let limit = |limit: usize| if limit == usize::MAX { "all".to_owned() } else { limit.to_string() };
    let settings = &session.settings;
    match key {
        Setting::Elements => limit(settings.bounds.elements),
        Setting::Depth => limit(settings.bounds.depth),
        Setting::Steps => limit(settings.steps),
        Setting::Records => session.top.config().records.name().to_owned(),
        Setting::Engine => session.top.engine().name().to_owned(),
        Setting::Sugar => session.top.sugar().name().to_owned(),
        Setting::Color => settings.colouring.name().to_owned(),
        Setting::Timeout => {
            settings.timeout.map_or("off".to_owned(), |timeout| timeout.as_secs_f64().to_string())
        }
    }
}

fn change(
    session: &mut Session,
    call: Call,
    key: Setting,
    value: &str,
    frontend: &mut dyn Frontend,
) -> Result<(), ItemError> {
    let settings = &mut session.settings;
    match key {
        Setting::Elements => settings.bounds.elements = limit(call, key, value)?,
        Setting::Depth => settings.bounds.depth = limit(call, key, value)?,
        Setting::Steps => settings.steps = limit(call, key, value)?,
        Setting::Records => {
            let records = choose(call, value, "kind of records")?;
            session.top.set_config(EvalConfig { records, ..session.top.config() });
        }
        Setting::Sugar => {
            let sugar = choose(call, value, "value of `sugar`")?;
            session.top.set_config(EvalConfig { sugar, ..session.top.config() });
        }
        Setting::Engine => session.top.set_engine(choose(call, value, "engine")?),
        Setting::Color => {
            settings.colouring = choose(call, value, "colouring")?;
            frontend.emit(Event::Colouring(settings.colouring))?;
        }
        Setting::Timeout => {
            // A student's script cannot lift the limit that a teacher gave on the command line.
            let ceiling = session.options.timeout.filter(|_| call.input != InputSource::Prompt);
            settings.timeout = [timeout(call, value)?, ceiling].into_iter().flatten().min();
        }
    }
    Ok(())
}

fn limit(call: Call, key: Setting, value: &str) -> Result<usize, Diagnostic> {
    match value.parse() {
        _ if value == "all" => Ok(usize::MAX),
        Ok(limit @ 1..) => Ok(limit),
        _ => Err(call.error(format!("`{}` must be a whole number above 0, or `all`", key.name()))),
    }
}

fn timeout(call: Call, value: &str) -> Result<Option<Duration>, Diagnostic> {
    if matches!(value, "off" | "none" | "0") {
        return Ok(None);
    }
    let refuse = |help: String| call.error(format!("`{value}` is no timeout")).help(help + ", or `off`");
    parse_seconds(value).map(Some).map_err(refuse)
}
