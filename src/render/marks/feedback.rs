//! What a student is told. Of a hidden test that is only its name, and whether it passed.

use crate::base::printable;
use crate::marking::{Failure, StudentMarks, Suite, Test, Visibility};

pub fn feedback(suite: &Suite, student: &StudentMarks) -> String {
    let mut page =
        format!("{}: {} of {}\n\n{}", student.name, student.score(suite), suite.max(), preamble(student));
    for ((test, failure), points) in suite.tests.iter().zip(&student.failures).zip(student.points(suite)) {
        let status = if failure.is_none() { "passed" } else { "FAILED" };
        page += &format!("{status}  {}: {points} of {}\n", test.name, test.points);
        if failure.is_some() {
            page += &indented("    ", "    ", &verdict(test, failure.as_ref()));
            page.push('\n');
        }
    }
    printable(&page).into_owned()
}

/// Which files were marked, and what is wrong in them.
pub(super) fn preamble(student: &StudentMarks) -> String {
    let mut text = String::new();
    if !student.files.is_empty() {
        text += &format!("Marked: {}\n", student.files.join(", "));
    }
    for note in &student.notes {
        text += &format!("Note: {note}\n");
    }
    for error in &student.errors {
        text += &format!("\n{error}\n");
    }
    text + "\n"
}

pub(super) fn verdict(test: &Test, failure: Option<&Failure>) -> String {
    match (failure, test.visibility) {
        (None, _) => "passed".to_owned(),
        (Some(_), Visibility::Hidden) => "This test is hidden, so what it tries is not shown.".to_owned(),
        (Some(failure), Visibility::Visible) => explanation(failure),
    }
}

pub(super) fn explanation(failure: &Failure) -> String {
    let blank = " ".repeat(10);
    indented("test:     ", &blank, &failure.item)
        + &indented("expected: ", &blank, &failure.expected.join("\n"))
        + &indented("found:    ", &blank, &failure.found)
}

fn indented(first: &str, further: &str, text: &str) -> String {
    let lines = text.trim_end().split('\n').enumerate();
    lines.map(|(index, line)| format!("{}{line}\n", if index == 0 { first } else { further })).collect()
}
