use super::prelude::{Deferred, PreludeItem};
use super::{Expr, Kind, Scope};
use crate::base::{Language, Name, Span};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

/// Identifies a top-level definition. Numbers are never reused, and later definitions have greater ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DataId(pub(super) u32);

impl DataId {
    pub const INT: DataId = DataId(0);
    pub const BOOL: DataId = DataId(1);
}

pub struct Definition {
    pub name: Name,
    pub expr: Expr,
    /// The whole item that made it.
    pub item: Span,
    pub comment: String,
    /// Its share of [`Program::bytes`].
    pub bytes: usize,
    /// The definitions that the item refers to.
    pub uses: Rc<[GlobalId]>,
}

impl Definition {
    /// Whether it is an item's expression, which has no name but `it`.
    pub fn is_expression(&self) -> bool {
        &*self.name == "it"
    }

    /// Whether it only stands in for one that did not check.
    pub fn is_placeholder(&self) -> bool {
        self.bytes == 0 && !self.item.in_prelude()
    }

    /// How it is called, as in `(take xs n)`.
    pub fn usage(&self, language: Language) -> String {
        let Kind::Function(function) = &self.expr.kind else { return self.name.to_string() };
        let mut call = self.name.to_string();
        for param in &function.params {
            call.push(' ');
            call.push_str(&param.name);
        }
        if language == Language::Repl { format!("({call})") } else { call }
    }
}

/// A type with its names resolved: from a declaration or an annotation, or an inferred type scheme.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Declared {
    Param(usize),
    Data(DataId, Vec<Declared>),
    Function(Vec<Declared>, Box<Declared>),
    /// rePL does not look at types.
    Unchecked,
}

impl Declared {
    /// The data types that it names, with repeats.
    pub fn data_types(&self) -> Vec<DataId> {
        let mut found = Vec::new();
        let mut pending = vec![self];
        while let Some(part) = pending.pop() {
            match part {
                Declared::Data(id, args) => {
                    found.push(*id);
                    pending.extend(args);
                }
                Declared::Function(params, result) => pending.extend(params.iter().chain([&**result])),
                Declared::Param(_) | Declared::Unchecked => {}
            }
        }
        found
    }

    pub fn bytes(&self) -> usize {
        let inner = match self {
            Declared::Data(_, parts) => parts.iter().map(Declared::bytes).sum(),
            Declared::Function(params, result) => params.iter().chain([&**result]).map(Declared::bytes).sum(),
            _ => 0,
        };
        // Vectors grow by doubling.
        inner + 3 * size_of::<Declared>()
    }
}

#[derive(Debug)]
pub struct Constructor {
    /// Unique in the program, and consecutive within a type.
    pub id: u32,
    pub name: Name,
    pub data: DataId,
    /// Its place in the declaration, from 0.
    pub index: usize,
    pub fields: Vec<Declared>,
}

impl Constructor {
    pub fn arity(&self) -> usize {
        self.fields.len()
    }

    /// Whether its last argument has the very type that it makes, as the tail of a list does.
    pub fn ends_in_own_type(&self) -> bool {
        let Some(Declared::Data(data, args)) = self.fields.last() else { return false };
        *data == self.data && args.iter().enumerate().all(|(index, arg)| *arg == Declared::Param(index))
    }
}

pub struct DataType {
    pub name: Name,
    pub params: usize,
    pub constructors: Vec<Rc<Constructor>>,
    /// `None` for `int` and `bool`.
    pub declaration: Option<Span>,
}

pub struct Program {
    pub language: Language,
    /// The definitions with the first numbers, which are never removed.
    prelude: Vec<Deferred>,
    prelude_scope: Scope,
    definitions: FxHashMap<GlobalId, Definition>,
    next_global: u32,
    /// An estimate of what the definitions take, with their types.
    pub bytes: usize,
    pub(super) types: Vec<DataType>,
    pub(super) constructors: Vec<Rc<Constructor>>,
}

impl Program {
    pub fn new(language: Language) -> Program {
        let built_in = |name: &str| DataType {
            name: name.into(),
            params: 0,
            constructors: Vec::new(),
            declaration: None,
        };
        let types = vec![built_in("int"), built_in("bool")];
        Program {
            language,
            prelude: Vec::new(),
            prelude_scope: Scope::default(),
            definitions: FxHashMap::default(),
            next_global: 0,
            bytes: 0,
            types,
            constructors: Vec::new(),
        }
    }

    /// The number that the next definition will have, after `skipped` others.
    pub fn upcoming(&self, skipped: usize) -> GlobalId {
        GlobalId(self.next_global + skipped as u32)
    }

    /// The inverse of [`Program::upcoming`], for a definition that is not added yet.
    pub fn index_among_upcoming(&self, id: GlobalId) -> Option<usize> {
        id.0.checked_sub(self.next_global).map(|index| index as usize)
    }

    pub fn add(&mut self, definition: Definition) -> GlobalId {
        let id = self.upcoming(0);
        self.next_global += 1;
        self.bytes += definition.bytes;
        self.definitions.insert(id, definition);
        id
    }

    /// Nothing may refer to the definition any more.
    pub fn remove(&mut self, id: GlobalId) -> Option<Definition> {
        self.definitions.remove(&id).inspect(|definition| self.bytes -= definition.bytes)
    }

    /// The user's definitions.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = GlobalId> {
        self.definitions.keys().copied()
    }

    pub fn type_count(&self) -> usize {
        self.types.len()
    }

    /// Removes the types after the first `count`, to which nothing may refer.
    pub fn keep_types(&mut self, count: usize) {
        self.types.truncate(count);
        while self.constructors.pop_if(|constructor| constructor.data.0 as usize >= count).is_some() {}
    }

    pub fn definition(&self, id: GlobalId) -> &Definition {
        match self.prelude.get(id.0 as usize) {
            Some(deferred) => deferred.get(self, &self.prelude_scope),
            None => &self.definitions[&id],
        }
    }

    pub fn definition_around(&self, place: &Span) -> Option<&Definition> {
        let used_prelude = self.prelude.iter().filter_map(|deferred| deferred.definition.get());
        self.definitions.values().chain(used_prelude).find(|definition| definition.expr.span.contains(place))
    }

    /// Makes these the first definitions, and adds them to `scope`, which has the prelude's types.
    pub fn add_prelude(&mut self, items: Vec<PreludeItem>, scope: &mut Scope) {
        debug_assert_eq!(self.next_global, 0);
        for source in items {
            scope.values.insert(source.name.clone(), self.upcoming(0));
            self.prelude.push(Deferred { source, definition: OnceCell::new() });
            self.next_global += 1;
        }
        self.prelude_scope = scope.clone();
    }

    pub fn is_in_prelude(&self, id: GlobalId) -> bool {
        (id.0 as usize) < self.prelude.len()
    }

    pub fn prelude_id(&self, name: &str) -> Option<GlobalId> {
        self.prelude_scope.value(name)
    }

    pub fn prelude_definition(&self, name: &str) -> Option<&Definition> {
        self.prelude_id(name).map(|id| self.definition(id))
    }

    pub fn data(&self, id: DataId) -> &DataType {
        &self.types[id.0 as usize]
    }

    pub fn constructor(&self, id: u32) -> &Rc<Constructor> {
        &self.constructors[id as usize]
    }
}
