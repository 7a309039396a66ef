//! Marks a submission against a teacher's tests.
//!
//! `suite` reads the tests and `validate` finds their slips. For each student, `answer` chooses the
//! files, `submission` takes their definitions and types, and `run` runs the tests on those. A front
//! end supplies the student's [`Folder`] and a host whose clock is the processor's.

mod answer;
mod directive;
mod folder;
mod items;
mod marks;
mod run;
mod submission;
mod suite;
mod validate;

pub use folder::Folder;
pub use marks::{Failure, StudentMarks};
pub use run::{MarkingError, mark};
pub use suite::{Suite, Test, Visibility};
pub use validate::read_suite;
