use clap::ValueEnum;
use std::fmt;

/// Which of the course's two languages is in use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Language {
    /// Records, checked while running
    #[default]
    Repl,
    /// Data types, inferred before running
    Dpl,
}

/// When arguments, bindings and fields are evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// The bytecode engine
    #[default]
    Fast,
    /// The reduction rules behind :step
    Stepper,
    /// The course's virtual machine behind :trace
    Vm,
}

/// How the course's virtual machine represents records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Records {
    #[default]
    Indexed,
    Symbolic,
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
        f.write_str(&super::words::choice_name(self))
    }
}
