//! The rules for what the paper lacks: operations, recursion, matching, exceptions, loops, tail
//! calls and System F. They keep the machine's manner: operands are atoms, each binding takes a
//! fresh address, and recursion is a cycle through the store.

use super::catalogue::*;
use super::grammar::Form;
use super::state::{Focus, Frame, Ncl, Waiting, closure, open_closure};
use crate::machine::environment::Environment;
use crate::machine::{Halt, Rule, Step, exception_of};
use crate::normalize::Arm;
use crate::runtime::{Knot, Store, Value, first_match, operate, tie};
use crate::term::{ConstructorId, Operator, Program, Term, TermId, VariableId};

impl Ncl {
    /// The rules for a state `⟨Γ, σ, f, y, e', κ⟩`. `rest` is the frame of `κ'`.
    #[inline(always)]
    pub(super) fn compute_extension(
        &mut self,
        bound: TermId,
        rest: Frame,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let environment = rest.environment;
        match (self.code[bound], &program[bound]) {
            (_, Term::Operation { operator, operands }) => {
                self.operation(*operator, operands, rest, program, store)
            }
            (Form::Call { function, argument, is_tail: true }, _) => {
                let (body, inside) = self.activate(function, argument, environment, store)?;
                self.enter(body, inside, &TAIL_CALL)
            }
            (Form::Call { .. }, _) => {
                self.stack.push(rest);
                self.raise(Value::constant(ConstructorId::STACK_OVERFLOW), &OVERFLOW)
            }
            (Form::Lambda { .. }, _) => {
                self.give_to(rest, self.function(bound, environment, store), &RECURSIVE_LAMBDA)
            }
            (_, Term::TypeFunction { .. }) => {
                self.give_to(rest, self.function(bound, environment, store), &TYPE_LAMBDA)
            }
            (_, Term::TypeApply { function, .. }) => {
                let function = self.gamma(*function, environment, store)?;
                let (function, captured) = open_closure(function, &store.heap).ok_or(Halt::Stuck)?;
                let Term::TypeFunction { body, .. } = program[function] else { return Err(Halt::Stuck) };
                self.descend(body, captured, rest, &INSTANTIATE)
            }
            _ => self.descend(bound, environment, rest, &NESTED),
        }
    }

    #[inline(always)]
    fn operation(
        &mut self,
        operator: Operator,
        atoms: &[TermId],
        rest: Frame,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        self.operands.clear();
        for &atom in atoms {
            self.operands.push(self.gamma(atom, rest.environment, store)?);
        }
        match operate(operator, &self.operands, program, store) {
            Ok(result) => self.give_to(rest, result, &OPERATE),
            Err(abort) => {
                let exception = exception_of(abort)?;
                self.stack.push(rest);
                self.raise(exception, &RAISE)
            }
        }
    }

    /// The closure of a function. One that names itself is stored at the address of that name.
    fn function(&self, term: TermId, environment: Environment, store: &mut Store) -> Value {
        let heap = &mut store.heap;
        let Form::Lambda { name, is_recursive: true, .. } = self.code[term] else {
            return closure(term, environment, heap);
        };
        let inside = self.bind(environment, name, Value::UNIT, heap);
        let function = closure(term, inside, heap);
        heap.set_field(inside.0, 0, function);
        function
    }

    /// The rules for a state `⟨Γ, σ, e, κ⟩`.
    pub(super) fn evaluate_extension(
        &mut self,
        term: TermId,
        environment: Environment,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let wait = |waiting| Frame { term, environment, waiting };
        match &program[term] {
            Term::Match { scrutinee, cases, handlers, .. } if handlers.is_empty() && !cases.is_empty() => {
                let subject = self.gamma(*scrutinee, environment, store)?;
                self.select(term, Arm::FIRST_CASE, subject, environment, program, store)
            }
            Term::Match { scrutinee, .. } => {
                self.descend(*scrutinee, environment, wait(Waiting::Scrutinee), &TRY)
            }
            Term::LetRec { bindings, body } => {
                let environment = bindings.iter().fold(environment, |environment, &(variable, _)| {
                    self.bind(environment, variable, Value::UNIT, &mut store.heap)
                });
                tie(bindings, &mut Scope { machine: self, environment }, program, store);
                self.enter(*body, environment, &LET_REC)
            }
            Term::While { condition, .. } => {
                self.descend(*condition, environment, wait(Waiting::WhileTest), &WHILE)
            }
            Term::For { from, to, .. } => {
                let bounds = [self.gamma(*from, environment, store)?, self.gamma(*to, environment, store)?];
                self.turn(term, bounds, environment, program, store)
            }
            _ => Err(Halt::Stuck),
        }
    }

    /// The rules for a state `⟨σ, v, κ⟩`, whose top frame has been taken off.
    pub(super) fn resume_extension(
        &mut self,
        value: Value,
        frame: Frame,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let Frame { term, environment, waiting } = frame;
        match (&program[term], waiting) {
            (Term::Match { cases, .. }, Waiting::Scrutinee) if cases.is_empty() => {
                self.give(value, &TRY_DONE)
            }
            (_, Waiting::Scrutinee) => self.select(term, Arm::FIRST_CASE, value, environment, program, store),
            (_, Waiting::Remaining(arm)) => self.select(term, arm, value, environment, program, store),
            (_, Waiting::Guard { arm, .. }) if value == Value::TRUE => {
                self.enter(arm.onwards(term, program)[0].body, environment, &GUARD_TRUE)
            }
            (_, Waiting::Guard { arm, subject }) => {
                self.guard_fails(term, arm, subject, environment, program, store)
            }
            (Term::While { body, .. }, Waiting::WhileTest) if value == Value::TRUE => {
                self.descend(*body, environment, Frame { waiting: Waiting::WhileBody, ..frame }, &WHILE_TRUE)
            }
            (_, Waiting::WhileTest) => self.give(Value::UNIT, &WHILE_FALSE),
            (_, Waiting::WhileBody) => self.enter(term, environment, &WHILE_AGAIN),
            (Term::For { upwards, .. }, Waiting::ForBody { last }) => {
                let (_, index, outside) = environment.split(&store.heap).ok_or(Halt::Stuck)?;
                let [next, last] = Value::remaining_bounds(index, last, *upwards);
                self.give_to(
                    Frame { term, environment: outside, waiting: Waiting::ForLast { next } },
                    last,
                    &FOR_NEXT,
                )
            }
            (_, Waiting::ForLast { next }) => self.turn(term, [next, value], environment, program, store),
            _ => Err(Halt::Stuck),
        }
    }

    /// The rules for a state `⟨σ, raise v, κ⟩`.
    pub(super) fn propagate(&mut self, exception: Value, program: &Program, store: &mut Store) -> Step {
        let first_handler = |frame: &Frame| match frame.waiting {
            Waiting::Scrutinee => Some(Arm::FIRST_HANDLER),
            Waiting::Remaining(arm) if arm.is_handler => Some(arm),
            _ => None,
        };
        let top = *self.stack.last().ok_or(Halt::Raised(exception))?;
        if let Some(arm) = first_handler(&top) {
            self.stack.pop();
            return self.select(top.term, arm, exception, top.environment, program, store);
        }
        let handler = self.stack.iter().rposition(|frame| first_handler(frame).is_some());
        self.stack.truncate(handler.map_or(0, |position| position + 1));
        Ok(&UNWIND)
    }

    /// Takes the first case or handler, from `start` on, whose pattern matches.
    fn select(
        &mut self,
        term: TermId,
        start: Arm,
        subject: Value,
        outside: Environment,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let cases = start.onwards(term, program);
        let Some(index) = first_match(cases, 0, subject, program, store, &mut self.bindings) else {
            return self.no_case(term, start, subject, program, store);
        };
        let environment = self.bindings.iter().fold(outside, |environment, &(variable, value)| {
            self.bind(environment, variable, value, &mut store.heap)
        });
        match cases[index].guard {
            None => self.enter(cases[index].body, environment, if start.is_handler { &CATCH } else { &CASE }),
            Some(guard) => {
                let waiting = Waiting::Guard { arm: start.skip(index), subject };
                self.descend(guard, environment, Frame { term, environment, waiting }, &GUARD)
            }
        }
    }

    fn guard_fails(
        &mut self,
        term: TermId,
        arm: Arm,
        subject: Value,
        inside: Environment,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let [case, _, ..] = arm.onwards(term, program) else {
            return self.no_case(term, arm, subject, program, store);
        };
        let environment = inside.without(program.pattern_variables(case.pattern).len(), &store.heap);
        self.stack.push(Frame { term, environment, waiting: Waiting::Remaining(arm.next()) });
        if arm.is_handler { self.raise(subject, &GUARD_FALSE) } else { self.give(subject, &GUARD_FALSE) }
    }

    fn no_case(
        &mut self,
        term: TermId,
        arm: Arm,
        subject: Value,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        match program[term] {
            Term::Match { failure, .. } if !arm.is_handler => {
                self.raise(store.failure_at(program, ConstructorId::MATCH_FAILURE, failure), &MATCH_FAILURE)
            }
            _ => self.raise(subject, &RERAISE),
        }
    }

    /// Starts the turn of a `for` for `index`, unless it is past `last`.
    fn turn(
        &mut self,
        term: TermId,
        [index, last]: [Value; 2],
        outside: Environment,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let Term::For { variable, upwards, body, .. } = program[term] else { return Err(Halt::Stuck) };
        if Value::is_past(index, last, upwards) {
            return self.give(Value::UNIT, &FOR_DONE);
        }
        let environment = self.bind(outside, variable, index, &mut store.heap);
        self.descend(
            body,
            environment,
            Frame { term, environment, waiting: Waiting::ForBody { last } },
            &FOR_TURN,
        )
    }

    fn raise(&mut self, exception: Value, rule: &'static Rule) -> Step {
        self.focus = Focus::Raise(exception);
        Ok(rule)
    }
}

/// The environment whose cells a `let rec` is filling in.
struct Scope<'a> {
    machine: &'a Ncl,
    environment: Environment,
}

impl Knot for Scope<'_> {
    fn define(&mut self, variable: VariableId, value: Value, store: &mut Store) {
        if let Some(binding) = self.machine.code.shortcuts.find(self.environment, variable, &store.heap) {
            store.heap.set_field(binding.0, 0, value);
        }
    }

    fn leaf(&mut self, term: TermId, program: &Program, store: &mut Store) -> Value {
        match program[term] {
            Term::Function { .. } | Term::TypeFunction { .. } => {
                self.machine.function(term, self.environment, store)
            }
            _ => self.machine.gamma(term, self.environment, store).unwrap_or(Value::NOTHING),
        }
    }
}
