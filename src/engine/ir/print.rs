//! Writes the intermediate form as text, for tests and for reading what the optimiser did.

use super::{Action, Atom, Code, Label, Layout, Operation, Pattern, Role, Test, Value, Var};
use crate::core::{Infix, Program};
use crate::engine::word::Word;
use rustc_hash::FxHashMap;

struct Printer<'a> {
    program: &'a Program,
    text: String,
    /// Variables and labels are numbered as they appear, so that the text is stable.
    numbers: FxHashMap<u32, usize>,
}

impl Code {
    pub fn print(&self, program: &Program) -> String {
        let mut printer = Printer { program, text: String::new(), numbers: FxHashMap::default() };
        printer.code("", self, 0);
        printer.text
    }
}

impl Printer<'_> {
    fn number(&mut self, name: u32) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(name).or_insert(next)
    }

    fn var(&mut self, var: Var) -> String {
        format!("v{}", self.number(var.0))
    }

    fn vars(&mut self, vars: &[Var]) -> String {
        vars.iter().map(|var| format!(" {}", self.var(*var))).collect()
    }

    fn label(&mut self, label: Label) -> String {
        format!("L{}", self.number(label.0))
    }

    fn word(&self, word: Word) -> String {
        match word.as_nullary() {
            Some(id) => self.program.constructor(id).name.to_string(),
            None if word.is_boolean() => (word == Word::TRUE).to_string(),
            None if word == Word::EMPTY => "[]".to_owned(),
            None => (word.plain().doubled() / 2).to_string(),
        }
    }

    fn atom(&mut self, atom: Atom) -> String {
        match atom {
            Atom::Var(var) => self.var(var),
            Atom::Word(word) => self.word(word),
            Atom::Constant(_) => "constant".to_owned(),
            Atom::Function(id) => self.program.definition(id).name.to_string(),
        }
    }

    fn atoms(&mut self, atoms: &[Atom]) -> String {
        atoms.iter().map(|atom| format!(" {}", self.atom(*atom))).collect()
    }

    fn binary(&mut self, infix: Infix, a: Atom, b: Atom) -> String {
        format!("{} {} {}", self.atom(a), infix.symbol(), self.atom(b))
    }

    fn line(&mut self, depth: usize, line: &str) {
        self.text.push_str(&format!("{}{line}\n", "  ".repeat(depth)));
    }

    fn code(&mut self, lead: &str, code: &Code, depth: usize) {
        let role = match (code.role, code.own) {
            (Role::Function, Some(own)) => format!("recfun {}", self.var(own)),
            (Role::Function, None) => "fun".to_owned(),
            (Role::Thunk { is_cheap: true, .. }, _) => "speculate".to_owned(),
            (Role::Thunk { .. }, _) => "delay".to_owned(),
            (Role::Try, _) => "try".to_owned(),
            (Role::Definition, _) => "definition".to_owned(),
        };
        let head = format!("{lead}{role}{} [{} ]", self.vars(&code.params), self.vars(&code.free));
        self.line(depth, &head);
        for step in &code.steps {
            self.action(&step.action, depth + 1);
        }
    }

    fn bound_code(&mut self, keyword: &str, var: Var, code: &Code, depth: usize) {
        let lead = format!("{keyword}{} = ", self.var(var));
        self.code(&lead, code, depth);
    }

    fn test(&mut self, test: &Test) -> String {
        match test {
            Test::Truth(atom, _) => self.atom(*atom),
            Test::Is(atom, word) => format!("{} is {}", self.atom(*atom), self.word(*word)),
            Test::Has(atom, name) => format!("{} has {name}", self.atom(*atom)),
            Test::Order(order, a, b) => self.binary(Infix::Order(*order), *a, *b),
            Test::Equal(_, a, b) => self.binary(Infix::Equal, *a, *b),
        }
    }

    fn action(&mut self, action: &Action, depth: usize) {
        let line = match action {
            Action::Force(var) => format!("force {}", self.var(*var)),
            Action::Let(var, value) => {
                let value = match value {
                    Value::Delay(code) | Value::Lambda(code) => {
                        return self.bound_code("", *var, code, depth);
                    }
                    Value::Copy(atom) => self.atom(*atom),
                    Value::Global(id) => self.program.definition(*id).name.to_string(),
                    Value::Wrap(atom) => format!("wrap {}", self.atom(*atom)),
                    Value::Construct(Layout::Data(id), parts) => {
                        format!("{}{}", self.program.constructor(*id).name, self.atoms(parts))
                    }
                    Value::Construct(Layout::Record(shape), parts) => {
                        format!("[{}]{}", shape.properties().join(" "), self.atoms(parts))
                    }
                };
                format!("{} = {value}", self.var(*var))
            }
            Action::LetRec(bindings) => {
                return bindings.iter().for_each(|(var, code)| self.bound_code("rec ", *var, code, depth));
            }
            Action::Compute(var, operation) => {
                let value = match operation {
                    Operation::Binary(infix, a, b) => self.binary(*infix, *a, *b),
                    Operation::Negate(_, atom) => format!("- {}", self.atom(*atom)),
                    Operation::Select(atom, name) => format!("{}.{name}", self.atom(*atom)),
                };
                format!("{} = {value}", self.var(*var))
            }
            Action::Call(call) => {
                format!(
                    "{} = call {}{}",
                    self.var(call.result),
                    self.atom(call.callee),
                    self.atoms(&call.args)
                )
            }
            Action::Try { result, body, handler } => {
                self.bound_code("", *result, body, depth);
                format!("catch at {}", self.label(*handler))
            }
            Action::Branch { test, when, target } => {
                let keyword = if *when { "if" } else { "unless" };
                format!("{keyword} {} goto {}", self.test(test), self.label(*target))
            }
            Action::Match { subject, pattern, parts, otherwise } => {
                let pattern = match pattern {
                    Pattern::Data(id) => self.program.constructor(*id).name.to_string(),
                    Pattern::Pair => "::".to_owned(),
                    Pattern::Property(name) => format!(".{name}"),
                    Pattern::Big(_) => "constant".to_owned(),
                };
                let subject = self.atom(*subject);
                format!("match {subject} with {pattern}{} else {}", self.vars(parts), self.label(*otherwise))
            }
            Action::Switch { subject, targets, .. } => {
                let targets: Vec<String> = targets.iter().map(|target| self.label(*target)).collect();
                format!("switch {} {}", self.atom(*subject), targets.join(" "))
            }
            Action::Label(label, param) => format!("{}{}:", self.label(*label), self.vars(param.as_slice())),
            Action::Jump(label, value) => {
                format!("goto {}{}", self.label(*label), self.atoms(value.as_slice()))
            }
            Action::Return(atom) => format!("return {}", self.atom(*atom)),
            Action::Raise(atom, _) => format!("raise {}", self.atom(*atom)),
        };
        self.line(depth, &line);
    }
}
