//! Every typing rule rejects an ill-typed state.

use super::super::expression::Expression;
use super::super::state::{CMachine, Focus, Frame};
use crate::machine::typing::trial::{ALIEN, Objections, spoil, start};
use crate::runtime::Value;
use crate::syntax::Notation;

#[test]
fn every_rule_rejects_a_spoiled_state() {
    let objections = Objections::sweep::<CMachine>(
        "c",
        &[
            |machine, _, _| {
                machine.focus = Focus::Raised(Value::TRUE);
                Some(())
            },
            |machine, _, _| {
                let spoiled = match machine.stack.pop()? {
                    Frame::If(term, yes, _) => Frame::If(term, yes, Expression(ALIEN)),
                    Frame::App2(term, _) => Frame::App2(term, Value::integer(1)),
                    _ => return None,
                };
                machine.stack.push(spoiled);
                Some(())
            },
            // Undoing the substitutions leaves a variable free.
            |machine, _, _| {
                let Focus::Expression(term, Expression(copy)) = machine.focus else { return None };
                machine.focus = Focus::Expression(term, Expression::written(term));
                copy.is_object().then_some(())
            },
        ],
        &[
            |machine, _, _| {
                machine.focus = Focus::Value(ALIEN);
                Some(())
            },
            |machine, _, _| machine.stack.pop().map(drop),
            |machine, _, _| machine.stack.last().copied().map(|frame| machine.stack.push(frame)),
        ],
    );
    objections.assert_cover(super::ALL);
}

#[test]
fn a_substituted_value_has_the_type_of_its_variable() {
    let run = start("c", "(fun x -> if true then 0 else x + 1) 2", Notation::OCaml);
    let substitute = |argument| {
        spoil(&run, |machine: &mut CMachine, program, store| {
            let Focus::Expression(call, _) = machine.focus else { return None };
            let function = program[call].children()[0];
            let body = machine.layouts.substitute(
                function,
                Expression::written(function),
                0,
                &[argument; 2],
                &mut store.heap,
            );
            machine.focus = machine.focus_on(body, store);
            Some(())
        })
    };
    assert!(substitute(Value::integer(2)).unwrap().is_none());
    assert_eq!(substitute(Value::TRUE).unwrap().unwrap().rule.id, "Var");
}
