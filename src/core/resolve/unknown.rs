//! What to say of a name or a constructor that is not in scope.

use super::{Resolved, Resolver};
use crate::base::{Diagnostic, DiagnosticCode, Language, Span};
use crate::core::{Constructor, Kind};
use std::rc::Rc;

impl Resolver<'_> {
    pub(super) fn unknown(&self, name: &str, span: &Span) -> Diagnostic {
        let language = self.program.language;
        let common_mistake = match (name, language) {
            ("_", _) => Some("`_` binds nothing, so it cannot be used as a value"),
            ("it", _) => Some("`it` is the last value, and there is none yet"),
            ("quit" | "exit", _) => Some("`:quit` or Ctrl-D leaves the shell"),
            ("help", _) => Some("`:help` lists the commands"),
            ("hasproperty", Language::Dpl) => Some("that operator belongs to rePL; in dPL, use `match`"),
            _ => None,
        };
        let last = self.scope.last.map(|id| &self.program.definition(id).expr.kind);
        let only_printed = matches!(last, Some(Kind::Function(function)) if function.name().is_some_and(|own| **own == *name))
            .then(|| format!("a `recfun` has its name only inside itself; `let {name} = it` defines the one just printed"));
        let is_parameter = matches!(last, Some(Kind::Function(function)) if function.params.len() > 1 && *function.params[0].name == *name);
        let parameter = is_parameter.then(|| format!("in the `fun` above, `{name}` is only a parameter; to define it, write `letrec {name} = fun ...`"));
        let help = only_printed.or(parameter).or(common_mistake.map(str::to_owned));
        Diagnostic::error(DiagnosticCode::UnknownName, format!("unknown name `{name}`"))
            .at(span, "not defined")
            .maybe_help(help)
    }

    pub(super) fn constructor(&self, name: &str, span: &Span) -> Resolved<Rc<Constructor>> {
        self.scope.constructors.get(name).cloned().ok_or_else(|| {
            let rule = "a word with a capital letter is a constructor, which a `type` must declare";
            Diagnostic::error(DiagnosticCode::UnknownConstructor, format!("unknown constructor `{name}`"))
                .at(span, "not declared")
                .help(rule)
        })
    }
}
