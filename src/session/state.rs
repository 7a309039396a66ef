//! What a session remembers from one item to the next.

use super::event::PromptLabel;
use super::frontend::{Frontend, InputSource};
use super::host::Host;
use super::lesson_progress::PausedLesson;
use super::loaded::LoadedFiles;
use super::settings::{Options, Settings};
use crate::base::{Source, Span};
use crate::runtime::{Cancellation, Handle};
use crate::syntax::{Layout, Reader};
use crate::toplevel::{Generation, ItemError, Task, Toplevel};
use std::path::PathBuf;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flow {
    #[default]
    Continue,
    Quit,
}

/// A `:command` as it was written.
pub(super) struct CommandLine<'a> {
    pub task: Task<'a>,
    pub name: &'a Span,
    pub argument: &'a Span,
    pub input: InputSource,
}

pub(super) type RunCommand = fn(&mut Session, CommandLine, &mut dyn Frontend) -> Result<Flow, ItemError>;

pub struct Session {
    pub top: Toplevel,
    pub(super) host: Rc<dyn Host>,
    pub(super) options: Options,
    pub(super) settings: Settings,
    pub(super) loads: Loads,
    pub(super) cut_parts: CutParts,
    pub(super) paused: Option<PausedLesson>,
    /// Always `commands::run`. It is a pointer so that `run` need not import `commands`, which imports it.
    pub(super) run_command: RunCommand,
}

#[derive(Default)]
pub(super) struct Loads {
    /// The files being run, outermost first.
    pub stack: Vec<PathBuf>,
    pub files: LoadedFiles,
    /// The file that `:reload` means.
    pub last: Option<PathBuf>,
    /// The enclosing command's cancellation. Its time limit covers the whole file.
    pub cancellation: Option<Cancellation>,
}

/// The parts of the last value that were cut short, for `:more`.
#[derive(Default)]
pub(super) struct CutParts {
    /// The next is last.
    parts: Vec<Handle>,
    generation: Generation,
}

impl CutParts {
    pub fn clear(&mut self) {
        self.parts.clear();
    }

    /// Adds parts, each with its depth. The shallowest comes next, and among equals the first.
    pub fn add(&mut self, mut cuts: Vec<(usize, Handle)>, generation: Generation) {
        cuts.sort_by_key(|(depth, _)| *depth);
        self.parts.extend(cuts.into_iter().rev().map(|(_, part)| part));
        self.generation = generation;
    }

    pub fn next(&mut self, generation: Generation) -> Option<Handle> {
        if generation != self.generation {
            self.clear();
        }
        self.parts.pop()
    }
}

impl Session {
    pub fn reader(&self, source: Rc<Source>, layout: Layout) -> Reader {
        Reader::new(source, layout).within(self.options.config.memory)
    }

    pub fn prompt_label(&self) -> PromptLabel {
        PromptLabel { language: self.top.language(), strategy: self.top.config().strategy }
    }

    /// Starts the clock for one item.
    pub(super) fn cancellation(&self) -> Cancellation {
        let own = Cancellation::new(self.host.clone(), self.settings.timeout);
        match &self.loads.cancellation {
            Some(outer) => own.within(outer),
            None => own,
        }
    }

    /// Puts the front end's options in place of what scripts have set.
    pub(super) fn apply_options(&mut self) {
        let Session { options, settings, top, .. } = self;
        top.set_language(options.language.unwrap_or(top.language()));
        top.set_strategy(options.strategy.unwrap_or(top.config().strategy));
        top.set_engine(options.engine.unwrap_or(top.engine()));
        settings.bounds = options.bounds.unwrap_or(settings.bounds);
        settings.timeout = options.timeout.or(settings.timeout);
        settings.colouring = options.colouring.unwrap_or(settings.colouring);
    }
}
