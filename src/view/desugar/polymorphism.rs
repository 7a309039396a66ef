//! In dPL a parameter has one type, so a `let` whose name is used at several is no application.

use crate::core::{Declared, Kind, Level, Node, Scoping};
use crate::types::Typing;
use rustc_hash::{FxHashMap, FxHashSet};

/// The `let`s with a polymorphic name that is used at two types, or at a type with a variable which
/// a `letrec` or another such `let` generalises.
pub fn lets_that_must_stay(typing: &Typing) -> FxHashSet<*const Node> {
    // The expression that made each extension.
    let mut makers: FxHashMap<usize, &Node> = FxHashMap::default();
    let mut first_uses: FxHashMap<(usize, Level), &Declared> = FxHashMap::default();
    // For each variable, the extensions with a name that is used at a type that has it.
    let mut users: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    let mut pending = Vec::new();
    for judgement in &typing.judgements {
        // The first judgement in an extension is a premise of the expression that made it.
        if let (Some(extension), Some(parent)) = (judgement.env, judgement.parent) {
            makers.entry(extension).or_insert(&typing.judgements[parent].term.expr);
        }
        let Kind::Local(local) = &judgement.term.expr.kind else { continue };
        let Some(extension) = polymorphic_binder(typing, judgement.env, local.level) else { continue };
        let first_use = *first_uses.entry((extension, local.level)).or_insert(&judgement.own);
        if *first_use != judgement.own || matches!(makers[&extension].kind, Kind::Let(Scoping::Recursive, ..))
        {
            pending.push(extension);
        }
        each_variable(&judgement.own, &mut |variable| users.entry(variable).or_default().push(extension));
    }

    let mut staying = FxHashSet::default();
    while let Some(extension) = pending.pop() {
        if staying.insert(std::ptr::from_ref(makers[&extension])) {
            for quantified in
                typing.extensions[extension].assumptions.iter().flat_map(|each| &each.quantified)
            {
                each_variable(quantified, &mut |variable| {
                    pending.extend(users.remove(&variable).unwrap_or_default())
                });
            }
        }
    }
    staying
}

/// The extension that binds a name, if it generalises the name's type.
fn polymorphic_binder(typing: &Typing, mut env: Option<usize>, level: Level) -> Option<usize> {
    loop {
        let extension = &typing.extensions[env?];
        if let Ok(index) = extension.assumptions.binary_search_by_key(&level, |each| each.name.level) {
            return env.filter(|_| !extension.assumptions[index].quantified.is_empty());
        }
        env = extension.outer;
    }
}

fn each_variable(own: &Declared, visit: &mut dyn FnMut(usize)) {
    match own {
        Declared::Param(number) => visit(*number),
        Declared::Data(_, args) => args.iter().for_each(|arg| each_variable(arg, visit)),
        Declared::Function(params, result) => {
            params.iter().chain([&**result]).for_each(|part| each_variable(part, visit))
        }
        Declared::Unchecked => {}
    }
}
