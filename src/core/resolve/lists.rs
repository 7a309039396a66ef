//! Strings and dPL's `[a, b]`, which stand for the `Cons` and `Nil` in scope.

use super::{Resolved, Resolver};
use crate::base::{Diagnostic, DiagnosticCode, Language, Span};
use crate::core::{Constructor, Kind, Local, Node, Pattern, PatternKind, Spine, Word};
use crate::syntax::ast;
use std::rc::Rc;

struct ListConstructors {
    cons: Rc<Constructor>,
    nil: Rc<Constructor>,
}

impl<'a> Resolver<'a> {
    fn list_constructors(&self, span: &Span, what: &str) -> Resolved<ListConstructors> {
        let find = |name, arity| self.scope.constructors.get(name).filter(|c| c.arity() == arity).cloned();
        if let (Some(cons), Some(nil)) = (find("Cons", 2), find("Nil", 0)) {
            return Ok(ListConstructors { cons, nil });
        }
        let title = format!("{what} needs the constructors `Cons`, of two arguments, and `Nil`, of none");
        Err(Diagnostic::error(DiagnosticCode::UnknownConstructor, title)
            .at(span, "")
            .help("declare `type list 'a = Nil | Cons 'a (list 'a)`"))
    }

    /// What the string at `span` is built from.
    pub(super) fn spine(&self, span: &Span) -> Resolved<Spine> {
        if self.program.language == Language::Repl {
            return Ok(Spine::Records);
        }
        let ListConstructors { cons, nil } = self.list_constructors(span, "a string")?;
        Ok(Spine::Data { cons, nil })
    }

    pub(super) fn list_literal(&mut self, items: &'a [ast::Expr], span: &Span) -> Resolved<Kind> {
        let ListConstructors { cons, nil } = self.list_constructors(span, "a list in square brackets")?;
        let end = Kind::Construct(nil.clone(), Vec::new());
        if items.is_empty() {
            return Ok(end);
        }
        let tail = Node { kind: end, span: closing_bracket(span), bracketed: false, annotations: Vec::new() };
        Ok(Kind::List(self.each(items)?, Rc::new(tail), Spine::Data { cons, nil }))
    }

    pub(super) fn list_pattern(
        &mut self,
        items: &[ast::Pattern],
        span: &Span,
        names: &mut Vec<(Word, Local)>,
    ) -> Resolved<PatternKind> {
        let ListConstructors { cons, nil } = self.list_constructors(span, "a list in square brackets")?;
        let end = PatternKind::Constructor(nil.clone(), Vec::new());
        if items.is_empty() {
            return Ok(end);
        }
        let tail = Pattern { kind: end, span: closing_bracket(span) };
        Ok(PatternKind::List(self.patterns(items, names)?, Box::new(tail), Spine::Data { cons, nil }))
    }
}

/// `list` may take in round brackets around the square ones.
fn closing_bracket(list: &Span) -> Span {
    let at = list.start() + list.text().rfind(']').expect("a list ends with its bracket");
    list.source.span(at..at + 1)
}
