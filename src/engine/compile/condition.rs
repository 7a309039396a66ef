//! Conditions, which become jumps with no boolean in between.

use super::super::bytecode::{Offset, Op, Reg};
use super::super::word::Word;
use super::builder::{Builder, Destination, Label};
use super::expr::small_literal;
use crate::base::Name;
use crate::core::{Expr, Infix, Kind, Order, Prefix, Selector};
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

impl Builder<'_, '_> {
    /// Jumps if `expr` is `jump_when`. `fault` is what it means if it is not a boolean.
    pub fn jump_if(&mut self, expr: &Expr, jump_when: bool, target: &mut Label, fault: Fault) {
        let (top, outer) = (self.top, std::mem::replace(&mut self.span, expr.span.clone()));
        match &expr.kind {
            Kind::Prefix(Prefix::Not, operand) => {
                self.jump_if(operand, !jump_when, target, Fault::PrefixOperand(Prefix::Not))
            }
            Kind::Prefix(Prefix::Empty, operand) => {
                let subject = self.operand(operand);
                self.jump_if_is(subject, Word::EMPTY, jump_when, target);
            }
            Kind::Select(_, selectors) if is_test(expr) => {
                let record = self.selection(expr, selectors.len() - 1, None);
                self.jump_if_has(record, &selectors[selectors.len() - 1].property().name, jump_when, target);
            }
            Kind::Chain(_, links) if is_test(expr) => {
                let (left, (infix, right)) =
                    (self.chain(expr, links.len() - 1, None), &links[links.len() - 1]);
                self.span = expr.span.clone();
                self.comparison(*infix, left, right, jump_when, target);
            }
            Kind::Chain(_, links) if matches!(links[links.len() - 1].0, Infix::AndAlso | Infix::OrElse) => {
                let ((infix, last), mut past) = (&links[links.len() - 1], Label::default());
                let deciding = *infix == Infix::OrElse;
                self.branch(|this| {
                    this.jump_if_decided(expr, if deciding == jump_when { target } else { &mut past });
                    this.jump_if(last, jump_when, target, fault);
                });
                self.bind_label(past);
            }
            _ => {
                let value = self.operand(expr);
                self.jump_on(value, jump_when, target, fault);
            }
        }
        (self.top, self.span) = (top, outer);
    }

    /// For a chain that ends in `&&` or `||`: jumps if it short-circuits before its last operand.
    fn jump_if_decided(&mut self, chain: &Expr, target: &mut Label) {
        let Kind::Chain(first, links) = &chain.kind else { unreachable!("the expression is a chain") };
        let infix = links[links.len() - 1].0;
        let (deciding, fault) = (infix == Infix::OrElse, Fault::Operand(infix));
        let run = links.iter().rposition(|(other, _)| *other != infix).map_or(0, |other| other + 1);
        if run == 0 {
            self.jump_if(first, deciding, target, fault.clone());
        } else {
            let left = self.chain(chain, run, None);
            self.jump_on(left, deciding, target, fault.clone());
        }
        links[run..links.len() - 1]
            .iter()
            .for_each(|(_, operand)| self.jump_if(operand, deciding, target, fault.clone()));
    }

    pub fn short_circuit(&mut self, chain: &Expr, destination: Destination) {
        let Kind::Chain(_, links) = &chain.kind else { unreachable!("the expression is a chain") };
        let ((infix, last), mut decided) = (&links[links.len() - 1], Label::default());
        self.branch(|this| {
            this.jump_if_decided(chain, &mut decided);
            this.or_decided(*infix, decided, last, destination);
        });
    }

    /// Gives the last operand of `&&` or `||`, and at the label `decided` the short-circuit result.
    pub fn or_decided(&mut self, infix: Infix, decided: Label, last: &Expr, destination: Destination) {
        self.either(
            decided,
            destination,
            |this| this.expr(last, destination),
            |this| this.boolean(infix == Infix::OrElse, destination),
        );
    }

    fn boolean(&mut self, value: bool, destination: Destination) {
        self.finish_in(destination, |this, result| this.constant(Word::boolean(value), result));
    }

    /// Gives a boolean for a test that jumps when it is false.
    pub fn truth(&mut self, destination: Destination, test: impl FnOnce(&mut Self, &mut Label)) {
        let mut no = Label::default();
        test(self, &mut no);
        self.either(
            no,
            destination,
            |this| this.boolean(true, destination),
            |this| this.boolean(false, destination),
        );
    }

    fn test(&mut self, op: Op, operand: Reg, target: &mut Label, fault: Fault) {
        self.emit_checked(Reg(0), op, fault);
        self.link_jump(target);
        self.mark_evaluated(operand);
    }

    pub fn jump_on(&mut self, value: Reg, jump_when: bool, target: &mut Label, fault: Fault) {
        let op = if jump_when { Op::IfTrue } else { Op::IfFalse };
        self.test(op(value, Offset::default()), value, target, fault);
    }

    pub fn jump_if_is(&mut self, subject: Reg, constant: Word, jump_when: bool, target: &mut Label) {
        let op = if jump_when { Op::IfIs } else { Op::IfIsNot };
        self.test(op(subject, constant, Offset::default()), subject, target, Fault::Condition);
    }

    pub fn jump_if_has(&mut self, record: Reg, name: &Name, jump_when: bool, target: &mut Label) {
        let (op, property) =
            (if jump_when { Op::IfHas } else { Op::IfLacks }, self.compiler.machine.code.property(name));
        self.test(op(record, property, Offset::default()), record, target, Fault::Condition);
    }

    pub fn comparison(&mut self, infix: Infix, a: Reg, right: &Expr, jump_when: bool, target: &mut Label) {
        let (to, fault) = (Offset::default(), Fault::Operand(infix));
        let Infix::Order(order) = infix else {
            return self.equality(a, right, (infix == Infix::Equal) == jump_when, target, fault);
        };
        let order = match order {
            _ if jump_when => order,
            Order::Less => Order::AtLeast,
            Order::Greater => Order::AtMost,
            Order::AtMost => Order::Greater,
            Order::AtLeast => Order::Less,
        };
        let op = match (order, small_literal(right)) {
            (Order::Less, Some(n)) => Op::IfLessSmall { a, n, to },
            (Order::AtMost, Some(n)) => Op::IfLessSmall { a, n: n + 2, to },
            (Order::AtLeast, Some(n)) => Op::IfAtLeastSmall { a, n, to },
            (Order::Greater, Some(n)) => Op::IfAtLeastSmall { a, n: n + 2, to },
            (_, None) => {
                let b = self.second_operand(a, right);
                self.mark_evaluated(b);
                match order {
                    Order::Less => Op::IfLess(a, b, to),
                    Order::Greater => Op::IfGreater(a, b, to),
                    Order::AtMost => Op::IfAtMost(a, b, to),
                    Order::AtLeast => Op::IfAtLeast(a, b, to),
                }
            }
        };
        self.test(op, a, target, fault);
    }

    /// Jumps if `a = right` is `jump_when`.
    fn equality(&mut self, a: Reg, right: &Expr, jump_when: bool, target: &mut Label, fault: Fault) {
        let to = Offset::default();
        if let Some(n) = small_literal(right) {
            let op = if jump_when { Op::IfEqualSmall { a, n, to } } else { Op::IfUnequalSmall { a, n, to } };
            return self.test(op, a, target, fault);
        }
        let (b, answer) = (self.second_operand(a, right), self.fresh());
        self.emit_checked(
            answer,
            if jump_when { Op::IfEqual(a, b, to) } else { Op::IfUnequal(a, b, to) },
            fault.clone(),
        );
        self.link_jump(target);
        self.mark_evaluated(a);
        self.mark_evaluated(b);
        self.jump_on(answer, jump_when, target, fault);
    }
}
