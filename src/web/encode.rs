//! Text and diagnostics as JSON.

use crate::base::{Diagnostic, Origin, Role, Text, printable};
use crate::render::html::class;
use crate::render::json;
use crate::render::text::lesson;
use crate::session::PromptLabel;
use serde_json::{Value, json};

fn class_name(role: Role) -> &'static str {
    class(role).unwrap_or_default()
}

/// A pair of a CSS class and a string for each piece.
pub fn text(text: &Text) -> Value {
    text.pieces.iter().map(|(role, piece)| json!([class_name(*role), printable(piece)])).collect()
}

pub fn lines(lines: &[Text]) -> Value {
    lines.iter().map(text).collect()
}

/// A pair of a CSS class and a length for each piece, for text that the page has already.
pub fn runs(text: &Text) -> Value {
    text.pieces.iter().map(|(role, piece)| json!([class_name(*role), utf16_length(piece)])).collect()
}

pub fn prompt(label: PromptLabel) -> String {
    lesson::prompt(label).to_string()
}

pub fn utf16_length(text: &str) -> usize {
    text.encode_utf16().count()
}

pub fn byte_offset(text: &str, utf16_offset: usize) -> usize {
    let mut units = 0;
    for (offset, character) in text.char_indices() {
        if units >= utf16_offset {
            return offset;
        }
        units += character.len_utf16();
    }
    text.len()
}

/// As a terminal would show it, with what the page needs to go to its place and to apply its fixes.
pub fn diagnostic(diagnostic: &Diagnostic, columns: usize) -> Value {
    let typed_fixes = diagnostic.fixes.iter().filter(|fix| fix.source().origin == Origin::Prompt);
    let fixed_entries: Vec<Value> =
        typed_fixes.map(|fix| json!({ "title": fix.title, "text": fix.applied() })).collect();
    json!({
        "kind": "diagnostic",
        "lines": lines(&lesson::diagnostic(diagnostic, Some(columns))),
        "problem": json::diagnostic(diagnostic, ""),
        "fixedEntries": fixed_entries,
    })
}
