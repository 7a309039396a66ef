//! Text that knows its nesting, so that a renderer can shorten it or lay it out by its structure.

use crate::base::Role;
use std::fmt;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// A part that is cut short is not worth more than its `…` in fewer columns than this.
const WORTH_SHOWING: usize = 8;
/// Nor is one that would lose its closing words, in fewer than this.
const WORTH_CUTTING: usize = 24;

#[derive(Clone, Default)]
pub struct Phrase {
    parts: Vec<Part>,
    /// The columns that it takes on one line.
    width: usize,
}

#[derive(Clone)]
pub enum Part {
    Atom(Atom),
    /// A part that can be left out, and is laid out by itself.
    Inner(Phrase),
    /// A space or, in a phrase that does not fit its line, a new line with so many levels of indentation.
    Break(usize),
    /// The same, but a new line only if what follows it does not fit.
    Fill(usize),
}

#[derive(Clone)]
pub enum Atom {
    Text(Role, String),
    Symbol(Symbol),
}

/// The notation of a derivation, as opposed to the text of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symbol {
    Empty,
    Environment(usize),
    TypeEnvironment(usize),
    Thunk(usize),
    Function(usize),
    Evaluates,
    To,
    Proves,
    Gets,
    ForAll,
    Exception,
    Ellipsis,
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Symbol::Empty => f.write_str("∅"),
            Symbol::Environment(number) => write!(f, "Δ{number}"),
            Symbol::TypeEnvironment(number) => write!(f, "Γ{number}"),
            Symbol::Thunk(number) => write!(f, "θ{number}"),
            Symbol::Function(number) => write!(f, "f{number}"),
            Symbol::Evaluates => f.write_str("⊩"),
            Symbol::To => f.write_str("↣"),
            Symbol::Proves => f.write_str("⊢"),
            Symbol::Gets => f.write_str("←"),
            Symbol::ForAll => f.write_str("∀"),
            Symbol::Exception => f.write_str("⊥"),
            Symbol::Ellipsis => f.write_str("…"),
        }
    }
}

impl Atom {
    pub fn width(&self) -> usize {
        match self {
            Atom::Text(_, text) => text.width(),
            Atom::Symbol(symbol) => symbol.to_string().width(),
        }
    }
}

impl From<Symbol> for Phrase {
    fn from(symbol: Symbol) -> Phrase {
        Phrase::default().symbol(symbol)
    }
}

impl Part {
    pub fn width(&self) -> usize {
        match self {
            Part::Atom(atom) => atom.width(),
            Part::Inner(inner) => inner.width,
            Part::Break(_) | Part::Fill(_) => 1,
        }
    }

    /// The width that it keeps when its phrase is shortened. So short a part as `n` or `xs` is never left out.
    fn least_width(&self) -> usize {
        match self {
            Part::Inner(inner) if inner.width > 3 => 1,
            _ => self.width(),
        }
    }
}

impl Phrase {
    pub fn new(role: Role, text: impl Into<String>) -> Phrase {
        Phrase::default().styled(role, text)
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn width(&self) -> usize {
        self.width
    }

    fn and(mut self, part: Part) -> Phrase {
        self.width += part.width();
        self.parts.push(part);
        self
    }

    pub fn styled(self, role: Role, text: impl Into<String>) -> Phrase {
        self.and(Part::Atom(Atom::Text(role, text.into())))
    }

    pub fn text(self, text: impl Into<String>) -> Phrase {
        self.styled(Role::Plain, text)
    }

    pub fn keyword(self, words: &str) -> Phrase {
        self.styled(Role::Keyword, words)
    }

    pub fn symbol(self, symbol: Symbol) -> Phrase {
        self.and(Part::Atom(Atom::Symbol(symbol)))
    }

    pub fn inner(self, inner: Phrase) -> Phrase {
        self.and(Part::Inner(inner))
    }

    pub fn gap(self, indentation: usize) -> Phrase {
        self.and(Part::Break(indentation))
    }

    pub fn fill(self, indentation: usize) -> Phrase {
        self.and(Part::Fill(indentation))
    }

    /// Takes another phrase's parts as its own.
    pub fn join(mut self, other: Phrase) -> Phrase {
        self.width += other.width;
        self.parts.extend(other.parts);
        self
    }

    /// The same as [`Phrase::shortened`], as a phrase.
    pub fn within(&self, columns: usize) -> Phrase {
        self.shortened(columns)
            .into_iter()
            .fold(Phrase::default(), |phrase, atom| phrase.and(Part::Atom(atom)))
    }

    /// The phrase on one line of at most `columns`. Inner parts give way to `…`, the last ones first.
    pub fn shortened(&self, columns: usize) -> Vec<Atom> {
        let mut atoms = Vec::new();
        self.shorten_into(columns.max(1), &mut atoms);
        atoms
    }

    fn least_width(&self) -> usize {
        self.parts.iter().map(Part::least_width).sum()
    }

    /// Whether so many columns can say more of it than `…`. Running text can be cut anywhere.
    fn is_worth_showing_in(&self, columns: usize) -> bool {
        let is_running_text = self.parts.iter().all(|part| matches!(part, Part::Atom(_)));
        let can_be_cut = is_running_text || columns >= WORTH_CUTTING;
        self.width <= columns || columns >= WORTH_SHOWING && (can_be_cut || self.least_width() <= columns)
    }

    fn shorten_into(&self, columns: usize, atoms: &mut Vec<Atom>) {
        let mut reserved = self.least_width();
        if reserved > columns {
            return self.cut_into(columns, atoms);
        }
        let mut left = columns;
        // Where the last `…` ends, if only separators have come since. `…; …` is written `…`.
        let mut elision_end = None;
        for part in &self.parts {
            reserved -= part.least_width();
            let start = atoms.len();
            part_into(part, left - reserved, atoms);
            left -= atoms[start..].iter().map(Atom::width).sum::<usize>();
            match (&atoms[start..], elision_end) {
                ([Atom::Symbol(Symbol::Ellipsis)], Some(end)) => atoms.truncate(end),
                ([Atom::Symbol(Symbol::Ellipsis)], None) => elision_end = Some(atoms.len()),
                ([Atom::Text(Role::Plain, text)], _) if matches!(&**text, " " | "," | ";") => {}
                _ => elision_end = None,
            }
        }
    }

    /// For a phrase whose own words do not fit: its first parts, and then `…`.
    fn cut_into(&self, columns: usize, atoms: &mut Vec<Atom>) {
        let mut left = columns - 1;
        for part in &self.parts {
            if part.width() > left {
                match part {
                    Part::Inner(inner) if left >= WORTH_SHOWING => return inner.cut_into(left + 1, atoms),
                    Part::Atom(Atom::Text(role, text)) if left >= WORTH_SHOWING => {
                        atoms.push(Atom::Text(*role, start_of(text, left)));
                    }
                    _ => {}
                }
                break;
            }
            part_into(part, left, atoms);
            left -= part.width();
        }
        atoms.push(Atom::Symbol(Symbol::Ellipsis));
    }
}

fn part_into(part: &Part, columns: usize, atoms: &mut Vec<Atom>) {
    match part {
        Part::Atom(atom) => atoms.push(atom.clone()),
        Part::Break(_) | Part::Fill(_) => atoms.push(Atom::Text(Role::Plain, " ".to_owned())),
        Part::Inner(inner) if !inner.is_worth_showing_in(columns) => {
            atoms.push(Atom::Symbol(Symbol::Ellipsis));
        }
        Part::Inner(inner) => inner.shorten_into(columns, atoms),
    }
}

fn start_of(text: &str, columns: usize) -> String {
    let mut start = String::new();
    for character in text.chars() {
        if start.width() + character.width().unwrap_or(1) >= columns {
            break;
        }
        start.push(character);
    }
    start
}
