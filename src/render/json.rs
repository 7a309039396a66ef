//! Diagnostics as JSON, for editors and scripts. `docs/errors.md` describes the format.

use crate::base::{Diagnostic, Edit, Fix, Severity, Source};
use serde_json::{Value, json};

/// `file` is the file being checked. A diagnostic with no place of its own is put at its start.
pub fn diagnostic(diagnostic: &Diagnostic, file: &str) -> Value {
    let span = diagnostic.labels.first().map(|label| &label.span);
    let beginning = || json!({ "line": 1, "column": 1 });
    json!({
        "severity": match diagnostic.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        },
        "code": diagnostic.code.name(),
        "message": message(diagnostic),
        "file": span.map_or(file.to_owned(), |span| span.source.origin.to_string()),
        "start": span.map_or_else(beginning, |span| place(&span.source, span.start())),
        "end": span.map_or_else(beginning, |span| place(&span.source, span.end())),
        "fixes": diagnostic.fixes.iter().map(fix).collect::<Vec<_>>(),
    })
}

/// The title, then a line for each label and each piece of advice.
fn message(diagnostic: &Diagnostic) -> String {
    let mut lines = vec![diagnostic.title.clone()];
    for label in diagnostic.labels.iter().filter(|label| !label.text.is_empty()) {
        lines.push(match label.span.excerpt() {
            excerpt if excerpt.is_empty() => label.text.clone(),
            excerpt => format!("`{excerpt}`: {}", label.text),
        });
    }
    lines.extend(diagnostic.help.iter().cloned());
    lines.join("\n")
}

fn fix(fix: &Fix) -> Value {
    json!({ "title": fix.title, "edits": fix.edits.iter().map(edit).collect::<Vec<_>>() })
}

fn edit(Edit { span, text }: &Edit) -> Value {
    json!({ "start": place(&span.source, span.start()), "end": place(&span.source, span.end()), "text": text })
}

fn place(source: &Source, offset: usize) -> Value {
    let (line, bytes) = source.line_at(offset);
    json!({ "line": line, "column": source.text[bytes.start..offset].chars().count() + 1 })
}
