//! Writes fragments as terms: unnamed cells in place, brackets where they are needed, lists as
//! literals where there is sugar for them, and variables renamed where they would capture a name.

use super::cells::Cells;
use super::fragment::{Form, Fragment, Segment, Variable};
use super::readback::Readback;
use crate::base::{Language, Name, Role, Sugar};
use crate::core::{Local, Precedence};
use crate::runtime::Id;
use crate::view::steps::{Binding, Term, TermPart};
use crate::view::value::escaped;
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Writer<'a> {
    cells: &'a Cells,
    variables: &'a [Local],
    renamed: FxHashMap<Variable, Name>,
    language: Language,
    sugar: Sugar,
    /// Whether a `fun` that is an argument gets brackets, which it does not need.
    brackets_functions: bool,
}

/// A list whose end is in sight.
#[derive(Default)]
struct FiniteList<'a> {
    elements: Vec<&'a Fragment>,
    /// The string literal that it ends with, if any.
    suffix: &'a str,
    /// The index of the first element of a tail that is marked.
    marked_from: Option<usize>,
}

/// A list as it is written with sugar.
enum Literal<'a> {
    String(String),
    List(FiniteList<'a>),
}

impl<'a> Writer<'a> {
    pub fn new(cells: &'a Cells, readback: &'a Readback, term: &Fragment) -> Writer<'a> {
        let mut writer = Writer {
            cells,
            variables: &readback.variables,
            renamed: FxHashMap::default(),
            language: readback.program.language,
            sugar: readback.top_level.sugar,
            brackets_functions: readback.folding.is_some() && readback.program.language == Language::Dpl,
        };
        let mut capturing = FxHashSet::default();
        let bound = cells.contents.iter().filter(|(cell, _)| cells.names.contains_key(cell));
        for fragment in bound.map(|(_, content)| content).chain([term]) {
            writer.find_captures(fragment, &mut Vec::new(), &mut capturing);
        }
        if !capturing.is_empty() {
            let variables = readback.variables.iter().map(|local| &local.name);
            let taken: FxHashSet<&Name> = cells.names.values().chain(variables).collect();
            for variable in capturing {
                let stem = &readback.variables[variable].name;
                let name = readback.top_level.numbered(stem, 2, |name| !taken.contains(name));
                writer.renamed.insert(variable, name);
            }
        }
        writer
    }

    /// Adds the variables that have the name of a cell in their scope.
    fn find_captures(&self, fragment: &Fragment, outer: &mut Vec<Variable>, found: &mut FxHashSet<Variable>) {
        for reference in fragment.references() {
            let outside = outer.len();
            let name = match reference {
                Segment::Definition { name, around } => {
                    outer.extend(around);
                    Some(name)
                }
                Segment::Cell { cell, around } => {
                    outer.extend(around);
                    if !self.cells.names.contains_key(cell) {
                        self.find_captures(&self.cells.contents[cell], outer, found);
                    }
                    self.cells.names.get(cell)
                }
                _ => None,
            };
            found.extend(outer.iter().filter(|variable| Some(&self.variables[**variable].name) == name));
            outer.truncate(outside);
        }
    }

    /// The old and the new name of a variable that was renamed.
    pub fn renaming(&self, variable: Variable) -> Option<(Name, Name)> {
        Some((self.variables[variable].name.clone(), self.renamed.get(&variable)?.clone()))
    }

    pub fn binding(&self, cell: Id) -> Binding {
        Binding { name: self.cells.names[&cell].clone(), term: self.term(&self.cells.contents[&cell]) }
    }

    pub fn term(&self, fragment: &Fragment) -> Term {
        let mut term = Term::default();
        self.write_bare(self.in_place(fragment), &mut term);
        term
    }

    /// What is written for a fragment that may be just an unnamed cell.
    fn in_place<'f>(&'f self, mut fragment: &'f Fragment) -> &'f Fragment {
        while let Some(cell) = fragment.as_cell().filter(|cell| !self.cells.names.contains_key(cell)) {
            fragment = &self.cells.contents[&cell];
        }
        fragment
    }

    /// The same, without a mark around it.
    fn unmarked<'f>(&'f self, fragment: &'f Fragment) -> &'f Fragment {
        let fragment = self.in_place(fragment);
        fragment.as_marked().map_or(fragment, |inner| self.unmarked(inner))
    }

    /// Adds a fragment to a term, in brackets if it binds more loosely than `least`.
    fn write(&self, fragment: &Fragment, least: Precedence, term: &mut Term) {
        let shown = self.unmarked(fragment);
        let is_function = shown.form == Form::Function;
        let needs_brackets = shown.precedence < least && self.literal(shown).is_none()
            || is_function && self.brackets_functions && least == Precedence::Postfix;
        if needs_brackets {
            term.push_text(Role::Plain, "(");
        }
        term.push_subterm(self.term(fragment), is_function);
        if needs_brackets {
            term.push_text(Role::Plain, ")");
        }
    }

    fn write_bare(&self, fragment: &Fragment, term: &mut Term) {
        match self.literal(fragment) {
            Some(Literal::String(text)) => term.push_text(Role::String, &format!("\"{}\"", escaped(&text))),
            Some(Literal::List(list)) => self.write_list(&list, term),
            None => fragment.segments.iter().for_each(|segment| self.write_segment(segment, term)),
        }
    }

    fn write_segment(&self, segment: &Segment, term: &mut Term) {
        match segment {
            Segment::Text(role, text) => term.push_text(*role, text),
            Segment::Variable(variable) => {
                let name = self.renamed.get(variable).unwrap_or(&self.variables[*variable].name);
                term.push_text(Role::Plain, name);
            }
            Segment::Inner(inner, least) => self.write(inner, *least, term),
            // `-(2)` is still to be negated, and `-2` is a number.
            Segment::Negated(inner) if self.unmarked(inner).is_number() => {
                term.push_text(Role::Plain, "(");
                self.write(inner, Precedence::Application, term);
                term.push_text(Role::Plain, ")");
            }
            Segment::Negated(inner) => self.write(inner, Precedence::Prefix, term),
            Segment::Marked(inner) => term.parts.push(TermPart::Marked(self.term(inner))),
            Segment::Cell { cell, .. } => {
                term.parts.push(TermPart::Reference(self.cells.names[cell].clone()))
            }
            Segment::Definition { name, .. } => term.parts.push(TermPart::Reference(name.clone())),
            Segment::LetrecBindings(letrec) => {
                for cell in &self.cells.letrec_bindings[letrec] {
                    term.push_text(Role::Plain, &format!(" {} = ", self.cells.names[cell]));
                    self.write(&self.cells.contents[cell], Precedence::Application, term);
                }
            }
        }
    }

    fn literal<'f>(&'f self, fragment: &'f Fragment) -> Option<Literal<'f>> {
        if self.sugar == Sugar::Off || !matches!(fragment.form, Form::List | Form::EmptyList) {
            return None;
        }
        let character = |element: &Fragment| match self.unmarked(element).form {
            Form::Character(character) => Some(character),
            _ => None,
        };
        // In rePL only text has sugar, so most lists need not be followed to their end.
        if self.language == Language::Repl {
            character(fragment.inners().next()?)?;
        }
        let list = self.finite_list(fragment)?;
        match list.elements.iter().copied().map(character).collect::<Option<String>>() {
            Some(text) if !text.is_empty() => Some(Literal::String(text + list.suffix)),
            _ if self.language == Language::Dpl && list.suffix.is_empty() => Some(Literal::List(list)),
            _ => None,
        }
    }

    fn finite_list<'f>(&'f self, mut rest: &'f Fragment) -> Option<FiniteList<'f>> {
        let mut list = FiniteList::default();
        loop {
            rest = self.in_place(rest);
            if let Some(inner) = rest.as_marked() {
                list.marked_from = Some(list.elements.len());
                rest = inner;
                continue;
            }
            match &rest.form {
                Form::List => {
                    list.elements.extend(rest.inners());
                    rest = list.elements.pop()?;
                }
                Form::EmptyList => return Some(list),
                Form::String(suffix) => return Some(FiniteList { suffix, ..list }),
                _ => return None,
            }
        }
    }

    /// Each tail is a subterm, so that a renderer can leave out the end of a long list.
    fn write_list(&self, list: &FiniteList, term: &mut Term) {
        let mut tail = Term::default();
        for (index, element) in list.elements.iter().enumerate().rev() {
            let mut longer = Term::default();
            self.write(element, Precedence::Application, &mut longer);
            if !tail.parts.is_empty() {
                longer.push_text(Role::Plain, ", ");
                longer.push_subterm(tail, false);
            }
            let is_marked = list.marked_from == Some(index);
            tail = if is_marked { Term { parts: vec![TermPart::Marked(longer)] } } else { longer };
        }
        term.push_text(Role::Plain, "[");
        term.push_subterm(tail, false);
        term.push_text(Role::Plain, "]");
    }
}
