//! In `:explain`, selecting from a structure that exists is no step: `xs.First` is shown as the field.

use super::expression::selection;
use super::fragment::Fragment;
use super::readback::{Mark, Readback};
use crate::base::Strategy;
use crate::core::{Expr, FIRST, Kind, SECOND, Selector};
use crate::runtime::Id;
use crate::stepper::heap::{CellState, Env, ExprInEnv};

/// How many delayed selections one selection is followed through.
const MAX_LINKS: usize = 200;

/// Something that a field can be selected from.
enum Subject {
    Object(Id),
    /// Only by name, where a thunk is never updated and so is as good as its source.
    Source(ExprInEnv),
}

impl Readback<'_> {
    /// A selection without the selectors that need no evaluation, if it has any such.
    pub(super) fn shortened_selection(
        &mut self,
        subject: &Expr,
        selectors: &[Selector],
        env: Env,
    ) -> Option<Fragment> {
        let subject = self.named_object(subject, env)?;
        let (field, rest) = self.select_all(Subject::Object(subject), selectors, &mut { MAX_LINKS });
        if rest.len() == selectors.len() {
            return None;
        }
        let field = match field {
            Subject::Object(id) => self.value(id),
            // A field that selects itself, as the tail of `fibs` does, would be written out for ever.
            Subject::Source(code) if self.open_fields.iter().any(|open| open.is_same(&code)) => return None,
            Subject::Source(code) => {
                self.open_fields.push(code.clone());
                let field = self.unevaluated(&code);
                self.open_fields.pop();
                field
            }
        };
        Some(if rest.is_empty() { field } else { selection(field, rest, Mark::None) })
    }

    /// What a variable or a definition's name stands for.
    pub(super) fn named_object(&mut self, expr: &Expr, env: Env) -> Option<Id> {
        match &expr.kind {
            Kind::Local(local) => self.stepper.lookup(env, local.level),
            Kind::Global(id) => Some(self.stepper.definition(self.program, *id)),
            _ => None,
        }
    }

    /// Selects as far as the fields exist, and gives the selectors that are left.
    fn select_all<'s>(
        &mut self,
        mut subject: Subject,
        mut selectors: &'s [Selector],
        links: &mut usize,
    ) -> (Subject, &'s [Selector]) {
        while let [Selector::Dot(property), rest @ ..] = selectors
            && let Some(field) = self.existing_field(&subject, &property.name, links)
        {
            subject = field;
            selectors = rest;
        }
        (subject, selectors)
    }

    fn existing_field(&mut self, subject: &Subject, property: &str, links: &mut usize) -> Option<Subject> {
        *links = links.checked_sub(1)?;
        let code = match subject {
            Subject::Source(code) => code.clone(),
            Subject::Object(id) => match self.stepper.cell(*id).map(|cell| &cell.state) {
                Some(CellState::Delayed(code)) => code.clone(),
                _ => return self.stepper.field(self.stepper.resolve(*id), property).map(Subject::Object),
            },
        };
        match &code.expr.kind {
            Kind::List(items, tail, _) if self.stepper.strategy == Strategy::Name => {
                Some(Subject::Source(match property {
                    FIRST => ExprInEnv::new(&items[code.consumed], code.env),
                    SECOND if code.consumed + 1 < items.len() => code.clone().rest(),
                    SECOND => ExprInEnv::new(tail, code.env),
                    _ => return None,
                }))
            }
            Kind::Select(inner, selectors) => {
                let inner = Subject::Object(self.named_object(inner, code.env)?);
                let (record, []) = self.select_all(inner, selectors, links) else { return None };
                self.existing_field(&record, property, links)
            }
            _ => {
                let named = Subject::Object(self.named_object(&code.expr, code.env)?);
                self.existing_field(&named, property, links)
            }
        }
    }
}
