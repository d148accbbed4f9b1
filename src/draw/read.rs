//! Reading a picture from a run. The data is visited breadth first, so what is left out of a large
//! picture is what lies furthest from the variables.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::picture::{Frame, Kind, Object, Picture, Piece, Role, Slot};
use crate::calls::{self, CallStack, Length, Outcome, Values};
use crate::decompile::{Container, Fiber, Items};
use crate::driver::{Ending, Run};
use crate::machine::observe::Handler;
use crate::runtime::{Datum, Value};
use crate::source::{FileId, Sources, harmless};
use crate::term::{ConstructorId, ConstructorKind, DataId, Origin, Pattern, Program, TermId, Type, TypeId};

/// How much a picture shows before it folds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub frames: usize,
    /// Of one frame. The newest are kept.
    pub variables: usize,
    /// Of one list.
    pub cells: usize,
    /// Of one array or container.
    pub items: usize,
    pub objects: usize,
}

impl Limits {
    /// What fits a slide or a screen.
    pub const SLIDE: Limits = Limits { frames: 8, variables: 16, cells: 8, items: 12, objects: 64 };
    pub const FULL: Limits =
        Limits { frames: 10_000, variables: 1000, cells: 1000, items: 1000, objects: 2000 };
}

/// The cells that folds count in one picture, at most.
const MOST_COUNTED: usize = 20_000_000;
/// Of the text in a box.
const IN_A_BOX: Length = Length(10);

struct Reader<'a> {
    run: &'a Run,
    stack: &'a CallStack,
    sources: &'a Sources,
    values: Values<'a>,
    limits: Limits,
    objects: Vec<Object>,
    pieces: Vec<Piece>,
    /// The bindings of the frames so far, which need not be shown again as captured.
    seen: FxHashSet<(u32, Value)>,
    places: FxHashMap<Value, usize>,
    /// The objects whose slots have not been read yet.
    waiting: VecDeque<(usize, Value)>,
    counted: usize,
    /// The continuations of fibers. The handler that runs one is the library's own.
    shallow: FxHashSet<Value>,
}

impl Picture {
    /// The present state of a run that follows its calls.
    pub fn of(run: &Run, sources: &Sources, limits: Limits) -> Picture {
        let Some(stack) = run.calls() else { return Picture::default() };
        let ((objects, pieces, seen, places, waiting, counted, shallow), values) =
            (Default::default(), run.values(IN_A_BOX));
        let mut reader = Reader {
            run,
            stack,
            sources,
            values,
            limits,
            objects,
            pieces,
            seen,
            places,
            waiting,
            counted,
            shallow,
        };
        let all = if reader.is_finished() { &[calls::Frame::TOP_LEVEL] } else { stack.frames() };
        let (_, frames) = reader.frames(all, None, limits.frames);
        while let Some((object, value)) = reader.waiting.pop_front() {
            reader.fill(object, value);
        }
        let next_serial = run.store().heap.next_serial();
        let Reader { objects, mut pieces, .. } = reader;
        // The oldest comes first, so that a new one moves no other.
        pieces.sort_by_key(|piece| objects[piece.object].cell);
        let mut picture = Picture { step: run.steps(), frames, pieces, objects, roots: vec![], next_serial };
        picture.choose_owners();
        picture
    }
}

impl Reader<'_> {
    /// The `most` outermost and innermost of the calls on the stack, or in the `captured` piece of one.
    /// It also gives the handlers before the first of them.
    fn frames(
        &mut self,
        all: &[calls::Frame],
        captured: Option<Value>,
        most: usize,
    ) -> (Vec<String>, Vec<Frame>) {
        let machine = self.run.machine().observed().filter(|_| captured.is_some() || !self.is_finished());
        let Values { program, heap, .. } = self.values;
        let handlers = machine.map_or(vec![], |machine| machine.handlers(captured, program, heap));
        let from = |position: usize| {
            handlers.partition_point(|handler| {
                all.get(position).is_none_or(|frame| handler.depth < frame.depth as usize)
            })
        };
        let (hidden, outer) = (all.len().saturating_sub(most), most / 3 + 1);
        let (mut leading, mut frames) = (self.titles(&handlers[..from(0)]), Vec::<Frame>::new());
        for position in (0..all.len().min(outer)).chain(outer + hidden..all.len()) {
            let (frame, is_active) = (&all[position], captured.is_none() && position + 1 == all.len());
            let line = self.stack.functions.line(frame.place);
            let frame = Frame {
                function: frame.function.map(|function| self.stack.functions[function].name.to_string()),
                line: line.map(|line| line.number),
                file: line
                    .filter(|line| line.file != FileId(0))
                    .map(|line| harmless(&self.sources[line.file].name)),
                step: frame.step,
                tail_calls: position.checked_sub(1).map_or(0, |caller| frame.level - all[caller].level - 1),
                follows_hidden: if position == outer + hidden { hidden } else { 0 },
                slots: self.variables(frame, is_active),
                handlers: self.titles(&handlers[from(position)..from(position + 1)]),
                resumed_at: frame.resumed_at,
                is_put_back: false,
            };
            // A copy of the top level's frame may have nothing to show but its handler.
            let is_bare = all[position].level > 0 && frame.function.is_none() && frame.slots.is_empty();
            match frames.last_mut() {
                _ if !is_bare || is_active || frame.follows_hidden > 0 => frames.push(frame),
                Some(previous) => previous.handlers.extend(frame.handlers),
                None => leading.extend(frame.handlers),
            }
        }
        (leading, frames)
    }

    /// `handler of Get, Put, line 12`, for each of the innermost few.
    fn titles(&self, handlers: &[Handler]) -> Vec<String> {
        let program = self.values.program;
        let title = |Handler { effects, .. }: &Handler| {
            let Some(line) = self.stack.functions.line(program.pattern_span(effects[0])) else {
                return "handler".into();
            };
            let mut names = vec![];
            for &pattern in effects {
                let constructors = program.subpatterns(pattern).filter_map(Pattern::constructor);
                let own: Vec<_> = constructors.filter(|&own| program[own].data == DataId::EFFECT).collect();
                let any = own.is_empty().then(|| "any effect".into());
                for name in own.into_iter().map(|own| harmless(&program[own].name)).chain(any) {
                    names.extend((!names.contains(&name)).then_some(name));
                }
            }
            names.splice(names.len().min(3).., (names.len() > 3).then(|| "…".into()));
            format!("handler of {}, line {}", names.join(", "), line.number)
        };
        handlers[handlers.len().saturating_sub(self.limits.frames / 2)..].iter().map(title).collect()
    }

    fn is_finished(&self) -> bool {
        self.run.ending() == Some(&Ending::Finished)
    }

    fn variables(&mut self, frame: &calls::Frame, is_innermost: bool) -> Vec<Slot> {
        let (program, store) = (self.run.program(), self.run.store());
        let own = self.stack.variables(frame, program, store);
        let left_out = own.len().saturating_sub(self.limits.variables);
        let rest =
            Slot {
                label: "…".into(), text: format!("{left_out} more"), role: Role::Rest, ..Slot::default()
            };
        let mut slots = Vec::from_iter((left_out > 0).then_some(rest));
        let mut captured = self.stack.captured(frame, program, &store.heap);
        captured.retain(|variable| {
            store.heap.inspect(store.heap.unwrapped(variable.value)) != Datum::Opaque
                && !self.seen.contains(&(variable.id.0, store.heap.unwrapped(variable.value)))
        });
        let captured =
            captured.into_iter().take(self.limits.variables).map(|variable| (variable, Role::Captured));
        for (variable, role) in
            captured.chain(own.into_iter().skip(left_out).map(|variable| (variable, Role::Named)))
        {
            self.seen.insert((variable.id.0, store.heap.unwrapped(variable.value)));
            let (label, role) =
                variable.name.as_deref().map_or(("argument", Role::Argument), |name| (name, role));
            let slot = self.variable(label, role, variable.value);
            slots.push(Slot { variable: Some(variable), ..slot });
        }
        slots.extend(self.outcome().filter(|_| is_innermost).map(|outcome| match outcome {
            Outcome::Returned(value) => self.variable("result", Role::Result, value),
            Outcome::Raised(exception) => self.variable("raises", Role::Exception, exception),
        }));
        slots
    }

    /// What the innermost frame gives. For a finished program, that is its last expression's value.
    fn outcome(&self) -> Option<Outcome> {
        if !self.is_finished() {
            return self.stack.outcome();
        }
        let program = self.run.program();
        let last = program
            .phrases
            .iter()
            .rfind(|phrase| phrase.origin == Origin::User && self.is_written(phrase.term))?;
        let Pattern::Bind(result) = program[last.pattern] else { return None };
        let value = self.run.store().global(result);
        (last.is_expression && value != Value::UNIT).then_some(Outcome::Returned(value))
    }

    fn is_written(&self, term: TermId) -> bool {
        self.stack.functions.line(self.run.program().terms.span(term)).is_some()
    }

    fn variable(&mut self, label: &str, role: Role, value: Value) -> Slot {
        let whole = Values { names: None, length: Length::TOPLEVEL, ..self.values };
        Slot { role, value: whole.text(value), ..self.slot(label, value) }
    }

    fn slot(&mut self, label: &str, value: Value) -> Slot {
        let value = match Fiber::of(value, self.values.program, self.values.heap) {
            Some(Fiber::Suspended(continuation)) => {
                self.shallow.insert(continuation);
                continuation
            }
            _ => self.values.heap.unwrapped(value),
        };
        let (target, text) = match self.places.get(&value) {
            Some(&known) => (Some(known), String::new()),
            None => match self.outline(value) {
                Some(_) if self.objects.len() >= self.limits.objects => (None, "…".into()),
                Some(object) => {
                    self.waiting.push_back((self.objects.len(), value));
                    (Some(self.add(value, object)), String::new())
                }
                None => (None, self.plain(value)),
            },
        };
        Slot { label: harmless(label), text, target, ..Slot::default() }
    }

    /// A value that is written in its box.
    fn plain(&self, value: Value) -> String {
        let text = self.values.text(value);
        let is_named = self.values.heap.inspect(value) == Datum::Opaque && !text.starts_with(['<', '_']);
        if is_named { format!("<fun {text}>") } else { text }
    }

    fn add(&mut self, value: Value, object: Object) -> usize {
        self.places.insert(value, self.objects.len());
        self.objects.push(object);
        self.objects.len() - 1
    }

    /// The object for a value, still without its slots, unless the value is written in its box.
    fn outline(&self, value: Value) -> Option<Object> {
        let Values { program, heap, .. } = self.values;
        let (kind, title, branches) = match heap.inspect(value) {
            Datum::Opaque if value.is_object() => (Kind::Closure, self.closure(value)?.0, false),
            Datum::Block(..) if let Some(contents) = self.values.contents(value, 0) => {
                (Kind::Container, contents.module.into(), true)
            }
            Datum::Block(..) if self.values.suspension(value).is_some() => (Kind::Lazy, "lazy".into(), false),
            Datum::Block(ConstructorId::CONTINUATION, _) => {
                (Kind::Continuation, "continuation".into(), false)
            }
            Datum::Block(..) if Fiber::of(value, program, heap).is_some() => {
                (Kind::Constructor, "fiber".into(), false)
            }
            Datum::Block(ConstructorId::CONS, _) => (Kind::ListCell, String::new(), false),
            Datum::Block(ConstructorId::REFERENCE, _) => (Kind::Reference, "ref".into(), false),
            Datum::Block(constructor, fields) => match program[constructor].kind {
                ConstructorKind::Tuple => (Kind::Tuple, String::new(), true),
                ConstructorKind::Array if !fields.is_empty() => (Kind::Array, String::new(), true),
                ConstructorKind::Array => return None,
                ConstructorKind::LocalException if fields.len() == 1 => return None,
                ConstructorKind::Record => (Kind::Record, String::new(), is_tree(constructor, program)),
                ConstructorKind::Variant
                | ConstructorKind::Tag
                | ConstructorKind::Exception
                | ConstructorKind::LocalException => {
                    (Kind::Constructor, self.values.constructor(constructor), is_tree(constructor, program))
                }
            },
            _ => return None,
        };
        let (id, cell) = (heap.serial(value), heap.cell_number(value));
        Some(Object { id, kind, title: harmless(&title), slots: vec![], cell, branches, is_new: false })
    }

    /// A function of the user's that holds something: its title, and what it has captured or been given.
    fn closure(&self, value: Value) -> Option<(String, Vec<(&'_ str, Value)>)> {
        let Values { program, heap, .. } = self.values;
        let (tag, held) = self.run.machine().observed()?.open_closure(value, program, heap)?;
        let (index, given) = self.stack.functions.with_tag(tag)?;
        let function = Some(&self.stack.functions[index]).filter(|function| function.is_users())?;
        let wanted = function
            .free_variables(program)
            .into_iter()
            .chain(function.chain.parameters[..given].iter().copied());
        let with_value = |variable| {
            let &(_, value) = held.iter().find(|&&(bound, _)| bound == variable)?;
            let is_named = program[variable].role == crate::term::Role::Named;
            Some((if is_named { &*program[variable].name } else { "" }, value))
        };
        let slots: Vec<_> = wanted.filter_map(with_value).collect();
        let title = match (function.binder, function.line) {
            (None, Some(line)) => format!("fun, line {}", line.number),
            _ => format!("fun {}", function.title()),
        };
        (!slots.is_empty()).then_some((title, slots))
    }

    fn fill(&mut self, object: usize, value: Value) {
        let (Values { program, heap, .. }, most) = (self.values, self.limits.items);
        let (labelled, left_out): (Vec<(String, Value)>, Option<String>) = match self.objects[object].kind {
            Kind::ListCell | Kind::Fold => return self.fill_list(object, value),
            Kind::Container => return self.fill_container(object, value),
            Kind::Continuation => return self.fill_continuation(object, value),
            Kind::Closure => {
                let held = self.closure(value).map_or(vec![], |(_, held)| held);
                (held.into_iter().map(|(name, value)| (name.into(), value)).collect(), None)
            }
            Kind::Lazy => match self.values.suspension(value) {
                Some((Some(forced), true)) => (vec![(String::new(), forced)], None),
                _ => (vec![], Some("not forced".into())),
            },
            _ if let Some(Fiber::Fresh(reference)) = Fiber::of(value, program, heap) => {
                let function = Fiber::function(reference, heap).map(|function| (String::new(), function));
                (Vec::from_iter(function.clone()), function.is_none().then(|| "resumed".into()))
            }
            Kind::Array => {
                let (items, shown) = (heap.fields(value), heap.length(value).min(most));
                let indexed =
                    items[..shown].iter().enumerate().map(|(index, &item)| (index.to_string(), item));
                (indexed.collect(), (shown < items.len()).then(|| format!("… {} more", items.len() - shown)))
            }
            Kind::Constructor | Kind::Tuple | Kind::Record | Kind::Reference => {
                let declared = &program[ConstructorId(heap.shape(value))];
                let name = |index: usize| declared.fields.get(index).and_then(|field| field.name.as_deref());
                let name =
                    |index| name(index).filter(|_| declared.data != DataId::REFERENCE).unwrap_or_default();
                let fields = heap.fields(value).iter().enumerate();
                let shown = fields.skip(usize::from(declared.kind == ConstructorKind::LocalException));
                (shown.map(|(index, &field)| (name(index).into(), field)).collect(), None)
            }
        };
        let slots = labelled.into_iter().map(|(label, value)| self.slot(&label, value));
        self.objects[object].slots = slots.chain(left_out.map(rest)).collect();
    }

    fn fill_continuation(&mut self, object: usize, value: Value) {
        let (heap, stack, most) = (self.values.heap, self.stack, self.limits.frames / 2);
        let (Some(captured), Some(cell)) = (heap.frames_of(value), heap.cell_number(value)) else {
            return self.objects[object].slots.push(rest("resumed".into()));
        };
        let name = format!("k{cell}");
        if self.pieces.len() < most {
            let all = stack.suspended(cell);
            let ((mut handlers, frames), title) =
                (self.frames(all, Some(captured), most), format!("continuation {name}"));
            handlers.drain(..handlers.len().min(usize::from(self.shallow.contains(&value))));
            self.pieces.push(Piece { object, title, handlers, frames, calls: self.calls_in_short(all) });
        }
        self.objects[object].slots = vec![Slot { text: name, ..Slot::default() }];
    }

    fn calls_in_short(&self, frames: &[calls::Frame]) -> Vec<Slot> {
        let (heap, functions, most) = (self.values.heap, &self.stack.functions, self.limits.frames / 2);
        // The handler's frame is no suspended call.
        let frames = &frames[frames.partition_point(|frame| frame.depth == 0)..];
        let slot = |frame: &calls::Frame| {
            let text = self.values.call(&functions[frame.function?], &self.stack.arguments(frame, heap));
            Some(Slot {
                label: format!("line {}", functions.line(frame.place)?.number),
                text,
                ..Slot::default()
            })
        };
        let remark = match frames.len() {
            0 => Some("no calls".into()),
            count => (count > most).then(|| format!("… {} more", count - most)),
        };
        frames.iter().rev().take(most).filter_map(slot).chain(remark.map(rest)).collect()
    }

    fn fill_container(&mut self, object: usize, value: Value) {
        let Some(Container { items, has_more, .. }) = self.values.contents(value, self.limits.items) else {
            return;
        };
        let mut slots: Vec<_> = match items {
            Items::Elements(elements) => elements.into_iter().map(|element| self.slot("", element)).collect(),
            Items::Bindings(mut bindings) => {
                // The oldest binding of a table comes first, so that a new one moves no other.
                if self.objects[object].cell.is_some() {
                    bindings.reverse();
                }
                bindings.into_iter().map(|(key, value)| self.slot(&self.values.text(key), value)).collect()
            }
            Items::Text(bytes) => {
                vec![Slot { text: crate::render::plain::quoted(&bytes), ..Slot::default() }]
            }
        };
        slots.extend(
            (has_more || slots.is_empty()).then(|| rest(if has_more { "…" } else { "empty" }.into())),
        );
        self.objects[object].slots = slots;
    }

    /// Takes a list's cells all at once, and folds those past the limit up to one that is shown.
    fn fill_list(&mut self, mut object: usize, mut cell: Value) {
        let heap = self.values.heap;
        let tail = |cell| heap.unwrapped(heap.field(cell, 1));
        for length in 1.. {
            let (head, next) = (self.slot("", heap.field(cell, 0)), tail(cell));
            let unseen = self.outline(next).filter(|_| !self.places.contains_key(&next));
            let Some(outline) = unseen else {
                self.objects[object].slots = vec![head, self.slot("", next)];
                return;
            };
            let link = Slot { target: Some(self.objects.len()), ..Slot::default() };
            self.objects[object].slots = vec![head, link];
            let is_full = length >= self.limits.cells || self.objects.len() >= self.limits.objects;
            if is_full && tail(next).is_object() && !self.places.contains_key(&tail(next)) {
                return self.fold(next, outline);
            }
            (object, cell) = (self.add(next, outline), next);
        }
    }

    fn fold(&mut self, first: Value, outline: Object) {
        let (heap, mut end, mut count) = (self.values.heap, first, 0);
        while end.is_object() && !self.places.contains_key(&end) && self.counted < MOST_COUNTED {
            (end, count, self.counted) = (heap.unwrapped(heap.field(end, 1)), count + 1, self.counted + 1);
        }
        let target = self.places.get(&end).copied();
        let title = if end.is_object() && target.is_none() {
            "… and more".into()
        } else {
            format!("… {count} more")
        };
        let slots = Vec::from_iter(target.map(|_| Slot { target, ..Slot::default() }));
        self.objects.push(Object { kind: Kind::Fold, title, slots, ..outline });
    }
}

fn rest(text: String) -> Slot {
    Slot { text, role: Role::Rest, ..Slot::default() }
}

/// Whether some value of this constructor's type can have several children of that type.
fn is_tree(constructor: ConstructorId, program: &Program) -> bool {
    let data = program[constructor].data;
    let children = |&constructor: &ConstructorId| {
        program[constructor].fields.iter().map(|field| mentions(field.ty, data, program, 4)).sum::<usize>()
    };
    let is_chain = |name: &str| name.ends_with("next");
    let last = program[constructor].fields.last().and_then(|field| field.name.as_deref());
    !last.is_some_and(is_chain)
        && program[data].constructors.iter().any(|constructor| children(constructor) > 1)
}

/// How many values of the type `data` one of the type `ty` can hold, looking `depth` types down.
fn mentions(ty: TypeId, data: DataId, program: &Program, depth: usize) -> usize {
    match &program.types[ty] {
        Type::Data(found, _) if *found == data => 1,
        Type::Data(found, arguments) if depth > 0 => {
            let inside: usize =
                arguments.iter().map(|&argument| mentions(argument, data, program, depth - 1)).sum();
            if [DataId::LIST, DataId::ARRAY].contains(found) { 2 * inside } else { inside }
        }
        _ => 0,
    }
}
