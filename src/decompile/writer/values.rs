//! Run-time values and globals: by name if they have one, or else spelled out.

use super::{Manner, Writer, apply, variable};
use crate::decompile::names::{Entity, flattened};
use crate::runtime::{Channel, Datum, Value, primitives};
use crate::syntax::tree::{Constant, Expression, ExpressionKind as Kind};
use crate::term::{ConstructorId, Operator, TermId, VariableId};

/// With more items than this before a tail that has a name, `[a; b] @ tail` spares OCaml's stack.
const LONGEST_CONS: usize = 64;

/// The literal for a value, if it is of a type that has them.
pub(super) fn literal(datum: Datum) -> Option<Constant> {
    match datum {
        Datum::Integer(number) => Some(Constant::Integer(number)),
        Datum::Character(byte) => Some(Constant::Character(byte)),
        Datum::Boxed(boxed) => Some(Constant::Boxed(boxed)),
        Datum::Float(number) => Some(Constant::Float(number)),
        Datum::String(text) | Datum::Bytes(text) => Some(Constant::String(text.into())),
        _ => None,
    }
}

impl Writer<'_, '_> {
    pub(super) fn global(&mut self, global: VariableId) -> Expression {
        if self.is_step() {
            return self.global_in_step(global);
        }
        if self.state.is_real(global) {
            return self.predefined(&self.program[global].name);
        }
        let holder = self.state.global(global).and_then(|value| self.state.holder(value)).unwrap_or(global);
        if holder != global && self.state.is_real(holder) {
            return self.predefined(&self.program[holder].name);
        }
        let name = self.names.refer(Entity::Variable(holder));
        self.cast(variable(&name.unwrap_or_else(|| flattened(&self.program[holder].name))))
    }

    pub fn value(&mut self, value: Value) -> Expression {
        let value = self.state.heap.unwrapped(value);
        let name = if self.is_step() { self.name_in_step(value) } else { self.name_in_program(value) };
        name.unwrap_or_else(|| self.contents(value))
    }

    fn name_in_program(&mut self, value: Value) -> Option<Expression> {
        if let Some(holder) = self.state.holder(value) {
            return Some(self.global(holder));
        }
        let name = self.names.refer(Entity::Object(value))?;
        self.mentioned.insert(value);
        Some(self.cast(variable(&name)))
    }

    /// A value spelled out, even if it has a name.
    pub fn contents(&mut self, value: Value) -> Expression {
        if let Some(container) = self.container(value) {
            return container;
        }
        let heap = self.state.heap;
        match heap.inspect(value) {
            Datum::Constant(constructor) => self.construction(constructor, &[]),
            Datum::Channel(Channel::Input) => self.predefined("stdin"),
            Datum::Channel(Channel::Output) => self.predefined("stdout"),
            Datum::Channel(Channel::Errors) => self.predefined("stderr"),
            Datum::Float(number) if !number.is_finite() => self.not_finite(number),
            Datum::Bytes(text) => {
                apply(self.predefined("Bytes.of_string"), vec![self.constant(Constant::String(text.into()))])
            }
            Datum::Block(ConstructorId::OPEN_FILE, &[name, position]) => self.open_file(name, position),
            Datum::Block(ConstructorId::CONS, _) => self.list(value),
            Datum::Block(ConstructorId::CONTINUATION, _) => self.continuation(value),
            Datum::Block(ConstructorId::REFERENCE, &[contents]) => {
                let contents = self.value(contents);
                match self.is_in_cycle {
                    true => Kind::Record {
                        base: None,
                        fields: vec![(self.field(ConstructorId::REFERENCE, 0), contents)],
                    }
                    .into(),
                    false => apply(self.predefined("ref"), vec![contents]),
                }
            }
            Datum::Block(constructor, fields) => {
                let shown = if constructor == ConstructorId::ARRAY { self.most_items() } else { usize::MAX };
                let fields: Vec<_> =
                    fields.iter().take(shown).map(|&field| self.state.quote.value(field)).collect();
                self.construction(constructor, &fields)
            }
            Datum::Wrapper(inner) => self.value(inner),
            Datum::Opaque => {
                let function = self.state.callable(value).term;
                self.expression(function)
            }
            other => self.constant(literal(other).unwrap_or(Constant::Unit)),
        }
    }

    /// Opens the file again, and goes to where it has been read to. A step shows only the opening.
    fn open_file(&mut self, name: Value, position: Value) -> Expression {
        let opened = apply(self.predefined("open_in"), vec![self.contents(name)]);
        let catch_up = match position.as_integer() {
            position if position == 0 || self.is_step() => return opened,
            ..0 => "Stdlib.close_in file".into(),
            position => format!("Stdlib.seek_in file {position}"),
        };
        apply(Kind::Verbatim(format!("(fun file -> {catch_up}; file)").into()).into(), vec![opened])
    }

    fn not_finite(&mut self, number: f64) -> Expression {
        match (number.is_nan(), number.is_sign_negative()) {
            (true, true) if !self.is_step() => apply(self.predefined("~-."), vec![self.predefined("nan")]),
            (true, _) => self.predefined("nan"),
            (false, true) => self.predefined("neg_infinity"),
            (false, false) => self.predefined("infinity"),
        }
    }

    /// A list up to its end, or up to a tail that has a name.
    fn list(&mut self, mut rest: Value) -> Expression {
        let (heap, most, mut items) = (self.state.heap, self.most_items(), vec![]);
        while rest.is_object() && items.len() < most && (items.is_empty() || !self.has_name(rest)) {
            items.push(heap.field(rest, 0));
            rest = heap.unwrapped(heap.field(rest, 1));
        }
        let front = self.state.operation(Operator::List, &items);
        if rest == Value::NIL || self.is_step() {
            return self.expression(front);
        }
        let rest = self.state.quote.value(rest);
        match primitives::named("@") {
            Some(append) if items.len() > LONGEST_CONS && !self.is_in_cycle => {
                self.operation(Operator::Primitive(append), &[front, rest])
            }
            _ => {
                let items: Vec<TermId> = self.state[front].children();
                Kind::Cons(self.expressions(&items), self.boxed(rest)).into()
            }
        }
    }

    fn has_name(&mut self, value: Value) -> bool {
        !self.is_step() && (self.is_defined(Entity::Object(value)) || self.state.holder(value).is_some())
    }

    /// Whether a program that stands alone gives this a definition of its own.
    pub fn is_defined(&self, entity: Entity) -> bool {
        match (entity, &self.manner) {
            (Entity::Object(value), Manner::Program { named, .. }) => named.contains(&value),
            _ => true,
        }
    }
}
