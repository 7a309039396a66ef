//! Turns the tree as written into the core tree.

mod lists;
mod unknown;

use super::checks;
use super::declare::TypeNames;
use super::tree::*;
use super::{Constructor, GlobalId, Program, Scope};
use crate::base::{Diagnostic, DiagnosticCode, Language, Name, Span, words};
use crate::syntax::ast;
use rustc_hash::FxHashMap;
use std::rc::Rc;

type Resolved<T> = Result<T, Diagnostic>;

/// Resolves one item.
pub struct Resolver<'a> {
    program: &'a Program,
    scope: &'a Scope,
    /// The local names in scope by level, and the levels of each name.
    locals: Vec<Name>,
    levels: FxHashMap<Name, Vec<Level>>,
    /// The definitions of a top-level `letrec`.
    siblings: FxHashMap<Name, GlobalId>,
    pub uses: Vec<GlobalId>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Resolver<'a> {
    pub fn new(program: &'a Program, scope: &'a Scope) -> Resolver<'a> {
        Resolver {
            program,
            scope,
            locals: Vec::new(),
            levels: FxHashMap::default(),
            siblings: FxHashMap::default(),
            uses: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The values of a top-level definition, which are to be the program's next definitions.
    pub fn definition(&mut self, bindings: &'a ast::Bindings) -> Resolved<Vec<Expr>> {
        if bindings.scoping == Scoping::Recursive {
            for (index, (word, _)) in bindings.each.iter().enumerate() {
                if &*word.name != "_" {
                    self.siblings.insert(word.name.clone(), self.program.upcoming(index));
                }
            }
        }
        self.values(&bindings.each)
    }

    pub fn expr(&mut self, expr: &'a ast::Expr) -> Resolved<Expr> {
        self.named(expr, None)
    }

    fn each(&mut self, exprs: &'a [ast::Expr]) -> Resolved<Vec<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn values(&mut self, bindings: &'a [(Word, ast::Expr)]) -> Resolved<Vec<Expr>> {
        checks::distinct(bindings.iter().map(|(word, _)| word), "name", "`let`")?;
        let mut values = Vec::with_capacity(bindings.len());
        for (word, value) in bindings {
            let name = if &*word.name == "_" { None } else { Some(&word.name) };
            values.push(self.named(value, name)?);
        }
        Ok(values)
    }

    fn bind(&mut self, name: &Name) -> Local {
        let level = Level(self.locals.len() as u32);
        self.locals.push(name.clone());
        if &**name != "_" {
            self.levels.entry(name.clone()).or_default().push(level);
        }
        Local { level, name: name.clone() }
    }

    fn bind_all(&mut self, bindings: &[(Word, ast::Expr)]) -> Vec<Local> {
        bindings.iter().map(|(word, _)| self.bind(&word.name)).collect()
    }

    fn unbind_from(&mut self, depth: usize) {
        for name in self.locals.drain(depth..) {
            if let Some(levels) = self.levels.get_mut(&name) {
                levels.pop();
            }
        }
    }

    fn only_in_repl(&self, span: &Span, what: &str) -> Resolved<()> {
        match self.program.language {
            Language::Repl => Ok(()),
            Language::Dpl => Err(checks::record_in_dpl(span, what)),
        }
    }

    /// `name` is what a binding calls the expression, which a function takes as its own.
    fn named(&mut self, expr: &'a ast::Expr, name: Option<&Name>) -> Resolved<Expr> {
        let depth = self.locals.len();
        let kind = self.kind(expr, name)?;
        self.unbind_from(depth);
        let mut annotations = Vec::new();
        if self.program.language == Language::Dpl {
            for written in &expr.annotations {
                let mut names = TypeNames {
                    program: self.program,
                    scope: self.scope,
                    group: &FxHashMap::default(),
                    variables: FxHashMap::default(),
                };
                annotations.push((names.resolve(written)?, written.span.clone()));
            }
        }
        Ok(Rc::new(Node { kind, span: expr.span.clone(), bracketed: expr.bracketed, annotations }))
    }

    fn kind(&mut self, expr: &'a ast::Expr, name: Option<&Name>) -> Resolved<Kind> {
        let span = &expr.span;
        Ok(match &expr.kind {
            ast::Kind::Int(value) => Kind::Int(value.clone()),
            ast::Kind::Bool(value) => Kind::Bool(*value),
            ast::Kind::String(text) => Kind::String(text.clone(), self.spine(span)?),
            // simPL may bind a capitalised word, so the scope decides what one is.
            ast::Kind::Name(name) | ast::Kind::Constructor(name) => {
                if name.starts_with(char::is_uppercase) && !self.is_bound(name) {
                    self.constructor_value(self.constructor(name, span)?, span)
                } else {
                    self.lookup(name, span)?
                }
            }
            ast::Kind::Function { own_name, params, body } => {
                checks::distinct(own_name.iter().chain(params), "name", "function")?;
                let name = own_name.as_ref().map(|word| &word.name).or(name);
                Kind::Function(Rc::new(Function {
                    naming: name.cloned().map_or(Naming::Anonymous, Naming::Named),
                    own: own_name.as_ref().map(|word| self.bind(&word.name)),
                    params: params.iter().map(|word| self.bind(&word.name)).collect(),
                    body: self.expr(body)?,
                }))
            }
            ast::Kind::Let(ast::Bindings { scoping, each }, body) => {
                // Only `letrec` has its names in scope in its own values.
                let (locals, values) = match scoping {
                    Scoping::Parallel => {
                        let values = self.values(each)?;
                        (self.bind_all(each), values)
                    }
                    Scoping::Recursive => (self.bind_all(each), self.values(each)?),
                };
                Kind::Let(*scoping, locals.into_iter().zip(values).collect(), self.expr(body)?)
            }
            ast::Kind::If(parts) => {
                Kind::If([self.expr(&parts[0])?, self.expr(&parts[1])?, self.expr(&parts[2])?])
            }
            ast::Kind::Try(body, caught, handler) => {
                Kind::Try(self.expr(body)?, self.bind(&caught.name), self.expr(handler)?)
            }
            ast::Kind::Throw(thrown) => Kind::Throw(self.expr(thrown)?),
            ast::Kind::Record(fields) => {
                self.only_in_repl(span, "a record")?;
                let shape = Shape::new(fields.iter().map(|(word, _)| word.name.clone()));
                let fields = fields.iter().map(|(word, value)| {
                    let position = shape.position(&word.name).expect("the shape was made from these");
                    Ok(Field { property: word.name.clone(), position, value: self.expr(value)? })
                });
                Kind::Record(shape.clone(), fields.collect::<Resolved<_>>()?)
            }
            ast::Kind::Match(subject, arms) => {
                let subject = self.expr(subject)?;
                Kind::Match(
                    subject,
                    arms.iter().map(|(pattern, body)| self.arm(pattern, body)).collect::<Resolved<_>>()?,
                )
            }
            ast::Kind::Apply(head, args) => self.application(expr, head, args)?,
            ast::Kind::Chain(first, links) => {
                let first = self.expr(first)?;
                let links = links.iter().map(|(infix, right)| Ok((*infix, self.expr(right)?)));
                Kind::Chain(first, links.collect::<Resolved<_>>()?)
            }
            ast::Kind::List(items, tail) => {
                self.only_in_repl(span, "`::`")?;
                Kind::List(self.each(items)?, self.expr(tail)?, Spine::Records)
            }
            ast::Kind::ListLiteral(items) => self.list_literal(items, span)?,
            ast::Kind::Prefix(prefix, operand) => match (prefix, &operand.kind) {
                (Prefix::Minus, ast::Kind::Int(value)) if !operand.bracketed => Kind::Int(-value),
                _ => Kind::Prefix(*prefix, self.expr(operand)?),
            },
            ast::Kind::Select(subject, selectors) => {
                self.only_in_repl(span, "record access")?;
                Kind::Select(self.expr(subject)?, selectors.clone())
            }
        })
    }

    fn application(
        &mut self,
        whole: &ast::Expr,
        head: &'a ast::Expr,
        args: &'a [ast::Expr],
    ) -> Resolved<Kind> {
        checks::check_head(head, args)?;
        let callee = self.expr(head)?;
        let resolved = self.each(args)?;
        if !whole.bracketed
            && let Some(warning) = checks::loose_operator(&whole.span, head, args)
        {
            self.warnings.push(warning);
        }
        if let Kind::Function(function) = &callee.kind
            && let Naming::Constructor(constructor) = &function.naming
            && constructor.arity() == args.len()
        {
            return Ok(Kind::Construct(constructor.clone(), resolved));
        }
        Ok(self.inlined_seq(&callee, &resolved).unwrap_or(Kind::Apply(callee, resolved)))
    }

    /// The prelude's `seq a b` as its body, `match a with _ -> b end`. As a call it would make `b` a
    /// thunk, and a loop through it would take a frame for each round.
    fn inlined_seq(&self, callee: &Expr, args: &[Expr]) -> Option<Kind> {
        let (Kind::Global(id), [first, result]) = (&callee.kind, args) else { return None };
        if self.program.prelude_id("seq") != Some(*id) {
            return None;
        }
        let Kind::Match(_, arms) = &self.program.definition(*id).expr.child(0)?.kind else { return None };
        let pattern = Pattern { kind: PatternKind::Any, span: arms[0].pattern.span.clone() };
        Some(Kind::Match(first.clone(), vec![Arm { pattern, binds: Vec::new(), body: result.clone() }]))
    }

    fn is_bound(&self, name: &Name) -> bool {
        self.levels.get(name).is_some_and(|levels| !levels.is_empty())
            || self.siblings.contains_key(name)
            || self.scope.value(name).is_some()
    }

    fn lookup(&mut self, name: &Name, span: &Span) -> Resolved<Kind> {
        if let Some(&level) = self.levels.get(name).and_then(|levels| levels.last()) {
            return Ok(Kind::Local(Local { level, name: name.clone() }));
        }
        let id = self
            .siblings
            .get(name)
            .copied()
            .or(self.scope.value(name))
            .ok_or_else(|| self.unknown(name, span))?;
        self.uses.push(id);
        Ok(Kind::Global(id))
    }

    fn constructor_value(&self, constructor: Rc<Constructor>, span: &Span) -> Kind {
        if constructor.arity() == 0 {
            return Kind::Construct(constructor, Vec::new());
        }
        let node =
            |kind| Rc::new(Node { kind, span: span.clone(), bracketed: false, annotations: Vec::new() });
        let param = |index| Local {
            level: Level((self.locals.len() + index) as u32),
            name: format!("x{}", index + 1).into(),
        };
        let params: Vec<Local> = (0..constructor.arity()).map(param).collect();
        let args = params.iter().map(|param| node(Kind::Local(param.clone()))).collect();
        let body = node(Kind::Construct(constructor.clone(), args));
        Kind::Function(Rc::new(Function {
            naming: Naming::Constructor(constructor),
            own: None,
            params,
            body,
        }))
    }

    fn arm(&mut self, pattern: &ast::Pattern, body: &'a ast::Expr) -> Resolved<Arm> {
        let depth = self.locals.len();
        let mut names = Vec::new();
        let pattern = self.pattern(pattern, &mut names)?;
        checks::distinct(names.iter().map(|(word, _)| word), "name", "pattern")?;
        let body = self.expr(body)?;
        self.unbind_from(depth);
        Ok(Arm { pattern, binds: names.into_iter().map(|(_, local)| local).collect(), body })
    }

    fn patterns(
        &mut self,
        patterns: &[ast::Pattern],
        names: &mut Vec<(Word, Local)>,
    ) -> Resolved<Vec<Pattern>> {
        patterns.iter().map(|pattern| self.pattern(pattern, names)).collect()
    }

    fn pattern(&mut self, pattern: &ast::Pattern, names: &mut Vec<(Word, Local)>) -> Resolved<Pattern> {
        let span = &pattern.span;
        let kind = match &pattern.kind {
            ast::PatternKind::Name(name) if &**name == "_" => PatternKind::Any,
            ast::PatternKind::Name(name) => {
                let local = self.bind(name);
                names.push((Word { name: name.clone(), span: span.clone() }, local.clone()));
                PatternKind::Bind(local)
            }
            ast::PatternKind::Int(value) => PatternKind::Int(value.clone()),
            ast::PatternKind::Bool(value) => PatternKind::Bool(*value),
            ast::PatternKind::Constructor(Word { name, span: place }, args) => {
                let constructor = self.constructor(name, place)?;
                if constructor.arity() != args.len() {
                    let (wanted, given) = (words::count(constructor.arity(), "argument"), args.len());
                    let help = match constructor.arity() {
                        0 => format!("write `{name}` alone"),
                        arity => {
                            format!(
                                "write `({name}{})`, with a pattern for each `_`; an inner one needs its own brackets",
                                " _".repeat(arity)
                            )
                        }
                    };
                    let title = format!("`{name}` takes {wanted}, but this pattern gives it {given}");
                    return Err(Diagnostic::error(DiagnosticCode::ConstructorArity, title)
                        .at(span, "")
                        .help(help));
                }
                PatternKind::Constructor(constructor, self.patterns(args, names)?)
            }
            ast::PatternKind::List(items, tail) => {
                self.only_in_repl(span, "`::`")?;
                PatternKind::List(
                    self.patterns(items, names)?,
                    Box::new(self.pattern(tail, names)?),
                    Spine::Records,
                )
            }
            ast::PatternKind::ListLiteral(items) => self.list_pattern(items, span, names)?,
            ast::PatternKind::Record(fields) => {
                self.only_in_repl(span, "a record")?;
                let fields =
                    fields.iter().map(|(word, field)| Ok((word.name.clone(), self.pattern(field, names)?)));
                PatternKind::Record(fields.collect::<Resolved<_>>()?)
            }
        };
        Ok(Pattern { kind, span: span.clone() })
    }
}
