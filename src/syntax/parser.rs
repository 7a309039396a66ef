//! Reads one item by `grammar.pest`, and builds its tree.

use super::ast::*;
use super::errors::{ParseFailure, SyntaxError};
use super::operators::{self, Piece};
use crate::base::{Diagnostic, DiagnosticCode, Language, Name, Span, limits};
use dashu_int::{IBig, ops::BitTest};
use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar = "grammar.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;
type Built<T> = Result<T, Diagnostic>;

/// `item` runs from the first token to the last, and nests no deeper than the limit.
pub fn parse(item: &Span, language: Language) -> Result<Item, SyntaxError> {
    parse_disguised(item, item.text(), language)
}

/// The grammar reads `text`, which is as long as `item`. The tree and the errors take their words from `item`.
pub fn parse_disguised(item: &Span, text: &str, language: Language) -> Result<Item, SyntaxError> {
    let start = match language {
        Language::Repl => Rule::repl_item,
        Language::Dpl => Rule::dpl_item,
    };
    let whole = Grammar::parse(start, text).ok().and_then(|pairs| Some((pairs.peek()?, pairs)));
    let Some((tree, pairs)) = whole else {
        return Err(Diagnostic::error(DiagnosticCode::Syntax, "this cannot be read").at(item, "").into());
    };
    let builder = Builder { item };
    let built = match (ParseFailure::first(pairs, item), tree.as_rule()) {
        (Some(gap), _) if gap.ends_a_definition(item) => {
            builder.bindings(only(tree)).map(|(bindings, _)| Item::Definition(bindings))
        }
        (Some(gap), _) => return Err(gap.explain(item, language)),
        (None, Rule::declaration) => Ok(Item::Declaration(builder.declaration(tree))),
        (None, _) => builder.expr(tree).map(Item::Expression),
    };
    Ok(built?)
}

/// The children that carry meaning, without the keywords and punctuation between them.
fn parts(pair: Pair<'_>) -> impl Iterator<Item = Pair<'_>> {
    use Rule::*;
    pair.into_inner().filter(|part| {
        let rule = part.as_rule();
        let opens = matches!(rule, k_fun | k_recfun | k_let | k_if | k_try | k_throw | k_match | k_type);
        let joins = matches!(rule, k_in | k_then | k_else | k_catch | k_with | k_hasproperty | k_end);
        !(opens || joins || matches!(rule, arrow | equals | colon | forall | want_in))
    })
}

fn next<'a>(parts: &mut impl Iterator<Item = Pair<'a>>) -> Pair<'a> {
    parts.next().expect("the grammar requires this part")
}

fn only(pair: Pair<'_>) -> Pair<'_> {
    next(&mut parts(pair))
}

/// The children of a function, a binding or the body of a `let`, by kind.
struct Parts {
    annotations: Vec<Type>,
    names: Vec<Word>,
    body: Option<Expr>,
}

struct Builder<'a> {
    item: &'a Span,
}

impl Builder<'_> {
    fn span(&self, pair: &Pair) -> Span {
        let (offset, span) = (self.item.start(), pair.as_span());
        self.item.source.span(offset + span.start()..offset + span.end())
    }

    fn word(&self, pair: Pair) -> Word {
        let span = self.span(&pair);
        Word { name: normalised(span.text()), span }
    }

    fn expr(&self, pair: Pair) -> Built<Expr> {
        let pieces = pair.into_inner().map(|piece| self.piece(piece));
        Ok(operators::group(pieces.collect::<Built<_>>()?))
    }

    fn boxed(&self, pair: Pair) -> Built<Box<Expr>> {
        self.expr(pair).map(Box::new)
    }

    fn piece(&self, pair: Pair) -> Built<Piece> {
        let symbol = match pair.as_str() {
            "−" | "–" => "-",
            symbol => symbol,
        };
        Ok(match pair.as_rule() {
            Rule::infix => Infix::from_symbol(symbol).map_or(Piece::Cons, Piece::Infix),
            Rule::prefix => {
                let prefix =
                    [Prefix::Not, Prefix::Minus, Prefix::Tilde].into_iter().find(|p| p.symbol() == symbol);
                Piece::Prefix(prefix.unwrap_or(Prefix::Empty), self.span(&pair))
            }
            Rule::bare_throw => Piece::Throw(self.span(&pair)),
            Rule::select => Piece::Selector(Selector::Dot(self.word(only(pair)))),
            Rule::has_property => Piece::Selector(Selector::Has(self.word(only(pair)))),
            _ => Piece::Atom(self.atom(pair)?),
        })
    }

    fn atom(&self, pair: Pair) -> Built<Expr> {
        let (span, rule) = (self.span(&pair), pair.as_rule());
        let mut inner = parts(pair.clone());
        let kind = match rule {
            Rule::integer => Kind::Int(integer(&span)?),
            Rule::boolean => Kind::Bool(span.text() == "true"),
            Rule::string => Kind::String(unescape(&span)?),
            Rule::name => Kind::Name(normalised(span.text())),
            Rule::capital => Kind::Constructor(normalised(span.text())),
            Rule::brackets => return Ok(Expr { span, bracketed: true, ..self.expr(next(&mut inner))? }),
            Rule::function | Rule::recfun => return self.function(pair),
            Rule::list => Kind::ListLiteral(inner.map(|item| self.expr(item)).collect::<Built<_>>()?),
            Rule::record => Kind::Record(self.fields(pair, Self::expr)?),
            Rule::let_in => {
                let (bindings, body) = self.bindings(pair)?;
                Kind::Let(bindings, Box::new(body.expect("only a definition has no body")))
            }
            Rule::conditional => {
                let mut part = || self.expr(next(&mut inner));
                Kind::If(Box::new([part()?, part()?, part()?]))
            }
            Rule::try_catch => {
                let (body, caught) = (self.boxed(next(&mut inner))?, self.word(next(&mut inner)));
                Kind::Try(body, caught, self.boxed(next(&mut inner))?)
            }
            Rule::throw_end => Kind::Throw(self.boxed(next(&mut inner))?),
            Rule::match_with => {
                let subject = self.boxed(next(&mut inner))?;
                let arms = inner
                    .map(parts)
                    .map(|mut arm| Ok((self.pattern(next(&mut arm))?, self.expr(next(&mut arm))?)));
                Kind::Match(subject, arms.collect::<Built<_>>()?)
            }
            _ => unreachable!("{rule:?} is not an atom"),
        };
        Ok(Expr::new(kind, span))
    }

    fn fields<T>(&self, pair: Pair, value: fn(&Self, Pair) -> Built<T>) -> Built<Vec<(Word, T)>> {
        let (mut inner, mut fields) = (parts(pair), Vec::new());
        while let Some(property) = inner.next() {
            fields.push((self.word(property), value(self, next(&mut inner))?));
        }
        Ok(fields)
    }

    /// Sorts the parts of a construct into its annotations, its names and its one expression.
    fn partition<'p>(&self, parts: impl Iterator<Item = Pair<'p>>) -> Built<Parts> {
        let mut annotations = Vec::new();
        let mut names = Vec::new();
        let mut body = None;
        for part in parts {
            match part.as_rule() {
                Rule::annotation => {
                    annotations.push(Type { span: self.span(&part), ..self.type_of(only(part)) })
                }
                Rule::name => names.push(self.word(part)),
                _ => body = Some(self.expr(part)?),
            }
        }
        Ok(Parts { annotations, names, body })
    }

    fn function(&self, pair: Pair) -> Built<Expr> {
        let (span, recursive) = (self.span(&pair), pair.as_rule() == Rule::recfun);
        let Parts { annotations, names: mut params, body } = self.partition(parts(pair))?;
        let own_name = recursive.then(|| params.remove(0));
        let body = Box::new(body.expect("a function has a body"));
        Ok(Expr { annotations, ..Expr::new(Kind::Function { own_name, params, body }, span) })
    }

    /// The bindings of a `let`, and its body unless it is a definition.
    fn bindings(&self, pair: Pair) -> Built<(Bindings, Option<Expr>)> {
        let annotated = |annotations: Vec<Type>, mut expr: Expr| {
            expr.annotations.splice(0..0, annotations);
            expr
        };
        let mut inner = parts(pair).peekable();
        let recursive = inner.next_if(|part| part.as_rule() == Rule::k_letrec).is_some();
        let mut each = Vec::new();
        while let Some(binding) =
            inner.next_if(|part| matches!(part.as_rule(), Rule::binding | Rule::further_binding))
        {
            let Parts { annotations, mut names, body: value } = self.partition(parts(binding))?;
            each.push((names.remove(0), annotated(annotations, value.expect("a binding has a value"))));
        }
        let Parts { annotations, body, .. } = self.partition(inner)?;
        let scoping = if recursive { Scoping::Recursive } else { Scoping::Parallel };
        Ok((Bindings { scoping, each }, body.map(|body| annotated(annotations, body))))
    }

    fn pattern(&self, pair: Pair) -> Built<Pattern> {
        let span = self.span(&pair);
        let each = |pair| parts(pair).map(|part| self.pattern(part)).collect::<Built<Vec<_>>>();
        let kind = match pair.as_rule() {
            Rule::name => PatternKind::Name(normalised(span.text())),
            Rule::capital => PatternKind::Constructor(self.word(pair), Vec::new()),
            Rule::integer => PatternKind::Int(integer(&span)?),
            Rule::negative => PatternKind::Int(-integer(&self.span(&only(pair)))?),
            Rule::boolean => PatternKind::Bool(span.text() == "true"),
            Rule::pattern_brackets => self.pattern(only(pair))?.kind,
            Rule::pattern_list => PatternKind::ListLiteral(each(pair)?),
            Rule::pattern_record => PatternKind::Record(self.fields(pair, Self::pattern)?),
            Rule::pattern_chain => {
                let mut items = each(pair)?;
                let tail = items.pop().expect("a chain has a part");
                let Some(span) = items.first().map(|first| first.span.to(&tail.span)) else {
                    return Ok(tail);
                };
                return Ok(Pattern { kind: PatternKind::List(items, Box::new(tail)), span });
            }
            _ => return applied_pattern(each(pair)?),
        };
        Ok(Pattern { kind, span })
    }

    fn type_of(&self, pair: Pair) -> Type {
        let span = self.span(&pair);
        match pair.as_rule() {
            Rule::type_variable => Type { kind: TypeKind::Variable(normalised(span.text())), span },
            Rule::name => Type { kind: TypeKind::Named(self.word(pair), Vec::new()), span },
            Rule::type_brackets => Type { span, ..self.type_of(only(pair)) },
            Rule::type_applied => {
                let (name, args) = self.applied(pair);
                let span = name.span.to(args.last().map_or(&name.span, |last| &last.span));
                Type { kind: TypeKind::Named(name, args), span }
            }
            _ => {
                let mut params: Vec<Type> = parts(pair).map(|part| self.type_of(part)).collect();
                let result = params.pop().expect("a type has a part");
                match params.first().map(|first| first.span.to(&result.span)) {
                    Some(span) => Type { kind: TypeKind::Function(params, Box::new(result)), span },
                    None => result,
                }
            }
        }
    }

    fn applied(&self, pair: Pair) -> (Word, Vec<Type>) {
        let mut inner = parts(pair);
        (self.word(next(&mut inner)), inner.map(|arg| self.type_of(arg)).collect())
    }

    fn declaration(&self, pair: Pair) -> Declaration {
        let mut inner = parts(pair);
        let name = self.word(next(&mut inner));
        let (variants, params): (Vec<_>, Vec<_>) = inner.partition(|part| part.as_rule() == Rule::variant);
        Declaration {
            name,
            params: params.into_iter().map(|param| self.word(param)).collect(),
            variants: variants.into_iter().map(|variant| self.applied(variant)).collect(),
            span: self.item.clone(),
        }
    }
}

fn applied_pattern(mut args: Vec<Pattern>) -> Built<Pattern> {
    let head = args.remove(0);
    let Some(span) = args.last().map(|last| head.span.to(&last.span)) else { return Ok(head) };
    match head.kind {
        PatternKind::Constructor(name, mut given) => {
            given.extend(args);
            Ok(Pattern { kind: PatternKind::Constructor(name, given), span })
        }
        kind => {
            Err(Diagnostic::error(DiagnosticCode::Syntax, "in a pattern, only a constructor takes arguments")
                .at(&head.span, "this is not a constructor")
                .help(match kind {
                    PatternKind::List(..) => {
                        "put a constructor and its arguments in brackets: `x :: (Some y)`"
                    }
                    _ => "a constructor starts with a capital letter",
                }))
        }
    }
}

/// Spells out the ligatures and curly apostrophes of typeset text.
pub fn normalised(text: &str) -> Name {
    if text.is_ascii() {
        return text.into();
    }
    let typeset = [("ﬀ", "ff"), ("ﬁ", "fi"), ("ﬂ", "fl"), ("ﬃ", "ffi"), ("ﬄ", "ffl"), ("’", "'"), ("‘", "'")];
    typeset.iter().fold(text.to_owned(), |text, (from, to)| text.replace(from, to)).into()
}

fn integer(span: &Span) -> Built<IBig> {
    let digits = span.text();
    // A digit is worth more than 3 bits, so a longer run is refused before the work of converting it.
    let in_reach = digits.trim_start_matches('0').len() <= limits::INTEGER_BITS / 3;
    let value = in_reach.then(|| digits.parse::<IBig>().ok()).flatten();
    value.filter(|value| value.bit_len() <= limits::INTEGER_BITS).ok_or_else(|| {
        Diagnostic::error(DiagnosticCode::Limit, "integer too large: the limit is 2^24 bits").at(span, "")
    })
}

fn unescape(span: &Span) -> Built<Name> {
    let mut chars = span.text().char_indices();
    chars.next();
    chars.next_back();
    let mut text = String::new();
    while let Some((at, c)) = chars.next() {
        let escaped = if c == '\\' { chars.next() } else { None };
        text.push(match escaped {
            None => c,
            Some((_, 'n')) => '\n',
            Some((_, 't')) => '\t',
            Some((_, 'r')) => '\r',
            Some((_, c @ ('\\' | '"'))) => c,
            Some((after, c)) => {
                let place = span.source.span(span.start() + at..span.start() + after + c.len_utf8());
                return Err(Diagnostic::error(
                    DiagnosticCode::Syntax,
                    format!("unknown escape `\\{c}` in a string"),
                )
                .at(&place, "")
                .help(r#"the escapes are \n, \t, \r, \\ and \""#));
            }
        });
    }
    Ok(text.into())
}
