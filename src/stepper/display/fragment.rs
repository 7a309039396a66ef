//! Source text in the making: its parts, and the brackets that they need.

use crate::base::{Name, Role};
use crate::core::Precedence;
use crate::runtime::Id;

pub enum Segment {
    Text(Role, String),
    /// In brackets if it holds together more loosely than this.
    Inner(Fragment, Precedence),
    /// A cell, shown by name or else in place, with the names bound around it there.
    Cell(Id, Vec<Name>),
    /// The bindings of the `letrec` with this number, which by value is still evaluating them.
    Unfinished(usize),
    Marked(Fragment),
}

pub struct Fragment {
    pub parts: Vec<Segment>,
    pub precedence: Precedence,
}

impl Fragment {
    pub fn new(precedence: Precedence) -> Fragment {
        Fragment { parts: Vec::new(), precedence }
    }

    pub fn atom(role: Role, text: impl Into<String>) -> Fragment {
        Fragment::new(Precedence::Atom).styled(role, text)
    }

    pub fn cut() -> Fragment {
        Fragment::atom(Role::Faint, "...")
    }

    pub fn part(mut self, part: Segment) -> Fragment {
        self.parts.push(part);
        self
    }

    pub fn styled(self, role: Role, text: impl Into<String>) -> Fragment {
        self.part(Segment::Text(role, text.into()))
    }

    pub fn text(self, text: impl Into<String>) -> Fragment {
        self.styled(Role::Plain, text)
    }

    /// `words` has the spaces that go around it.
    pub fn keyword(self, words: &str) -> Fragment {
        self.styled(Role::Keyword, words)
    }

    pub fn operand(self, inner: Fragment, least: Precedence) -> Fragment {
        self.part(Segment::Inner(inner, least))
    }

    /// A part between keywords or brackets, which needs none of its own.
    pub fn whole(self, inner: Fragment) -> Fragment {
        self.operand(inner, Precedence::Application)
    }

    /// Arguments get brackets around their operators, so that none is misread.
    pub fn applied(head: Fragment, args: impl IntoIterator<Item = Fragment>) -> Fragment {
        let start = Fragment::new(Precedence::Application).operand(head, Precedence::Postfix);
        args.into_iter().fold(start, |term, arg| term.text(" ").operand(arg, Precedence::Postfix))
    }

    pub fn bracketed(self) -> Fragment {
        Fragment::atom(Role::Plain, "(").whole(self).text(")")
    }

    pub fn marked(self) -> Fragment {
        Fragment::new(self.precedence).part(Segment::Marked(self))
    }

    /// Visits the cells and unfinished bindings in the order they are written.
    pub fn each_reference(&self, visit: &mut dyn FnMut(&Segment)) {
        for part in &self.parts {
            match part {
                Segment::Text(..) => {}
                Segment::Inner(inner, _) | Segment::Marked(inner) => inner.each_reference(visit),
                Segment::Cell(..) | Segment::Unfinished(_) => visit(part),
            }
        }
    }
}
