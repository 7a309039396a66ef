//! What the user can set: from the command line, and with `:set`.

use crate::base::{Choice, Colouring, Engine, Language, Records, Strategy, Sugar};
use crate::runtime::{Bounds, EvalConfig};
use crate::toplevel::{Mode, Prelude};
use std::time::Duration;

/// What a front end chooses for a session. Each `Some` wins over `.replrc`.
#[derive(Clone, Default)]
pub struct Options {
    pub language: Option<Language>,
    pub strategy: Option<Strategy>,
    pub engine: Option<Engine>,
    pub bounds: Option<Bounds>,
    /// No script can raise it.
    pub timeout: Option<Duration>,
    pub colouring: Option<Colouring>,
    pub prelude: Prelude,
    pub mode: Mode,
    pub destination: Destination,
    /// How the first evaluator is set up.
    pub config: EvalConfig,
}

/// Where a session's output goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Destination {
    /// A person reads it, so sugar starts on and `:text` breaks its lines.
    Screen,
    /// A program may read it.
    #[default]
    Pipe,
}

/// The settings that the top level does not hold itself.
#[derive(Clone, Copy)]
pub struct Settings {
    pub bounds: Bounds,
    /// How many steps are printed in a row.
    pub steps: usize,
    pub timeout: Option<Duration>,
    pub colouring: Colouring,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { bounds: Bounds::USUAL, steps: 200, timeout: None, colouring: Colouring::Auto }
    }
}

/// A key of `:set`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Elements,
    Depth,
    Steps,
    Records,
    Engine,
    Color,
    Timeout,
    Sugar,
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
        (Setting::Sugar, "sugar"),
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
            Setting::Sugar => Sugar::names(),
            Setting::Timeout => vec!["off"],
        }
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let number = text.strip_suffix('s').unwrap_or(text).trim();
    let seconds = number.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("give a number of seconds above 0, such as 5 or 0.5".to_owned())
}
