//! Keeping closures from holding on to temporaries.
//!
//! A closure keeps its whole environment. In `!r 1; r := fun x -> x`, the temporary for `!r` would
//! be in it, so each turn of a loop would keep the closure of the turn before. Where a function
//! follows, such a temporary is confined to a nested expression, and dies with that.

use rustc_hash::FxHashSet;

use super::translation::{Prefix, Translation};
use crate::runtime::primitives::{self, Effect};
use crate::term::{Operator, Program, Term, TermId, TypeId};

/// The terms in `root` that are a function or have one inside.
pub(super) fn terms_with_functions(root: TermId, program: &Program) -> FxHashSet<TermId> {
    let mut found = FxHashSet::default();
    for term in program.terms.descendants(root).collect::<Vec<_>>().into_iter().rev() {
        let is_function = matches!(program[term], Term::Function { .. });
        if is_function
            || (!found.is_empty() && program[term].children().iter().any(|child| found.contains(child)))
        {
            found.insert(term);
        }
    }
    found
}

impl Translation<'_> {
    /// As [`Translation::bound`], where the temporaries would be in scope in `later`.
    pub fn bound_before(&mut self, term: TermId, later: TermId, prefix: &mut Prefix) -> TermId {
        let start = prefix.len();
        let last = self.bound(term, prefix);
        if self.with_functions.contains(&later)
            && prefix[start..].iter().any(|link| self.reads_object(link.bound))
        {
            return self.finish(last, prefix.split_off(start));
        }
        last
    }

    /// Whether a computation reads from a cell something that may hold a function.
    fn reads_object(&self, computation: TermId) -> bool {
        let reads = match self.program[computation] {
            Term::Operation { operator: Operator::Primitive(primitive), .. } => {
                primitives::row(primitive).effect == Effect::Reads
            }
            Term::Operation { operator: Operator::Field(constructor, _), .. } => {
                self.program[constructor].is_mutable()
            }
            _ => false,
        };
        reads && self.program.terms.type_of(computation) > TypeId::OUT_CHANNEL
    }
}
