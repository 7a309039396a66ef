//! The translation rules: an arm for each form of expression.
//!
//! Each arm cites the section of the notes that has its rule, with "simPL" and "ours" as in
//! `execute`. `s`, `s1` and `s2` are the code of the parts, and `|s|` is its length.

use super::catch_scope::tries_that_end_their_scope;
use super::code::{CodeLine, CodeSegment, ThrowSequences, ThunkSource};
use super::instruction::Instruction::{self, *};
use super::instruction::{CodeAddress, Lambda, VariableRef};
use crate::base::{Language, Name, Records, Span, Strategy};
use crate::core::{
    Arithmetic, Expr, FIRST, Infix, Kind, Level, Local, Node, Order, Prefix, Program, SECOND, Scoping,
    Selector, Shape, Spine,
};
use crate::runtime::places::{self, OperatorPlaces};
use crate::runtime::{Abort, EvalConfig, ExceptionValue, Fault, Provenance};
use rustc_hash::{FxHashMap, FxHashSet};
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
    /// How many bindings the environment has at this point, without catch variables that are left in it.
    pub depth: usize,
    /// For each local variable, whether it can hold a thunk.
    may_be_thunk: FxHashMap<Level, bool>,
    /// The rePL `try` expressions whose handlers end with `ENDSC`.
    scoped_tries: FxHashSet<*const Node>,
    /// The source of the instructions being emitted.
    pub span: Option<Span>,
}

/// Adds `s.DONE`, and after the first rePL program the two throwing sequences (rePL 10.8.3). Gives the address of `s`.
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
    code.sources.insert(start, ThunkSource::whole(expr));
    let scoped_tries = tries_that_end_their_scope(expr, program, config.strategy);
    let mut translator = Translator {
        code,
        program,
        config,
        depth: 0,
        may_be_thunk: FxHashMap::default(),
        scoped_tries,
        span: None,
    };
    translator.expr(expr, CallPosition::NonTail);
    translator.emit(Done);
    if program.language == Language::Repl && translator.code.throw_sequences.is_none() {
        let division_by_zero = translator.throw_for(Fault::DivisionByZero);
        let invalid_record_access = translator.throw_for(Fault::Property("".into()));
        code.throw_sequences = Some(ThrowSequences { division_by_zero, invalid_record_access });
    }
    Ok(start)
}

impl Translator<'_> {
    pub fn is_lazy(&self) -> bool {
        self.config.strategy != Strategy::Value
    }

    /// Gives a name the next slot of the environment.
    pub fn declare(&mut self, local: &Local, may_be_thunk: bool) {
        self.may_be_thunk.insert(local.level, may_be_thunk);
        self.depth += 1;
    }

    pub fn load(&mut self, name: Name) {
        self.emit(Ld(name, VariableRef::Local));
    }

    /// Throws the language's exception for a fault.
    pub fn throw_for(&mut self, fault: Fault) -> CodeAddress {
        let start = self.code.end();
        match fault.exception(self.program.language) {
            // It is on the operand stack already.
            ExceptionValue::Operand => {}
            ExceptionValue::Zero => {
                self.emit(Ldci(0.into(), Provenance::Number));
            }
            ExceptionValue::Record { property } => {
                self.property(&property);
                self.emit(Ldcb(true));
                self.record(1, &Shape::new([property]));
            }
        }
        self.emit_checked(Throw, fault);
        start
    }

    /// `LDPS q` (rePL 10.8.1), or `LDCI idp(q)` for indexed records (rePL 10.8.4).
    pub fn property(&mut self, property: &Name) {
        if self.config.records == Records::Symbolic {
            self.emit(Ldps(property.clone()));
        } else {
            let number = self.code.tables.idp(property);
            let at = self.emit(LdciProperty(number));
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
        let outer_span = self.span.replace(expr.span.clone());
        let depth = self.depth;
        match &expr.kind {
            // Constants (simPL): `LDCI i`, `LDCB b`.
            Kind::Int(value) => _ = self.emit(Ldci(value.clone(), Provenance::Number)),
            Kind::Bool(value) => _ = self.emit(Ldcb(*value)),
            // A string: the list of its characters' codes.
            Kind::String(text, spine) => self.string(text, spine),
            // A variable (simPL): `LD x`, and our `FORCE` if it can hold a thunk.
            Kind::Local(_) | Kind::Global(_) => {
                if self.variable(expr) {
                    self.emit(Force);
                }
            }
            // `fun` and `recfun` (simPL): `LDF xs.GOTOR |s|+2.s.RTN`.
            Kind::Function(function) => {
                let lambda = Lambda {
                    own: function.own.as_ref().map(|own| own.name.clone()),
                    params: names(&function.params),
                    source: Some(function.clone()),
                };
                self.function(lambda, function.own.as_ref(), &function.params, &function.body);
            }
            // Application (simPL): `s.s1...sn.CALL n`.
            Kind::Apply(callee, args) => {
                self.expr(callee, CallPosition::NonTail);
                for arg in args {
                    self.argument(arg);
                }
                self.call(args.len(), position);
            }
            // `let` (simPL): the application of a `fun`.
            Kind::Let(Scoping::Parallel, bindings, body) => {
                self.let_function(bindings, body);
                for (_, value) in bindings {
                    self.argument(value);
                }
                self.call(bindings.len(), position);
            }
            // `letrec` (ours): the bindings, `LETREC xs`, the body, `ENDSC`.
            Kind::Let(Scoping::Recursive, bindings, body) => self.letrec(bindings, body, position),
            // `if` (simPL): `s.JOFR |s1|+2.s1.GOTOR |s2|+1.s2`.
            Kind::If([condition, yes, no]) => {
                self.expr(condition, CallPosition::NonTail);
                self.span = Some(places::of_condition(condition));
                self.branch(
                    Fault::Condition,
                    |this| this.expr(yes, position),
                    |this| this.expr(no, position),
                );
            }
            // Binary operators (simPL): `s1.s2.PLUS` and so on.
            Kind::Chain(first, links) => {
                self.expr(first, CallPosition::NonTail);
                let places = OperatorPlaces::of(expr);
                for (index, (infix, right)) in links.iter().enumerate() {
                    self.span = Some(places.at(index));
                    let is_last = index + 1 == links.len();
                    self.operator(*infix, right, if is_last { position } else { CallPosition::NonTail });
                }
            }
            // `s.NOT` (simPL), `s.EMPTY` (rePL 10.8.2), and negation as `0 - E` (ours).
            Kind::Prefix(prefix, operand) => {
                let instruction = match prefix {
                    Prefix::Not => Not,
                    Prefix::Empty => Empty,
                    Prefix::Minus | Prefix::Tilde => {
                        self.emit(Ldci(0.into(), Provenance::Number));
                        Minus
                    }
                };
                self.expr(operand, CallPosition::NonTail);
                self.span = Some(OperatorPlaces::of(expr).at(0));
                self.emit_checked(instruction, Fault::PrefixOperand(*prefix));
            }
            // A record (rePL 10.8.1, 10.8.4): each property and its value, then `RCDS` or `RCD`.
            Kind::Record(shape, fields) => {
                for field in fields {
                    self.property(&field.property);
                    self.argument(&field.value);
                }
                self.record(fields.len(), shape);
            }
            // `::` (rePL 10.2) and `[a, b]` (ours): the records or constructors that they stand for.
            Kind::List(items, tail, spine) => self.list(expr, items, tail, spine),
            // `E.q` and `E hasproperty q` (rePL 10.8.2, 10.8.4): `s`, the property, `DOT` or `HASP`.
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
            // `throw` (rePL 10.8.3, dPL 11.8.3): `s.THROW`.
            Kind::Throw(thrown) => {
                self.expr(thrown, CallPosition::NonTail);
                self.emit(Throw);
            }
            // `try` (rePL 10.8.3, dPL 11.8.3): `TRY`, the body, `ENDTRY`, the handler.
            Kind::Try(body, caught, handler) => self.try_catch(expr, body, caught, handler, position),
            // A constructor (dPL 11.8.1): `s1...sn.LDCS`.
            Kind::Construct(constructor, args) => {
                for arg in args {
                    self.argument(arg);
                }
                self.emit(Ldcs(constructor.clone()));
            }
            // `match` (dPL 11.8.2): `s.SWITCH n`, a `GOTO` for each constructor, the arms.
            Kind::Match(subject, arms) => {
                self.expr(subject, CallPosition::NonTail);
                self.matching(arms, position);
            }
        }
        self.span = outer_span;
        self.depth = depth;
    }

    /// Loads a name, and says whether it can hold a thunk.
    fn variable(&mut self, name: &Expr) -> bool {
        match &name.kind {
            Kind::Local(local) => {
                self.load(local.name.clone());
                self.may_be_thunk[&local.level]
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
    fn argument(&mut self, expr: &Expr) {
        match expr.kind {
            Kind::Local(_) | Kind::Global(_) if self.is_lazy() => _ = self.variable(expr),
            _ if self.is_lazy() && !expr.is_literal() => self.delay(expr),
            _ => self.expr(expr, CallPosition::NonTail),
        }
    }

    /// A closure for a function, and otherwise a thunk: `LDT.GOTOR |s|+2.s.RTN` (ours).
    fn delay(&mut self, expr: &Expr) {
        if let Kind::Function(_) = expr.kind {
            return self.expr(expr, CallPosition::NonTail);
        }
        let over = self.open_thunk(ThunkSource::whole(expr));
        self.expr(expr, CallPosition::Tail);
        self.close_body(over);
    }

    /// Gives the jump over the body, for `close_body` to patch.
    fn open_thunk(&mut self, source: ThunkSource) -> CodeAddress {
        let at = self.emit(Ldt);
        self.comment(at, crate::base::words::shorten(source.span().text(), 40));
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
        if let Some(own) = own {
            self.declare(own, false);
        }
        for param in params {
            self.declare(param, self.is_lazy());
        }
        self.expr(body, CallPosition::Tail);
        self.close_body(over);
        self.depth = depth;
    }

    fn let_function(&mut self, bindings: &[(Local, Expr)], body: &Expr) {
        let params: Vec<Local> = bindings.iter().map(|(local, _)| local.clone()).collect();
        self.function(Lambda { own: None, params: names(&params), source: None }, None, &params, body);
    }

    fn call(&mut self, count: usize, position: CallPosition) {
        let instruction = match position {
            CallPosition::Tail => TailCall(count),
            CallPosition::NonTail => Call(count),
        };
        self.emit_checked(instruction, Fault::Callee);
    }

    /// By value the body is a function of the names' values, which evaluates them in order.
    fn letrec(&mut self, bindings: &[(Local, Expr)], body: &Expr, position: CallPosition) {
        for (local, value) in bindings {
            let may_be_thunk = !matches!(value.kind, Kind::Function(_));
            self.declare(local, may_be_thunk);
        }
        for (_, value) in bindings {
            self.delay(value);
        }
        self.emit(Letrec(bindings.iter().map(|(local, _)| local.name.clone()).collect()));
        if self.is_lazy() {
            self.expr(body, position);
        } else {
            self.let_function(bindings, body);
            for (local, _) in bindings {
                self.load(local.name.clone());
                self.emit(Force);
            }
            self.call(bindings.len(), position);
        }
        let end = self.emit(EndSc(bindings.len(), CodeAddress(0)));
        self.patch_jump(end);
    }

    /// `JOFR |s1|+2.s1.GOTOR |s2|+1.s2`
    fn branch(&mut self, fault: Fault, yes: impl FnOnce(&mut Self), no: impl FnOnce(&mut Self)) {
        let test = self.emit_checked(Jofr(0), fault);
        yes(self);
        let over = self.emit(Gotor(0));
        self.patch_jump(test);
        no(self);
        self.patch_jump(over);
    }

    /// The left operand is on the stack.
    fn operator(&mut self, infix: Infix, right: &Expr, position: CallPosition) {
        let fault = Fault::Operand(infix);
        let right_operand = |this: &mut Self| this.expr(right, position);
        let instructions: &[Instruction] = match infix {
            Infix::AndAlso => return self.branch(fault, right_operand, |this| _ = this.emit(Ldcb(false))),
            Infix::OrElse => return self.branch(fault, |this| _ = this.emit(Ldcb(true)), right_operand),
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
        for instruction in instructions {
            self.emit_checked(instruction.clone(), fault.clone());
        }
    }

    /// `a :: b` is `[First:a, Second:b]`. Loops and does not recurse, since a list can be long.
    fn list(&mut self, list: &Expr, items: &[Expr], tail: &Expr, spine: &Spine) {
        let mut thunks = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let rest = ThunkSource { expr: list.clone(), skipped: index };
            thunks.push((index > 0 && self.is_lazy()).then(|| self.open_thunk(rest)));
            if let Spine::Data { .. } = spine {
                self.argument(item);
            } else {
                self.property(&FIRST.into());
                self.argument(item);
                self.property(&SECOND.into());
            }
        }
        self.argument(tail);
        for thunk in thunks.into_iter().rev() {
            match spine {
                Spine::Records => self.record(2, &Shape::pair()),
                Spine::Data { cons, .. } => _ = self.emit(Ldcs(cons.clone())),
            }
            if let Some(over) = thunk {
                self.close_body(over);
            }
        }
    }

    fn string(&mut self, text: &str, spine: &Spine) {
        let load_code = |c: char| Ldci(u32::from(c).into(), Provenance::in_string(c));
        if let Spine::Data { cons, nil } = spine {
            for c in text.chars() {
                self.emit(load_code(c));
            }
            self.emit(Ldcs(nil.clone()));
            for _ in text.chars() {
                self.emit(Ldcs(cons.clone()));
            }
        } else {
            for c in text.chars() {
                self.property(&FIRST.into());
                self.emit(load_code(c));
                self.property(&SECOND.into());
            }
            self.record(0, &Rc::default());
            for _ in text.chars() {
                self.record(2, &Shape::pair());
            }
        }
    }

    fn try_catch(
        &mut self,
        whole: &Expr,
        body: &Expr,
        caught: &Local,
        handler: &Expr,
        position: CallPosition,
    ) {
        let name = caught.name.clone();
        let is_relative = self.program.language == Language::Repl;
        let start = self.emit(if is_relative { Try(name, 0) } else { TryLabel(name, CodeAddress(0)) });
        self.expr(body, CallPosition::NonTail);
        let over = if is_relative {
            self.emit(EndTry);
            self.emit(Gotor(0))
        } else {
            self.emit(EndTryLabel(CodeAddress(0)))
        };
        self.patch_jump(start);
        self.declare(caught, false);
        self.expr(handler, position);
        if !is_relative || self.scoped_tries.contains(&Rc::as_ptr(whole)) {
            let end = self.emit(EndSc(1, CodeAddress(0)));
            self.patch_jump(end);
        }
        self.patch_jump(over);
    }
}

fn names(locals: &[Local]) -> Vec<Name> {
    locals.iter().map(|local| local.name.clone()).collect()
}
