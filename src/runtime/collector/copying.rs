//! Collecting by copying, after Cheney: what is reachable is copied out, and then put back.

use super::values_after;
use crate::runtime::heap::KIND_MASK;
use crate::runtime::{Heap, Value};

/// In place of a header's kind: the object has moved, to the address in the rest of the word.
const MOVED: u64 = KIND_MASK;
/// Most objects are no larger. To copy this many words is quicker than to copy just enough.
const SMALL: usize = 6;

pub(super) struct Copier<'heap> {
    heap: &'heap mut Heap,
    boundary: usize,
    /// The copies fill `..filled`.
    copies: Vec<Value>,
    filled: usize,
    /// The old address of each copy, if there are notes to move.
    origins: Option<Vec<usize>>,
}

impl<'heap> Copier<'heap> {
    pub fn new(heap: &'heap mut Heap, boundary: usize) -> Copier<'heap> {
        let (copies, origins) = (std::mem::take(&mut heap.spare), (!heap.notes.is_empty()).then(Vec::new));
        Copier { heap, boundary, copies, filled: 0, origins }
    }

    #[inline(always)]
    pub fn forward(&mut self, value: Value) -> Value {
        if !value.is_object() || value.address() < self.boundary {
            return value;
        }
        let (address, start) = (value.address(), self.filled);
        let object = &mut self.heap.words[address..];
        if object[0].0 & KIND_MASK == MOVED {
            return Value(object[0].0 & !MOVED);
        }
        let size = Heap::size(object[0]);
        match (object.first_chunk::<SMALL>(), self.copies[start..].first_chunk_mut()) {
            (Some(original), Some(copy)) if size <= SMALL => *copy = *original,
            _ => copy_exactly(&object[..size], &mut self.copies, start),
        }
        let copy = Value::at(self.boundary + start);
        object[0] = Value(copy.0 | MOVED);
        self.filled += size;
        if let Some(origins) = &mut self.origins {
            origins.push(address);
        }
        copy
    }

    /// The copies are the queue: scanning them copies what they point to, with no recursion.
    pub fn finish(mut self) {
        let mut next = 0;
        while next < self.filled {
            let header = self.copies[next];
            for slot in next + 1..next + 1 + values_after(header) {
                self.copies[slot] = self.forward(self.copies[slot]);
            }
            next += Heap::size(header);
        }
        let Copier { heap, boundary, copies, filled, origins } = self;
        if let Some(origins) = origins {
            let mut notes = vec![0; filled];
            for address in origins {
                let copy = Value(heap.words[address].0 & !MOVED);
                notes[copy.address() - boundary] = heap.note(Value::at(address));
            }
            heap.notes.resize(boundary, 0);
            heap.notes.extend(notes);
        }
        heap.top = boundary + filled;
        heap.words[boundary..heap.top].copy_from_slice(&copies[..filled]);
        heap.spare = copies;
    }
}

#[inline(never)]
fn copy_exactly(object: &[Value], copies: &mut Vec<Value>, start: usize) {
    let end = start + object.len();
    if copies.len() < end + SMALL {
        copies.resize(end + end / 2 + SMALL, Value::UNIT);
    }
    copies[start..end].copy_from_slice(object);
}
