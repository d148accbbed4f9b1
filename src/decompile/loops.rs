//! Where in a loop a redex is, so that a loop can be shown a statement at a time.
//!
//! A running loop reads as what is left of this turn, then the loop again:
//!
//! ```text
//! (let t = 12 mod !b in a := !b; b := t); while !b <> 0 do ... done
//! ```
//!
//! The statement at hand is the first of that turn, here the `let`. It stays the same statement, by its
//! place in the source, until it has given way to its body or to `()`.

use super::state::State;
use crate::runtime::Value;
use crate::source::Span;
use crate::term::{Role, Term, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoopPosition {
    Outside,
    /// A statement or a turn is over, or a `for` is about to start a turn.
    Between,
    /// In the statement, or the test of the `while`, that has this place.
    Statement(Span),
}

impl State<'_> {
    fn is_own_loop(&self, term: TermId) -> bool {
        matches!(self[term], Term::While { .. } | Term::For { .. }) && !self.facts.is_library(self.span(term))
    }

    /// The loop in `turn; loop`, if a machine made that sequence and the user did not write it.
    pub fn remaining_loop(&self, term: TermId) -> Option<TermId> {
        let Term::Sequence { second, .. } = self[term] else { return None };
        (self.is_own_loop(second) && self.span(second) == self.span(term)).then_some(second)
    }

    /// Whether a term is a turn of `while true`, and then that loop again.
    pub fn is_endless_turn(&self, term: TermId) -> bool {
        self.remaining_loop(term).is_some_and(|rest| {
            matches!(self[rest], Term::While { condition, .. } if self.value_of(condition) == Some(Value::TRUE))
        })
    }

    fn is_while_test(&self, term: TermId) -> bool {
        matches!(self[term], Term::If { yes, .. } if self.span(yes) == self.span(term) && self.remaining_loop(yes).is_some())
    }

    /// Whether a term is a `for` with no turn left.
    pub fn is_finished_loop(&self, term: TermId) -> bool {
        let Term::For { from, to, upwards, .. } = self[term] else { return false };
        self.value_of(from).zip(self.value_of(to)).is_some_and(|(from, to)| Value::is_past(from, to, upwards))
    }

    /// The statement at hand in the innermost loop on `way`, the terms from the root down to the redex.
    pub fn statement(&self, way: &[TermId]) -> Option<TermId> {
        let &redex = way.last()?;
        let is_turning = |&term: &TermId| self.remaining_loop(term).is_some() || self.is_while_test(term);
        let Some(innermost) = way.iter().rposition(is_turning) else {
            return (self.is_own_loop(redex) && !self.is_finished_loop(redex)).then_some(redex);
        };
        let holds_statements = |term: TermId| {
            matches!(self[term], Term::Sequence { .. })
                || matches!(&self[term], Term::Match { cases, .. } if cases.is_empty())
        };
        Some(way[innermost..].iter().copied().find(|&term| !holds_statements(term)).unwrap_or(redex))
    }

    /// What of a statement is computed before the next step: of an `if`, only the condition.
    pub fn first_part(&self, statement: TermId) -> TermId {
        let term = &self[statement];
        let has_head = matches!(
            term,
            Term::If { .. }
                | Term::Let { .. }
                | Term::Match { .. }
                | Term::While { .. }
                | Term::Sequence { .. }
        );
        if has_head && !self.declares_exception(statement) { term.children()[0] } else { statement }
    }

    /// Whether a term is a `let exception`, whose hidden cell has no text.
    pub fn declares_exception(&self, term: TermId) -> bool {
        matches!(self[term], Term::Let { variable, .. } if matches!(self.program[variable].role, Role::ExceptionInstance(_)))
    }

    pub fn loop_position(&self, way: &[TermId]) -> LoopPosition {
        let Some(statement) = self.statement(way) else { return LoopPosition::Outside };
        let is_redex = way.last() == Some(&statement);
        match is_redex && matches!(self[statement], Term::Sequence { .. } | Term::For { .. }) {
            true => LoopPosition::Between,
            false => LoopPosition::Statement(self.span(statement)),
        }
    }
}
