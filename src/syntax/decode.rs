//! Makes text of bytes, however an editor saved them.

use crate::base::{Diagnostic, DiagnosticCode, Language, limits, words};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io;
use std::path::Path;

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

pub fn is_simpl_name(path: &Path) -> bool {
    has_extension(path, &["spl", "simpl"])
}

/// The language that a file's name stands for.
pub fn language_of(path: &Path) -> Language {
    if is_simpl_name(path) || has_extension(path, &["dpl", "epl"]) { Language::Dpl } else { Language::Repl }
}

/// Whether a file that nobody has named by hand is to be taken for a script.
pub fn is_script_name(path: &Path) -> bool {
    language_of(path) == Language::Dpl || has_extension(path, &["repl", "rpl"])
}

pub fn unreadable(name: &str, reason: &str) -> Diagnostic {
    Diagnostic::error(DiagnosticCode::Io, format!("cannot read {name}: {reason}"))
}

/// The text of the file called `name`.
pub fn text<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, Diagnostic> {
    if bytes.len() > limits::SOURCE_BYTES {
        let limit = words::bytes(limits::SOURCE_BYTES);
        return Err(unreadable(name, &format!("it is too large: the limit is {limit}")));
    }
    let text = match utf16(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => narrow(bytes),
    };
    if is_binary(&text) {
        return Err(unreadable(name, "it is a binary file, not text").help("save the program as plain text"));
    }
    Ok(text)
}

/// An I/O error in words, without its number.
pub fn reason(error: &io::Error) -> String {
    // Each system has its own words for the commonest reason.
    if error.kind() == io::ErrorKind::NotFound {
        return "no such file or directory".to_owned();
    }
    error.to_string().split(" (os error").next().unwrap_or_default().trim_end_matches('.').to_lowercase()
}

/// The kind of UTF-16 that `bytes` start like: by its mark, or by the zero bytes of ASCII letters.
pub fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0] | [1..=0x7F, 0, 1..=0xFF, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F] | [0, 1..=0x7F, 0, 1..=0xFF, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes whole lines of UTF-8 or of Windows-1252, which agrees with Latin-1 on every letter.
///
/// Each line is UTF-8 if it can be, so a stray byte changes no other line, and a pipe reads as a file does.
#[derive(Default)]
pub struct Narrow {
    /// After a byte order mark, all is UTF-8.
    is_marked: bool,
}

impl Narrow {
    pub fn decode<'a>(&mut self, lines: &'a [u8]) -> Cow<'a, str> {
        let unmarked = lines.strip_prefix(b"\xEF\xBB\xBF");
        self.is_marked |= unmarked.is_some();
        let lines = unmarked.unwrap_or(lines);
        if self.is_marked || str::from_utf8(lines).is_ok() {
            return String::from_utf8_lossy(lines);
        }
        let mut text = String::new();
        for line in lines.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
            match str::from_utf8(line) {
                Ok(line) => text += line,
                Err(_) => text += &WINDOWS_1252.decode_without_bom_handling(line).0,
            }
        }
        text.into()
    }
}

pub fn narrow(bytes: &[u8]) -> Cow<'_, str> {
    Narrow::default().decode(bytes)
}

pub fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| matches!(byte, 1..=6 | 14..=25 | 28..=31)).count();
    text.contains('\0') || text.starts_with("%PDF-") || controls > 8 && controls > text.len() / 30
}
