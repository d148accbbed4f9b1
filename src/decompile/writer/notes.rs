//! What only a step has: a mark, long values folded, and notes beside the expression that say what
//! its cells hold and what its local functions are.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operations::ellipsis;
use super::{Manner, Writer, apply_labelled, variable};
use crate::decompile::names::{Entity, last_part};
use crate::decompile::reach::LEFT_OUT;
use crate::runtime::{Datum, Value, format};
use crate::syntax::tree::{Constant, Expression, ExpressionKind as Kind};
use crate::term::{ConstructorId, Name, Origin, Term, TermId, VariableId};

/// A function of more parts than this gets a name if it stands in several places.
const LARGE_FUNCTION: usize = 10;
const ASIDE_WIDTH: usize = 24;
/// The most notes of each kind, and the most functions searched for cells.
const MOST_NOTES: usize = 24;

pub(crate) struct Note {
    pub name: Name,
    pub value: Expression,
    /// Its number, if it is a cell rather than a function.
    pub cell: Option<u64>,
    pub is_continuation: bool,
}

#[derive(Default)]
pub(in crate::decompile) struct StepContext {
    mark: Option<TermId>,
    /// About how many characters one value may take.
    width: usize,
    /// What is left of those, while a value is being written.
    room: Option<usize>,
    /// What the text has named, and a note should explain.
    pending: Vec<(Name, Value)>,
    globals: Vec<VariableId>,
    /// One closure for each local function with the values that it captured.
    closures: FxHashMap<(VariableId, Vec<Value>), Value>,
    /// The references that stand for fibers which have not started.
    fresh_fibers: FxHashSet<Value>,
    /// The number of terms written so far, and how many each nameless function took.
    written: usize,
    sizes: FxHashMap<Value, usize>,
    /// How many functions are being written, each inside the one before.
    functions: usize,
    /// Whether the inside of one of the library's structures is being written.
    is_in_library: bool,
}

impl StepContext {
    pub fn new(mark: Option<TermId>, width: usize) -> StepContext {
        StepContext { mark, width, ..StepContext::default() }
    }
}

impl<'a> Writer<'_, 'a> {
    fn context(&mut self) -> Option<&mut StepContext> {
        match &mut self.manner {
            Manner::Step(context) => Some(context),
            Manner::Program { .. } => None,
        }
    }

    fn context_says(&self, question: impl FnOnce(&StepContext) -> bool) -> bool {
        matches!(&self.manner, Manner::Step(context) if question(context))
    }

    pub(super) fn is_marked(&self, term: TermId) -> bool {
        self.context_says(|context| context.mark == Some(term))
    }

    pub(super) fn is_out_of_room(&self) -> bool {
        self.context_says(|context| context.room == Some(0))
    }

    /// More items than one value has room for.
    pub(super) fn most_items(&mut self) -> usize {
        self.context().map_or(usize::MAX, |context| context.width + 1)
    }

    pub(super) fn spend(&mut self, characters: usize) {
        if let Some(StepContext { room: Some(room), .. }) = self.context() {
            *room = room.saturating_sub(characters);
        }
    }

    /// Code is never folded. Hand the result to [`Writer::resume_width`] after it.
    pub(super) fn suspend_width(&mut self) -> Option<usize> {
        self.spend(20);
        self.context()?.room.take()
    }

    pub(super) fn resume_width(&mut self, room: Option<usize>) {
        if let Some(context) = self.context() {
            context.room = room;
        }
    }

    /// Starts to count characters if `term` is a value, whether the machine has built it or not.
    pub(super) fn within_width(&mut self, term: TermId) -> Expression {
        if self.state[term] == LEFT_OUT {
            return self.left_out(|writer| writer.state.span(term).start as usize);
        }
        let is_outermost = self.context_says(|context| context.room.is_none()) && self.is_inert(term);
        let function = usize::from(matches!(self.state[term], Term::Function { .. }));
        if let Some(context) = self.context() {
            context.written += 1;
            context.functions += function;
            context.room = if is_outermost { Some(context.width) } else { context.room };
        }
        let written = self.construct(term);
        if let Some(context) = self.context() {
            context.functions -= function;
            context.room = context.room.filter(|_| !is_outermost);
        }
        written
    }

    /// `...`. Two states may differ only in what it hides, so for comparing it has a `number` for that.
    fn left_out(&mut self, number: impl FnOnce(&mut Self) -> usize) -> Expression {
        if self.state.is_compared {
            Kind::Verbatim(format!("...{}", number(self)).into()).into()
        } else {
            ellipsis()
        }
    }

    /// A part of the state again, for an explanation: short, with no mark, and naming nothing new.
    pub fn aside(&mut self, term: TermId) -> Expression {
        if let Some(context) = self.context() {
            (context.mark, context.width) = (None, context.width.min(ASIDE_WIDTH));
            context.sizes.retain(|_, size| *size == usize::MAX);
        }
        self.expression(term)
    }

    pub(super) fn constant(&mut self, constant: Constant) -> Expression {
        let width = self.most_items().max(24);
        self.spend(match &constant {
            Constant::Integer(number) => number.unsigned_abs().checked_ilog10().unwrap_or(0) as usize + 3,
            Constant::String(text) => text.len() + 4,
            _ => 6,
        });
        match &constant {
            Constant::String(text) if text.len() > width => {
                let start = String::from_utf8_lossy(&format::escape(&text[..width - 5], b'"')).into_owned();
                Kind::Verbatim(format!("\"{start}\"...").into()).into()
            }
            _ => Kind::Constant(constant).into(),
        }
    }

    /// The global that a name means to the user just now.
    pub(super) fn newest_global(&self, name: &str) -> Option<VariableId> {
        let globals = self.state.facts.globals.get(name)?;
        globals.iter().rev().copied().find(|&global| self.state.global(global).is_some())
    }

    /// A member that its module defines again never goes by `A.x`, which means the last of them.
    fn inner_name(&self, global: VariableId) -> Option<&'a str> {
        let name = &self.program[global].name;
        let is_last = self.state.facts.globals.get(name)?.last() == Some(&global);
        (self.state.presentation.uses_own_words() && !is_last)
            .then(|| last_part(name))
            .filter(|inner| inner.len() < name.len())
    }

    pub(super) fn global_in_step(&mut self, global: VariableId) -> Expression {
        let name = &self.program[global].name;
        self.spend(name.len() + 2);
        if self.state.facts.is_library_global(global) {
            return self.predefined(name);
        }
        let entity = Entity::Variable(global);
        if self.names.name_of(entity).is_none() {
            let is_shadowed = self.newest_global(name).is_some_and(|newest| newest > global);
            let wanted = match self.inner_name(global) {
                Some(inner) if self.state.facts.globals.contains_key(inner) => self.names.fresh(inner),
                Some(inner) => inner.into(),
                None if is_shadowed => self.names.fresh(name),
                None => name.clone(),
            };
            let given = self.names.introduce(entity, &wanted);
            let value =
                self.state.global(global).filter(|&value| given != *name && !self.state.is_cell(value));
            if let Some(context) = self.context() {
                context.globals.push(global);
                context.pending.extend(value.map(|value| (given, value)));
            }
        }
        variable(&self.names.refer(entity).unwrap_or_else(|| name.clone()))
    }

    pub(super) fn name_in_step(&mut self, value: Value) -> Option<Expression> {
        let is_function = self.state.is_opaque(value);
        if !is_function && !self.state.is_cell(value) {
            return None;
        }
        if let Some(holder) = self.state.name_of_value(value) {
            return Some(self.global_in_step(holder));
        }
        if self.state.is_private_function(value) {
            self.spend(7);
            return Some(Kind::Verbatim("<fun>".into()).into());
        }
        if is_function {
            return self.function_in_step(value);
        }
        if self.context_says(|context| context.is_in_library) && !self.is_out_of_room() {
            self.spend(2);
            return None;
        }
        if let Some(name) = self.state.cell_name(value) {
            return Some(self.noted(value, |_| name, true));
        }
        let wanted = self.state.numbered_name(value)?;
        Some(self.noted(value, |writer| writer.names.unused(&wanted), true))
    }

    pub(super) fn name_fresh_fiber(&mut self, reference: Value) -> Expression {
        self.context().map(|context| context.fresh_fibers.insert(reference));
        let wanted = format!("k{}", self.state.heap.cell_number(reference).unwrap_or_default());
        self.noted(reference, |writer| writer.names.unused(&wanted), true)
    }

    /// The name of an object, which is chosen when it is first met.
    fn noted(&mut self, value: Value, choose: impl FnOnce(&mut Self) -> Name, has_note: bool) -> Expression {
        let entity = Entity::Object(value);
        if self.names.name_of(entity).is_none() {
            let wanted = choose(self);
            let name = self.names.introduce(entity, &wanted);
            if let Some(context) = self.context().filter(|_| has_note) {
                context.pending.push((name, value));
            }
        }
        let name = self.names.refer(entity).unwrap_or_default();
        self.spend(name.len() + 2);
        variable(&name)
    }

    fn function_in_step(&mut self, value: Value) -> Option<Expression> {
        let callable = self.state.callable(value);
        let tag = self.state.tag(callable.term)?;
        let Some(binder) = tag.binder.filter(|_| callable.arguments.len() == tag.earlier.len()) else {
            return Some(self.nameless_function(value));
        };
        let name = self.state.name_of(binder);
        let function = if tag.is_global {
            self.global_in_step(binder)
        } else if tag.earlier.is_empty() {
            let leaves = self.state.leaves(callable.term).into_iter();
            let captured = leaves.filter_map(|leaf| self.state.value_of(leaf)).collect();
            let first = *self.context()?.closures.entry((binder, captured)).or_insert(value);
            let is_own = self.state.is_own_function(callable.term);
            self.noted(first, |_| name, is_own)
        } else {
            // A partial application no longer knows which closure it came from.
            variable(&name)
        };
        let argument = |(&parameter, &given): (&VariableId, &Value)| {
            let given = self.state.quote.value(given);
            self.argument(self.label_of(parameter), given)
        };
        Some(apply_labelled(
            function,
            tag.earlier.iter().zip(&callable.arguments).filter_map(argument).collect(),
        ))
    }

    fn nameless_function(&mut self, value: Value) -> Expression {
        let Manner::Step(context) = &mut self.manner else { return self.contents(value) };
        if context.functions >= self.state.quote.reach.code {
            return self.left_out(|writer| writer.state.nesting(value));
        }
        if context.sizes.get(&value).is_some_and(|&size| size > LARGE_FUNCTION) {
            self.names.must_retry |= self.names.conflicts.shared.insert(value);
        }
        if self.names.conflicts.shared.contains(&value) {
            return self.noted(value, |writer| writer.names.numbered("f"), true);
        }
        // Until its size is known it counts as large, which ends a cycle through data.
        let start = context.written;
        context.sizes.insert(value, usize::MAX);
        let written = self.contents(value);
        if let Some(context) = self.context() {
            context.sizes.insert(value, context.written - start);
        }
        written
    }

    /// Notes the global containers that a phrase uses. What its last statement did to one would go
    /// unseen otherwise, since the state after it no longer names the container.
    pub fn note_containers(&mut self, phrase: TermId) {
        let (facts, program) = (self.state.facts, self.program);
        if !self.state.presentation.hides_library() {
            return;
        }
        for &global in
            facts.data_used_by(phrase, program).iter().filter(|&&global| !facts.is_library_global(global))
        {
            if self.state.global(global).is_some_and(|value| self.state.container(value, 0).is_some()) {
                self.global_in_step(global);
            }
        }
    }

    /// What the names in the text so far stand for.
    pub fn notes(&mut self) -> Vec<Note> {
        let (mut notes, mut searched) = (Vec::<Note>::new(), FxHashSet::default());
        let (mut next_note, mut next_global) = (0, 0);
        while let Some(context) = self.context() {
            if let Some((name, value)) = context.pending.get(next_note).cloned() {
                next_note += 1;
                let cell = self.state.heap.cell_number(value);
                if notes.iter().filter(|note| note.cell.is_some() == cell.is_some()).count() < MOST_NOTES {
                    let is_continuation = self.context_says(|context| context.fresh_fibers.contains(&value))
                        || matches!(
                            self.state.heap.inspect(value),
                            Datum::Block(ConstructorId::CONTINUATION, _)
                        );
                    notes.push(Note { value: self.note(value), name, cell, is_continuation });
                }
            } else if let Some(&global) = context.globals.get(next_global) {
                next_global += 1;
                self.find_cells(global, &mut searched);
            } else {
                break;
            }
        }
        notes.sort_by_key(|note| note.cell);
        notes
    }

    pub fn note(&mut self, value: Value) -> Expression {
        if let Some(context) = self.context() {
            context.sizes.clear();
        }
        if self.context_says(|context| context.fresh_fibers.contains(&value)) {
            return self.fresh_fiber(value);
        }
        if self.state.is_opaque(value) {
            let (function, holder) = (self.state.callable(value).term, self.state.name_of_value(value));
            return self.definition(function, holder.map_or(Entity::Object(value), Entity::Variable));
        }
        let is_library = !self.state.presentation.hides_library()
            && matches!(self.state.heap.inspect(value), Datum::Block(constructor, _)
            if self.program[constructor].origin == Origin::Library && self.program[constructor].fields.len() > 1);
        if let Some(context) = self.context() {
            (context.room, context.is_in_library) = (Some(context.width), is_library);
        }
        let contents = self.contents(value);
        if let Some(context) = self.context() {
            (context.room, context.is_in_library) = (None, false);
        }
        contents
    }

    /// Notes the cells that the user's global is, or can come to through the functions that it names.
    fn find_cells(&mut self, global: VariableId, searched: &mut FxHashSet<Value>) {
        let behind = |writer: &Self, global| -> Vec<Value> {
            let facts = writer.state.facts;
            let data = facts.data_behind(global, writer.program);
            let own = data.iter().filter(|&&global| !facts.is_library_global(global));
            own.rev().filter_map(|&global| writer.state.global(global)).collect()
        };
        let (mut pending, mut functions_left) = (behind(self, global), MOST_NOTES);
        while let Some(value) = pending.pop() {
            let is_instance = self.state.presentation.is_current() && self.state.is_instance(value);
            if !searched.insert(value) || is_instance {
                continue;
            }
            if self.state.is_cell(value) {
                let name = self.name_in_step(value).map(Expression::into_kind);
                if let (Some(Kind::Variable(path)), Some(_)) = (name, self.state.name_of_value(value))
                    && let Some(context) = self.context()
                {
                    context.pending.push((path.to_string().into(), value));
                }
            } else if self.state.is_opaque(value) && functions_left > 0 {
                functions_left -= 1;
                let function = self.state.callable(value).term;
                for leaf in self.state.leaves(function).into_iter().rev() {
                    match self.state[leaf] {
                        Term::Global(global) => pending.extend(behind(self, global)),
                        _ => pending.extend(self.state.value_of(leaf)),
                    }
                }
            }
        }
    }
}
