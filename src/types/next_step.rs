//! What to do about two types that do not fit. Either side may be the slip, so no advice blames one.

use super::explain::Reason;
use super::infer::Inference;
use super::store::Type;
use crate::core::{DataId, Infix};

/// The most definitions that a message names.
const MOST_NAMED: usize = 4;

/// As much of a type as the advice depends on.
#[derive(Clone, Copy)]
enum Outline {
    Int,
    Bool,
    List,
    Option,
    Function,
    OtherData,
}

impl Inference<'_> {
    fn outline(&mut self, of: Type) -> Outline {
        match self.store.as_data(of) {
            None => Outline::Function,
            Some(DataId::INT) => Outline::Int,
            Some(DataId::BOOL) => Outline::Bool,
            Some(data) => match &*self.context.program.data(data).name {
                "list" => Outline::List,
                "option" => Outline::Option,
                _ => Outline::OtherData,
            },
        }
    }

    /// `wanted` and `found` are the innermost parts that differ.
    pub(super) fn next_step(&mut self, wanted: Type, found: Type, reason: Reason) -> &'static str {
        use Outline::*;
        let is_order = matches!(reason, Reason::Operand(symbol) if matches!(Infix::from_symbol(symbol), Some(Infix::Order(_))));
        match (self.outline(wanted), self.outline(found), reason) {
            (_, _, Reason::Thrown) => "throw a number that stands for the trouble, as in `throw 1`",
            (_, Function, _) => "give the function the rest of its arguments, or check their order",
            (Function, _, Reason::Argument { .. }) => {
                "pass a function here, such as `fun x -> ... end`, or check the order of the arguments"
            }
            (Function, _, _) => {
                "look for a call that lacks an argument, or a `fun` with a parameter too many"
            }
            (Option, _, _) | (_, Option, _) => {
                "a value and an `option` of it are different types: wrap the one with `Some`, or unwrap the other with `match`"
            }
            (_, _, Reason::Branch(..)) => {
                "change either to the type of the other; to allow both, declare a type with a constructor for each"
            }
            (_, _, Reason::Pattern(_)) => "write patterns of the value's type, or match another value",
            (_, _, Reason::Annotation(_)) => {
                "change the annotation or the expression, whichever is not as you meant"
            }
            (_, Bool, _) if is_order => "compare two numbers at a time, as in `a < b && b < c`",
            (_, List, _) if is_order => {
                "to order strings or lists, write a function that compares their elements in turn"
            }
            (Int, List, Reason::Operand(_)) => {
                "get a number from the list first, with `match`, `length` or a recursive call; or use `map` or `append`"
            }
            (Bool, List, _) => "to test whether a list is empty, write `xs = Nil`",
            (Bool, Int, _) => "where a boolean is meant, compare the number, as in `n <> 0`",
            (Int, Bool, _) => "where a number is meant, give one, or make one with `if b then 1 else 0 end`",
            (List, _, _) | (_, List, _) => {
                "a list and an element are different types: make a list of the one with `[x]`, or take the other apart with `match`"
            }
            (Int | Bool, _, _) => "take the value apart with `match`, and use its parts",
            _ => "build a value of the type that is expected, with one of its constructors",
        }
    }

    /// For an error between types of one name. `ambiguous` has them, older first.
    pub(super) fn next_step_for_redeclared(&self, ambiguous: &[DataId]) -> String {
        let program = self.context.program;
        let is_old = |data: &DataId| {
            let is_renewal =
                |later: &DataId| later > data && program.data(*later).name == program.data(*data).name;
            ambiguous.contains(data) && ambiguous.iter().any(is_renewal)
        };
        let mut used = self.used.clone();
        used.sort();
        used.dedup();
        used.retain(|id| {
            self.schemes.get(program, *id).is_some_and(|own| own.data_types().iter().any(is_old))
        });
        let name = |id| format!("`{}`", program.definition(id).name);
        let own: Vec<String> = used
            .iter()
            .copied()
            .filter(|id| !program.is_in_prelude(*id))
            .take(MOST_NAMED)
            .map(name)
            .collect();
        match (&own[..], used.first()) {
            ([only], _) => format!("{only} still has the old type, so enter its definition again"),
            ([_, ..], _) => format!("{} still have the old type, so enter their definitions again", own.join(", ")),
            ([], Some(id)) => format!(
                "the prelude's {0} has the old type, so define your own {0}, or leave out your declaration",
                name(*id)
            ),
            ([], None) => {
                "use the constructors of the new type only, and declare again any type that mentions the old one".to_owned()
            }
        }
    }
}
