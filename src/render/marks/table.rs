use crate::base::{Role, Text, printable, words};
use crate::marking::{StudentMarks, Suite};
use crate::render::text::layout;

/// A row for each student, with a sign for each test, and then how the class did on each test.
pub fn table(suite: &Suite, class: &[StudentMarks], width: Option<usize>) -> Vec<Text> {
    let heading = |names: [&str; 4]| names.map(|name| Text::new(Role::Heading, name)).to_vec();
    let plain =
        |text: &str| Text::new(Role::Plain, printable(text).replace('\n', "\\n").replace('\t', "\\t"));

    let mut students = vec![heading(["student", "score", "tests", "notes"])];
    for student in class {
        let score = Text::new(Role::Literal, format!("{}/{}", student.score(suite), suite.max()));
        students.push(vec![plain(&student.name), score, signs(student), plain(&student.notes.join("; "))]);
    }
    let mut tests = vec![heading(["test", "points", "passed", "name"])];
    for (index, test) in suite.tests.iter().enumerate() {
        let passed = class.iter().filter(|student| student.failures[index].is_none()).count();
        let numbers = [(index + 1).to_string(), test.points.to_string(), format!("{passed}/{}", class.len())];
        tests.push(
            numbers
                .iter()
                .map(|number| Text::new(Role::Literal, number))
                .chain([plain(&test.name)])
                .collect(),
        );
    }

    let mut lines = layout::table(&students, width);
    lines.push(Text::default());
    lines.extend(layout::table(&tests, width));
    let total: f64 = class.iter().map(|student| student.score(suite).as_f64()).sum();
    let mean = if class.is_empty() {
        String::new()
    } else {
        format!(", mean {:.1} of {}", total / class.len() as f64, suite.max())
    };
    lines.push(Text::default());
    lines.push(Text::new(
        Role::Faint,
        format!("{}{mean}; . passed, x failed", words::count(class.len(), "student")),
    ));
    lines
}

/// In groups of five, to be easy to count along.
fn signs(student: &StudentMarks) -> Text {
    let mut text = Text::default();
    for (index, failure) in student.failures.iter().enumerate() {
        if index > 0 && index % 5 == 0 {
            text.push(Role::Plain, " ");
        }
        match failure {
            None => text.push(Role::Good, "."),
            Some(_) => text.push(Role::Bad, "x"),
        }
    }
    text
}
