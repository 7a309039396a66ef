//! Finds the values that a `match` misses, and the arms that no value reaches.
//!
//! The arms are split by the constructor in their first column, again and again, until each case
//! has one first arm or none. That can take exponential time, so past a budget no warning is given.

use crate::base::{Diagnostic, DiagnosticCode, Language};
use crate::core::{Arm, Constructor, Expr, Kind, Pattern, PatternKind, Program, Spine};
use dashu_int::IBig;
use rustc_hash::FxHashMap;

const BUDGET: usize = 1_000_000;
const DEPTH: usize = 2_000;

pub fn check_matches(expr: &Expr, program: &Program, warnings: &mut Vec<Diagnostic>) {
    if let Kind::Match(subject, arms) = &expr.kind
        && (program.language == Language::Dpl || are_of_one_type(arms))
    {
        let mut coverage = Coverage { program, reached: vec![false; arms.len()], work: 0 };
        let rows = arms
            .iter()
            .enumerate()
            .map(|(arm, each)| Row { columns: vec![Some(Column::whole(&each.pattern))], arm });
        if let Ok(missing) = coverage.split(rows.collect(), 1, 0) {
            if let Some(witness) = missing.and_then(|mut columns| columns.pop()) {
                let title = format!("this `match` has no arm for `{}`", witness.text);
                warnings.push(
                    Diagnostic::warning(DiagnosticCode::MissingArm, title)
                        .at(&subject.span, format!("if this is `{}`, the `match` throws", witness.text))
                        .help("add an arm for it, or a last arm `_ -> ...`"),
                );
            }
            for (arm, reached) in arms.iter().zip(coverage.reached) {
                if !reached {
                    warnings.push(
                        Diagnostic::warning(DiagnosticCode::UnreachableArm, "this arm cannot be reached")
                            .at(&arm.pattern.span, "the arms above match all that this does"),
                    );
                }
            }
        }
    }
    for child in expr.children() {
        check_matches(child, program, warnings);
    }
}

fn are_of_one_type(arms: &[Arm]) -> bool {
    let data = |arm: &Arm| {
        if let PatternKind::Constructor(constructor, _) = &arm.pattern.kind {
            Some(constructor.data)
        } else {
            None
        }
    };
    data(&arms[0]).is_some() && arms.iter().all(|arm| data(arm) == data(&arms[0]))
}

#[derive(Clone)]
struct Row<'a> {
    /// In reverse order, so that the next column can be popped. `None` matches anything.
    columns: Vec<Option<Column<'a>>>,
    arm: usize,
}

/// A pattern, less the first `skipped` items if it is a list.
#[derive(Clone, Copy)]
struct Column<'a> {
    pattern: &'a Pattern,
    skipped: usize,
}

impl<'a> Column<'a> {
    fn whole(pattern: &'a Pattern) -> Column<'a> {
        Column { pattern, skipped: 0 }
    }

    /// What it tests for, with the patterns of the parts. A wildcard tests nothing.
    fn test(self) -> Result<Option<(Head, Vec<Column<'a>>)>, GaveUp> {
        Ok(Some(match &self.pattern.kind {
            PatternKind::Any | PatternKind::Bind(_) => return Ok(None),
            PatternKind::Int(value) => (Head::Int(value.clone()), Vec::new()),
            PatternKind::Bool(value) => (Head::Bool(*value), Vec::new()),
            PatternKind::Constructor(constructor, args) => {
                (Head::Constructor(constructor.id), args.iter().map(Column::whole).collect())
            }
            PatternKind::List(items, tail, Spine::Data { cons, .. }) => {
                let skipped = self.skipped + 1;
                let rest =
                    if skipped < items.len() { Column { skipped, ..self } } else { Column::whole(tail) };
                (Head::Constructor(cons.id), vec![Column::whole(&items[self.skipped]), rest])
            }
            PatternKind::Record(_) | PatternKind::List(..) => return Err(GaveUp),
        }))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    Int(IBig),
    Bool(bool),
    Constructor(u32),
}

/// A pattern for values that no arm matches.
#[derive(Clone)]
struct Witness {
    text: String,
    needs_brackets: bool,
}

struct GaveUp;

struct Coverage<'a> {
    program: &'a Program,
    reached: Vec<bool>,
    work: usize,
}

impl Coverage<'_> {
    /// If some values match no row, gives a witness for each column, in the order of `Row::columns`.
    fn split(
        &mut self,
        mut rows: Vec<Row>,
        width: usize,
        depth: usize,
    ) -> Result<Option<Vec<Witness>>, GaveUp> {
        let anything = Witness { text: "_".to_owned(), needs_brackets: false };
        self.work += (1 + rows.len()) * (1 + width);
        if self.work > BUDGET || depth > DEPTH {
            return Err(GaveUp);
        }
        let Some(first) = rows.first() else { return Ok(Some(vec![anything; width])) };
        let is_wildcard = |column: &Option<Column>| {
            column.is_none_or(|column| matches!(column.pattern.kind, PatternKind::Any | PatternKind::Bind(_)))
        };
        if first.columns.iter().all(is_wildcard) {
            self.reached[first.arm] = true;
            return Ok(None);
        }

        // The heads in order of appearance, and the rows that have each.
        let mut heads = Vec::new();
        let mut cases: FxHashMap<Head, Vec<usize>> = FxHashMap::default();
        let mut wildcard_rows = Vec::new();
        for (index, row) in rows.iter_mut().enumerate() {
            let test = row.columns.pop().flatten().map_or(Ok(None), Column::test)?;
            let Some((head, args)) = test else {
                wildcard_rows.push(index);
                continue;
            };
            row.columns.extend(args.into_iter().rev().map(Some));
            if !cases.contains_key(&head) {
                heads.push(head.clone());
            }
            cases.entry(head).or_default().push(index);
        }

        let absent = match heads.first() {
            None => Some(anything.clone()),
            Some(head) => self.siblings(head).find(|head| !cases.contains_key(head)).map(|head| {
                let args = vec![anything; self.arity(&head)];
                self.witness(&head, args)
            }),
        };
        let mut missing = None;
        // In rePL a part can be of any kind, so a wildcard row is reached even beside every constructor.
        if absent.is_some() || self.program.language == Language::Repl && depth > 0 {
            let rest = self.split(
                wildcard_rows.iter().map(|index| rows[*index].clone()).collect(),
                width - 1,
                depth + 1,
            )?;
            missing = rest.zip(absent).map(|(rest, absent)| [rest, vec![absent]].concat());
        }
        for head in heads {
            let arity = self.arity(&head);
            let mut members = [&cases[&head][..], &wildcard_rows].concat();
            members.sort_unstable();
            let members = members.into_iter().map(|index| {
                let mut row = rows[index].clone();
                row.columns.resize(width - 1 + arity, None);
                row
            });
            // Every case is split, even after a witness is found, to mark the arms that it reaches.
            let witnesses = self.split(members.collect(), width - 1 + arity, depth + 1)?;
            if missing.is_none()
                && let Some(mut columns) = witnesses
            {
                let args = columns.drain(width - 1..).rev().collect();
                columns.push(self.witness(&head, args));
                missing = Some(columns);
            }
        }
        Ok(missing)
    }

    fn constructor(&self, head: &Head) -> Option<&Constructor> {
        if let Head::Constructor(id) = head { Some(self.program.constructor(*id)) } else { None }
    }

    fn arity(&self, head: &Head) -> usize {
        self.constructor(head).map_or(0, Constructor::arity)
    }

    /// All the heads of the type that `head` is of.
    fn siblings(&self, head: &Head) -> Box<dyn Iterator<Item = Head> + '_> {
        match head {
            Head::Int(_) => Box::new((0_u64..).map(|value| Head::Int(value.into()))),
            Head::Bool(_) => Box::new([true, false].into_iter().map(Head::Bool)),
            Head::Constructor(id) => Box::new(
                self.program
                    .data(self.program.constructor(*id).data)
                    .constructors
                    .iter()
                    .map(|c| Head::Constructor(c.id)),
            ),
        }
    }

    fn witness(&self, head: &Head, args: Vec<Witness>) -> Witness {
        let mut text = match head {
            Head::Int(value) => value.to_string(),
            Head::Bool(value) => value.to_string(),
            Head::Constructor(id) => self.program.constructor(*id).name.to_string(),
        };
        for arg in &args {
            text += &if arg.needs_brackets { format!(" ({})", arg.text) } else { format!(" {}", arg.text) };
        }
        Witness { text, needs_brackets: !args.is_empty() }
    }
}
