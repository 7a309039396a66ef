//! The translation rules: an arm for each.

use super::instruction::Instruction::{self, *};
use super::instruction::{
    CodeAddress, CodeLine, CodeSegment, DebugInfo, Lambda, ThrowSequences, VariableRef,
};
use crate::base::{Language, Name, Records, Span, Strategy};
use crate::core::{
    Arithmetic, Expr, FIRST, Infix, Kind, Level, Local, Order, Prefix, Program, SECOND, Scoping, Selector,
    Shape, Spine,
};
use crate::runtime::{Abort, EvalConfig, Fault};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Whether an expression is the last thing that a function or a thunk does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CallPosition {
    Tail,
    NonTail,
}

pub struct Translator<'a> {
    pub code: &'a mut CodeSegment,
    pub program: &'a Program,
    config: EvalConfig,
    /// How many bindings the environment has at this point.
    pub depth: usize,
    /// Each name's place in the environment, and whether it can hold a thunk.
    locals: FxHashMap<Level, (usize, bool)>,
    span: Option<Span>,
}

/// Adds `s.DONE`, and in rePL the two throwing sequences. Gives the address of `s`.
pub fn program(
    code: &mut CodeSegment,
    program: &Program,
    expr: &Expr,
    config: EvalConfig,
) -> Result<CodeAddress, Abort> {
    // A delayed element of a list takes the most lines.
    let size = expr.size();
    if code.bytes() + (8 * size.parts + 4 * size.characters) * size_of::<CodeLine>() > config.memory / 2 {
        return Err(Abort::OutOfMemory);
    }
    let start = code.end();
    code.sources.insert(start, expr.span.clone());
    let mut translator =
        Translator { code, program, config, depth: 0, locals: FxHashMap::default(), span: None };
    translator.expr(expr, CallPosition::NonTail);
    translator.emit(Done);
    if program.language == Language::Repl {
        let [division_by_zero, invalid_record_access] =
            [Fault::DivisionByZero, Fault::Property("".into())].map(|fault| translator.throw_for(fault));
        code.throw_sequences.push(ThrowSequences { division_by_zero, invalid_record_access });
    }
    Ok(start)
}

impl Translator<'_> {
    pub fn emit(&mut self, instruction: Instruction) -> CodeAddress {
        self.emit_checked(instruction, Fault::Throw)
    }

    pub fn emit_checked(&mut self, instruction: Instruction, fault: Fault) -> CodeAddress {
        let site = self.span.clone().map(|span| DebugInfo { span, fault });
        self.code.lines.push(CodeLine { instruction, site, comment: None });
        CodeAddress(self.code.lines.len() - 1)
    }

    pub fn comment(&mut self, at: CodeAddress, comment: impl Into<Name>) {
        self.code.lines[at.0].comment = Some(comment.into());
    }

    /// Makes the jump at `from` lead to the next instruction emitted.
    pub fn patch_jump(&mut self, from: CodeAddress) {
        let here = self.code.end();
        match &mut self.code.lines[from.0].instruction {
            Jofr(distance) | Gotor(distance) | Try(_, distance) => *distance = here.0 - from.0,
            Goto(label) | EndSc(_, label) | TryLabel(_, label) | EndTryLabel(label) => *label = here,
            _ => unreachable!("only jumps land"),
        }
    }

    pub fn is_lazy(&self) -> bool {
        self.config.strategy != Strategy::Value
    }

    /// Gives a name the next place in the environment.
    pub fn declare(&mut self, local: &Local, may_be_thunk: bool) {
        self.locals.insert(local.level, (self.depth, may_be_thunk));
        self.depth += 1;
    }

    pub fn load(&mut self, name: Name, place: usize) {
        self.emit(Ld(name, VariableRef::Local(self.depth - 1 - place)));
    }

    /// Throws the language's exception for a fault.
    pub fn throw_for(&mut self, fault: Fault) -> CodeAddress {
        let start = self.code.end();
        if self.program.language == Language::Dpl {
            self.emit(Ldci(0.into()));
        } else {
            let property = fault.property().into();
            self.property(&property);
            self.emit(Ldcb(true));
            self.record(1, &Shape::new([property]));
        }
        self.emit_checked(Throw, fault);
        start
    }

    pub fn property(&mut self, property: &Name) {
        if self.config.records == Records::Symbolic {
            self.emit(Ldps(property.clone()));
        } else {
            let number = self.code.tables.idp(property);
            let at = self.emit(Ldci(number.into()));
            self.comment(at, property.clone());
        }
    }

    fn record(&mut self, count: usize, shape: &Rc<Shape>) {
        let instruction = match self.config.records {
            Records::Symbolic => Rcds(count),
            Records::Indexed => Rcd(count, self.code.tables.idr(shape)),
        };
        self.emit(instruction);
    }

    /// Code that leaves the value of `expr` on the operand stack.
    pub fn expr(&mut self, expr: &Expr, position: CallPosition) {
        let (outer, depth) = (self.span.replace(expr.span.clone()), self.depth);
        match &expr.kind {
            Kind::Int(value) => _ = self.emit(Ldci(value.clone())),
            Kind::Bool(value) => _ = self.emit(Ldcb(*value)),
            Kind::String(text, spine) => self.string(text, spine),
            Kind::Local(_) | Kind::Global(_) => {
                if self.name(expr) {
                    self.emit(Force);
                }
            }
            Kind::Function(function) => {
                let lambda = Lambda {
                    own: function.own.as_ref().map(|own| own.name.clone()),
                    params: names(&function.params),
                    source: Some(function.clone()),
                };
                self.function(lambda, function.own.as_ref(), &function.params, &function.body);
            }
            Kind::Apply(callee, args) => {
                self.expr(callee, CallPosition::NonTail);
                args.iter().for_each(|arg| self.pass(arg));
                self.call(args.len(), position);
            }
            Kind::Let(Scoping::Parallel, bindings, body) => {
                self.let_function(bindings, body);
                bindings.iter().for_each(|(_, value)| self.pass(value));
                self.call(bindings.len(), position);
            }
            Kind::Let(Scoping::Recursive, bindings, body) => self.letrec(bindings, body, position),
            Kind::If([condition, yes, no]) => {
                self.expr(condition, CallPosition::NonTail);
                self.span = Some(condition.span.clone());
                self.choice(
                    Fault::Condition,
                    |this| this.expr(yes, position),
                    |this| this.expr(no, position),
                );
            }
            Kind::Chain(first, links) => {
                self.expr(first, CallPosition::NonTail);
                for (index, (infix, right)) in links.iter().enumerate() {
                    self.span = Some(expr.span_of_first(index + 1));
                    self.operator(
                        *infix,
                        right,
                        if index + 1 == links.len() { position } else { CallPosition::NonTail },
                    );
                }
            }
            Kind::Prefix(prefix, operand) => {
                let instruction = match prefix {
                    Prefix::Not => Not,
                    Prefix::Empty => Empty,
                    Prefix::Minus | Prefix::Tilde => {
                        self.emit(Ldci(0.into()));
                        Minus
                    }
                };
                self.expr(operand, CallPosition::NonTail);
                self.emit_checked(instruction, Fault::PrefixOperand(*prefix));
            }
            Kind::Record(shape, fields) => {
                for field in fields {
                    self.property(&field.property);
                    self.pass(&field.value);
                }
                self.record(fields.len(), shape);
            }
            Kind::List(items, tail) => self.list(items, tail),
            Kind::Select(subject, selectors) => {
                self.expr(subject, CallPosition::NonTail);
                for (index, selector) in selectors.iter().enumerate() {
                    self.span = Some(expr.span_of_first(index + 1));
                    self.property(&selector.property().name);
                    match selector {
                        Selector::Has(_) => self.emit(Hasp),
                        Selector::Dot(property) => {
                            self.emit_checked(Dot, Fault::Property(property.name.clone()))
                        }
                    };
                    if self.is_lazy() && matches!(selector, Selector::Dot(_)) {
                        self.emit(Force);
                    }
                }
            }
            Kind::Throw(thrown) => {
                self.expr(thrown, CallPosition::NonTail);
                self.emit(Throw);
            }
            Kind::Try(body, caught, handler) => self.try_catch(body, caught, handler, position),
            Kind::Construct(constructor, args) => {
                args.iter().for_each(|arg| self.pass(arg));
                self.emit(Ldcs(constructor.clone()));
            }
            Kind::Match(subject, arms) => {
                self.expr(subject, CallPosition::NonTail);
                self.matching(arms, position);
            }
        }
        (self.span, self.depth) = (outer, depth);
    }

    /// Loads a name, and says whether it can hold a thunk.
    fn name(&mut self, name: &Expr) -> bool {
        match &name.kind {
            Kind::Local(local) => {
                let (place, may_be_thunk) = self.locals[&local.level];
                self.load(local.name.clone(), place);
                may_be_thunk
            }
            Kind::Global(id) => {
                let definition = self.program.definition(*id);
                self.emit(Ld(definition.name.clone(), VariableRef::Global(*id)));
                self.is_lazy() && !matches!(definition.expr.kind, Kind::Function(_))
            }
            _ => unreachable!("the expression is a name"),
        }
    }

    /// An argument, a binding or a field, as the strategy passes it.
    fn pass(&mut self, expr: &Expr) {
        match expr.kind {
            Kind::Local(_) | Kind::Global(_) if self.is_lazy() => _ = self.name(expr),
            _ if self.is_lazy() && !expr.is_literal() => self.suspend(expr),
            _ => self.expr(expr, CallPosition::NonTail),
        }
    }

    /// A closure or a thunk.
    fn suspend(&mut self, expr: &Expr) {
        if let Kind::Function(_) = expr.kind {
            return self.expr(expr, CallPosition::NonTail);
        }
        let over = self.open_thunk(expr.span.clone());
        self.expr(expr, CallPosition::Tail);
        self.close_body(over);
    }

    fn open_thunk(&mut self, source: Span) -> CodeAddress {
        let at = self.emit(Ldt);
        self.comment(at, crate::base::words::shorten(source.text(), 40));
        self.code.sources.insert(at.plus(2), source);
        self.emit(Gotor(0))
    }

    fn close_body(&mut self, over: CodeAddress) {
        self.emit(Rtn);
        self.patch_jump(over);
    }

    fn function(&mut self, lambda: Lambda, own: Option<&Local>, params: &[Local], body: &Expr) {
        let depth = self.depth;
        self.emit(Ldf(Rc::new(lambda)));
        let over = self.emit(Gotor(0));
        own.into_iter().for_each(|own| self.declare(own, false));
        params.iter().for_each(|param| self.declare(param, self.is_lazy()));
        self.expr(body, CallPosition::Tail);
        self.close_body(over);
        self.depth = depth;
    }

    fn let_function(&mut self, bindings: &[(Local, Expr)], body: &Expr) {
        let params: Vec<Local> = bindings.iter().map(|(local, _)| local.clone()).collect();
        self.function(Lambda { own: None, params: names(&params), source: None }, None, &params, body);
    }

    fn call(&mut self, count: usize, position: CallPosition) {
        self.emit_checked(
            if position == CallPosition::Tail { TailCall(count) } else { Call(count) },
            Fault::Callee,
        );
    }

    /// By value the body is a function of the names' values, which evaluates them in order.
    fn letrec(&mut self, bindings: &[(Local, Expr)], body: &Expr, position: CallPosition) {
        let first = self.depth;
        let may_be_thunk = |value: &Expr| !matches!(value.kind, Kind::Function(_));
        bindings.iter().for_each(|(local, value)| self.declare(local, may_be_thunk(value)));
        bindings.iter().for_each(|(_, value)| self.suspend(value));
        self.emit(Letrec(bindings.iter().map(|(local, _)| local.name.clone()).collect()));
        if self.is_lazy() {
            self.expr(body, position);
        } else {
            self.let_function(bindings, body);
            for (index, (local, _)) in bindings.iter().enumerate() {
                self.load(local.name.clone(), first + index);
                self.emit(Force);
            }
            self.call(bindings.len(), position);
        }
        let end = self.emit(EndSc(bindings.len(), CodeAddress(0)));
        self.patch_jump(end);
    }

    /// `JOFR |s1|+2.s1.GOTOR |s2|+1.s2`
    fn choice(&mut self, fault: Fault, yes: impl FnOnce(&mut Self), no: impl FnOnce(&mut Self)) {
        let test = self.emit_checked(Jofr(0), fault);
        yes(self);
        let over = self.emit(Gotor(0));
        self.patch_jump(test);
        no(self);
        self.patch_jump(over);
    }

    /// The left operand is on the stack.
    fn operator(&mut self, infix: Infix, right: &Expr, position: CallPosition) {
        let (fault, last) = (Fault::Operand(infix), |this: &mut Self| this.expr(right, position));
        let instructions: &[Instruction] = match infix {
            Infix::AndAlso => return self.choice(fault, last, |this| _ = this.emit(Ldcb(false))),
            Infix::OrElse => return self.choice(fault, |this| _ = this.emit(Ldcb(true)), last),
            Infix::Arithmetic(Arithmetic::Add) => &[Plus],
            Infix::Arithmetic(Arithmetic::Subtract) => &[Minus],
            Infix::Arithmetic(Arithmetic::Multiply) => &[Times],
            Infix::Arithmetic(Arithmetic::Divide) => &[Div],
            Infix::Arithmetic(Arithmetic::Remainder) => &[Mod],
            Infix::Order(Order::Less) => &[Less],
            Infix::Order(Order::Greater) => &[Greater],
            Infix::Order(Order::AtMost) => &[Greater, Not],
            Infix::Order(Order::AtLeast) => &[Less, Not],
            Infix::Equal => &[Equal],
            Infix::Unequal => &[Equal, Not],
            Infix::And => &[And],
            Infix::Or => &[Or],
        };
        self.expr(right, CallPosition::NonTail);
        instructions.iter().for_each(|instruction| _ = self.emit_checked(instruction.clone(), fault.clone()));
    }

    /// `a :: b` is `[First:a, Second:b]`. The inner cells are opened in turn, and then closed.
    fn list(&mut self, items: &[Expr], tail: &Expr) {
        let mut thunks = Vec::new();
        for (index, item) in items.iter().enumerate() {
            thunks.push((index > 0 && self.is_lazy()).then(|| self.open_thunk(item.span.to(&tail.span))));
            self.property(&FIRST.into());
            self.pass(item);
            self.property(&SECOND.into());
        }
        self.pass(tail);
        for thunk in thunks.into_iter().rev() {
            self.record(2, &Shape::pair());
            thunk.into_iter().for_each(|over| self.close_body(over));
        }
    }

    fn string(&mut self, text: &str, spine: &Spine) {
        let codes = || text.chars().map(|c| Ldci(u32::from(c).into()));
        if let Spine::Data { cons, nil } = spine {
            let cells = codes().map(|_| Ldcs(cons.clone()));
            return codes()
                .chain([Ldcs(nil.clone())])
                .chain(cells)
                .for_each(|instruction| _ = self.emit(instruction));
        }
        for code in codes() {
            self.property(&FIRST.into());
            self.emit(code);
            self.property(&SECOND.into());
        }
        self.record(0, &Rc::default());
        codes().for_each(|_| self.record(2, &Shape::pair()));
    }

    fn try_catch(&mut self, body: &Expr, caught: &Local, handler: &Expr, position: CallPosition) {
        let (name, relative) = (caught.name.clone(), self.program.language == Language::Repl);
        let start = self.emit(if relative { Try(name, 0) } else { TryLabel(name, CodeAddress(0)) });
        self.expr(body, CallPosition::NonTail);
        let mut over = self.emit(if relative { EndTry } else { EndTryLabel(CodeAddress(0)) });
        if relative {
            over = self.emit(Gotor(0));
        }
        self.patch_jump(start);
        self.declare(caught, false);
        self.expr(handler, position);
        let end = self.emit(EndSc(1, CodeAddress(0)));
        self.patch_jump(end);
        self.patch_jump(over);
    }
}

fn names(locals: &[Local]) -> Vec<Name> {
    locals.iter().map(|local| local.name.clone()).collect()
}
