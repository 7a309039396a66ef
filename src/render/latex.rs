//! A derivation as a LaTeX document, with premises above their conclusion.
//!
//! It needs only `amssymb`, `graphicx` and `geometry`. A tree that is too wide or too tall for the
//! page is set in pieces: a premise becomes a name, and its derivation follows.

use super::derivation::{folded, label, note, result, subject};
use crate::base::Role;
use crate::view::derivation::{Derivation, LegendEntry, Node};
use crate::view::phrase::{Atom, Phrase, Symbol};
use std::collections::VecDeque;

/// The sizes of a piece, in characters and in rules above each other. A wider one is scaled down.
const PAGE_COLUMNS: usize = 150;
const PAGE_LEVELS: usize = 14;
const SUBJECT_COLUMNS: usize = 64;
const LEGEND_COLUMNS: usize = 130;
/// What stands between premises, and what the name of a piece takes.
const GAP_COLUMNS: usize = 4;
const NAME_COLUMNS: usize = 4;
/// The most rows of one rule's premises.
const PAGE_ROWS: usize = 16;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{amssymb,graphicx}
\pagestyle{empty}
\raggedright
% \code{text of a program}
\newcommand{\code}[1]{\mbox{\ttfamily\frenchspacing #1}}
% \codepoint{hex}: a character that the font lacks
\newcommand{\codepoint}[1]{{\fboxsep=1pt\fbox{\tiny U+#1}}}
% \infer{rule}{premises}{conclusion}, which stands on its conclusion's baseline
\newcommand{\infer}[3]{\hbox{%
  \vbox{\offinterlineskip\halign{\hfil##\hfil\cr\strut$#2$\cr\noalign{\kern1pt\hrule\kern2pt}\strut$#3$\cr}}%
  \raise8.5pt\hbox{\scriptsize\sffamily\,#1}}}
% \piece{a tree}, scaled down if it is wider than the page
\newsavebox{\piecebox}
\newcommand{\piece}[1]{\sbox{\piecebox}{$#1$}\par
  \ifdim\wd\piecebox>\linewidth\resizebox{\linewidth}{!}{\usebox{\piecebox}}\else\centerline{\usebox{\piecebox}}\fi
  \par\bigskip\bigskip}
\begin{document}";

pub fn document(derivation: &Derivation) -> String {
    let mut writer = Writer { text: format!("{PREAMBLE}\n"), waiting: VecDeque::new(), names: 0 };
    writer.text.push_str("\\piece{\n");
    writer.tree(&derivation.root, PAGE_COLUMNS, 0);
    writer.text.push_str("}\n");
    while let Some((number, node)) = writer.waiting.pop_front() {
        writer.text.push_str(&format!("\\piece{{{} = \\;\n", piece_name(number)));
        writer.tree(node, PAGE_COLUMNS, 0);
        writer.text.push_str("}\n");
    }
    let mut text = writer.text;
    for LegendEntry { name, meaning } in &derivation.legend {
        let pieces: Vec<String> = meaning.iter().map(|piece| math(&piece.within(LEGEND_COLUMNS))).collect();
        text.push_str(&format!("${} = {}$\\par\n", symbol(*name), pieces.join("\\allowbreak")));
    }
    for each in &derivation.notes {
        text.push_str(&format!("\\smallskip {}\\par\n", prose(&note(each))));
    }
    text + "\\end{document}"
}

struct Writer<'a> {
    text: String,
    /// The pieces that are named and not yet set.
    waiting: VecDeque<(usize, &'a Node)>,
    names: usize,
}

impl<'a> Writer<'a> {
    fn tree(&mut self, node: &'a Node, columns: usize, level: usize) {
        let indentation = "  ".repeat(level + 1);
        self.text.push_str(&format!("{indentation}\\infer{{{}}}{{", rule_name(node)));
        let mut rows = rows(node, columns, level);
        // The last row stays, since it has the premise that fails or gives the result.
        let surplus_rows = rows.len().saturating_sub(PAGE_ROWS);
        let last = rows.len().saturating_sub(1);
        let surplus: usize = rows.drain(last - surplus_rows..last).map(|row| row.len()).sum();
        if rows.len() > 1 {
            self.text.push_str("\\begin{array}[b]{c}");
        }
        for (number, row) in rows.iter().enumerate() {
            if surplus > 0 && number + 1 == PAGE_ROWS {
                self.text.push_str(&format!("\\\\\\mbox{{{surplus} more}}"));
            }
            for (index, placed) in row.iter().enumerate() {
                self.text.push_str(match (number, index) {
                    (0, 0) => "\n",
                    (_, 0) => "\\\\[1ex]\n",
                    _ => "\\qquad\n",
                });
                self.premise(placed, level + 1);
            }
        }
        if rows.len() > 1 {
            self.text.push_str("\\end{array}");
        }
        if let Some(hidden) = node.folded {
            let gap = if node.premises.is_empty() { "" } else { "\\qquad" };
            self.text.push_str(&format!("{gap}\\vdots\\;\\mbox{{\\scriptsize {}}}", prose(&folded(hidden))));
        }
        let conclusion = math(&conclusion(node));
        self.text.push_str(&format!("}}\n{indentation}  {{{conclusion}}}"));
    }

    fn premise(&mut self, placed: &Placed<'a>, level: usize) {
        match placed.columns {
            Some(columns) => self.tree(placed.premise, columns, level),
            None => {
                self.names += 1;
                self.waiting.push_back((self.names, placed.premise));
                self.text.push_str(&format!("{}{}", "  ".repeat(level + 1), piece_name(self.names)));
            }
        }
    }
}

struct Placed<'a> {
    premise: &'a Node,
    /// `None` if it becomes a piece of its own.
    columns: Option<usize>,
}

/// The premises in rows, of which there is one unless they are very many.
fn rows(node: &Node, columns: usize, level: usize) -> Vec<Vec<Placed<'_>>> {
    let mut rows: Vec<Vec<Placed>> = Vec::new();
    let mut used = 0;
    for placed in place(node, columns, level) {
        let needed = placed.columns.unwrap_or(NAME_COLUMNS) + GAP_COLUMNS;
        match rows.last_mut() {
            Some(row) if used + needed <= PAGE_COLUMNS + GAP_COLUMNS => {
                row.push(placed);
                used += needed;
            }
            _ => {
                rows.push(vec![placed]);
                used = needed;
            }
        }
    }
    rows
}

/// An axiom always stays in place. The other premises share what is left, the narrowest first.
fn place(node: &Node, columns: usize, level: usize) -> Vec<Placed<'_>> {
    let in_place = |premise| Placed { premise, columns: is_axiom(premise).then(|| own_width(premise)) };
    let mut placed: Vec<Placed> = node.premises.iter().map(in_place).collect();
    if level + 2 >= PAGE_LEVELS {
        return placed;
    }
    let mut left = columns.saturating_sub(least_width_above(node));
    let mut others: Vec<&mut Placed> = placed.iter_mut().filter(|placed| placed.columns.is_none()).collect();
    others.sort_by_cached_key(|placed| width(placed.premise, PAGE_LEVELS));
    for other in others {
        let available = left + NAME_COLUMNS;
        if own_width(other.premise).max(least_width_above(other.premise)) <= available {
            let taken = width(other.premise, PAGE_LEVELS).min(available);
            other.columns = Some(taken);
            left = available - taken;
        }
    }
    placed
}

fn is_axiom(node: &Node) -> bool {
    node.premises.is_empty()
}

/// The width of the premises, if all but the axioms are names.
fn least_width_above(node: &Node) -> usize {
    let least = |premise| GAP_COLUMNS + if is_axiom(premise) { own_width(premise) } else { NAME_COLUMNS };
    node.premises.iter().map(least).sum::<usize>().saturating_sub(GAP_COLUMNS) + label_width(node)
}

/// A long result makes the judgement longer, as far as the page allows.
fn conclusion(node: &Node) -> Phrase {
    let result = result(&node.judgement, PAGE_COLUMNS / 2);
    subject(&node.judgement, SUBJECT_COLUMNS).join(result)
}

fn label_width(node: &Node) -> usize {
    label(node).len() * 3 / 4
}

fn own_width(node: &Node) -> usize {
    conclusion(node).width() + label_width(node)
}

/// Of a tree set in one piece, as far as `levels` above its conclusion.
fn width(node: &Node, levels: usize) -> usize {
    let mut above = 0;
    for premise in &node.premises {
        if levels == 0 || above > PAGE_COLUMNS {
            break;
        }
        above += width(premise, levels - 1) + if above > 0 { GAP_COLUMNS } else { 0 };
    }
    own_width(node).max(above + label_width(node))
}

fn piece_name(number: usize) -> String {
    format!("\\mathcal{{D}}_{{{number}}}")
}

fn rule_name(node: &Node) -> String {
    let label = label(node);
    let text = if label.starts_with(char::is_alphabetic) { label } else { code(&label) };
    if node.judgement.fails { format!("\\bfseries {text}") } else { text }
}

/// Words of ours, in which backquotes mark code.
fn prose(words: &str) -> String {
    let part = |(index, part): (usize, &str)| if index % 2 == 1 { code(part) } else { part.to_owned() };
    words.split('`').enumerate().map(part).collect()
}

fn math(phrase: &Phrase) -> String {
    let mut math = String::new();
    let mut text = String::new();
    for atom in phrase.shortened(usize::MAX) {
        let notation = match atom {
            Atom::Symbol(own) => symbol(own),
            Atom::Text(Role::Heading, colon) => format!("{{{colon}}}"),
            Atom::Text(_, words) => {
                text.push_str(&words);
                continue;
            }
        };
        math.push_str(&code(&std::mem::take(&mut text)));
        math.push_str(&notation);
    }
    math + &code(&text)
}

fn symbol(symbol: Symbol) -> String {
    match symbol {
        Symbol::Environment(number) => format!("\\Delta_{{{number}}}"),
        Symbol::TypeEnvironment(number) => format!("\\Gamma_{{{number}}}"),
        Symbol::Thunk(number) => format!("\\theta_{{{number}}}"),
        Symbol::Function(number) => format!("f_{{{number}}}"),
        Symbol::Empty => "{\\emptyset}".to_owned(),
        Symbol::Evaluates => "{\\Vdash}".to_owned(),
        Symbol::To => "{\\rightarrowtail}".to_owned(),
        Symbol::Proves => "{\\vdash}".to_owned(),
        Symbol::Gets => "{\\leftarrow}".to_owned(),
        Symbol::ForAll => "{\\forall}".to_owned(),
        Symbol::Exception => "{\\bot}".to_owned(),
        Symbol::Ellipsis => "{\\ldots}".to_owned(),
    }
}

/// A user's text, in ASCII that TeX can only print.
fn code(text: &str) -> String {
    if text.is_empty() {
        return String::new();
    }
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            ' ' => escaped.push_str("\\ "),
            // The typewriter font has the upright quote and the backquote in these places.
            '\'' => escaped.push_str("\\symbol{13}"),
            '`' => escaped.push_str("\\symbol{18}"),
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => {
                escaped.push_str(&format!("\\symbol{{{}}}", u32::from(character)));
            }
            _ if character.is_ascii_graphic() => escaped.push(character),
            _ => escaped.push_str(&beyond_ascii(character)),
        }
    }
    format!("\\code{{{escaped}}}")
}

/// Each accent, the letters that have it, and the same letters without it.
const ACCENTS: [(&str, &str, &str); 8] = [
    ("`", "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
    ("'", "áéíóúýćńśźÁÉÍÓÚÝĆŃŚŹ", "aeiouycnszAEIOUYCNSZ"),
    ("^", "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
    ("\"", "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"),
    ("~", "ãñõÃÑÕ", "anoANO"),
    ("c", "çşÇŞ", "csCS"),
    ("v", "čěňřšžČĚŇŘŠŽ", "cenrszCENRSZ"),
    ("=", "āēīōūĀĒĪŌŪ", "aeiouAEIOU"),
];
const LETTERS: &str = "ßss æae ÆAE œoe ŒOE øo ØO åaa ÅAA";
const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi \
    ρrho σsigma ςvarsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi \
    ΨPsi ΩOmega";

/// A letter that TeX's own fonts have, and anything else as its code point.
fn beyond_ascii(character: char) -> String {
    let command = |table: &'static str| table.split(' ').find_map(|entry| entry.strip_prefix(character));
    if let Some(command) = command(LETTERS) {
        return format!("{{\\{command}}}");
    }
    if let Some(command) = command(GREEK) {
        return format!("$\\{command}$");
    }
    for (accent, accented, plain) in ACCENTS {
        match accented.chars().zip(plain.chars()).find(|(letter, _)| *letter == character) {
            Some((_, 'i')) => return format!("\\{accent}{{\\i}}"),
            Some((_, letter)) => return format!("\\{accent}{{{letter}}}"),
            None => {}
        }
    }
    format!("\\codepoint{{{:04X}}}", u32::from(character))
}

#[cfg(test)]
mod tests {
    use super::code;

    #[test]
    fn a_command_in_a_string_is_only_text() {
        assert_eq!(
            code(r"\input{x}%^^M"),
            r"\code{\symbol{92}input\symbol{123}x\symbol{125}\symbol{37}\symbol{94}\symbol{94}M}"
        );
    }

    #[test]
    fn letters_beyond_ascii_are_set_or_numbered() {
        assert_eq!(code("éíßλ数\u{1b}"), r"\code{\'{e}\'{\i}{\ss}$\lambda$\codepoint{6570}\codepoint{001B}}");
    }
}
