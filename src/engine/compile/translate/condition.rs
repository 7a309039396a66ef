//! Conditions, which become jumps with no boolean in between.

use super::Translator;
use crate::core::{Expr, Infix, Kind, Prefix, Selector};
use crate::engine::ir::{Action, Atom, Destination, Label, Test};
use crate::engine::word::Word;
use crate::runtime::Fault;

/// Whether the expression's last operation is one that the machine has only as a jump.
pub fn is_test(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Prefix(prefix, _) => matches!(prefix, Prefix::Not | Prefix::Empty),
        Kind::Chain(_, links) => matches!(links[0].0, Infix::Order(_) | Infix::Equal | Infix::Unequal),
        Kind::Select(_, selectors) => matches!(selectors.last(), Some(Selector::Has(_))),
        _ => false,
    }
}

impl Translator<'_, '_> {
    pub fn branch(&mut self, test: Test, when: bool, target: Label) {
        self.push(Action::Branch { test, when, target });
    }

    /// Jumps if `expr` is `when`. `fault` is what it means if it is not a boolean.
    pub fn jump_if(&mut self, expr: &Expr, when: bool, target: Label, fault: Fault) {
        self.at(&expr.span, |this| match &expr.kind {
            Kind::Prefix(Prefix::Not, operand) => {
                this.jump_if(operand, !when, target, Fault::PrefixOperand(Prefix::Not))
            }
            Kind::Prefix(Prefix::Empty, operand) => {
                let subject = this.operand(operand);
                this.branch(Test::Is(subject, Word::EMPTY), when, target);
            }
            Kind::Select(_, selectors) if is_test(expr) => {
                let record = this.selection(expr, selectors.len() - 1);
                let name = selectors[selectors.len() - 1].property().name.clone();
                this.branch(Test::Has(record, name), when, target);
            }
            Kind::Chain(_, links) if is_test(expr) => {
                let left = this.chain(expr, links.len() - 1);
                let (infix, right) = &links[links.len() - 1];
                this.span = expr.span.clone();
                this.comparison(*infix, left, right, when, target);
            }
            Kind::Chain(_, links) if matches!(links[links.len() - 1].0, Infix::AndAlso | Infix::OrElse) => {
                let (infix, last) = &links[links.len() - 1];
                let past = this.label();
                let deciding = *infix == Infix::OrElse;
                this.jump_if_decided(expr, if deciding == when { target } else { past });
                this.jump_if(last, when, target, fault);
                this.mark(past);
            }
            _ => {
                let value = this.operand(expr);
                this.branch(Test::Truth(value, fault), when, target);
            }
        })
    }

    /// For a chain that ends in `&&` or `||`: jumps if it short-circuits before its last operand.
    fn jump_if_decided(&mut self, chain: &Expr, target: Label) {
        let Kind::Chain(first, links) = &chain.kind else { unreachable!("the expression is a chain") };
        let infix = links[links.len() - 1].0;
        let deciding = infix == Infix::OrElse;
        let run = links.iter().rposition(|(other, _)| *other != infix).map_or(0, |other| other + 1);
        if run == 0 {
            self.jump_if(first, deciding, target, Fault::Operand(infix));
        } else {
            let left = self.chain(chain, run);
            self.branch(Test::Truth(left, Fault::Operand(infix)), deciding, target);
        }
        for (_, operand) in &links[run..links.len() - 1] {
            self.jump_if(operand, deciding, target, Fault::Operand(infix));
        }
    }

    pub fn short_circuit(&mut self, chain: &Expr, destination: Destination) {
        let Kind::Chain(_, links) = &chain.kind else { unreachable!("the expression is a chain") };
        let (infix, last) = &links[links.len() - 1];
        let decided = self.label();
        self.jump_if_decided(chain, decided);
        self.or_decided(*infix, decided, last, destination);
    }

    /// Gives the last operand of `&&` or `||`, and at the label `decided` the short-circuit result.
    pub fn or_decided(&mut self, infix: Infix, decided: Label, last: &Expr, destination: Destination) {
        self.finish(last, destination);
        self.mark(decided);
        self.push(destination.deliver(Atom::Word(Word::boolean(infix == Infix::OrElse))));
    }

    /// Gives a boolean for a test that jumps when it is false.
    pub fn truth(&mut self, destination: Destination, test: impl FnOnce(&mut Self, Label)) {
        let no = self.label();
        test(self, no);
        self.push(destination.deliver(Atom::Word(Word::TRUE)));
        self.mark(no);
        self.push(destination.deliver(Atom::Word(Word::FALSE)));
    }

    pub fn comparison(&mut self, infix: Infix, left: Atom, right: &Expr, when: bool, target: Label) {
        let right = self.operand(right);
        match infix {
            Infix::Order(order) => self.branch(Test::Order(order, left, right), when, target),
            _ => self.branch(Test::Equal(infix, left, right), (infix == Infix::Equal) == when, target),
        }
    }
}
