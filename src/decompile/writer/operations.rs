//! Operations: primitives, constructors and records.

use super::{Writer, apply, variable};
use crate::decompile::handlers::is_handler;
use crate::decompile::state::operator_name;
use crate::runtime::{Datum, primitives};
use crate::syntax::tree::{self, Constant, Expression, ExpressionKind as Kind, Indexed, Path, PatternKind};
use crate::term::{ConstructorId, ConstructorKind, DataId, Operator, Origin, Term, TermId};

/// What stands for the part of a value that does not fit.
pub(super) fn ellipsis() -> Expression {
    Kind::Verbatim("...".into()).into()
}

/// A constructor's argument, made of its fields.
pub(super) fn argument<Node>(
    mut fields: Vec<Node>,
    tuple: impl FnOnce(Vec<Node>) -> Node,
) -> Option<Box<Node>> {
    if fields.len() > 1 { Some(tuple(fields).into()) } else { fields.pop().map(Box::new) }
}

impl Writer<'_, '_> {
    pub(super) fn expressions(&mut self, terms: &[TermId]) -> Vec<Expression> {
        terms.iter().map(|&term| self.expression(term)).collect()
    }

    pub(super) fn operation(&mut self, operator: Operator, operands: &[TermId]) -> Expression {
        if let Some(name) = operator_name(operator) {
            let is_formatted =
                matches!(operator, Operator::Primitive(id) if primitives::row(id).ty.contains("format"));
            return self.primitive(name, is_formatted, operands);
        }
        match operator {
            Operator::Construct(constructor) => self.construction(constructor, operands),
            Operator::List => Kind::List(self.items(operands)).into(),
            Operator::Assert(_) => {
                let never = || Kind::Constant(Constant::Boolean(false)).into();
                Kind::Assert(self.expressions(operands).pop().unwrap_or_else(never).into()).into()
            }
            Operator::Field(constructor, index) => {
                self.on_record(constructor, operands[0], |writer, record| {
                    let field = Kind::Field(record.into(), writer.field(constructor, index as usize));
                    writer.through_field(constructor, field.into())
                })
            }
            Operator::SetField(constructor, index) => {
                self.on_record(constructor, operands[0], |writer, record| {
                    Kind::SetField(
                        record.into(),
                        writer.field(constructor, index as usize),
                        writer.field_value(constructor, index as usize, operands[1]).into(),
                    )
                    .into()
                })
            }
            Operator::With(constructor, replaced) => {
                self.on_record(constructor, operands[0], |writer, base| {
                    let places = (0..64).filter(|index| replaced >> index & 1 == 1).zip(&operands[1..]);
                    let fields = places
                        .map(|(index, &new)| {
                            (writer.field(constructor, index), writer.field_value(constructor, index, new))
                        })
                        .collect();
                    writer.around_record(constructor, Kind::Record { base: Some(base.into()), fields }.into())
                })
            }
            Operator::MatchedTuple | Operator::Primitive(_) => Kind::Tuple(self.expressions(operands)).into(),
        }
    }

    fn primitive(&mut self, name: &'static str, is_formatted: bool, operands: &[TermId]) -> Expression {
        if let Some(builtin) = self.paper_operation(name, operands) {
            return builtin;
        }
        let indexed = match name {
            "Array.get" | "Array.set" => Some(Indexed::Array),
            "String.get" => Some(Indexed::String),
            _ => None,
        };
        if let (Some(indexed), &[target, index, ref value @ ..]) = (indexed, operands) {
            let (target, index) = (self.boxed(target), self.boxed(index));
            return Kind::Index {
                indexed,
                target,
                index,
                value: value.first().map(|&value| self.boxed(value)),
            }
            .into();
        }
        // A format must be a literal, even if the same string has a name.
        let mut awaits_format = is_formatted;
        let written = operands.iter().map(|&operand| match self.text_of(operand) {
            Some(text) if std::mem::take(&mut awaits_format) => text,
            _ => self.expression(operand),
        });
        let written = written.collect();
        // OCaml's own printers, such as that of `Effect.Unhandled`, are a part of our default.
        let is_default = name == "Printexc.to_string_default" && !self.is_step();
        apply(self.predefined(if is_default { "Printexc.to_string" } else { name }), written)
    }

    fn text_of(&self, term: TermId) -> Option<Expression> {
        match self.state.heap.inspect(self.state.value_of(term)?) {
            Datum::String(text) => Some(Kind::Constant(Constant::String(text.into())).into()),
            _ => None,
        }
    }

    pub(super) fn construction(&mut self, constructor: ConstructorId, operands: &[TermId]) -> Expression {
        let declared = &self.program[constructor];
        match constructor {
            ConstructorId::UNIT => return self.constant(Constant::Unit),
            ConstructorId::TRUE => return self.constant(Constant::Boolean(true)),
            ConstructorId::FALSE => return self.constant(Constant::Boolean(false)),
            ConstructorId::NIL => return Kind::List(self.items(&[])).into(),
            ConstructorId::CONS => return self.cons(operands[0], operands[1]),
            _ if !operands.is_empty() && self.is_out_of_room() => return ellipsis(),
            ConstructorId::TUPLE => return Kind::Tuple(self.items(operands)).into(),
            ConstructorId::ARRAY => return Kind::Array(self.items(operands)).into(),
            _ => self.spend(declared.name.len() + 2),
        }
        if let Some(module) = self.packed_module(constructor, operands) {
            return module;
        }
        if let Some(sugar) = self.library_sugar(constructor, operands) {
            return sugar;
        }
        let is_private = declared.origin == Origin::Library
            && declared.data != DataId::EXCEPTION
            && !self.state.is_real_type(declared.data)
            && !(self.state.presentation.is_current() && is_handler(constructor, self.program));
        if is_private && self.state.presentation.hides_library() {
            return Kind::Verbatim(if self.state.is_lazy(constructor) { "<lazy>" } else { "<abstr>" }.into())
                .into();
        }
        let hidden = usize::from(declared.kind == ConstructorKind::LocalException);
        let instance = operands[..hidden].first().copied();
        if !self.has_field_names(constructor) {
            let name = self.constructor(constructor, instance);
            let fields = (hidden..operands.len())
                .map(|index| self.field_value(constructor, index, operands[index]))
                .collect();
            return Kind::Construct(name, argument(fields, |fields| Kind::Tuple(fields).into())).into();
        }
        let fields = (hidden..operands.len())
            .map(|index| {
                let name = self.field(constructor, index);
                self.spend(name.last.name.len() + 3);
                (name, self.field_value(constructor, index, operands[index]))
            })
            .collect();
        let record: Expression = Kind::Record { base: None, fields }.into();
        match declared.kind {
            ConstructorKind::Record => record,
            _ => Kind::Construct(self.constructor(constructor, instance), Some(record.into())).into(),
        }
    }

    pub(super) fn has_field_names(&self, constructor: ConstructorId) -> bool {
        self.program[constructor].fields.last().is_some_and(|field| field.name.is_some())
    }

    /// As many items as there is room for.
    pub(super) fn items(&mut self, items: &[TermId]) -> Vec<Expression> {
        self.spend(2);
        let mut written = vec![];
        for &item in items {
            if self.is_out_of_room() {
                written.push(ellipsis());
                break;
            }
            written.push(self.expression(item));
        }
        written
    }

    fn cons(&mut self, head: TermId, mut tail: TermId) -> Expression {
        let mut heads = vec![self.expression(head)];
        while let Term::Operation { operator: Operator::Construct(ConstructorId::CONS), operands } =
            &self.state[tail]
        {
            let (head, rest) = (operands[0], operands[1]);
            if self.is_marked(tail)
                || self.state.elisions.contains_key(&tail)
                || self.fills_a_part(heads.len())
                || self.hoisted.contains_key(&tail)
                || !self.early_operands(tail).is_empty()
            {
                break;
            }
            heads.push(self.expression(head));
            tail = rest;
        }
        let tail = self.boxed(tail);
        self.count_levels(heads.len() - 1);
        Kind::Cons(heads, tail).into()
    }

    /// OCaml gives access to an inline record only through a variable of a pattern.
    fn on_record(
        &mut self,
        constructor: ConstructorId,
        record: TermId,
        access: impl FnOnce(&mut Self, Expression) -> Expression,
    ) -> Expression {
        let mut record = self.expression(record);
        if self.is_step() || self.program[constructor].kind == ConstructorKind::Record {
            if let Some(ty) = self.record_type(constructor) {
                record = Kind::Annotated(record.into(), ty).into();
            }
            return access(self, record);
        }
        let name = self.names.numbered("r");
        let body = access(self, variable(&name));
        let inner = Some(Box::new(PatternKind::Variable(name).into()));
        let pattern = PatternKind::Construct(self.constructor(constructor, None), inner).into();
        let mut cases = vec![tree::Case { pattern, guard: None, body }];
        if self.program[self.program[constructor].data].constructors.len() != 1 {
            let body = Kind::Assert(Box::new(Kind::Constant(Constant::Boolean(false)).into())).into();
            cases.push(tree::Case { pattern: PatternKind::Any.into(), guard: None, body });
        }
        Kind::Match(record.into(), cases).into()
    }

    fn around_record(&mut self, constructor: ConstructorId, record: Expression) -> Expression {
        match self.program[constructor].kind {
            ConstructorKind::Record => record,
            _ => Kind::Construct(self.constructor(constructor, None), Some(record.into())).into(),
        }
    }

    /// A format, a set, a map, a fiber or a lazy value as the user knows it, rather than as the library represents it.
    fn library_sugar(&mut self, constructor: ConstructorId, operands: &[TermId]) -> Option<Expression> {
        let declared = &self.program[constructor];
        if !self.is_step() || declared.origin != Origin::Library {
            return None;
        }
        if declared.name.ends_with("Format_literal") {
            return self.text_of(*operands.first()?);
        }
        if let Some(written) =
            self.collection(constructor, operands).or_else(|| self.fiber(constructor, operands))
        {
            return Some(written);
        }
        let (state, contents) =
            self.state.is_lazy(constructor).then(|| self.state.taken_apart(operands[0]))??;
        let contents = match self.state.opened(*contents.first()?) {
            thunk if self.program[state].name.ends_with("Lazy_delayed") => {
                let &Term::Function { parameter, body, .. } = &self.state[thunk] else { return None };
                let body = self.state.parameter_match(body).map_or_else(
                    || (!self.state.used.contains(&parameter)).then_some(body),
                    |(_, case)| Some(case.body),
                );
                body?
            }
            _ if self.program[state].name.ends_with("Lazy_forced") => contents[0],
            _ => return None,
        };
        Some(Kind::Lazy(self.boxed(contents)).into())
    }

    pub(super) fn forcing(&mut self, term: TermId) -> Expression {
        let delayed = self.boxed(self.state[term].children()[0]);
        apply(self.predefined("Lazy.force"), vec![Kind::Lazy(delayed).into()])
    }

    /// `raise (Match_failure ("file.ml", 1, 8))`
    pub(super) fn match_failure(&mut self, failure: crate::term::LocationId) -> Expression {
        let location = &self.program[failure];
        let place = [
            Constant::String(location.file.as_bytes().into()),
            Constant::Integer(location.line.into()),
            Constant::Integer(location.column.into()),
        ];
        let place: Expression = Kind::Tuple(place.map(|part| Kind::Constant(part).into()).into()).into();
        let name: Path = self.constructor(ConstructorId::MATCH_FAILURE, None);
        apply(self.predefined("raise"), vec![Kind::Construct(name, Some(place.into())).into()])
    }
}
