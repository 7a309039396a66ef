//! The lines that join a tree's rows, as `tree` draws them for folders.

use crate::base::{Role, Text};

/// The columns that a level takes.
const LEVEL_WIDTH: usize = 3;

/// Gives what stands before each row of a tree, for rows that come in preorder.
///
/// A row too deep for its share of the line starts again from the left, after the number of levels
/// that are not drawn, so the text of a deep row stays on the screen.
pub struct Branches {
    /// For each level below the root, down to the last row: whether more rows follow at that level.
    continues: Vec<bool>,
    drawn_levels: usize,
}

impl Branches {
    /// The branches take at most about half of `width`.
    pub fn new(width: Option<usize>) -> Branches {
        let drawn_levels = width.map_or(40, |width| (width / 2 / LEVEL_WIDTH + 1).max(4));
        Branches { continues: Vec::new(), drawn_levels }
    }

    /// What stands before the next row. A root has depth 0, and `is_last` says that no sibling follows.
    pub fn row(&mut self, depth: usize, is_last: bool) -> Text {
        self.continues.resize(depth, false);
        if let Some(own) = self.continues.last_mut() {
            *own = !is_last;
        }
        self.draw(if is_last { "└─ " } else { "├─ " })
    }

    /// What stands before a further line of the last row.
    pub fn continuation(&self, has_children: bool) -> Text {
        let own = if self.continues.last() == Some(&true) { "│  " } else { "   " };
        self.draw(own).and(Role::Faint, if has_children { "│ " } else { "  " })
    }

    fn draw(&self, branch: &str) -> Text {
        let depth = self.continues.len();
        let mut line = String::new();
        let mut hidden = 0;
        if depth > self.drawn_levels {
            let step = self.drawn_levels - 2;
            hidden = (depth - 3) / step * step;
            line = format!("{:<6}", format!("+{hidden} "));
        }
        if let Some((_, outer)) = self.continues[hidden..].split_last() {
            for continues in outer {
                line.push_str(if *continues { "│  " } else { "   " });
            }
            line.push_str(branch);
        }
        Text::new(Role::Faint, line)
    }
}

#[cfg(test)]
mod tests {
    use super::Branches;

    #[test]
    fn a_line_runs_down_to_the_last_sibling() {
        let mut branches = Branches::new(Some(80));
        let rows = [(0, true), (1, false), (2, true), (1, true), (2, true)];
        let drawn = rows.map(|(depth, is_last)| branches.row(depth, is_last).to_string());
        assert_eq!(drawn, ["", "├─ ", "│  └─ ", "└─ ", "   └─ "]);
    }

    #[test]
    fn deep_rows_keep_half_the_line() {
        let mut branches = Branches::new(Some(80));
        let drawn: Vec<_> = (0..1000).map(|depth| branches.row(depth, true)).collect();
        assert!(drawn.iter().all(|row| row.width() <= 48));
        assert_eq!(drawn[15].to_string(), "+12         └─ ");
    }
}
