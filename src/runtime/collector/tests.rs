//! Both ways of collecting keep what is reachable, with its notes, and nothing else.

use super::MAX_COPIED;
use crate::runtime::{Heap, Value};
use crate::term::ConstructorId;

/// Collects a cycle of every kind of object, with this many words of garbage before each.
fn collect_among_garbage(garbage: usize, everything: bool) {
    let mut heap = Heap::new(1 << 30);
    let mut old = heap.cell(ConstructorId::REFERENCE, &[Value::UNIT]);
    heap.collect(false, |collector| collector.keep(&mut old));
    let mut fields = vec![old];
    for make in [|heap: &mut Heap| heap.float(8.0), |heap: &mut Heap| heap.string(&[0; 1001])] {
        heap.string(&vec![0; garbage * 8]);
        fields.push(make(&mut heap));
    }
    let young = heap.cell(ConstructorId::ARRAY, &fields);
    heap.set_note(young, 7);
    // The one field is remembered twice.
    [young, Value::UNIT, young].into_iter().for_each(|value| heap.set_field(old, 0, value));

    heap.collect(everything, |collector| collector.keep(&mut old));
    let array = heap.field(old, 0);
    assert_eq!((heap.field(array, 0), heap.note(array), heap.cell_number(array)), (old, 7, Some(2)));
    assert_eq!(heap.as_float(heap.field(array, 1)), 8.0);
    assert_eq!(heap.text(heap.field(array, 2)), [0; 1001]);
    assert_eq!(heap.top, 3 + 5 + 2 + 127);
}

#[test]
fn by_copying() {
    collect_among_garbage(10, false);
    collect_among_garbage(10, true);
}

#[test]
fn by_compacting() {
    // Enough to be compacted, and too little to make a collection of the young a full one.
    collect_among_garbage(MAX_COPIED / 2 + 1, false);
    collect_among_garbage(MAX_COPIED / 2 + 1, true);
}
