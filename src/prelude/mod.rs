//! The two preludes, as source. The comment above each definition is what `:info` shows.

use crate::base::Language;

pub fn text(language: Language) -> &'static str {
    match language {
        Language::Repl => include_str!("prelude.repl"),
        Language::Dpl => include_str!("prelude.dpl"),
    }
}
