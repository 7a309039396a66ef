//! `type` declarations. Those that follow each other are taken together, so they can refer to each other.

use super::program::DataType;
use super::{Constructor, DataId, DeclarationGroup, Declared, Program, Scope};
use crate::base::{Diagnostic, DiagnosticCode, Language, Name, words};
use crate::syntax::ast::{Declaration, Type, TypeKind, Word};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The types that a group of declarations is about to make, with their numbers of parameters.
type Group = FxHashMap<Name, (DataId, usize)>;

/// Resolves the names in written types.
pub(super) struct TypeNames<'a> {
    pub program: &'a Program,
    pub scope: &'a Scope,
    pub group: &'a Group,
    /// Type variables by number. One that is not here yet is added.
    pub variables: FxHashMap<Name, usize>,
}

impl TypeNames<'_> {
    pub fn resolve(&mut self, written: &Type) -> Result<Declared, Diagnostic> {
        Ok(match &written.kind {
            TypeKind::Variable(name) => {
                let next = self.variables.len();
                Declared::Param(*self.variables.entry(name.clone()).or_insert(next))
            }
            TypeKind::Function(params, result) => {
                match (self.each(params)?, self.resolve(result)?) {
                    // Brackets around a result that is a function change nothing.
                    (params, Declared::Function(more, result)) => {
                        Declared::Function([params, more].concat(), result)
                    }
                    (params, result) => Declared::Function(params, Box::new(result)),
                }
            }
            TypeKind::Named(word, args) => {
                let name = &word.name;
                let in_scope = || self.scope.types.get(name).map(|&id| (id, self.program.data(id).params));
                let Some((id, params)) = self.group.get(name).copied().or_else(in_scope) else {
                    return Err(Diagnostic::error(
                        DiagnosticCode::UnknownType,
                        format!("unknown type `{name}`"),
                    )
                    .at(&word.span, "not declared")
                    .help("the types are `int`, `bool`, functions, and those that a `type` declares"));
                };
                if params != args.len() {
                    let (wanted, given) = (words::count(params, "argument"), args.len());
                    let example = format!(
                        "a type and its arguments go in brackets: `({name}{})`",
                        " int".repeat(params)
                    );
                    return Err(Diagnostic::error(
                        DiagnosticCode::TypeArity,
                        format!("the type `{name}` takes {wanted}, but has {given} here"),
                    )
                    .at(&written.span, "")
                    .maybe_help((params > given).then_some(example)));
                }
                Declared::Data(id, self.each(args)?)
            }
        })
    }

    fn each(&mut self, written: &[Type]) -> Result<Vec<Declared>, Diagnostic> {
        written.iter().map(|part| self.resolve(part)).collect()
    }
}

/// Every type written in a declaration, inner ones included.
fn written_types(declaration: &Declaration) -> impl Iterator<Item = &Type> {
    let mut pending: Vec<&Type> = declaration.variants.iter().flat_map(|(_, fields)| fields).rev().collect();
    std::iter::from_fn(move || {
        let written = pending.pop()?;
        match &written.kind {
            TypeKind::Variable(_) => {}
            TypeKind::Named(_, args) => pending.extend(args.iter().rev()),
            TypeKind::Function(params, result) => pending.extend(params.iter().chain([&**result]).rev()),
        }
        Some(written)
    })
}

fn type_names(declaration: &Declaration) -> impl Iterator<Item = &Word> {
    written_types(declaration).filter_map(|written| match &written.kind {
        TypeKind::Named(word, _) => Some(word),
        _ => None,
    })
}

/// Finds the errors that do not depend on any other declaration.
pub fn check_declaration(declaration: &Declaration, language: Language) -> Result<(), Diagnostic> {
    super::checks::distinct(declaration.variants.iter().map(|(name, _)| name), "constructor", "declaration")?;
    if language == Language::Repl {
        return Ok(());
    }
    super::checks::distinct(&declaration.params, "type variable", "declaration")?;
    let params: FxHashSet<&Name> = declaration.params.iter().map(|param| &param.name).collect();
    for written in written_types(declaration) {
        if let TypeKind::Variable(name) = &written.kind
            && !params.contains(name)
        {
            let title = format!("unbound type variable `{name}`");
            return Err(Diagnostic::error(DiagnosticCode::UnboundTypeVariable, title)
                .at(&written.span, "not a parameter of this type"));
        }
    }
    Ok(())
}

impl Program {
    /// Finds the errors of a declaration as a group of its own, and declares nothing.
    pub fn check_alone(&self, declaration: &Declaration, scope: &Scope) -> Result<(), Diagnostic> {
        check_declaration(declaration, self.language)?;
        let own = (declaration.name.name.clone(), (DataId(u32::MAX), declaration.params.len()));
        fields(declaration, self, scope, &[own].into_iter().collect()).map(drop)
    }
}

/// The types that `group` names and that neither it nor the scope declares.
pub fn unknown_types<'a>(group: &'a [Declaration], program: &Program, scope: &Scope) -> Vec<&'a Word> {
    if program.language != Language::Dpl {
        return Vec::new();
    }
    let mut known: FxHashSet<&Name> = group.iter().map(|declaration| &declaration.name.name).collect();
    let mut unknown = Vec::new();
    for word in group.iter().flat_map(type_names) {
        if !scope.types.contains_key(&word.name) && known.insert(&word.name) {
            unknown.push(word);
        }
    }
    unknown
}

/// Declares the types of `group`, whose names differ. One that is wrong is left out, and so is each
/// that refers to it.
pub fn declare(group: &[Declaration], program: &mut Program, scope: &mut Scope) -> Vec<Diagnostic> {
    let assumed = |declaration: &Declaration| {
        let id = earlier_self(declaration, program, scope).unwrap_or(DataId(u32::MAX));
        (declaration.name.name.clone(), (id, declaration.params.len()))
    };
    // A declaration that repeats an earlier one keeps its identity. Assume that all do, and find
    // those that differ.
    let mut ids: Group = group.iter().map(assumed).collect();
    let mut errors = Vec::new();
    let mut wrong = Vec::new();
    let mut changed = Vec::new();
    for (index, declaration) in group.iter().enumerate() {
        match fields(declaration, program, scope, &ids) {
            Ok(fields) if repeats(declaration, &fields, ids[&declaration.name.name].0, program) => {}
            Ok(_) => changed.push(index),
            Err(error) => {
                errors.push(error);
                wrong.push(index);
            }
        }
    }
    let wrong = with_dependents(wrong, group, program.language);
    let changed = with_dependents(changed, group, program.language);
    let kept = || group.iter().enumerate().filter(|(index, _)| !wrong.contains(index));
    let new = || kept().filter(|(index, _)| changed.contains(index)).map(|(_, declaration)| declaration);
    for (offset, declaration) in new().enumerate() {
        let id = DataId((program.types.len() + offset) as u32);
        ids.insert(declaration.name.name.clone(), (id, declaration.params.len()));
    }
    for declaration in new() {
        let fields = fields(declaration, program, scope, &ids).expect("it resolved a moment ago");
        add_type(declaration, fields, program);
    }
    let members: Rc<[_]> =
        kept().map(|(_, declaration)| (declaration.span.clone(), ids[&declaration.name.name].0)).collect();
    for (_, id) in members.iter() {
        scope.bind_type(*id, program);
    }
    if !members.is_empty() {
        scope.declarations.push(DeclarationGroup { before: program.upcoming(0), members });
    }
    errors
}

/// The types of the fields of each constructor.
fn fields(
    declaration: &Declaration,
    program: &Program,
    scope: &Scope,
    group: &Group,
) -> Result<Vec<Vec<Declared>>, Diagnostic> {
    let variables =
        declaration.params.iter().enumerate().map(|(index, param)| (param.name.clone(), index)).collect();
    let mut names = TypeNames { program, scope, group, variables };
    let each = declaration.variants.iter().map(|(_, written)| match program.language {
        Language::Repl => Ok(vec![Declared::Unchecked; written.len()]),
        Language::Dpl => names.each(written),
    });
    each.collect()
}

/// The type that `declaration` most likely repeats: the one in scope, or else the latest forgotten one,
/// that has its name and its constructors.
fn earlier_self(declaration: &Declaration, program: &Program, scope: &Scope) -> Option<DataId> {
    let name = &declaration.name.name;
    let forgotten = scope.forgotten.iter().rev().flat_map(DeclarationGroup::types);
    let candidates = scope.types.get(name).copied().into_iter().chain(forgotten);
    let signature = || declaration.variants.iter().map(|(word, fields)| (&word.name, fields.len()));
    let alike: Vec<DataId> = candidates
        .filter(|id| program.data(*id).name == *name)
        .filter(|id| program.data(*id).constructors.iter().map(|c| (&c.name, c.arity())).eq(signature()))
        .collect();
    let is_repeated = |id: &&DataId| {
        let assumed = Group::from_iter([(name.clone(), (**id, declaration.params.len()))]);
        fields(declaration, program, scope, &assumed)
            .is_ok_and(|fields| repeats(declaration, &fields, **id, program))
    };
    // One that refers to others of its group cannot be tried alone.
    alike.iter().find(is_repeated).or(alike.first()).copied()
}

fn repeats(declaration: &Declaration, fields: &[Vec<Declared>], earlier: DataId, program: &Program) -> bool {
    let Some(old) = program.types.get(earlier.0 as usize) else { return false };
    let stated = declaration.variants.iter().map(|(word, _)| &word.name).zip(fields);
    old.params == declaration.params.len() && old.constructors.iter().map(|c| (&c.name, &c.fields)).eq(stated)
}

/// The given members of `group`, and all that refer to them however indirectly.
fn with_dependents(mut pending: Vec<usize>, group: &[Declaration], language: Language) -> FxHashSet<usize> {
    let mut users: FxHashMap<&Name, Vec<usize>> = FxHashMap::default();
    if language == Language::Dpl {
        for (index, declaration) in group.iter().enumerate() {
            for word in type_names(declaration) {
                users.entry(&word.name).or_default().push(index);
            }
        }
    }
    let mut reached = FxHashSet::default();
    while let Some(index) = pending.pop() {
        reached.insert(index);
        pending.extend(users.remove(&group[index].name.name).unwrap_or_default());
    }
    reached
}

fn add_type(declaration: &Declaration, fields: Vec<Vec<Declared>>, program: &mut Program) {
    let data = DataId(program.types.len() as u32);
    let first = program.constructors.len();
    for (index, ((word, _), fields)) in declaration.variants.iter().zip(fields).enumerate() {
        let id = (first + index) as u32;
        program.constructors.push(Rc::new(Constructor { id, name: word.name.clone(), data, index, fields }));
    }
    program.types.push(DataType {
        name: declaration.name.name.clone(),
        params: declaration.params.len(),
        constructors: program.constructors[first..].to_vec(),
        declaration: Some(declaration.span.clone()),
    });
}
