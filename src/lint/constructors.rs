//! A constructor that hides one of another of the user's types.

use crate::base::{Diagnostic, DiagnosticCode};
use crate::core::{Program, Scope};
use crate::syntax::ast::{Declaration, Word};

/// How many of the declarations just before are looked at, so that a huge group stays quick.
const NEIGHBOURS: usize = 200;

/// `pending` are the declarations just before this one, which are not in scope yet. To hide the prelude's
/// constructors, or those of an earlier version of the same type, is usual.
pub fn hidden_constructors(
    declaration: &Declaration,
    pending: &[Declaration],
    program: &Program,
    scope: &Scope,
) -> Vec<Diagnostic> {
    let owner = |word: &Word| {
        for earlier in pending.iter().rev().take(NEIGHBOURS) {
            if let Some((hidden, _)) =
                earlier.variants.iter().take(NEIGHBOURS).find(|(other, _)| other.name == word.name)
            {
                return Some((earlier.name.name.clone(), hidden.span.clone()));
            }
        }
        let data = program.data(scope.constructors.get(&word.name)?.data);
        Some((data.name.clone(), data.declaration.clone()?))
    };
    let mut warnings = Vec::new();
    for (word, _) in declaration.variants.iter().take(NEIGHBOURS) {
        if let Some((type_name, place)) = owner(word)
            && type_name != declaration.name.name
            && !place.in_prelude()
        {
            let name = &word.name;
            let title = format!("this `{name}` hides the constructor `{name}` of the type `{type_name}`");
            warnings.push(
                Diagnostic::warning(DiagnosticCode::HiddenConstructor, title)
                    .at(&word.span, format!("from here on, `{name}` makes a `{}`", declaration.name.name))
                    .at(&place, "this one can no longer be written")
                    .help("give one of them another name"),
            );
        }
    }
    warnings
}
