//! Every typing rule rejects an ill-typed state.

use super::super::state::{Focus, Ncl};
use crate::machine::environment::Environment;
use crate::machine::typing::trial::{ALIEN, Objections};
use crate::runtime::Value;

fn environment(ncl: &mut Ncl) -> Option<&mut Environment> {
    match &mut ncl.focus {
        Focus::Evaluate(_, environment) | Focus::Compute(_, environment) => Some(environment),
        _ => None,
    }
}

#[test]
fn every_rule_rejects_a_spoiled_state() {
    let objections = Objections::sweep::<Ncl>(
        "ncl",
        &[
            |ncl, _, _| environment(ncl).map(|environment| environment.0 = Value::integer(1)),
            |ncl, _, _| {
                ncl.focus = Focus::Raise(Value::TRUE);
                Some(())
            },
            // An address keeps its type, so this write to the store is never right.
            |ncl, _, store| {
                let newest = environment(ncl).filter(|environment| **environment != Environment::EMPTY)?;
                store.heap.set_field(newest.0, 0, ALIEN);
                Some(())
            },
        ],
        &[
            |ncl, _, _| {
                ncl.focus = Focus::Return(ALIEN);
                Some(())
            },
            |ncl, _, _| environment(ncl).map(|environment| *environment = Environment::EMPTY),
            |ncl, _, _| ncl.stack.pop().map(drop),
            |ncl, _, _| ncl.stack.last().copied().map(|frame| ncl.stack.push(frame)),
        ],
    );
    objections.assert_cover(super::ALL);
}
