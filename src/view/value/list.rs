//! Lists with sugar: text in quotes, and dPL's other lists in square brackets.
//!
//! A list is text when all its elements came from string literals, so characters are held back until
//! the list ends or something else turns up. Parts are looked at in the same order as without sugar.

use super::{Look, Parent, Part, Pending, Printer, Reading, character, escaped, is_list};
use crate::base::{Language, Role};
use crate::core::{Constructor, Program};
use crate::runtime::{EvalError, Handle, Outline, PrintPosition, Provenance, Whnf};
use crate::view::piece::{Gap, Group, Piece};
use std::io;

/// The most bytes that are held back. Past them the list is taken for text, since it may never end.
const MOST_HELD: usize = 1 << 20;

/// The longest string that also shows its codes, when it is the whole value.
const SHORT_STRING: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spelling {
    /// `1 :: 2 :: []`
    Infix,
    /// `[1, 2]`
    Brackets,
    /// `Cons 1 (Cons 2 _)`, for a list that ends in a hole.
    Constructors,
}

impl Spelling {
    fn outline(self) -> Outline {
        if self == Spelling::Infix { Outline::Pair } else { Outline::Data(2) }
    }

    fn parent_of_elements(self) -> Parent {
        match self {
            Spelling::Infix => Parent::Element,
            Spelling::Brackets => Parent::Listed,
            Spelling::Constructors => Parent::Argument,
        }
    }
}

/// A list that is being printed.
#[derive(Clone, Copy)]
pub struct List {
    spelling: Spelling,
    /// The printer's count of `looks` at its first cell.
    start: usize,
}

/// The characters at the start of a list.
#[derive(Default)]
struct Characters {
    held: String,
    /// Whether some were printed already, after an opening quote.
    is_quoted: bool,
}

/// What came after the characters.
enum Stop {
    /// A cell at this position, whose element is no character.
    Element { element: Part, tail: Handle, position: PrintPosition },
    /// Anything but a cell, or a cell that is cut.
    Tail(Part, PrintPosition),
}

/// Whether a constructor is the `Cons` or `Nil` of a dPL type that has just those, with a list's shape.
pub fn makes_lists(constructor: &Constructor, program: &Program) -> bool {
    let is_nil = |each: &Constructor| &*each.name == "Nil" && each.arity() == 0;
    let is_cons = |each: &Constructor| &*each.name == "Cons" && each.arity() == 2 && each.ends_in_own_type();
    match &program.data(constructor.data).constructors[..] {
        [a, b] if program.language == Language::Dpl => is_nil(a) && is_cons(b) || is_cons(a) && is_nil(b),
        _ => false,
    }
}

impl Printer<'_> {
    pub(super) fn is_sugared(&self, view: &Whnf) -> bool {
        match (self.sugar, view) {
            (Some(program), Whnf::Data(constructor, _)) => makes_lists(constructor, program),
            (Some(_), _) => view.outline() == Outline::Pair,
            (None, _) => false,
        }
    }

    pub(super) fn list(
        &mut self,
        first: Whnf,
        position: PrintPosition,
        parent: Parent,
        look: &mut Look,
    ) -> Result<(), EvalError> {
        let spelling = match first.outline() {
            Outline::Leaf => return Ok(self.text(Role::Plain, "[]")?),
            Outline::Pair => Spelling::Infix,
            _ if self.open_ended.contains(&self.looks) => Spelling::Constructors,
            _ => Spelling::Brackets,
        };
        let list = List { spelling, start: self.looks };
        let is_whole_value = self.looks == 1;
        let mut characters = Characters::default();
        let stop = self.read_characters(first, position, spelling, &mut characters, look);
        let cut = match stop {
            Ok(Stop::Tail(Part::Cut(rest), position)) => Some((rest, position)),
            Ok(Stop::Tail(Part::Value(end), _)) if self.ends_text(&end, spelling) => None,
            Ok(stop) => return Ok(self.numbers(list, &characters.held, stop, position, parent)?),
            Err(error) => {
                if !characters.held.is_empty() {
                    self.release(&mut characters)?;
                }
                return Err(error);
            }
        };
        if is_whole_value {
            self.codes_as_text = None;
            if cut.is_none() && !characters.is_quoted && characters.held.chars().count() <= SHORT_STRING {
                self.printed.reading = Some(Reading::Codes(codes(&characters.held, spelling)));
            }
        }
        self.release(&mut characters)?;
        self.text(Role::String, "\"")?;
        if let Some((rest, position)) = cut {
            self.cut(rest, position)?;
        }
        Ok(())
    }

    fn ends_text(&self, view: &Whnf, spelling: Spelling) -> bool {
        let is_of_same_kind = matches!(view, Whnf::Record(..)) == (spelling == Spelling::Infix);
        is_of_same_kind && is_list(view) && view.parts().is_empty()
    }

    /// Looks at cells and their elements in turn, for as long as those are characters.
    fn read_characters(
        &mut self,
        mut cell: Whnf,
        mut position: PrintPosition,
        spelling: Spelling,
        characters: &mut Characters,
        look: &mut Look,
    ) -> Result<Stop, EvalError> {
        let outline = spelling.outline();
        // Once a quote is printed, what is not text can only be cut off, to be shown by `:more`.
        let mut unread = None;
        loop {
            let (head, tail) = (cell.parts()[0].clone(), cell.parts()[1].clone());
            let bounds = self.bounds;
            let element =
                self.inspect(head, position.of_part(outline, 0), spelling.parent_of_elements(), look)?;
            let next = match &element {
                Part::Value(code @ Whnf::Int(_, Provenance::Character)) => character(code),
                _ => None,
            };
            let Some(next) = next else {
                return Ok(match unread {
                    Some(rest) => Stop::Tail(Part::Cut(rest), position),
                    None => Stop::Element { element, tail, position },
                });
            };
            characters.held.push(next);
            if characters.held.len() >= MOST_HELD {
                self.release(characters)?;
            }
            let is_free = self.free_characters > 0 && characters.held.chars().count() <= self.free_characters;
            let next_position = position.of_part(outline, 1);
            unread = characters.is_quoted.then(|| tail.clone());
            let rest = self.inspect(tail, next_position, Parent::Tail, look)?;
            if is_free {
                self.bounds = bounds;
            } else {
                position = next_position;
            }
            match (rest, &unread) {
                (Part::Value(next), _) if next.outline() == outline && self.is_sugared(&next) => cell = next,
                (Part::Value(end), Some(rest)) if !self.ends_text(&end, spelling) => {
                    return Ok(Stop::Tail(Part::Cut(rest.clone()), next_position));
                }
                (rest, _) => return Ok(Stop::Tail(rest, next_position)),
            }
        }
    }

    /// Prints the characters that are held, in a string that stays open.
    fn release(&mut self, characters: &mut Characters) -> io::Result<()> {
        let quote = if characters.is_quoted { "" } else { "\"" };
        characters.is_quoted = true;
        self.text(Role::String, &format!("{quote}{}", escaped(&std::mem::take(&mut characters.held))))
    }

    /// Starts a list that turned out not to be text, with the codes of the characters that began it.
    fn numbers(
        &mut self,
        list: List,
        characters: &str,
        stop: Stop,
        position: PrintPosition,
        parent: Parent,
    ) -> io::Result<()> {
        self.open_list(list.spelling, position, parent)?;
        for (index, character) in characters.chars().enumerate() {
            if index > 0 {
                self.separator(list.spelling)?;
            }
            self.text(Role::Literal, &u32::from(character).to_string())?;
        }
        match stop {
            Stop::Tail(rest, position) => self.rest(list, rest, position),
            Stop::Element { element, tail, position } => {
                if !characters.is_empty() {
                    self.separator(list.spelling)?;
                }
                let outline = list.spelling.outline();
                let rest = match list.spelling {
                    Spelling::Infix => Pending::Tail(tail, position.of_part(outline, 1)),
                    _ => Pending::Rest(list, tail, position.of_part(outline, 1)),
                };
                self.pending.extend([
                    rest,
                    Pending::Part(element, position.of_part(outline, 0), list.spelling.parent_of_elements()),
                ]);
                Ok(())
            }
        }
    }

    fn open_list(&mut self, spelling: Spelling, position: PrintPosition, parent: Parent) -> io::Result<()> {
        if spelling == Spelling::Brackets {
            self.open(Group::Items)?;
            return self.text(Role::Plain, "[");
        }
        if matches!(parent, Parent::Element | Parent::Argument) {
            self.open_bracket()?;
        }
        if position.run_of(spelling.outline()) == 0 {
            self.open(Group::Fill)?;
        }
        if spelling == Spelling::Constructors {
            self.text(Role::Constructor, "Cons")?;
            self.sink.put(Piece::Gap(Gap::Space))?;
        }
        Ok(())
    }

    /// What stands between two elements.
    pub(super) fn separator(&mut self, spelling: Spelling) -> io::Result<()> {
        match spelling {
            Spelling::Infix => self.text(Role::Plain, " ::")?,
            Spelling::Brackets => self.text(Role::Plain, ",")?,
            Spelling::Constructors => {
                self.sink.put(Piece::Gap(Gap::Space))?;
                self.open_bracket()?;
                self.text(Role::Constructor, "Cons")?;
            }
        }
        self.sink.put(Piece::Gap(Gap::Space))
    }

    /// Goes on after an element.
    pub(super) fn rest(&mut self, list: List, rest: Part, position: PrintPosition) -> io::Result<()> {
        let spelling = list.spelling;
        match rest {
            // The second part of a pair may be anything, and text too.
            rest if spelling == Spelling::Infix => {
                self.pending.push(Pending::Part(rest, position, Parent::Tail));
                self.separator(spelling)
            }
            Part::Value(cell) => {
                let [head, tail] = cell.parts() else { return self.text(Role::Plain, "]") };
                self.separator(spelling)?;
                let outline = spelling.outline();
                self.pending.extend([
                    Pending::Rest(list, tail.clone(), position.of_part(outline, 1)),
                    Pending::Value(head.clone(), position.of_part(outline, 0), spelling.parent_of_elements()),
                ]);
                Ok(())
            }
            Part::Cut(rest) => {
                self.separator(spelling)?;
                self.cut(rest, position)?;
                self.text(Role::Plain, "]")
            }
            Part::Hole(text) => {
                self.open_ended.insert(list.start);
                self.sink.put(Piece::Gap(Gap::Space))?;
                self.text(Role::Faint, text)
            }
        }
    }
}

/// A string as the list of its codes.
fn codes(text: &str, spelling: Spelling) -> String {
    let codes: Vec<String> = text.chars().map(|character| u32::from(character).to_string()).collect();
    match spelling {
        Spelling::Infix => format!("{} :: []", codes.join(" :: ")),
        _ => format!("[{}]", codes.join(", ")),
    }
}
