//! Reads a state back as source: its control, its frames, and the heap's values.

use super::folding::{self, Folding};
use super::fragment::{Form, Fragment, Segment, Variable};
use super::top_level::TopLevel;
use crate::base::{Language, Role};
use crate::core::{Constructor, Field, Kind, Local, Precedence, Program};
use crate::runtime::{Id, Provenance};
use crate::stepper::Stepper;
use crate::stepper::heap::{CellState, ExprInEnv, Object, Tag};
use crate::stepper::state::{ArmSearch, Control, Equality, Frame, Letrec, Operation, Redex};
use crate::view::value::list::makes_lists;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// How many parts of a state are read back before the rest is left out.
pub const MAX_PARTS: usize = 1_500;
const MAX_FRAMES: usize = 250;

/// Whether an expression is the one that the next step contracts.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Redex,
    None,
}

impl Mark {
    pub fn apply(self, fragment: Fragment) -> Fragment {
        match self {
            Mark::Redex => fragment.marked(),
            Mark::None => fragment,
        }
    }
}

pub struct Readback<'a> {
    pub(super) stepper: &'a mut Stepper,
    pub(super) program: &'a Program,
    pub(super) top_level: &'a TopLevel<'a>,
    /// Only for `:explain`.
    pub(super) folding: Option<Folding<'a>>,
    /// How far each cell under evaluation has got.
    running: FxHashMap<Id, Fragment>,
    /// The cells of each `letrec` that by value is still evaluating them, innermost first.
    pub(super) letrecs: Vec<Vec<Id>>,
    /// Each variable that the fragments bind.
    pub(super) variables: Vec<Local>,
    /// Those that are bound around the part being read.
    pub(super) in_scope: Vec<Variable>,
    /// Those that the redex binds, if it is a `let`.
    pub(super) redex_variables: Range<Variable>,
    /// The fields whose source is being read in place of a selection.
    pub(super) open_fields: Vec<ExprInEnv>,
    parts_left: usize,
}

impl<'a> Readback<'a> {
    pub fn new(stepper: &'a mut Stepper, program: &'a Program, top_level: &'a TopLevel<'a>) -> Readback<'a> {
        Readback {
            stepper,
            program,
            top_level,
            folding: None,
            running: FxHashMap::default(),
            letrecs: Vec::new(),
            variables: Vec::new(),
            in_scope: Vec::new(),
            redex_variables: 0..0,
            open_fields: Vec::new(),
            parts_left: MAX_PARTS,
        }
    }

    pub fn folded(self, folding: Folding<'a>) -> Readback<'a> {
        Readback { folding: Some(folding), parts_left: folding::MAX_PARTS, ..self }
    }

    /// The whole term. `root` is the value whose parts are being evaluated for printing, if any.
    pub fn state(&mut self, control: &Control, root: Option<Id>) -> Fragment {
        let mut term = self.control(control, Mark::Redex);
        if let Control::Uncaught(..) = control {
            return term;
        }
        let stack = std::mem::take(&mut self.stepper.stack);
        for frame in stack.iter().rev().take(MAX_FRAMES) {
            term = self.plug(frame, term);
        }
        self.stepper.stack = stack;
        if self.stepper.stack.len() > MAX_FRAMES {
            return cut_off(term);
        }
        match root {
            Some(root) => self.value(root),
            None => term,
        }
    }

    pub(super) fn control(&mut self, control: &Control, mark: Mark) -> Fragment {
        match control {
            Control::Evaluate(code) => self.unevaluated(code),
            Control::Force(id) | Control::Return(id) => self.value(*id),
            Control::Redex(Redex::LookUp(cell)) => mark.apply(self.value(*cell)),
            Control::Redex(Redex::Operation(operation)) => self.operation(operation, None, mark),
            Control::Redex(Redex::Letrec(letrec)) => mark.apply(self.letrec(letrec)),
            Control::Redex(Redex::Match(search)) => self.arm_search(search, mark),
            Control::Redex(Redex::Equality(equality)) => self.equality(equality, mark),
            Control::Redex(Redex::Throw(thrown)) => mark.apply(self.thrown(thrown.value)),
            Control::Uncaught(thrown, _) => self.thrown(thrown.value),
        }
    }

    /// Puts the term under evaluation into the hole of the frame that waits for it.
    pub(super) fn plug(&mut self, frame: &Frame, inner: Fragment) -> Fragment {
        match frame {
            Frame::Operand(operation) => self.operation(operation, Some(inner), Mark::None),
            Frame::Try(code) => self.expression(code, vec![inner], Mark::None),
            // These three have no hole: the evaluation shows in a cell that they refer to.
            Frame::Letrec(letrec) => self.letrec(letrec),
            Frame::Match(search) => self.arm_search(search, Mark::None),
            Frame::Equality(equality) => self.equality(equality, Mark::None),
            Frame::Apply { args, .. } => {
                let args = self.values(args);
                self.application(inner, args, true)
            }
            Frame::Update(cell) => {
                self.running.insert(*cell, inner);
                self.value(*cell)
            }
            Frame::Force(_) | Frame::ByName(_) => inner,
        }
    }

    fn operation(&mut self, operation: &Operation, hole: Option<Fragment>, mark: Mark) -> Fragment {
        let mut operands = self.values(&operation.operands);
        operands.extend(hole);
        self.expression(&operation.code, operands, mark)
    }

    fn letrec(&mut self, letrec: &Letrec) -> Fragment {
        let Kind::Let(_, _, body) = &letrec.code.expr.kind else {
            unreachable!("the frame is of a `letrec`")
        };
        let index = self.letrecs.iter().position(|cells| *cells == letrec.cells).unwrap_or_else(|| {
            self.letrecs.push(letrec.cells.clone());
            self.letrecs.len() - 1
        });
        let bindings = Segment::LetrecBindings(index);
        let body = self.unevaluated(&ExprInEnv::new(body, letrec.code.env));
        Fragment::atom(Role::Keyword, "letrec").segment(bindings).keyword(" in ").whole(body).keyword(" end")
    }

    fn arm_search(&mut self, search: &ArmSearch, mark: Mark) -> Fragment {
        let subject = self.value(search.inspected);
        self.expression(&search.code, vec![subject], mark)
    }

    fn equality(&mut self, equality: &Equality, mark: Mark) -> Fragment {
        let operands = self.values(&[equality.operands.left, equality.operands.right]);
        self.expression(&equality.code, operands, mark)
    }

    /// Whether a cell is a definition that its name alone can stand for.
    pub(super) fn is_as_defined(&self, id: Id) -> bool {
        let Some(cell) = self.stepper.cell(id) else { return false };
        let is_shown_by_name = |folding: &Folding| {
            folding.is_start || folding.definitions.get(&self.stepper.resolve(id)) == Some(&id)
        };
        self.top_level.visible_name(self.stepper, id).is_some()
            && (self.stepper.is_function_object(id)
                || matches!(cell.state, CellState::Delayed(_))
                || self.folding.as_ref().is_some_and(is_shown_by_name))
    }

    /// What a cell holds, or what any other object that was given a [`Readback::reference`] is.
    pub(super) fn content(&mut self, id: Id) -> Fragment {
        let Some(cell) = self.stepper.cell(id).cloned() else { return self.object(id) };
        match (cell.state, cell.original) {
            (CellState::Delayed(code), _) => self.unevaluated(&code),
            (CellState::Done(value), _) => match self.stepper.heap[value].clone() {
                Object::Closure(closure) if closure.label.defining_cell == Some(id) => {
                    // A function that `:explain` has named keeps that name when it gains one of its own.
                    let named = self.folding.as_mut().and_then(|folding| {
                        folding.functions.find(self.stepper, &closure.function, closure.env)
                    });
                    match named {
                        Some(named) => self.reference(named),
                        None => self.function(&closure.function, closure.env, Some(id)),
                    }
                }
                _ => self.value(value),
            },
            (CellState::Thrown(thrown), _) => self.thrown(thrown.value),
            (CellState::Proxy, Some(original)) => self.value(original),
            _ => self
                .running
                .remove(&id)
                .or_else(|| self.folded_progress(id))
                .unwrap_or_else(Fragment::ellipsis),
        }
    }

    /// Counts one more part, and says whether there is room for it.
    pub(super) fn admit_part(&mut self) -> bool {
        self.parts_left = self.parts_left.saturating_sub(1);
        self.parts_left > 0
    }

    pub(super) fn thrown(&mut self, value: Id) -> Fragment {
        let value = self.value(value);
        self.throw(value)
    }

    pub(super) fn throw(&self, thrown: Fragment) -> Fragment {
        match self.program.language {
            Language::Repl => Fragment::atom(Role::Keyword, "throw ").whole(thrown).keyword(" end"),
            Language::Dpl => Fragment::new(Precedence::Application).keyword("throw ").whole(thrown),
        }
    }

    /// Reads items back while there is room, and then gives one `...` for the rest.
    pub(super) fn several<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut read: impl FnMut(&mut Self, T) -> Fragment,
    ) -> Vec<Fragment> {
        let mut fragments = Vec::new();
        for item in items {
            if self.parts_left == 0 && fragments.len() > 1 {
                fragments.push(Fragment::ellipsis());
                break;
            }
            fragments.push(read(self, item));
        }
        fragments
    }

    fn values(&mut self, ids: &[Id]) -> Vec<Fragment> {
        self.several(ids, |this, id| this.value(*id))
    }

    pub(super) fn value(&mut self, id: Id) -> Fragment {
        if !self.admit_part() {
            return Fragment::ellipsis();
        }
        self.folded_value(id).unwrap_or_else(|| self.object(id))
    }

    /// An object that is left to be named or written in place.
    pub(super) fn reference(&self, id: Id) -> Fragment {
        Fragment::new(Precedence::Atom).segment(Segment::Cell { cell: id, around: self.in_scope.clone() })
    }

    /// `:step` keeps the brackets of the source. `:explain` has them all in rePL, and in dPL those it needs.
    pub(super) fn application(&self, callee: Fragment, args: Vec<Fragment>, is_bracketed: bool) -> Fragment {
        let application = Fragment::applied(callee, args);
        let is_bracketed =
            if self.folding.is_some() { self.program.language == Language::Repl } else { is_bracketed };
        if is_bracketed { application.bracketed() } else { application }
    }

    pub(super) fn data(&self, constructor: &Constructor, args: Vec<Fragment>) -> Fragment {
        let data = Fragment::constructed(&constructor.name, args);
        match data.inners().count() {
            0 if constructor.arity() == 0 && makes_lists(constructor, self.program) => {
                data.with_form(Form::EmptyList)
            }
            2 if makes_lists(constructor, self.program) => data.with_form(Form::List),
            _ => data,
        }
    }

    fn object(&mut self, id: Id) -> Fragment {
        match self.stepper.heap[id].clone() {
            Object::Int(value, provenance) => match u32::try_from(&value).ok().and_then(char::from_u32) {
                Some(character) if provenance == Provenance::Character => {
                    Fragment::integer(&value).with_form(Form::Character(character))
                }
                _ => Fragment::integer(&value),
            },
            Object::Bool(value) => Fragment::boolean(value),
            Object::Cell(_) => self.reference(id),
            Object::Closure(closure) => match closure.label.defining_cell {
                Some(cell) => self.value(cell),
                None => self.function(&closure.function, closure.env, None),
            },
            Object::Partial { closure, args } => {
                let callee = self.value(closure);
                let args = self.values(&args);
                self.application(callee, args, true)
            }
            Object::Compound { tag, parts, label } => {
                match (label.source.as_ref().map(|expr| &expr.kind), tag) {
                    (Some(Kind::String(text, _)), _) => Fragment::string(text),
                    (Some(Kind::Record(_, fields)), _) => self.record_as_written(fields, &parts),
                    (_, Tag::Record(shape)) if shape.is_pair() => Fragment::list(self.values(&parts)),
                    (_, Tag::Record(shape)) => Fragment::record(shape.properties(), self.values(&parts)),
                    (_, Tag::Data(constructor)) => {
                        let args = self.values(&parts);
                        self.data(&constructor, args)
                    }
                }
            }
            Object::Binding { .. } => unreachable!("an environment is no value"),
        }
    }

    /// The fields in the order of the source. Of two with one property, the later counts.
    fn record_as_written(&mut self, fields: &[Field], parts: &[Id]) -> Fragment {
        let mut last_at_position = vec![0; parts.len()];
        for (index, field) in fields.iter().enumerate() {
            last_at_position[field.position] = index;
        }
        let mut kept = Vec::new();
        for (index, field) in fields.iter().enumerate() {
            if last_at_position[field.position] == index {
                kept.push(field);
            }
        }
        let values = self.several(&kept, |this, field| this.value(parts[field.position]));
        Fragment::record(kept.iter().map(|field| &field.property), values)
    }
}

/// A term whose context is too deep to show.
pub fn cut_off(term: Fragment) -> Fragment {
    Fragment::ellipsis().text(" ").operand(term, Precedence::Postfix).text(" ").whole(Fragment::ellipsis())
}
