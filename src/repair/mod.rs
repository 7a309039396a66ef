//! Finds the fixes for a diagnostic: edits to the user's own text that make the item check.
//!
//! `generate` proposes candidates, which may be wrong. `verify` checks the text that each gives, with no
//! effect on anything, and `search` follows those that get further and ranks the results. So no generator
//! has to be right, and no fix is shown that was not tried. `advice` has words for when there is no fix.
//!
//! The search is bounded by the bytes that it checks and never by the clock, so the same text always gets
//! the same fixes. Nothing here runs for an item that has no diagnostic.

mod advice;
mod callee;
mod draft;
mod generate;
mod kinds;
mod layout;
mod lexed;
mod search;
mod site;
mod verify;

use crate::base::{Diagnostic, DiagnosticCode, Fix, Label, Name, Origin, Severity, Source, Span};
use crate::core::{Expr, Program, Scope};
use crate::runtime::Cancellation;
use crate::syntax::Layout;
use crate::syntax::ast::Item;
use draft::Draft;
use generate::Confidence;
use rustc_hash::FxHashSet;
use search::{Attempt, Search};
use site::Site;
use std::rc::{Rc, Weak};
use verify::{Phase, Verdict};

/// The bytes that may be checked for one diagnostic, and for all those of one source.
const DIAGNOSTIC_BUDGET: usize = 250_000;
const SOURCE_BUDGET: usize = 2_000_000;
/// Longer text is not searched, since each candidate has all of it checked again.
const LONGEST_ITEM: usize = 32 << 10;
const SHORT_ITEM: usize = 200;
/// The checks that a diagnostic still gets when its source's budget is spent.
const LEAST_CHECKS: usize = 4;
/// The most steps of a fix that its title tells of.
const TITLED_STEPS: usize = 3;

/// What the top level's checks say of an item.
#[derive(Default)]
pub struct Findings {
    pub error: Option<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The resolved values of a definition or expression that has no error.
    pub values: Vec<Expr>,
}

/// Where an item stands.
pub struct Context<'a> {
    pub program: &'a Program,
    pub scope: &'a Scope,
    /// Where the text is from, which decides how it is read.
    pub origin: &'a Origin,
    pub cancellation: &'a Cancellation,
    pub check: &'a dyn Fn(&Span, &Item) -> Findings,
}

/// Whether a warning is of something that the user probably did not mean, which a fix can mend.
pub fn points_to_a_slip(warning: &Diagnostic) -> bool {
    use DiagnosticCode::*;
    let is_misread =
        matches!(warning.code, LooseApplication | FunctionAsOperand | SplitBinding | CodeInComment);
    is_misread
        || matches!(
            warning.code,
            NotRecursive | Assignment | UnreachableArm | ImproperList | MissingArgument | ValueAsCondition
        )
}

/// Whether an error was met while running, at a value of a kind that its place does not take.
pub fn is_wrong_value(error: &Diagnostic) -> bool {
    matches!(
        error.code,
        DiagnosticCode::WrongKind | DiagnosticCode::MissingProperty | DiagnosticCode::ComparedFunction
    )
}

/// Whether an error can be a slip in the text, unlike a limit or the program's own exception.
pub fn may_have_fix(error: &Diagnostic) -> bool {
    use DiagnosticCode::*;
    let is_unknown =
        matches!(error.code, UnknownName | UnknownConstructor | UnknownType | UnboundTypeVariable);
    let is_misused =
        matches!(error.code, TypeArity | ConstructorArity | DuplicateName | NotAFunction | WrongLanguage);
    is_unknown
        || is_misused
        || is_wrong_value(error)
        || matches!(error.code, Syntax | TypeMismatch | InfiniteType)
}

/// Whether `name` is what another language calls a type, so that no declaration of it is to be expected.
pub fn is_foreign_type(name: &str) -> bool {
    name == "of" || generate::types::translated(name).is_some()
}

/// Finds fixes, and remembers enough of earlier ones to give one slip one message.
#[derive(Default)]
pub struct Repairer {
    source: Weak<Source>,
    /// What is left of [`SOURCE_BUDGET`] for `source`.
    budget: usize,
    /// Where the item that the last fix mends ends in `source`.
    mended_end: usize,
    /// The names whose definitions or declarations had errors.
    failed: FxHashSet<Name>,
    /// The best fix of the first error since it was last taken.
    pub first_fix: Option<Fix>,
}

impl Repairer {
    /// Whether `item` is only a piece of an earlier one, which a slip broke up and a fix has mended.
    pub fn has_explained(&self, item: &Span) -> bool {
        self.source.as_ptr() == Rc::as_ptr(&item.source) && item.start() < self.mended_end
    }

    pub fn note_failed_definitions(&mut self, names: Vec<Name>) {
        self.failed.extend(names);
    }

    /// Looks for the cause of a type error of `item` in a definition that it uses.
    pub fn trace(&mut self, error: &mut Diagnostic, item: &Span, definition: &Span, context: &Context) {
        callee::trace(error, item, definition, context, &mut self.budget);
    }

    /// Adds fixes or advice to a diagnostic of `item`. Gives the item as the best fix leaves it.
    pub fn suggest(&mut self, diagnostic: &mut Diagnostic, item: &Span, context: &Context) -> Option<Item> {
        if self.source.as_ptr() != Rc::as_ptr(&item.source) {
            self.source = Rc::downgrade(&item.source);
            self.budget = SOURCE_BUDGET;
            self.mended_end = 0;
        }
        let name = diagnostic.labels.first()?.span.text();
        let is_defined_here = || {
            let mut head = item.text().split_whitespace().skip_while(|word| word.starts_with("let"));
            head.next() == Some(name) && item.text().contains('=')
        };
        if diagnostic.code == DiagnosticCode::UnknownName && self.failed.contains(name) && !is_defined_here()
        {
            diagnostic.help = vec!["its definition had an error, so mend that first".to_owned()];
            return None;
        }
        if diagnostic.code == DiagnosticCode::UnknownConstructor && self.failed.contains(name) {
            diagnostic.help = vec!["the declaration of its type had an error, so mend that first".to_owned()];
            return None;
        }
        let is_syntax = diagnostic.code == DiagnosticCode::Syntax;
        let last_mark = diagnostic.labels.iter().map(|label| label.span.start()).max()?;
        let later = advice::note_later_definition(diagnostic, item, context);
        let reaching = later.unwrap_or(if is_syntax { last_mark } else { item.end() - 1 });
        // With the budget spent, the work for a diagnostic is in proportion to its own item.
        let most = self.budget.max(2 * item.text().len() + SHORT_ITEM).min(LONGEST_ITEM);
        let region = layout::paragraph(
            item,
            reaching,
            most,
            Phase::of(diagnostic),
            Layout::of(context.origin),
            context.program.language,
        )?;
        let verdict = Verdict::of(region.text(), context);
        self.budget = self.budget.saturating_sub(region.text().len());
        let problem = same_problem(diagnostic, &region, &verdict)?;
        let advice = advice::for_problem(&Site::new(&verdict, &problem, context));

        let granted = self.budget.min(DIAGNOSTIC_BUDGET).max(LEAST_CHECKS * (region.text().len() + 100));
        let mut left = granted;
        let original = Attempt::original(Draft::new(region.text()), verdict);
        let mut attempts = Search::new(context, original, &mut left).run(&problem);
        self.budget = self.budget.saturating_sub(granted - left);

        // To mend the punctuation of a loop, say, would only lead further the wrong way.
        attempts.retain(|attempt| attempt.verdict.error.is_none() || !advice.is_of_missing_feature());
        let Some(best) = attempts.first() else {
            advice.add_to(diagnostic);
            return None;
        };
        reword(diagnostic, best, &region);
        diagnostic.fixes = attempts.iter().map(|attempt| fix(attempt, &region)).collect();
        advice.add_beside_fix(diagnostic);
        let best = Rc::into_inner(attempts.into_iter().next()?)?;
        let (span, mended) = best.verdict.items.into_iter().next()?;
        if diagnostic.severity == Severity::Error && later.is_none() && !is_wrong_value(diagnostic) {
            let end = best.draft.original_offset(span.end()).unwrap_or(region.text().len());
            self.mended_end = region.start() + end;
        }
        Some(mended)
    }
}

/// What `diagnostic` is about, among the problems of the text that was checked again. For an exception
/// that is the nearest value of the wrong kind.
fn same_problem(diagnostic: &Diagnostic, region: &Span, verdict: &Verdict) -> Option<Diagnostic> {
    let is_exception = is_wrong_value(diagnostic);
    if diagnostic.severity == Severity::Error && !is_exception {
        return verdict.error.clone();
    }
    let mark = diagnostic.labels.iter().map(|label| &label.span).find(|span| region.contains(span));
    // An exception in the prelude may not pass through the call that caused it.
    let mark = mark.or(is_exception.then_some(region))?;
    let (start, end) = (mark.start() - region.start(), mark.end() - region.start());
    let mut doubts = verdict.doubts.iter().filter(|_| verdict.error.is_none());
    let same = doubts.find(|doubt| {
        let span = &doubt.labels[0].span;
        if is_exception {
            doubt.code == DiagnosticCode::WrongKind && span.start() < end && start < span.end()
        } else {
            doubt.code == diagnostic.code && span.start() == start
        }
    });
    same.cloned()
}

fn fix(attempt: &Attempt, region: &Span) -> Fix {
    let mut titles: Vec<&str> = Vec::new();
    for step in &attempt.steps {
        if !titles.contains(&&*step.title) && titles.len() < TITLED_STEPS {
            titles.push(&step.title);
        }
    }
    let mut title = String::new();
    for next in titles {
        title += if title.is_empty() {
            ""
        } else if title.ends_with('?') {
            " "
        } else {
            "; "
        };
        title += next;
    }
    Fix { title, edits: attempt.draft.edits(region) }
}

/// Takes out of a diagnostic what its fix shows to be beside the point.
fn reword(diagnostic: &mut Diagnostic, best: &Attempt, region: &Span) {
    let step = &best.steps[0];
    match diagnostic.code {
        // The rules of typing are still worth stating, but the fix answers any question, and replaces
        // the last piece of advice, which says what to do.
        DiagnosticCode::TypeMismatch => {
            diagnostic.help.pop();
            diagnostic.help.retain(|help| !help.ends_with('?'))
        }
        DiagnosticCode::WrongKind if !diagnostic.labels[0].span.in_prelude() => diagnostic.help.clear(),
        // In the prelude, the first piece of advice shows how its functions are called.
        DiagnosticCode::WrongKind => {
            diagnostic.help.truncate(1);
            diagnostic.help.retain(|help| !help.contains('?'));
        }
        DiagnosticCode::MissingProperty => diagnostic.help.retain(|help| !help.contains('?')),
        _ => diagnostic.help.clear(),
    }
    if diagnostic.code != DiagnosticCode::Syntax {
        return;
    }
    // The parser marks where it gave up, which can be far from the slip.
    let failed_at = region.source.line_at(diagnostic.labels[diagnostic.labels.len() - 1].span.end()).1.end;
    if let Some(mark) = step.mark.as_ref().filter(|mark| region.start() + mark.bytes.start <= failed_at) {
        let span = region.source.span(region.start() + mark.bytes.start..region.start() + mark.bytes.end);
        if let Some((wanted, rest)) = diagnostic.title.split_once(" to close `")
            && let Some((opener, found)) = rest.split_once('`')
            && opener != span.text()
        {
            diagnostic.title = format!("{wanted}{found}");
        }
        diagnostic.labels = vec![Label { span, text: mark.text.clone() }];
    } else if step.confidence == Confidence::Translation {
        diagnostic.labels.drain(..diagnostic.labels.len() - 1);
        diagnostic.labels[0].text.clear();
    }
}
