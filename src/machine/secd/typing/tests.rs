//! Every typing rule rejects an ill-typed state.

use std::rc::Rc;

use super::super::code::{Address, Bytecode, Extension, Instruction};
use super::super::state::{Entry, Secd, closure, open_closure};
use super::catalogue;
use crate::machine::environment::Environment;
use crate::machine::typing::trial::{ALIEN, Objections, SAMPLES, spoil, start};
use crate::runtime::Value;
use crate::syntax::Notation;
use crate::term::{Program, TypeId};

fn replace_top(secd: &mut Secd, change: impl FnOnce(Entry) -> Option<Entry>) -> Option<()> {
    let entry = change(secd.stack.pop()?)?;
    secd.stack.push(entry);
    Some(())
}

fn spoiled_states() -> Objections {
    Objections::sweep::<Secd>(
        "secd",
        &[
            |secd, _, _| {
                secd.environment = Environment(Value::integer(1));
                (secd.code != Address::RAISE).then_some(())
            },
            |secd, _, store| {
                secd.environment = secd.environment.split(&store.heap)?.2;
                Some(())
            },
            |secd, _, _| {
                secd.stack.push(Entry::Value(Value::TRUE));
                Some(())
            },
            |secd, _, _| secd.stack.pop()?.value().map(drop),
            |secd, _, store| {
                replace_top(secd, |entry| match entry {
                    Entry::Return(code, saved) => Some(Entry::Return(code, saved.split(&store.heap)?.2)),
                    Entry::Handler(selection, from, saved) => {
                        Some(Entry::Handler(selection, from, saved.split(&store.heap)?.2))
                    }
                    Entry::Value(value) => {
                        let (code, captured) = open_closure(value, &store.heap)?;
                        Some(Entry::Value(closure(code, captured.split(&store.heap)?.2, &mut store.heap)))
                    }
                })
            },
        ],
        &[
            |secd, _, _| replace_top(secd, |entry| entry.value().map(|_| Entry::Value(ALIEN))),
            |secd, _, store| {
                let (variable, _, rest) = secd.environment.split(&store.heap)?;
                secd.environment = rest.bind(variable, ALIEN, &mut store.heap);
                Some(())
            },
        ],
    )
}

/// Starts the machine on one instruction and `EMPTY`, with nothing in the environment or on the stack.
fn run_alone(secd: &mut Secd, instruction: Instruction) -> Option<()> {
    let bytecode = Rc::make_mut(&mut secd.bytecode);
    let note = bytecode.note(Address::RAISE);
    (secd.code, secd.environment) =
        (bytecode.append([(instruction, note), (Instruction::Empty, note)]), Environment::EMPTY);
    secd.stack.truncate(0);
    Some(())
}

/// Spoils what an instruction that needs no operands refers to.
fn spoil_tables(instruction: Instruction, bytecode: &mut Bytecode, program: &Program) -> Option<()> {
    match instruction {
        Instruction::Closure(code) => bytecode.abstractions[code.0 as usize].note.ty = TypeId::IN_CHANNEL,
        Instruction::Extension(Extension::Try { selection, .. }) => {
            bytecode.selections[selection.0 as usize].handlers[0].bindings += 1;
        }
        Instruction::Extension(Extension::LetRec(group)) => {
            // `id`'s parameter has the type that `id` generalises.
            let id = program.variables.iter().rposition(|variable| &*variable.name == "id")?;
            let mentions = |other: &crate::term::Variable| {
                program[crate::term::VariableId(id as u32)]
                    .parameters
                    .iter()
                    .any(|&own| program.types[other.ty] == crate::term::Type::Free(own))
            };
            let bindings = &mut bytecode.groups[group.0 as usize].0;
            bindings[0].0.0 = id as u32;
            bindings[1].0.0 = program.variables.iter().position(mentions)? as u32;
        }
        _ => {}
    }
    Some(())
}

#[test]
fn every_rule_rejects_a_spoiled_state() {
    let mut objections = spoiled_states();
    for (notation, text) in SAMPLES {
        let run = start("secd", text, notation);
        let mut instructions = vec![];
        spoil(&run, |secd: &mut Secd, _, _| {
            let end = Rc::make_mut(&mut secd.bytecode).append([]);
            instructions.extend((0..end.0).map(|address| secd.bytecode[Address(address)]));
            Some(())
        });
        for instruction in instructions {
            let verdict = spoil(&run, |secd: &mut Secd, program, _| {
                spoil_tables(instruction, Rc::make_mut(&mut secd.bytecode), program)?;
                run_alone(secd, instruction)
            });
            // Only a number makes a whole program of type `int`.
            match verdict.unwrap() {
                Some(violation) => objections.note(&violation),
                None => assert!(matches!(instruction, Instruction::Int(_)), "{instruction:?}"),
            }
        }
    }
    // The code of an earlier phrase, which ends with an `int` where this one must give a `bool`.
    let mut run = start("secd", "let n = 1 ;; true", Notation::OCaml);
    let mut earlier = Address::RAISE;
    spoil(&run, |secd: &mut Secd, _, _| {
        earlier = secd.code;
        None
    });
    while run.phrases_left().count() > 1 {
        run.step();
    }
    objections.note(
        &spoil(&run, |secd: &mut Secd, _, _| {
            secd.code = earlier;
            Some(())
        })
        .unwrap()
        .unwrap(),
    );
    objections.assert_cover(catalogue::ALL);
}
