//! A load that a person asked for: it reports each failing item, goes on, keeps all that was defined,
//! and ends by saying what is missing.

use super::event::{Event, EventSink};
use super::frontend::Frontend;
use super::load;
use super::run::{self, OnError, Ran, Tally};
use super::script::Script;
use super::state::{Flow, Session};
use crate::base::{Diagnostic, DiagnosticCode, Language, Name, Origin, Source, Span, words};
use crate::core::Definition;
use crate::syntax::ast::Item;
use crate::toplevel::{Definitions, ItemError};
use std::io;
use std::rc::Rc;

/// The most names in one message.
const LISTED: usize = 12;

/// The names that the file's items should have made and did not, each with its item.
#[derive(Default)]
struct Missing(Vec<(Name, Span)>);

impl Missing {
    fn add(&mut self, names: Vec<Name>, item: &Span) {
        self.0.extend(names.into_iter().map(|name| (name, item.clone())));
    }

    fn remove(&mut self, names: &[Name]) {
        self.0.retain(|(name, _)| !names.contains(name));
    }
}

/// `language` is as for [`load::within_file`].
pub fn load(
    session: &mut Session,
    source: Rc<Source>,
    language: Option<Language>,
    frontend: &mut dyn Frontend,
) -> Result<Tally, ItemError> {
    load::within_file(session, source.clone(), language, |session, reader| {
        let mut script = Script::new(reader);
        let mut missing = Missing::default();
        let mut tally = Tally::default();
        if let Err(error) = run_items(session, &mut script, &mut tally, &mut missing, frontend) {
            if matches!(error, ItemError::Interrupted(_)) && !frontend.is_interactive() {
                return Err(error);
            }
            // Ctrl-C or the time limit has ended the whole load.
            run::report(error, frontend)?;
            tally.errors += 1;
            while let Some(entry) = script.take(session.top.language()) {
                missing.add(entry.defined_names(session.top.language()), &entry.span);
            }
        }
        warn_of_outside_names(session, &source, frontend)?;
        summarise(session.top.definitions(), &source, tally, &missing, frontend)?;
        Ok(tally)
    })
}

fn run_items(
    session: &mut Session,
    script: &mut Script,
    tally: &mut Tally,
    missing: &mut Missing,
    frontend: &mut dyn Frontend,
) -> Result<(), ItemError> {
    while tally.flow == Flow::Continue {
        let language = session.top.language();
        let next = script.peek(language).map(|entry| {
            (
                entry.defined_names(language),
                entry.span.clone(),
                matches!(entry.item, Ok(Item::Declaration(_))),
            )
        });
        let ran = tally.run_next(session, script, OnError::Continue, frontend);
        match (&ran, next) {
            (Ok(None), _) => break,
            (Ok(Some(Ran::Types)), _) => {
                let committed =
                    session.top.definitions().scope.declarations.last().map(|group| group.members.clone());
                missing.0.retain(|(_, item)| {
                    !committed.iter().flat_map(|members| members.iter()).any(|(span, _)| item.contains(span))
                });
            }
            (Ok(Some(Ran::Item)), Some((names, _, false))) => missing.remove(&names),
            // A declaration is missing until its group is committed.
            (_, Some((names, item, _))) => {
                missing.remove(&names);
                missing.add(names, &item);
            }
            (_, None) => {}
        }
        ran?;
    }
    Ok(())
}

fn place_of(definition: &Definition) -> String {
    match &definition.item.source.origin {
        Origin::Prelude => "from the prelude".to_owned(),
        Origin::File(path) => format!("from {}:{}", path.display(), definition.item.line()),
        Origin::Lesson(_) => "from a lesson".to_owned(),
        Origin::Prompt | Origin::Stdin | Origin::Argument => "typed earlier".to_owned(),
    }
}

fn listed(mut entries: Vec<String>) -> String {
    if entries.len() > LISTED {
        let others = entries.len() - LISTED;
        entries.splice(LISTED.., [format!("and {} more", words::thousands(others))]);
    }
    entries.join(", ")
}

/// A file that uses what was defined outside it works here, but not when it is run alone.
fn warn_of_outside_names(
    session: &Session,
    source: &Rc<Source>,
    events: &mut dyn EventSink,
) -> io::Result<()> {
    let Origin::File(path) = &source.origin else { return Ok(()) };
    let sources = session.loads.files.sources_from(&session.host.canonical(path));
    let dependencies = session.top.definitions().outside_dependencies(&sources);
    let Some(first) = dependencies.first() else { return Ok(()) };
    let mut names: Vec<String> =
        dependencies.iter().map(|each| format!("`{}` ({})", each.used.name, place_of(each.used))).collect();
    names.sort();
    names.dedup();
    let title = format!("{} uses what it neither defines nor loads", path.display());
    let warning = Diagnostic::warning(DiagnosticCode::OutsideName, title)
        .at(&first.user.item, format!("this uses `{}`", first.used.name))
        .help(format!("run on its own, it will not have {}", listed(names)));
    events.emit(Event::Diagnostic(&warning))
}

fn summarise(
    definitions: &Definitions,
    source: &Source,
    tally: Tally,
    missing: &Missing,
    events: &mut dyn EventSink,
) -> io::Result<()> {
    let describe = |(name, item): &(Name, Span)| match definitions.scope.values.get(name) {
        Some(id) => format!(
            "`{name}` (line {}; the one {} stands in)",
            item.line(),
            place_of(definitions.program.definition(*id))
        ),
        None => format!("`{name}` (line {})", item.line()),
    };
    let loaded = format!("loaded {}", source.origin);
    let with_errors = format!("{loaded} with {}", words::count(tally.errors, "error"));
    match (tally.errors, &missing.0[..]) {
        (0, _) => events.remark(&loaded)?,
        (_, []) => events.emit(Event::LoadFailed(&format!("{with_errors}; no definition is missing")))?,
        (_, names) => events.emit(Event::LoadFailed(&format!(
            "{with_errors}; missing: {}",
            listed(names.iter().map(describe).collect())
        )))?,
    }
    let stale = definitions.stale_dependencies();
    let stale: Vec<String> =
        stale.iter().map(|each| format!("`{}` uses the old `{}`", each.user.name, each.used.name)).collect();
    if stale.is_empty() {
        return Ok(());
    }
    events.remark(&format!("out of date until you type it again: {}", listed(stale)))
}
