//! The rules for what MinML lacks: `let`, data, matching, exceptions, loops and System F. They keep
//! the machine's manner: whatever binds a variable substitutes for it.

use super::catalogue::*;
use super::expression::{Expression, Form, arms};
use super::state::{CMachine, Focus, Frame, Waiting};
use crate::machine::operands::Operands;
use crate::machine::{Halt, Rule, Step, exception_of};
use crate::runtime::{Kind, Store, Value, matches, operate};
use crate::source::deep;
use crate::term::{ConstructorId, Operator, Program, Term, TermId};

/// A match, and the first of its cases or handlers that is still to be tried.
#[derive(Clone, Copy)]
struct Untried {
    term: TermId,
    whole: Expression,
    is_handler: bool,
    from: u32,
}

impl CMachine {
    pub(super) fn analyse_extension(
        &mut self,
        term: TermId,
        mut whole: Expression,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let (waiting, rule) = match &program[term] {
            Term::Global(name) => return self.give(store.global(*name), &GLOBAL),
            Term::LetRec { bindings, .. } => {
                return self.let_rec(term, whole, bindings.len(), program, store);
            }
            Term::Operation { operator, operands } if operands.is_empty() => {
                return self.compute(*operator, &[], &COMPUTE, program, store);
            }
            Term::Operation { .. } => (Waiting::Operand(Operands::NONE), &OPERATION),
            Term::For { .. } => (Waiting::Operand(Operands::NONE), &FOR),
            Term::Let { .. } => {
                whole = self.layouts.prepare_let(term, whole, program, &mut store.heap);
                (Waiting::First, &LET)
            }
            Term::Match { .. } => (Waiting::First, &MATCH),
            Term::Sequence { .. } => (Waiting::First, &SEQUENCE),
            Term::While { .. } => (Waiting::First, &WHILE),
            Term::TypeApply { .. } => (Waiting::First, &TYPE_APPLY),
            _ => return Err(Halt::Stuck),
        };
        let first = self.layouts.part(term, whole, 0, &store.heap);
        self.descend(Frame::Extension(term, whole, waiting), first, rule, store)
    }

    pub(super) fn resume_extension(
        &mut self,
        term: TermId,
        whole: Expression,
        waiting: Waiting,
        value: Value,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let wait = |waiting| Frame::Extension(term, whole, waiting);
        let part = |index| self.layouts.part(term, whole, index, &store.heap);
        let untried = |is_handler, from| Untried { term, whole, is_handler, from };
        match (&program[term], waiting) {
            (Term::Let { .. }, _) => {
                let body = self.layouts.let_body(term, whole, value, &mut store.heap);
                self.enter(body, &BIND, store)
            }
            (Term::Operation { operator, operands }, Waiting::Operand(done))
                if done.count(&store.heap) + 1 == operands.len() =>
            {
                self.compute_last(*operator, done, value, program, store)
            }
            (Term::For { upwards, .. }, Waiting::Operand(done)) if done.count(&store.heap) == 1 => {
                let index = done.newest(&store.heap).ok_or(Halt::Stuck)?;
                if Value::is_past(index, value, *upwards) {
                    return self.give(Value::UNIT, &FOR_DONE);
                }
                let body = self.layouts.substitute(term, whole, 2, &[index], &mut store.heap);
                self.descend(wait(Waiting::ForBody { index, last: value }), body, &FOR_TURN, store)
            }
            (_, Waiting::Operand(done)) => {
                let next = part(done.count(&store.heap) + 1);
                self.descend(wait(Waiting::Operand(done.with(value, &mut store.heap))), next, &OPERAND, store)
            }
            // The next index and the last stand as the bounds of the loop that is left.
            (Term::For { upwards, .. }, Waiting::ForBody { index, last }) => {
                let [next, last] = Value::remaining_bounds(index, last, *upwards);
                self.stack.push(wait(Waiting::Operand(Operands::NONE.with(next, &mut store.heap))));
                self.give(last, &FOR_NEXT)
            }
            (Term::Match { cases, .. }, Waiting::First) if cases.is_empty() => self.give(value, &TRY_DONE),
            (Term::Match { .. }, Waiting::First) => self.select(untried(false, 0), value, program, store),
            (_, Waiting::Remaining { index, is_handler: false }) => {
                self.select(untried(false, index), value, program, store)
            }
            (_, Waiting::Guard { body, .. }) if value == Value::TRUE => self.enter(body, &GUARD_TRUE, store),
            (_, Waiting::Guard { index, is_handler, subject, .. }) => {
                self.after_guard(untried(is_handler, index + 1), subject, program, store)
            }
            (Term::Sequence { .. }, _) => self.enter(part(1), &THEN, store),
            (_, Waiting::WhileBody) => self.enter(whole, &WHILE_AGAIN, store),
            (Term::While { .. }, _) if value == Value::TRUE => {
                self.descend(wait(Waiting::WhileBody), part(1), &WHILE_TRUE, store)
            }
            (Term::While { .. }, _) => self.give(Value::UNIT, &WHILE_FALSE),
            (Term::TypeApply { .. }, _) => {
                let body = self.body(value, Form::TypeFun, &[], store)?;
                self.enter(body, &INSTANTIATE, store)
            }
            _ => Err(Halt::Stuck),
        }
    }

    /// The rules for a state `(k, raised(v))`.
    pub(super) fn propagate(&mut self, exception: Value, program: &Program, store: &mut Store) -> Step {
        let handlers = |frame: &Frame| {
            let Frame::Extension(term, whole, waiting) = *frame else { return None };
            let from = match (&program[term], waiting) {
                (Term::Match { handlers, .. }, Waiting::First) if !handlers.is_empty() => 0,
                (_, Waiting::Remaining { index, is_handler: true }) => index,
                _ => return None,
            };
            Some(Untried { term, whole, is_handler: true, from })
        };
        if let Some(handlers) = handlers(self.stack.last().ok_or(Halt::Raised(exception))?) {
            self.stack.pop();
            return self.select(handlers, exception, program, store);
        }
        let nearest = self.stack.iter().rposition(|frame| handlers(frame).is_some());
        self.stack.truncate(nearest.map_or(0, |position| position + 1));
        Ok(&UNWIND)
    }

    /// Takes the first case or handler whose pattern matches.
    fn select(&mut self, untried: Untried, subject: Value, program: &Program, store: &mut Store) -> Step {
        let Untried { term, whole, is_handler, from } = untried;
        let found = (from..)
            .zip(arms(term, is_handler, from, program))
            .find(|(_, (case, _))| matches(case.pattern, subject, program, store, &mut self.bindings));
        let Some((index, (case, first_part))) = found else {
            return self.no_case(untried, subject, program, store);
        };
        self.values.clear();
        self.values.extend(self.bindings.iter().map(|&(_, value)| value));
        let mut substitute =
            |index| self.layouts.substitute(term, whole, index, &self.values, &mut store.heap);
        if case.guard.is_none() {
            let body = substitute(first_part);
            return self.enter(body, if is_handler { &CATCH } else { &CASE }, store);
        }
        let (guard, body) = (substitute(first_part), substitute(first_part + 1));
        let waiting = Waiting::Guard { index, is_handler, subject, body };
        self.descend(Frame::Extension(term, whole, waiting), guard, &GUARD, store)
    }

    fn after_guard(
        &mut self,
        untried: Untried,
        subject: Value,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let Untried { term, whole, is_handler, from } = untried;
        if arms(term, is_handler, from, program).next().is_none() {
            return self.no_case(untried, subject, program, store);
        }
        self.stack.push(Frame::Extension(term, whole, Waiting::Remaining { index: from, is_handler }));
        if is_handler { self.raise(subject, &GUARD_FALSE) } else { self.give(subject, &GUARD_FALSE) }
    }

    fn no_case(&mut self, untried: Untried, subject: Value, program: &Program, store: &mut Store) -> Step {
        match program[untried.term] {
            Term::Match { failure, .. } if !untried.is_handler => {
                self.raise(store.failure_at(program, ConstructorId::MATCH_FAILURE, failure), &MATCH_FAILURE)
            }
            _ => self.raise(subject, &RERAISE),
        }
    }

    /// Substitutes the values of a `let rec` into each other. They are made blank first, so each
    /// can contain them all: the result is a cyclic expression, the unfolding without end.
    fn let_rec(
        &mut self,
        term: TermId,
        whole: Expression,
        count: usize,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let bound = self.layouts[term].parts[..count].iter().filter_map(|part| part.compound);
        let values: Vec<_> = bound.map(|bound| self.blank(bound, program, store)).collect();
        for (index, &value) in values.iter().enumerate() {
            let expression = self.layouts.substitute(term, whole, index, &values, &mut store.heap);
            self.fill(value, expression, program, store)?;
        }
        let body = self.layouts.substitute(term, whole, count, &values, &mut store.heap);
        self.enter(body, &LET_REC, store)
    }

    fn blank(&self, term: TermId, program: &Program, store: &mut Store) -> Value {
        match &program[term] {
            Term::Operation { operator: Operator::Construct(constructor), operands } => {
                let is_cell = program[*constructor].is_mutable();
                store.heap.allocate_filled(Kind::Block, constructor.0, operands.len(), Value::UNIT, is_cell)
            }
            _ => self.layouts.blank_copy(term, &mut store.heap),
        }
    }

    /// Makes a blank function or piece of data into the value that `expression` stands for.
    fn fill(
        &self,
        blank: Value,
        expression: Expression,
        program: &Program,
        store: &mut Store,
    ) -> Result<(), Halt> {
        let term = expression.term(&store.heap).ok_or(Halt::Stuck)?;
        for index in 0..self.layouts[term].parts.len() {
            let part = self.layouts.part(term, expression, index, &store.heap);
            let field = match program[term] {
                Term::Operation { .. } => deep(|| self.field(part, program, store))?,
                _ => part.0,
            };
            store.heap.set_field(blank, index, field);
        }
        Ok(())
    }

    fn field(&self, expression: Expression, program: &Program, store: &mut Store) -> Result<Value, Halt> {
        match self.focus_on(expression, store) {
            Focus::Value(value) | Focus::Raised(value) => Ok(value),
            Focus::Expression(term, _) => match program[term] {
                Term::Global(name) => Ok(store.global(name)),
                _ => {
                    let data = self.blank(term, program, store);
                    self.fill(data, expression, program, store).map(|()| data)
                }
            },
        }
    }

    fn compute_last(
        &mut self,
        operator: Operator,
        done: Operands,
        last: Value,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let mut operands = std::mem::take(&mut self.values);
        operands.clear();
        operands.push(last);
        operands.extend(done.newest_first(&store.heap));
        operands.reverse();
        let step = self.compute(operator, &operands, &COMPUTE, program, store);
        self.values = operands;
        step
    }

    #[inline(always)]
    pub(super) fn compute(
        &mut self,
        operator: Operator,
        operands: &[Value],
        rule: &'static Rule,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        match operate(operator, operands, program, store) {
            Ok(result) => self.give(result, rule),
            Err(abort) => self.raise(exception_of(abort)?, &RAISE),
        }
    }

    pub(super) fn overflow(&mut self) -> Step {
        self.raise(Value::constant(ConstructorId::STACK_OVERFLOW), &OVERFLOW)
    }

    /// Goes to `(k, value)`.
    #[inline(always)]
    fn give(&mut self, value: Value, rule: &'static Rule) -> Step {
        self.focus = Focus::Value(value);
        Ok(rule)
    }

    fn raise(&mut self, exception: Value, rule: &'static Rule) -> Step {
        self.focus = Focus::Raised(exception);
        Ok(rule)
    }
}
