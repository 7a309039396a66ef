//! One language's definitions and types, and what the top-level names mean.

use super::check::{Checked, Checker};
use super::doc_comment::comment_before;
use super::item::{ItemError, Task};
use super::pending::PendingTypes;
use super::sweep::Sweeper;
use crate::base::{Diagnostic, Language, Name, Source, Span};
use crate::core::{self, DataId, Declared, Definition, GlobalId, Program, Scope};
use crate::repair::Repairer;
use crate::runtime::EvalConfig;
use crate::syntax::ast::{self, Declaration, Item};
use crate::syntax::{Layout, Reader};
use crate::types::{Inference, Schemes, TypeNames};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Prelude {
    #[default]
    Included,
    Omitted,
}

pub struct Definitions {
    pub program: Program,
    pub scope: Scope,
    /// The scope before any of the user's items.
    pub prelude: Scope,
    schemes: Schemes,
    pending: PendingTypes,
    sweeper: Sweeper,
    /// A cell, since the search for fixes reads all the rest.
    pub(super) repairer: RefCell<Repairer>,
}

/// What the names meant at some moment. Definitions never change, so restoring the names undoes all since.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) language: Language,
    scope: Rc<Scope>,
    pending: PendingTypes,
}

/// What a sweep let go of.
pub(super) struct Swept {
    /// The definitions whose values are no longer needed.
    pub unused: Vec<GlobalId>,
    /// The size of the source of those that were removed.
    pub source_bytes: usize,
}

impl Definitions {
    pub fn new(language: Language, prelude: Prelude) -> Definitions {
        let mut definitions = Definitions {
            program: Program::new(language),
            scope: Scope::default(),
            prelude: Scope::default(),
            schemes: Schemes::default(),
            pending: PendingTypes::default(),
            sweeper: Sweeper::default(),
            repairer: RefCell::default(),
        };
        if prelude == Prelude::Included {
            definitions.load_prelude().expect("the prelude is well-formed");
            definitions.scope.declarations.clear();
            definitions.prelude = definitions.scope.clone();
        }
        definitions
    }

    fn load_prelude(&mut self) -> Result<(), ItemError> {
        let language = self.program.language;
        let parts = crate::prelude::parts(language);
        let mut reader = Reader::new(parts.declarations.source.clone(), Layout::Lines);
        for _ in parts.declarations.text().lines().filter(|line| line.starts_with("type ")) {
            match reader.next(language).map(|entry| entry.item) {
                Some(Ok(Item::Declaration(declaration))) => self.declare(declaration)?,
                _ => unreachable!("the prelude's types come first"),
            }
        }
        self.commit_types().into_iter().try_for_each(Err)?;
        self.program.add_prelude(parts.definitions, &mut self.scope);
        Ok(())
    }

    pub fn snapshot(&self) -> Snapshot {
        let scope = self.sweeper.protect(&self.scope);
        Snapshot { language: self.program.language, scope, pending: self.pending.clone() }
    }

    pub fn restore(&mut self, snapshot: Snapshot) {
        self.scope = Rc::unwrap_or_clone(snapshot.scope);
        self.pending = snapshot.pending;
    }

    pub(super) fn reset(&mut self) {
        self.scope = self.prelude.clone();
        self.repairer.take();
        self.pending = PendingTypes::default();
    }

    /// Takes back what `source` defined and declared.
    pub(super) fn forget(&mut self, source: &Rc<Source>) {
        self.repairer.take();
        self.scope.forget(|item| Rc::ptr_eq(&item.source, source), &self.prelude, &self.program);
    }

    pub fn pending(&self) -> &PendingTypes {
        &self.pending
    }

    /// Adds a declaration to the pending group.
    pub fn declare(&mut self, declaration: Declaration) -> Result<(), Diagnostic> {
        core::check_declaration(&declaration, self.program.language)?;
        self.pending.push(declaration);
        Ok(())
    }

    pub fn withdraw_if_waiting(&mut self, name: &str) {
        self.pending.withdraw_if_waiting(name, &self.program, &self.scope);
    }

    pub fn commit_types(&mut self) -> Vec<Diagnostic> {
        self.pending.commit(&mut self.program, &mut self.scope)
    }

    pub fn awaited_types(&self) -> Vec<Name> {
        self.pending.awaited(&self.program, &self.scope)
    }

    pub fn check_pending_types(&mut self) -> Vec<Diagnostic> {
        self.pending.check(&mut self.program, &self.scope)
    }

    pub(super) fn checker<'a>(
        &'a self,
        task: Task<'a>,
        config: EvalConfig,
        warn: &'a mut dyn FnMut(Diagnostic),
    ) -> Checker<'a> {
        Checker { program: &self.program, scope: &self.scope, schemes: &self.schemes, config, task, warn }
    }

    /// Checks a definition and adds it to the program, but not yet to the scope.
    pub(super) fn add_definitions(
        &mut self,
        task: Task,
        bindings: &ast::Bindings,
        lead: &Span,
        config: EvalConfig,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<Vec<GlobalId>, ItemError> {
        let checked = self.check_and_warn(task, config, warn, |checker| {
            checker.definitions(bindings, comment_before(lead))
        })?;
        Ok(self.add(checked))
    }

    pub(super) fn add_expression(
        &mut self,
        task: Task,
        expr: &ast::Expr,
        config: EvalConfig,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<GlobalId, ItemError> {
        let checked = self.check_and_warn(task, config, warn, |checker| checker.expression(expr))?;
        Ok(self.add(checked)[0])
    }

    fn add(&mut self, checked: Vec<Checked>) -> Vec<GlobalId> {
        let mut ids = Vec::new();
        for Checked { definition, scheme } in checked {
            let id = self.program.add(definition);
            if let Some(scheme) = scheme {
                self.schemes.insert(id, scheme);
            }
            ids.push(id);
        }
        ids
    }

    pub(super) fn bind(&mut self, ids: &[GlobalId]) {
        for &id in ids {
            if &*self.program.definition(id).name != "_" {
                self.scope.bind_value(id, &self.program);
            }
        }
    }

    /// Gives the names of a definition that did not check a placeholder of any type, so that a check
    /// of the items after it does not report them as unknown.
    pub(super) fn bind_placeholders(&mut self, names: &[Name], item: &Span) {
        for name in names {
            let node = core::Node {
                kind: core::Kind::Bool(false),
                span: item.clone(),
                bracketed: false,
                annotations: Vec::new(),
            };
            let id = self.program.add(Definition {
                name: name.clone(),
                expr: Rc::new(node),
                item: item.clone(),
                comment: String::new(),
                bytes: 0,
                uses: Rc::new([]),
            });
            self.schemes.insert(id, Declared::Param(0));
            self.bind(&[id]);
        }
    }

    /// Removes the definitions that nothing can name again. `allocated` is the evaluator's total so far.
    pub(super) fn sweep(&mut self, allocated: usize) -> Swept {
        let garbage =
            self.sweeper.find_garbage(&self.program, self.scope.roots(), &self.scope.shadowed, allocated);
        let mut source_bytes = 0;
        for id in garbage.dead {
            self.schemes.remove(id);
            if let Some(definition) = self.program.remove(id) {
                // Even the shortest expression has some code around it.
                source_bytes += definition.expr.span.text().len() + 8;
            }
        }
        Swept { unused: garbage.unused, source_bytes }
    }

    /// Infers types in the scope of these definitions.
    pub fn inference<'a>(&'a self, task: Task<'a>, config: EvalConfig) -> Inference<'a> {
        Inference::new(task.context(&self.program), &self.schemes, config.memory)
    }

    /// `None` in rePL.
    pub fn scheme(&self, id: GlobalId) -> Option<Rc<Declared>> {
        self.schemes.get(&self.program, id)
    }

    /// The data types in the type of a definition. There are none in rePL.
    pub fn data_types_of(&self, id: GlobalId) -> Vec<DataId> {
        self.scheme(id).map(|scheme| scheme.data_types()).unwrap_or_default()
    }

    /// `None` in rePL.
    pub fn type_of(&self, id: GlobalId) -> Option<String> {
        self.scheme(id).map(|scheme| TypeNames::show(&self.program, &scheme))
    }
}
