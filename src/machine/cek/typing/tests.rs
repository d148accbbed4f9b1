//! Every typing rule rejects an ill-typed state.

use super::super::state::{Cek, Focus, Frame};
use crate::machine::environment::Environment;
use crate::machine::typing::catalogue::{CELL, DATA, SCALAR, STORE};
use crate::machine::typing::trial::{ALIEN, Objections, derivation_rules, spoil, start};
use crate::runtime::Value;
use crate::syntax::Notation;
use crate::term::ConstructorId;

fn give(cek: &mut Cek, value: Value) -> Option<()> {
    cek.focus = Focus::Return(value);
    Some(())
}

fn with_environment(cek: &mut Cek, change: impl FnOnce(Environment) -> Option<Environment>) -> Option<()> {
    let Focus::Evaluate(term, environment) = cek.focus else { return None };
    cek.focus = Focus::Evaluate(term, change(environment)?);
    Some(())
}

#[test]
fn every_rule_rejects_a_spoiled_state() {
    let objections = Objections::sweep::<Cek>(
        "cek",
        &[
            |cek, _, store| {
                give(cek, store.heap.cell(ConstructorId::ARRAY, &[Value::TRUE, Value::integer(1)]))
            },
            |cek, _, store| give(cek, store.heap.list(&[Value::TRUE, Value::integer(1)])),
            |cek, _, _| with_environment(cek, |_| Some(Environment(Value::integer(1)))),
            |cek, _, _| {
                cek.focus = Focus::Raise(Value::TRUE);
                Some(())
            },
            |cek, _, _| {
                let Some(&Frame::AppStar(term, _)) = cek.stack.last() else { return None };
                cek.stack.pop();
                cek.stack.push(Frame::AppStar(term, Value::integer(1)));
                Some(())
            },
        ],
        &[
            |cek, _, _| give(cek, ALIEN),
            |cek, _, _| with_environment(cek, |_| Some(Environment::EMPTY)),
            |cek, _, store| {
                with_environment(cek, |environment| {
                    let (variable, _, rest) = environment.split(&store.heap)?;
                    Some(rest.bind(variable, ALIEN, &mut store.heap))
                })
            },
            |cek, _, _| cek.stack.pop().map(drop),
            |cek, _, _| cek.stack.last().copied().map(|frame| cek.stack.push(frame)),
        ],
    );
    objections.assert_cover(super::ALL);
    objections.assert_cover(&[&SCALAR, &DATA, &CELL, &STORE]);
}

/// The exam's K1 gives `[]` any two types, so it would let a run of type `Int` end in a boolean.
#[test]
fn the_empty_stack_gives_back_the_type_that_it_takes() {
    let run = start("cek", "1", Notation::OCaml);
    assert!(spoil(&run, |cek, _, _| give(cek, Value::integer(2))).unwrap().is_none());
    let violation = spoil(&run, |cek, _, _| give(cek, Value::TRUE)).unwrap().unwrap();
    let [judgement, _] = crate::render::derivation::violation(&violation, 80);
    assert_eq!((violation.rule.id, &judgement[..]), ("K1", "⊢ [] : (Bool, Int)"));
}

#[test]
fn a_polymorphic_variable_needs_a_polymorphic_value() {
    let mut run = start("cek", "let l = [] in (1 :: l, true :: l)", Notation::OCaml);
    run.step();
    let violation = spoil(&run, |cek, _, store| give(cek, store.heap.list(&[Value::integer(1)])));
    assert_eq!(violation.unwrap().unwrap().rule.id, "S2");
}

/// Case 1 of the exam's proof of preservation.
#[test]
fn a_derivation_follows_the_exam() {
    let mut run = start("cek", "(fun x -> x) 1", Notation::OCaml);
    run.step();
    assert_eq!(
        derivation_rules(&mut run, 9),
        ["S1", "Fun", "Var", "EMPTY", "K2", "F1", "Const", "EMPTY", "K1"]
    );
    assert_eq!(derivation_rules(&mut run, 1), ["S1", "Fun", "EMPTY", "K2"]);
}
