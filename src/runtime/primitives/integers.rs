//! Primitives on 63-bit integers.

use super::{Effect, Primitive, primitive};
use crate::runtime::{Abort, Outcome, Value};
use crate::term::ConstructorId;

pub(super) const ROWS: &[Primitive] = &[
    primitive("+", "int -> int -> int", Effect::None, |operands, _, _| binary(operands, i64::wrapping_add)),
    primitive("-", "int -> int -> int", Effect::None, |operands, _, _| binary(operands, i64::wrapping_sub)),
    primitive("*", "int -> int -> int", Effect::None, |operands, _, _| binary(operands, i64::wrapping_mul)),
    primitive("/", "int -> int -> int", Effect::Raises, |operands, _, _| divide(operands, i64::wrapping_div)),
    primitive("mod", "int -> int -> int", Effect::Raises, |operands, _, _| {
        divide(operands, i64::wrapping_rem)
    }),
];

#[inline]
fn binary(operands: &[Value], operation: fn(i64, i64) -> i64) -> Outcome {
    Ok(Value::integer(operation(operands[0].as_integer(), operands[1].as_integer())))
}

#[inline]
fn divide(operands: &[Value], operation: fn(i64, i64) -> i64) -> Outcome {
    if operands[1] == Value::integer(0) {
        return Err(Abort::Raise(Value::constant(ConstructorId::DIVISION_BY_ZERO)));
    }
    binary(operands, operation)
}
