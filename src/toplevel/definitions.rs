//! One language's definitions and types, and the checks that an item passes to join them.

use super::{ItemError, Prelude, Task};
use crate::base::{
    Diagnostic, DiagnosticCode, Language, Name, Origin, Records, Source, Span, Strategy, limits, words,
};
use crate::core::{self, Declared, Definition, Expr, GlobalId, Program, Resolver, Scope};
use crate::runtime::{Cancellation, Context, EvalConfig, GcMode};
use crate::syntax::ast::{self, Declaration, Item};
use crate::syntax::token::{Kind, Tokens};
use crate::syntax::{Layout, Reader};
use crate::types::{self, InferError, Inference, Schemes, TypeNames};
use rustc_hash::FxHashSet;
use std::cell::RefCell;
use std::rc::{Rc, Weak};

/// Estimates of what a definition takes, and each expression in it.
const BYTES_PER_DEFINITION: usize = 500;
const BYTES_PER_PART: usize = 140;

const ALWAYS_SWEPT: usize = 128;

pub struct Definitions {
    pub program: Program,
    pub scope: Scope,
    /// The scope before any of the user's items.
    pub prelude: Scope,
    schemes: Schemes,
    /// The declarations since the last item of another kind.
    pending: Vec<Declaration>,
    pending_names: FxHashSet<Name>,
    /// The scopes of the snapshots that may yet be restored.
    snapshots: RefCell<Vec<Weak<Scope>>>,
    /// The items since the last sweep, and what the evaluator had allocated by then.
    since_sweep: (usize, usize),
}

#[derive(Clone)]
pub struct Snapshot {
    pub(super) language: Language,
    scope: Rc<Scope>,
    pending: Vec<Declaration>,
}

impl Definitions {
    pub fn new(language: Language, prelude: Prelude) -> Definitions {
        let (scope, schemes, pending, pending_names, snapshots, since_sweep) = Default::default();
        let mut world = Definitions {
            program: Program::new(language),
            scope,
            prelude: Scope::default(),
            schemes,
            pending,
            pending_names,
            snapshots,
            since_sweep,
        };
        if prelude == Prelude::Included {
            world.load_prelude().expect("the prelude is well-formed");
            world.scope.declarations.clear();
            world.prelude = world.scope.clone();
        }
        world
    }

    fn load_prelude(&mut self) -> Result<(), ItemError> {
        let language = self.program.language;
        let mut reader =
            Reader::new(Source::new(Origin::Prelude, crate::prelude::text(language)), Layout::Lines);
        let config = EvalConfig {
            strategy: Strategy::Need,
            records: Records::Indexed,
            memory: limits::DEFAULT_MEMORY,
            gc_mode: GcMode::Normal,
        };
        let cancellation = &Cancellation::timer(None);
        while let Some(entry) = reader.next(language) {
            match entry.item.map_err(|error| *error.diagnostic)? {
                Item::Declaration(declaration) => self.declare(declaration)?,
                Item::Definition(bindings) => {
                    self.commit_types().into_iter().try_for_each(Err)?;
                    let task = Task { item: &entry.span, cancellation };
                    let ids = self.add_definitions(task, &bindings, &entry.lead, config, &mut |warning| {
                        debug_assert!(false, "{warning:?}")
                    })?;
                    self.bind(&ids);
                }
                _ => unreachable!("the prelude only declares and defines"),
            }
        }
        Ok(())
    }

    pub fn snapshot(&self) -> Snapshot {
        let scope = Rc::new(self.scope.clone());
        self.snapshots.borrow_mut().push(Rc::downgrade(&scope));
        Snapshot { language: self.program.language, scope, pending: self.pending.clone() }
    }

    pub fn restore(&mut self, snapshot: Snapshot) {
        self.scope = Rc::unwrap_or_clone(snapshot.scope);
        self.pending_names =
            snapshot.pending.iter().map(|declaration| declaration.name.name.clone()).collect();
        self.pending = snapshot.pending;
    }

    pub(super) fn reset(&mut self) {
        self.scope = self.prelude.clone();
        self.take_pending();
    }

    pub fn pending(&self) -> &[Declaration] {
        &self.pending
    }

    pub fn is_pending(&self, name: &str) -> bool {
        self.pending_names.contains(name)
    }

    fn take_pending(&mut self) -> Vec<Declaration> {
        self.pending_names.clear();
        std::mem::take(&mut self.pending)
    }

    /// Adds a declaration to those that `settle` will make, none of which may have its name.
    pub fn declare(&mut self, declaration: Declaration) -> Result<(), Diagnostic> {
        core::check_declaration(&declaration, self.program.language)?;
        self.pending_names.insert(declaration.name.name.clone());
        self.pending.push(declaration);
        Ok(())
    }

    /// Drops the pending declaration of a type, if it waits for one that is unknown.
    pub fn withdraw_if_waiting(&mut self, name: &str) {
        let awaited = core::unknown_types(&self.pending, &self.program, &self.scope);
        let waits = |own: &Declaration| {
            *own.name.name == *name && awaited.iter().any(|word| own.span.contains(&word.span))
        };
        if self.pending.iter().any(waits) {
            self.pending_names.remove(name);
            self.pending.retain(|declaration| *declaration.name.name != *name);
        }
    }

    /// Makes the pending declarations, and gives the errors of those that cannot be made.
    pub fn commit_types(&mut self) -> Vec<Diagnostic> {
        let group = self.take_pending();
        core::declare(&group, &mut self.program, &mut self.scope)
    }

    /// The types that the pending declarations wait for.
    pub fn awaited_types(&self) -> Vec<Name> {
        core::unknown_types(&self.pending, &self.program, &self.scope)
            .iter()
            .map(|word| word.name.clone())
            .collect()
    }

    /// The errors that `settle` would give now.
    pub fn check_pending_types(&mut self) -> Vec<Diagnostic> {
        let types = self.program.type_count();
        let errors = core::declare(&self.pending, &mut self.program, &mut self.scope.clone());
        self.program.keep_types(types);
        errors
    }

    /// Checks a definition and adds it to the program. `bind` puts it in scope.
    pub fn add_definitions(
        &mut self,
        task: Task,
        bindings: &ast::Bindings,
        lead: &Span,
        config: EvalConfig,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<Vec<GlobalId>, ItemError> {
        let mut resolver = Resolver::new(&self.program, &self.scope, task.item);
        let values = resolver.definition(bindings);
        resolver.warnings.into_iter().for_each(&mut *warn);
        let (names, uses) =
            (bindings.each.iter().map(|(word, _)| word.name.clone()).collect(), resolver.uses);
        self.add(task, Checked { names, values: values?, uses, comment: comment_before(lead) }, config, warn)
    }

    /// Checks an expression, and adds it as a definition with no name.
    pub fn add_expression(
        &mut self,
        task: Task,
        expr: &ast::Expr,
        config: EvalConfig,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<GlobalId, ItemError> {
        let mut resolver = Resolver::new(&self.program, &self.scope, task.item);
        let value = resolver.expr(expr);
        resolver.warnings.into_iter().for_each(&mut *warn);
        let checked = Checked {
            names: vec!["it".into()],
            values: vec![value?],
            uses: resolver.uses,
            comment: String::new(),
        };
        Ok(self.add(Task { item: &expr.span, ..task }, checked, config, warn)?[0])
    }

    fn add(
        &mut self,
        task: Task,
        item: Checked,
        config: EvalConfig,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<Vec<GlobalId>, ItemError> {
        let context = Context { program: &self.program, cancellation: task.cancellation };
        let aborted = |abort| ItemError::aborted(abort, &[], task.item, context, config);
        let types = match self.program.language {
            Language::Repl => Ok(Vec::new()),
            Language::Dpl => Inference::new(context, &self.schemes, config.memory).definitions(&item.values),
        };
        let types = types.map_err(|refusal| match refusal {
            InferError::IllTyped(error) => ItemError::Error(error),
            InferError::Aborted(abort) => aborted(abort),
        })?;
        let bytes = |(index, value): (usize, &Expr)| {
            let size = value.size();
            BYTES_PER_DEFINITION
                + BYTES_PER_PART * size.parts
                + size.characters
                + types.get(index).map_or(0, Declared::bytes)
        };
        let bytes: Vec<usize> = item.values.iter().enumerate().map(bytes).collect();
        if self.program.bytes + bytes.iter().sum::<usize>() > config.memory / 2 {
            let title = format!(
                "out of memory: the definitions take half the memory limit of {}",
                words::bytes(config.memory)
            );
            return Err(Diagnostic::error(DiagnosticCode::OutOfMemory, title)
                .at(task.item, "")
                .help("`:reset` forgets them all")
                .into());
        }
        self.schemes.extend(
            types.into_iter().enumerate().map(|(index, scheme)| (self.program.upcoming(index), scheme)),
        );
        let mut warnings = Vec::new();
        item.values.iter().for_each(|value| types::check_matches(value, &self.program, &mut warnings));
        warnings.into_iter().for_each(warn);

        let uses: Rc<[GlobalId]> = item.uses.into_iter().collect::<FxHashSet<_>>().into_iter().collect();
        let definition = |((name, expr), bytes)| Definition {
            name,
            bytes,
            expr,
            item: task.item.clone(),
            comment: item.comment.clone(),
            uses: uses.clone(),
        };
        Ok(item
            .names
            .into_iter()
            .zip(item.values)
            .zip(bytes)
            .map(definition)
            .map(|definition| self.program.add(definition))
            .collect())
    }

    pub fn bind(&mut self, ids: &[GlobalId]) {
        let named = ids.iter().map(|id| (self.program.definition(*id).name.clone(), *id));
        self.scope.values.extend(named.filter(|(name, _)| &**name != "_"));
    }

    /// Gives the names of a definition that did not check a value of any type, so that a check of
    /// the items after it does not report them as unknown.
    pub fn assume(&mut self, bindings: &ast::Bindings, item: &Span) {
        for (word, _) in &bindings.each {
            let node = core::Node {
                kind: core::Kind::Bool(false),
                span: word.span.clone(),
                bracketed: false,
                annotations: Vec::new(),
            };
            let (name, expr, item) = (word.name.clone(), Rc::new(node), item.clone());
            let id = self.program.add(Definition {
                name,
                expr,
                item,
                comment: String::new(),
                bytes: 0,
                uses: Rc::new([]),
            });
            self.schemes.insert(id, Declared::Param(0));
            self.bind(&[id]);
        }
    }

    /// Adds to `reached` the definitions of `roots`, and all that those use.
    pub(super) fn reach(&self, roots: impl IntoIterator<Item = GlobalId>, reached: &mut FxHashSet<GlobalId>) {
        let (mut pending, mut followed): (Vec<GlobalId>, _) =
            (roots.into_iter().collect(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            let uses = &self.program.definition(id).uses;
            // The definitions of one item share their uses.
            if reached.insert(id) && followed.insert(uses.as_ptr()) {
                pending.extend(uses.iter());
            }
        }
    }

    /// Removes the definitions that nothing can name again, and gives the bytes of their source. `forget`
    /// is told of those, and of the ones that only a snapshot could bring back.
    pub(super) fn sweep(&mut self, allocated: usize, mut forget: impl FnMut(GlobalId)) -> usize {
        // Among many definitions a sweep waits for enough items or allocation, or the time would be quadratic.
        let (count, (items, allocated_then)) = (self.program.ids().len(), self.since_sweep);
        if count > ALWAYS_SWEPT
            && 2 * items < count
            && allocated.abs_diff(allocated_then) < 4 * self.program.bytes
        {
            self.since_sweep.0 += 1;
            return 0;
        }
        self.since_sweep = (0, allocated);
        let mut reached = FxHashSet::default();
        self.reach(self.scope.roots().chain(self.prelude.roots()), &mut reached);
        let hidden: Vec<GlobalId> = self.program.ids().filter(|id| !reached.contains(id)).collect();
        hidden.iter().copied().for_each(&mut forget);
        self.snapshots.borrow_mut().retain(|scope| {
            scope.upgrade().inspect(|scope| self.reach(scope.roots(), &mut reached)).is_some()
        });
        let remove = |id: GlobalId| {
            self.schemes.remove(&id);
            self.program.remove(id).map_or(0, |definition| definition.expr.span.text().len() + 8)
        };
        hidden.into_iter().filter(|id| !reached.contains(id)).map(remove).sum()
    }

    /// `None` in rePL.
    pub fn type_of(&self, id: GlobalId) -> Option<String> {
        self.schemes.get(&id).map(|scheme| TypeNames::show(&self.program, scheme))
    }
}

/// An item whose names are resolved.
struct Checked {
    names: Vec<Name>,
    values: Vec<Expr>,
    uses: Vec<GlobalId>,
    comment: String,
}

/// The comments on the lines just above an item, as written.
fn comment_before(lead: &Span) -> String {
    let text = &lead.source.text[..lead.end()];
    let comments: Vec<_> =
        Tokens::new(text, lead.start(), Language::Repl).filter(|token| token.kind == Kind::Comment).collect();
    let mut start = lead.end();
    for comment in comments.iter().rev() {
        let starts_line = text[lead.source.line_at(comment.start).1.start..comment.start].trim().is_empty();
        let is_prose =
            !comment.text.starts_with("#!") && crate::syntax::Expectation::read(comment.text).is_none();
        if !starts_line || !is_prose || text[comment.end..start].matches('\n').count() > 1 {
            break;
        }
        start = comment.start;
    }
    text[start..].trim_end().to_owned()
}
