//! Makes text of bytes, however an editor saved them.

use crate::base::{Diagnostic, DiagnosticCode, Language, Origin, Source, limits, words};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::rc::Rc;

/// The language that a file's name stands for.
pub fn language_of(path: &Path) -> Language {
    let extension = path.extension().map(|extension| extension.to_string_lossy().to_lowercase());
    if matches!(extension.as_deref(), Some("dpl" | "spl" | "epl")) { Language::Dpl } else { Language::Repl }
}

pub fn read_file(path: &Path) -> Result<Rc<Source>, Diagnostic> {
    let refuse = |reason: &str| {
        Diagnostic::error(DiagnosticCode::Io, format!("cannot read {}: {reason}", path.display()))
    };
    if path.is_dir() {
        return Err(refuse("it is a folder").help("name a file in it; `repl test` takes whole folders"));
    }
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| refuse(&reason(&error)))?;
    if bytes.len() > limits::SOURCE_BYTES {
        return Err(refuse(&format!("it is too large: the limit is {}", words::bytes(limits::SOURCE_BYTES))));
    }
    let text = match utf16(&bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(&bytes).0,
        None => narrow(&bytes),
    };
    if is_binary(&text) {
        return Err(refuse("it is a binary file, not text").help("save the program as plain text"));
    }
    Ok(Source::new(Origin::File(path.to_owned()), &text))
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
