//! A program whose types are switched off.
//!
//! A machine keeps no types, and some states have none that OCaml could infer again. One is a call of a
//! `type a.` function that has begun. Another is a first-class module whose type `'a t` has been
//! forgotten. Such a state is still safe to run, so it is written with casts:
//!
//! ```ocaml
//! type 'a expr = Int of int | Pair of Obj.t expr * Obj.t expr
//! let rec eval e = match Obj.magic e with Int n -> Obj.magic n | Pair (a, b) -> Obj.magic (...)
//! ```
//!
//! A type can pass from one place to another through a name, a branch or a field. Each of those gets a cast.

use super::types::{TypeScope, free_variables};
use super::{Manner, Writer, apply, variable};
use crate::syntax::tree::{self, Expression, ExpressionKind as Kind, Path, PatternKind, TypeKind};
use crate::term::{ConstructorId, ConstructorKind, Loose, Origin, Term, TermId, Type};

const MAGIC: &str = "Obj.magic";

/// `Obj.magic value`, unless that has every type already.
pub(super) fn magic(value: Expression) -> Expression {
    let is_magic = |head: &Expression| *head == variable(MAGIC);
    if matches!(&value.kind, Kind::Apply(head, _) if is_magic(head)) {
        return value;
    }
    apply(variable(MAGIC), vec![value])
}

impl Writer<'_, '_> {
    pub(super) fn is_untyped(&self) -> bool {
        matches!(self.manner, Manner::Program { is_untyped: true, .. })
    }

    /// Whether the text is a program that needs annotations in order to have its types.
    pub(super) fn writes_types(&self) -> bool {
        !self.is_step() && !self.is_untyped()
    }

    /// OCaml allows no cast in the data of a `let rec`.
    pub(super) fn cast(&self, value: Expression) -> Expression {
        if self.is_untyped() && !self.is_tying { magic(value) } else { value }
    }

    /// A branch of an `if` or a `match`.
    pub(super) fn branch(&mut self, term: TermId) -> Expression {
        let written = self.expression(term);
        self.cast(written)
    }

    /// What goes into a field of a type that the program declares, or comes out of it.
    pub(super) fn through_field(&self, constructor: ConstructorId, value: Expression) -> Expression {
        let declared = &self.program[constructor];
        let is_declared = declared.origin == Origin::User || !self.state.is_real_type(declared.data);
        if is_declared && declared.kind != ConstructorKind::Tag { self.cast(value) } else { value }
    }

    /// The value for a field. OCaml's own polymorphic fields, such as `effc`, take no cast, but `fun x -> ...`.
    pub(super) fn field_value(
        &mut self,
        constructor: ConstructorId,
        index: usize,
        term: TermId,
    ) -> Expression {
        let (written, types) = (self.expression(term), &self.program.types);
        if !self.is_untyped() {
            return written;
        }
        let declared = &self.program[constructor];
        let variables = declared.fields.get(index).map_or(vec![], |field| free_variables(field.ty, types));
        let is_polymorphic = variables.iter().any(|own| types.loose.get(own) == Some(&Loose::Universal));
        if is_polymorphic
            && self.state.is_real_type(declared.data)
            && !matches!(self.state[term], Term::Function { .. })
        {
            let name = self.names.numbered("x");
            return super::effects::function(
                PatternKind::Variable(name.clone()),
                apply(written, vec![variable(&name)]),
            );
        }
        self.through_field(constructor, written)
    }

    /// `(_, _) Effect.Deep.handler`, for a record of OCaml's own. Two of those may share a field's name,
    /// and after a cast only an annotation can say which is meant.
    pub(super) fn record_type(&mut self, record: ConstructorId) -> Option<Box<tree::Type>> {
        let (data, program) = (self.program[record].data, self.program);
        (self.is_untyped() && program[data].origin == Origin::Library && self.state.is_real_type(data)).then(
            || {
                let arguments = program[data].parameters.iter().map(|_| TypeKind::Any.into()).collect();
                Box::new(TypeKind::Constructor(Path::new(&self.type_name(data)), arguments).into())
            },
        )
    }

    /// The variables that a constructor's fields may name once it states no result: its type's parameters.
    pub(super) fn untyped_scope(&self, constructor: ConstructorId) -> TypeScope {
        let (program, types) = (self.program, &self.program.types);
        let mut scope = TypeScope::of(program[program[constructor].data].parameters.iter().copied());
        if let Some(Type::Data(_, arguments)) =
            program.results.get(&constructor).map(|&result| &types[result])
        {
            let named = arguments.iter().zip(scope.free.clone()).filter_map(|(&argument, (_, name))| {
                match types[argument] {
                    Type::Free(variable) => Some((variable, name)),
                    _ => None,
                }
            });
            scope.free.extend(named);
        }
        scope
    }
}
