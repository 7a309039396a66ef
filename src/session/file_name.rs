//! How the name of a file is written as the argument of a command.
//!
//! Where a backslash separates folders, as on Windows, it escapes nothing, and quotes are the only way.

use crate::base::Origin;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

const HAS_ESCAPES: bool = MAIN_SEPARATOR != '\\';
/// A backslash before one of these stands for the character alone. Any other backslash is itself.
const ESCAPABLE: &str = " \\\"'“`@$<>=;|&{(";
const QUOTES: [(char, char); 3] = [('"', '"'), ('\'', '\''), ('“', '”')];

/// The name within quotes, which has no escapes.
pub fn unquote(written: &str) -> Option<&str> {
    QUOTES.into_iter().find_map(|(open, close)| written.strip_prefix(open)?.strip_suffix(close))
}

pub fn unescape(written: &str) -> String {
    if !HAS_ESCAPES {
        return written.to_owned();
    }
    let mut name = String::new();
    let mut chars = written.chars().peekable();
    while let Some(c) = chars.next() {
        name.push(chars.next_if(|next| c == '\\' && ESCAPABLE.contains(*next)).unwrap_or(c));
    }
    name
}

/// The start of a name. What several names have in common may end in the middle of an escape.
pub fn unescape_start(written: &str) -> String {
    if HAS_ESCAPES { unescape(written).trim_end_matches('\\').to_owned() } else { written.to_owned() }
}

/// Whether a name has a special character that only quotes can protect.
pub fn lacks_escape(name: &str) -> bool {
    !HAS_ESCAPES && name.contains(|c| c != '\\' && ESCAPABLE.contains(c))
}

/// Writes a name so that no part of it is taken for a quote, a comment or the end of the command.
pub fn escape(name: &str) -> String {
    if name.ends_with(|c: char| c == ';' || c.is_whitespace()) || lacks_escape(name) {
        return format!("\"{name}\"");
    }
    let mut written = String::new();
    for c in name.chars() {
        if HAS_ESCAPES && ESCAPABLE.contains(c) {
            written.push('\\');
        }
        written.push(c);
    }
    written
}

/// The path that a name stands for in a script from `origin`. `None` if it needs a home folder and there is none.
pub fn locate(name: &str, origin: &Origin, home: impl FnOnce() -> Option<PathBuf>) -> Option<PathBuf> {
    match (Path::new(name).strip_prefix("~"), origin) {
        (Ok(rest), _) => Some(home()?.join(rest)),
        (_, Origin::File(script)) => Some(script.parent().unwrap_or(Path::new("")).join(name)),
        _ => Some(name.into()),
    }
}
