//! Takes the definitions and types of a submission, and nothing else. Nothing is evaluated here.

use super::answer::{self, Answer};
use super::folder::Folder;
use super::suite::Suite;
use crate::base::{Diagnostic, Language, Name, Origin, Source, Span};
use crate::core::{DataId, Declared, GlobalId};
use crate::runtime::Cancellation;
use crate::session::{self, Session};
use crate::syntax::ast::Item;
use crate::syntax::{Entry, Layout};
use crate::toplevel::{ItemError, Mode, Task};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::rc::Rc;

/// The most files that one answer may load.
const MOST_LOADS: usize = 100;

/// What a student's files came to.
#[derive(Default)]
pub(super) struct Submission {
    /// The required definitions that are there.
    pub defined: FxHashMap<Name, GlobalId>,
    /// The names whose definitions have an error, each with the item.
    pub broken: FxHashMap<Name, Span>,
    pub errors: Vec<Diagnostic>,
    /// The first text that could not be read as any item. A missing definition may be lost in it.
    pub unreadable: Option<Diagnostic>,
    /// The names that are defined and not required.
    pub others: Vec<Name>,
    pub notes: Vec<String>,
}

pub(super) fn is_constructor(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// Defines `name` as something of any type, so that the tests which use it still check.
pub(super) fn define_stand_in(session: &mut Session, name: &str) -> Result<Option<GlobalId>, ItemError> {
    let language = session.top.language();
    let text = format!("let {name} = throw 0{}", if language == Language::Repl { " end" } else { "" });
    let entry = session.reader(Source::new(Origin::Argument, &text), Layout::Lines).next(language);
    let Some(Entry { item: Ok(Item::Definition(bindings)), span, lead, .. }) = entry else { return Ok(None) };
    let task = Task { item: &span, cancellation: &Cancellation::never() };
    Ok(session.top.define(task, bindings, &lead, Mode::Check, &mut drop)?.pop())
}

/// The file that a `:load` asks for, if `entry` is one.
pub(super) fn loaded_file(entry: &Entry, folder: &dyn Folder) -> Option<Result<Rc<Source>, Diagnostic>> {
    session::loaded_path(entry, || Some("~".into()))
        .map(|path| folder.load(&path).map_err(|error| error.at(&entry.span, "")))
}

pub(super) struct Intake<'a> {
    pub session: &'a mut Session,
    pub folder: &'a dyn Folder,
    pub suite: &'a Suite,
    /// Starts the clock for checking one item.
    pub cancellation: &'a dyn Fn() -> Cancellation,
}

impl Intake<'_> {
    /// Adds the answers' definitions to the program, and leaves in scope only their types and the prelude.
    pub fn take(&mut self, answers: &[Answer]) -> Result<Submission, ItemError> {
        let mut submission = Submission::default();
        for answer in answers {
            let own = self.take_answer(answer)?;
            for (name, id) in own.defined {
                submission.defined.entry(name).or_insert(id);
            }
            submission.broken.extend(own.broken);
            submission.errors.extend(own.errors);
            submission.unreadable = submission.unreadable.or(own.unreadable);
            submission.others.extend(own.others);
            submission.notes.extend(own.notes);
        }
        self.resolve_constructor_clashes(&submission);
        Ok(submission)
    }

    /// Where types share a constructor's name, the tests get the one that the required definitions work
    /// on, and else the prelude's. So a type that the student declared on the side costs no marks.
    fn resolve_constructor_clashes(&mut self, submission: &Submission) {
        let definitions = self.session.top.definitions_mut();
        let declared =
            self.suite.required.iter().filter_map(|name| definitions.scope.types.get(&**name).copied());
        let mut pending: Vec<DataId> = declared.collect();
        pending.extend(submission.defined.values().flat_map(|id| definitions.data_types_of(*id)));
        let mut in_use = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if in_use.insert(id) {
                let fields = definitions
                    .program
                    .data(id)
                    .constructors
                    .iter()
                    .flat_map(|constructor| &constructor.fields);
                pending.extend(fields.flat_map(Declared::data_types));
            }
        }
        let is_required = |name: &Name| self.suite.required.iter().any(|required| **required == **name);
        let required: Vec<DataId> = definitions
            .scope
            .constructors
            .values()
            .filter(|c| is_required(&c.name))
            .map(|c| c.data)
            .collect();
        // Of these, the later shadow the earlier.
        let prelude: Vec<DataId> = definitions.prelude.types.values().copied().collect();
        for id in prelude.into_iter().chain(required).chain(in_use) {
            definitions.scope.bind_type(id, &definitions.program);
        }
    }

    /// A dPL file that leaves out its `;` is read by lines, if that finds more of what is required.
    fn take_answer(&mut self, answer: &Answer) -> Result<Submission, ItemError> {
        let before = self.session.top.definitions().snapshot();
        let as_named = self.take_file(&answer.source, answer.layout)?;
        if answer.layout == Layout::Lines || as_named.errors.is_empty() {
            return Ok(as_named);
        }
        let after = self.session.top.definitions().snapshot();
        self.session.top.definitions_mut().restore(before);
        let mut by_lines = self.take_file(&answer.source, Layout::Lines)?;
        if by_lines.defined.len() > as_named.defined.len() {
            by_lines
                .notes
                .push(format!("{} lacks a `;` between items, and was read line by line", answer.name()));
            return Ok(by_lines);
        }
        self.session.top.definitions_mut().restore(after);
        Ok(as_named)
    }

    fn take_file(&mut self, source: &Rc<Source>, layout: Layout) -> Result<Submission, ItemError> {
        let language = self.suite.language;
        let mut submission = Submission::default();
        let mut loaded = FxHashSet::from_iter([source.origin.to_string()]);
        let mut readers = vec![self.session.reader(source.clone(), layout)];
        while let Some(reader) = readers.last_mut() {
            let Some(entry) = reader.next(language) else {
                readers.pop();
                submission.errors.extend(self.session.top.definitions_mut().commit_types());
                continue;
            };
            match loaded_file(&entry, self.folder) {
                Some(Ok(file)) if loaded.len() < MOST_LOADS && loaded.insert(file.origin.to_string()) => {
                    let layout = answer::layout_of(file.origin.to_string().as_ref(), language);
                    readers.push(self.session.reader(file, layout));
                }
                Some(Ok(_)) => {}
                Some(Err(error)) => {
                    submission.notes.push(error.title.clone());
                    submission.errors.push(error);
                }
                None => self.take_item(entry, &mut submission)?,
            }
        }

        let definitions = self.session.top.definitions_mut();
        let own = std::mem::replace(&mut definitions.scope.values, definitions.prelude.values.clone());
        for (name, id) in own.into_iter().filter(|(_, id)| !definitions.program.is_in_prelude(*id)) {
            if self.suite.required.iter().any(|required| **required == *name) {
                submission.defined.insert(name, id);
            } else {
                submission.others.push(name);
            }
        }
        Ok(submission)
    }

    fn take_item(&mut self, entry: Entry, submission: &mut Submission) -> Result<(), ItemError> {
        let names = entry.defined_names(self.suite.language);
        let definitions = self.session.top.definitions_mut();
        let taken = match entry.item {
            Ok(Item::Declaration(declaration)) => {
                if !definitions.pending().can_take(&declaration) {
                    submission.errors.extend(definitions.commit_types());
                }
                definitions.declare(declaration).map_err(ItemError::from)
            }
            Ok(Item::Definition(bindings)) => {
                submission.errors.extend(definitions.commit_types());
                let task = Task { item: &entry.span, cancellation: &(self.cancellation)() };
                let top = &mut self.session.top;
                top.poll(task)
                    .and_then(|()| top.define(task, bindings, &entry.lead, Mode::Run, &mut drop))
                    .map(drop)
            }
            Err(error) if !names.is_empty() => Err((*error.diagnostic).into()),
            Err(error) => {
                submission.unreadable.get_or_insert(*error.diagnostic);
                Ok(())
            }
            Ok(Item::Expression(_) | Item::Command { .. }) => Ok(()),
        };
        match taken {
            Err(ItemError::Error(error)) => {
                submission.errors.push(error);
                submission.broken.extend(names.into_iter().map(|name| (name, entry.span.clone())));
                Ok(())
            }
            other => other,
        }
    }
}
