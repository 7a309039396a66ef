//! Finds the slips in a test script before any student is marked.

use super::directive::slip;
use super::items::{self, ItemKind};
use super::submission;
use super::suite::Suite;
use crate::base::{Diagnostic, DiagnosticCode, Language, Source, Span};
use crate::render::text::capture::Capture;
use crate::session::{Flow, Host, Options, Session, read_script};
use crate::syntax::Expectation;
use crate::toplevel::{ItemError, Mode};
use std::path::Path;
use std::rc::Rc;

/// The suite, or its slips. The outer error is a file that cannot be read, or Ctrl-C.
pub fn read_suite(
    path: &Path,
    options: &Options,
    host: Rc<dyn Host>,
) -> Result<Result<Suite, Vec<Diagnostic>>, ItemError> {
    let source = read_script(&*host, path)?;
    let options = Options { mode: Mode::Check, ..options.clone() };
    let outline = outline(&mut Session::new(&options, host.clone()), &source, &options)?;
    let mut slips = Vec::new();
    let suite = Suite::read(path.to_owned(), &source, &outline.items, outline.language, &mut slips);
    for comment in outline.loaded_expectations {
        slips.push(slip("only the expectations of the test script itself are marked", &comment));
    }
    if slips.is_empty() {
        slips = static_errors(&mut Session::new(&options, host), &source, &suite, &options)?;
    }
    Ok(if slips.is_empty() { Ok(suite) } else { Err(slips) })
}

struct Outline {
    /// The items of the script itself that a run reaches.
    items: Vec<Span>,
    /// The language of the first item that is not a command.
    language: Language,
    loaded_expectations: Vec<Span>,
}

fn outline(session: &mut Session, source: &Rc<Source>, options: &Options) -> Result<Outline, ItemError> {
    let mut items = Vec::new();
    let mut language = None;
    let mut loaded_expectations = Vec::new();
    items::walk(session, source.clone(), options.language, &mut |session, mut item| {
        if Rc::ptr_eq(&item.span.source, source) {
            items.push(item.span.clone());
        } else {
            loaded_expectations.append(&mut item.comments);
        }
        if item.kind != ItemKind::Command {
            language.get_or_insert(session.top.language());
            return Ok(Flow::Continue);
        }
        // Commands decide the language. Their errors are found with the others.
        Ok(item.run(session, &mut Capture::new(usize::MAX)).result.unwrap_or_default())
    })?;
    Ok(Outline { items, language: language.unwrap_or(session.top.language()), loaded_expectations })
}

/// Checks the items with a stand-in of any type for each required name.
fn static_errors(
    session: &mut Session,
    source: &Rc<Source>,
    suite: &Suite,
    options: &Options,
) -> Result<Vec<Diagnostic>, ItemError> {
    session.top.set_language(suite.language);
    for name in suite.required.iter().filter(|name| !submission::is_constructor(name)) {
        submission::define_stand_in(session, name)?;
    }
    let mut errors = Vec::new();
    items::walk(session, source.clone(), options.language, &mut |session, mut item| {
        let ran = item.run(session, &mut Capture::new(usize::MAX));
        errors.extend(ran.type_errors);
        match ran.result {
            Err(ItemError::Error(error))
                if Expectation::announces(&item.span, &error)
                    && error.code != DiagnosticCode::UnknownName => {}
            Err(ItemError::Error(error)) => errors.push(error),
            other => return other,
        }
        Ok(Flow::Continue)
    })?;
    errors.extend(session.top.definitions_mut().commit_types());
    // Only a student's file can tell whether these are wrong.
    errors.retain(|error| {
        !matches!(error.code, DiagnosticCode::UnknownConstructor | DiagnosticCode::UnknownType)
    });
    Ok(errors.into_iter().map(with_requires_hint).collect())
}

pub(super) fn with_requires_hint(error: Diagnostic) -> Diagnostic {
    match error.code {
        DiagnosticCode::UnknownName => {
            error.help("the tests see only those of a student's names that `// requires:` lists")
        }
        _ => error,
    }
}
