//! `let rec`: building values that contain each other.

use super::{Kind, Store, Value};
use crate::source::deep;
use crate::term::{Operator, Program, Term, TermId, VariableId};

/// A machine's part in a `let rec`.
pub(crate) trait Knot {
    /// Records the value of one of the variables being defined, in a scope that closures made by
    /// `leaf`, before or after, can see.
    fn define(&mut self, variable: VariableId, value: Value, store: &mut Store);

    /// The value of a function, constant or variable in that scope.
    fn leaf(&mut self, term: TermId, program: &Program, store: &mut Store) -> Value;
}

/// Makes every value of the group, the data still hollow, and only then fills the data in.
pub(crate) fn tie(
    bindings: &[(VariableId, TermId)],
    knot: &mut impl Knot,
    program: &Program,
    store: &mut Store,
) {
    let mut hollow = vec![];
    for &(variable, bound) in bindings {
        let value = start(bound, knot, program, store);
        knot.define(variable, value, store);
        hollow.push((bound, value));
    }
    for (bound, value) in hollow {
        fill(bound, value, knot, program, store);
    }
}

fn start(term: TermId, knot: &mut impl Knot, program: &Program, store: &mut Store) -> Value {
    match &program[term] {
        Term::Operation { operator: Operator::Construct(constructor), operands } => {
            let is_cell = program[*constructor].is_mutable();
            store.heap.allocate_filled(Kind::Block, constructor.0, operands.len(), Value::UNIT, is_cell)
        }
        _ => knot.leaf(term, program, store),
    }
}

fn fill(term: TermId, data: Value, knot: &mut impl Knot, program: &Program, store: &mut Store) {
    let Term::Operation { operands, .. } = &program[term] else { return };
    for (index, &operand) in operands.iter().enumerate() {
        let field = start(operand, knot, program, store);
        store.heap.set_field(data, index, field);
        deep(|| fill(operand, field, knot, program, store));
    }
}
