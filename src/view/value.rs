//! The printer. It sends each piece as soon as it is known, and `list` has what sugar adds.

pub mod list;

use super::piece::{Gap, Group, Piece, Sink};
use crate::base::{Language, Role, Sugar, Text};
use crate::core::{Program, Shape};
use crate::runtime::{
    Abort, Bounds, Context, EvalError, Evaluator, Handle, Outline, Peek, PrintPosition, Whnf,
};
use list::{List, Spelling};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::io;
use std::rc::Rc;

pub const CUT: &str = "...";

/// How much of a value a message quotes.
pub const GLIMPSE: Bounds = Bounds { elements: 3, depth: 2, parts: 12 };

/// What the printer is told of a part.
#[derive(Clone)]
pub enum Seen {
    Value(Whnf),
    /// Text that stands in for it.
    Hole(&'static str),
}

impl Seen {
    /// The value, unless its digits alone would take long to work out.
    pub fn briefly(value: Whnf) -> Seen {
        match &value {
            Whnf::Int(integer, _) if integer.as_sign_words().1.len() > 16 => Seen::Hole("<a huge integer>"),
            _ => Seen::Value(value),
        }
    }
}

/// Tells the printer of a part. It is also given how much is still to be printed.
pub type Look<'a> = dyn FnMut(&Handle, usize) -> Result<Seen, EvalError> + 'a;

/// A part that has been looked at and charged to the bounds.
enum Part {
    Value(Whnf),
    Hole(&'static str),
    Cut(Handle),
}

/// What a part is written in, which decides its brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Parent {
    Whole,
    Element,
    Tail,
    Argument,
    /// Between square brackets, where it needs none of its own.
    Listed,
}

enum Pending {
    Value(Handle, PrintPosition, Parent),
    Part(Part, PrintPosition, Parent),
    /// What follows an element of a list that has sugar.
    Rest(List, Handle, PrintPosition),
    /// The fields of a record that are still to come, the next last.
    Fields(Rc<Shape>, Vec<Handle>, PrintPosition),
    /// The arguments of a constructor that are still to come, the next last.
    Arguments(Vec<Handle>, Outline, PrintPosition),
    Tail(Handle, PrintPosition),
    /// Counted, so that a long list of constructors takes no room here.
    Brackets(usize),
    CloseGroup,
}

/// What printing found beside the text.
#[derive(Default)]
pub struct Printed {
    /// The parts that were cut short, each with its depth.
    pub cuts: Vec<(usize, Handle)>,
    pub reading: Option<Reading>,
}

/// Another way to read a whole value.
pub enum Reading {
    /// It was printed as codes, and those are all of printable characters.
    Text(String),
    /// It was printed as a string, and a short one.
    Codes(String),
}

pub struct Printer<'a> {
    sink: &'a mut dyn Sink,
    bounds: Bounds,
    /// What the whole value is written in.
    root: Parent,
    pending: Vec<Pending>,
    printed: Printed,
    /// The value so far, while it is a list of printable codes.
    codes_as_text: Option<String>,
    /// With sugar, the program that says which constructors make lists.
    sugar: Option<&'a Program>,
    /// How many characters of each string are not charged to the bounds.
    free_characters: usize,
    /// How many parts have been looked at.
    looks: usize,
    /// The lists that are known to end in a hole, each by the count of `looks` at its first cell.
    open_ended: FxHashSet<usize>,
}

impl<'a> Printer<'a> {
    pub fn new(sink: &'a mut dyn Sink, bounds: Bounds) -> Printer<'a> {
        Printer {
            sink,
            bounds,
            root: Parent::Whole,
            pending: Vec::new(),
            printed: Printed::default(),
            codes_as_text: Some(String::new()),
            sugar: None,
            free_characters: 0,
            looks: 0,
            open_ended: FxHashSet::default(),
        }
    }

    /// Brackets the value as the argument of a call needs.
    pub fn for_argument(self) -> Printer<'a> {
        Printer { root: Parent::Argument, ..self }
    }

    /// Lets so many characters of each string be shown beyond the bounds.
    pub fn with_free_characters(self, free_characters: usize) -> Printer<'a> {
        Printer { free_characters, ..self }
    }

    pub fn with_sugar(self, sugar: Sugar, program: &'a Program) -> Printer<'a> {
        Printer { sugar: (sugar == Sugar::On).then_some(program), ..self }
    }

    /// Evaluates as much of the value as it prints. `memory` bounds the brackets that are open.
    pub fn force(
        mut self,
        evaluator: &mut dyn Evaluator,
        context: Context,
        value: Handle,
        memory: usize,
    ) -> Result<Printed, EvalError> {
        let mut parts = 0_usize;
        self.stream(value, &mut |part, pending| {
            parts += 1;
            let view = evaluator.force(context, part)?;
            if parts.is_multiple_of(64)
                || matches!(&view, Whnf::Int(value, _) if value.as_sign_words().1.len() > 16)
            {
                context.cancellation.poll()?;
            }
            if pending * 256 > memory / 8 { Err(Abort::OutOfMemory.into()) } else { Ok(Seen::Value(view)) }
        })?;
        Ok(self.printed)
    }

    /// Prints a value that may have holes, within finite bounds. `look` is given each part once.
    pub fn print(mut self, value: Handle, look: &mut Look) -> Result<Printed, EvalError> {
        if self.sugar.is_none_or(|program| program.language == Language::Repl) {
            self.stream(value, look)?;
            return Ok(self.printed);
        }
        // A list that ends in a hole gets no square brackets, so a first pass finds those lists.
        let mut seen = VecDeque::new();
        let mut unused = Text::default();
        let mut first_pass = Printer::new(&mut unused, self.bounds);
        first_pass.sugar = self.sugar;
        first_pass.free_characters = self.free_characters;
        first_pass.stream(value.clone(), &mut |part, pending| {
            let found = look(part, pending)?;
            seen.push_back(found.clone());
            Ok(found)
        })?;
        self.open_ended = first_pass.open_ended;
        self.stream(value, &mut |_, _| Ok(seen.pop_front().expect("both passes look at the same parts")))?;
        Ok(self.printed)
    }

    fn stream(&mut self, value: Handle, look: &mut Look) -> Result<(), EvalError> {
        self.pending.push(Pending::Value(value, PrintPosition::default(), self.root));
        while let Some(next) = self.pending.pop() {
            match next {
                Pending::Value(value, position, parent) => {
                    let part = self.inspect(value, position, parent, look)?;
                    self.part(part, position, parent, look)?;
                }
                Pending::Part(part, position, parent) => self.part(part, position, parent, look)?,
                Pending::Tail(tail, position) => {
                    self.separator(Spelling::Infix)?;
                    self.pending.push(Pending::Value(tail, position, Parent::Tail));
                }
                Pending::Rest(list, rest, position) => {
                    self.sink.put(Piece::Gap(Gap::Pause))?;
                    let rest = self.inspect(rest, position, Parent::Tail, look)?;
                    self.rest(list, rest, position)?;
                }
                Pending::Fields(shape, fields, position) => self.next_field(shape, fields, position)?,
                Pending::Arguments(args, outline, position) => self.next_argument(args, outline, position)?,
                Pending::Brackets(count) => {
                    for _ in 0..count {
                        self.text(Role::Plain, ")")?;
                    }
                }
                Pending::CloseGroup => self.sink.put(Piece::Close)?,
            }
        }
        if let Some(text) = self.codes_as_text.take().filter(|text| !text.is_empty()) {
            self.printed.reading = Some(Reading::Text(text));
        }
        Ok(())
    }

    /// Looks at a part, and charges it to the bounds.
    fn inspect(
        &mut self,
        value: Handle,
        position: PrintPosition,
        parent: Parent,
        look: &mut Look,
    ) -> Result<Part, EvalError> {
        if self.bounds.parts == 0 && matches!(parent, Parent::Whole | Parent::Element) {
            return Ok(Part::Cut(value));
        }
        self.looks += 1;
        Ok(match look(&value, self.pending.len())? {
            Seen::Hole(text) => Part::Hole(text),
            Seen::Value(view) if self.bounds.admits(position, view.outline()) => {
                self.note_text(&view, position);
                Part::Value(view)
            }
            Seen::Value(_) => Part::Cut(value),
        })
    }

    fn part(
        &mut self,
        part: Part,
        position: PrintPosition,
        parent: Parent,
        look: &mut Look,
    ) -> Result<(), EvalError> {
        match part {
            Part::Hole(text) => self.text(Role::Faint, text)?,
            Part::Cut(value) => self.cut(value, position)?,
            Part::Value(view) if self.is_sugared(&view) => self.list(view, position, parent, look)?,
            Part::Value(view) => self.value(view, position, parent)?,
        }
        Ok(())
    }

    fn open_bracket(&mut self) -> io::Result<()> {
        match self.pending.last_mut() {
            Some(Pending::Brackets(count)) => *count += 1,
            _ => self.pending.push(Pending::Brackets(1)),
        }
        self.text(Role::Plain, "(")
    }

    fn text(&mut self, role: Role, text: &str) -> io::Result<()> {
        self.sink.put(Piece::Text(role, text))
    }

    fn cut(&mut self, value: Handle, position: PrintPosition) -> io::Result<()> {
        self.codes_as_text = None;
        if self.printed.cuts.len() < Bounds::USUAL.parts {
            self.printed.cuts.push((position.depth, value));
        }
        self.text(Role::Faint, CUT)
    }

    fn open(&mut self, group: Group) -> io::Result<()> {
        self.pending.push(Pending::CloseGroup);
        self.sink.put(Piece::Open(group))
    }

    fn value(&mut self, view: Whnf, position: PrintPosition, parent: Parent) -> io::Result<()> {
        let outline = view.outline();
        let bracketed = match (&view, outline) {
            (Whnf::Int(value, _), _) => {
                parent == Parent::Argument && value.sign() == dashu_int::Sign::Negative
            }
            (_, Outline::Pair) => matches!(parent, Parent::Element | Parent::Argument),
            (_, Outline::Data(_)) => !matches!(parent, Parent::Whole | Parent::Listed),
            _ => false,
        };
        if bracketed {
            self.open_bracket()?;
        }
        if matches!(outline, Outline::Pair | Outline::Data(_)) && position.run_of(outline) == 0 {
            self.open(Group::Fill)?;
        }
        match view {
            Whnf::Int(value, _) => self.text(Role::Literal, &value.to_string()),
            Whnf::Bool(value) => self.text(Role::Literal, if value { "true" } else { "false" }),
            Whnf::Function(label) => self.text(Role::Function, &format!("<fun {label}>")),
            Whnf::Record(_, parts) if parts.is_empty() => self.text(Role::Plain, "[]"),
            Whnf::Record(_, parts) if outline == Outline::Pair => {
                self.pending.push(Pending::Tail(parts[1].clone(), position.of_part(outline, 1)));
                self.pending.push(Pending::Value(
                    parts[0].clone(),
                    position.of_part(outline, 0),
                    Parent::Element,
                ));
                Ok(())
            }
            Whnf::Record(shape, mut fields) => {
                fields.reverse();
                self.open(Group::Block)?;
                self.pending.push(Pending::Fields(shape, fields, position.of_part(outline, 0)));
                self.text(Role::Plain, "[")
            }
            Whnf::Data(constructor, mut args) => {
                args.reverse();
                self.pending
                    .extend((!args.is_empty()).then_some(Pending::Arguments(args, outline, position)));
                self.text(Role::Constructor, &constructor.name)
            }
        }
    }

    fn next_field(
        &mut self,
        shape: Rc<Shape>,
        mut fields: Vec<Handle>,
        position: PrintPosition,
    ) -> io::Result<()> {
        let index = shape.properties().len() - fields.len();
        if let Some(field) = fields.pop() {
            self.text(Role::Plain, if index == 0 { "" } else { "," })?;
            self.sink.put(Piece::Gap(if index == 0 { Gap::Inside } else { Gap::Space }))?;
            if self.bounds.parts > 0 {
                self.text(Role::Property, &shape.properties()[index])?;
                self.pending.extend([
                    Pending::Fields(shape, fields, position),
                    Pending::Value(field, position, Parent::Whole),
                ]);
                return self.text(Role::Plain, ":");
            }
            self.cut(field, position)?;
        }
        self.sink.put(Piece::Gap(Gap::Outside))?;
        self.text(Role::Plain, "]")
    }

    fn next_argument(
        &mut self,
        mut args: Vec<Handle>,
        outline: Outline,
        position: PrintPosition,
    ) -> io::Result<()> {
        let (Outline::Data(arity), Some(arg)) = (outline, args.pop()) else { return Ok(()) };
        let own = position.of_part(outline, arity - args.len() - 1);
        self.sink.put(Piece::Gap(Gap::Space))?;
        if self.bounds.parts == 0 && !args.is_empty() {
            return self.cut(arg, own);
        }
        self.pending.extend((!args.is_empty()).then_some(Pending::Arguments(args, outline, position)));
        self.pending.push(Pending::Value(arg, own, Parent::Argument));
        Ok(())
    }

    fn note_text(&mut self, view: &Whnf, position: PrintPosition) {
        let Some(text) = &mut self.codes_as_text else { return };
        let fits = match position.depth {
            0 => is_list(view),
            _ => character(view)
                .filter(|c| !c.is_control() || matches!(c, '\n' | '\t'))
                .map(|c| text.push(c))
                .is_some(),
        };
        if !fits || text.len() > 4 * Bounds::USUAL.parts {
            self.codes_as_text = None;
        }
    }
}

/// Whether a value is a cell or the end of a list, in either language.
pub fn is_list(view: &Whnf) -> bool {
    match view {
        Whnf::Record(shape, parts) => parts.is_empty() || shape.is_pair(),
        Whnf::Data(constructor, parts) => {
            matches!((&*constructor.name, parts.len()), ("Nil", 0) | ("Cons", 2))
        }
        _ => false,
    }
}

pub fn character(view: &Whnf) -> Option<char> {
    if let Whnf::Int(code, _) = view { char::from_u32(u32::try_from(code).ok()?) } else { None }
}

/// Text as a string literal would have it, without the quotes.
pub fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('\n', "\\n")
        .replace('\t', "\\t")
        .replace('\r', "\\r")
}

/// A part as far as it is evaluated.
pub fn peeked(evaluator: &mut dyn Evaluator, program: &Program, part: &Handle) -> Seen {
    match evaluator.peek(program, part).1 {
        Peek::Value(view) => Seen::Value(view),
        Peek::Thunk(..) => Seen::Hole("_"),
        Peek::Thrown => Seen::Hole("<throws>"),
    }
}

/// A short look at a value for a message, which evaluates nothing.
pub fn glimpse(evaluator: &mut dyn Evaluator, program: &Program, value: &Handle, sugar: Sugar) -> String {
    let mut text = Text::default();
    let printer = Printer::new(&mut text, GLIMPSE).with_sugar(sugar, program).with_free_characters(30);
    let printed = printer.print(value.clone(), &mut |part, _| {
        Ok(match peeked(evaluator, program, part) {
            Seen::Value(value) => Seen::briefly(value),
            seen => seen,
        })
    });
    debug_assert!(printed.is_ok());
    crate::base::words::shorten(&text.to_string(), 50)
}
