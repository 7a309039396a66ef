//! Reads a state back as `:explain` shows it, with each open call folded.
//!
//! The stack is read from the bottom, and only as far as it shows. The frames of a folded call are
//! never read, and those of a cell under evaluation are read if the term comes to that cell.

use super::fragment::{Fragment, Segment};
use super::functions::AnonymousFunctions;
use super::readback::{Mark, Readback, cut_off};
use crate::base::{Name, Strategy};
use crate::core::{Expr, Function, Kind, Naming, Precedence};
use crate::runtime::Id;
use crate::stepper::calculation::OpenCall;
use crate::stepper::heap::{CellState, Env, Object};
use crate::stepper::state::{Control, Frame};
use crate::view::calculation::Position;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A folded call takes several frames, so this is more than `:step` reads.
const MAX_FRAMES: usize = 1_000;
pub const MAX_PARTS: usize = crate::base::limits::CALCULATION_PARTS;

pub struct Folding<'a> {
    control: &'a Control,
    stack: &'a [Frame],
    calls: &'a [OpenCall],
    pub(super) functions: &'a mut AnonymousFunctions,
    /// The first line is the expression as it was written.
    pub(super) is_start: bool,
    /// The height of the stack below the marked part.
    marked: Option<usize>,
    /// The index of the `Update` frame of each cell under evaluation.
    updates: FxHashMap<Id, usize>,
    /// By name, the index of the frame that forces an argument of the call that is being read.
    forced_argument: Option<usize>,
    /// For values that are functions or hold them, the definition that they are shown as.
    pub(super) definitions: FxHashMap<Id, Id>,
}

impl<'a> Folding<'a> {
    pub fn new(
        control: &'a Control,
        stack: &'a [Frame],
        calls: &'a [OpenCall],
        functions: &'a mut AnonymousFunctions,
        position: Position,
    ) -> Folding<'a> {
        let mut updates = FxHashMap::default();
        for (index, frame) in stack.iter().enumerate().rev().take(MAX_FRAMES) {
            if let Frame::Update(cell) = frame {
                updates.insert(*cell, index);
            }
        }
        Folding {
            control,
            stack,
            calls,
            functions,
            is_start: position == Position::Start,
            marked: None,
            updates,
            forced_argument: None,
            definitions: FxHashMap::default(),
        }
    }

    pub fn marking(self, height: Option<usize>) -> Folding<'a> {
        Folding { marked: height, ..self }
    }

    /// The outermost open call at this height of the stack or above.
    fn call_from(&self, height: usize) -> Option<&'a OpenCall> {
        self.calls.get(self.calls.partition_point(|call| call.height < height))
    }
}

impl<'a> Readback<'a> {
    fn folding(&mut self) -> &mut Folding<'a> {
        self.folding.as_mut().expect("the state is read folded")
    }

    /// The term above `base` on the stack. `root` is the value whose parts are evaluated for printing.
    pub fn folded_state(&mut self, base: usize, root: Option<Id>) -> Fragment {
        self.folding().definitions = self.top_level.function_holders(self.stepper);
        let Folding { control, stack, .. } = *self.folding();
        let lowest = stack.len().saturating_sub(MAX_FRAMES);
        for frame in stack[lowest..].iter().rev() {
            if let Frame::Letrec(letrec) = frame {
                self.letrecs.push(letrec.cells.clone());
            }
        }
        match (control, root) {
            (Control::Uncaught(thrown, _), _) => self.thrown(thrown.value),
            _ if lowest > base => {
                // Starting within a folded call would show its arms.
                let start = self.folding().call_from(lowest).map_or(lowest, |call| call.height);
                cut_off(self.term_above(start))
            }
            (_, Some(root)) => self.value(root),
            (_, None) => self.term_above(base),
        }
    }

    /// The term that the frames from `height` up stand for, with the control.
    fn term_above(&mut self, height: usize) -> Fragment {
        let Folding { control, stack, marked, .. } = *self.folding();
        let call = self.folding().call_from(height);
        let limit = call.map_or(stack.len(), |call| call.height);
        let end = (height..limit).find(|index| matches!(stack[*index], Frame::Update(_))).unwrap_or(limit);
        let mut term = match (stack.get(end), call) {
            (Some(Frame::Update(cell)), _) if end < limit => self.value(*cell),
            (_, Some(call)) => self.folded_call(call),
            _ => self.control(control, Mark::None),
        };
        for index in (height..=end).rev() {
            if index < end {
                term = self.plug(&stack[index], term);
            }
            if marked == Some(index) {
                term = term.marked();
            }
        }
        term
    }

    fn folded_call(&mut self, call: &OpenCall) -> Fragment {
        let stack = self.folding().stack;
        let forced = call.forced_argument(self.stepper, stack);
        let outer = std::mem::replace(&mut self.folding().forced_argument, forced);
        let callee = self.value(Id::of(&call.closure));
        let args = self.several(&call.args, |this, arg| this.value(Id::of(arg)));
        self.folding().forced_argument = outer;
        self.application(callee, args, false)
    }

    /// How far a cell under evaluation has got.
    pub(super) fn folded_progress(&mut self, cell: Id) -> Option<Fragment> {
        let index = *self.folding.as_ref()?.updates.get(&cell)?;
        Some(self.term_above(index + 1))
    }

    /// A value, where `:explain` shows it otherwise than `:step`.
    pub(super) fn folded_value(&mut self, id: Id) -> Option<Fragment> {
        let folding = self.folding.as_mut()?;
        if let Some(index) = folding
            .forced_argument
            .take_if(|index| matches!(folding.stack[*index], Frame::ByName(cell) if cell == id))
        {
            return Some(self.term_above(index + 1));
        }
        if let Some(&definition) = folding.definitions.get(&id) {
            return Some(self.reference(definition));
        }
        match &self.stepper.heap[id] {
            // By name nothing is shared, so only recursion needs a name.
            Object::Cell(cell) if self.stepper.strategy == Strategy::Name && !cell.label.may_be_recursive => {
                let CellState::Delayed(code) = cell.state.clone() else { return None };
                Some(self.unevaluated(&code))
            }
            Object::Compound { parts, .. } | Object::Partial { args: parts, .. } if !parts.is_empty() => {
                Some(self.reference(id))
            }
            Object::Closure(closure) if closure.label.defining_cell.is_none() => {
                let closure = closure.clone();
                self.anonymous_function(&closure.function, closure.env, closure.label.parameter)
            }
            _ => None,
        }
    }

    /// The body of a function keeps the names of definitions, so that it stays the same from line to line.
    pub(super) fn definition_in_body(&self, cell: Id) -> Option<Fragment> {
        if self.folding.is_none() || self.in_scope.is_empty() {
            return None;
        }
        let name = self.top_level.visible_name(self.stepper, cell)?.clone();
        Some(
            Fragment::new(Precedence::Atom)
                .segment(Segment::Definition { name, around: self.in_scope.clone() }),
        )
    }

    /// A reference to a function that may come to be named. `parameter` is what it is passed as.
    pub(super) fn anonymous_function(
        &mut self,
        function: &Rc<Function>,
        env: Env,
        parameter: Option<Name>,
    ) -> Option<Fragment> {
        let folding = self.folding.as_mut()?;
        if folding.is_start || matches!(function.naming, Naming::Constructor(_)) {
            return None;
        }
        let closure = folding.functions.enter(self.stepper, function, env, parameter);
        Some(self.reference(closure))
    }

    /// Notes the parameter that each `fun` among the arguments of an application will be passed as.
    pub(super) fn note_parameters(&mut self, callee: &Expr, args: &[Expr], env: Env) {
        if self.folding.is_none() || !self.in_scope.is_empty() {
            return;
        }
        let Some(callee) = self.named_object(callee, env) else { return };
        let Object::Closure(callee) = self.stepper.heap[self.stepper.resolve(callee)].clone() else { return };
        for (arg, parameter) in args.iter().zip(&callee.function.params) {
            if let Kind::Function(function) = &arg.kind
                && &*parameter.name != "_"
            {
                self.anonymous_function(function, env, Some(parameter.name.clone()));
            }
        }
    }
}
