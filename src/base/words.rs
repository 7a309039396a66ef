//! Small helpers for the wording of messages.

use unicode_width::UnicodeWidthChar;

/// The most names that are compared with a misspelt one, so that many errors in a huge script stay quick.
const CANDIDATES: usize = 1_000;

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    let allowed = match length {
        0..=2 => 0,
        3..=5 => 1,
        6..=64 => 2,
        _ => return None,
    };
    let word = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .take(CANDIDATES)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(word, candidates).map(|name| format!("did you mean `{name}`?"))
}

/// `text` on one line, cut with `...` to at most `columns`.
pub fn shorten(text: &str, columns: usize) -> String {
    let mut line = String::new();
    let mut width = 0;
    // The bytes of `line` that leave room for the dots.
    let mut cut = 0;
    for c in text.trim().chars() {
        let c = if c.is_whitespace() { ' ' } else { c };
        if c == ' ' && line.ends_with(' ') {
            continue;
        }
        width += c.width().unwrap_or(1).max(1);
        if width > columns {
            return format!("{}...", &line[..cut]);
        }
        line.push(c);
        if width + 3 <= columns {
            cut = line.len();
        }
    }
    line
}

/// `1 argument`, `2 arguments`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", thousands(number), if number == 1 { "" } else { "s" })
}

pub fn thousands(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}

pub fn bytes(size: usize) -> String {
    let units = [("GiB", 30), ("MiB", 20), ("KiB", 10)];
    match units.into_iter().find(|(_, shift)| size >> shift > 0) {
        Some((unit, shift)) => {
            format!("{} {unit}", (size as f64 / (1u64 << shift) as f64 * 10.0).round() / 10.0)
        }
        None => count(size, "byte"),
    }
}
