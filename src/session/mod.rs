//! The core that every front end drives. It runs items, commands, settings and lessons, and knows no
//! terminal, file system or clock.
//!
//! A front end supplies a [`Host`] for files, time and Ctrl-C, and passes a [`Frontend`] to each call,
//! which takes the [`Event`]s. [`run_next`] runs one item; the other ways to run are loops over it.
//!
//! | to find | look in |
//! |---|---|
//! | what an item does | `run`, `evaluate` |
//! | `:load`, and its rollback | `load`; `typed_load` for one that goes on past errors |
//! | the commands, and where to add one | `commands` |
//! | entries that continue each other at a prompt | `prompt` |

#[cfg(any(test, feature = "web"))]
mod aside;
mod commands;
pub mod complete;
pub mod continuation;
mod evaluate;
mod event;
pub mod file_name;
mod frontend;
mod host;
pub mod lesson;
mod lesson_progress;
pub mod load;
mod loaded;
mod narration;
mod prompt;
#[cfg(any(test, feature = "web"))]
mod restore;
mod run;
mod script;
mod settings;
mod state;
mod stepping;
pub mod typed_load;

#[cfg(any(test, feature = "web"))]
pub use aside::Aside;
pub use commands::loaded_path;
pub use event::{DerivationFormat, Event, EventSink, HeapFormat, PromptLabel, View};
pub use frontend::{Frontend, InputSource, LessonAction, LessonPlace, Pace, Saved};
pub use host::{FileKind, Host, read_ordinary_script, read_script};
pub use prompt::Prompt;
pub use run::{OnError, Outcome, Tally, report, run, run_next};
pub use script::Script;
pub use settings::{Destination, Options, parse_seconds};
pub use state::{Flow, Session};
pub use stepping::{StepCursor, Stepping};

use crate::base::Sugar;
use crate::runtime::EvalConfig;
use crate::toplevel::Toplevel;
use std::rc::Rc;
use std::time::Duration;

impl Session {
    pub fn new(options: &Options, host: Rc<dyn Host>) -> Session {
        let config = match options.destination {
            Destination::Screen => EvalConfig { sugar: Sugar::On, ..options.config },
            Destination::Pipe => options.config,
        };
        let mut session = Session {
            top: Toplevel::new(options.language.unwrap_or_default(), options.prelude, config),
            host,
            options: options.clone(),
            settings: settings::Settings::default(),
            loads: state::Loads::default(),
            cut_parts: state::CutParts::default(),
            paused: None,
            run_command: commands::run,
        };
        session.apply_options();
        session
    }

    pub fn timeout(&self) -> Option<Duration> {
        self.settings.timeout
    }

    pub fn host(&self) -> &dyn Host {
        &*self.host
    }

    /// Sets a time limit that no script can lift.
    pub fn limit_time(&mut self, timeout: Option<Duration>) {
        self.options.timeout = timeout;
        self.settings.timeout = timeout;
    }
}
