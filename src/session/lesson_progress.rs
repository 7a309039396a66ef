//! How far a lesson has got, and what it remembers in order to go back.

use super::event::PromptLabel;
use super::loaded::LoadedFiles;
use super::script::Script;
use super::settings::Settings;
use crate::base::{Engine, Sugar};
use crate::runtime::{Bounds, EvalConfig};
use crate::syntax::Reader;
use crate::toplevel::{Checkpoint, Generation};

pub(super) struct Lesson {
    /// At the start of the text.
    pub reader: Reader,
    pub script: Script,
    /// The items that have run, if someone paces the lesson.
    pub history: Vec<PastItem>,
    /// The errors so far that no `// expect error` comment announced.
    pub unexpected_errors: usize,
    /// Whether an error was announced for the declarations that are not yet committed.
    pub expects_type_error: bool,
    /// The user's own settings, which a built-in lesson replaces while it plays.
    pub replaced: Option<Printing>,
}

/// A lesson at the item where it was paused.
pub(super) struct PausedLesson {
    pub lesson: Lesson,
    pub prompt: PromptLabel,
}

/// The settings that decide how a value looks.
#[derive(Clone, Copy)]
pub(super) struct Printing {
    pub bounds: Bounds,
    pub sugar: Sugar,
}

/// An item that has run, and how things stood just before.
pub(super) struct PastItem {
    /// Where its narration starts.
    pub start: usize,
    pub before: SavedSession,
    /// That of the evaluator that it found.
    pub generation: Generation,
    pub unexpected_errors: usize,
    /// Whether it may have forced a thunk that a later item can see.
    pub has_evaluated: bool,
}

#[derive(Clone)]
pub(super) struct SavedSession {
    pub definitions: Checkpoint,
    pub files: LoadedFiles,
    pub config: EvalConfig,
    pub engine: Engine,
    pub settings: Settings,
}

impl Lesson {
    pub fn new(reader: Reader, replaced: Option<Printing>) -> Lesson {
        Lesson {
            script: Script::new(reader.clone()),
            reader,
            history: Vec::new(),
            unexpected_errors: 0,
            expects_type_error: false,
            replaced,
        }
    }

    /// The rest of the lesson, from a place between two items.
    pub fn script_from(&self, start: usize) -> Script {
        let mut script = Script::new(self.reader.clone().starting_at(start));
        script.input = self.script.input;
        script
    }
}
