//! Source whose cells have no names yet, and whose brackets are not yet decided.

use crate::base::{Name, Role};
use crate::core::Precedence;
use crate::runtime::Id;
use crate::view::value::escaped;
use dashu_int::{IBig, Sign};

/// The most characters of one literal.
pub const MAX_LITERAL: usize = 400;
const DIGITS_IN_A_WORD: usize = 20;

/// A variable that a term binds, as an index into [`super::Readback::variables`].
pub type Variable = usize;

pub struct Fragment {
    pub segments: Vec<Segment>,
    pub precedence: Precedence,
    pub form: Form,
}

/// What kind of value a fragment has the shape of.
#[derive(PartialEq)]
pub enum Form {
    Integer,
    /// An integer that came from a string.
    Character(char),
    /// A boolean, or a constructor with no arguments.
    Constant,
    String(String),
    EmptyList,
    /// Its inner fragments are elements, and then a tail.
    List,
    /// It is a value if its inner fragments are.
    Structure,
    Function,
    Other,
}

pub enum Segment {
    Text(Role, String),
    /// In brackets if it binds more loosely than this.
    Inner(Fragment, Precedence),
    /// A cell, to be shown by name or else in place. `around` are the variables in scope here.
    Cell {
        cell: Id,
        around: Vec<Variable>,
    },
    /// A definition that is shown by its name, whatever it holds by now.
    Definition {
        name: Name,
        around: Vec<Variable>,
    },
    Variable(Variable),
    /// The operand of a `-`.
    Negated(Fragment),
    /// The bindings of the `letrec` with this index, which by value is still evaluating them.
    LetrecBindings(usize),
    Marked(Fragment),
}

impl Fragment {
    pub fn new(precedence: Precedence) -> Fragment {
        Fragment { segments: Vec::new(), precedence, form: Form::Other }
    }

    pub fn with_form(self, form: Form) -> Fragment {
        Fragment { form, ..self }
    }

    pub fn boolean(value: bool) -> Fragment {
        Fragment::atom(Role::Literal, value.to_string()).with_form(Form::Constant)
    }

    pub fn atom(role: Role, text: impl Into<String>) -> Fragment {
        Fragment::new(Precedence::Atom).styled(role, text)
    }

    pub fn ellipsis() -> Fragment {
        Fragment::atom(Role::Faint, "...")
    }

    pub fn integer(value: &IBig) -> Fragment {
        let (sign, words) = value.as_sign_words();
        if words.len() > MAX_LITERAL / DIGITS_IN_A_WORD {
            return Fragment::atom(Role::Faint, "<a huge integer>");
        }
        let precedence = if sign == Sign::Negative { Precedence::Prefix } else { Precedence::Atom };
        Fragment::new(precedence).styled(Role::Literal, value.to_string()).with_form(Form::Integer)
    }

    pub fn string(text: &str) -> Fragment {
        let shown = &text[..text.floor_char_boundary(MAX_LITERAL)];
        if shown.len() < text.len() {
            return Fragment::atom(Role::String, format!("\"{}...\"", escaped(shown)));
        }
        Fragment::atom(Role::String, format!("\"{}\"", escaped(text)))
            .with_form(Form::String(text.to_owned()))
    }

    /// Arguments get brackets around their operators, so that none is misread.
    pub fn applied(head: Fragment, args: Vec<Fragment>) -> Fragment {
        let mut application = Fragment::new(Precedence::Application).operand(head, Precedence::Postfix);
        for arg in args {
            application = application.text(" ").operand(arg, Precedence::Postfix);
        }
        application
    }

    pub fn constructed(constructor: &str, args: Vec<Fragment>) -> Fragment {
        if args.is_empty() {
            return Fragment::atom(Role::Constructor, constructor).with_form(Form::Constant);
        }
        let mut data = Fragment::new(Precedence::Application).styled(Role::Constructor, constructor);
        for arg in args {
            data = data.text(" ").operand(arg, Precedence::Postfix);
        }
        data.with_form(Form::Structure)
    }

    /// `a :: b :: tail`, where the last item is the tail.
    pub fn list(mut items: Vec<Fragment>) -> Fragment {
        let tail = items.pop().expect("a list has a tail");
        let mut list = Fragment::new(Precedence::List);
        for item in items {
            list = list.operand(item, Precedence::Sum).text(" :: ");
        }
        list.operand(tail, Precedence::List).with_form(Form::List)
    }

    pub fn record<'n>(properties: impl IntoIterator<Item = &'n Name>, values: Vec<Fragment>) -> Fragment {
        let form = if values.is_empty() { Form::EmptyList } else { Form::Structure };
        let mut record = Fragment::atom(Role::Plain, "[").with_form(form);
        for (index, (property, value)) in properties.into_iter().zip(values).enumerate() {
            if index > 0 {
                record = record.text(", ");
            }
            record = record.styled(Role::Property, &**property).text(":").whole(value);
        }
        record.text("]")
    }

    pub fn segment(mut self, segment: Segment) -> Fragment {
        self.segments.push(segment);
        self
    }

    pub fn styled(self, role: Role, text: impl Into<String>) -> Fragment {
        self.segment(Segment::Text(role, text.into()))
    }

    pub fn text(self, text: impl Into<String>) -> Fragment {
        self.styled(Role::Plain, text)
    }

    /// `words` has the spaces that go around it.
    pub fn keyword(self, words: &str) -> Fragment {
        self.styled(Role::Keyword, words)
    }

    pub fn operand(self, inner: Fragment, least: Precedence) -> Fragment {
        self.segment(Segment::Inner(inner, least))
    }

    /// A part between keywords or brackets, which needs none of its own.
    pub fn whole(self, inner: Fragment) -> Fragment {
        self.operand(inner, Precedence::Application)
    }

    pub fn bracketed(self) -> Fragment {
        Fragment::atom(Role::Plain, "(").whole(self).text(")").with_form(Form::Structure)
    }

    pub fn marked(self) -> Fragment {
        Fragment::new(self.precedence).segment(Segment::Marked(self))
    }

    pub fn is_number(&self) -> bool {
        matches!(self.form, Form::Integer | Form::Character(_))
    }

    /// The cell, if the fragment is nothing else.
    pub fn as_cell(&self) -> Option<Id> {
        if let [Segment::Cell { cell, .. }] = self.segments[..] { Some(cell) } else { None }
    }

    /// What is marked, if the fragment is nothing else.
    pub fn as_marked(&self) -> Option<&Fragment> {
        if let [Segment::Marked(inner)] = &self.segments[..] { Some(inner) } else { None }
    }

    pub fn inners(&self) -> impl Iterator<Item = &Fragment> {
        self.segments.iter().filter_map(|segment| match segment {
            Segment::Inner(inner, _) => Some(inner),
            _ => None,
        })
    }

    /// The `Cell`, `Definition` and `LetrecBindings` segments, in the order they are written.
    pub fn references(&self) -> Vec<&Segment> {
        let mut found = Vec::new();
        self.collect_references(&mut found);
        found
    }

    fn collect_references<'a>(&'a self, found: &mut Vec<&'a Segment>) {
        for segment in &self.segments {
            match segment {
                Segment::Text(..) | Segment::Variable(_) => {}
                Segment::Inner(inner, _) | Segment::Negated(inner) | Segment::Marked(inner) => {
                    inner.collect_references(found)
                }
                Segment::Cell { .. } | Segment::Definition { .. } | Segment::LetrecBindings(_) => {
                    found.push(segment)
                }
            }
        }
    }
}
