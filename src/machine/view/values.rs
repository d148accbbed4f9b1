//! Viewing values, the store and stacks, with sharing kept and cycles cut.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Class, Sort, View, ViewId, Views};
use crate::runtime::{Datum, Store, Value};
use crate::source::deep;
use crate::term::{ConstructorId, ConstructorKind, Program};

/// How one machine writes values.
pub(crate) trait Spelling {
    /// Writes what is special to the machine, and leaves the rest to [`Viewer::data`]. It views the
    /// parts of a value with [`Viewer::value`].
    fn spell(&self, value: Value, viewer: &mut Viewer) -> ViewId;

    /// What stands for a value inside itself: a function of a `let rec` can go by its name.
    fn spell_cycle(&self, _value: Value, viewer: &mut Viewer) -> ViewId {
        viewer.word("<cycle>")
    }
}

/// Views one state. It derefs to [`Views`], for the builders.
pub(crate) struct Viewer<'a> {
    pub program: &'a Program,
    pub store: &'a Store,
    views: &'a mut Views,
    /// Lists, stacks and nests of values are cut with `…` past this many items, for a screen.
    pub limit: usize,
    depth: usize,
    /// `None` while the object's view is being made.
    seen: FxHashMap<Value, Option<ViewId>>,
    /// The joined items of each whole list so far, for the longer lists that share it as their tail.
    lists: FxHashMap<Value, ViewId>,
    cells: Vec<Value>,
    known_cells: FxHashSet<Value>,
}

impl<'a> Viewer<'a> {
    pub fn new(program: &'a Program, store: &'a Store, views: &'a mut Views) -> Viewer<'a> {
        let (seen, lists, cells, known_cells) = Default::default();
        Viewer { program, store, views, limit: usize::MAX, depth: 0, seen, lists, cells, known_cells }
    }

    pub fn value(&mut self, value: Value, spelling: &dyn Spelling) -> ViewId {
        if !value.is_object() {
            return spelling.spell(value, self);
        }
        match self.seen.get(&value) {
            Some(Some(view)) => *view,
            Some(None) => spelling.spell_cycle(value, self),
            None if self.depth >= self.limit => self.word("…"),
            None => {
                self.seen.insert(value, None);
                self.depth += 1;
                let view = deep(|| spelling.spell(value, self));
                self.depth -= 1;
                self.seen.insert(value, Some(view));
                view
            }
        }
    }

    /// Views a part of the machine that is an object, such as an environment, once in a state.
    pub fn shared(&mut self, object: Value, make: impl FnOnce(&mut Self) -> ViewId) -> ViewId {
        if let Some(Some(view)) = self.seen.get(&object) {
            return *view;
        }
        let view = make(self);
        self.seen.insert(object, Some(view));
        view
    }

    /// Anything but a function, as OCaml writes it. A cell is its location, and joins the store.
    pub fn data(&mut self, value: Value, spelling: &dyn Spelling) -> ViewId {
        match self.store.heap.location(value) {
            Some(location) => self.location(location, value),
            None => self.contents(value, spelling),
        }
    }

    /// Names the object that lives at `location`, and notes it for [`Viewer::next_cell`].
    pub fn location(&mut self, location: u64, cell: Value) -> ViewId {
        if self.known_cells.insert(cell) {
            self.cells.push(cell);
        }
        self.token(Class::Location, &format!("l{location}"))
    }

    /// A cell that the view names and has not yet shown.
    pub fn next_cell(&mut self) -> Option<Value> {
        self.cells.pop()
    }

    /// The cells that the views made so far have named, oldest first.
    pub fn named_cells(&self) -> Vec<Value> {
        let heap = &self.store.heap;
        let mut cells: Vec<_> =
            self.known_cells.iter().copied().filter(|&cell| heap.location(cell).is_some()).collect();
        cells.sort_unstable_by_key(|&cell| heap.location(cell));
        cells
    }

    /// The cells that the view can reach, if any. View the other registers first.
    pub fn reachable_store(&mut self, spelling: &dyn Spelling) -> Option<ViewId> {
        let mut cells = vec![];
        while let Some(cell) = self.next_cell().filter(|_| cells.len() < self.limit) {
            let (name, contents) = (self.data(cell, spelling), self.contents(cell, spelling));
            let entry = self.form("{} ↦ {}", [name, contents]);
            cells.push((self.store.heap.location(cell), self.part(Sort::Cell, entry)));
        }
        cells.sort_unstable();
        (!cells.is_empty()).then(|| {
            let store = self.list("{{}}", ", ", cells.into_iter().map(|(_, cell)| cell).collect());
            self.part(Sort::Store, store)
        })
    }

    /// As [`Viewer::data`], but of a cell it shows what is inside.
    pub fn contents(&mut self, value: Value, spelling: &dyn Spelling) -> ViewId {
        let (constructor, fields) = match self.store.heap.inspect(value) {
            Datum::Block(ConstructorId::REFERENCE, [inside]) => return self.value(*inside, spelling),
            Datum::Block(constructor, fields) => (constructor, fields),
            Datum::Wrapper(inside) => return self.value(inside, spelling),
            scalar => return self.scalar(scalar),
        };
        let view = if constructor == ConstructorId::CONS {
            self.items(value, spelling)
        } else {
            let hidden = usize::from(self.program[constructor].kind == ConstructorKind::LocalException);
            let shown = fields.iter().skip(hidden).take(self.limit);
            let mut parts: Vec<_> = shown.map(|&field| self.value(field, spelling)).collect();
            if fields.len() - hidden > self.limit {
                parts.push(self.word("…"));
            }
            self.constructed(constructor, parts)
        };
        self.part(Sort::Data, view)
    }

    /// A list, walked by a loop. A cyclic one is shown once round.
    fn items(&mut self, whole: Value, spelling: &dyn Spelling) -> ViewId {
        let heap = &self.store.heap;
        let (mut list, mut items, mut passed, mut is_cut) = (whole, vec![], FxHashSet::default(), false);
        while let Datum::Block(_, &[item, rest]) = heap.inspect(list) {
            if let Some(View::Join(_, tail)) = self.lists.get(&list).map(|&tail| &self.views[tail])
                && items.len() + tail.len() <= self.limit
            {
                items.extend_from_slice(tail);
                break;
            }
            is_cut = !passed.insert(list) || items.len() >= self.limit;
            if is_cut {
                items.push(self.word("…"));
                break;
            }
            items.push(self.value(item, spelling));
            list = heap.unwrapped(rest);
        }
        let joined = self.join("; ", items);
        if !is_cut {
            self.lists.insert(whole, joined);
        }
        self.form("[{}]", [joined])
    }

    /// A stack from its entries, outermost first. `push` has a `{}` for an entry, then one for the
    /// stack below it.
    pub fn stack<Entry>(
        &mut self,
        entries: &[Entry],
        empty: &'static str,
        push: &'static str,
        mut view: impl FnMut(&mut Self, &Entry) -> ViewId,
    ) -> ViewId {
        let hidden = entries.len().saturating_sub(self.limit);
        let bottom = self.word(if hidden > 0 { "…" } else { empty });
        entries[hidden..].iter().fold(bottom, |below, entry| {
            let entry = view(self, entry);
            let entry = self.part(Sort::Frame, entry);
            let stack = self.form(push, [entry, below]);
            self.part(Sort::Stack, stack)
        })
    }
}

impl std::ops::Deref for Viewer<'_> {
    type Target = Views;

    fn deref(&self) -> &Views {
        self.views
    }
}

impl std::ops::DerefMut for Viewer<'_> {
    fn deref_mut(&mut self) -> &mut Views {
        self.views
    }
}
