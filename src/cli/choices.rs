//! The user's choices as values of flags.

use crate::base::{Choice, Colouring, Engine, Language, Strategy};
use clap::ValueEnum;
use clap::builder::PossibleValue;

fn possible_value<T: Choice>(choice: T) -> PossibleValue {
    let aliases = T::ALIASES.iter().filter(|(aliased, _)| *aliased == choice);
    PossibleValue::new(choice.name()).aliases(aliases.map(|(_, alias)| *alias))
}

impl ValueEnum for Language {
    fn value_variants<'a>() -> &'a [Self] {
        &[Language::Repl, Language::Dpl]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(possible_value(*self).help(match self {
            Language::Repl => "Records, checked while running",
            Language::Dpl => "Data types, inferred before running",
        }))
    }
}

impl ValueEnum for Strategy {
    fn value_variants<'a>() -> &'a [Self] {
        &[Strategy::Value, Strategy::Name, Strategy::Need]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(possible_value(*self).help(match self {
            Strategy::Value => "At once",
            Strategy::Name => "At every use",
            Strategy::Need => "At the first use, and remembered",
        }))
    }
}

impl ValueEnum for Engine {
    fn value_variants<'a>() -> &'a [Self] {
        &[Engine::Fast, Engine::Stepper, Engine::Vm]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(possible_value(*self).help(match self {
            Engine::Fast => "The bytecode engine",
            Engine::Stepper => "The reduction rules behind :step",
            Engine::Vm => "The course's virtual machine behind :trace",
            #[cfg(test)]
            Engine::BigStep => "The rules behind :derive",
        }))
    }
}

impl ValueEnum for Colouring {
    fn value_variants<'a>() -> &'a [Self] {
        &[Colouring::Auto, Colouring::Always, Colouring::Never]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(possible_value(*self))
    }
}
