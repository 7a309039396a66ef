//! Matching on a known constructor, selecting from a known record, and arithmetic on literals.

use super::Rewrite;
use super::facts::{Fact, Origin};
use super::simplify::Simplifier;
use crate::base::Name;
use crate::core::{Arithmetic, FIRST, Infix, SECOND};
use crate::engine::ir::{Action, Atom, Label, Layout, Operation, Pattern, Place, Test};
use crate::engine::word::Word;
use crate::runtime::arithmetic::holds;

fn small(atom: Atom) -> Option<i64> {
    match atom {
        Atom::Word(word) if word.is_small() => Some(word.doubled() / 2),
        _ => None,
    }
}

/// The result, if the operands are small literals and so is it.
fn folded(operation: &Operation) -> Option<Word> {
    let value = match *operation {
        Operation::Negate(_, a) => -small(a)?,
        Operation::Binary(Infix::Arithmetic(Arithmetic::Add), a, b) => small(a)? + small(b)?,
        Operation::Binary(Infix::Arithmetic(Arithmetic::Subtract), a, b) => small(a)? - small(b)?,
        Operation::Binary(Infix::Arithmetic(Arithmetic::Multiply), a, b) => {
            small(a)?.checked_mul(small(b)?)?
        }
        _ => return None,
    };
    Word::small(value)
}

/// The outcome of a test whose operands are literals, if it does not throw. `value` looks an operand up.
pub fn test_of_literals(test: &Test, value: impl Fn(Atom) -> Atom) -> Option<bool> {
    let word = |atom: &Atom| if let Atom::Word(word) = value(*atom) { Some(word) } else { None };
    match test {
        Test::Truth(a, _) => word(a).filter(|word| word.is_boolean()).map(|word| word == Word::TRUE),
        Test::Is(a, other) => Some(word(a)? == *other),
        Test::Has(a, _) => word(a).map(|_| false),
        Test::Order(order, a, b) => Some(holds(*order, small(value(*a))?.cmp(&small(value(*b))?))),
        Test::Equal(_, a, b) => Some(word(a)? == word(b)?),
    }
}

/// What is known of whether a subject fits a pattern.
enum Fit {
    Fits(Vec<Atom>),
    Fails,
    Unknown,
}

impl Simplifier<'_> {
    /// The part of a record, forced or not.
    pub fn known_field(&self, record: Atom, name: &str) -> Option<Atom> {
        if let Some(Origin::Constructed(Layout::Record(shape), parts)) = self.facts.origin(record) {
            return shape.position(name).map(|position| parts[position]);
        }
        self.facts.about(record).find_map(|fact| match fact {
            Fact::Field(own, part) if **own == *name => Some(*part),
            _ => None,
        })
    }

    /// The constructor of a value, and its arguments.
    fn known_data(&self, subject: Atom) -> Option<(u32, &[Atom])> {
        match (subject, self.facts.origin(subject)) {
            (Atom::Word(word), _) => Some((word.as_nullary()?, &[])),
            (_, Some(Origin::Constructed(Layout::Data(id), parts))) => Some((*id, parts)),
            _ => self.facts.about(subject).find_map(|fact| match fact {
                Fact::Data(id, parts) => Some((*id, &parts[..])),
                _ => None,
            }),
        }
    }

    pub fn compute(&mut self, operation: Operation, place: &Place) -> Atom {
        if let Some(word) = folded(&operation) {
            Rewrite::ConstantFolding.count();
            return Atom::Word(word);
        }
        if let Operation::Select(record, name) = &operation
            && let Some(part) = self.known_field(*record, name)
        {
            Rewrite::KnownField.count();
            self.force(part, place);
            return part;
        }
        let result = self.var();
        self.facts.bind(result, Origin::Evaluated);
        if let Operation::Select(record, name) = &operation {
            self.facts.learn(*record, Fact::Field(name.clone(), Atom::Var(result)));
        }
        self.push(Action::Compute(result, operation), place);
        Atom::Var(result)
    }

    fn outcome(&self, test: &Test) -> Option<bool> {
        match *test {
            Test::Is(subject @ Atom::Var(_), word) => match self.facts.origin(subject) {
                Some(Origin::Constructed(..) | Origin::Function(_)) => Some(false),
                _ => self.facts.about(subject).find_map(|fact| match fact {
                    Fact::Is(other, outcome) if *other == word => Some(*outcome),
                    Fact::Is(_, true) | Fact::Data(..) | Fact::Field(..) => Some(false),
                    _ => None,
                }),
            },
            Test::Has(record, ref name) if self.known_field(record, name).is_some() => Some(true),
            _ => test_of_literals(test, |atom| atom),
        }
    }

    pub fn branch(&mut self, test: Test, when: bool, target: Label, place: &Place) {
        if let Some(outcome) = self.outcome(&test) {
            Rewrite::ConstantFolding.count();
            if outcome == when {
                self.push(Action::Jump(target, None), place);
            }
            return;
        }
        let Test::Is(subject, word) = test else {
            return self.push(Action::Branch { test, when, target }, place);
        };
        let before = self.facts.path;
        self.facts.learn(subject, Fact::Is(word, when));
        self.push(Action::Branch { test, when, target }, place);
        self.facts.path = before;
        self.facts.learn(subject, Fact::Is(word, !when));
    }

    fn fit(&self, subject: Atom, pattern: &Pattern) -> Fit {
        let parts = match (pattern, self.known_data(subject)) {
            (Pattern::Data(id), Some((own, parts))) if own == *id => Some(parts.to_vec()),
            (_, Some(_)) => return Fit::Fails,
            (Pattern::Pair, None) => {
                [FIRST, SECOND].iter().map(|name| self.known_field(subject, name)).collect()
            }
            (Pattern::Property(name), None) => self.known_field(subject, name).map(|part| vec![part]),
            (Pattern::Data(_) | Pattern::Big(_), None) => None,
        };
        let is_fully_known = matches!(subject, Atom::Word(_))
            || matches!(self.facts.origin(subject), Some(Origin::Constructed(..)));
        match parts {
            Some(parts) => Fit::Fits(parts),
            None if is_fully_known => Fit::Fails,
            None => Fit::Unknown,
        }
    }

    /// Gives the `count` parts of the subject, unless it never fits.
    pub fn pattern(
        &mut self,
        subject: Atom,
        pattern: &Pattern,
        count: usize,
        otherwise: Label,
        place: &Place,
    ) -> Vec<Atom> {
        match self.fit(subject, pattern) {
            Fit::Fits(parts) => {
                Rewrite::KnownConstructor.count();
                return parts;
            }
            Fit::Fails => {
                self.push(Action::Jump(otherwise, None), place);
                return Vec::new();
            }
            Fit::Unknown => {}
        }
        let parts: Vec<_> = (0..count).map(|_| self.var()).collect();
        let atoms: Vec<Atom> = parts.iter().copied().map(Atom::Var).collect();
        self.push(Action::Match { subject, pattern: pattern.clone(), parts, otherwise }, place);
        match pattern {
            Pattern::Data(id) => self.facts.learn(subject, Fact::Data(*id, atoms.clone())),
            Pattern::Property(name) => self.facts.learn(subject, Fact::Field(name.clone(), atoms[0])),
            Pattern::Pair => {
                self.facts.learn(subject, Fact::Field(Name::from(FIRST), atoms[0]));
                self.facts.learn(subject, Fact::Field(Name::from(SECOND), atoms[1]));
            }
            Pattern::Big(_) => {}
        }
        atoms
    }

    pub fn switch(&mut self, subject: Atom, first: u32, targets: Vec<Label>, place: &Place) {
        let action = match self.known_data(subject) {
            Some((id, _)) => {
                Action::Jump(targets[(id.wrapping_sub(first) as usize).min(targets.len() - 1)], None)
            }
            None => Action::Switch { subject, first, targets },
        };
        self.push(action, place);
    }
}
