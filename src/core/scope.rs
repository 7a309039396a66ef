//! What each top-level name means now, and enough of what it meant before to take a file's items back.

use super::{Constructor, DataId, GlobalId, Program};
use crate::base::{Name, Origin, Span};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Declarations that were committed together.
#[derive(Clone)]
pub struct DeclarationGroup {
    /// The number of the first definition after the group.
    pub before: GlobalId,
    pub members: Rc<[(Span, DataId)]>,
}

#[derive(Clone)]
pub struct Scope {
    pub values: FxHashMap<Name, GlobalId>,
    pub constructors: FxHashMap<Name, Rc<Constructor>>,
    pub types: FxHashMap<Name, DataId>,
    /// The user's groups, in order.
    pub declarations: Vec<DeclarationGroup>,
    /// Groups that a file had when it was loaded before. Declared again unchanged, they are the same types.
    pub forgotten: Vec<DeclarationGroup>,
    /// Definitions that a file shadows, which are visible again if the file is forgotten.
    pub shadowed: Vec<GlobalId>,
    /// The last expression, which is `it` unless a definition has that name.
    pub last: Option<GlobalId>,
}

impl Default for Scope {
    fn default() -> Scope {
        Scope {
            values: FxHashMap::default(),
            constructors: FxHashMap::default(),
            types: [("int".into(), DataId::INT), ("bool".into(), DataId::BOOL)].into_iter().collect(),
            declarations: Vec::new(),
            forgotten: Vec::new(),
            shadowed: Vec::new(),
            last: None,
        }
    }
}

impl Scope {
    /// The definitions that a name can reach directly.
    pub fn roots(&self) -> impl Iterator<Item = GlobalId> {
        self.values.values().copied().chain(self.last)
    }

    pub fn value(&self, name: &str) -> Option<GlobalId> {
        self.values.get(name).copied().or(self.last.filter(|_| name == "it"))
    }

    pub fn bind_value(&mut self, id: GlobalId, program: &Program) {
        let definition = program.definition(id);
        let source = &definition.item.source;
        if let Some(old) = self.values.insert(definition.name.clone(), id)
            && matches!(source.origin, Origin::File(_))
            && (program.is_in_prelude(old) || !Rc::ptr_eq(source, &program.definition(old).item.source))
        {
            self.shadowed.push(old);
        }
    }

    pub fn bind_type(&mut self, id: DataId, program: &Program) {
        let data = program.data(id);
        self.types.insert(data.name.clone(), id);
        for constructor in &data.constructors {
            self.constructors.insert(constructor.name.clone(), constructor.clone());
        }
    }

    /// Where the type was last declared. `None` for a built-in type.
    pub fn declaration_of<'a>(&'a self, id: DataId, program: &'a Program) -> Option<&'a Span> {
        let mut members = self.declarations.iter().rev().flat_map(|group| &*group.members);
        members
            .find(|(_, member)| *member == id)
            .map(|(span, _)| span)
            .or(program.data(id).declaration.as_ref())
    }

    /// Takes back the items for which `is_forgotten` holds, and makes what they shadowed visible again.
    pub fn forget(&mut self, is_forgotten: impl Fn(&Span) -> bool, prelude: &Scope, program: &Program) {
        let is_kept =
            |id: &GlobalId| program.is_in_prelude(*id) || !is_forgotten(&program.definition(*id).item);
        self.values.retain(|_, id| is_kept(id));
        self.last = self.last.filter(is_kept);
        let mut shadowed = std::mem::take(&mut self.shadowed);
        shadowed.retain(is_kept);
        // Of several with one name, the latest comes back.
        shadowed.sort();
        for id in shadowed.into_iter().rev() {
            if *self.values.entry(program.definition(id).name.clone()).or_insert(id) != id {
                self.shadowed.push(id);
            }
        }

        let groups = std::mem::take(&mut self.declarations);
        self.types = prelude.types.clone();
        self.constructors = prelude.constructors.clone();
        for group in groups {
            if group.members.iter().any(|(span, _)| is_forgotten(span)) {
                if !self.forgotten.iter().any(|earlier| earlier.types().eq(group.types())) {
                    self.forgotten.push(group);
                }
                continue;
            }
            for id in group.types() {
                self.bind_type(id, program);
            }
            self.declarations.push(group);
        }
    }
}

impl DeclarationGroup {
    pub fn types(&self) -> impl Iterator<Item = DataId> {
        self.members.iter().map(|(_, id)| *id)
    }
}
