//! Tab: the session's completions, and the paths that only a terminal can find.

use crate::base::{Language, printable};
use crate::platform;
use crate::session::complete::{Completion, Vocabulary};
use crate::session::file_name;
use rustyline::completion::Pair;
use std::path::{MAIN_SEPARATOR, Path, PathBuf, is_separator};

/// Where the word before the cursor starts, and what it could become.
pub fn complete(vocabulary: &Vocabulary, before: &str, language: Language) -> (usize, Vec<Pair>) {
    match vocabulary.complete(before, language) {
        Completion::Indent => (before.len(), vec![pair("    ".to_owned())]),
        Completion::Words { start, choices } => (start, choices.into_iter().map(pair).collect()),
        Completion::Path { names } => {
            let line = before.rsplit('\n').next().unwrap_or_default().trim_start();
            let argument = line.trim_start_matches(|c: char| !c.is_whitespace()).trim_start();
            let mut pairs = paths(argument);
            let names = names.into_iter().filter(|name| name.starts_with(argument));
            pairs.extend(names.map(|name| pair(name.to_owned())));
            (before.len() - argument.len(), pairs)
        }
    }
}

fn pair(replacement: String) -> Pair {
    Pair { display: replacement.trim_end().to_owned(), replacement }
}

/// The files and folders whose paths start as `argument` does, each written as a command reads it.
fn paths(argument: &str) -> Vec<Pair> {
    let quote = argument.chars().next().filter(|first| matches!(first, '"' | '\''));
    let typed = match quote {
        Some(quote) => argument.trim_matches(quote).to_owned(),
        None => file_name::unescape_start(argument),
    };
    let (folder, prefix) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
    let names = names_in(folder, prefix);
    // All are quoted if one must be, so that they still start alike.
    let needs_quotes = names.iter().any(|name| file_name::lacks_escape(&format!("{folder}{name}")));
    let quote = quote.or(needs_quotes.then_some('"'));
    let mut pairs = Vec::new();
    for name in names {
        let path = format!("{folder}{name}");
        let replacement = match quote {
            Some(quote) if name.ends_with(is_separator) => format!("{quote}{path}"),
            Some(quote) => format!("{quote}{path}{quote}"),
            None => file_name::escape(&path),
        };
        pairs.push(Pair { display: name, replacement });
    }
    pairs
}

/// The names in `folder` that start with `prefix`, in order. A folder's ends in the separator last typed.
fn names_in(folder: &str, prefix: &str) -> Vec<String> {
    let Ok(entries) = expand(folder).read_dir() else { return Vec::new() };
    let separator = folder.chars().last().unwrap_or(MAIN_SEPARATOR);
    let mut names = Vec::new();
    for entry in entries.flatten() {
        let Ok(mut name) = entry.file_name().into_string() else { continue };
        // After a line break, the rest of a name would run as an item.
        if !starts_like(&name, prefix) || name.contains(char::is_control) || printable(&name) != name {
            continue;
        }
        if entry.path().is_dir() {
            name.push(separator);
        }
        names.push(name);
    }
    names.sort();
    names
}

fn starts_like(name: &str, prefix: &str) -> bool {
    if platform::NAMES_IGNORE_CASE {
        name.to_lowercase().starts_with(&prefix.to_lowercase())
    } else {
        name.starts_with(prefix)
    }
}

fn expand(folder: &str) -> PathBuf {
    match (Path::new(folder).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => Path::new(".").join(folder),
    }
}

#[cfg(all(test, windows))]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn backslashes_separate_folders_and_awkward_names_are_quoted() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir_all(root.path().join("Work/(old)")).unwrap();
        for name in ["Work/hw 1.repl", "Work/hw2.repl"] {
            fs::write(root.path().join(name), "").unwrap();
        }
        let root = root.path().display().to_string();
        let complete = |typed: &str| -> Vec<String> {
            let pairs = paths(&typed.replace("ROOT", &root));
            pairs.iter().map(|pair| pair.replacement.replace(&root, "ROOT")).collect()
        };
        assert_eq!(complete(r#""ROOT\wo"#), [r#""ROOT\Work\"#]);
        assert_eq!(complete(r#""ROOT/wo"#), [r#""ROOT/Work/"#]);
        assert_eq!(complete(r"ROOT\Work\("), [r#""ROOT\Work\(old)\"#]);
        assert_eq!(complete(r"ROOT\Work\h"), [r#""ROOT\Work\hw 1.repl""#, r#""ROOT\Work\hw2.repl""#]);
        assert_eq!(complete(r"ROOT\Work\").len(), 3);
    }
}
