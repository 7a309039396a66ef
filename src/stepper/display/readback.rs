//! Reads a state back as source: its control, its frames, and the heap's values.

use super::fragment::{Fragment, Segment};
use crate::base::{Language, Name, Role};
use crate::core::{Field, Kind, Precedence, Program};
use crate::runtime::Id;
use crate::stepper::Stepper;
use crate::stepper::heap::{CellState, ExprInEnv, Object, Tag};
use crate::stepper::state::{ArmSearch, Control, Equality, Frame, Letrec, Operation, Redex};
use rustc_hash::FxHashMap;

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
    /// How far each cell under evaluation has got.
    running: FxHashMap<Id, Fragment>,
    /// The cells of each `letrec` that by value is still evaluating them, innermost first.
    pub(super) letrecs: Vec<Vec<Id>>,
    /// The names bound around the part being read.
    pub(super) binders: Vec<Name>,
    parts_left: usize,
}

impl<'a> Readback<'a> {
    pub fn new(stepper: &'a mut Stepper, program: &'a Program) -> Readback<'a> {
        Readback {
            stepper,
            program,
            running: FxHashMap::default(),
            letrecs: Vec::new(),
            binders: Vec::new(),
            parts_left: MAX_PARTS,
        }
    }

    /// The whole term. `root` is the value whose parts are being evaluated for printing, if any.
    pub fn state(&mut self, control: &Control, root: Option<Id>) -> Fragment {
        let mut term = match control {
            Control::Evaluate(code) => self.unevaluated(code),
            Control::Force(id) | Control::Return(id) => self.value(*id),
            Control::Redex(redex) => self.redex(redex),
            Control::Uncaught(thrown, _) => return self.thrown(thrown.value),
        };
        let stack = std::mem::take(&mut self.stepper.stack);
        for frame in stack.iter().rev().take(MAX_FRAMES) {
            term = self.plug(frame, term);
        }
        self.stepper.stack = stack;
        if self.stepper.stack.len() > MAX_FRAMES {
            let start = Fragment::ellipsis().text(" ").operand(term, Precedence::Postfix);
            return start.text(" ").whole(Fragment::ellipsis());
        }
        match root {
            Some(root) => self.value(root),
            None => term,
        }
    }

    fn redex(&mut self, redex: &Redex) -> Fragment {
        match redex {
            Redex::LookUp(cell) => self.value(*cell).marked(),
            Redex::Operation(operation) => self.operation(operation, None, Mark::Redex),
            Redex::Letrec(letrec) => self.letrec(letrec).marked(),
            Redex::Match(search) => self.arm_search(search, Mark::Redex),
            Redex::Equality(equality) => self.equality(equality, Mark::Redex),
            Redex::Throw(thrown) => self.thrown(thrown.value).marked(),
        }
    }

    /// Puts the term under evaluation into the hole of the frame that waits for it.
    fn plug(&mut self, frame: &Frame, inner: Fragment) -> Fragment {
        match frame {
            Frame::Operand(operation) => self.operation(operation, Some(inner), Mark::None),
            Frame::Try(code) => self.expression(code, vec![inner], Mark::None),
            // These three have no hole: the evaluation shows in a cell that they refer to.
            Frame::Letrec(letrec) => self.letrec(letrec),
            Frame::Match(search) => self.arm_search(search, Mark::None),
            Frame::Equality(equality) => self.equality(equality, Mark::None),
            Frame::Apply { args, .. } => Fragment::applied(inner, self.values(args)).bracketed(),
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
        let bindings = Segment::LetrecBindings(self.letrecs.len());
        self.letrecs.push(letrec.cells.clone());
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

    /// What a cell holds.
    pub(super) fn content(&mut self, id: Id) -> Fragment {
        let cell = self.stepper.cell_mut(id).clone();
        match (cell.state, cell.original) {
            (CellState::Delayed(code), _) => self.unevaluated(&code),
            (CellState::Done(value), _) => match self.stepper.heap[value].clone() {
                Object::Closure(closure) if closure.label.defining_cell == Some(id) => {
                    self.function(&closure.function, closure.env, Some(id))
                }
                _ => self.value(value),
            },
            (CellState::Thrown(thrown), _) => self.thrown(thrown.value),
            (CellState::Proxy, Some(original)) => self.value(original),
            _ => self.running.remove(&id).unwrap_or_else(Fragment::ellipsis),
        }
    }

    /// Counts one more part, and says whether there is room for it.
    pub(super) fn admit_part(&mut self) -> bool {
        self.parts_left = self.parts_left.saturating_sub(1);
        self.parts_left > 0
    }

    fn thrown(&mut self, value: Id) -> Fragment {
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
        match self.stepper.heap[id].clone() {
            Object::Int(value, _) => Fragment::integer(&value),
            Object::Bool(value) => Fragment::atom(Role::Literal, value.to_string()),
            Object::Cell(_) => Fragment::new(Precedence::Atom)
                .segment(Segment::Cell { cell: id, binders: self.binders.clone() }),
            Object::Closure(closure) => match closure.label.defining_cell {
                Some(cell) => self.value(cell),
                None => self.function(&closure.function, closure.env, None),
            },
            Object::Partial { closure, args } => {
                Fragment::applied(self.value(closure), self.values(&args)).bracketed()
            }
            Object::Compound { tag, parts, label } => {
                match (label.source.as_ref().map(|expr| &expr.kind), tag) {
                    (Some(Kind::String(text, _)), _) => Fragment::string(text),
                    (Some(Kind::Record(_, fields)), _) => self.record_as_written(fields, &parts),
                    (_, Tag::Record(shape)) if shape.is_pair() => Fragment::list(self.values(&parts)),
                    (_, Tag::Record(shape)) => Fragment::record(shape.properties(), self.values(&parts)),
                    (_, Tag::Data(constructor)) => {
                        Fragment::constructed(&constructor.name, self.values(&parts))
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
