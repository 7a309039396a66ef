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
    /// A lesson that the user started, and no script.
    Lesson,
    Script,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LessonAction {
    Run,
    /// To the item before, with everything as it was then.
    Back,
    /// To the prompt, until `:demo` resumes the lesson.
    Pause,
    /// Nothing is chosen yet. The lesson pauses without a word, until `lesson::act` gives the choice.
    #[cfg_attr(
        not(test),
        allow(dead_code, reason = "for a front end that cannot block, unlike the terminal")
    )]
    Wait,
    Quit,
}

/// What a lesson has just shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LessonPlace {
    FirstItem,
    LaterItem,
    /// The closing narration. To run it is to end the lesson.
    End,
}

/// What moves a lesson on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// A [`LessonAction`] for each item.
    ByAction,
    StraightThrough,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Saved {
    Written,
    /// The user would not replace the file.
    Declined,
}

/// The defaults suit a front end with nobody to ask.
pub trait Frontend: EventSink {
    /// Whether someone is there to choose each step of `:step`.
    fn is_interactive(&self) -> bool {
        false
    }

    /// Lets the user move through the steps. Gives the cursor if they went past the last one.
    fn browse<'a>(&mut self, _stepping: &Stepping<'a>) -> Result<Option<StepCursor<'a>>, EvalError> {
        Ok(None)
    }

    fn lesson_pace(&self) -> Pace {
        if self.is_interactive() { Pace::ByAction } else { Pace::StraightThrough }
    }

    /// The events from here to [`Frontend::leave_lesson`] are a lesson's. One lesson may play another.
    fn enter_lesson(&mut self, _pace: Pace) -> io::Result<()> {
        Ok(())
    }

    /// The lesson has ended, failed or paused.
    fn leave_lesson(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// What to do with the item of a lesson that was just shown.
    fn lesson_action(&mut self, _place: LessonPlace) -> io::Result<LessonAction> {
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
