//! Calls with commas, methods, indexing, and functions of other languages that are not functions here.

use super::operators::{POWER, power_call};
use super::{Candidate, Rule};
use crate::base::DiagnosticCode;
use crate::repair::draft::Change;
use crate::repair::site::Site;
use crate::repair::verify::Phase;
use crate::syntax::token::Kind;
use std::ops::Range;

pub const RULES: &[Rule] = &[printing, qualified, built_in, with_commas, spare_commas, method, indexing];

/// The arguments in the brackets at `open`, each as an atom, and the token after the brackets.
fn arguments(site: &Site, open: usize) -> Option<(Vec<String>, usize)> {
    let close = site.closing(open).filter(|_| site.word(open) == "(")?;
    Some((
        site.split(open + 1..close, ",").into_iter().map(|argument| site.operand(argument)).collect(),
        close + 1,
    ))
}

/// The arguments after a function's name, with or without commas, and the token after them.
fn any_arguments(site: &Site, first: usize) -> Option<(Vec<String>, usize)> {
    if let Some(listed) = arguments(site, first).filter(|(args, _)| args.len() > 1) {
        return Some(listed);
    }
    let end = site.application_end(first)?;
    let starts = std::iter::successors(Some(first), |&at| site.atom_end(at).filter(|&next| next < end));
    Some((starts.map(|at| site.text(at..site.atom_end(at).unwrap_or(end)).to_owned()).collect(), end))
}

/// `f(a, b)` and `f()`.
fn with_commas(site: &Site, at: usize) -> Option<Candidate> {
    let (args, end) = arguments(site, at).filter(|(args, _)| args.len() != 1)?;
    let start = site
        .postfix_start(at)
        .filter(|&start| !site.is(start, Kind::Integer) && site.word_before(at - 1) != ".")?;
    let callee = site.text(start..at);
    if args.is_empty() {
        let candidate = match site.arity(callee) {
            Some(1..) => site.rewrite_call(
                start..end,
                &format!("{callee} 0"),
                "every function takes an argument, even if it ignores it",
            ),
            _ => site.rewrite(start..end, callee, "a value is used by its name alone, with no `()`"),
        };
        return Some(candidate);
    }
    // After a space, and for a function of one parameter, it is more likely a pair.
    let cost = match site.arity(callee) {
        Some(arity)
            if arity < args.len()
                && site
                    .scope
                    .value(callee)
                    .is_none_or(|id| !site.context.program.definition(id).item.in_prelude()) =>
        {
            4
        }
        _ if !site.is_joined(at) && site.follows_operand(start) => 3,
        _ => 0,
    };
    let call = format!("{callee} {}", args.join(" "));
    Some(site.rewrite_call(start..end, &call, "arguments are separated by spaces, not commas").costing(cost))
}

/// `f a, b`
fn spare_commas(site: &Site, at: usize) -> Option<Candidate> {
    let start = (site.word(at) == "," && at == site.at).then(|| site.application_start(at))??;
    let is_lacking = site.arity(site.word(start))? >= site.outermost(start..at).count();
    (is_lacking && site.atom_end(start) != Some(at)).then(|| {
        Candidate::translation(
            "arguments are separated by spaces, not commas",
            vec![site.deletion(at..at + 1)],
        )
    })
}

/// `xs.length` and `xs.map(f)`.
fn method(site: &Site, at: usize) -> Option<Candidate> {
    let start = (site.word(at) == "."
        && (site.is(at + 1, Kind::Name) || site.word(at + 1) == "empty")
        && site.is_joined(at + 1))
    .then(|| site.postfix_start(at))??;
    let (args, end) =
        arguments(site, at + 2).filter(|_| site.is_joined(at + 2)).unwrap_or((Vec::new(), at + 2));
    let receiver = site.operand(start..at);
    let call = match (site.word(at + 1), &args[..]) {
        ("append" | "push" | "add", [element]) => {
            let call = format!("append {receiver} ({})", site.list(std::slice::from_ref(element)));
            let title = "a list never changes; `append` makes a new one, with the element at its end";
            return Some(site.rewrite_call(start..end, &call, title));
        }
        ("slice", [_]) => site.list_call("drop", &receiver, &args),
        ("concat", [_]) => site.list_call("append", &receiver, &args),
        ("equals", [other]) => {
            return Some(site.rewrite_compound(
                start..end,
                &format!("{receiver} = {other}"),
                "compare with `=`",
            ));
        }
        (name, _) => site.list_call(name, &receiver, &args),
    };
    let is_property = !site.is_dpl() && args.is_empty() && !site.is_defined(site.word(at + 1));
    let candidate =
        site.rewrite_call(start..end, &call, "there are no methods: a function comes before its arguments");
    Some(candidate.costing(if is_property && end == at + 2 && site.word(at + 1) != "len" { 4 } else { 0 }))
}

/// `List.map` and `Math.max`.
fn qualified(site: &Site, at: usize) -> Option<Candidate> {
    let is_module = site.is(at, Kind::Capital) && site.word_before(at) != "."
        || matches!(site.word(at), "math" | "functools" | "itertools");
    (is_module && site.word(at + 1) == "." && site.is(at + 2, Kind::Name) && !site.is_defined(site.word(at)))
        .then(|| {
            site.rewrite(
                at..at + 3,
                site.word(at + 2),
                "there are no modules, so a function goes by its name alone",
            )
        })
}

/// `xs[0]`, `xs[1:]`, `xs !! 0` and `r["name"]`.
fn indexing(site: &Site, at: usize) -> Option<Candidate> {
    let title = "`nth` gives the element at a position, counting from 0";
    if let Some(length) = site.spelling(at, "!!") {
        let (start, end) = (site.application_start(at)?, site.application_end(at + length)?);
        let call = site.list_call("nth", &site.operand(start..at), &[site.operand(at + length..end)]);
        return Some(site.rewrite_call(start..end, &call, title));
    }
    let close =
        site.closing(at).filter(|&close| site.word(at) == "[" && site.is_joined(at) && close > at + 1)?;
    let start = site
        .postfix_start(at)
        .filter(|&start| site.arity(site.text(start..at)).is_none_or(|arity| arity == 0))?;
    let (whole, list) = (start..close + 1, site.operand(start..at));
    if site.is(at + 1, Kind::String) && !site.is_dpl() {
        let property = crate::repair::generate::capitalised(site.word(at + 1).trim_matches('"'));
        return Some(site.rewrite(whole, format!("{list}.{property}"), "a property is selected with `.`"));
    }
    let part = |function: &str, list: &str, count: Range<usize>| {
        site.list_call(function, list, &[site.operand(count)])
    };
    let slices = "`take` and `drop` give a part of a list";
    Some(match (site.text(at + 1..close), site.find(at + 1..close, &[":"])) {
        ("-1", _) => site.rewrite_call(whole, &format!("last {list}"), "`last` gives the last element"),
        ("::-1", _) => site.rewrite_call(whole, &format!("reverse {list}"), "`reverse` turns a list round"),
        (_, None) => site.rewrite_call(whole, &part("nth", &list, at + 1..close), title),
        (_, Some(colon)) if colon + 1 == close => {
            site.rewrite_call(whole, &part("drop", &list, at + 1..colon), slices)
        }
        (_, Some(colon)) if colon == at + 1 => {
            site.rewrite_call(whole, &part("take", &list, colon + 1..close), slices)
        }
        (_, Some(colon)) => {
            let front = format!("({})", part("take", &list, colon + 1..close));
            site.rewrite_call(whole, &part("drop", &front, at + 1..colon), slices)
        }
    })
}

const PRINTERS: [&str; 12] = [
    "console.log",
    "System.out.println",
    "System.out.print",
    "println",
    "print_int",
    "print_string",
    "print_endline",
    "printf",
    "print",
    "putStrLn",
    "putStr",
    "display",
];

/// `print(x)`
fn printing(site: &Site, at: usize) -> Option<Candidate> {
    let first = at + PRINTERS.iter().find_map(|printer| site.spelling(at, printer))?;
    let end = site.expression_end(first);
    if site.is_defined(site.word(at)) || !site.starts_expression(at) || end == first {
        return None;
    }
    let value = site.unbracketed(first..end);
    site.find(value.clone(), &[","]).is_none().then(|| {
        site.rewrite(
            at..end,
            site.text(value),
            "nothing prints but the top level, which shows the value of each expression",
        )
    })
}

/// Functions that are operators or properties here, and Python's `range`.
fn built_in(site: &Site, at: usize) -> Option<Candidate> {
    let word = site.word(at);
    let is_wrong = site.phase() != Phase::Passed || site.problem.code == DiagnosticCode::MissingArgument;
    if word == "range" && site.is_joined(at + 1) && is_wrong {
        let (args, end) = arguments(site, at + 1)?;
        let (first, beyond) = match &args[..] {
            [beyond] => ("0", beyond),
            [first, beyond] => (first.as_str(), beyond),
            _ => return None,
        };
        let last =
            beyond.parse::<i64>().map_or(format!("({beyond} - 1)"), |beyond| (beyond - 1).max(0).to_string());
        let title = "`range` takes its first and last elements, and includes both";
        return Some(
            site.rewrite_call(at..end, &format!("range {first} {last}"), title)
                .costing(usize::from(args.len() == 2)),
        );
    }
    if !site.is(at, Kind::Name) || site.is_defined(word) || site.word_before(at) == "." {
        return None;
    }
    let (args, end) = any_arguments(site, at + 1)?;
    let bare = |argument: &String| {
        let inner = argument.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
        inner.filter(|inner| inner.chars().all(char::is_alphanumeric)).unwrap_or(argument).to_owned()
    };
    let parts = "the parts of a list or a pair are `.First` and `.Second`";
    let (text, title) = match (word, &args[..]) {
        ("head" | "hd" | "car" | "fst" | "first", [list, ..]) if !site.is_dpl() => {
            (format!("{}.First", bare(list)), parts)
        }
        ("tail" | "tl" | "cdr" | "snd" | "rest", [list, ..]) if !site.is_dpl() => {
            (format!("{}.Second", bare(list)), parts)
        }
        ("pow" | "expt", [base, exponent]) => {
            return Some(site.rewrite_call(at..end, &power_call(site, base, exponent), POWER));
        }
        ("null" | "empty" | "isEmpty", [list]) if site.is_dpl() => {
            (format!("({list} = Nil)"), "to test for the empty list, compare with `Nil` or use `match`")
        }
        ("even", [number]) => (format!("({number} % 2 = 0)"), "there is no `even`, so test the remainder"),
        ("odd", [number]) if site.verdict.items.len() < 2 => {
            (format!("({number} % 2 <> 0)"), "there is no `odd`, so test the remainder")
        }
        ("floor" | "trunc" | "int", [number]) if site.is_joined(at + 1) => {
            (number.clone(), "every number is an integer, and `/` rounds toward zero")
        }
        ("list", [list]) if site.is_joined(at + 1) => (list.clone(), "this is a list already"),
        _ => return None,
    };
    // Only the first argument is the list's, if an outer function takes the rest.
    let end = if title == parts { site.atom_end(at + 1)? } else { end };
    let is_bracketed = site.word_before(at) == "(" && site.word(end) == ")" && !site.is_joined(at - 1);
    let tokens = if is_bracketed { at - 1..end + 1 } else { at..end };
    Some(Candidate::translation(title, vec![Change::replace(site.bytes(tokens), text)]).costing(1))
}
