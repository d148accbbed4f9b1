//! The rules for what the paper lacks: data, matching, exceptions, loops, recursion and tail calls.
//! They keep the machine's manner: operands are expressions, every frame casts what it is given, and
//! whatever crosses into or out of data is cast.

use super::catalogue::*;
use super::context::Entry;
use super::grammar::{Form, Identity};
use super::rules::Entrance;
use super::state::{F, Focus, Frame, Waiting};
use super::types::Ty;
use super::values::{Closure, bare, cast, closure, instance};
use crate::machine::{Halt, Rule, Step, exception_of};
use crate::normalize::Arm;
use crate::runtime::{Knot, Store, Value, first_match, operate, tie};
use crate::term::{ConstructorId, Program, Term, TermId, VariableId};

impl F {
    /// `⟦expression⟧ρΣ`
    pub(super) fn evaluate_extension(&self, expression: TermId, store: &mut Store) -> Result<Value, Halt> {
        let value = match self.code[expression] {
            Form::Literal(literal) => store.literals[literal.index()],
            Form::Specialise { variable, is_global: true } => store.global(variable),
            Form::Specialise { variable, .. } => {
                self.look(variable, self.rho, &store.heap).ok_or(Halt::Stuck)?
            }
            Form::TypeLambda { identity: Identity::Founded, body: mut function, .. } => {
                while let Form::TypeLambda { body, .. } = self.code[function] {
                    function = body;
                }
                let identity = closure(function, self.rho, self.sigma, &mut store.heap);
                instance(expression, identity, self.sigma, &mut store.heap)
            }
            Form::Lambda { .. } | Form::TypeLambda { .. } => {
                instance(expression, self.instantiated, self.sigma, &mut store.heap)
            }
            _ => return Err(Halt::Stuck),
        };
        Ok(cast(value, self.code.ty(expression), &mut store.heap))
    }

    /// A tail call lends the top frame, so on an empty stack it is an ordinary call.
    #[inline(always)]
    pub(super) fn needs_frame(&self, is_tail: bool) -> bool {
        !is_tail || self.stack.is_empty()
    }

    /// The rules for a state `(s, ρ, Σ, κ)`.
    #[inline(always)]
    pub(super) fn execute_extension(
        &mut self,
        statement: TermId,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        match self.code[statement] {
            Form::Operate { variable, bound, body, result } => match self.operation(bound, program, store)? {
                Ok(value) => {
                    let value = cast(value, result, &mut store.heap);
                    self.go(body, self.bind(variable, value, self.rho, &mut store.heap), self.sigma, &OPERATE)
                }
                Err(exception) => self.raise_within(statement, result, exception, &RAISE),
            },
            Form::If { test, yes, no } => match self.evaluate(test, program, store)? {
                Value::TRUE => self.go(yes, self.rho, self.sigma, &IF),
                Value::FALSE => self.go(no, self.rho, self.sigma, &IF),
                _ => Err(Halt::Stuck),
            },
            // Two casts in a row are the second alone, so the top frame can do the work of two.
            Form::Call { function, argument, is_tail, .. } if !self.needs_frame(is_tail) => {
                let (Entrance { body, rho, sigma, from, .. }, _) =
                    self.call(function, argument, program, store)?;
                let top = self.stack.pop().ok_or(Halt::Stuck)?;
                self.stack.push(Frame { from, ..top });
                self.go(body, rho, sigma, &TAIL_CALL)
            }
            Form::Call { body, .. } => {
                let overflow = Value::constant(ConstructorId::STACK_OVERFLOW);
                self.raise_within(statement, self.code.newest(body), overflow, &OVERFLOW)
            }
            Form::Nested { bound, .. } => self.descend(bound, statement, Waiting::Bound, &NESTED),
            _ => self.execute_compound(statement, program, store),
        }
    }

    /// The bare result of an operation on its operands made bare, or else its exception. That
    /// casts each operand to the closed type that the operator's signature gives it.
    #[inline(always)]
    pub(super) fn operation(
        &mut self,
        term: TermId,
        program: &Program,
        store: &mut Store,
    ) -> Result<Result<Value, Value>, Halt> {
        let Term::Operation { operator, operands } = &program[term] else { return Err(Halt::Stuck) };
        self.operands.clear();
        for &operand in operands {
            let value = self.evaluate(operand, program, store)?;
            self.operands.push(bare(value, &store.heap));
        }
        match operate(*operator, &self.operands, program, store) {
            Ok(value) => Ok(Ok(value)),
            Err(abort) => exception_of(abort).map(Err),
        }
    }

    fn execute_compound(&mut self, term: TermId, program: &Program, store: &mut Store) -> Step {
        match &program[term] {
            Term::Match { scrutinee, cases, handlers, .. } if handlers.is_empty() && !cases.is_empty() => {
                let subject = self.evaluate(*scrutinee, program, store)?;
                self.select(term, Arm::FIRST_CASE, bare(subject, &store.heap), program, store)
            }
            Term::Match { scrutinee, .. } => self.descend(*scrutinee, term, Waiting::Scrutinee, &TRY),
            Term::LetRec { bindings, body } => {
                for &(variable, _) in bindings {
                    self.rho = self.bind(variable, Value::UNIT, self.rho, &mut store.heap);
                }
                tie(bindings, &mut Group { machine: self, body: *body }, program, store);
                self.go(*body, self.rho, self.sigma, &LET_REC)
            }
            Term::While { condition, .. } => self.descend(*condition, term, Waiting::WhileTest, &WHILE),
            Term::For { from, to, .. } => {
                let (index, last) =
                    (self.evaluate(*from, program, store)?, self.evaluate(*to, program, store)?);
                self.turn(term, index, last, program, store)
            }
            _ => Err(Halt::Stuck),
        }
    }

    /// The rules for a `return`, whose value has been cast by the frame that has been taken off.
    pub(super) fn give_extension(
        &mut self,
        value: Value,
        frame: Frame,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let term = frame.term;
        (self.rho, self.sigma) = (frame.rho, frame.sigma);
        match (&program[term], frame.waiting) {
            (&Term::Let { variable, body, .. }, _) => {
                self.go(body, self.bind(variable, value, self.rho, &mut store.heap), self.sigma, &GENERALISE)
            }
            (Term::Match { cases, .. }, Waiting::Scrutinee) if cases.is_empty() => {
                self.focus_on(Focus::Return { term, value }, &TRY_DONE)
            }
            (_, Waiting::Scrutinee) => {
                self.select(term, Arm::FIRST_CASE, bare(value, &store.heap), program, store)
            }
            (_, Waiting::Guard { arm, .. }) if value == Value::TRUE => {
                self.focus_on(Focus::Statement(arm.onwards(term, program)[0].body), &GUARD_TRUE)
            }
            (_, Waiting::Guard { arm, subject }) => {
                let [case, _, ..] = arm.onwards(term, program) else {
                    return self.no_case(term, arm, subject, program, store);
                };
                self.rho = self.rho.without(program.pattern_variables(case.pattern).len(), &store.heap);
                self.focus_on(Focus::Cases { term, arm: arm.next(), subject }, &GUARD_FALSE)
            }
            (Term::While { body, .. }, Waiting::WhileTest) if value == Value::TRUE => {
                self.descend(*body, term, Waiting::WhileBody, &WHILE_TRUE)
            }
            (_, Waiting::WhileTest) => {
                self.focus_on(Focus::Return { term, value: Value::UNIT }, &WHILE_FALSE)
            }
            (_, Waiting::WhileBody) => self.focus_on(Focus::Statement(term), &WHILE_AGAIN),
            (Term::For { upwards, .. }, Waiting::ForBody { last }) => {
                let (_, index, outside) = self.rho.split(&store.heap).ok_or(Halt::Stuck)?;
                let [index, last] = Value::remaining_bounds(index, last, *upwards);
                self.rho = outside;
                self.focus_on(Focus::Loop { term, index, last }, &FOR_NEXT)
            }
            _ => Err(Halt::Stuck),
        }
    }

    /// The rules for a state whose statement has a value in it.
    pub(super) fn continue_extension(&mut self, program: &Program, store: &mut Store) -> Step {
        match self.focus {
            Focus::Return { value, .. } => self.give(value, program, store),
            Focus::Raise(exception) => self.propagate(exception, program, store),
            Focus::Cases { term, arm, subject } => self.select(term, arm, subject, program, store),
            Focus::Loop { term, index, last } => self.turn(term, index, last, program, store),
            Focus::Statement(_) => Err(Halt::Stuck),
        }
    }

    fn propagate(&mut self, exception: Value, program: &Program, store: &mut Store) -> Step {
        let has_handlers = |frame: &Frame| matches!(frame.waiting, Waiting::Scrutinee);
        let top = *self.stack.last().ok_or(Halt::Raised(exception))?;
        if has_handlers(&top) {
            self.stack.pop();
            (self.rho, self.sigma) = (top.rho, top.sigma);
            return self.select(top.term, Arm::FIRST_HANDLER, exception, program, store);
        }
        let handler = self.stack.iter().rposition(has_handlers);
        self.stack.truncate(handler.map_or(0, |position| position + 1));
        Ok(&UNWIND)
    }

    /// Takes the first case or handler, from `start` on, whose pattern matches the bare `subject`.
    pub(super) fn select(
        &mut self,
        term: TermId,
        start: Arm,
        subject: Value,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let cases = start.onwards(term, program);
        let Some(index) = first_match(cases, 0, subject, program, store, &mut self.bindings) else {
            return self.no_case(term, start, subject, program, store);
        };
        let mut gamma = self.code.gamma(cases[index].body);
        for (_, part) in self.bindings.iter_mut().rev() {
            let Some((Entry::Variable(_, ty), rest)) = self.code.contexts.split(gamma) else {
                return Err(Halt::Stuck);
            };
            (*part, gamma) = (cast(*part, ty, &mut store.heap), rest);
        }
        self.rho = self
            .bindings
            .iter()
            .fold(self.rho, |rho, &(variable, part)| self.bind(variable, part, rho, &mut store.heap));
        match cases[index].guard {
            None => self
                .focus_on(Focus::Statement(cases[index].body), if start.is_handler { &CATCH } else { &CASE }),
            Some(guard) => {
                self.descend(guard, term, Waiting::Guard { arm: start.skip(index), subject }, &GUARD)
            }
        }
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
                let failure = store.failure_at(program, ConstructorId::MATCH_FAILURE, failure);
                self.focus_on(Focus::Raise(failure), &MATCH_FAILURE)
            }
            _ => self.focus_on(Focus::Raise(subject), &RERAISE),
        }
    }

    /// Starts the turn of a `for` for `index`, unless it is past `last`.
    fn turn(
        &mut self,
        term: TermId,
        index: Value,
        last: Value,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let Term::For { variable, upwards, body, .. } = program[term] else { return Err(Halt::Stuck) };
        if Value::is_past(index, last, upwards) {
            return self.focus_on(Focus::Return { term, value: Value::UNIT }, &FOR_DONE);
        }
        self.rho = self.bind(variable, index, self.rho, &mut store.heap);
        self.descend(body, term, Waiting::ForBody { last }, &FOR_TURN)
    }

    /// Runs `part` of the statement `term` in the same ρ and Σ, so the frame's cast is `A ⇒ A`.
    fn descend(&mut self, part: TermId, term: TermId, waiting: Waiting, rule: &'static Rule) -> Step {
        let ty = self.code.ty(part);
        self.stack.push(self.frame(term, ty, ty, waiting));
        self.focus_on(Focus::Statement(part), rule)
    }

    /// Raises in place of the `x`, of type `ty`, that `statement` would have bound.
    fn raise_within(&mut self, statement: TermId, ty: Ty, exception: Value, rule: &'static Rule) -> Step {
        self.stack.push(self.frame(statement, ty, ty, Waiting::Bound));
        self.focus_on(Focus::Raise(exception), rule)
    }

    fn focus_on(&mut self, focus: Focus, rule: &'static Rule) -> Step {
        self.focus = focus;
        Ok(rule)
    }
}

/// The `let rec` whose variables are the newest in ρ.
struct Group<'a> {
    machine: &'a F,
    body: TermId,
}

impl Knot for Group<'_> {
    fn define(&mut self, variable: VariableId, value: Value, store: &mut Store) {
        let code = &self.machine.code;
        let ty = code.contexts.look(variable, code.gamma(self.body));
        if let (Some(ty), Some(binding)) = (ty, code.shortcuts.find(self.machine.rho, variable, &store.heap))
        {
            let value = cast(value, ty, &mut store.heap);
            store.heap.set_field(binding.0, 0, value);
        }
    }

    fn leaf(&mut self, term: TermId, program: &Program, store: &mut Store) -> Value {
        self.bare_leaf(term, program, store).unwrap_or(Value::NOTHING)
    }
}

impl Group<'_> {
    /// A polymorphic function in a field is instantiated on the spot: an inferred `Λ` only returns
    /// what stands under it.
    fn bare_leaf(&mut self, term: TermId, program: &Program, store: &mut Store) -> Option<Value> {
        let machine = self.machine;
        let Term::TypeApply { function, .. } = program[term] else {
            return machine.evaluate(term, program, store).ok().map(|value| bare(value, &store.heap));
        };
        let function = Closure::open(self.bare_leaf(function, program, store)?, &store.heap)?;
        let (Form::TypeLambda { parameter, body, .. }, Form::TypeArgument(argument)) =
            (machine.code[function.term], machine.code[term])
        else {
            return None;
        };
        let table = &mut machine.table.borrow_mut();
        let meaning = table.close(argument, machine.sigma);
        Some(instance(
            body,
            function.identity,
            table.extend(parameter, meaning, function.sigma),
            &mut store.heap,
        ))
    }
}
