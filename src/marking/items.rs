//! Walks the items of the teacher's tests, and of the files that those load.

use crate::base::{Diagnostic, Language, Name, Source, Span};
use crate::session::{self, Flow, Frontend, Outcome, Script, Session, load};
use crate::syntax::ast::Item;
use crate::syntax::{Entry, Expectation};
use crate::toplevel::ItemError;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ItemKind {
    /// A definition or a declaration.
    Definition,
    Command,
    Expression,
}

/// The item that a script runs next.
pub(super) struct NextItem<'a> {
    pub span: Span,
    pub kind: ItemKind,
    pub defines: Vec<Name>,
    pub comments: Vec<Span>,
    script: &'a mut Script,
}

pub(super) struct Ran {
    /// Those of the declarations that the item ended.
    pub type_errors: Vec<Diagnostic>,
    pub result: Result<Flow, ItemError>,
}

impl NextItem<'_> {
    pub fn run(&mut self, session: &mut Session, frontend: &mut dyn Frontend) -> Ran {
        let mut type_errors = Vec::new();
        loop {
            match session::run_next(session, self.script, frontend) {
                Some(Outcome::Types(errors)) => type_errors = errors,
                Some(Outcome::Declaration(_, result) | Outcome::Item(_, result)) => {
                    return Ran { type_errors, result };
                }
                None => return Ran { type_errors, result: Ok(Flow::Continue) },
            }
        }
    }
}

pub(super) type Visit<'a> = dyn FnMut(&mut Session, NextItem) -> Result<Flow, ItemError> + 'a;

fn kind_of(entry: &Entry) -> ItemKind {
    match entry.item {
        Ok(Item::Definition(_) | Item::Declaration(_)) => ItemKind::Definition,
        Ok(Item::Command { .. }) => ItemKind::Command,
        Ok(Item::Expression(_)) | Err(_) => ItemKind::Expression,
    }
}

/// Gives each item to `visit`, to run or to leave. A loaded file is walked item by item too, so that one
/// helper which does not fit a student's types does not take the others with it.
pub(super) fn walk(
    session: &mut Session,
    source: Rc<Source>,
    language: Option<Language>,
    visit: &mut Visit,
) -> Result<(), ItemError> {
    load::within_file(session, source, language, |session, reader| {
        let mut script = Script::new(reader.for_testing());
        while let Some(entry) = script.peek(session.top.language()) {
            let span = entry.span.clone();
            if let Some(path) = session::loaded_path(entry, || session.host().home()) {
                let loaded = session::read_ordinary_script(session.host(), &path)
                    .map_err(|error| error.at(&span, ""))?;
                walk(session, loaded, None, visit)?;
            } else {
                let kind = kind_of(entry);
                let defines = entry.defined_names(session.top.language());
                let item = NextItem {
                    comments: Expectation::after(&span),
                    span: span.clone(),
                    kind,
                    defines,
                    script: &mut script,
                };
                if visit(session, item)? == Flow::Quit {
                    break;
                }
            }
            if script.position() < span.end() {
                script.take(session.top.language());
            }
        }
        Ok(())
    })
}
