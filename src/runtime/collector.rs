//! A generational copying collector, after Cheney.
//!
//! Old objects lie below young ones in the same vector, so one routine serves both generations:
//! copy what is reachable above a boundary, then put the copies back at that boundary.

use super::heap::KIND_MASK;
use super::{Heap, Kind, Value};

/// Small enough to stay in the processor's cache.
pub(super) const NURSERY_WORDS: usize = 1 << 16;
/// In place of a header's kind: the object has moved, to the address in the rest of the word.
const MOVED: u64 = KIND_MASK;

/// A collection under way. Whoever holds values shows it each of them.
pub(crate) struct Collector<'heap> {
    words: &'heap mut [Value],
    notes: &'heap [u32],
    boundary: usize,
    survivors: Vec<Value>,
    surviving_notes: Vec<u32>,
    roots: usize,
}

impl Collector<'_> {
    /// Keeps a value alive, and updates it to its new address.
    #[inline]
    pub fn keep(&mut self, root: &mut Value) {
        self.roots += 1;
        *root = self.forward(*root);
    }

    /// As [`Collector::keep`], for a stack of plain values, which is far quicker to scan than one of
    /// frames, and so puts off the next collection less.
    pub fn keep_all(&mut self, roots: &mut [Value]) {
        self.roots += roots.len() / 8;
        roots.iter_mut().for_each(|root| *root = self.forward(*root));
    }

    #[inline]
    fn forward(&mut self, value: Value) -> Value {
        if !value.is_object() || value.address() < self.boundary {
            return value;
        }
        let address = value.address();
        let header = self.words[address];
        if header.0 & KIND_MASK == MOVED {
            return Value(header.0 & !MOVED);
        }
        let copy = Value::at(self.boundary + self.survivors.len());
        self.survivors.extend_from_slice(&self.words[address..address + Heap::size(header)]);
        if !self.notes.is_empty() {
            self.surviving_notes.push(self.notes.get(address).copied().unwrap_or(0));
            self.surviving_notes.resize(self.survivors.len(), 0);
        }
        self.words[address] = Value(copy.0 | MOVED);
        copy
    }

    /// The copies are the queue: scanning them copies what they point to, with no recursion.
    fn scan(&mut self) {
        let mut next = 0;
        while let Some(&header) = self.survivors.get(next) {
            if header.0 & KIND_MASK < Kind::Float as u64 {
                for slot in next + 1..=next + (header.0 >> 32) as usize {
                    self.survivors[slot] = self.forward(self.survivors[slot]);
                }
            }
            next += Heap::size(header);
        }
    }
}

impl Heap {
    /// Collects the young objects, and the old ones too if `everything` or if they have doubled.
    pub(super) fn collect(&mut self, everything: bool, roots: impl FnOnce(&mut Collector)) {
        let everything = everything || self.young >= self.old_threshold || self.top > self.limit;
        let boundary = if everything { 0 } else { self.young };
        let mut collector = Collector {
            words: &mut self.words,
            notes: &self.notes,
            boundary,
            survivors: vec![],
            surviving_notes: vec![],
            roots: 0,
        };
        roots(&mut collector);
        self.writes.iter_mut().flatten().for_each(|(cell, _)| collector.keep(cell));
        // A field may be listed twice, and must be forwarded once.
        self.remembered.sort_unstable();
        self.remembered.dedup();
        for slot in self.remembered.drain(..).filter(|_| !everything) {
            collector.words[slot] = collector.forward(collector.words[slot]);
        }
        collector.scan();

        let Collector { survivors, surviving_notes, roots, .. } = collector;
        self.top = boundary + survivors.len();
        self.words[boundary..self.top].copy_from_slice(&survivors);
        if !self.notes.is_empty() {
            self.notes.resize(boundary, 0);
            self.notes.extend(surviving_notes);
        }
        self.young = self.top;
        // A deep stack is scanned at every collection, so collections must get rarer as it grows.
        self.threshold = self.top + NURSERY_WORDS.max(roots * 4);
        if everything {
            self.old_threshold = 2 * self.top + 4 * NURSERY_WORDS;
        }
    }
}
