//! What the rows of the table share: checking operands and building results.

use std::ops::Range;

use crate::runtime::{Abort, Outcome, Store, Value};
use crate::term::ConstructorId;

#[inline]
pub(super) fn integer(number: i64) -> Outcome {
    Ok(Value::integer(number))
}

pub(super) fn string(bytes: &[u8], store: &mut Store) -> Outcome {
    room(bytes.len() as u64 / 8, store)?;
    Ok(store.heap.string(bytes))
}

pub(super) fn option(value: Option<Value>, store: &mut Store) -> Outcome {
    let none = Value::constant(ConstructorId::NONE);
    Ok(value.map_or(none, |value| store.heap.block(ConstructorId::SOME, &[value])))
}

pub(super) fn pair(first: Value, second: Value, store: &mut Store) -> Outcome {
    Ok(store.heap.block(ConstructorId::TUPLE, &[first, second]))
}

pub(super) fn invalid(message: &str, store: &mut Store) -> Abort {
    store.fail(ConstructorId::INVALID_ARGUMENT, message)
}

pub(super) fn failure(message: &str, store: &mut Store) -> Abort {
    store.fail(ConstructorId::FAILURE, message)
}

/// Ask before making anything whose size the program chooses.
pub(super) fn room(words: u64, store: &Store) -> Result<(), Abort> {
    if store.heap.has_room_for(words) { Ok(()) } else { Err(Abort::OutOfMemory) }
}

/// A place in an array or text of this `length`.
#[inline]
pub(super) fn index(place: Value, length: usize, store: &mut Store) -> Result<usize, Abort> {
    let place = place.as_integer() as u64;
    if place < length as u64 { Ok(place as usize) } else { Err(invalid("index out of bounds", store)) }
}

/// The `count` places from `start`, in an array or text of this `length`.
pub(super) fn span(
    start: Value,
    count: Value,
    length: usize,
    caller: &str,
    store: &mut Store,
) -> Result<Range<usize>, Abort> {
    let (start, count) = (start.as_integer(), count.as_integer());
    if start < 0 || count < 0 || start + count > length as i64 {
        return Err(invalid(caller, store));
    }
    Ok(start as usize..(start + count) as usize)
}

/// The items of a list. A cyclic one overflows the stack, as `@` does in OCaml.
pub(super) fn items(mut list: Value, store: &Store) -> Result<Vec<Value>, Abort> {
    let mut items = vec![];
    while list.is_object() {
        if items.len() > store.heap.top / 3 {
            return Err(Abort::Raise(Value::constant(ConstructorId::STACK_OVERFLOW)));
        }
        items.push(store.heap.field(list, 0));
        list = store.heap.unwrapped(store.heap.field(list, 1));
    }
    Ok(items)
}
