//! The rules for what TFun lacks: data, matching, exceptions, loops and System F. They keep the
//! machine's manner: a frame remembers its environment, and binding extends it.

use super::catalogue::*;
use super::state::{Cek, Focus, Frame, Operands, Waiting, closure, open_function};
use crate::machine::environment::Environment;
use crate::machine::{Halt, Rule, Step, exception_of};
use crate::runtime::{Heap, Knot, Store, Value, first_match, operate, tie};
use crate::term::{Case, ConstructorId, Operator, Program, Term, TermId, VariableId};

impl Cek {
    pub(super) fn evaluate_extension(
        &mut self,
        term: TermId,
        environment: Environment,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let wait = |waiting| Frame::Extension(term, environment, waiting);
        match &program[term] {
            Term::Constant(constant) => self.give(store.constant(*constant), &CONSTANT),
            Term::Operation { operator, operands } => match operands.first() {
                Some(&first) => {
                    self.descend(first, environment, wait(Waiting::Operand(Operands::NONE)), &OPERATION)
                }
                None => self.compute(*operator, &[], &COMPUTE, program, store),
            },
            Term::Match { scrutinee, .. } => {
                self.descend(*scrutinee, environment, wait(Waiting::Scrutinee), &MATCH)
            }
            Term::LetRec { bindings, body } => {
                let hollow: Vec<_> = bindings.iter().map(|&(variable, _)| (variable, Value::UNIT)).collect();
                let mut scope = Scope(environment.bind_all(&hollow, &mut store.heap));
                tie(bindings, &mut scope, program, store);
                self.enter(*body, scope.0, &LET_REC)
            }
            Term::Sequence { first, .. } => {
                self.descend(*first, environment, wait(Waiting::First), &SEQUENCE)
            }
            Term::While { condition, .. } => {
                self.descend(*condition, environment, wait(Waiting::WhileTest), &WHILE)
            }
            Term::For { from, .. } => {
                self.descend(*from, environment, wait(Waiting::Operand(Operands::NONE)), &FOR)
            }
            Term::TypeFunction { .. } => {
                self.give(closure(term, environment, &mut store.heap), &TYPE_FUNCTION)
            }
            Term::TypeApply { function, .. } => {
                self.descend(*function, environment, wait(Waiting::TypeFunction), &TYPE_APPLY)
            }
            _ => Err(Halt::Stuck),
        }
    }

    pub(super) fn resume_extension(
        &mut self,
        value: Value,
        term: TermId,
        environment: Environment,
        waiting: Waiting,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let wait = |waiting| Frame::Extension(term, environment, waiting);
        let heap = &mut store.heap;
        match (&program[term], waiting) {
            (Term::Operation { operator, operands }, Waiting::Operand(done)) => {
                match operands.get(done.count(heap) + 1) {
                    Some(&next) => self.descend(
                        next,
                        environment,
                        wait(Waiting::Operand(done.with(value, heap))),
                        &OPERAND,
                    ),
                    None => self.compute_last(*operator, done, value, program, store),
                }
            }
            (Term::Match { cases, .. }, Waiting::Scrutinee) if cases.is_empty() => {
                self.give(value, &TRY_DONE)
            }
            (Term::Match { .. }, Waiting::Scrutinee) => {
                self.select(term, 0, false, value, environment, program, store)
            }
            (Term::Match { .. }, Waiting::Remaining { index, is_handler: false }) => {
                self.select(term, index as usize, false, value, environment, program, store)
            }
            (Term::Match { .. }, Waiting::Guard { .. }) => {
                self.after_guard(value, term, environment, waiting, program, store)
            }
            (Term::Sequence { second, .. }, _) => self.enter(*second, environment, &THEN),
            (Term::While { body, .. }, Waiting::WhileTest) if value == Value::TRUE => {
                self.descend(*body, environment, wait(Waiting::WhileBody), &WHILE_TRUE)
            }
            (Term::While { .. }, Waiting::WhileTest) => self.give(Value::UNIT, &WHILE_FALSE),
            (Term::While { .. }, _) => self.enter(term, environment, &WHILE_AGAIN),
            (Term::For { to, .. }, Waiting::Operand(done)) => match done.newest(heap) {
                None => {
                    self.descend(*to, environment, wait(Waiting::Operand(done.with(value, heap))), &OPERAND)
                }
                Some(index) => self.turn(term, index, value, environment, program, store),
            },
            // The next index and the last stand as the bounds of the loop that is left.
            (Term::For { upwards, .. }, Waiting::ForBody { last }) => {
                let (_, index, outside) = environment.split(heap).ok_or(Halt::Stuck)?;
                let [next, last] = Value::remaining_bounds(index, last, *upwards);
                self.stack.push(Frame::Extension(
                    term,
                    outside,
                    Waiting::Operand(Operands::NONE.with(next, heap)),
                ));
                self.give(last, &FOR_NEXT)
            }
            (Term::TypeApply { .. }, _) => {
                let (function, captured) = open_function(value, heap).ok_or(Halt::Stuck)?;
                let Term::TypeFunction { body, .. } = program[function] else { return Err(Halt::Stuck) };
                self.enter(body, captured, &INSTANTIATE)
            }
            _ => Err(Halt::Stuck),
        }
    }

    /// The rules for a state `(RAISE(v), k)`.
    pub(super) fn propagate(&mut self, exception: Value, program: &Program, store: &mut Store) -> Step {
        let first_handler = |frame: &Frame| match *frame {
            Frame::Extension(term, environment, Waiting::Remaining { index, is_handler: true }) => {
                Some((term, index as usize, environment))
            }
            Frame::Extension(term, environment, Waiting::Scrutinee) => {
                (!arms(term, true, program).is_empty()).then_some((term, 0, environment))
            }
            _ => None,
        };
        let top = self.stack.last().ok_or(Halt::Raised(exception))?;
        if let Some((term, index, environment)) = first_handler(top) {
            self.stack.pop();
            return self.select(term, index, true, exception, environment, program, store);
        }
        let handler = self.stack.iter().rposition(|frame| first_handler(frame).is_some());
        self.stack.truncate(handler.map_or(0, |position| position + 1));
        Ok(&UNWIND)
    }

    /// Takes the first case or handler, from `start` on, whose pattern matches.
    #[expect(clippy::too_many_arguments, reason = "they are the parts of the rule")]
    fn select(
        &mut self,
        term: TermId,
        start: usize,
        is_handler: bool,
        subject: Value,
        environment: Environment,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let cases = arms(term, is_handler, program);
        let Some(index) = first_match(cases, start, subject, program, store, &mut self.bindings) else {
            return self.no_case(term, is_handler, subject, program, store);
        };
        let environment = self.shortcuts.extend(environment, &self.bindings, &mut store.heap);
        match cases[index].guard {
            None => self.enter(cases[index].body, environment, if is_handler { &CATCH } else { &CASE }),
            Some(guard) => {
                let waiting = Waiting::Guard { index: index as u32, is_handler, subject };
                self.descend(guard, environment, Frame::Extension(term, environment, waiting), &GUARD)
            }
        }
    }

    fn after_guard(
        &mut self,
        truth: Value,
        term: TermId,
        environment: Environment,
        waiting: Waiting,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let Waiting::Guard { index, is_handler, subject } = waiting else { return Err(Halt::Stuck) };
        let cases = arms(term, is_handler, program);
        let case = cases[index as usize];
        if truth == Value::TRUE {
            return self.enter(case.body, environment, &GUARD_TRUE);
        }
        if index as usize + 1 == cases.len() {
            return self.no_case(term, is_handler, subject, program, store);
        }
        let outside = outside_case(environment, case, program, &store.heap);
        self.stack.push(Frame::Extension(term, outside, Waiting::Remaining { index: index + 1, is_handler }));
        self.focus = if is_handler { Focus::Raise(subject) } else { Focus::Return(subject) };
        Ok(&GUARD_FALSE)
    }

    fn no_case(
        &mut self,
        term: TermId,
        is_handler: bool,
        subject: Value,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        match program[term] {
            Term::Match { failure, .. } if !is_handler => {
                self.raise(store.failure_at(program, ConstructorId::MATCH_FAILURE, failure), &MATCH_FAILURE)
            }
            _ => self.raise(subject, &RERAISE),
        }
    }

    /// Starts the turn of a `for` for `index`, unless it is past `last`.
    fn turn(
        &mut self,
        term: TermId,
        index: Value,
        last: Value,
        environment: Environment,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let Term::For { variable, upwards, body, .. } = program[term] else { return Err(Halt::Stuck) };
        if Value::is_past(index, last, upwards) {
            return self.give(Value::UNIT, &FOR_DONE);
        }
        let environment = environment.bind(variable, index, &mut store.heap);
        self.descend(
            body,
            environment,
            Frame::Extension(term, environment, Waiting::ForBody { last }),
            &FOR_TURN,
        )
    }

    fn compute_last(
        &mut self,
        operator: Operator,
        done: Operands,
        last: Value,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let mut operands = std::mem::take(&mut self.operands);
        operands.clear();
        operands.push(last);
        operands.extend(done.newest_first(&store.heap));
        operands.reverse();
        let step = self.compute(operator, &operands, &COMPUTE, program, store);
        self.operands = operands;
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

    fn raise(&mut self, exception: Value, rule: &'static Rule) -> Step {
        self.focus = Focus::Raise(exception);
        Ok(rule)
    }
}

/// The handlers or the cases of a match.
#[inline]
pub(super) fn arms(term: TermId, is_handler: bool, program: &Program) -> &[Case] {
    match &program[term] {
        Term::Match { handlers, .. } if is_handler => handlers,
        Term::Match { cases, .. } => cases,
        _ => &[],
    }
}

/// An environment without the bindings that the pattern of `case` added to it.
pub(super) fn outside_case(
    environment: Environment,
    case: Case,
    program: &Program,
    heap: &Heap,
) -> Environment {
    let variables = program.pattern_variables(case.pattern);
    variables.iter().fold(environment, |inner, _| inner.split(heap).map_or(inner, |(_, _, rest)| rest))
}

/// The environment that a `let rec` is filling in.
struct Scope(Environment);

impl Knot for Scope {
    fn define(&mut self, variable: VariableId, value: Value, store: &mut Store) {
        self.0.patch(variable, value, &mut store.heap);
    }

    fn leaf(&mut self, term: TermId, program: &Program, store: &mut Store) -> Value {
        match program[term] {
            Term::Constant(constant) => store.constant(constant),
            Term::Global(variable) => store.global(variable),
            Term::Variable(variable) => self.0.look(variable, &store.heap).unwrap_or(Value::NOTHING),
            _ => closure(term, self.0, &mut store.heap),
        }
    }
}
