//! What a session may ask of the person who uses it.

use super::event::EventSink;
use super::stepping::{StepCursor, Stepping};
use crate::base::{Diagnostic, DiagnosticCode};
use crate::runtime::EvalError;
use crate::toplevel::ItemError;
use std::io;
use std::path::Path;

/// Where an item comes from. Only what is typed at the prompt may write a file or start a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputSource {
    Prompt,
    /// A lesson that someone is stepping through.
    Lesson,
    Script,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LessonAction {
    Run,
    Pause,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Saved {
    Written,
    /// The user would not replace the file.
    Declined,
}

/// The defaults suit a front end with nobody to ask.
pub trait Frontend: EventSink {
    /// Whether someone is there to choose each step of `:step` and of a lesson.
    fn is_interactive(&self) -> bool {
        false
    }

    /// Lets the user move through the steps. Gives the cursor if they went past the last one.
    fn browse<'a>(&mut self, _stepping: &Stepping<'a>) -> Result<Option<StepCursor<'a>>, EvalError> {
        Ok(None)
    }

    /// What to do with the item of a lesson that was just shown.
    fn lesson_action(&mut self) -> io::Result<LessonAction> {
        Ok(LessonAction::Run)
    }

    fn save(&mut self, _path: &Path, _script: &str) -> Result<Saved, ItemError> {
        Err(Diagnostic::error(DiagnosticCode::Usage, "files cannot be written from here").into())
    }

    /// Opens a file in the user's editor, and waits until they leave it.
    fn edit(&mut self, _path: &Path) -> Result<(), Diagnostic> {
        Err(Diagnostic::error(DiagnosticCode::Usage, "no editor can be started from here"))
    }
}
