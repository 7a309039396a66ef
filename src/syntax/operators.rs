//! Groups a flat sequence of operands and operators by precedence.

use super::ast::{Expr, Infix, Kind, Precedence, Prefix, Selector};
use crate::base::Span;
use std::iter::Peekable;
use std::vec::IntoIter;

pub enum Piece {
    Atom(Expr),
    Infix(Infix),
    Cons,
    Prefix(Prefix, Span),
    /// dPL's `throw`, which takes everything to its right.
    Throw(Span),
    Selector(Selector),
}

impl Piece {
    fn precedence(&self) -> Option<Precedence> {
        match self {
            Piece::Infix(infix) => Some(infix.precedence()),
            Piece::Cons => Some(Precedence::List),
            _ => None,
        }
    }
}

/// `pieces` must be what the grammar's `expr` accepts.
pub fn group(pieces: Vec<Piece>) -> Expr {
    Grouper { pieces: pieces.into_iter().peekable() }.application()
}

/// A precedence-climbing parser.
struct Grouper {
    pieces: Peekable<IntoIter<Piece>>,
}

impl Grouper {
    fn application(&mut self) -> Expr {
        let head = self.tighter_than(Precedence::Application);
        let mut args = Vec::new();
        while self.pieces.peek().is_some() {
            args.push(self.tighter_than(Precedence::Application));
        }
        match args.last().map(|last| head.span.to(&last.span)) {
            Some(span) => Expr::new(Kind::Apply(Box::new(head), args), span),
            None => head,
        }
    }

    fn tighter_than(&mut self, floor: Precedence) -> Expr {
        let mut left = self.operand();
        while let Some(level) = self.pieces.peek().and_then(Piece::precedence).filter(|level| *level > floor)
        {
            let mut span = left.span.clone();
            let mut links = Vec::new();
            let mut items = Vec::new();
            while let Some(operator) = self.pieces.next_if(|piece| piece.precedence() == Some(level)) {
                let right = self.tighter_than(level);
                span = span.to(&right.span);
                match operator {
                    Piece::Infix(infix) => links.push((infix, right)),
                    _ => items.push(std::mem::replace(&mut left, right)),
                }
            }
            let kind = match level {
                Precedence::List => Kind::List(items, Box::new(left)),
                _ => Kind::Chain(Box::new(left), links),
            };
            left = Expr::new(kind, span);
        }
        left
    }

    fn operand(&mut self) -> Expr {
        match self.pieces.next() {
            Some(Piece::Atom(atom)) => self.selectors(atom),
            Some(Piece::Prefix(prefix, start)) => {
                let operand = self.operand();
                let span = start.to(&operand.span);
                Expr::new(Kind::Prefix(prefix, Box::new(operand)), span)
            }
            Some(Piece::Throw(start)) => {
                let thrown = self.application();
                let span = start.to(&thrown.span);
                Expr::new(Kind::Throw(Box::new(thrown)), span)
            }
            _ => unreachable!("the grammar puts an operand after every operator"),
        }
    }

    fn selectors(&mut self, subject: Expr) -> Expr {
        let mut selectors = Vec::new();
        while let Some(Piece::Selector(next)) =
            self.pieces.next_if(|piece| matches!(piece, Piece::Selector(_)))
        {
            selectors.push(next);
        }
        match selectors.last().map(|last| subject.span.to(&last.property().span)) {
            Some(span) => Expr::new(Kind::Select(Box::new(subject), selectors), span),
            None => subject,
        }
    }
}
