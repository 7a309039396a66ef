//! `:calls`: each call with its arguments and result, under the call whose body made it.

use crate::base::{Language, Text};

pub struct CallTree {
    pub language: Language,
    /// In preorder.
    pub rows: Vec<CallRow>,
    /// The outermost calls that are left out.
    pub omitted: usize,
    /// All the calls that were made, shown or not.
    pub total: usize,
}

impl CallTree {
    pub fn is_cut(&self) -> bool {
        self.omitted > 0 || self.rows.iter().any(|row| row.omitted > 0)
    }
}

pub struct CallRow {
    /// 0 for an outermost call.
    pub depth: usize,
    /// Whether no later row is a call of the same parent.
    pub is_last: bool,
    pub function: Text,
    /// Each with the brackets that it needs.
    pub arguments: Vec<Text>,
    pub result: CallResult,
    /// The calls below this one that are left out.
    pub omitted: usize,
}

pub enum CallResult {
    Value(Text),
    Throws(Text),
    /// The run was stopped first.
    Unfinished,
}
