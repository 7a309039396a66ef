//! Random programs that end. They are built by type, with slips of type at a chosen rate.

mod higher_order;

use crate::base::Language;
use fastrand::Rng;

pub const DECLARATION: &str =
    "type shape = Dot | Star | Line int | Flag bool | Box int shape | Both shape shape";

const EDGES: [&str; 12] = [
    "2305843009213693951",
    "2305843009213693952",
    "4611686018427387903",
    "4611686018427387904",
    "(-4611686018427387904)",
    "(-4611686018427387905)",
    "9223372036854775807",
    "9223372036854775808",
    "(-9223372036854775808)",
    "18446744073709551615",
    "18446744073709551616",
    "340282366920938463463374607431768211456",
];

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Bool,
    /// Of integers.
    List,
    Shape,
    /// `[A:int, B:shape]`, in rePL alone.
    Record,
    Function(Box<Type>, Box<Type>),
}

pub struct Generator<'a> {
    rng: &'a mut Rng,
    language: Language,
    /// One expression in this many is of some other type than is wanted.
    pub slips: Option<u32>,
    pub catches: bool,
    /// Whether to add the forms of `higher_order`.
    pub is_higher_order: bool,
    scope: Vec<(String, Type)>,
}

fn function(params: &[Type], result: &Type) -> Type {
    params
        .iter()
        .rev()
        .fold(result.clone(), |result, param| Type::Function(Box::new(param.clone()), Box::new(result)))
}

/// The type of a name that no expression may use.
fn unusable() -> Type {
    function(&[const { Type::Bool }; 9], &Type::Bool)
}

impl<'a> Generator<'a> {
    pub fn new(rng: &'a mut Rng, language: Language) -> Generator<'a> {
        Generator {
            rng,
            language,
            slips: (language == Language::Repl).then_some(60),
            catches: true,
            is_higher_order: false,
            scope: Vec::new(),
        }
    }

    fn is_repl(&self) -> bool {
        self.language == Language::Repl
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    pub fn data_type(&mut self) -> Type {
        let last = if self.is_repl() { Type::Record } else { Type::Int };
        self.pick(&[Type::Int, Type::Int, Type::Bool, Type::List, Type::Shape, last])
    }

    fn any_type(&mut self) -> Type {
        if self.rng.u8(..5) > 0 { self.data_type() } else { function(&[self.data_type()], &self.any_type()) }
    }

    pub fn program(&mut self, depth: usize) -> String {
        let wanted = self.data_type();
        self.expr(&wanted, depth)
    }

    /// Definitions that later programs can use.
    pub fn definitions(&mut self, count: usize, depth: usize) -> String {
        let define = |index| {
            let own = self.any_type();
            let text = format!("let top{index} = {}\n", self.expr(&own, depth));
            self.scope.push((format!("top{index}"), own));
            text
        };
        (0..count).map(define).collect()
    }

    /// Names that differ from each other, and often hide outer ones.
    fn names(&mut self, types: &[Type]) -> Vec<(String, Type)> {
        let mut names = ["a", "b", "n", "t", "x", "x2", "sum"];
        self.rng.shuffle(&mut names);
        names.iter().map(|name| name.to_string()).zip(types.iter().cloned()).collect()
    }

    fn under(&mut self, names: &[(String, Type)], wanted: &Type, depth: usize) -> String {
        self.scope.extend_from_slice(names);
        let text = self.expr(wanted, depth);
        self.scope.truncate(self.scope.len() - names.len());
        text
    }

    fn variable(&mut self, wanted: &Type) -> Option<String> {
        let visible = self.scope.iter().enumerate().filter(|(index, (name, own))| {
            own == wanted && self.scope[index + 1..].iter().all(|(later, _)| later != name)
        });
        let names: Vec<String> = visible.map(|(_, (name, _))| name.clone()).collect();
        (!names.is_empty()).then(|| self.pick(&names))
    }

    fn cons(&self, first: String, rest: String) -> String {
        if self.is_repl() { format!("({first} :: {rest})") } else { format!("(Cons {first} {rest})") }
    }

    /// The text holds together as an argument.
    pub fn expr(&mut self, wanted: &Type, depth: usize) -> String {
        let slipped = self.slips.is_some_and(|rate| self.rng.u32(..rate) == 0).then(|| self.any_type());
        let (wanted, inner) = (slipped.as_ref().unwrap_or(wanted), depth.saturating_sub(1));
        if (depth == 0 || self.rng.u8(..6) == 0)
            && let Some(name) = self.variable(wanted)
        {
            return name;
        }
        if self.is_higher_order && depth > 0 && self.rng.u8(..3) == 0 {
            return self.higher_order_expr(wanted, inner);
        }
        match if depth == 0 { 99 } else { self.rng.u8(..24) } {
            0..=1 => format!(
                "if {} then {} else {} end",
                self.expr(&Type::Bool, inner),
                self.expr(wanted, inner),
                self.expr(wanted, inner)
            ),
            2..=4 => self.binding(wanted, inner),
            5..=7 => {
                let params: Vec<Type> =
                    (0..self.pick(&[1, 1, 2, 2, 3, 5])).map(|_| self.any_type()).collect();
                let callee = self.expr(&function(&params, wanted), inner);
                let args: Vec<String> =
                    params.iter().map(|param| self.expr(param, inner / 2 + inner % 2)).collect();
                // A slip must not make a head that is refused before running.
                format!("(let callee = {callee} in (callee {}) end)", args.join(" "))
            }
            8..=10 => self.matching(wanted, inner),
            11 if self.catches => {
                let caught = self.names(&[Type::Int]);
                format!(
                    "try {} catch {} with {} end",
                    self.expr(wanted, inner),
                    caught[0].0,
                    self.under(&caught, wanted, inner)
                )
            }
            12 if self.rng.u8(..3) == 0 => format!(
                "(throw {}{})",
                self.expr(&Type::Int, inner),
                if self.is_repl() { " end" } else { "" }
            ),
            13 => {
                let names = [("count".to_owned(), Type::Int), ("so_far".to_owned(), wanted.clone())];
                let (next, start) = (self.under(&names, wanted, inner / 2), self.expr(wanted, inner));
                format!(
                    "(recfun again count so_far -> if count < 1 then so_far else (again count - 1 {next}) end end {} {start})",
                    self.rng.u8(..4)
                )
            }
            _ => self.of_type(wanted, depth),
        }
    }

    fn binding(&mut self, wanted: &Type, depth: usize) -> String {
        let types: Vec<Type> = (0..self.rng.usize(1..4)).map(|_| self.any_type()).collect();
        let (names, recursive) = (self.names(&types), self.rng.u8(..3) == 0);
        let mut bindings = Vec::new();
        for (index, (name, own)) in names.iter().enumerate() {
            // In a `letrec` each sees the ones before it, and no value stands for the others' names.
            let unusable = names[index..].iter().map(|(name, _)| (name.clone(), unusable()));
            let seen: Vec<_> = names[..index].iter().cloned().chain(unusable).filter(|_| recursive).collect();
            bindings.push(format!("{name} = {}", self.under(&seen, own, depth)));
        }
        self.rng.shuffle(&mut bindings);
        format!(
            "{} {} in {} end",
            if recursive { "letrec" } else { "let" },
            bindings.join(" "),
            self.under(&names, wanted, depth)
        )
    }

    fn matching(&mut self, wanted: &Type, depth: usize) -> String {
        let own = self.data_type();
        let subject = self.expr(&own, depth);
        let count = self.rng.usize(1..6);
        let mut arms: Vec<String> = (0..count)
            .map(|_| {
                let (mut names, nesting) = (Vec::new(), self.rng.usize(1..4));
                let pattern = self.pattern(&own, nesting, &mut names);
                format!("{pattern} -> {}", self.under(&names, wanted, depth / 2))
            })
            .collect();
        arms.extend((self.rng.u8(..4) > 0).then(|| format!("_ -> {}", self.expr(wanted, depth / 2))));
        format!("match {subject} with {} end", arms.join("; "))
    }

    fn pattern(&mut self, own: &Type, depth: usize, names: &mut Vec<(String, Type)>) -> String {
        if depth == 0 || self.rng.u8(..8) == 0 {
            names.push((format!("p{}", names.len()), own.clone()));
            return if self.rng.bool() {
                names[names.len() - 1].0.clone()
            } else {
                names.pop().map_or(String::new(), |_| "_".to_owned())
            };
        }
        let (choice, is_repl) = (self.rng.u8(..6), self.is_repl());
        let mut part = |own: Type| self.pattern(&own, depth - 1, names);
        match (own, choice) {
            (Type::Int, 0) => self.pick(&EDGES).to_owned(),
            (Type::Int, _) => (choice % 3).to_string(),
            (Type::Bool, _) => (choice < 3).to_string(),
            (Type::List, 0..=1) => if is_repl { "[]" } else { "Nil" }.to_owned(),
            (Type::List, 2) if !is_repl => format!("[{}, {}]", part(Type::Int), part(Type::Int)),
            (Type::List, _) => {
                let (first, rest) = (part(Type::Int), part(Type::List));
                self.cons(first, rest)
            }
            (Type::Record, 0) => format!("[A:{}, C:_]", part(Type::Int)),
            (Type::Record, _) => format!("[B:{}, A:{}]", part(Type::Shape), part(Type::Int)),
            (_, 0) => "Dot".to_owned(),
            (_, 1) => "Star".to_owned(),
            (_, 2) => format!("(Line {})", part(Type::Int)),
            (_, 3) => format!("(Flag {})", part(Type::Bool)),
            (_, 4) => format!("(Box {} {})", part(Type::Int), part(Type::Shape)),
            _ => format!("(Both {} {})", part(Type::Shape), part(Type::Shape)),
        }
    }

    fn chain(&mut self, operators: &[&str], operand: &Type, depth: usize) -> String {
        let first = self.expr(operand, depth);
        let rest: String = (0..self.pick(&[1, 1, 2, 3]))
            .map(|_| format!(" {} {}", self.pick(operators), self.expr(operand, depth)))
            .collect();
        format!("({first}{rest})")
    }

    /// The forms that only one type has.
    fn of_type(&mut self, wanted: &Type, depth: usize) -> String {
        let (inner, is_repl) = (depth.saturating_sub(1), self.is_repl());
        match (wanted, if depth == 0 { self.rng.u8(..2) } else { self.rng.u8(..10) }) {
            (Type::Int, 0) if self.rng.bool() => self.pick(&EDGES).to_owned(),
            (Type::Int, 0..=1) => self.pick(&["0", "1", "2", "3", "(-1)", "(-7)", "1000000007"]).to_owned(),
            (Type::Int, 2) => format!("({} {})", self.pick(&["-", "~"]), self.expr(wanted, inner)),
            (Type::Int, 3) if is_repl => {
                format!("{}{}.First", self.expr(&Type::List, inner), self.pick(&["", "", ".Second"]))
            }
            (Type::Int, 4) if is_repl => format!("{}.A", self.expr(&Type::Record, inner)),
            (Type::Int, 3..=5) => format!("(length {})", self.expr(&Type::List, inner)),
            (Type::Int, _) => self.chain(&["+", "+", "-", "-", "*", "*", "/", "%"], wanted, inner),
            (Type::Bool, 0..=1) => self.rng.bool().to_string(),
            (Type::Bool, 2) => format!("(\\ {})", self.expr(wanted, inner)),
            (Type::Bool, 3) if is_repl => format!("(empty {})", self.program(inner)),
            (Type::Bool, 4) if is_repl => {
                format!("({} hasproperty {})", self.program(inner), self.pick(&["A", "First"]))
            }
            (Type::Bool, 3..=5) => self.chain(&["&", "|", "&&", "||"], wanted, inner),
            (Type::Bool, 6..=7) => format!(
                "({} {} {})",
                self.expr(&Type::Int, inner),
                self.pick(&["<", ">", "<=", ">="]),
                self.expr(&Type::Int, inner)
            ),
            (Type::Bool, _) => {
                let own = self.any_type();
                let left = self.expr(&own, inner);
                format!(
                    "({left} {} {})",
                    self.pick(&["=", "<>"]),
                    if self.rng.bool() { left.clone() } else { self.expr(&own, inner) }
                )
            }
            (Type::List, 0) => if is_repl { "[]" } else { "Nil" }.to_owned(),
            (Type::List, 1) => self.pick(&["\"\"", "\"a\"", "\"é\\n\\\"\""]).to_owned(),
            (Type::List, 2) => {
                let (list, each) =
                    (self.expr(wanted, inner), self.expr(&function(&[Type::Int], &Type::Int), inner));
                if is_repl { format!("(map {list} {each})") } else { format!("(map {each} {list})") }
            }
            (Type::List, 3) if is_repl => format!("{}.Second", self.expr(wanted, inner)),
            (Type::List, 4) if is_repl => format!(
                "({} :: {} :: {})",
                self.expr(&Type::Int, inner),
                self.expr(&Type::Int, inner),
                self.expr(wanted, inner)
            ),
            (Type::List, 4) => {
                format!("[{}, {}]", self.expr(&Type::Int, inner), self.expr(&Type::Int, inner))
            }
            (Type::List, 5) if self.rng.u8(..4) == 0 => {
                let first = self.expr(&Type::Int, inner);
                format!(
                    "letrec ring = {} in (take {}) end",
                    self.cons(first, "ring".to_owned()),
                    if is_repl { "ring 2" } else { "2 ring" }
                )
            }
            (Type::List, _) => {
                let (first, rest) = (self.expr(&Type::Int, inner), self.expr(wanted, inner));
                self.cons(first, rest)
            }
            (Type::Shape, 0..=1) => self.pick(&["Dot", "Star"]).to_owned(),
            (Type::Shape, 2..=3) => format!("(Line {})", self.expr(&Type::Int, inner)),
            (Type::Shape, 4) => format!("(Flag {})", self.expr(&Type::Bool, inner)),
            (Type::Shape, 5) => {
                format!("((Box {}) {})", self.expr(&Type::Int, inner), self.expr(wanted, inner))
            }
            (Type::Shape, 6..=7) => {
                format!("(Box {} {})", self.expr(&Type::Int, inner), self.expr(wanted, inner))
            }
            (Type::Shape, _) => format!("(Both {} {})", self.expr(wanted, inner), self.expr(wanted, inner)),
            (Type::Record, 2) => {
                format!("[A:{}, B:Dot, A:{}]", self.expr(&Type::Int, inner), self.expr(&Type::Int, inner))
            }
            (Type::Record, 3) => format!("[First:1, Second:[], A:{}, B:Star]", self.expr(&Type::Int, inner)),
            (Type::Record, _) => {
                format!("[B:{}, A:{}]", self.expr(&Type::Shape, inner), self.expr(&Type::Int, inner))
            }
            (Type::Function(param, result), _) => {
                let (mut params, mut result) = (vec![(**param).clone()], &**result);
                while let Type::Function(param, rest) = result
                    && params.len() < 6
                    && self.rng.u8(..4) > 0
                {
                    params.push((**param).clone());
                    result = rest;
                }
                let names = self.names(&params);
                let listed: Vec<&str> = names.iter().map(|(name, _)| name.as_str()).collect();
                format!("fun {} -> {} end", listed.join(" "), self.under(&names, result, inner))
            }
        }
    }
}
