//! A phrase as text: shortened to one line, or laid out on several.

use crate::base::{Role, Text};
use crate::view::phrase::{Atom, Part, Phrase, Symbol};

const INDENTATION: usize = 2;

pub fn line(phrase: &Phrase, columns: usize) -> Text {
    let mut text = Text::default();
    for atom in phrase.shortened(columns) {
        push(&mut text, &atom);
    }
    text
}

fn push(text: &mut Text, atom: &Atom) {
    match atom {
        Atom::Text(role, words) => text.push(*role, words),
        Atom::Symbol(symbol) => {
            let role = match symbol {
                Symbol::Ellipsis => Role::Faint,
                Symbol::Function(_) => Role::Function,
                Symbol::Exception => Role::Bad,
                Symbol::Evaluates | Symbol::To | Symbol::Proves => Role::Heading,
                _ => Role::Plain,
            };
            text.push(role, symbol.to_string());
        }
    }
}

/// The whole phrase. A part that does not fit on its line breaks at each of its gaps.
pub fn lay_out(phrase: &Phrase, width: usize) -> Vec<Text> {
    let mut layout = Layout { width, lines: Vec::new(), line: Text::default(), column: 0, indentation: 0 };
    layout.phrase(phrase, 0);
    layout.lines.push(layout.line);
    layout.lines
}

struct Layout {
    width: usize,
    lines: Vec<Text>,
    line: Text,
    column: usize,
    /// Of the line being written.
    indentation: usize,
}

impl Layout {
    /// `trailing` is the width of what must follow on the same line.
    fn phrase(&mut self, phrase: &Phrase, trailing: usize) {
        let is_broken = self.column + phrase.width() + trailing > self.width;
        let base = self.indentation;
        let parts = phrase.parts();
        let mut lines_at_gap = self.lines.len();
        for (index, part) in parts.iter().enumerate() {
            let rest = &parts[index + 1..];
            match part {
                Part::Atom(atom) => self.write(atom),
                Part::Inner(inner) => {
                    self.phrase(inner, if is_broken { unbroken_width(rest, trailing) } else { 0 })
                }
                Part::Break(levels) if is_broken => self.new_line(base + levels * INDENTATION),
                // What follows a part of several lines would be overlooked at the end of its last.
                Part::Fill(levels)
                    if is_broken
                        && (self.lines.len() > lines_at_gap
                            || self.column + 1 + unbroken_width(rest, trailing) > self.width) =>
                {
                    self.new_line(base + levels * INDENTATION);
                    lines_at_gap = self.lines.len();
                }
                Part::Break(_) | Part::Fill(_) => self.write(&Atom::Text(Role::Plain, " ".to_owned())),
            }
        }
    }

    fn write(&mut self, atom: &Atom) {
        self.column += atom.width();
        push(&mut self.line, atom);
    }

    fn new_line(&mut self, indentation: usize) {
        self.indentation = indentation.min(self.width / 2);
        self.column = self.indentation;
        let next = Text::new(Role::Plain, " ".repeat(self.indentation));
        self.lines.push(std::mem::replace(&mut self.line, next));
    }
}

/// The width up to the next place where a line may break.
fn unbroken_width(parts: &[Part], trailing: usize) -> usize {
    let mut width = 0;
    for part in parts {
        if matches!(part, Part::Break(_) | Part::Fill(_)) {
            return width;
        }
        width += part.width();
    }
    width + trailing
}
