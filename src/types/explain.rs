//! Type errors in words: the type found, the type expected, and why it was expected.

use super::TypeNames;
use super::infer::{InferError, Inference};
use super::store::{Type, UnifyError};
use crate::base::{Diagnostic, DiagnosticCode, Language, Span, limits, words};
use crate::core::{Declared, Expr};
use crate::syntax::token::{self, Tokens};
use rustc_hash::FxHashMap;

/// Why an expression is expected to have a type.
#[derive(Clone, Copy)]
pub enum Reason<'a> {
    None,
    Rule(&'static str),
    Thrown,
    Annotation(&'a Span),
    /// An earlier expression that fixed the type, and a phrase such as "all arms of a `match`".
    Branch(&'a Span, &'static str),
    /// The operator.
    Operand(&'static str),
    /// The last of `params` is this argument's.
    Argument {
        callee: &'a Span,
        args: &'a [Expr],
        params: &'a [Type],
    },
    /// The subject of the `match`.
    Pattern(&'a Span),
}

impl Inference<'_> {
    pub(super) fn too_large(place: &Span) -> InferError {
        let title = format!("type too large: the limit is {} parts", words::thousands(limits::type_parts()));
        InferError::IllTyped(
            Diagnostic::error(DiagnosticCode::Limit, title).at(place, "the type of this passes the limit"),
        )
    }

    pub(super) fn constructor_span(construct: &Expr) -> Span {
        let span = &construct.span;
        let name = Tokens::new(&span.source.text, span.start(), Language::Dpl)
            .find(|t| t.kind == token::Kind::Capital);
        name.map_or(span.clone(), |name| span.source.span(name.range()))
    }

    /// Builds an error from the texts of some types, and says where any that share a name come from.
    /// The last piece of advice that `build` gives is what to do.
    fn with_texts<const N: usize>(
        &mut self,
        types: [Type; N],
        place: &Span,
        build: impl FnOnce(&mut Self, [String; N]) -> Diagnostic,
    ) -> InferError {
        let mut numbers = FxHashMap::default();
        let exported: Result<Vec<Declared>, _> =
            types.iter().map(|each| self.store.export(*each, &mut numbers)).collect();
        let Ok(exported) = exported else { return Inference::too_large(place) };
        let program = self.context.program;
        let names = TypeNames::new(program, &exported);
        let mut error = build(
            self,
            std::array::from_fn(|index| format!("`{}`", words::shorten(&names.text(&exported[index]), 200))),
        );
        let ambiguous = names.ambiguous();
        for data in ambiguous.iter().take(4) {
            if let Some(declaration) = &program.data(*data).declaration {
                error = error.at(declaration, format!("`{}` is declared here", names.name(*data)));
            }
        }
        let renewed = "a type that is declared again differently is a new type; what was defined earlier keeps the old one";
        if !ambiguous.is_empty() {
            error.help.pop();
            error = error.help(renewed).help(self.next_step_for_redeclared(&ambiguous));
        }
        InferError::IllTyped(error)
    }

    pub(super) fn explain(
        &mut self,
        error: UnifyError,
        wanted: Type,
        found: Type,
        place: &Span,
        reason: Reason,
    ) -> InferError {
        match error {
            UnifyError::TooLarge => Inference::too_large(place),
            UnifyError::Infinite { variable, within } => self.with_texts([variable, within], place, |_, [variable, within]| {
                Diagnostic::error(DiagnosticCode::InfiniteType, "type error: this needs an infinite type")
                    .at(place, format!("{variable} would have to be the same as {within}"))
                    .help(format!("{within} contains {variable}, so the type would contain itself and never end"))
                    .help("this happens when a function is applied to itself, or a list is used as its own element")
                    .help("check that each call has all its arguments, in order, and that `Cons` gets an element and then a list")
            }),
            UnifyError::Mismatch { wanted: wanted_part, found: found_part } => {
                // The place may be only a part of an argument, such as the body of a `fun`.
                let required = match reason {
                    Reason::Argument { params, .. } => params[params.len() - 1],
                    _ => wanted,
                };
                self.with_texts([wanted, found, wanted_part, found_part, required], place, |this, texts| {
                    let [wanted_text, found_text, wanted_part_text, found_part_text, required_text] = &texts;
                    let error = Diagnostic::error(DiagnosticCode::TypeMismatch, format!("type error: expected {wanted_text}, found {found_text}"))
                        .at(place, format!("this has type {found_text}"));
                    let mut error = this.add_reason(error, reason, (wanted_part, wanted_part_text), required_text);
                    if let Some(origin) = this.fresh_origin(found_part, &error) {
                        error = error.at(&origin, format!("{found_part_text} comes from here"));
                    }
                    let unapplied = this.store.as_function(found).is_some() && this.store.as_function(wanted).is_none();
                    error.maybe_help(unapplied.then_some("this is a function: is an argument missing?"))
                        .help(this.next_step(wanted_part, found_part, reason))
                })
            }
        }
    }

    /// Where a type came from, unless the error marks that place already.
    fn fresh_origin(&mut self, of: Type, error: &Diagnostic) -> Option<Span> {
        self.store.origin(of).filter(|origin| !error.labels.iter().any(|label| label.span.contains(origin)))
    }

    fn add_reason(
        &mut self,
        error: Diagnostic,
        reason: Reason,
        (part, part_text): (Type, &str),
        wanted: &str,
    ) -> Diagnostic {
        let error = match reason {
            Reason::None => error,
            Reason::Rule(rule) => return error.help(rule),
            Reason::Thrown => return error.help("in dPL, an exception is an `int`"),
            Reason::Operand(symbol) => return error.help(format!("`{symbol}` works on {wanted}")),
            Reason::Annotation(annotation) => {
                return error.at(annotation, "expected because of this annotation");
            }
            Reason::Branch(earlier, all) => {
                return error
                    .at(earlier, format!("this has type {wanted}"))
                    .help(format!("{all} must have the same type"));
            }
            Reason::Pattern(subject) => {
                error.at(subject, format!("the value being matched has type {wanted}"))
            }
            Reason::Argument { callee, args, params } => {
                let earlier =
                    params[..params.len() - 1].iter().position(|param| self.store.contains(*param, part));
                match earlier {
                    Some(index) => {
                        return error.at(
                            &args[index].span,
                            format!("{part_text} is expected because of this argument"),
                        );
                    }
                    None => error.at(callee, format!("this takes {wanted} as argument {}", params.len())),
                }
            }
        };
        match self.fresh_origin(part, &error) {
            Some(origin) => error.at(&origin, format!("{part_text} is expected because of this")),
            None => error,
        }
    }

    /// `taken` arguments fitted, and there are more.
    pub(super) fn too_many_arguments(
        &mut self,
        callee: &Span,
        function: Type,
        args: &[Expr],
        taken: usize,
    ) -> InferError {
        self.with_texts([function], callee, |_, [text]| {
            let (name, surplus) = (callee.excerpt(), args[taken].span.to(&args[args.len() - 1].span));
            let title = match taken {
                0 => format!("type error: expected a function, found {text}"),
                _ => format!(
                    "type error: `{name}` takes {}, but is given {}",
                    words::count(taken, "argument"),
                    args.len()
                ),
            };
            let next_line = surplus.line() > callee.line();
            Diagnostic::error(DiagnosticCode::TypeMismatch, title)
                .at(callee, format!("this has type {text}"))
                .at(&surplus, "nothing takes this")
                .maybe_help(next_line.then_some("does a new item start here, with no `;` before it?"))
                .help("remove what is too much, or put the missing operator, `;` or brackets in")
        })
    }
}
