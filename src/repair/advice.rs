//! What to say when no edit can mend a slip, such as a loop or a decimal point, and what is worth
//! saying beside a fix.

use super::site::Site;
use super::{Context, generate};
use crate::base::{Diagnostic, DiagnosticCode, Span};
use crate::syntax::token::{Kind, Tokens};

/// The most bytes after an item that are searched for the definition of a name.
const LOOK_AHEAD: usize = 64 << 10;

const LOOPS: &str =
    "there are no loops: repeat with recursion, or with `map`, `filter` and `fold` over `range 1 n`";
const ASSIGNMENT: &str =
    "a name never changes its value: make a new one with `let`, or pass the new value to a recursive call";

/// Words of other languages, and what stands in their place.
const FEATURES: [(&[&str], &str); 15] = [
    (&["for", "while", "loop", "foreach", "forEach", "break", "continue"], LOOPS),
    (
        &["import", "require", "open", "include", "use", "from", "module", "load"],
        "there are no modules: the prelude is always there, and `:load FILE` runs a file",
    ),
    (
        &["class", "struct", "interface", "instance", "this", "self"],
        "there are no classes: a `type` declares data, and functions work on it",
    ),
    (
        &[
            "print",
            "println",
            "printf",
            "console",
            "System",
            "putStrLn",
            "print_int",
            "print_string",
            "display",
            "do",
        ],
        "nothing prints but the top level, which shows the value of each expression; give the value as the result",
    ),
    (
        &["input", "read", "readLine", "getLine", "scanf"],
        "a program reads no input: pass the values as arguments",
    ),
    (&["ref", "set", "mutable"], ASSIGNMENT),
    (&["switch", "case"], "cases are told apart with `match x with 0 -> ...; _ -> ... end`"),
    (&["when"], "there are no guards: test with `if` inside the arm"),
    (&["as"], "there are no as-patterns: bind the part to a name, and `match` that name inside the arm"),
    (&["yield"], "there are no generators: every list is lazy, so give a list, even an infinite one"),
    (
        &["exception", "Exception"],
        "exceptions are not declared: `throw` a value, and handle it with `try ... catch e with ... end`",
    ),
    (
        &["typeof", "instanceof", "isinstance"],
        "`:type` shows a type in dPL, and `match` tells constructors apart",
    ),
    (
        &["force", "delay", "lazy", "Lazy"],
        "by need, every argument and field is delayed and forced for you, so write the expression alone",
    ),
    (
        &["new"],
        "nothing is made with `new`: a constructor such as `Cons 1 Nil` makes a value, and `[]` is the empty list",
    ),
    (&["assert"], "to test a value, put `// expect: VALUE` below its expression and run `repl test FILE`"),
];

/// Whether `word` is a keyword of another language, so that text which holds it is not ours yet.
pub fn is_foreign_keyword(word: &str) -> bool {
    let starts_construct = matches!(
        word,
        "def" | "define" | "function" | "lambda" | "elif" | "return" | "data" | "where" | "const" | "var"
    );
    starts_construct || FEATURES.iter().any(|(words, _)| words.contains(&word))
}

#[derive(Default)]
pub struct Advice {
    /// If there is no fix, one of these takes the place of the diagnostic's own advice.
    missing_feature: Option<String>,
    next_step: Option<String>,
    /// If there is no fix, this goes before the diagnostic's own advice.
    usage: Option<String>,
    /// This is said even beside a fix.
    cause: Option<String>,
}

impl Advice {
    pub fn is_of_missing_feature(&self) -> bool {
        self.missing_feature.is_some()
    }

    pub fn add_to(self, diagnostic: &mut Diagnostic) {
        if let Some(advice) = self.missing_feature.as_ref().or(self.next_step.as_ref()) {
            diagnostic.help = vec![advice.clone()];
        }
        diagnostic.help.splice(0..0, self.usage.clone());
        self.add_beside_fix(diagnostic);
    }

    pub fn add_beside_fix(self, diagnostic: &mut Diagnostic) {
        diagnostic.help.extend(self.cause);
    }
}

pub fn for_problem(site: &Site) -> Advice {
    use DiagnosticCode::*;
    let is_plain = site.problem.help.is_empty();
    let next_step = match site.problem.code {
        Syntax if site.problem.help.iter().any(|help| help.ends_with("cannot be a name")) => {
            Some(format!("{}: choose another, here and wherever it is used", site.problem.help[0]))
        }
        DuplicateName => Some("rename one of them; to test that two values are equal, compare them with `=`".to_owned()),
        Syntax if site.word_before(site.at) == "catch" => {
            Some("`catch` binds a name to whatever was thrown: write `catch e with`, and test `e` in the handler".to_owned())
        }
        Syntax if matches!(site.word(0), "def" | "function") && !site.is_defined(site.word(0)) => {
            Some("a function is written `let f = fun x y -> ... end`: its parameters are plain names, and its body is one expression".to_owned())
        }
        Syntax => generate::foreign_form(site),
        UnknownName if is_plain => generate::foreign_form(site).or_else(|| Some(unknown_name(site))),
        UnknownConstructor if site.is(site.at, Kind::Capital) => Some(undeclared_constructor(site)),
        UnreachableArm => Some("a name as a pattern matches anything; remove this arm, or move it above the one that takes its cases".to_owned()),
        _ => None,
    };
    let may_be_foreign =
        matches!(site.problem.code, Syntax | NotAFunction | WrongLanguage | UnknownName | UnknownConstructor);
    Advice {
        missing_feature: may_be_foreign.then(|| missing_feature(site)).flatten(),
        next_step,
        usage: (site.problem.code == TypeMismatch && site.problem.help.len() == 1)
            .then(|| usage(site))
            .flatten(),
        cause: (site.problem.code == TypeMismatch).then(|| hidden_constructor(site)).flatten(),
    }
}

/// How the function that the marked argument goes to is called.
fn usage(site: &Site) -> Option<String> {
    let callee = site.word(site.application_start(site.at).unwrap_or(site.at));
    if site.scope.constructors.contains_key(callee) {
        return Some(format!("`:type {callee}` shows what it takes"));
    }
    let usage = site.context.program.definition(site.scope.value(callee)?).usage(site.language);
    Some(format!("it is used as `{usage}`, and `:info {callee}` shows its type"))
}

fn missing_feature(site: &Site) -> Option<String> {
    let is_syntax = site.problem.code == DiagnosticCode::Syntax;
    let feature = |at: usize| {
        let (_, advice) = FEATURES.iter().find(|(words, _)| words.contains(&site.word(at)))?;
        let is_next_item = !is_syntax && at != site.at;
        let is_in_reach = (at <= site.at + 1 || *advice == LOOPS) && site.word_before(at) != ".";
        (!is_next_item && is_in_reach && !site.is_defined(site.word(at))).then_some(*advice)
    };
    let symbols = |at: usize| {
        let is_one_of = |symbols: &[&str]| symbols.iter().any(|symbol| site.spelling(at, symbol).is_some());
        let is_step = is_one_of(&["++", "--"]) && site.atom_end(at + 2).is_none();
        if is_one_of(&["+=", "-=", "*=", ":=", "<-"]) || is_step {
            Some(ASSIGNMENT)
        } else if is_one_of(&["..."]) {
            Some(
                "nothing can be spread: write out each property of a new record, and join lists with `append`",
            )
        } else if site.is(at, Kind::TypeVariable) && site.word(0) != "type" && !site.mentions(0..at, "{") {
            Some(
                "there are no symbols: use a constructor that a `type` declares, or a string in double quotes",
            )
        } else if site.word(at) == "." && site.is(at + 1, Kind::Integer) && site.follows_operand(at) {
            Some("numbers are integers, with no decimal point; scale them, as in `314` for hundredths")
        } else {
            None
        }
    };
    let near = site.at.saturating_sub(1)..site.at + 1;
    let advice =
        near.filter(|_| is_syntax).find_map(symbols).or_else(|| (0..site.len()).find_map(feature))?;
    Some(advice.to_owned())
}

fn unknown_name(site: &Site) -> String {
    let name = site.word(site.at);
    let binds_it = |&at: &usize| {
        site.word(at) == name && at != site.at && (site.word(at + 1) == "=" || site.word(at + 1) == "->")
    };
    if !site.is_dpl() && matches!(name, "head" | "tail" | "hd" | "tl" | "car" | "cdr" | "fst" | "snd") {
        "the parts of a list or a pair are properties: write `xs.First` and `xs.Second`".to_owned()
    } else if site.is(site.at + 1, Kind::String) && site.is_joined(site.at + 1) {
        "a string has no holes: join its parts with `append`, and turn a number into text with `show`"
            .to_owned()
    } else if site.word(site.at + 1) == "=" && site.word(site.at + 2) == name
        || site.word(site.at.saturating_sub(2)) == name && site.word_before(site.at) == "="
    {
        format!("`{name}` has no earlier value to use; {ASSIGNMENT}")
    } else if (0..site.at).any(|at| binds_it(&at)) {
        format!(
            "the `{name}` that is bound earlier can be seen only up to the end of its own `let`, `fun` or arm"
        )
    } else {
        format!(
            "define it first, with `let {name} = ...`, or make it a parameter; `:env` lists your definitions"
        )
    }
}

fn undeclared_constructor(site: &Site) -> String {
    let mut variants: Vec<String> = Vec::new();
    let mut seen = Vec::new();
    for at in (site.at..site.len()).filter(|&at| site.is(at, Kind::Capital) && site.word_before(at) != ".") {
        let word = site.word(at);
        if seen.len() < 6 && !seen.contains(&word) && !site.is_defined(word) && site.word(at + 1) != ":" {
            let is_argument = site.follows_operand(at) && !site.starts_item(at);
            let fields = site
                .application_end(at)
                .filter(|_| !is_argument)
                .map_or(0, |end| site.outermost(at + 1..end).count());
            variants.push(format!("{word}{}", " int".repeat(fields.min(8))));
            seen.push(word);
        }
    }
    format!(
        "a word with a capital letter is a constructor, which a `type` must declare first, as in `type t = {}`",
        variants.join(" | ")
    )
}

/// Names a constructor near a type error that hides one of a type in that error.
fn hidden_constructor(site: &Site) -> Option<String> {
    let program = site.context.program;
    let named = Tokens::new(&site.problem.title, 0, site.language)
        .filter_map(|token| site.scope.types.get(token.text));
    for data in named.map(|id| program.data(*id)) {
        for hidden in data.constructors.iter().take(100) {
            let visible = site.scope.constructors.get(&hidden.name)?;
            if visible.data != hidden.data && site.mentions(0..site.len(), &hidden.name) {
                let (name, owner) = (&hidden.name, &program.data(visible.data).name);
                return Some(format!(
                    "`{name}` is the constructor of `{owner}`, which hides the `{name}` of `{}`; give one of them another name",
                    data.name
                ));
            }
        }
    }
    None
}

/// Marks where an unknown name is defined after `item`, and gives that offset.
pub fn note_later_definition(diagnostic: &mut Diagnostic, item: &Span, context: &Context) -> Option<usize> {
    let name = diagnostic.labels[0].span.clone();
    if diagnostic.code != DiagnosticCode::UnknownName {
        return None;
    }
    let text = &item.source.text;
    let rest = &text[item.end()..text.floor_char_boundary(item.end() + LOOK_AHEAD)];
    let offset = rest.match_indices(name.text()).map(|(at, _)| item.end() + at).take(50).find(|&at| {
        let line = item.source.line_at(at).1;
        let mut words = Tokens::new(&text[..line.end], line.start, context.program.language);
        let is_definition = words
            .next()
            .is_some_and(|first| first.start == line.start && matches!(first.text, "let" | "letrec"));
        is_definition && words.next().is_some_and(|second| second.start == at && second.text == name.text())
    })?;
    let place = item.source.span(offset..offset + name.text().len());
    let label = format!("it is defined only further down, on line {}", place.line());
    diagnostic.labels.push(crate::base::Label { span: place, text: label });
    Some(offset)
}
