//! Marks the students on all processors, with a progress bar at a terminal.

use super::students::Student;
use crate::base::limits::with_deep_stack;
use crate::marking::{self, MarkingError, StudentMarks, Suite};
use crate::platform;
use crate::render::text::theme;
use crate::session::Options;
use crate::system::System;
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;

const BAR_WIDTH: usize = 30;

type Marked = (usize, Result<StudentMarks, MarkingError>);

struct Class<'a> {
    students: &'a [Student],
    suite: &'a Suite,
    options: &'a Options,
    interrupt: &'a Arc<AtomicBool>,
    /// The index of the next student whom nobody has taken.
    next: AtomicUsize,
}

/// The marks in the order of `students`.
pub fn mark_all(
    students: &[Student],
    suite: &Suite,
    options: &Options,
    interrupt: &Arc<AtomicBool>,
) -> Result<Vec<StudentMarks>, MarkingError> {
    let class = &Class { students, suite, options, interrupt, next: AtomicUsize::new(0) };
    let workers = thread::available_parallelism().map_or(1, usize::from).min(students.len());
    let mut marks = vec![StudentMarks::default(); students.len()];
    let result = thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for sender in vec![sender; workers] {
            scope.spawn(move || with_deep_stack(|| class.work(sender)));
        }
        show_progress(&bar(0, students.len()));
        for (done, (index, result)) in results.into_iter().enumerate() {
            marks[index] = result?;
            show_progress(&bar(done + 1, students.len()));
        }
        Ok(())
    });
    show_progress("");
    result.map(|()| marks)
}

impl Class<'_> {
    /// Marks students until none is left, or nobody listens any more.
    fn work(&self, results: Sender<Marked>) {
        let interrupt = self.interrupt.clone();
        // A busy machine slows the wall clock's seconds, but not these.
        let host = System::with_clock(platform::thread_cpu_time, move |_| interrupt.load(Ordering::Relaxed));
        loop {
            let index = self.next.fetch_add(1, Ordering::Relaxed);
            let Some(student) = self.students.get(index) else { return };
            let marks = match self.interrupt.load(Ordering::Relaxed) {
                true => Err(MarkingError::Interrupted),
                false => marking::mark(student.name.clone(), student, self.suite, self.options, host.clone()),
            };
            if results.send((index, marks)).is_err() {
                return;
            }
        }
    }
}

fn bar(done: usize, total: usize) -> String {
    let filled = BAR_WIDTH * done / total.max(1);
    format!("marking [{}{}] {done}/{total}", "#".repeat(filled), " ".repeat(BAR_WIDTH - filled))
}

fn show_progress(line: &str) {
    if io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb") {
        io::stderr().write_all(format!("{}{line}", theme::erase_lines(0)).as_bytes()).ok();
    }
}
