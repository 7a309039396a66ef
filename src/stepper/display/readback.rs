//! Reads a state back as a term, with a term for each cell that it refers to.

use super::fragment::{Fragment, Segment};
use crate::base::{Language, Name, Role, words};
use crate::core::{Function, Kind, Local, Naming, Precedence, Prefix, Program, Scoping, Selector};
use crate::runtime::Id;
use crate::stepper::heap::{CellState, Env, ExprInEnv, Object, Tag};
use crate::stepper::{Control, Frame, Redex, Stepper, Work};
use crate::syntax::token::on_one_line;
use crate::view::value::escaped;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// How many parts of a state are written before the rest is left out, and how many frames.
const PARTS: usize = 1_500;
const FRAMES: usize = 250;
/// The most characters of one literal.
const LITERAL: usize = 400;

pub struct Readback<'a> {
    pub stepper: &'a mut Stepper,
    pub program: &'a Program,
    /// The terms of the cells under evaluation.
    pub running: FxHashMap<Id, Fragment>,
    /// The cells of each `letrec` that by value is still evaluating them, innermost first.
    pub unfinished: Vec<Vec<Id>>,
    binders: Vec<Name>,
    budget: usize,
}

/// The operands of an expression that are values already, or under evaluation.
type Filled = VecDeque<Fragment>;

impl<'a> Readback<'a> {
    pub fn new(stepper: &'a mut Stepper, program: &'a Program) -> Readback<'a> {
        let (running, unfinished, binders) = Default::default();
        Readback { stepper, program, running, unfinished, binders, budget: PARTS }
    }

    /// The whole term. `root` is the value whose parts are being evaluated for printing, if any.
    pub(in crate::stepper) fn state(&mut self, control: &Control, root: Option<Id>) -> Fragment {
        let mut term = match control {
            Control::Evaluate(code) => self.code(code),
            Control::Use(id) | Control::Return(id) => self.value(*id),
            Control::Redex(Redex::LookUp(cell)) => self.value(*cell).marked(),
            Control::Redex(Redex::Reduce(work)) => self.work(work, None, true),
            Control::Redex(Redex::Throw(thrown)) => self.thrown(thrown.value).marked(),
            Control::Uncaught(thrown, _) => return self.thrown(thrown.value),
        };
        let stack = std::mem::take(&mut self.stepper.stack);
        for frame in stack.iter().rev().take(FRAMES) {
            term = match frame {
                Frame::Operand(work) => self.work(work, Some(term), false),
                // What is under way shows in the cell that this refers to.
                Frame::Again(work) => self.work(work, None, false),
                Frame::Surplus(_, args) => Fragment::applied(term, self.values(args)).bracketed(),
                Frame::Update(cell) => {
                    self.running.insert(*cell, term);
                    self.value(*cell)
                }
                Frame::Use(_) | Frame::Copy(_) => term,
            };
        }
        let cut = stack.len() > FRAMES;
        self.stepper.stack = stack;
        match root {
            _ if cut => {
                Fragment::cut().text(" ").operand(term, Precedence::Postfix).text(" ").whole(Fragment::cut())
            }
            Some(root) => self.value(root),
            None => term,
        }
    }

    /// What a cell holds.
    pub fn content(&mut self, id: Id) -> Fragment {
        let cell = self.stepper.cell_mut(id).clone();
        match (cell.state, cell.original) {
            (CellState::Delayed(code), _) => self.code(&code),
            (CellState::Done(value), _) => match self.stepper.heap[value].clone() {
                Object::Closure { function, env, home } if home == Some(id) => {
                    self.function(&function, env, home)
                }
                _ => self.value(value),
            },
            (CellState::Thrown(thrown), _) => self.thrown(thrown.value),
            (CellState::Untouched, Some(original)) => self.value(original),
            _ => self.running.remove(&id).unwrap_or_else(Fragment::cut),
        }
    }

    fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    fn thrown(&mut self, value: Id) -> Fragment {
        let value = self.value(value);
        self.throw(value)
    }

    fn throw(&self, thrown: Fragment) -> Fragment {
        match self.program.language {
            Language::Repl => Fragment::atom(Role::Keyword, "throw ").whole(thrown).keyword(" end"),
            Language::Dpl => Fragment::new(Precedence::Application).keyword("throw ").whole(thrown),
        }
    }

    /// Makes terms until the budget is spent, and then one `...` for the rest.
    fn several<T>(
        &mut self,
        all: impl IntoIterator<Item = T>,
        mut make: impl FnMut(&mut Self, T) -> Fragment,
    ) -> Vec<Fragment> {
        let mut terms = Vec::new();
        for each in all {
            if self.budget == 0 && terms.len() > 1 {
                terms.push(Fragment::cut());
                break;
            }
            terms.push(make(self, each));
        }
        terms
    }

    fn values(&mut self, ids: &[Id]) -> Vec<Fragment> {
        self.several(ids, |this, id| this.value(*id))
    }

    fn value(&mut self, id: Id) -> Fragment {
        if !self.spend() {
            return Fragment::cut();
        }
        match self.stepper.heap[id].clone() {
            Object::Int(value) => integer(&value),
            Object::Bool(value) => Fragment::atom(Role::Literal, value.to_string()),
            Object::Cell(_) => Fragment::new(Precedence::Atom).part(Segment::Cell(id, self.binders.clone())),
            Object::Closure { home: Some(home), .. } => self.value(home),
            Object::Closure { function, env, .. } => self.function(&function, env, None),
            Object::Partial { closure, args } => {
                Fragment::applied(self.value(closure), self.values(&args)).bracketed()
            }
            Object::Compound { tag, parts, written } => {
                match (written.as_ref().map(|expr| &expr.kind), tag) {
                    (Some(Kind::String(text, _)), _) => string(text),
                    (Some(Kind::Record(_, fields)), _) => {
                        let last: FxHashMap<usize, usize> =
                            fields.iter().enumerate().map(|(index, field)| (field.position, index)).collect();
                        let kept: Vec<_> = fields
                            .iter()
                            .enumerate()
                            .filter(|(index, field)| last[&field.position] == *index)
                            .map(|(_, field)| field)
                            .collect();
                        record(
                            kept.iter().map(|field| &field.property),
                            self.several(&kept, |this, field| this.value(parts[field.position])),
                        )
                    }
                    (_, Tag::Record(shape)) if shape.is_pair() => list(self.values(&parts)),
                    (_, Tag::Record(shape)) => record(shape.properties(), self.values(&parts)),
                    (_, Tag::Data(constructor)) => constructed(&constructor.name, self.values(&parts)),
                }
            }
            Object::Binding { .. } => unreachable!("an environment is no value"),
        }
    }

    fn under<'l>(
        &mut self,
        locals: impl IntoIterator<Item = &'l Local>,
        make: impl FnOnce(&mut Self) -> Fragment,
    ) -> Fragment {
        let outside = self.binders.len();
        self.binders.extend(locals.into_iter().take(PARTS).map(|local| local.name.clone()));
        let term = make(self);
        self.binders.truncate(outside);
        term
    }

    /// In its home, a `recfun` calls itself by the home's name, and so is a plain `fun`.
    fn function(&mut self, function: &Function, mut env: Env, home: Option<Id>) -> Fragment {
        if let Naming::Constructor(constructor) = &function.naming {
            return constructed(&constructor.name, Vec::new());
        }
        if let Some((own, home)) = function.own.as_ref().zip(home) {
            env = self.stepper.extend(env, own, home);
        }
        let own = function.own.as_ref().filter(|_| home.is_none());
        let names: Vec<&str> =
            own.into_iter().chain(&function.params).take(PARTS).map(|local| &*local.name).collect();
        let body = self.under(own.into_iter().chain(&function.params), |this| {
            this.code(&ExprInEnv::new(&function.body, env))
        });
        Fragment::atom(Role::Keyword, if own.is_some() { "recfun " } else { "fun " })
            .text(names.join(" ") + " -> ")
            .whole(body)
            .keyword(" end")
    }

    fn code(&mut self, code: &ExprInEnv) -> Fragment {
        if self.spend() { self.expression(code, Filled::new(), false) } else { Fragment::cut() }
    }

    fn work(&mut self, work: &Work, hole: Option<Fragment>, is_redex: bool) -> Fragment {
        if let (Kind::Let(Scoping::Recursive, _, body), false) = (work.kind(), work.done.is_empty()) {
            self.unfinished.push(work.done.clone());
            let bindings = Segment::Unfinished(self.unfinished.len() - 1);
            let term = Fragment::atom(Role::Keyword, "letrec").part(bindings).keyword(" in ");
            let term = term.whole(self.code(&ExprInEnv::new(body, work.code.env))).keyword(" end");
            return if is_redex { term.marked() } else { term };
        }
        let filled = self
            .values(work.alias.as_ref().map_or(&work.done, std::slice::from_ref))
            .into_iter()
            .chain(hole)
            .collect();
        self.expression(&work.code, filled, is_redex)
    }

    /// The children from `code.from` on, the first of which may be filled in already.
    fn children(&mut self, code: &ExprInEnv, count: usize, filled: Filled) -> Vec<Fragment> {
        let rest = (code.from + filled.len()..)
            .map_while(|index| code.expr.child(index))
            .take(count.saturating_sub(filled.len()));
        let rest = self.several(rest, |this, child| this.code(&ExprInEnv::new(child, code.env)));
        filled.into_iter().chain(rest).collect()
    }

    fn first(&mut self, code: &ExprInEnv, filled: Filled) -> Fragment {
        self.children(&ExprInEnv::new(&code.expr, code.env), 1, filled).remove(0)
    }

    fn expression(&mut self, code: &ExprInEnv, filled: Filled, is_redex: bool) -> Fragment {
        let (env, all) = (code.env, usize::MAX);
        let mark = |term: Fragment| if is_redex { term.marked() } else { term };
        let term = match &code.expr.kind {
            Kind::Int(value) => integer(value),
            Kind::Bool(value) => Fragment::atom(Role::Literal, value.to_string()),
            Kind::String(text, _) => string(text),
            Kind::Local(local) => match self.stepper.lookup(env, local.level) {
                Some(value) => self.value(value),
                None => Fragment::atom(Role::Plain, &*local.name),
            },
            Kind::Global(id) => {
                let cell = self.stepper.definition(self.program, *id);
                self.value(cell)
            }
            Kind::Function(function) => self.function(function, env, None),
            Kind::Apply(..) => {
                let mut parts = self.children(code, all, filled);
                let term = Fragment::applied(parts.remove(0), parts);
                if code.expr.bracketed { term.bracketed() } else { term }
            }
            Kind::Construct(constructor, _) => {
                constructed(&constructor.name, self.children(code, all, filled))
            }
            Kind::Record(_, fields) => {
                record(fields.iter().map(|field| &field.property), self.children(code, all, filled))
            }
            Kind::List(..) => list(self.children(code, all, filled)),
            Kind::Let(scoping, bindings, body) => {
                let (locals, recursive) =
                    (|| bindings.iter().map(|(local, _)| local), *scoping == Scoping::Recursive);
                let start = self.under(locals().filter(|_| recursive), |this| {
                    let start = Fragment::atom(Role::Keyword, if recursive { "letrec" } else { "let" });
                    let values = this.children(code, bindings.len(), filled);
                    locals().zip(values).fold(start, |term, (local, value)| {
                        term.text(format!(" {} = ", local.name)).whole(value)
                    })
                });
                start
                    .keyword(" in ")
                    .whole(self.under(locals(), |this| this.code(&ExprInEnv::new(body, env))))
                    .keyword(" end")
            }
            Kind::If(_) => {
                let parts = ["if ", " then ", " else "].into_iter().zip(self.children(code, all, filled));
                parts
                    .fold(Fragment::new(Precedence::Atom), |term, (word, part)| {
                        term.keyword(word).whole(part)
                    })
                    .keyword(" end")
            }
            Kind::Try(_, caught, handler) => {
                let start = Fragment::atom(Role::Keyword, "try ")
                    .whole(self.first(code, filled))
                    .keyword(" catch ")
                    .text(&*caught.name);
                start
                    .keyword(" with ")
                    .whole(self.under([caught], |this| this.code(&ExprInEnv::new(handler, env))))
                    .keyword(" end")
            }
            Kind::Throw(_) => {
                let thrown = self.first(code, filled);
                self.throw(thrown)
            }
            Kind::Match(_, arms) => {
                let start =
                    Fragment::atom(Role::Keyword, "match ").whole(self.first(code, filled)).keyword(" with");
                let arms = self.several(arms, |this, arm| {
                    let body = this.under(&arm.binds, |this| this.code(&ExprInEnv::new(&arm.body, env)));
                    Fragment::atom(
                        Role::Plain,
                        words::shorten(&on_one_line(arm.pattern.span.text()), LITERAL) + " -> ",
                    )
                    .whole(body)
                });
                arms.into_iter()
                    .enumerate()
                    .fold(start, |term, (index, arm)| {
                        term.text(if index == 0 { " " } else { "; " }).whole(arm)
                    })
                    .keyword(" end")
            }
            Kind::Prefix(prefix, operand) => {
                // `-(2)` is still to be negated, and `-2` is a number.
                let is_number = *prefix == Prefix::Minus && matches!(operand.kind, Kind::Int(_));
                let (operand, start) = (self.first(code, filled), Fragment::new(Precedence::Prefix));
                let start = if *prefix == Prefix::Empty {
                    start.keyword("empty ")
                } else {
                    start.text(prefix.symbol())
                };
                start.operand(
                    if is_number || is_redex && *prefix == Prefix::Minus {
                        operand.bracketed()
                    } else {
                        operand
                    },
                    Precedence::Prefix,
                )
            }
            Kind::Chain(_, links) => {
                let level = links[0].0.precedence();
                let mut operands = self.children(code, all, filled).into_iter();
                let mut term =
                    Fragment::new(level).operand(operands.next().unwrap_or_else(Fragment::cut), level);
                for (index, ((infix, _), right)) in links[code.from..].iter().zip(operands).enumerate() {
                    term = term.text(format!(" {} ", infix.symbol())).operand(right, level.tighter());
                    term = if index == 0 { mark(term) } else { term };
                }
                return term;
            }
            Kind::Select(_, selectors) => {
                let mut term =
                    Fragment::new(Precedence::Postfix).operand(self.first(code, filled), Precedence::Postfix);
                for (index, selector) in selectors[code.from..].iter().enumerate() {
                    term = if let Selector::Dot(_) = selector {
                        term.text(".")
                    } else {
                        term.keyword(" hasproperty ")
                    };
                    if index == PARTS {
                        return term.whole(Fragment::cut());
                    }
                    term = term.styled(Role::Property, &*selector.property().name);
                    term = if index == 0 { mark(term) } else { term };
                }
                return term;
            }
        };
        mark(term)
    }
}

fn integer(value: &dashu_int::IBig) -> Fragment {
    if value.as_sign_words().1.len() > LITERAL / 20 {
        return Fragment::atom(Role::Faint, "<a huge integer>");
    }
    let negative = value.sign() == dashu_int::Sign::Negative;
    Fragment::new(if negative { Precedence::Prefix } else { Precedence::Atom })
        .styled(Role::Literal, value.to_string())
}

fn string(text: &str) -> Fragment {
    let shown = &text[..text.floor_char_boundary(LITERAL)];
    Fragment::atom(
        Role::String,
        format!("\"{}{}\"", escaped(shown), if shown.len() < text.len() { "..." } else { "" }),
    )
}

fn constructed(name: &str, args: Vec<Fragment>) -> Fragment {
    let head = Fragment::atom(Role::Constructor, name);
    if args.is_empty() { head } else { Fragment::applied(head, args) }
}

fn list(parts: Vec<Fragment>) -> Fragment {
    let last = parts.len() - 1;
    parts.into_iter().enumerate().fold(Fragment::new(Precedence::List), |term, (index, part)| {
        match index == last {
            true => term.operand(part, Precedence::List),
            false => term.operand(part, Precedence::Sum).text(" :: "),
        }
    })
}

fn record<'n>(properties: impl IntoIterator<Item = &'n Name>, values: Vec<Fragment>) -> Fragment {
    let fields = properties.into_iter().zip(values).enumerate();
    let start = Fragment::atom(Role::Plain, "[");
    fields
        .fold(start, |term, (index, (name, value))| {
            term.text(if index == 0 { "" } else { ", " })
                .styled(Role::Property, &**name)
                .text(":")
                .whole(value)
        })
        .text("]")
}
