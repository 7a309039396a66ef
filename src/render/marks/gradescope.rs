use super::feedback::{preamble, verdict};
use crate::marking::{StudentMarks, Suite, Visibility};
use serde_json::{Value, json};

/// Gradescope's `results.json`. Its outputs are declared as text, so that none is read as HTML.
pub fn gradescope(suite: &Suite, student: &StudentMarks) -> Vec<u8> {
    let mut tests: Vec<Value> = Vec::new();
    for ((test, failure), points) in suite.tests.iter().zip(&student.failures).zip(student.points(suite)) {
        tests.push(json!({
            "name": test.name,
            "name_format": "text",
            "score": points.as_f64(),
            "max_score": test.points.as_f64(),
            "status": if failure.is_none() { "passed" } else { "failed" },
            "output": verdict(test, failure.as_ref()),
            "output_format": "text",
            "visibility": match test.visibility {
                Visibility::Visible => "visible",
                Visibility::Hidden => "after_published",
            },
        }));
    }
    let results = json!({ "output": preamble(student), "output_format": "text", "tests": tests });
    format!("{results:#}\n").into_bytes()
}
