//! Scheme's forms. They are read from the characters, since `(* x x)` would start a comment.

use super::{Candidate, Rule, function};
use crate::repair::draft::Change;
use crate::repair::site::Site;

pub const RULES: &[Rule] = &[form, boolean];

enum Datum<'a> {
    Atom(&'a str),
    List(Vec<Datum<'a>>),
    Quoted(Box<Datum<'a>>),
}

/// Reads one datum from the front of `text`.
fn read<'a>(text: &mut &'a str) -> Option<Datum<'a>> {
    *text = text.trim_start();
    if let Some(rest) = text.strip_prefix('\'') {
        *text = rest;
        return Some(Datum::Quoted(Box::new(read(text)?)));
    }
    if let Some(rest) = text.strip_prefix(['(', '[']) {
        *text = rest;
        let mut items = Vec::new();
        loop {
            if let Some(rest) = text.trim_start().strip_prefix([')', ']']) {
                *text = rest;
                return Some(Datum::List(items));
            }
            items.push(read(text)?);
        }
    }
    let length = match text.strip_prefix('"') {
        Some(rest) => rest.find('"')? + 2,
        None => text.find(|c: char| c.is_whitespace() || "()[]".contains(c)).unwrap_or(text.len()),
    };
    let (atom, rest) = text.split_at(length);
    *text = rest;
    (length > 0).then_some(Datum::Atom(atom))
}

fn infix(name: &str) -> Option<&str> {
    Some(match name {
        "+" | "-" | "*" | "/" | "%" | "<" | ">" | "<=" | ">=" | "=" => name,
        "eq?" | "eqv?" | "equal?" => "=",
        "and" => "&&",
        "or" => "||",
        "quotient" => "/",
        "remainder" | "modulo" => "%",
        _ => return None,
    })
}

/// Whether a list can only be Scheme.
fn is_scheme(site: &Site, items: &[Datum]) -> bool {
    let has_keyword =
        items.iter().any(|item| matches!(item, Datum::Atom("then" | "else" | "in" | "end" | "->")));
    match items {
        [Datum::Atom(head), ..] if has_keyword || site.is_defined(head) => false,
        [Datum::Atom("if"), _, _, _]
        | [Datum::Atom("lambda" | "let" | "let*" | "letrec"), Datum::List(_), _] => true,
        [Datum::Atom("define" | "cond" | "list"), _, ..] => true,
        [Datum::Atom(head), _] => head.ends_with('?') || *head == "cadr",
        [Datum::Atom(head), _, second, ..] => {
            infix(head).is_some() && !matches!(second, Datum::Atom(word) if infix(word).is_some())
        }
        _ => false,
    }
}

fn form(site: &Site, at: usize) -> Option<Candidate> {
    if !matches!(site.word(at), "(" | "'") || site.problem.code == crate::base::DiagnosticCode::WrongKind {
        return None;
    }
    let start = site.start(at);
    let first_word = site.word(at + 1);
    let may_be_scheme = site.word(at) == "'" || !site.is_identifier(at + 1) || !site.is_defined(first_word);
    let mut rest = Some(&site.source.text[start..]).filter(|_| may_be_scheme)?;
    let datum = read(&mut rest)?;
    let text = match &datum {
        Datum::List(items) if is_scheme(site, items) => Translator { site }.top(items)?,
        Datum::Quoted(inner) if matches!(**inner, Datum::List(_)) => Translator { site }.atom(&datum)?,
        _ => return None,
    };
    let end = site.source.text.len() - rest.len();
    let tokens = at..site.index_at(end);
    let needs_brackets = matches!(datum, Datum::List(_)) && !site.stands_alone(&tokens);
    let change = Change::replace(start..end, if needs_brackets { format!("({text})") } else { text });
    Some(Candidate::translation("write this without Scheme's prefix forms", vec![change]))
}

fn boolean(site: &Site, at: usize) -> Option<Candidate> {
    let (_, ours) = [("#t", "true"), ("#f", "false")]
        .into_iter()
        .find(|(theirs, _)| site.spelling(at, theirs).is_some())?;
    Some(site.rewrite(at..at + 2, ours, "the booleans are `true` and `false`"))
}

struct Translator<'a> {
    site: &'a Site<'a>,
}

fn name(datum: &Datum) -> Option<String> {
    let Datum::Atom(word) = datum else { return None };
    Some(word.replace('-', "_").replace(['?', '!'], ""))
}

fn names(data: &[Datum]) -> Option<Vec<String>> {
    data.iter().map(name).collect()
}

impl Translator<'_> {
    fn top(&self, items: &[Datum]) -> Option<String> {
        let [Datum::Atom("define"), target, body @ ..] = items else { return self.list(items) };
        let (defined, params) = match target {
            Datum::List(header) => (name(header.first()?)?, names(&header[1..])?),
            _ => (name(target)?, Vec::new()),
        };
        let value = function(&params, &self.body(body)?);
        let is_recursive =
            value.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == defined);
        Some(format!("{} {defined} = {value}", if is_recursive { "letrec" } else { "let" }))
    }

    /// Inner definitions, and then an expression.
    fn body(&self, data: &[Datum]) -> Option<String> {
        match data {
            [only] => self.expression(only),
            [Datum::List(first), rest @ ..] if matches!(first.first(), Some(Datum::Atom("define"))) => {
                Some(format!("{} in {} end", self.top(first)?, self.body(rest)?))
            }
            _ => None,
        }
    }

    fn expression(&self, datum: &Datum) -> Option<String> {
        match datum {
            Datum::Atom("#t") => Some("true".to_owned()),
            Datum::Atom("#f") => Some("false".to_owned()),
            Datum::Atom("nil" | "null" | "empty") => Some("[]".to_owned()),
            Datum::Atom(word) if word.starts_with('"') || word.parse::<i128>().is_ok() => {
                Some((*word).to_owned())
            }
            Datum::Atom(word) => match infix(word) {
                Some(operator) => Some(format!("fun a b -> a {operator} b end")),
                None => name(datum),
            },
            Datum::Quoted(inner) => match &**inner {
                Datum::List(items) => Some(self.site.list(&self.atoms(items)?)),
                _ => None,
            },
            Datum::List(items) => self.list(items),
        }
    }

    fn atom(&self, datum: &Datum) -> Option<String> {
        let text = self.expression(datum)?;
        let source = crate::base::Source::new(crate::base::Origin::Prompt, &text);
        let lexed = crate::repair::lexed::Lexed::new(&source, self.site.language);
        Some(lexed.operand(0..lexed.len()))
    }

    fn atoms(&self, data: &[Datum]) -> Option<Vec<String>> {
        data.iter().map(|datum| self.atom(datum)).collect()
    }

    fn list(&self, items: &[Datum]) -> Option<String> {
        let (head, rest) = items.split_first()?;
        let word = if let Datum::Atom(word) = head { *word } else { "" };
        Some(match (word, rest) {
            ("lambda", [Datum::List(params), body @ ..]) => function(&names(params)?, &self.body(body)?),
            ("if", [condition, yes, no]) => {
                format!(
                    "if {} then {} else {} end",
                    self.expression(condition)?,
                    self.expression(yes)?,
                    self.expression(no)?
                )
            }
            ("cond", clauses) => self.cond(clauses)?,
            ("let" | "let*" | "letrec", [Datum::List(bindings), body @ ..]) => {
                let mut text = if word == "let" { "let" } else { "letrec" }.to_owned();
                for binding in bindings {
                    let Datum::List(binding) = binding else { return None };
                    text += &format!(" {} = {}", name(binding.first()?)?, self.atom(binding.get(1)?)?);
                }
                format!("{text} in {} end", self.body(body)?)
            }
            ("display", [value]) => self.expression(value)?,
            _ => self.call(head, word, &self.atoms(rest)?)?,
        })
    }

    fn cond(&self, clauses: &[Datum]) -> Option<String> {
        let (Datum::List(clause), rest) = clauses.split_first()? else { return None };
        let (condition, body) = clause.split_first()?;
        if rest.is_empty() || matches!(condition, Datum::Atom("else")) {
            return self.body(body);
        }
        Some(format!(
            "if {} then {} else {} end",
            self.expression(condition)?,
            self.body(body)?,
            self.cond(rest)?
        ))
    }

    fn call(&self, head: &Datum, word: &str, args: &[String]) -> Option<String> {
        let site = self.site;
        Some(match (word, args, site.is_dpl()) {
            ("-", [only], _) => format!("-{only}"),
            (_, [_, _, ..], _) if let Some(operator) = infix(word) => args.join(&format!(" {operator} ")),
            ("not", [only], _) => format!("\\ {only}"),
            ("zero?", [only], _) => format!("{only} = 0"),
            ("even?", [only], _) => format!("{only} % 2 = 0"),
            ("odd?", [only], _) => format!("{only} % 2 <> 0"),
            ("list", ..) => site.list(args),
            ("null?" | "empty?", [list], false) => format!("empty {list}"),
            ("null?" | "empty?", [list], true) => format!("{list} = Nil"),
            ("car" | "first", [list], false) => format!("{list}.First"),
            ("cdr" | "rest", [list], false) => format!("{list}.Second"),
            ("cadr", [list], false) => format!("{list}.Second.First"),
            ("cadr", [list], true) => format!("head (tail {list})"),
            ("cons", [first, rest], false) => format!("{first} :: {rest}"),
            ("cons", [first, rest], true) => format!("Cons {first} {rest}"),
            ("map" | "filter", [function, list], _) => {
                format!("({})", site.list_call(word, list, std::slice::from_ref(function)))
            }
            (_, [], _) => self.atom(head)?,
            _ => format!("({} {})", self.atom(head)?, args.join(" ")),
        })
    }
}
