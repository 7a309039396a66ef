//! Checks a draft as the top level would, with no effect on anything.

use super::lexed::Lexed;
use super::{Context, Findings, kinds};
use crate::base::{Diagnostic, DiagnosticCode, Severity, Source, Span};
use crate::syntax::ast::Item;
use crate::syntax::{Expected, Layout, Reader};
use std::rc::Rc;

/// The checks, in the order in which an item passes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Syntax,
    Names,
    Types,
    Passed,
}

impl Phase {
    pub fn of(problem: &Diagnostic) -> Phase {
        match problem.code {
            _ if problem.severity == Severity::Warning => Phase::Passed,
            DiagnosticCode::Syntax => Phase::Syntax,
            DiagnosticCode::TypeMismatch | DiagnosticCode::InfiniteType => Phase::Types,
            _ => Phase::Names,
        }
    }
}

pub struct Verdict {
    pub source: Rc<Source>,
    /// The items that parse, up to the first error.
    pub items: Vec<(Span, Item)>,
    pub error: Option<Diagnostic>,
    pub expected: Option<Expected>,
    /// The warnings that point to a slip, and what would be a `TypeError` if it ran.
    pub doubts: Vec<Diagnostic>,
    /// How many things make it a less likely reading, such as a `match` that misses a case.
    pub flaws: usize,
}

impl Verdict {
    /// Checks the first item of `text`. What follows it must be items of their own, and not pieces left over.
    pub fn of(text: &str, context: &Context) -> Verdict {
        let source = Source::new(context.origin.clone(), text);
        let language = context.program.language;
        let mut reader = Reader::new(source.clone(), Layout::of(context.origin));
        let mut verdict =
            Verdict { source, items: Vec::new(), error: None, expected: None, doubts: Vec::new(), flaws: 0 };
        while let Some(entry) = reader.next(language) {
            let is_first = verdict.items.is_empty();
            match entry.item {
                Ok(item) => {
                    if is_first {
                        verdict.add((context.check)(&entry.span, &item), context);
                    }
                    verdict.items.push((entry.span, item));
                }
                Err(error) => {
                    let lexed = Lexed::new(&verdict.source, language);
                    let is_leftover = !lexed.starts_item(lexed.index_at(entry.span.start()));
                    if verdict.error.is_none() && (is_first || is_leftover) {
                        verdict.error = Some(*error.diagnostic);
                        verdict.expected = error.expected;
                    }
                    break;
                }
            }
        }
        verdict
    }

    fn add(&mut self, findings: Findings, context: &Context) {
        self.error = findings.error;
        for warning in findings.warnings {
            if super::points_to_a_slip(&warning) {
                self.doubts.push(warning);
            } else {
                self.flaws += 1;
            }
        }
        let report = kinds::check(&findings.values, context.program);
        self.doubts.extend(report.mismatches);
        self.flaws += report.endless_calls;
    }

    /// The offset at which `problem` was met.
    pub fn offset_of(&self, problem: &Diagnostic) -> usize {
        let marked = problem.labels.first().map_or(0, |label| label.span.start());
        self.expected.map_or(marked, |expected| expected.at)
    }
}
