//! The bytecode machine with one rule wrong.

use std::any::Any;

use super::catalogue::*;
use super::code::{Binds, Extension, Instruction};
use super::state::{Entry, Secd, access, open_closure};
use crate::machine::Mutant;
use crate::term::Operator;

pub(super) const ALL: &[Mutant] = &[
    Mutant {
        name: "secd-reversed-operands",
        fault: "OP computes right op left, as the paper prints it.",
        step: |machine, program, store| {
            let (secd, Instruction::Op(op)) = about_to(machine)? else { return None };
            let [left, right] = secd.top().ok()?;
            Some(secd.compute(Operator::Primitive(op), &[right, left], &OP, program, store))
        },
    },
    Mutant {
        name: "secd-wrong-branch",
        fault: "IF takes the upper closure, the else branch, when the test is true, as the paper prints it.",
        step: |machine, program, store| {
            let (secd, Instruction::If(_)) = about_to(machine)? else { return None };
            let [yes, no, truth] = secd.top().ok()?;
            secd.discard(3);
            [no, yes, truth].into_iter().for_each(|value| secd.stack.push(Entry::Value(value)));
            Some(secd.execute(program, store))
        },
    },
    Mutant {
        name: "secd-if-saves-one-entry",
        fault: "IF pushes one entry, a closure, where RETURN pops two, as the paper prints it.",
        step: |machine, _, store| {
            let (secd, Instruction::If(_)) = about_to(machine)? else { return None };
            // Any closure shows the fault, since nothing can take it off the stack again.
            let [stand_in, _, _] = secd.top().ok()?;
            let (code, environment) = secd.take_branch(&store.heap).ok()?;
            secd.stack.push(Entry::Value(stand_in));
            Some(secd.go(code, environment, &IF))
        },
    },
    Mutant {
        name: "secd-branch-shifts-indices",
        fault: "A branch is compiled as a function, as the paper prints it, so its indices are one too great.",
        step: |machine, _, store| {
            let (secd, Instruction::If(_)) = about_to(machine)? else { return None };
            let (code, environment) = secd.take_branch(&store.heap).ok()?;
            // Dropping a binding does to the branch what adding one to each index would.
            let shifted = environment.split(&store.heap).map_or(environment, |(_, _, rest)| rest);
            secd.save();
            Some(secd.go(code, shifted, &IF))
        },
    },
    Mutant {
        name: "secd-access-off-by-one",
        fault: "ACCESS counts from 1 past the nearest binder, and so finds the next newer value.",
        step: |machine, _, store| {
            let (secd, Instruction::Access(_, index @ 1..)) = about_to(machine)? else { return None };
            Some(secd.push(access(secd.environment, index - 1, &store.heap)?, &ACCESS))
        },
    },
    Mutant {
        name: "secd-endlet-keeps-binding",
        fault: "ENDLET leaves the environment as it is.",
        step: |machine, _, _| {
            let (secd, Instruction::EndLet) = about_to(machine)? else { return None };
            Some(secd.go(secd.code.next(), secd.environment, &ENDLET))
        },
    },
    Mutant {
        name: "secd-dynamic-scope",
        fault: "APPLY binds the argument in the caller's environment, not in the closure's.",
        step: |machine, _, store| {
            let (secd, Instruction::Apply(_)) = about_to(machine)? else { return None };
            let [function, argument] = secd.top().ok()?;
            let function = secd.bytecode[open_closure(function, &store.heap)?.0];
            let Binds::Parameter { parameter, .. } = function.binds else { return None };
            secd.discard(2);
            secd.save();
            Some(secd.go(function.entry, secd.environment.bind(parameter, argument, &mut store.heap), &APPLY))
        },
    },
    Mutant {
        name: "secd-stale-environment",
        fault: "RETURN restores the caller's code, but keeps the callee's environment.",
        step: |machine, program, store| {
            let (secd, Instruction::Return) = about_to(machine)? else { return None };
            let stale = secd.environment;
            Some(secd.execute(program, store).inspect(|_| secd.environment = stale))
        },
    },
    Mutant {
        name: "secd-handler-outlives-try",
        fault: "ENDTRY leaves the handlers on the stack.",
        step: |machine, _, _| {
            let (secd, Instruction::Extension(Extension::EndTry(selection))) = about_to(machine)? else {
                return None;
            };
            let is_try = secd.bytecode[selection].cases.is_empty();
            is_try.then(|| secd.go(secd.code.next(), secd.environment, &ENDTRY))
        },
    },
];

/// The machine and its next instruction.
fn about_to(machine: &mut dyn Any) -> Option<(&mut Secd, Instruction)> {
    let secd: &mut Secd = machine.downcast_mut()?;
    let instruction = secd.bytecode[secd.code];
    Some((secd, instruction))
}
