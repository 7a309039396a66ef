//! The first entries of a sequence that may be too long to show.

pub struct Truncated<T> {
    pub entries: Vec<T>,
    pub has_more: bool,
}

impl<T> Truncated<T> {
    /// Calls `describe` only on the items that are kept.
    pub fn new<I: Iterator>(mut items: I, limit: usize, describe: impl FnMut(I::Item) -> T) -> Truncated<T> {
        let entries = items.by_ref().take(limit).map(describe).collect();
        Truncated { entries, has_more: items.next().is_some() }
    }
}
