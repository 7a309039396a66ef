//! Makes text of bytes, however an editor saved them.

use crate::base::{Diagnostic, DiagnosticCode, Language, limits, words};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io;
use std::path::Path;

/// The language that a file's name stands for.
pub fn language_of(path: &Path) -> Language {
    let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    if matches!(extension.as_deref(), Some("dpl" | "spl" | "epl")) { Language::Dpl } else { Language::Repl }
}

/// Whether a file in a folder is to be taken for a script.
pub fn is_script_name(path: &Path) -> bool {
    language_of(path) == Language::Dpl
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("repl"))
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
    error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// The kind of UTF-16 that `bytes` start like: by its mark, or by the zero bytes of ASCII letters.
pub fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=0x7F, 0] | [1..=0x7F, 0, 1..=0xFF, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=0x7F] | [0, 1..=0x7F, 0, 1..=0xFF, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// UTF-8 if the bytes are, and otherwise Windows-1252, which agrees with Latin-1 on every letter.
pub fn narrow(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    UTF_8
        .decode_without_bom_handling_and_without_replacement(bytes)
        .unwrap_or_else(|| WINDOWS_1252.decode_without_bom_handling(bytes).0)
}

pub fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| matches!(byte, 1..=6 | 14..=25 | 28..=31)).count();
    text.contains('\0') || text.starts_with("%PDF-") || controls > 8 && controls > text.len() / 30
}
