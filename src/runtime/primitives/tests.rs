//! What the programs in `tests/programs/library` cannot show: data that is too deep, endless or too large.

use super::{TABLE, named, row, signature_in};
use crate::runtime::{Abort, Console, Heap, Kind, Outcome, Store, Value};
use crate::term::{ConstructorId, PrimitiveId, Program};

fn store() -> Store {
    Store::new(Heap::new(1 << 24), Console::new(Box::new(b"one\n\ntwo".to_vec())), 100)
}

fn call(name: &str, operands: &[Value], store: &mut Store) -> Outcome {
    (row(named(name).unwrap()).run)(operands, &Program::new(), store)
}

fn raises(exception: ConstructorId) -> Outcome {
    Err(Abort::Raise(Value::constant(exception)))
}

fn endless_list(store: &mut Store) -> Value {
    let list = store.heap.list(&[Value::integer(1)]);
    store.heap.set_field(list, 1, list);
    list
}

#[test]
fn each_row_has_its_own_name_and_a_type_that_can_be_read() {
    let mut program = Program::new();
    for (index, row) in (0..).zip(TABLE) {
        assert_eq!(named(row.name), Some(PrimitiveId(index)), "{}", row.name);
        assert_eq!(
            signature_in(PrimitiveId(index), &mut program.types, &program.data_types).operands.len(),
            row.ty.matches("->").count()
        );
    }
}

#[test]
fn comparison_does_not_recurse() {
    let store = &mut store();
    let operands = [1, 2].map(|leaf| {
        (0..200_000).fold(Value::integer(leaf), |inner, _| {
            store.heap.block(ConstructorId::TUPLE, &[inner, Value::UNIT])
        })
    });
    assert_eq!(call("compare", &operands, store), Ok(Value::integer(-1)));
}

#[test]
fn comparison_and_hashing_look_through_wrappers() {
    let store = &mut store();
    let sealed = store.heap.allocate(Kind::Wrapper, 0, &[Value::integer(1)]);
    let (wrapped, plain) = (store.heap.list(&[sealed]), store.heap.list(&[Value::integer(1)]));
    assert_eq!(call("=", &[wrapped, plain], store), Ok(Value::TRUE));
    assert_eq!(call("Hashtbl.hash", &[wrapped], store), call("Hashtbl.hash", &[plain], store));
}

#[test]
fn a_step_on_cyclic_data_ends() {
    let store = &mut store();
    let lists = [endless_list(store), endless_list(store)];
    assert_eq!(call("=", &lists, store), raises(ConstructorId::OUT_OF_MEMORY));
    assert_eq!(call("@", &lists, store), raises(ConstructorId::STACK_OVERFLOW));
    assert_eq!(call("Array.of_list", &lists[..1], store), raises(ConstructorId::STACK_OVERFLOW));
}

#[test]
fn what_is_too_large_meets_the_memory_limit() {
    let store = &mut store();
    let huge = Value::integer(1 << 40);
    let (format, one) = (store.heap.string(b"%.*f"), store.heap.float(1.0));
    assert_eq!(call("Array.make", &[huge, huge], store), Err(Abort::OutOfMemory));
    assert_eq!(call("Bytes.create", &[huge], store), Err(Abort::OutOfMemory));
    assert_eq!(call("Printf.sprintf", &[format, huge, one], store), Err(Abort::OutOfMemory));
    let doubled = (0..40).try_fold(format, |text, _| call("^", &[text, text], store));
    assert_eq!(doubled, Err(Abort::OutOfMemory));
}

#[test]
fn the_last_line_of_input_needs_no_newline() {
    let store = &mut store();
    for expected in ["one", "", "two"] {
        let line = call("read_line", &[Value::UNIT], store).unwrap();
        assert_eq!(store.heap.text(line), expected.as_bytes());
    }
    assert_eq!(call("read_line", &[Value::UNIT], store), raises(ConstructorId::END_OF_FILE));
}
