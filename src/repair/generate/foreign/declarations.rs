//! Declarations of types, as Haskell and OCaml write them.

use super::{Candidate, Rule};
use crate::repair::generate::{capitalised, types, uncapitalised};
use crate::repair::site::Site;
use crate::syntax::token::Kind;
use std::ops::Range;

pub const RULES: &[Rule] = &[declaration];

struct Declaration<'a> {
    site: &'a Site<'a>,
    /// The name and the parameters, as written and without any `'`.
    name: &'a str,
    params: Vec<&'a str>,
}

/// Reads a declaration liberally, and writes it as it is written here.
fn declaration(site: &Site, at: usize) -> Option<Candidate> {
    if !matches!(site.word(at), "type" | "data" | "datatype" | "newtype" | "enum") || !site.starts_item(at) {
        return None;
    }
    let sign = (at + 1..site.len()).find(|&next| matches!(site.word(next), "=" | "{"))?;
    let end = site.expression_end(sign);
    let name = (at + 1..sign).find(|&next| site.is_identifier(next))?;
    let params = (at + 1..sign)
        .filter(|&next| next != name && (site.is_identifier(next) || site.is(next, Kind::TypeVariable)));
    let declaration = Declaration {
        site,
        name: site.word(name),
        params: params.map(|next| site.word(next).trim_start_matches('\'')).collect(),
    };
    let body = match site.word(sign) {
        "{" => sign + 1..site.closing(sign)?,
        _ => sign + 1..site.find(sign..end, &["deriving"]).unwrap_or(end),
    };
    let parts: Vec<Range<usize>> =
        site.split(body.clone(), "|").into_iter().flat_map(|part| site.split(part, ",")).collect();
    let first = site.word(body.start);
    let is_known_type = types::translated(first).is_some() || site.scope.types.contains_key(first);
    let is_synonym = parts.len() == 1 && (!site.is(body.start, Kind::Capital) || is_known_type);
    let (variants, title) = if is_synonym {
        let variant = format!("{} {}", capitalised(declaration.name), declaration.product(body)?.join(" "));
        (vec![variant], "there are no type synonyms: a `type` makes a new type, with a constructor")
    } else {
        let variants = parts.into_iter().map(|part| declaration.variant(part)).collect::<Option<_>>()?;
        (variants, "a declaration is written `type name 'a = Constructor field field | ...`")
    };
    let params: String = declaration.params.iter().map(|param| format!(" '{param}")).collect();
    let text = format!("type {}{params} = {}", uncapitalised(declaration.name), variants.join(" | "));
    // A declaration that parses is better mended where it is wrong.
    let is_ours = site.verdict.expected.is_none() && site.word(at) == "type" && !site.mentions(at..end, "of");
    Some(site.rewrite(at..end, text, title).costing(if is_ours { 4 } else { 0 }))
}

impl Declaration<'_> {
    fn variant(&self, tokens: Range<usize>) -> Option<String> {
        let site = self.site;
        let constructor = site.is_identifier(tokens.start).then(|| capitalised(site.word(tokens.start)))?;
        let rest = tokens.start + 1..tokens.end;
        let is_listed = site.unbracketed(rest.clone()) != rest
            && site.find(rest.start + 1..rest.end, &[",", "*"]).is_some();
        let fields = if site.word(rest.start) == "of" {
            self.product(rest.start + 1..rest.end)?
        } else if is_listed || site.find(rest.clone(), &["*"]).is_some() {
            self.product(rest)?
        } else {
            self.atoms(rest)?
        };
        Some([vec![constructor], fields].concat().join(" "))
    }

    /// The fields of `a * b`, `(a, b)` or `{x: a; y: b}`.
    fn product(&self, tokens: Range<usize>) -> Option<Vec<String>> {
        let site = self.site;
        let inner = if site.word(tokens.start) == "{" {
            tokens.start + 1..tokens.end - 1
        } else {
            site.unbracketed(tokens)
        };
        let parts = site
            .split(inner, "*")
            .into_iter()
            .flat_map(|part| site.split(part, ","))
            .flat_map(|part| site.split(part, ";"));
        parts
            .map(|part| {
                self.applied(
                    site.find(part.clone(), &[":", "::"]).map_or(part.start, |colon| colon + 1)..part.end,
                )
            })
            .collect()
    }

    /// One type as an atom, whether its arguments come after it or before.
    fn applied(&self, tokens: Range<usize>) -> Option<String> {
        let site = self.site;
        let sides = site.split(tokens.clone(), "->");
        let parts = site
            .split(tokens.clone(), "*")
            .into_iter()
            .flat_map(|part| site.split(part, ","))
            .collect::<Vec<_>>();
        if sides.len() > 1 || parts.len() > 1 {
            let each = |parts: Vec<Range<usize>>| {
                parts.into_iter().map(|part| self.applied(part)).collect::<Option<Vec<_>>>()
            };
            return Some(if sides.len() > 1 {
                format!("({})", each(sides)?.join(" -> "))
            } else {
                format!("(pair {})", each(parts)?.join(" "))
            });
        }
        let atoms = self.atoms(tokens)?;
        let takes_arguments = |name: &str| {
            let is_own = name == uncapitalised(self.name) && !self.params.is_empty();
            is_own || types::parameter_count(site, name).is_some_and(|count| count > 0)
        };
        Some(match &atoms[..] {
            [] => return None,
            [only] => only.clone(),
            [first, ..] if takes_arguments(first) => format!("({})", atoms.join(" ")),
            [first, rest @ ..] => {
                rest.iter().fold(first.clone(), |argument, name| format!("({name} {argument})"))
            }
        })
    }

    fn atoms(&self, tokens: Range<usize>) -> Option<Vec<String>> {
        let site = self.site;
        let mut atoms = Vec::new();
        for at in site.outermost(tokens.clone()) {
            let word = site.word(at);
            let inner = || site.closing(at).filter(|&close| close < tokens.end).map(|close| at + 1..close);
            match word {
                "(" => atoms.push(self.applied(inner()?)?),
                "[" => atoms.push(format!("(list {})", self.applied(inner()?)?)),
                "{" => atoms.extend(self.product(at..inner()?.end + 1)?),
                _ if site.is(at, Kind::TypeVariable) => atoms.push(word.to_owned()),
                _ if !site.is_identifier(at) => return None,
                _ if self.params.contains(&word) => atoms.push(format!("'{word}")),
                _ if word == self.name || site.scope.types.contains_key(word) => {
                    atoms.push(uncapitalised(word))
                }
                _ => atoms.push(types::translated(word).map_or(uncapitalised(word), str::to_owned)),
            }
        }
        Some(atoms)
    }
}
