//! Lists, tuples, records and strings, as other languages write them.

use super::{Candidate, Rule};
use crate::base::DiagnosticCode;
use crate::repair::draft::Change;
use crate::repair::generate::capitalised;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::token::Kind;
use std::ops::Range;

pub const RULES: &[Rule] = &[
    record,
    property,
    pair_part,
    comprehension,
    range,
    list,
    tuple,
    cons,
    prefix_cons,
    quoted,
    character,
    unclosed_string,
    grouped_digits,
];

/// The tokens between the bracket at `at` and its partner.
fn inside(site: &Site, at: usize, bracket: &str) -> Option<Range<usize>> {
    (site.word(at) == bracket).then(|| Some(at + 1..site.closing(at)?))?
}

/// The text of `tokens` as an operand of `::`, or as an element of a dPL list.
fn element(site: &Site, tokens: Range<usize>) -> String {
    let is_negative = tokens.len() == 2 && site.word(tokens.start) == "-";
    if site.is_dpl() || is_negative { site.text(tokens).to_owned() } else { site.operand(tokens) }
}

/// `{name: 1}`, `{"name": 1}` and `[Name = 1]`.
fn record(site: &Site, at: usize) -> Option<Candidate> {
    let inner = inside(site, at, "{").or(inside(site, at, "[")).filter(|_| !site.is_dpl())?;
    let mut fields = Vec::new();
    for field in site.split(inner.clone(), ",").into_iter().flat_map(|part| site.split(part, ";")) {
        let is_key = site.is_identifier(field.start)
            || site.is(field.start, Kind::String)
            || site.is(field.start, Kind::TypeVariable);
        if !is_key || !matches!(site.word(field.start + 1), ":" | "=") {
            return None;
        }
        let key = capitalised(site.word(field.start).trim_matches(['"', '\'']));
        fields.push(format!("{key}:{}", site.text(field.start + 2..field.end)));
    }
    let title = match fields
        .iter()
        .filter_map(|field| field.split(':').next())
        .find(|key| !site.mentions(inner.clone(), key))
    {
        Some(key) if site.word(at) == "[" => format!("a property starts with a capital letter: `{key}`"),
        _ => "a record is written `[Name:1, Age:2]`".to_owned(),
    };
    let text = format!("[{}]", fields.join(", "));
    let is_same = text.split_whitespace().collect::<String>()
        == site.text(at..inner.end + 1).split_whitespace().collect::<String>();
    (!is_same).then(|| site.rewrite(at..inner.end + 1, text, title))
}

/// `r.name`, and `xs.First` in dPL.
fn property(site: &Site, at: usize) -> Option<Candidate> {
    let word = site.word(at);
    if !matches!(site.word_before(at), "." | "hasproperty") {
        return None;
    }
    if site.is_dpl() {
        return selection_as_call(site, at, ["head", "tail"]);
    }
    let name = match word {
        "head" | "hd" | "fst" | "car" => "First".to_owned(),
        "tail" | "tl" | "snd" | "cdr" | "rest" => "Second".to_owned(),
        _ if site.is(at, Kind::Name) || site.is(at, Kind::String) => capitalised(word.trim_matches('"')),
        _ => return None,
    };
    let is_call = site.word(at + 1) == "(" && site.word(at + 2) == ")";
    // A name that the prelude has is more likely a method.
    let cost = if site.is_defined(word) && word != "first" || word == "len" { 3 } else { 0 };
    let is_method = site.word(at + 1) == "(" && site.is_joined(at + 1) && !is_call;
    let title = format!("a property starts with a capital letter: `{name}`");
    (!is_method).then(|| site.rewrite(at..at + if is_call { 3 } else { 1 }, &name, title).costing(cost))
}

fn pair_part(site: &Site, at: usize) -> Option<Candidate> {
    (site.is_dpl() && site.word_before(at) == ".").then(|| selection_as_call(site, at, ["fst", "snd"]))?
}

/// `.First` or `.Second` as a call of one of two functions.
fn selection_as_call(site: &Site, at: usize, [first, second]: [&str; 2]) -> Option<Candidate> {
    let function = match site.word(at) {
        "First" => first,
        "Second" => second,
        _ => return None,
    };
    let start = site.atom_start(at - 1)?;
    let call = format!("{function} {}", site.text(start..at - 1));
    Some(site.rewrite_call(
        start..at + 1,
        &call,
        format!("dPL has no properties, so use `{first}` and `{second}`"),
    ))
}

/// `[E for x in xs if c]` and `[E | x <- xs, c]`.
fn comprehension(site: &Site, at: usize) -> Option<Candidate> {
    let inner = inside(site, at, "[").or(inside(site, at, "("))?;
    let bar = site.find(inner.clone(), &["for", "|"]).filter(|&bar| site.is(bar + 1, Kind::Name))?;
    let source = bar + 2 + site.spelling(bar + 2, "<-").or(site.spelling(bar + 2, "in"))?;
    let condition = site.find(source..inner.end, &["if", ","]).unwrap_or(inner.end);
    if (source..inner.end).any(|next| site.word(next) == "for" || site.spelling(next, "<-").is_some()) {
        return None;
    }
    let name = site.word(bar + 1);
    let function = |body: Range<usize>| [format!("(fun {name} -> {} end)", site.text(body))];
    let mut list = site.operand(source..condition);
    if condition < inner.end {
        list = format!("({})", site.list_call("filter", &list, &function(condition + 1..inner.end)));
    }
    if site.text(inner.start..bar) != name {
        list = format!("({})", site.list_call("map", &list, &function(inner.start..bar)));
    }
    Some(site.rewrite(at..inner.end + 1, list, "there are no comprehensions, so use `map` and `filter`"))
}

/// `[1..9]` and `[1..]`.
fn range(site: &Site, at: usize) -> Option<Candidate> {
    let inner = inside(site, at, "[")?;
    let dots = site.outermost(inner.clone()).find(|&next| site.spelling(next, "..").is_some())?;
    let first = site.find(inner.clone(), &[","]).is_none().then(|| site.operand(inner.start..dots))?;
    let whole = at..inner.end + 1;
    Some(if dots + 2 == inner.end {
        site.rewrite_call(
            whole,
            &format!("makeints {first}"),
            "`makeints` gives all the integers from one upward",
        )
    } else {
        let call = format!("range {first} {}", site.operand(dots + 2..inner.end));
        site.rewrite_call(whole, &call, "`range` gives the integers from one to another")
    })
}

/// `[1, 2]` in rePL, and `[1; 2]`, `[1 2]`, `{1, 2}` or `[x | rest]` in either language.
fn list(site: &Site, at: usize) -> Option<Candidate> {
    let inner = inside(site, at, "[")
        .or(inside(site, at, "{").filter(|inner| site.find(inner.clone(), &[","]).is_some()))?;
    let is_index = site.is_joined(at) && site.follows_operand(at);
    if inner.is_empty()
        || is_index
        || site.word(at + 2) == ":"
        || site.find(inner.clone(), &["for", "|"]).is_some()
    {
        return None;
    }
    let mut items: Vec<Range<usize>> =
        site.split(inner.clone(), ",").into_iter().flat_map(|part| site.split(part, ";")).collect();
    if inner.clone().all(|next| site.is(next, Kind::Integer)) {
        items = inner.clone().map(|next| next..next + 1).collect();
    }
    let whole = at..inner.end + 1;
    let rest = items.pop_if(|last| site.spelling(last.start, "...").is_some());
    let items: Vec<String> = items.into_iter().map(|item| element(site, item)).collect();
    if let Some(rest) = rest {
        let tail = site.operand(rest.start + 3..rest.end);
        let text = items.iter().rev().fold(tail, |tail, item| {
            if site.is_dpl() { format!("(Cons ({item}) {tail})") } else { format!("({item} :: {tail})") }
        });
        return Some(site.rewrite(whole, text, in_front(site)));
    }
    if site.is_dpl() {
        let is_ours = site.word(at) == "[" && site.split(inner, ",").len() == items.len();
        return (!is_ours).then(|| site.rewrite(whole, site.list(&items), "a list is written `[1, 2, 3]`"));
    }
    Some(site.rewrite_compound(
        whole,
        &site.list(&items),
        "square brackets make a record; a list is written with `::` and `[]`",
    ))
}

/// `(a, b)`
fn tuple(site: &Site, at: usize) -> Option<Candidate> {
    let inner = inside(site, at, "(").filter(|_| !(site.is_joined(at) && site.follows_operand(at)))?;
    let parts: Vec<String> =
        site.split(inner.clone(), ",").into_iter().map(|part| site.operand(part)).collect();
    let title = if site.is_dpl() { "a pair is written `Pair a b`" } else { "a pair is written `a :: b`" };
    (parts.len() > 1).then(|| site.rewrite(inner.clone(), site.tuple(&parts), title).costing(2))
}

fn in_front(site: &Site) -> &'static str {
    if site.is_dpl() {
        "in dPL, `Cons` puts an element in front of a list"
    } else {
        "`::` puts an element in front of a list"
    }
}

/// `x : xs`, and `x :: xs` in dPL.
fn cons(site: &Site, at: usize) -> Option<Candidate> {
    // A `:` that ends its line starts a block.
    let is_cons = |at| {
        site.word(at) == "::"
            || site.word(at) == ":" && site.phase() == Phase::Syntax && !site.starts_line(at + 1)
    };
    if !is_cons(at) || !site.follows_operand(at) {
        return None;
    }
    // `[x:xs]` is a slip for `(x:xs)`, and not a list of one list.
    if at >= 2
        && site.word(at - 2) == "["
        && site.word(at + 2) == "]"
        && site.is(at - 1, Kind::Name)
        && site.is(at + 1, Kind::Name)
        && (site.is_dpl() || site.word(at) == "::")
    {
        return Some(site.rewrite(
            at - 2..at + 3,
            format!("({})", site.text(at - 1..at + 2)),
            "square brackets hold a whole list",
        ));
    }
    if !site.is_dpl() {
        return (site.word(at) == ":").then(|| site.rewrite(at..at + 1, "::", in_front(site)).costing(1));
    }
    let is_arithmetic = |at| matches!(site.word(at), "+" | "-" | "*" | "/" | "%");
    let mut start = site.application_start(at)?;
    while start > 0 && is_arithmetic(start - 1) {
        start = site.application_start(start - 1).unwrap_or(start - 1);
    }
    let mut items = vec![site.operand(start..at)];
    let mut end = at;
    while is_cons(end) {
        let first = end + 1;
        end = site.application_end(first)?;
        while is_arithmetic(end) {
            end = site.application_end(end + 1)?;
        }
        items.push(site.operand(first..end));
    }
    if start > 0 && is_cons(start - 1) {
        return None;
    }
    let tail = items.pop()?;
    let cost = usize::from(site.word(at) == ":");
    if matches!(&*tail, "[]" | "Nil") {
        return Some(
            site.rewrite(start..end, site.list(&items), "in dPL, a list is written `[1, 2, 3]`")
                .costing(cost),
        );
    }
    let cells: Vec<String> = items.iter().map(|item| format!("Cons {item} ")).collect();
    let text = format!("{}{tail}{}", cells.join("("), ")".repeat(cells.len() - 1));
    Some(site.rewrite_compound(start..end, &text, in_front(site)).costing(cost))
}

/// `Cons x xs` in rePL, where no `type` declares it.
fn prefix_cons(site: &Site, at: usize) -> Option<Candidate> {
    if site.is_dpl() || !site.is_unknown(at) || !matches!(site.word(at), "Cons" | "cons" | "Pair") {
        return None;
    }
    let middle = site.atom_end(at + 1)?;
    let end = site.atom_end(middle)?;
    let text = format!("{} :: {}", site.text(at + 1..middle), site.text(middle..end));
    Some(site.rewrite_compound(
        at..end,
        &text,
        "in rePL, `::` makes a pair, and puts an element in front of a list",
    ))
}

/// The bytes of the text in single quotes or backquotes that starts at `at`, with its quotes.
fn in_quotes(site: &Site, at: usize) -> Option<Range<usize>> {
    let start = site.start(at);
    let rest = site.source.text[start..].lines().next()?;
    let quote = rest.chars().next().filter(|quote| {
        matches!(quote, '\'' | '`' | '‘') && site.phase() == Phase::Syntax && at == site.at
    })?;
    let closer = if quote == '‘' { '’' } else { quote };
    let length =
        rest[quote.len_utf8()..].find(closer).filter(|_| quote != '`' || !site.follows_operand(at))?;
    Some(start..start + quote.len_utf8() + length + closer.len_utf8())
}

fn unquoted<'a>(site: &Site<'a>, bytes: Range<usize>) -> &'a str {
    let mut chars = site.source.text[bytes].chars();
    chars.next();
    chars.next_back();
    chars.as_str()
}

fn quoted(site: &Site, at: usize) -> Option<Candidate> {
    let bytes = in_quotes(site, at)?;
    let text = format!("\"{}\"", unquoted(site, bytes.clone()).replace('"', "\\\""));
    let is_compared = matches!(site.word_before(at), "=" | "==" | "<" | ">" | "<=" | ">=" | "<>")
        && !site.is_binding_sign(at - 1);
    let cost = if text.chars().count() == 3 && is_compared { 2 } else { 0 };
    Some(
        Candidate::translation("a string is written in double quotes", vec![Change::replace(bytes, text)])
            .costing(cost),
    )
}

fn character(site: &Site, at: usize) -> Option<Candidate> {
    let bytes = in_quotes(site, at)?;
    let only: char = unquoted(site, bytes.clone()).parse().ok()?;
    let change = Change::replace(bytes, u32::from(only).to_string());
    Some(Candidate::translation("a character is written as its code", vec![change]).costing(1))
}

/// `1_000`
fn grouped_digits(site: &Site, at: usize) -> Option<Candidate> {
    let rest = site.word(at + 1);
    let is_digits = rest.starts_with('_') && rest.chars().all(|c| c == '_' || c.is_ascii_digit());
    (site.is(at, Kind::Integer) && site.is_joined(at + 1) && is_digits)
        .then(|| site.rewrite(at..at + 2, site.text(at..at + 2).replace('_', ""), "a number has only digits"))
}

fn unclosed_string(site: &Site, at: usize) -> Option<Candidate> {
    let token = site
        .tokens
        .get(at)
        .filter(|token| token.kind == Kind::UnclosedString && site.problem.code == DiagnosticCode::Syntax)?;
    let end = token.start + token.text.trim_end_matches([';', ')', ']', ' ']).len();
    Some(Candidate::likely("close the string", vec![Change::insert(end, "\"")]))
}
