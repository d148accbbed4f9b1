//! Values and calls as one line of OCaml.
//!
//! The toplevel prints by type, and so has only `<poly>` for the argument of a polymorphic function.
//! This goes by what the value says of itself. Otherwise the two agree.

use super::{Function, Functions};
use crate::decompile::{Container, Fiber, Items, container};
use crate::echo::{float_text, string_text};
use crate::machine::observe::Observed;
use crate::runtime::format::escape;
use crate::runtime::primitives::library_exception;
use crate::runtime::{Datum, Heap, Value};
use crate::source::{deep, harmless};
use crate::syntax::tree::Label;
use crate::term::{ConstructorId, ConstructorKind, Origin, Program};

/// How many parts of a value are written, before `...` stands for the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Length(pub usize);

impl Length {
    /// As much as OCaml's toplevel prints.
    pub const TOPLEVEL: Length = Length(300);
    /// Enough for several values to share a line.
    pub const SHORT: Length = Length(20);
}

#[derive(Clone, Copy)]
pub(crate) struct Values<'a> {
    pub program: &'a Program,
    pub heap: &'a Heap,
    pub length: Length,
    /// With these, a function is written by its name, and not as `<fun>`.
    pub names: Option<(&'a Functions, &'a dyn Observed)>,
    /// Whether a continuation is, and not as `<abstr>`.
    pub names_continuations: bool,
}

impl Values<'_> {
    /// Without the names that OCaml's toplevel does not print.
    pub fn nameless(self) -> Self {
        Values { names: None, names_continuations: false, ..self }
    }

    pub fn text(&self, value: Value) -> String {
        self.written(value, false)
    }

    /// In parentheses, if it needs them after a function.
    pub fn argument(&self, value: Value) -> String {
        self.written(value, true)
    }

    /// `insert 2 [1; 3]`
    pub fn call(&self, function: &Function, arguments: &[Value]) -> String {
        let mut text = function.title();
        let is_lazy = function.binder.is_none() && &*function.name == "lazy";
        for (parameter, &argument) in function.chain.parameters.iter().zip(arguments).filter(|_| !is_lazy) {
            text += &match self.program.labels.get(parameter) {
                Some(Label::Labelled(name)) => format!(" ~{name}:"),
                Some(Label::Optional(name)) => format!(" ?{name}:"),
                Some(Label::Positional) | None => " ".into(),
            };
            text += &self.argument(argument);
        }
        text
    }

    /// A constructor's name. The library's exceptions are spelled as the toplevel spells them.
    pub fn constructor(&self, id: ConstructorId) -> String {
        let constructor = &self.program[id];
        let is_librarys = constructor.origin == Origin::Library || id == ConstructorId::EXIT;
        match is_librarys && constructor.kind == ConstructorKind::Exception {
            true => library_exception(&constructor.name),
            false => constructor.name.to_string(),
        }
    }

    /// The `most` first items of one of the library's containers, sets and maps included.
    pub fn contents(&self, value: Value, most: usize) -> Option<Container> {
        let (mut tree, heap) = (value, self.heap);
        if !matches!(heap.inspect(value), Datum::Block(node, _) if self.is_search_tree(node)) {
            return container(value, self.program, heap, most);
        }
        let (mut above, mut entries) = (vec![], vec![]);
        while entries.len() <= most {
            if let Datum::Block(_, &[left, key, value, right, _]) = heap.inspect(heap.unwrapped(tree)) {
                above.push((key, value, right));
                tree = left;
            } else if let Some((key, value, right)) = above.pop() {
                entries.push((key, value));
                tree = right;
            } else {
                break;
            }
        }
        let (has_more, is_set) = (entries.len() > most, heap.unwrapped(entries.first()?.1) == Value::UNIT);
        entries.truncate(most);
        let (module, items) = match is_set {
            true => ("Set", Items::Elements(entries.into_iter().map(|(key, _)| key).collect())),
            false => ("Map", Items::Bindings(entries)),
        };
        Some(Container { module, items, has_more })
    }

    fn is_search_tree(&self, constructor: ConstructorId) -> bool {
        let declared = &self.program[constructor];
        declared.origin == Origin::Library && declared.name.starts_with("Search_tree.")
    }

    /// The value inside a lazy value, or the function that will compute it, and whether it is forced.
    pub fn suspension(&self, value: Value) -> Option<(Option<Value>, bool)> {
        let Datum::Block(record, &[state]) = self.heap.inspect(value) else { return None };
        let field = self.program[record].fields.first()?.name.as_ref()?;
        (self.program[record].origin == Origin::Library && field.ends_with("lazy_state")).then_some(())?;
        Some(match self.heap.inspect(self.heap.unwrapped(state)) {
            Datum::Block(state, &[inside]) => {
                (Some(inside), self.program[state].name.ends_with("Lazy_forced"))
            }
            _ => (None, false),
        })
    }

    fn written(&self, value: Value, is_argument: bool) -> String {
        let mut writer = Writer { values: self, text: String::new(), left: self.length.0, path: vec![] };
        writer.value(value, is_argument);
        harmless(&writer.text)
    }
}

struct Writer<'a> {
    values: &'a Values<'a>,
    text: String,
    left: usize,
    /// The objects around the one at hand. To meet one of them again is to have found a cycle.
    path: Vec<Value>,
}

impl Writer<'_> {
    fn value(&mut self, value: Value, is_argument: bool) {
        if value == Value::NOTHING {
            return self.text.push('_');
        }
        let (heap, outer) = (self.values.heap, self.path.len());
        let value = heap.unwrapped(value);
        if value.is_object() && self.path.contains(&value) {
            return self.text.push_str("<cycle>");
        }
        self.left = self.left.saturating_sub(1);
        self.path.push(value);
        match heap.inspect(value) {
            Datum::Integer(number) => self.number(&number.to_string(), is_argument),
            Datum::Float(number) => self.number(&float_text(number), is_argument),
            Datum::Character(byte) => {
                self.text += &format!("'{}'", String::from_utf8_lossy(&escape(&[byte], b'\'')))
            }
            Datum::String(bytes) => self.string(bytes),
            Datum::Bytes(bytes) => self.applied("Bytes.of_string", is_argument, |this| this.string(bytes)),
            Datum::Constant(constructor) if self.values.is_search_tree(constructor) => {
                self.text.push_str("<empty>")
            }
            Datum::Constant(constructor) => self.text += &self.values.constructor(constructor),
            Datum::Block(ConstructorId::CONTINUATION, _) => self.continuation(value, heap.frames_of(value)),
            Datum::Block(..) if let Some(fiber) = Fiber::of(value, self.values.program, heap) => {
                match fiber {
                    Fiber::Fresh(reference) => self.continuation(reference, Fiber::function(reference, heap)),
                    Fiber::Suspended(inner) => self.continuation(inner, heap.frames_of(inner)),
                }
            }
            Datum::Block(constructor, fields) => deep(|| self.block(value, constructor, fields, is_argument)),
            Datum::Opaque => self.function(value, is_argument),
            Datum::Boxed(boxed) => self.text.push_str(&boxed.to_string()),
            Datum::Channel(_) | Datum::Wrapper(_) => self.text.push_str("<abstr>"),
        }
        self.path.truncate(outer);
    }

    /// `rest` is what the cell holds until it is resumed.
    fn continuation(&mut self, cell: Value, rest: Option<Value>) {
        self.text +=
            &match (self.values.heap.cell_number(cell).filter(|_| self.values.names_continuations), rest) {
                (Some(number), Some(_)) => format!("<continuation k{number}>"),
                (Some(number), None) => format!("<continuation k{number}, resumed>"),
                (None, _) => "<abstr>".into(),
            };
    }

    fn number(&mut self, digits: &str, is_argument: bool) {
        self.text +=
            &if is_argument && digits.starts_with('-') { format!("({digits})") } else { digits.into() };
    }

    fn string(&mut self, bytes: &[u8]) {
        let kept = bytes.len().min(self.values.length.0.saturating_mul(2));
        let rest = if kept < bytes.len() { "..." } else { "" };
        self.text += &format!("\"{}\"{rest}", string_text(&bytes[..kept]));
    }

    fn applied(&mut self, head: &str, is_argument: bool, rest: impl FnOnce(&mut Self)) {
        self.text.extend([if is_argument { "(" } else { "" }, head, " "]);
        rest(self);
        self.text.extend(is_argument.then_some(')'));
    }

    /// Writes the items between brackets, as far as the length allows.
    fn items<Item>(
        &mut self,
        [open, separator, close]: [&str; 3],
        items: impl IntoIterator<Item = Item>,
        mut write: impl FnMut(&mut Self, Item),
    ) {
        self.text.push_str(open);
        for (index, item) in items.into_iter().enumerate() {
            self.text.extend((index > 0).then_some(separator));
            if self.left == 0 {
                self.text.push_str("...");
                break;
            }
            write(self, item);
        }
        self.text.push_str(close);
    }

    fn all(&mut self, brackets: [&str; 3], values: &[Value]) {
        self.items(brackets, values, |this, &value| this.value(value, false));
    }

    fn block(&mut self, value: Value, id: ConstructorId, fields: &[Value], is_argument: bool) {
        let program = self.values.program;
        if let Some(container) = self.values.contents(value, self.left + 1) {
            return self.container(container.module, &container.items);
        }
        match self.values.suspension(value) {
            Some((Some(forced), true)) => {
                return self.applied("lazy", is_argument, |this| this.value(forced, true));
            }
            Some(_) => return self.text.push_str("<lazy>"),
            None => {}
        }
        let (declared, name) = (&program[id], self.values.constructor(id));
        let has_names = declared.fields.first().is_some_and(|field| field.name.is_some());
        match (declared.kind, &fields[usize::from(declared.kind == ConstructorKind::LocalException)..]) {
            _ if id == ConstructorId::CONS => self.list(value),
            (ConstructorKind::Tuple, _) => self.all(["(", ", ", ")"], fields),
            (ConstructorKind::Array, _) => self.all(["[|", "; ", "|]"], fields),
            (ConstructorKind::Record, _) => self.record(id, fields),
            (_, []) => self.text += &name,
            _ if has_names => self.applied(&name, is_argument, |this| this.record(id, fields)),
            (_, [_]) if self.left == 0 => self.applied(&name, is_argument, |this| this.text.push_str("...")),
            (_, &[only]) => self.applied(&name, is_argument, |this| this.value(only, true)),
            (_, several) => self.applied(&name, is_argument, |this| this.all(["(", ", ", ")"], several)),
        }
    }

    fn list(&mut self, first: Value) {
        let heap = self.values.heap;
        let tail = |&cell: &Value| Some(heap.unwrapped(heap.field(cell, 1))).filter(|rest| rest.is_object());
        let mut cells = vec![];
        for cell in std::iter::successors(Some(first), tail).take(self.left + 1) {
            // Only `let rec` makes a list that leads back into itself, and such lists are short.
            let is_cycle = cells.len() < 64 && cells.contains(&cell);
            cells.push(if is_cycle { Value::NOTHING } else { cell });
            if is_cycle {
                break;
            }
        }
        self.items(["[", "; ", "]"], cells, |this, cell| match cell {
            Value::NOTHING => this.text.push_str("<cycle>"),
            cell => this.value(heap.field(cell, 0), false),
        });
    }

    fn record(&mut self, id: ConstructorId, fields: &[Value]) {
        let declared = self.values.program[id].fields.iter().zip(fields);
        self.items(["{", "; ", "}"], declared, |this, (field, &value)| {
            this.text.extend([field.name.as_deref().unwrap_or_default(), " = "]);
            this.value(value, false);
        });
    }

    fn container(&mut self, module: &str, items: &Items) {
        let open = format!("<{module} ");
        match items {
            Items::Elements(elements) => self.all([&(open + "["), "; ", "]>"], elements),
            Items::Bindings(bindings) => {
                self.items([&(open + "["), "; ", "]>"], bindings, |this, &(key, value)| {
                    this.all(["(", ", ", ")"], &[key, value]);
                })
            }
            Items::Text(bytes) => {
                self.text += &open;
                self.string(bytes);
                self.text.push('>');
            }
        }
    }

    /// A named function, with the arguments that it has so far, or else `<fun>`.
    fn function(&mut self, value: Value, is_argument: bool) {
        let Values { program, heap, names, .. } = *self.values;
        let named = names.and_then(|(functions, machine)| {
            let (tag, held) = machine.open_closure(value, program, heap)?;
            let (index, given) = functions.with_tag(tag)?;
            let function = &functions[index];
            let is_public = |binder| function.is_users() || program.exported_variables.contains(&binder);
            let argument =
                |&parameter| held.iter().find(|(name, _)| *name == parameter).map(|&(_, value)| value);
            let arguments: Option<Vec<_>> = function.chain.parameters[..given].iter().map(argument).collect();
            function.binder.is_some_and(is_public).then_some((function.title(), arguments?))
        });
        match named {
            None => self.text.push_str("<fun>"),
            Some((name, arguments)) if arguments.is_empty() => self.text += &name,
            Some((name, arguments)) => self.applied(&name, is_argument, |this| {
                this.items(["", " ", ""], arguments, |this, argument| this.value(argument, true));
            }),
        }
    }
}
