//! The judgements of type inference as a view.

use super::{
    Derivation, Excerpt, Judgement, LegendEntry, Proof, Relation, Rule, Selection, TypingRule, binding,
};
use crate::base::{Role, words};
use crate::core::{Declared, Form, Naming, Program, Term};
use crate::runtime::{Abort, Context};
use crate::types::{Status, TypeNames, Typing};
use crate::view::code::quote;
use crate::view::phrase::{Phrase, Symbol};
use rustc_hash::FxHashMap;

/// The most columns of a type, and the most assumptions of one environment.
const SHOWN_COLUMNS: usize = 1_000;
const SHOWN_ASSUMPTIONS: usize = 40;

pub fn view(typing: &Typing, context: Context, selection: Selection) -> Result<Derivation, Abort> {
    let assumed = typing.extensions.iter().flat_map(|extension| &extension.assumptions).map(|each| &each.own);
    let types = typing.judgements.iter().map(|judgement| &judgement.own).chain(assumed);
    let mut describer = Describer {
        typing,
        program: context.program,
        names: TypeNames::new(context.program, types),
        numbers: FxHashMap::default(),
        named: Vec::new(),
    };
    let Excerpt { root, notes, .. } = Excerpt::new(&mut describer, selection, context.cancellation)?;
    let mut legend = Vec::new();
    while let Some(&extension) = describer.named.get(legend.len()) {
        context.cancellation.poll()?;
        legend.push(LegendEntry {
            name: describer.environment(Some(extension)),
            meaning: describer.extension(extension),
        });
    }
    Ok(Derivation { root, legend, notes })
}

pub fn rule(term: &Term) -> TypingRule {
    match term.form() {
        _ if term.listed().is_some() => TypingRule::List,
        Form::Int(_) | Form::Bool(_) | Form::String(..) => TypingRule::Constant,
        Form::Local(_) | Form::Global(_) => TypingRule::Identifier,
        Form::Function(function) if matches!(function.naming, Naming::Constructor(_)) => {
            TypingRule::Constructor
        }
        Form::Function(function) if function.own.is_some() => TypingRule::Recfun,
        Form::Function(_) => TypingRule::Function,
        Form::Apply(..) => TypingRule::Application,
        Form::Construct(..) => TypingRule::Constructor,
        Form::Let(..) => TypingRule::Let,
        Form::Letrec(..) => TypingRule::Letrec,
        Form::If(..) => TypingRule::If,
        Form::Try(..) => TypingRule::TryCatch,
        Form::Throw(_) => TypingRule::Throw,
        Form::Match(..) => TypingRule::Match,
        Form::Infix(_, infix, _) => TypingRule::Infix(infix),
        Form::Prefix(prefix, _) => TypingRule::Prefix(prefix),
        Form::Record(..) | Form::Pair(..) | Form::Access(..) | Form::HasProperty(..) => {
            unreachable!("dPL has no records")
        }
    }
}

struct Describer<'a> {
    typing: &'a Typing,
    program: &'a Program,
    names: TypeNames<'a>,
    /// The number of each extension that has appeared, and those extensions in order.
    numbers: FxHashMap<usize, usize>,
    named: Vec<usize>,
}

impl Describer<'_> {
    fn environment(&mut self, env: Option<usize>) -> Symbol {
        let Some(extension) = env else { return Symbol::Empty };
        Symbol::TypeEnvironment(*self.numbers.entry(extension).or_insert_with(|| {
            self.named.push(extension);
            self.named.len()
        }))
    }

    fn type_phrase(&self, own: &Declared) -> Phrase {
        Phrase::new(Role::Type, words::shorten(&self.names.text(own), SHOWN_COLUMNS))
    }

    /// `Γ[x ← t][f ← ∀'a. t]`
    fn extension(&mut self, index: usize) -> Vec<Phrase> {
        let extension = &self.typing.extensions[index];
        let mut pieces = vec![Phrase::from(self.environment(extension.outer))];
        for assumption in extension.assumptions.iter().take(SHOWN_ASSUMPTIONS) {
            let mut scheme = Phrase::default();
            for variable in assumption.quantified.iter().take(SHOWN_ASSUMPTIONS) {
                scheme = scheme.symbol(Symbol::ForAll).join(self.type_phrase(variable)).text(". ");
            }
            pieces.push(binding(&assumption.name.name, scheme.join(self.type_phrase(&assumption.own))));
        }
        if extension.assumptions.len() > SHOWN_ASSUMPTIONS {
            pieces.push(Symbol::Ellipsis.into());
        }
        pieces
    }
}

impl Proof for Describer<'_> {
    fn judgement_count(&self) -> usize {
        self.typing.judgements.len()
    }

    fn parent(&self, index: usize) -> Option<usize> {
        self.typing.judgements[index].parent
    }

    fn is_evident(&self, index: usize) -> bool {
        let judgement = &self.typing.judgements[index];
        judgement.status == Status::Holds && rule(&judgement.term) == TypingRule::Constant
    }

    fn leads_to_failure(&self, index: usize) -> bool {
        self.typing.judgements[index].status != Status::Holds
    }

    fn describe(&mut self, index: usize) -> Judgement {
        let judgement = &self.typing.judgements[index];
        // A place that needs no particular type says nothing about a judgement that does not hold.
        let is_known = judgement.status == Status::Holds || !matches!(judgement.own, Declared::Param(_));
        Judgement {
            relation: Relation::Typing,
            context: self.environment(judgement.env),
            term: quote(self.program, &judgement.term),
            result: (is_known && judgement.status != Status::Unfinished)
                .then(|| self.type_phrase(&judgement.own)),
            rule: Some(Rule::Typing(rule(&judgement.term))),
            fails: judgement.status == Status::Fails,
        }
    }
}
