//! Substitution in a long chain of `let`s.
//!
//! If each of 100,000 `let`s copied the path down to its uses, a chain whose variables are all used
//! at its end would take quadratic time. So a long chain is copied once, when it starts to run. That
//! copy runs only once and nothing else holds it, so each `let` in it can write its value straight
//! into the places where its variable stands. It lists them in a third field.

use rustc_hash::FxHashMap;

use super::expression::{Expression, Layouts};
use crate::runtime::{Heap, Kind, Value};
use crate::source::deep;
use crate::term::{Program, Term, TermId, VariableId};

/// A chain is long from this many `let`s on.
const LONG: u32 = 256;
const BODY: usize = 1;
const PLACES: usize = 2;

impl Layouts {
    /// A `let` that is about to run, copied if it starts a long chain.
    #[inline]
    pub fn prepare_let(
        &self,
        term: TermId,
        whole: Expression,
        program: &Program,
        heap: &mut Heap,
    ) -> Expression {
        if self[term].chain < LONG || has_places(whole, heap) {
            return whole;
        }
        Copier { layouts: self, program, heap, places: FxHashMap::default() }.copy(term, whole, true)
    }

    /// The body of a `let`, with `value` for its variable.
    #[inline]
    pub fn let_body(&self, term: TermId, whole: Expression, value: Value, heap: &mut Heap) -> Expression {
        if !has_places(whole, heap) {
            return self.substitute(term, whole, BODY, &[value], heap);
        }
        let mut places = heap.field(whole.0, PLACES);
        while places.is_object() {
            heap.set_field(heap.field(places, 0), heap.shape(places) as usize, value);
            places = heap.field(places, 1);
        }
        Expression(heap.field(whole.0, BODY))
    }
}

#[inline]
fn has_places(whole: Expression, heap: &Heap) -> bool {
    whole.0.is_object() && heap.length(whole.0) > PLACES
}

struct Copier<'a> {
    layouts: &'a Layouts,
    program: &'a Program,
    heap: &'a mut Heap,
    /// For each variable of the chain, a linked list. A link's shape is the index of a part, and its
    /// fields are the copy that has that part and the next link.
    places: FxHashMap<VariableId, Value>,
}

impl Copier<'_> {
    fn copy(&mut self, term: TermId, original: Expression, is_on_chain: bool) -> Expression {
        let (layouts, program) = (self.layouts, self.program);
        let parts = &layouts[term].parts;
        let (copy, bound) = match program[term] {
            _ if parts.is_empty() => return original,
            Term::Let { variable, .. } if is_on_chain => {
                self.places.insert(variable, Value::NOTHING);
                (self.heap.allocate(Kind::Internal, term.0, &[Value::UNIT; PLACES + 1]), Some(variable))
            }
            _ => (layouts.blank_copy(term, self.heap), None),
        };
        let continues = is_on_chain && matches!(program[term], Term::Let { .. } | Term::Sequence { .. });
        for (index, part) in parts.iter().enumerate() {
            let mut expression = layouts.part(term, original, index, self.heap);
            match part.compound {
                Some(inner) => expression = deep(|| self.copy(inner, expression, continues && index == BODY)),
                None if expression == part.written => self.note_place(expression, copy, index),
                None => {}
            }
            self.heap.initialise(copy, index, expression.0);
        }
        if let Some(places) = bound.and_then(|variable| self.places.remove(&variable)) {
            self.heap.initialise(copy, PLACES, places);
        }
        Expression(copy)
    }

    fn note_place(&mut self, variable: Expression, copy: Value, index: usize) {
        if let Some(term) = variable.term(self.heap)
            && let Term::Variable(variable) = self.program[term]
            && let Some(places) = self.places.get_mut(&variable)
        {
            *places = self.heap.allocate(Kind::Internal, index as u32, &[copy, *places]);
        }
    }
}
