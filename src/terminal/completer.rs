//! Tab: the session's completions, and the paths that only a terminal can find.

use crate::base::{Language, printable};
use crate::session::complete::{Completion, Vocabulary};
use crate::session::file_name;
use rustyline::completion::Pair;
use std::path::{Path, PathBuf, is_separator};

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
        // What several names have in common may end in the middle of an escape.
        None => file_name::unescape(argument).trim_end_matches('\\').to_owned(),
    };
    let (folder, prefix) = typed.split_at(typed.rfind(is_separator).map_or(0, |at| at + 1));
    let Ok(entries) = expand(folder).read_dir() else { return Vec::new() };
    let mut pairs = Vec::new();
    for entry in entries.flatten() {
        let Ok(name) = entry.file_name().into_string() else { continue };
        // After a line break, the rest of a name would run as an item.
        if !name.starts_with(prefix) || name.contains(char::is_control) || printable(&name) != name {
            continue;
        }
        let is_folder = entry.path().is_dir();
        let display = if is_folder { name + "/" } else { name };
        let path = format!("{folder}{display}");
        let replacement = match quote {
            Some(quote) if is_folder => format!("{quote}{path}"),
            Some(quote) => format!("{quote}{path}{quote}"),
            None => file_name::escape(&path),
        };
        pairs.push(Pair { display, replacement });
    }
    pairs.sort_by(|a, b| a.display.cmp(&b.display));
    pairs
}

fn expand(folder: &str) -> PathBuf {
    match (Path::new(folder).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => Path::new(".").join(folder),
    }
}
