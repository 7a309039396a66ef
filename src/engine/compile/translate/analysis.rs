//! What the compiler needs to know of an expression before it emits any code for it.

use crate::core::{Expr, Function, Infix, Kind, Level, Node, Scoping};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Finds the variables that an expression uses from outside, visiting each node once.
pub struct FreeVariables {
    known: FxHashMap<*const Node, Rc<[Level]>>,
    /// The bytes left for the answers, which can grow with the square of the source.
    room: Option<usize>,
}

impl FreeVariables {
    pub fn new(room: usize) -> FreeVariables {
        FreeVariables { known: FxHashMap::default(), room: Some(room) }
    }

    /// Whether memory ran out. If so the answers are incomplete, and the code must not be used.
    pub fn is_exhausted(&self) -> bool {
        self.room.is_none()
    }

    pub fn of(&mut self, expr: &Expr) -> Rc<[Level]> {
        if let Some(known) = self.known.get(&Rc::as_ptr(expr)) {
            return known.clone();
        }
        let mut levels = Vec::new();
        if let Kind::Local(local) = &expr.kind {
            levels.push(local.level);
        }
        for child in expr.children() {
            match &child.kind {
                Kind::Local(local) => levels.push(local.level),
                Kind::Global(_) | Kind::Int(_) => {}
                _ => levels.extend(self.of(child).iter()),
            }
        }
        let first_bound = match &expr.kind {
            Kind::Function(function) => function.own.as_ref().or(function.params.first()),
            Kind::Let(_, bindings, _) => bindings.first().map(|(local, _)| local),
            Kind::Try(_, caught, _) => Some(caught),
            Kind::Match(_, arms) => arms.iter().find_map(|arm| arm.binds.first()),
            _ => None,
        };
        levels.retain(|level| first_bound.is_none_or(|bound| *level < bound.level));
        levels.sort_unstable();
        levels.dedup();
        // Each variable is listed here, in the intermediate form, and in the instruction that captures it.
        self.room = self.room.and_then(|room| room.checked_sub(4 * size_of_val(&levels[..])));
        if self.is_exhausted() {
            levels.clear();
        }
        self.known.entry(Rc::as_ptr(expr)).or_insert(levels.into()).clone()
    }
}

/// Strictness analysis: the parameters that a function forces, in order, before anything else that
/// could throw or loop. Evaluating those arguments just before the call has the same effect as
/// delaying them.
pub fn forced_first(function: &Function) -> Vec<usize> {
    let mut order = Vec::new();
    forces_only_parameters(&function.body, function, &mut order);
    order
}

/// Adds the parameters that `expr` forces first, and says whether that is all it does.
fn forces_only_parameters(expr: &Expr, function: &Function, order: &mut Vec<usize>) -> bool {
    let mut then = |inner| forces_only_parameters(inner, function, order);
    match &expr.kind {
        Kind::Local(local) => {
            let index = local.level.0.wrapping_sub(function.params[0].level.0) as usize;
            if index < function.params.len() && !order.contains(&index) {
                order.push(index);
            }
            return index < function.params.len();
        }
        Kind::Let(Scoping::Parallel, _, body) => return then(body),
        Kind::Chain(first, links) => {
            let (infix, second) = &links[0];
            _ = then(first) && !matches!(infix, Infix::AndAlso | Infix::OrElse) && then(second);
        }
        Kind::If([first, ..]) | Kind::Match(first, _) | Kind::Apply(first, _) => _ = then(first),
        Kind::Prefix(_, first) | Kind::Select(first, _) | Kind::Throw(first) => _ = then(first),
        _ => {}
    }
    expr.is_literal()
}
