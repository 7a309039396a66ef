use crate::core::{DataId, Declared, Program};
use rustc_hash::{FxHashMap, FxHashSet};

/// Writes the types of one message. Two that share a name are told apart as `t@1` and `t@2`, older first.
pub struct TypeNames<'a> {
    program: &'a Program,
    same_named: FxHashMap<&'a str, Vec<DataId>>,
}

/// Where a type stands within another, which decides whether it needs brackets.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Nesting {
    Whole,
    Parameter,
    Argument,
}

impl<'a> TypeNames<'a> {
    pub fn new<'t>(program: &'a Program, types: impl IntoIterator<Item = &'t Declared>) -> TypeNames<'a> {
        let mut pending: Vec<&Declared> = types.into_iter().collect();
        let mut seen = FxHashSet::default();
        let mut same_named: FxHashMap<&str, Vec<DataId>> = FxHashMap::default();
        while let Some(declared) = pending.pop() {
            match declared {
                Declared::Data(data, args) => {
                    if seen.insert(*data) {
                        same_named.entry(&program.data(*data).name).or_default().push(*data);
                    }
                    pending.extend(args);
                }
                Declared::Function(params, result) => pending.extend(params.iter().chain([&**result])),
                _ => {}
            }
        }
        same_named.retain(|_, all| all.len() > 1);
        for all in same_named.values_mut() {
            all.sort();
        }
        TypeNames { program, same_named }
    }

    /// One type by itself.
    pub fn show(program: &Program, declared: &Declared) -> String {
        TypeNames::new(program, [declared]).text(declared)
    }

    pub fn text(&self, declared: &Declared) -> String {
        let mut text = String::new();
        self.write(declared, Nesting::Whole, &mut text);
        text
    }

    pub fn name(&self, data: DataId) -> String {
        let name = &*self.program.data(data).name;
        match self.same_named.get(name).and_then(|all| all.binary_search(&data).ok()) {
            Some(index) => format!("{name}@{}", index + 1),
            None => name.to_owned(),
        }
    }

    /// The types that needed telling apart.
    pub fn ambiguous(&self) -> Vec<DataId> {
        let mut all: Vec<DataId> = self.same_named.values().flatten().copied().collect();
        all.sort();
        all
    }

    fn write(&self, declared: &Declared, nesting: Nesting, text: &mut String) {
        let bracketed = match declared {
            Declared::Function(..) => nesting >= Nesting::Parameter,
            Declared::Data(_, args) => nesting == Nesting::Argument && !args.is_empty(),
            _ => false,
        };
        if bracketed {
            text.push('(');
        }
        match declared {
            Declared::Param(index) => {
                text.extend(['\'', char::from(b'a' + (index % 26) as u8)]);
                if *index >= 26 {
                    text.push_str(&(index / 26).to_string());
                }
            }
            Declared::Data(data, args) => {
                text.push_str(&self.name(*data));
                for arg in args {
                    text.push(' ');
                    self.write(arg, Nesting::Argument, text);
                }
            }
            Declared::Function(params, result) => {
                for param in params {
                    self.write(param, Nesting::Parameter, text);
                    text.push_str(" -> ");
                }
                self.write(result, Nesting::Whole, text);
            }
            Declared::Unchecked => text.push('_'),
        }
        if bracketed {
            text.push(')');
        }
    }
}
