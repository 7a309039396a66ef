//! Source text in the making: its parts, and the brackets that they need.

use crate::base::{Name, Role};
use crate::core::Precedence;
use crate::runtime::Id;

pub enum Part {
    Text(Role, String),
    /// In brackets if it holds together more loosely than this.
    Inner(Term, Precedence),
    /// A cell, shown by name or else in place, with the names bound around it there.
    Cell(Id, Vec<Name>),
    /// The bindings of the `letrec` with this number, which by value is still evaluating them.
    Unfinished(usize),
    Marked(Term),
}

pub struct Term {
    pub parts: Vec<Part>,
    pub precedence: Precedence,
}

impl Term {
    pub fn new(precedence: Precedence) -> Term {
        Term { parts: Vec::new(), precedence }
    }

    pub fn atom(role: Role, text: impl Into<String>) -> Term {
        Term::new(Precedence::Atom).styled(role, text)
    }

    pub fn cut() -> Term {
        Term::atom(Role::Faint, "...")
    }

    pub fn part(mut self, part: Part) -> Term {
        self.parts.push(part);
        self
    }

    pub fn styled(self, role: Role, text: impl Into<String>) -> Term {
        self.part(Part::Text(role, text.into()))
    }

    pub fn text(self, text: impl Into<String>) -> Term {
        self.styled(Role::Plain, text)
    }

    /// `words` has the spaces that go around it.
    pub fn keyword(self, words: &str) -> Term {
        self.styled(Role::Keyword, words)
    }

    pub fn operand(self, inner: Term, least: Precedence) -> Term {
        self.part(Part::Inner(inner, least))
    }

    /// A part between keywords or brackets, which needs none of its own.
    pub fn whole(self, inner: Term) -> Term {
        self.operand(inner, Precedence::Application)
    }

    /// Arguments get brackets around their operators, so that none is misread.
    pub fn applied(head: Term, args: impl IntoIterator<Item = Term>) -> Term {
        let start = Term::new(Precedence::Application).operand(head, Precedence::Postfix);
        args.into_iter().fold(start, |term, arg| term.text(" ").operand(arg, Precedence::Postfix))
    }

    pub fn bracketed(self) -> Term {
        Term::atom(Role::Plain, "(").whole(self).text(")")
    }

    pub fn marked(self) -> Term {
        Term::new(self.precedence).part(Part::Marked(self))
    }

    /// Visits the cells and unfinished bindings in the order they are written.
    pub fn each_reference(&self, visit: &mut dyn FnMut(&Part)) {
        for part in &self.parts {
            match part {
                Part::Text(..) => {}
                Part::Inner(inner, _) | Part::Marked(inner) => inner.each_reference(visit),
                Part::Cell(..) | Part::Unfinished(_) => visit(part),
            }
        }
    }
}
