//! Translates the core tree to the intermediate form. The strategy decides where thunks are made.

mod analysis;
mod call;
mod condition;
mod delay;
mod expr;
mod matching;

pub use analysis::FreeVariables;

use super::Compiler;
use crate::base::{Span, Strategy};
use crate::core::{Expr, Function, GlobalId, Kind, Level};
use crate::engine::ir::{
    Action, Atom, Code, Destination, Label, Operation, Place, Role, Step, Value, Var, Visibility,
};
use crate::engine::word::Word;
use crate::runtime::PEEKED_VARIABLES;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a name stands for.
#[derive(Clone)]
struct Binding {
    atom: Atom,
    /// Whether it is never a thunk.
    is_evaluated: bool,
    /// The function that it is bound to as written.
    function: Option<Rc<Function>>,
}

impl Binding {
    fn function(atom: Atom, function: &Rc<Function>) -> Binding {
        Binding { atom, is_evaluated: true, function: Some(function.clone()) }
    }

    fn value(atom: Atom) -> Binding {
        Binding { atom, is_evaluated: true, function: None }
    }
}

struct Translator<'a, 'b> {
    compiler: &'a mut Compiler<'b>,
    visibility: Visibility,
    locals: FxHashMap<Level, Binding>,
    /// Those of the innermost code so far.
    steps: Vec<Step>,
    /// The source of the steps being added.
    span: Span,
}

pub fn definition(compiler: &mut Compiler, id: GlobalId, visibility: Visibility) -> Rc<Code> {
    let expr = &compiler.program.definition(id).expr;
    let mut translator = Translator {
        compiler,
        visibility,
        locals: FxHashMap::default(),
        steps: Vec::new(),
        span: expr.span.clone(),
    };
    if let Kind::Function(_) = expr.kind {
        return translator.function(expr, Some(id));
    }
    translator.code(Code::new(Role::Definition, expr), |this| {
        let value = this.operand(expr);
        this.push(Action::Return(value));
    })
}

impl Translator<'_, '_> {
    fn strategy(&self) -> Strategy {
        self.compiler.strategy()
    }

    fn var(&mut self) -> Var {
        self.compiler.names.var()
    }

    fn label(&mut self) -> Label {
        self.compiler.names.label()
    }

    fn push(&mut self, action: Action) {
        self.steps.push(Step { action, place: Place::new(&self.span) });
    }

    fn bind(&mut self, value: Value) -> Atom {
        let var = self.var();
        self.push(Action::Let(var, value));
        Atom::Var(var)
    }

    fn compute(&mut self, operation: Operation) -> Atom {
        let var = self.var();
        self.push(Action::Compute(var, operation));
        Atom::Var(var)
    }

    fn force(&mut self, atom: Atom) {
        if let Atom::Var(var) = atom {
            self.push(Action::Force(var));
        }
    }

    fn mark(&mut self, label: Label) {
        self.push(Action::Label(label, None));
    }

    fn at<T>(&mut self, span: &Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.span, span.clone());
        let result = work(self);
        self.span = outer;
        result
    }

    /// The value that `branches` sends to the destination it is given.
    fn join(&mut self, branches: impl FnOnce(&mut Self, Destination)) -> Atom {
        let done = self.label();
        branches(self, Destination::Join(done));
        let result = self.var();
        self.push(Action::Label(done, Some(result)));
        Atom::Var(result)
    }

    /// An argument or a field, which by value is never a thunk.
    fn passed(&self, atom: Atom) -> Binding {
        Binding { atom, is_evaluated: self.strategy() == Strategy::Value, function: None }
    }

    /// Gives `code` the variables that it shows, and the steps that `body` adds.
    fn code(&mut self, mut code: Code, body: impl FnOnce(&mut Self)) -> Rc<Code> {
        let free = self.compiler.free.of(&code.expr);
        if code.role != Role::Try {
            let shown = free.iter().take(PEEKED_VARIABLES);
            code.shown = shown.map(|level| (*level, self.locals[level].atom)).collect();
            code.holds_shown = code.role == Role::Function || self.visibility == Visibility::Inspectable;
        }
        let outer = std::mem::take(&mut self.steps);
        if self.compiler.may_go_on() {
            self.at(&code.expr.span, body);
        } else {
            self.push(Action::Return(Atom::Word(Word::ZERO)));
        }
        code.steps = std::mem::replace(&mut self.steps, outer);
        code.measured()
    }

    /// `global` is the definition that the function is, if it is one.
    fn function(&mut self, expr: &Expr, global: Option<GlobalId>) -> Rc<Code> {
        let Kind::Function(function) = &expr.kind else { unreachable!("the expression is a function") };
        let mut code = Code::new(Role::Function, expr);
        if let Some(own) = &function.own {
            let atom = global.map_or_else(|| Atom::Var(*code.own.insert(self.var())), Atom::Function);
            self.locals.insert(own.level, Binding::function(atom, function));
        }
        for param in &function.params {
            let var = self.var();
            code.params.push(var);
            self.locals.insert(param.level, self.passed(Atom::Var(var)));
        }
        self.code(code, |this| this.finish(&function.body, Destination::Return))
    }
}
