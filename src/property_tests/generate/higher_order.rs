//! The forms that the optimiser works on: calls of known functions, and loops that are given a function.

use super::{Generator, Type, function};

impl Generator<'_> {
    pub(super) fn higher_order_expr(&mut self, wanted: &Type, depth: usize) -> String {
        match self.rng.u8(..12) {
            0..=3 => self.call_of_name(wanted, depth).unwrap_or_else(|| self.local_function(wanted, depth)),
            4..=5 => self.local_function(wanted, depth),
            6 => self.own_loop(wanted, depth),
            7 => self.mutual_recursion(wanted, depth),
            8 => self.own_map(wanted, depth),
            9 => self.match_on_result(wanted, depth),
            _ => self.prelude_loop(wanted, depth),
        }
    }

    /// Functions that later programs can call.
    pub fn function_definitions(&mut self, count: usize, depth: usize) -> String {
        let mut text = String::new();
        for index in 0..count {
            let result = self.data_type();
            let own = function(&self.param_types(), &result);
            text += &format!("let function{index} = {}\n", self.of_type(&own, depth));
            self.scope.push((format!("function{index}"), own));
        }
        text
    }

    fn param_types(&mut self) -> Vec<Type> {
        (0..self.pick(&[1, 1, 2, 2, 3, 5])).map(|_| self.any_type()).collect()
    }

    /// A function in scope with as many arguments as give `wanted`, which may be fewer or more than it takes.
    fn call_of_name(&mut self, wanted: &Type, depth: usize) -> Option<String> {
        let mut calls = Vec::new();
        for (index, (name, own)) in self.scope.iter().enumerate() {
            let is_hidden = self.scope[index + 1..].iter().any(|(later, _)| later == name);
            let mut params = Vec::new();
            let mut rest = own;
            while let Type::Function(param, result) = rest {
                params.push((**param).clone());
                rest = result;
                if rest == wanted && !is_hidden && *own != super::unusable() {
                    calls.push((name.clone(), params.clone()));
                }
            }
        }
        let (name, params) = (!calls.is_empty()).then(|| self.pick(&calls))?;
        let args: Vec<String> = params.iter().map(|param| self.expr(param, depth / 2)).collect();
        Some(format!("({name} {})", args.join(" ")))
    }

    fn local_function(&mut self, wanted: &Type, depth: usize) -> String {
        let own = function(&self.param_types(), wanted);
        let code = self.of_type(&own, depth);
        self.scope.push(("local".to_owned(), own));
        let call = self.call_of_name(wanted, depth).expect("the new function gives what is wanted");
        self.scope.pop();
        format!("let local = {code} in {call} end")
    }

    /// Applies a function a few times, in a loop that passes it on unchanged or wraps it.
    fn own_loop(&mut self, wanted: &Type, depth: usize) -> String {
        let step = self.expr(&function(&[Type::Int, wanted.clone()], wanted), depth);
        let start = self.expr(wanted, depth / 2);
        let next = self.pick(&[
            "(go step (k - 1) (step k value))",
            "(step k (go step (k - 1) value))",
            "((go step) (k - 1) (step k value))",
            "(go fun i v -> (step (i + 1) v) end (k - 1) (step k value))",
        ]);
        let body = format!("step k value -> if k < 1 then value else {next} end end");
        let keyword = self.pick(&["let go = recfun go", "letrec go = fun"]);
        format!("{keyword} {body} in (go {step} {} {start}) end", self.rng.u8(..4))
    }

    fn mutual_recursion(&mut self, wanted: &Type, depth: usize) -> String {
        let names = [("k".to_owned(), Type::Int), ("value".to_owned(), wanted.clone())];
        let last = self.under(&names, wanted, depth / 2);
        let next = self.under(&names, wanted, depth / 2);
        let start = self.expr(wanted, depth / 2);
        format!(
            "letrec even = fun k value -> if k < 1 then {last} else (odd (k - 1) value) end end \
             odd = fun k value -> (even k {next}) end in (even {} {start}) end",
            self.rng.u8(..3)
        )
    }

    /// `map` as the notes write it, whose thunks select from the list.
    fn own_map(&mut self, wanted: &Type, depth: usize) -> String {
        let body = if self.is_repl() {
            "if empty xs then [] else (f xs.First) :: (each xs.Second f) end"
        } else {
            "match xs with Nil -> Nil; Cons x rest -> Cons (f x) (each rest f) end"
        };
        let list = self.expr(&Type::List, depth / 2);
        let each = self.expr(&function(&[Type::Int], &Type::Int), depth);
        let rest = self.under(&[("mapped".to_owned(), Type::List)], wanted, depth);
        format!("let mapped = (recfun each xs f -> {body} end {list} {each}) in {rest} end")
    }

    /// Takes apart what a function that may fail has just built.
    fn match_on_result(&mut self, wanted: &Type, depth: usize) -> String {
        let names = [("given".to_owned(), Type::Int)];
        let test = self.under(&names, &Type::Bool, depth / 2);
        let part = self.under(&names, &Type::Int, depth / 2);
        let arg = self.expr(&Type::Int, depth / 2);
        let found = self.under(&names, wanted, depth);
        let missing = self.expr(wanted, depth / 2);
        format!(
            "match (fun given -> if {test} then (Line {part}) else Dot end end {arg}) \
             with Dot -> {missing}; Line given -> {found} end"
        )
    }

    fn prelude_loop(&mut self, wanted: &Type, depth: usize) -> String {
        let test = function(&[Type::Int], &Type::Bool);
        let (name, step, has_start) = match (wanted, self.rng.u8(..4)) {
            (Type::Bool, 0..=1) => (self.pick(&["any", "all"]), test, false),
            (Type::List, 0..=1) => (self.pick(&["filter", "takewhile"]), test, false),
            (_, 0 | 2) => ("fold", function(&[Type::Int, wanted.clone()], wanted), true),
            _ => ("foldleft", function(&[wanted.clone(), Type::Int], wanted), true),
        };
        let mut args = vec![self.expr(&step, depth), self.expr(&Type::List, depth / 2)];
        if self.is_repl() {
            args.reverse();
        }
        args.extend(has_start.then(|| self.expr(wanted, depth / 2)));
        format!("({name} {})", args.join(" "))
    }
}
