//! What each strict operation does to its operands' values. Machines differ in how they gather
//! the operands, not in this.

use super::{Abort, Outcome, Store, Value, primitives};
use crate::term::{ConstructorId, Operator, Program};

/// The operands must have the operator's types, with no wrapper around them.
#[inline(always)]
pub(crate) fn operate(
    operator: Operator,
    operands: &[Value],
    program: &Program,
    store: &mut Store,
) -> Outcome {
    match operator {
        Operator::Primitive(primitive) => (primitives::row(primitive).run)(operands, program, store),
        Operator::Construct(constructor) => Ok(store.construct(program, constructor, operands)),
        Operator::MatchedTuple => Ok(store.heap.block(ConstructorId::TUPLE, operands)),
        Operator::List => Ok(store.heap.list(operands)),
        Operator::Field(_, index) => Ok(store.heap.field(operands[0], index as usize)),
        Operator::SetField(_, index) => {
            store.heap.set_field(operands[0], index as usize, operands[1]);
            Ok(Value::UNIT)
        }
        Operator::With(constructor, replaced) => {
            let mut fields = store.heap.fields(operands[0]).to_vec();
            let places =
                fields.iter_mut().take(64).enumerate().filter(|(index, _)| replaced >> index & 1 == 1);
            places.zip(&operands[1..]).for_each(|((_, field), &value)| *field = value);
            Ok(store.construct(program, constructor, &fields))
        }
        Operator::Assert(_) if operands == [Value::TRUE] => Ok(Value::UNIT),
        Operator::Assert(location) => {
            Err(Abort::Raise(store.failure_at(program, ConstructorId::ASSERT_FAILURE, location)))
        }
    }
}
