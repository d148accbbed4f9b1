//! A state as a step shows it: what the user wrote, rewritten this far.

use std::cell::RefCell;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::explain::{ExplanationPart, explain, explain_statement};
use super::redex::{Redex, Reduction};
use super::state::{Snapshot, State};
use super::writer::{Manner, Note, StepContext, Writer, write};
use super::{CellNames, Detail, Layout, Presentation, Reach};
use crate::runtime::Value;
use crate::syntax::Notation;
use crate::syntax::tree::{self, Expression};
use crate::term::{Constant, Pattern, Phrase, Term, TermId};

/// A state that a machine has quoted, and no more yet.
pub(crate) struct Quoted<'a> {
    state: State<'a>,
    phrase: Phrase,
    root: TermId,
}

/// A state whose temporaries are folded, and whose next redex is known.
pub(crate) struct Reading<'a> {
    state: State<'a>,
    phrase: Phrase,
    root: TermId,
    pub redex: Option<Redex>,
    /// Whether `root` is only a part of the state.
    pub is_excerpt: bool,
}

/// A state in surface syntax.
pub(crate) struct Source {
    /// What the phrase defines, if anything.
    pub pattern: Option<tree::Pattern>,
    /// The next redex in it is marked.
    pub expression: Expression,
    pub notes: Vec<Note>,
    pub explanation: Vec<ExplanationPart>,
}

impl<'a> Quoted<'a> {
    /// `phrase` is the one that the machine holds.
    pub fn new(snapshot: Snapshot<'a>, phrase: Phrase, reach: Reach) -> Quoted<'a> {
        let mut state = State::new(snapshot);
        // System F's annotations are solved from the whole of the code.
        let is_typed = snapshot.facts.notation == Notation::SystemF;
        state.quote.limit_to(if is_typed { Reach { code: usize::MAX, ..reach } } else { reach });
        // A final state of the F machine may still read `succ 41`, so the result is taken instead.
        let root = match snapshot.program[phrase.pattern] {
            Pattern::Bind(result) if phrase.is_expression => state.global(result),
            _ => None,
        };
        let root = match root {
            Some(result) => state.quote.value(result),
            None => state.quote_machine(),
        };
        Quoted { state, phrase, root }
    }

    /// Without this, the state reads as it is, and its cells go by their numbers.
    pub fn presented(mut self, presentation: Presentation, cell_names: &'a RefCell<CellNames>) -> Quoted<'a> {
        self.state.presentation = presentation;
        self.state.cell_names = presentation.uses_own_words().then_some(cell_names);
        self
    }

    /// The most levels that were read of a nest of operations.
    pub fn levels(&self) -> usize {
        self.state.quote.levels_read
    }

    /// Where such a nest was cut, for the [`Reach::horizon`] of later states.
    pub fn horizon(&self) -> Option<u32> {
        self.state.quote.stop.map(|stop| stop.operation)
    }

    /// A number that stays the same across a step that only moves the machine's focus. It costs far
    /// less than a reading.
    pub fn fingerprint(&self) -> u64 {
        let (state, mut hasher, mut pending) = (&self.state, FxHasher::default(), vec![self.root]);
        while let Some(term) = pending.pop() {
            match (&state[term], state.value_of(term)) {
                (Term::Global(global), _) => global.hash(&mut hasher),
                (_, Some(value)) => value.hash(&mut hasher),
                (other, None) => {
                    (std::mem::discriminant(other), state.span(term)).hash(&mut hasher);
                    other.map(|child| {
                        pending.push(child);
                        child
                    });
                }
            }
        }
        hasher.finish()
    }

    pub fn read(self) -> Reading<'a> {
        let Quoted { mut state, phrase, root } = self;
        let root = state.fold(root);
        state.retype(root);
        let is_excerpt = state.quote.frames_left_out > 0;
        let redex = state.redex(root);
        if state.has_stopped_short(root, redex.as_ref()) {
            state.quote.limit_to(Reach { levels: usize::MAX, horizon: None, ..state.quote.reach });
            state.quote.stop = None;
            return Quoted { root: state.quote_machine(), state, phrase }.read();
        }
        let mut reading = Reading { redex, state, phrase, root, is_excerpt };
        // In `let r = ref 0`, making the cell changes nothing that can be seen.
        let names_a_cell = reading.defines_a_name() && reading.state.allocates(root);
        reading
            .redex
            .take_if(|redex| names_a_cell && redex.path.is_empty() && redex.reduction == Reduction::Store);
        reading.state.is_inside_library = reading.redex.as_ref().is_some_and(|redex| redex.is_library);
        if let Some(redex) = reading.redex.as_mut().filter(|redex| !redex.is_library) {
            let state = &mut reading.state;
            if state.presentation.hides_library() {
                redex.callee.into_iter().for_each(|callee| state.facts.entry_points.note_call(callee));
                state.elide_library(&state.way(root, &redex.path));
            }
            redex.is_transient |= state.name_new_cells(redex.term);
        }
        reading
    }
}

impl State<'_> {
    /// Whether a nest was cut with no redex deep inside it, as `Some (Some ...)` is: that is all a value.
    fn has_stopped_short(&self, root: TermId, redex: Option<&Redex>) -> bool {
        self.quote.stop.is_some_and(|stop| {
            let way = redex.map_or(vec![], |redex| self.way(root, &redex.path));
            let inside = way.iter().skip_while(|&&term| self.span(term) != stop.place).skip(1);
            2 * inside.count() < stop.levels
        })
    }

    fn allocates(&self, term: TermId) -> bool {
        matches!(self[term], Term::Operation { operator, .. }
            if matches!(operator, crate::term::Operator::Construct(_)) || super::state::operator_name(operator) == Some("ref"))
    }
}

impl Reading<'_> {
    fn defines_a_name(&self) -> bool {
        let program = self.state.program;
        !self.is_excerpt
            && matches!(program[self.phrase.pattern], Pattern::Bind(global) if self.state.facts.has_name(global, program))
    }

    /// If the redex lies deeper than `most` levels, keeps only the innermost `kept` of them.
    pub fn narrow(&mut self, most: usize, kept: usize) {
        let Some(redex) = self.redex.as_mut().filter(|redex| self.is_excerpt || redex.path.len() > most)
        else {
            return;
        };
        for index in redex.path.drain(..redex.path.len().saturating_sub(kept)) {
            self.root = self.state[self.root].children()[index as usize];
        }
        self.is_excerpt = true;
    }

    /// Whether the whole phrase has become an exception.
    pub fn raises(&self) -> bool {
        self.state.raised(self.root).is_some()
    }

    /// The expression alone, for comparing and searching. A value is folded to about `width` characters.
    pub fn expression(&mut self, width: usize) -> Expression {
        let (root, defines) = (self.root, self.defines_a_name());
        self.state.is_compared = true;
        write(
            &mut self.state,
            || Manner::Step(StepContext::new(None, width)),
            |writer| whole(root, defines, writer),
        )
    }

    /// Leaves out the body of each loop that has begun, and gives the statement at hand, if there is one.
    fn abridge_loops(&mut self) -> Option<TermId> {
        let state = &mut self.state;
        let way = state.way(self.root, &self.redex.as_ref()?.path);
        let begun =
            |&term: &TermId| state.remaining_loop(term).or(state.is_finished_loop(term).then_some(term));
        state.elided_loops = way.iter().filter_map(begun).collect();
        state
            .statement(&way)
            .filter(|_| self.redex.as_ref().is_some_and(|redex| redex.reduction != Reduction::Exception))
    }

    pub fn source(&mut self, layout: Layout) -> Source {
        let (width, by_statements) = (layout.value, self.state.presentation.detail == Detail::Statements);
        let statement = (by_statements && layout.is_for_people()).then(|| self.abridge_loops()).flatten();
        let (root, phrase, defines, redex) =
            (self.root, self.phrase, self.defines_a_name(), self.redex.as_ref());
        let is_plain = self.is_excerpt
            || match self.state.program[phrase.pattern] {
                Pattern::Bind(_) => !defines,
                ref other => matches!(other, Pattern::Any | Pattern::Constant(Constant::UNIT)),
            };
        // Of `(); rest`, which may be all the rest of the program, only the first statement goes.
        let mark = redex.map(|redex| match self.state[redex.term] {
            Term::Sequence { first, .. } => first,
            _ => redex.term,
        });
        let mark = statement.map(|statement| self.state.first_part(statement)).or(mark);
        let whole_root = (!self.is_excerpt).then_some(root);
        let manner = || Manner::Step(StepContext::new(mark, width));
        write(&mut self.state, manner, |writer| {
            let expression = whole(root, defines, writer);
            if redex.is_none_or(|redex| redex.reduction == Reduction::Sequence) {
                writer.note_containers(phrase.term);
            }
            let notes = writer.notes();
            let explanation = match statement {
                Some(statement) => explain_statement(statement, writer),
                None => redex.map_or(vec![], |redex| explain(redex, whole_root, writer)),
            };
            let pattern = (!is_plain).then(|| writer.binding_pattern(phrase.pattern));
            Source { pattern, expression, notes, explanation }
        })
    }
}

/// A cell that is about to get the user's name for it, or is the whole result, needs no other.
fn whole(root: TermId, defines_a_name: bool, writer: &mut Writer) -> Expression {
    let state = &mut *writer.state;
    let value =
        state.value_of(root).filter(|&value| matches!(state[root], Term::Value(_)) && state.is_cell(value));
    let is_nameless = |&cell: &Value| {
        state.holder(cell).is_none()
            && (defines_a_name || (state.presentation.uses_own_words() && state.cell_name(cell).is_none()))
    };
    match value.filter(is_nameless) {
        Some(cell) => writer.note(cell),
        None => writer.expression(root),
    }
}
