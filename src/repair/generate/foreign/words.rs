//! Keywords of other languages, which are ordinary names here.

use super::{Candidate, Rule};
use crate::repair::draft::Change;
use crate::repair::generate::{Confidence, uncapitalised};
use crate::repair::site::Site;
use crate::syntax::token::Kind;

pub const RULES: &[Rule] = &[
    renamed,
    further_binding,
    needless,
    throwing,
    handler,
    block,
    variable,
    several_names,
    emptiness,
    prefix_hasproperty,
    bad_name,
];

/// Theirs, ours and why.
const KEYWORDS: [(&[&str], &str, &str); 15] = [
    (&["and", "andalso", "AND"], "&&", "\"and\" is written `&&`"),
    (&["or", "orelse", "OR"], "||", "\"or\" is written `||`"),
    (&["not", "NOT"], "\\", "\"not\" is written `\\`"),
    (&["mod", "rem"], "%", "the remainder is written `%`"),
    (&["div"], "/", "division is written `/`"),
    (&["hasProperty", "has_property", "has"], "hasproperty", "the operator is written `hasproperty`"),
    (&["is"], "=", "compare with `=`"),
    (&["elif", "elsif", "elseif"], "else if", "write `else if`, with an `end` for each `if`"),
    (&["fn", "func", "function", "lambda"], "fun", "a function starts with `fun`"),
    (&["fi", "endif", "done"], "end", "every construct ends with `end`"),
    (&["except"], "catch", "the handler starts with `catch`"),
    (&["case", "switch"], "match", "cases are told apart with `match ... with`"),
    (&["of"], "with", "cases are told apart with `match ... with`"),
    (&["do"], "then", "the first branch starts with `then`"),
    (&["def", "define"], "let", "a definition starts with `let`"),
];

fn is_foreign(site: &Site, at: usize) -> bool {
    site.is_identifier(at) && !site.is_defined(site.word(at))
}

fn renamed(site: &Site, at: usize) -> Option<Candidate> {
    let (_, ours, title) = KEYWORDS.iter().find(|(theirs, ..)| theirs.contains(&site.word(at)))?;
    if !is_foreign(site, at) || site.word(0) == "type" {
        return None;
    }
    let is_infix = matches!(*ours, "&&" | "||" | "%" | "/" | "=");
    if is_infix && !site.follows_operand(at) {
        let (left, right) = (site.atom_end(at + 1)?, site.atom_end(site.atom_end(at + 1)?)?);
        let operation = format!("{} {ours} {}", site.text(at + 1..left), site.text(left..right));
        return Some(site.rewrite_compound(at..right, &operation, *title));
    }
    // "Not" binds looser than a comparison in Python, and tighter here.
    let end =
        site.find(at..site.expression_end(at), &["and", "or", "&&", "||"]).unwrap_or(site.expression_end(at));
    if *ours == "\\" && site.find(at + 1..end, &["=", "==", "<", ">", "<=", ">=", "<>"]).is_some() {
        return Some(site.rewrite(at..end, format!("\\ ({})", site.text(at + 1..end)), *title));
    }
    let is_keyword = ours.starts_with(char::is_alphabetic);
    let candidate = Candidate::translation(*title, vec![site.spaced(at..at + 1, ours)]);
    Some(if is_keyword && *ours != "else if" {
        Candidate { confidence: Confidence::Guess, ..candidate.costing(3) }
    } else {
        candidate
    })
}

/// `let x = 1 and y = 2`, or with a `,` or a `;` between them.
fn further_binding(site: &Site, at: usize) -> Option<Candidate> {
    if !matches!(site.word(at), "and" | "," | ";") || !site.is(at + 1, Kind::Name) {
        return None;
    }
    let is_in_let = site.enclosing(at).is_some_and(|opener| {
        matches!(site.word(opener), "let" | "letrec") && site.find(opener + 1..at, &["in"]).is_none()
    });
    let is_in_let =
        is_in_let || site.word(at) == "and" && site.starts_line(at) && site.word(0).starts_with("let");
    let sign = (at + 2..)
        .find(|&next| !site.is(next, Kind::Name))
        .filter(|&next| is_in_let && site.word(next) == "=")?;
    // A name that is known already is being compared.
    if site.word(at) == "and" && sign == at + 2 && site.is_defined(site.word(at + 1)) && !site.starts_line(at)
    {
        return None;
    }
    let name = site.bytes(at + 1..at + 2);
    let change = match site.starts_line(at) {
        true => Change::replace(site.start(at)..name.end, format!("    {}", site.word(at + 1))),
        false => Change::replace(
            site.end_before(at)..name.end,
            format!("{}{}", gap(site, at + 1), site.word(at + 1)),
        ),
    };
    let title = format!("the bindings of a `let` follow each other with no `{}`", site.word(at));
    Some(
        Candidate::translation(title, vec![change])
            .marking(site.bytes(at..at + 1), "nothing stands between two bindings"),
    )
}

/// The space before a token, which is at least a blank.
fn gap<'a>(site: &Site<'a>, at: usize) -> &'a str {
    if site.is_joined(at) { " " } else { &site.source.text[site.end_before(at)..site.start(at)] }
}

fn needless(site: &Site, at: usize) -> Option<Candidate> {
    let (tokens, text, title) = match (site.word(at), site.word(at + 1)) {
        ("let", "rec") if site.word(at + 2) != "=" => (at..at + 2, "letrec", "`letrec` is one word"),
        ("let", "mut") if site.word(at + 2) != "=" => (at..at + 2, "let", "no name can change its value"),
        ("return", _) => (at..at + 1, "", "there is no `return`: a function gives the value of its body"),
        ("new", _) if site.is(at + 1, Kind::Capital) => {
            (at..at + 1, "", "a constructor is used without `new`")
        }
        _ => return None,
    };
    if text.is_empty() {
        return is_foreign(site, at).then(|| {
            Candidate::translation(title, vec![Change::replace(site.start(at)..site.start(at + 1), "")])
        });
    }
    Some(site.rewrite(tokens, text, title))
}

/// `raise E`, `failwith "..."` and `throw new Error(...)`.
fn throwing(site: &Site, at: usize) -> Option<Candidate> {
    let is_theirs = matches!(site.word(at), "raise" | "failwith" | "error") && is_foreign(site, at);
    let is_class = |at| site.is(at, Kind::Capital) && is_foreign(site, at) || site.word(at) == "new";
    if !(is_theirs || site.word(at) == "throw" && is_class(at + 1)) {
        return None;
    }
    let end = site.application_end(at + 1).or(site.atom_end(at + 2))?;
    let thrown = site.unbracketed(at + 1..end);
    let message = thrown.clone().find(|&next| site.is(next, Kind::String));
    let value = match message {
        Some(_) if site.is_dpl() => "1",
        Some(message) if is_class(thrown.start) => site.word(message),
        _ if is_class(thrown.start) => "1",
        _ => site.text(thrown),
    };
    Some(match (site.is_dpl(), site.word(at) == "throw" && site.word(end) == "end") {
        (true, _) => site.rewrite_compound(
            at..end,
            &format!("throw {value}"),
            "an exception is an `int`, which `throw` throws",
        ),
        (false, true) => site.rewrite(at..end, format!("throw {value}"), "any value can be thrown as it is"),
        (false, false) => {
            site.rewrite(at..end, format!("throw {value} end"), "an exception is thrown with `throw ... end`")
        }
    })
}

/// `catch e -> 0`, `catch (e) { 0 }`, `except: 0` and `with _ -> 0`.
fn handler(site: &Site, at: usize) -> Option<Candidate> {
    let opener = site.enclosing(at).filter(|_| matches!(site.word(at), "catch" | "except" | "with"))?;
    if site.word(opener) != "try" || site.find(opener + 1..at, &["catch"]).is_some() {
        return None;
    }
    let sign = (at + 1..site.len().min(at + 8))
        .find(|&next| matches!(site.word(next), "->" | "=>" | ":" | "{" | "with"))?;
    if site.word(sign) == "with" && sign == at + 2 {
        return None;
    }
    let name =
        (at + 1..sign).rev().find(|&next| site.is(next, Kind::Name)).map_or("_", |next| site.word(next));
    let mut changes = vec![Change::replace(site.bytes(at..sign + 1), format!("catch {name} with"))];
    if site.word(sign) == "{" {
        changes.push(Change::replace(site.bytes(site.closing(sign)?..site.closing(sign)? + 1), "end"));
    }
    match site.word(opener + 1) {
        ":" => changes.push(site.deletion(opener + 1..opener + 2)),
        "{" => changes
            .extend([opener + 1, site.closing(opener + 1)?].map(|brace| site.deletion(brace..brace + 1))),
        _ => {}
    }
    Some(Candidate::translation("a handler is written `catch e with ... end`", changes))
}

/// `begin ... end`, and braces around an expression.
fn block(site: &Site, at: usize) -> Option<Candidate> {
    let close = match site.word(at) {
        "begin" if is_foreign(site, at) => {
            Some(site.expression_end(at + 1)).filter(|&end| site.word(end) == "end")?
        }
        "{" if at == site.at => {
            site.closing(at).filter(|&close| site.find(at + 1..close, &[":", ","]).is_none())?
        }
        _ => return None,
    };
    let inner = site.text(at + 1..close).trim_end_matches(';');
    Some(site.rewrite(at..close + 1, format!("({inner})"), "round brackets group an expression").costing(2))
}

pub fn declares_variable(word: &str) -> bool {
    matches!(word, "const" | "var" | "val" | "final") || super::functions::is_type_word(word)
}

/// `const x = 1`, `int x = 1` and `let x: int = 1`.
fn variable(site: &Site, at: usize) -> Option<Candidate> {
    if !site.starts_expression(at) && !site.starts_line(at) {
        return None;
    }
    if matches!(site.word(at), "let" | "letrec")
        && site.is(at + 1, Kind::Name)
        && matches!(site.word(at + 2), ":" | "::")
    {
        let sign = (at + 3..site.line_end(at)).find(|&next| site.word(next) == "=")?;
        let title = "a type need not be written; if it is, it goes in braces before the name";
        return Some(Candidate::translation(
            title,
            vec![Change::replace(site.end_before(at + 2)..site.end_before(sign), "")],
        ));
    }
    let name = declared_name(site, at)?;
    Some(site.rewrite(at..name + 1, format!("let {}", site.word(name)), "a definition starts with `let`"))
}

/// The name in `var x =`, `int[] x =` or `List<Integer> x =`.
pub fn declared_name(site: &Site, at: usize) -> Option<usize> {
    let name = match site.word(at + 1) {
        "<" if site.is(at, Kind::Capital) => site.find(at..site.line_end(at), &[">"])? + 1,
        _ if !declares_variable(site.word(at)) => return None,
        "[" => at + 3,
        _ => at + 1,
    };
    // `double x = x * 2` is an equation.
    let is_parameter =
        site.word(at) == "double" && site.mentions(name + 1..site.expression_end(name), site.word(name));
    (is_foreign(site, at) && site.is(name, Kind::Name) && site.word(name + 1) == "=" && !is_parameter)
        .then_some(name)
}

/// `a, b = 1, 2`
fn several_names(site: &Site, at: usize) -> Option<Candidate> {
    let first = at + usize::from(site.word(at) == "let");
    let end = (site.starts_item(at) && site.word(first + 1) == ",").then(|| site.line_end(at))?;
    let sign = site.find(first..end, &["="])?;
    let end = site.find(sign..end, &["in", ";"]).unwrap_or(end);
    let (names, values) = (site.split(first..sign, ","), site.split(sign + 1..end, ","));
    let bindings: Vec<String> = names
        .iter()
        .zip(&values)
        .map(|(name, value)| format!("{} = {}", site.text(name.clone()), site.operand(value.clone())))
        .collect();
    (names.len() == values.len()).then(|| {
        site.rewrite(at..end, format!("let {}", bindings.join(" ")), "one `let` can bind several names")
    })
}

/// `not xs`, for a list.
fn emptiness(site: &Site, at: usize) -> Option<Candidate> {
    let end =
        site.atom_end(at + 1).filter(|_| matches!(site.word(at), "not" | "!") && !site.is_defined("not"))?;
    let list = site.text(at + 1..end);
    let test = if site.is_dpl() { format!("{list} = Nil") } else { format!("empty {list}") };
    let candidate =
        site.rewrite_compound(at..end, &test, "a list is not a boolean, so test whether it is empty");
    Some(Candidate { confidence: Confidence::Guess, ..candidate.costing(4) })
}

/// `hasproperty r Q`
fn prefix_hasproperty(site: &Site, at: usize) -> Option<Candidate> {
    let end =
        site.atom_end(at + 1).filter(|_| site.word(at) == "hasproperty" && !site.follows_operand(at))?;
    Some(site.rewrite(
        at..end,
        format!("{} hasproperty", site.text(at + 1..end)),
        "`hasproperty` stands after the record",
    ))
}

/// A name in a binding that has a capital, a `-` or a `?`, or is a keyword.
fn bad_name(site: &Site, at: usize) -> Option<Candidate> {
    let is_binder = site.verdict.expected.is_some() && at + 1 >= site.at && at <= site.at;
    let keyword = (0..at).rev().find(|&earlier| is_binder && !site.is(earlier, Kind::Name))?;
    if !matches!(site.word(keyword), "let" | "letrec" | "fun" | "recfun") {
        return None;
    }
    let length = 1
        + (at + 1..)
            .take_while(|&next| {
                site.is_joined(next) && (site.is_identifier(next) || matches!(site.word(next), "-" | "?"))
            })
            .count();
    let written = site.text(at..at + length);
    let (name, title) = if length > 1 && site.is_identifier(at) {
        (
            written.replace('-', "_").replace('?', ""),
            "a name has only letters, digits, `_` and `'`".to_owned(),
        )
    } else if site.is(at, Kind::Capital) && !site.scope.constructors.contains_key(written) {
        (site.fresh_name(&uncapitalised(written)), "a name starts with a lower-case letter".to_owned())
    } else if site.is(at, Kind::Keyword) && site.word(at + 1) == "=" && matches!(written, "type" | "empty") {
        (format!("{written}'"), format!("`{written}` is a keyword, so it cannot be a name"))
    } else {
        return None;
    };
    let uses = (at..site.len())
        .filter(|&next| site.spelling(next, written) == Some(length) && site.word_before(next) != ".");
    Some(Candidate::translation(
        title,
        uses.map(|next| Change::replace(site.bytes(next..next + length), &name)).collect(),
    ))
}
