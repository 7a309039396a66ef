//! Reads a census of a full heap: what to blame, and the cure that fits.

use crate::base::{Language, Span, Strategy, words};
use crate::core::Program;
use crate::runtime::{Abort, Census, LiveGroup, LiveKind};

pub struct Leak {
    pub place: Span,
    /// What the expression at that place has made.
    pub label: String,
    pub cures: Vec<String>,
    pub is_chain: bool,
}

/// With this many of its thunks under evaluation, a chain is what made the stack deep.
const DEEP_CHAIN: usize = 1_000;

impl Leak {
    /// `None` if the heap is not to blame, or no expression is known to be.
    pub fn of(census: &Census, abort: Abort, program: &Program, strategy: Strategy) -> Option<Leak> {
        let mut large = census
            .groups
            .iter()
            .filter(|group| group.source.is_some() && group.bytes >= census.heap_bytes / 10);
        let is_own = |group: &&LiveGroup| group.source.as_ref().is_some_and(|source| !source.in_prelude());
        let is_deep =
            |group: &LiveGroup| matches!(group.kind, LiveKind::Thunks { running: DEEP_CHAIN.., .. });
        let chains =
            large.clone().filter(|group| group.is_chain() && (abort != Abort::TooDeep || is_deep(group)));
        let chain = chains.clone().find(is_own).or(chains.clone().next());
        let blamed = match chain {
            Some(chain) if is_own(&chain) || census.holder.is_none() || abort == Abort::TooDeep => chain,
            _ if abort == Abort::TooDeep => return None,
            _ => large.clone().find(is_own).or(chain).or(large.next()).or(census.groups.first())?,
        };

        let mut cures = Vec::new();
        if let Some(name) = &census.holder {
            cures.push(held_list(name, program));
        }
        match chain {
            Some(_) if strategy == Strategy::Name => {
                cures.push("by name no thunk is ever replaced by its value; try `:strategy need`".to_owned())
            }
            Some(chain) if is_own(&chain) => cures.push(force_accumulator(program.language).to_owned()),
            Some(_) => cures.push(FORCE_ELEMENTS.to_owned()),
            None if census.holder.is_some() => {}
            None if blamed.kind == LiveKind::Functions => cures.push(GROWING_FUNCTION.to_owned()),
            None => cures.push(GROWING_DATA.to_owned()),
        }
        let made = words::count(roughly(blamed.count), blamed.kind.noun());
        let label = match abort {
            Abort::TooDeep => format!("a chain of about {made}, too long to evaluate"),
            _ if blamed.is_chain() => format!("about {made} of this, each holding the last"),
            _ => format!("about {made} from here are still in use"),
        };
        Some(Leak { place: blamed.source.clone()?, label, cures, is_chain: blamed.is_chain() })
    }
}

fn force_accumulator(language: Language) -> &'static str {
    match language {
        Language::Repl => {
            "nothing needs this value until the end, so its thunks pile up. Evaluate it at each step: \
             write the call as `(seq acc (go ...))`, or let `foldleft` do the loop"
        }
        Language::Dpl => {
            "nothing needs this value until the end, so its thunks pile up. Evaluate it at each step: \
             write the call as `seq acc (go ...)`, or let `foldleft` do the loop"
        }
    }
}

const FORCE_ELEMENTS: &str = "each element is a thunk that needs the one before, and nothing evaluates them \
    on the way. Evaluate each as you pass it, with `seq` or `foldleft`";

const GROWING_DATA: &str = "is something growing without end, or is the head of a long list held for later? \
    A list that is used once is freed as it is read; one that is used twice stays whole";

const GROWING_FUNCTION: &str = "each of these functions keeps the variables it uses. Does a loop wrap one function in another without end?";

fn held_list(name: &str, program: &Program) -> String {
    let cure = if name == "allints" && program.prelude_definition(name).is_some() {
        "use `(makeints 0)`, which makes a new list each time"
    } else {
        "do not name the list: write its expression where it is used, or make it a function"
    };
    format!("`{name}` holds the head of a list, so no cell of it can be freed; {cure}")
}

/// To two significant digits.
fn roughly(count: usize) -> usize {
    let unit = 10_usize.pow(count.max(1).ilog10().saturating_sub(1));
    (count + unit / 2) / unit * unit
}
