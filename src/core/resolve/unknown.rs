//! What to say of a name or a constructor that is not in scope.

use super::{EnclosingLet, Resolved, Resolver};
use crate::base::{Diagnostic, DiagnosticCode, Language, Span, words};
use crate::core::{Constructor, Kind};
use crate::syntax::{ast, hints, token};
use std::rc::Rc;

impl Resolver<'_> {
    pub(super) fn unknown(&self, name: &str, span: &Span) -> Diagnostic {
        let own_binding = self.enclosing_lets.iter().rev().find_map(|EnclosingLet { bindings, current }| {
            let index = bindings.iter().position(|(word, _)| *word.name == *name)?;
            let (_, value) = &bindings[index];
            Some(match &value.kind {
                _ if index != *current => {
                    "the bindings of one `let` cannot see each other: nest the `let`s, or use `letrec`"
                        .to_owned()
                }
                ast::Kind::Function { params, .. } => {
                    let params: Vec<&str> = params.iter().map(|param| &*param.name).collect();
                    format!(
                        "a `fun` cannot call itself; write `recfun {name} {} -> ... end`",
                        params.join(" ")
                    )
                }
                _ => format!("`let` is not recursive; write `letrec {name} = ...`"),
            })
        });
        let language = self.program.language;
        let known = self.locals.iter().chain(self.scope.values.keys()).chain(self.scope.constructors.keys());
        let known = known
            .map(|name| &**name)
            .chain(token::KEYWORDS.into_iter().filter(|_| name.len() > 3))
            .chain(["true", "false"]);
        let common_mistake = match (name, language) {
            ("_", _) => Some("`_` binds nothing, so it cannot be used as a value"),
            ("it", _) => Some("`it` is the last value, and there is none yet"),
            ("quit" | "exit", _) => Some("`:quit` or Ctrl-D leaves the shell"),
            ("help", _) => Some("`:help` lists the commands"),
            ("not", _) => Some("\"not\" is written `\\`, as in `\\ true`"),
            ("and" | "or", _) => Some("\"and\" is written `&&`, and \"or\" is written `||`"),
            ("mod", _) => Some("the remainder is written `%`"),
            ("head" | "tail", Language::Repl) => Some("the parts of a list are `xs.First` and `xs.Second`"),
            ("empty" | "hasproperty", Language::Dpl) => {
                Some("that operator belongs to rePL; in dPL, use `match`")
            }
            _ => None,
        };
        let last = self.scope.last.map(|id| &self.program.definition(id).expr.kind);
        let only_printed = matches!(last, Some(Kind::Function(function)) if function.name().is_some_and(|own| **own == *name))
            .then(|| format!("a `recfun` has its name only inside itself; `let {name} = it` defines the one just printed"));
        let help = own_binding
            .or(only_printed)
            .or_else(|| hints::missing_let(self.item, span, language))
            .or(common_mistake.map(str::to_owned))
            .or_else(|| words::did_you_mean(name, known));
        Diagnostic::error(DiagnosticCode::UnknownName, format!("unknown name `{name}`"))
            .at(span, "not defined")
            .maybe_help(help)
    }

    pub(super) fn constructor(&self, name: &str, span: &Span) -> Resolved<Rc<Constructor>> {
        self.scope.constructors.get(name).cloned().ok_or_else(|| {
            let known = self.scope.constructors.keys().chain(&self.locals).chain(self.scope.values.keys());
            let nearest = words::did_you_mean(name, known.map(|name| &**name).chain(["true", "false"]));
            let rule = "a word with a capital letter is a constructor, which a `type` must declare";
            Diagnostic::error(DiagnosticCode::UnknownConstructor, format!("unknown constructor `{name}`"))
                .at(span, "not declared")
                .help(nearest.unwrap_or(rule.to_owned()))
        })
    }
}
