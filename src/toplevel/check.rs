//! The checks that an item passes before it joins the program: names, types, size and `match` coverage.
//! They change nothing.

use super::item::{ItemError, Task};
use crate::base::{Diagnostic, DiagnosticCode, Language, Name, Span, words};
use crate::core::{Declared, Definition, Expr, GlobalId, Program, Resolver, Scope};
use crate::lint;
use crate::runtime::EvalConfig;
use crate::syntax::{ast, simpl};
use crate::types::{self, InferError, Inference, Schemes};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Estimates of what a definition takes, and each expression in it.
const BYTES_PER_DEFINITION: usize = 500;
const BYTES_PER_PART: usize = 140;

pub(super) struct Checker<'a> {
    pub program: &'a Program,
    pub scope: &'a Scope,
    pub schemes: &'a Schemes,
    pub config: EvalConfig,
    pub task: Task<'a>,
    pub warn: &'a mut dyn FnMut(Diagnostic),
}

/// A definition that is fit to be the next in the program, with its type in dPL.
pub(super) struct Checked {
    pub definition: Definition,
    pub scheme: Option<Declared>,
}

/// An item whose names are resolved.
struct Resolved<'a> {
    span: &'a Span,
    names: Vec<Name>,
    values: Vec<Expr>,
    uses: Vec<GlobalId>,
    comment: String,
}

impl Checker<'_> {
    /// The tree of a simPL item can depend on which constructors are in scope.
    fn reread(&self) -> Option<ast::Item> {
        simpl::reread(self.task.item, self.program.language, |word| {
            self.scope.constructors.contains_key(word)
        })
    }

    pub fn definitions(
        mut self,
        bindings: &ast::Bindings,
        comment: String,
    ) -> Result<Vec<Checked>, ItemError> {
        let span = self.task.item;
        let reread = self.reread();
        let bindings = if let Some(ast::Item::Definition(own)) = &reread { own } else { bindings };
        let mut resolver = Resolver::new(self.program, self.scope);
        let values = resolver.definition(bindings);
        let words: Vec<ast::Word> = bindings.each.iter().map(|(word, _)| word.clone()).collect();
        let values = values?;
        self.lint(&words, &values, resolver.warnings);
        let names = words.into_iter().map(|word| word.name).collect();
        self.finish(Resolved { span, names, values, uses: resolver.uses, comment })
    }

    /// An expression is checked as a definition of `it`.
    pub fn expression(mut self, expr: &ast::Expr) -> Result<Vec<Checked>, ItemError> {
        let reread = self.reread();
        let expr = if let Some(ast::Item::Expression(own)) = &reread { own } else { expr };
        let mut resolver = Resolver::new(self.program, self.scope);
        let value = resolver.expr(expr);
        let values = vec![value?];
        self.lint(&[], &values, resolver.warnings);
        self.finish(Resolved {
            span: &expr.span,
            names: vec!["it".into()],
            values,
            uses: resolver.uses,
            comment: String::new(),
        })
    }

    /// Gives the resolver's warnings, and those of the lints.
    fn lint(&mut self, names: &[ast::Word], values: &[Expr], mut warnings: Vec<Diagnostic>) {
        if !self.task.item.in_prelude() {
            lint::check_functions(names, values, self.program, self.scope, &mut warnings);
            lint::comments::check_comments(self.task.item, self.program, self.scope, &mut warnings);
        }
        warnings.into_iter().for_each(&mut *self.warn);
    }

    fn finish(self, item: Resolved) -> Result<Vec<Checked>, ItemError> {
        let mut schemes = self.infer(&item)?.into_iter();
        let uses: Rc<[GlobalId]> = item.uses.into_iter().collect::<FxHashSet<_>>().into_iter().collect();
        let mut checked = Vec::new();
        for (name, expr) in item.names.into_iter().zip(item.values) {
            let scheme = schemes.next();
            let definition = Definition {
                name,
                bytes: estimated_bytes(&expr, scheme.as_ref()),
                expr,
                item: item.span.clone(),
                comment: item.comment.clone(),
                uses: uses.clone(),
            };
            checked.push(Checked { definition, scheme });
        }
        self.check_size(&checked, item.span)?;

        let mut warnings = Vec::new();
        for Checked { definition, .. } in &checked {
            types::check_matches(&definition.expr, self.program, &mut warnings);
        }
        warnings.into_iter().for_each(self.warn);
        Ok(checked)
    }

    fn infer(&self, item: &Resolved) -> Result<Vec<Declared>, ItemError> {
        if self.program.language == Language::Repl {
            return Ok(Vec::new());
        }
        let task = Task { item: item.span, ..self.task };
        let inferred = Inference::new(task.context(self.program), self.schemes, self.config.memory)
            .definitions(&item.values);
        inferred.map_err(|error| match error {
            InferError::IllTyped(error) => error.into(),
            InferError::Aborted(abort) => task.aborted(abort, &[], self.program, self.config),
        })
    }

    fn check_size(&self, checked: &[Checked], item: &Span) -> Result<(), Diagnostic> {
        let added: usize = checked.iter().map(|each| each.definition.bytes).sum();
        if self.program.bytes + added <= self.config.memory / 2 {
            return Ok(());
        }
        let limit = words::bytes(self.config.memory);
        let title = format!("out of memory: the definitions take half the memory limit of {limit}");
        Err(Diagnostic::error(DiagnosticCode::OutOfMemory, title)
            .at(item, "")
            .help("`:reset` forgets them all"))
    }
}

fn estimated_bytes(expr: &Expr, scheme: Option<&Declared>) -> usize {
    let size = expr.size();
    BYTES_PER_DEFINITION + BYTES_PER_PART * size.parts + size.characters + scheme.map_or(0, Declared::bytes)
}
