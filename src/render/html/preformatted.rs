//! Gathers HTML. What the text renderer writes here goes into a `<pre>`.

use super::markup;
use crate::base::Role;
use crate::render::text::output::{Output, column_after};
use crate::render::text::theme::Theme;
use std::cell::{Cell, RefCell};
use std::io;

/// The columns that the style sheet has room for, on a screen and on paper.
const WIDTH: usize = 96;

#[derive(Default)]
pub(super) struct Preformatted {
    html: RefCell<String>,
    column: Cell<usize>,
    is_open: Cell<bool>,
}

impl Preformatted {
    pub fn end_block(&self) {
        self.column.set(0);
        if self.is_open.take() {
            self.html.borrow_mut().push_str("</pre>\n");
        }
    }

    /// Adds finished HTML after the text.
    pub fn block(&self, html: &str) {
        self.end_block();
        self.html.borrow_mut().push_str(html);
    }

    pub fn take(&self) -> String {
        self.html.take()
    }
}

impl Output for Preformatted {
    fn write(&self, role: Role, piece: &str) -> io::Result<()> {
        let mut html = self.html.borrow_mut();
        if !self.is_open.replace(true) {
            // A browser drops a line break just after `<pre>`, so the text's own first one is kept.
            html.push_str("<pre class=\"output\">\n");
        }
        html.push_str(&markup::span(role, piece));
        self.column.set(column_after(self.column.get(), piece));
        Ok(())
    }

    fn column(&self) -> usize {
        self.column.get()
    }

    fn width(&self) -> Option<usize> {
        Some(WIDTH)
    }

    fn theme(&self) -> Theme {
        Theme::Coloured
    }
}
