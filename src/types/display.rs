use crate::core::{DataId, Declared, Program};
use rustc_hash::{FxHashMap, FxHashSet};

/// Writes the types of one message. Two that share a name are told apart as `t@1` and `t@2`, older first.
pub struct TypeNames<'a> {
    program: &'a Program,
    namesakes: FxHashMap<&'a str, Vec<DataId>>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Whole,
    Parameter,
    Argument,
}

impl<'a> TypeNames<'a> {
    pub fn new<'t>(program: &'a Program, types: impl IntoIterator<Item = &'t Declared>) -> TypeNames<'a> {
        let (mut pending, mut seen): (Vec<&Declared>, _) =
            (types.into_iter().collect(), FxHashSet::default());
        let mut namesakes: FxHashMap<&str, Vec<DataId>> = FxHashMap::default();
        while let Some(declared) = pending.pop() {
            match declared {
                Declared::Data(data, args) => {
                    if seen.insert(*data) {
                        namesakes.entry(&program.data(*data).name).or_default().push(*data);
                    }
                    pending.extend(args);
                }
                Declared::Function(params, result) => pending.extend(params.iter().chain([&**result])),
                _ => {}
            }
        }
        namesakes.retain(|_, all| all.len() > 1);
        namesakes.values_mut().for_each(|all| all.sort());
        TypeNames { program, namesakes }
    }

    /// One type by itself.
    pub fn show(program: &Program, declared: &Declared) -> String {
        TypeNames::new(program, [declared]).text(declared)
    }

    pub fn text(&self, declared: &Declared) -> String {
        let mut text = String::new();
        self.write(declared, Place::Whole, &mut text);
        text
    }

    pub fn name(&self, data: DataId) -> String {
        let name = &*self.program.data(data).name;
        match self.namesakes.get(name).and_then(|all| all.binary_search(&data).ok()) {
            Some(index) => format!("{name}@{}", index + 1),
            None => name.to_owned(),
        }
    }

    /// The types that needed telling apart.
    pub fn ambiguous(&self) -> Vec<DataId> {
        let mut all: Vec<DataId> = self.namesakes.values().flatten().copied().collect();
        all.sort();
        all
    }

    fn write(&self, declared: &Declared, place: Place, text: &mut String) {
        let bracketed = match declared {
            Declared::Function(..) => place >= Place::Parameter,
            Declared::Data(_, args) => place == Place::Argument && !args.is_empty(),
            _ => false,
        };
        text.extend(bracketed.then_some('('));
        match declared {
            Declared::Param(index) => {
                text.extend(['\'', char::from(b'a' + (index % 26) as u8)]);
                text.extend((*index >= 26).then(|| (index / 26).to_string()));
            }
            Declared::Data(data, args) => {
                text.push_str(&self.name(*data));
                for arg in args {
                    text.push(' ');
                    self.write(arg, Place::Argument, text);
                }
            }
            Declared::Function(params, result) => {
                for param in params {
                    self.write(param, Place::Parameter, text);
                    text.push_str(" -> ");
                }
                self.write(result, Place::Whole, text);
            }
            Declared::Unchecked => text.push('_'),
        }
        text.extend(bracketed.then_some(')'));
    }
}
