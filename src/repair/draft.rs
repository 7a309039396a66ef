//! The user's text after some edits, and which of its bytes are still theirs.

use crate::base::{Edit, Span};
use std::ops::Range;

/// Replaces some bytes of a draft.
#[derive(Clone, Debug)]
pub struct Change {
    pub range: Range<usize>,
    pub text: String,
}

impl Change {
    pub fn replace(range: Range<usize>, text: impl Into<String>) -> Change {
        Change { range, text: text.into() }
    }

    pub fn insert(at: usize, text: impl Into<String>) -> Change {
        Change::replace(at..at, text)
    }
}

pub struct Draft {
    pub text: String,
    /// For each byte, its offset in the user's text, or `None` if a change wrote it.
    origins: Vec<Option<u32>>,
}

impl Draft {
    pub fn new(text: &str) -> Draft {
        Draft { text: text.to_owned(), origins: (0..text.len() as u32).map(Some).collect() }
    }

    /// `None` if the changes overlap.
    pub fn with(&self, changes: &[Change]) -> Option<Draft> {
        let mut changes: Vec<&Change> = changes.iter().collect();
        changes.sort_by_key(|change| (change.range.start, change.range.end));
        let mut next = Draft { text: String::new(), origins: Vec::new() };
        let mut at = 0;
        for Change { range, text } in changes {
            let old = self.text.get(range.clone()).filter(|_| at <= range.start)?;
            // What a change writes back as it was is still the user's.
            let prefix = shared_bytes(old.chars(), text.chars());
            let suffix = shared_bytes(old[prefix..].chars().rev(), text[prefix..].chars().rev());
            next.copy(self, at..range.start + prefix);
            next.text += &text[prefix..text.len() - suffix];
            next.origins.resize(next.text.len(), None);
            next.copy(self, range.end - suffix..range.end);
            at = range.end;
        }
        next.copy(self, at..self.text.len());
        Some(next)
    }

    fn copy(&mut self, from: &Draft, range: Range<usize>) {
        self.text += &from.text[range.clone()];
        self.origins.extend(&from.origins[range]);
    }

    /// The offset in the user's text of the first of their bytes at or after `at`.
    pub fn original_offset(&self, at: usize) -> Option<usize> {
        self.origins[at..].iter().flatten().next().map(|origin| *origin as usize)
    }

    /// Whether anything was written or deleted within `range`.
    pub fn is_changed(&self, range: Range<usize>) -> bool {
        let origins = &self.origins[range];
        origins.contains(&None) || origins.windows(2).any(|pair| pair[0].map(|at| at + 1) != pair[1])
    }

    /// The edits that make this draft of `original`.
    pub fn edits(&self, original: &Span) -> Vec<Edit> {
        let kept = self.origins.iter().enumerate().filter_map(|(at, origin)| Some((at, (*origin)? as usize)));
        let mut edits = Vec::new();
        let mut written = 0;
        let mut replaced = 0;
        for (at, origin) in kept.chain([(self.text.len(), original.text().len())]) {
            if at > written || origin > replaced {
                let span = original.source.span(original.start() + replaced..original.start() + origin);
                edits.push(Edit { span, text: self.text[written..at].to_owned() });
            }
            written = at + 1;
            replaced = origin + 1;
        }
        edits
    }
}

fn shared_bytes(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(same, _)| same.len_utf8()).sum()
}
