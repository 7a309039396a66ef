//! Looks for the cause of a type error in an earlier definition, whose type may not be the one meant.
//!
//! The definition and the failing item are checked as one `let ... in ... end`. That shows which part of the
//! definition forced the type, and whether a change to it makes the item check.

use super::draft::Draft;
use super::site::Site;
use super::verify::Verdict;
use super::{Context, generate};
use crate::base::{Diagnostic, DiagnosticCode, Fix, Span};
use crate::syntax::ast::Item;
use crate::syntax::{Layout, Reader};

/// The most changes to one definition that are tried.
const MOST_TRIED: usize = 16;
/// Each try checks both texts again, so together they may be no longer than this.
const LONGEST: usize = 4 << 10;

/// Marks the part of `definition` that has a share in the error of `item`, and adds a fix there if one checks.
pub fn trace(error: &mut Diagnostic, item: &Span, definition: &Span, context: &Context, budget: &mut usize) {
    let size = item.text().len() + definition.text().len();
    if size > LONGEST || *budget < size {
        return;
    }
    let mut reader = Reader::new(item.source.clone(), Layout::of(context.origin)).starting_at(item.start());
    let body = match reader.next(context.program.language).map(|entry| entry.item) {
        Some(Ok(Item::Expression(_))) => item.text().to_owned(),
        Some(Ok(Item::Definition(_))) => format!("{} in 0 end", item.text()),
        _ => return,
    };
    let mut check = |text: &str| {
        *budget = budget.saturating_sub(size);
        Verdict::of(&format!("({text} in {body} end)"), context)
    };
    let joint = check(definition.text());
    let Some(problem) = joint.error.as_ref().filter(|problem| problem.code == DiagnosticCode::TypeMismatch)
    else {
        return;
    };
    let inside = joint.source.span(1..1 + definition.text().len());
    // If the definition fails by itself, a name in it has changed its meaning since.
    if inside.contains(&problem.labels[0].span) {
        return;
    }
    let Some(cause) = problem.labels.iter().find(|label| inside.contains(&label.span)) else { return };
    let start = definition.start() + cause.span.start() - inside.start();
    let place = definition.source.span(start..start + cause.span.text().len());
    error.labels.push(crate::base::Label { span: place, text: cause.text.clone() });

    let alone = Verdict::of(definition.text(), context);
    let blank = Diagnostic::error(DiagnosticCode::TypeMismatch, "");
    let original = Draft::new(definition.text());
    for candidate in
        generate::results::throughout(&Site::new(&alone, &blank, context)).into_iter().take(MOST_TRIED)
    {
        if let Some(draft) = original.with(&candidate.changes)
            && context.cancellation.poll().is_ok()
            && check(&draft.text).error.is_none()
        {
            error.fixes.push(Fix { title: candidate.title, edits: draft.edits(definition) });
            break;
        }
    }
    error.help = error.help.pop().filter(|_| error.fixes.is_empty()).into_iter().collect();
    error.help.insert(0, "this use and the definition disagree, and the slip may be in either".to_owned());
}
