//! The settings that the user picks from a few words.

use std::fmt;

/// A type whose values are each selected by a word, in a flag or a command.
pub trait Choice: Copy + PartialEq + 'static {
    const NAMES: &'static [(Self, &'static str)];
    /// Words that are accepted, but never listed.
    const ALIASES: &'static [(Self, &'static str)] = &[];

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(choice, _)| *choice == self).map_or("", |(_, name)| name)
    }

    fn names() -> Vec<&'static str> {
        Self::NAMES.iter().map(|(_, name)| *name).collect()
    }

    fn parse(word: &str) -> Option<Self> {
        let mut words = Self::NAMES.iter().chain(Self::ALIASES);
        words.find(|(_, name)| name.eq_ignore_ascii_case(word)).map(|(choice, _)| *choice)
    }
}

/// Which of the course's two languages is in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Records, checked while running
    #[default]
    Repl,
    /// Data types, inferred before running
    Dpl,
}

/// When arguments, bindings and fields are evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// At once
    Value,
    /// At every use
    Name,
    /// At the first use, and remembered
    #[default]
    Need,
}

/// Which evaluator runs programs. All give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The bytecode engine
    #[default]
    Fast,
    /// The reduction rules behind :step
    Stepper,
    /// The course's virtual machine behind :trace
    Vm,
    /// The rules behind :derive, which keep too much to run programs on
    #[cfg(test)]
    BigStep,
}

/// How the course's virtual machine represents records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Records {
    #[default]
    Indexed,
    Symbolic,
}

/// Whether values are shown with strings in quotes, and dPL's lists in square brackets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sugar {
    On,
    #[default]
    Off,
}

/// When output is coloured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colouring {
    #[default]
    Auto,
    Always,
    Never,
}

impl Choice for Language {
    const NAMES: &[(Self, &str)] = &[(Language::Repl, "repl"), (Language::Dpl, "dpl")];
}

impl Choice for Strategy {
    const NAMES: &[(Self, &str)] =
        &[(Strategy::Value, "value"), (Strategy::Name, "name"), (Strategy::Need, "need")];
}

impl Choice for Engine {
    const NAMES: &[(Self, &str)] =
        &[(Engine::Fast, "fast"), (Engine::Stepper, "stepper"), (Engine::Vm, "vm")];
}

impl Choice for Records {
    const NAMES: &[(Self, &str)] = &[(Records::Indexed, "indexed"), (Records::Symbolic, "symbolic")];
}

impl Choice for Sugar {
    const NAMES: &[(Self, &str)] = &[(Sugar::On, "on"), (Sugar::Off, "off")];
}

impl Choice for Colouring {
    const NAMES: &[(Self, &str)] =
        &[(Colouring::Auto, "auto"), (Colouring::Always, "always"), (Colouring::Never, "never")];
    const ALIASES: &[(Self, &str)] = &[(Colouring::Always, "on"), (Colouring::Never, "off")];
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Language::Repl => "rePL",
            Language::Dpl => "dPL",
        })
    }
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}
