//! A path to a part of a value, such as `tree.Left` or `xs.tail.head`. It can also name a
//! variable that a thunk or a closure holds. Following one evaluates nothing.

use super::value::{glimpse, is_list};
use crate::base::Sugar;
use crate::core::{FIRST, Program, SECOND};
use crate::runtime::{Evaluator, Handle, Peek, Whnf};

/// Why a path ends before its selector with this index.
pub struct DeadEnd {
    pub selector: usize,
    pub reason: DeadEndReason,
}

pub enum DeadEndReason {
    Unevaluated,
    /// With the value that lacks it, and the selectors that would work there.
    NoSuchPart {
        value: String,
        choices: Vec<String>,
    },
}

/// The words that select each part of a value, with the usual one first.
fn selectors_of(value: &Whnf) -> Vec<Vec<String>> {
    let mut selectors = vec![Vec::new(); value.parts().len()];
    for (index, words) in selectors.iter_mut().enumerate() {
        if let Whnf::Record(shape, _) = value {
            words.push(shape.properties()[index].to_string());
        }
        if is_list(value) {
            words.extend([["head", "tail"][index], [FIRST, SECOND][index]].map(str::to_owned));
        }
        if let Whnf::Data(..) = value {
            words.push((index + 1).to_string());
        }
    }
    selectors
}

pub fn follow(
    evaluator: &mut dyn Evaluator,
    program: &Program,
    mut value: Handle,
    selectors: &[String],
    sugar: Sugar,
) -> Result<Handle, DeadEnd> {
    for (index, selector) in selectors.iter().enumerate() {
        let variables = evaluator.environment(&value).into_variables();
        if let Some(variable) = variables.iter().find(|variable| *variable.name == **selector) {
            value = variable.value.clone();
            continue;
        }
        let available = match evaluator.peek(program, &value).1 {
            Peek::Thunk(_) => return Err(DeadEnd { selector: index, reason: DeadEndReason::Unevaluated }),
            Peek::Thrown => Vec::new(),
            Peek::Value(whnf) => {
                let available = selectors_of(&whnf);
                if let Some(part) = available.iter().position(|words| words.contains(selector)) {
                    value = whnf.parts()[part].clone();
                    continue;
                }
                available
            }
        };
        let mut choices: Vec<String> =
            available.into_iter().filter_map(|words| words.into_iter().next()).collect();
        choices.extend(variables.iter().map(|variable| variable.name.to_string()));
        let reason = DeadEndReason::NoSuchPart { value: glimpse(evaluator, program, &value, sugar), choices };
        return Err(DeadEnd { selector: index, reason });
    }
    Ok(value)
}
