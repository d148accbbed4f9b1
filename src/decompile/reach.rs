//! How much of a state is read, so that a step costs what it shows.
//!
//! A state can be large in three ways. Each has its own cut:
//!
//! ```text
//! ... (3 + (2 + sum 1)) ...                   far above the redex
//! let x1 = 0 + 1 in let x2 = x1 + 1 in ...    code whose turn is far off
//! fun r -> (fun r -> ... (2 + r)) (1 + r)     closures deep inside closures
//! ```
//!
//! Machines count in different ways. So each quotes somewhat more than is wanted, and the cut that is
//! seen is made in the folded term, which is the same for all.

use rustc_hash::FxHashMap;

use super::Quote;
use super::state::State;
use crate::runtime::{Bookmark, Value};
use crate::source::{Span, deep};
use crate::term::{Constant, ConstructorId, Role, Term, TermId};

/// Stands for the code that is left out at its place.
pub(super) const LEFT_OUT: Term = Term::Constant(Constant::Constructor(ConstructorId::HOLE));

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reach {
    /// How many of the outermost frames need not be read. It is at most the machine's depth.
    pub frames_left_out: usize,
    /// A machine that keeps `1 + (1 + ...)` as code, not as frames, stops this many operations above the redex.
    pub levels: usize,
    /// Or sooner, at the [`Stop::operation`] of an earlier state. Then the two states can be compared.
    pub horizon: Option<u32>,
    /// How many `let`s, statements, branches and functions are read, each inside the one before.
    pub code: usize,
}

impl Reach {
    pub const WHOLE: Reach =
        Reach { frames_left_out: 0, levels: usize::MAX, horizon: None, code: usize::MAX };
}

/// The outermost operation that was read of a deep nest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    /// By a number that the machine chooses.
    pub operation: u32,
    pub(super) levels: usize,
    pub(super) place: Span,
}

impl Quote<'_> {
    pub(super) fn limit_to(&mut self, reach: Reach) {
        (self.reach, self.frames_left_out) = (reach, reach.frames_left_out);
        // A `let*` is two constructs until it is folded. The library's local definitions are not shown.
        self.room = reach.code.saturating_add(1 + self.program.library_locals.len()).saturating_mul(2);
    }

    /// Whether a quoted term counts as a level of a nest.
    pub fn is_level(&self, term: TermId) -> bool {
        matches!(self.terms[term], Term::Operation { .. } | Term::Apply { .. })
    }

    /// Whether to stop at the `quoted` operation, which is `levels` above the machine's focus.
    pub fn stops_at(&mut self, operation: u32, quoted: TermId, levels: usize) -> bool {
        self.levels_read = self.levels_read.max(levels);
        let stops = levels > self.reach.levels || self.reach.horizon == Some(operation);
        if stops {
            self.stop.get_or_insert(Stop { operation, levels, place: self.terms.span(quoted) });
        }
        stops
    }

    pub fn left_out(&mut self, place: Span) -> TermId {
        self.add(LEFT_OUT, place)
    }

    /// Copies a term of the program. Its first children are the quoted terms `evaluated`, and `part`
    /// quotes the others, as far as there is room.
    pub fn copy(
        &mut self,
        term: TermId,
        evaluated: &[TermId],
        mut part: impl FnMut(TermId, &mut Self) -> TermId,
    ) -> TermId {
        let (program, room, mut count) = (self.program, self.room, 0);
        let strict = match program[term] {
            Term::Let { variable, .. } if program[variable].role == Role::Temporary => 2,
            ref other => other.strict_children(),
        };
        let copy = program[term].map(|child| {
            count += 1;
            match (evaluated.get(count - 1), room.checked_sub(usize::from(count > strict))) {
                (Some(&done), _) => done,
                (None, None) => self.left_out(program.terms.span(child)),
                (None, Some(less)) => {
                    self.room = less;
                    deep(|| part(child, self))
                }
            }
        });
        self.room = room;
        self.add(copy, program.terms.span(term))
    }
}

/// How deep the closures inside each closure go, by its address.
#[derive(Default)]
pub(super) struct Nestings {
    depths: FxHashMap<Value, usize>,
    bookmark: Bookmark,
}

impl State<'_> {
    /// Leaves out what waits inside more than `room` constructs of a folded term.
    pub(super) fn abridge(&mut self, term: TermId, room: usize) {
        if let Some(body) = self.after_library_definition(term) {
            return deep(|| self.abridge(body, room));
        }
        let strict = self[term].strict_children();
        for (index, child) in self[term].children().into_iter().enumerate() {
            match room.checked_sub(usize::from(index >= strict)) {
                Some(room) => deep(|| self.abridge(child, room)),
                None if self[child].children().is_empty() => {}
                None => self.quote.terms.rewrite(child, LEFT_OUT),
            }
        }
    }

    /// How deep the closures inside a closure go. It tells apart two that are cut at the same depth.
    pub(super) fn nesting(&mut self, closure: Value) -> usize {
        let (history, mut known) = (&self.heap.history, self.facts.nestings.take());
        if history.writes_since(known.bookmark).is_none() {
            known.depths.clear();
        }
        let depth = self.measure(closure, &mut known.depths);
        self.facts.nestings.replace(Nestings { bookmark: history.bookmark(), ..known });
        depth
    }

    fn measure(&mut self, closure: Value, depths: &mut FxHashMap<Value, usize>) -> usize {
        if let Some(&depth) = depths.get(&closure) {
            return depth;
        }
        depths.insert(closure, 0);
        let function = self.callable(closure).term;
        // A function that has a name goes by it, and shows nothing of its inside.
        if self.tag(function).is_some_and(|tag| tag.binder.is_some() && tag.earlier.is_empty()) {
            return 0;
        }
        let mut depth = 1;
        for leaf in self.leaves(function) {
            if let Some(inner) = self.value_of(leaf).filter(|&value| self.is_opaque(value)) {
                depth = depth.max(1 + deep(|| self.measure(inner, depths)));
            }
        }
        depths.insert(closure, depth);
        depth
    }
}
