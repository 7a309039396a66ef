//! The wording of a derivation, which its renderers share.

use crate::base::{Role, words};
use crate::view::derivation::{Folded, Judgement, Node, Note, Relation};
use crate::view::phrase::{Phrase, Symbol};

/// A judgement in about `columns`. If its two halves do not both fit, the result gets at least half of the room.
pub fn fitted(judgement: &Judgement, columns: usize) -> Phrase {
    let result = result(judgement, usize::MAX).width();
    let subject = subject(judgement, columns - result.min(columns / 2));
    let result = self::result(judgement, columns.saturating_sub(subject.width()));
    subject.join(result)
}

/// `Δ ⊩ E` or `Γ ⊢ E`, in about `columns`.
pub fn subject(judgement: &Judgement, columns: usize) -> Phrase {
    let turnstile = match judgement.relation {
        Relation::Evaluation => Symbol::Evaluates,
        Relation::Typing => Symbol::Proves,
    };
    let start = Phrase::from(judgement.context).text(" ").symbol(turnstile).text(" ");
    let term = judgement.term.within(columns.saturating_sub(start.width()));
    start.join(term)
}

/// ` ↣ v` or ` : t`, in about `columns`.
pub fn result(judgement: &Judgement, columns: usize) -> Phrase {
    let start = match judgement.relation {
        Relation::Evaluation => Phrase::new(Role::Plain, " ").symbol(Symbol::To).text(" "),
        Relation::Typing => Phrase::new(Role::Plain, " ").styled(Role::Heading, ":").text(" "),
    };
    match &judgement.result {
        Some(result) => {
            let result = result.within(columns.saturating_sub(start.width()));
            start.join(result)
        }
        None => start.styled(Role::Faint, "?"),
    }
}

/// What stands beside a judgement.
pub fn label(node: &Node) -> String {
    let rule = node.judgement.rule.as_ref().map_or("", |rule| rule.name());
    if node.judgement.fails { format!("{rule} fails").trim_start().to_owned() } else { rule.to_owned() }
}

/// What stands in place of the premises that are left out.
pub fn folded(folded: Folded) -> String {
    format!("{} more: `--from {}`", words::thousands(folded.hidden), folded.number)
}

pub fn note(note: &Note) -> String {
    match note {
        Note::AxiomsOmitted(count) => {
            format!(
                "Left out: {} for constants and function names; `--depth all` has them.",
                words::count(*count, "axiom")
            )
        }
        Note::Folded { shown, total, is_at_limit } => {
            let advice =
                if *is_at_limit { "`:set steps N` allows more" } else { "`--depth N` goes N levels down" };
            format!(
                "Shown: {} of {} judgements; {advice}.",
                words::thousands(*shown),
                words::thousands(*total)
            )
        }
        Note::LegendCut(count) => {
            format!("Not explained: {} from the parts left out.", words::count(*count, "name"))
        }
        Note::UnevaluatedParts => "The result still has thunks: no rule has needed their values.".to_owned(),
        Note::GivenUp => {
            "Stopped: the derivation is endless or too large. `?` marks what is unfinished.".to_owned()
        }
    }
}
