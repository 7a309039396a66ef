//! Warnings for programs that check, but almost surely do not mean what was meant.
//!
//! Each is one pass over a resolved item. A warning must stay quiet on correct programs, so each asks
//! for more evidence than the slip alone.

mod assignment;
mod calls;
pub mod comments;
mod conditions;
mod constructors;
mod functions;
mod lists;

pub use constructors::hidden_constructors;
pub use functions::check_functions;

use crate::core::Expr;

/// The source after an item. `None` if a comment comes next, which shows that the item's value is meant.
fn text_after(item: &Expr) -> Option<&str> {
    let after =
        item.span.source.text[item.span.end()..].trim_start_matches(|c: char| c == ';' || c.is_whitespace());
    (!after.starts_with("//") && !after.starts_with("(*")).then_some(after)
}
