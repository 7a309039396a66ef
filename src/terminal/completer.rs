//! Tab: the session's completions, and the paths that only a terminal can find.

use crate::base::{Language, printable};
use crate::session::complete::{Completion, Vocabulary};
use rustyline::completion::{FilenameCompleter, Pair};

/// Where the word before the cursor starts, and what it could become.
pub fn complete(vocabulary: &Vocabulary, before: &str, language: Language) -> (usize, Vec<Pair>) {
    match vocabulary.complete(before, language) {
        Completion::Indent => (before.len(), vec![pair("    ".to_owned())]),
        Completion::Words { start, choices } => (start, choices.into_iter().map(pair).collect()),
        Completion::Path { names } => {
            let (start, mut pairs) = FilenameCompleter::new()
                .complete_path(before, before.len())
                .unwrap_or((before.len(), Vec::new()));
            pairs.retain(|file| printable(&file.replacement) == file.replacement);
            let names = names.into_iter().filter(|name| name.starts_with(&before[start..]));
            pairs.extend(names.map(|name| pair(name.to_owned())));
            (start, pairs)
        }
    }
}

fn pair(replacement: String) -> Pair {
    Pair { display: replacement.trim_end().to_owned(), replacement }
}
