//! The paper's evaluation scheme, one arm for each instruction.
//!
//! Each comment gives `code, environment, stack` before and after.

use super::catalogue::*;
use super::code::{Address, Binds, Instruction};
use super::state::{Entry, Secd, closure, open_closure, without};
use crate::machine::environment::Environment;
use crate::machine::{Halt, Rule, Step};
use crate::runtime::{Heap, Store, Value};
use crate::term::{Operator, Program};

impl Secd {
    #[inline(always)]
    pub(super) fn execute(&mut self, program: &Program, store: &mut Store) -> Step {
        let heap = &mut store.heap;
        match self.bytecode[self.code] {
            // The code is empty, and the result is on top.
            Instruction::Empty => Err(Halt::Returned(self.top::<1>()?[0])),
            // INT n; c, e, s => c, e, n.s
            Instruction::Int(number) => self.push(number, &INT),
            // BOOL b; c, e, s => c, e, b.s
            Instruction::Bool(truth) => self.push(truth, &BOOL),
            // OP op; c, e, right.left.s => c, e, (left op right).s
            Instruction::Op(op) => self.binary(Operator::Primitive(op), &OP, program, store),
            // EQ; c, e, right.left.s => c, e, (left = right).s
            Instruction::Eq(op) => self.binary(Operator::Primitive(op), &EQ, program, store),
            // ACCESS x n; c, e, s => c, e, e(n).s
            Instruction::Access(variable, index) => {
                let value = self.bytecode.access(self.environment, variable, index, heap);
                self.push(value.ok_or(Halt::Stuck)?, &ACCESS)
            }
            Instruction::Global(variable) => self.push(store.global(variable), &ACCESS),
            // CLOSURE c'; c, e, s => c, e, c'[e].s
            Instruction::Closure(code) => self.push(closure(code, self.environment, heap), &CLOSURE),
            // LET x; c, e, v.s => c, v.e, s
            Instruction::Let(variable) => {
                let [value] = self.top()?;
                self.discard(1);
                let environment =
                    self.bytecode.shortcuts.extend(self.environment, &[(variable, value)], heap);
                self.go(self.code.next(), environment, &LET)
            }
            // ENDLET; c, v.e, s => c, e, s
            Instruction::EndLet => {
                self.go(self.code.next(), without(self.environment, 1, heap).ok_or(Halt::Stuck)?, &ENDLET)
            }
            Instruction::Apply(_) if self.returns >= store.max_depth => self.overflow(false),
            // APPLY; c, e, v.c'[e'].s => c', v.e', c.e.s
            Instruction::Apply(_) => {
                let (code, environment) = self.take_call(heap)?;
                self.save();
                self.go(code, environment, &APPLY)
            }
            // RETURN; c, e, v.c'.e'.s => c', e', v.s
            Instruction::Return => {
                let [.., Entry::Return(code, environment), Entry::Value(value)] = self.stack[..] else {
                    return Err(Halt::Stuck);
                };
                self.discard(2);
                self.returns -= 1;
                self.stack.push(Entry::Value(value));
                self.go(code, environment, &RETURN)
            }
            // IF; c, e, true.no[e''].yes[e'].s => yes, e', c.e.s
            // IF; c, e, false.no[e''].yes[e'].s => no, e'', c.e.s
            Instruction::If(_) => {
                let (code, environment) = self.take_branch(heap)?;
                self.save();
                self.go(code, environment, &IF)
            }
            Instruction::Extension(_) => self.execute_extension(program, store),
        }
    }

    /// Goes from `right.left.s` to `(left operator right).s`.
    #[inline(always)]
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        rule: &'static Rule,
        program: &Program,
        store: &mut Store,
    ) -> Step {
        let [.., Entry::Value(left), Entry::Value(right)] = self.stack[..] else { return Err(Halt::Stuck) };
        self.compute(operator, &[left, right], rule, program, store)
    }

    /// Pops `v.c'[e']`, and gives `c'` and `v.e'`.
    #[inline(always)]
    pub(super) fn take_call(&mut self, heap: &mut Heap) -> Result<(Address, Environment), Halt> {
        let [.., Entry::Value(function), Entry::Value(argument)] = self.stack[..] else {
            return Err(Halt::Stuck);
        };
        let (function, environment) = open_closure(function, heap).ok_or(Halt::Stuck)?;
        let function = &self.bytecode[function];
        let (code, Binds::Parameter { parameter, .. }) = (function.entry, function.binds) else {
            return Err(Halt::Stuck);
        };
        self.discard(2);
        Ok((code, environment.bind(parameter, argument, heap)))
    }

    /// Pops `b.no.yes`, and gives the code and the environment of the branch that `b` chooses.
    #[inline(always)]
    pub(super) fn take_branch(&mut self, heap: &Heap) -> Result<(Address, Environment), Halt> {
        let branch = match self.stack[..] {
            [.., Entry::Value(yes), _, Entry::Value(Value::TRUE)] => self.open(yes, heap)?,
            [.., _, Entry::Value(no), Entry::Value(Value::FALSE)] => self.open(no, heap)?,
            _ => return Err(Halt::Stuck),
        };
        self.discard(3);
        Ok(branch)
    }

    /// Goes to `c, e, value.s`.
    #[inline(always)]
    pub(super) fn push(&mut self, value: Value, rule: &'static Rule) -> Step {
        self.stack.push(Entry::Value(value));
        self.code = self.code.next();
        Ok(rule)
    }

    #[inline(always)]
    pub(super) fn go(&mut self, code: Address, environment: Environment, rule: &'static Rule) -> Step {
        (self.code, self.environment) = (code, environment);
        Ok(rule)
    }
}
