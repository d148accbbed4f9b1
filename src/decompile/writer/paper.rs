//! The forms that only the papers' notations have.

use super::Writer;
use super::types::{TypeScope, free_variables};
use crate::decompile::state::operator_name;
use crate::syntax::Notation;
use crate::syntax::tree::{self, Builtin, Expression, ExpressionKind as Kind, Identifier, PatternKind};
use crate::term::{FunctionStyle, Operator, Term, TermId, Type, TypeId, TypeVariable};

impl Writer<'_, '_> {
    /// Whether the notation has forms of its own for functions and operations, unlike OCaml's.
    pub(super) fn is_in_paper_syntax(&self) -> bool {
        !matches!(self.notation(), Notation::OCaml | Notation::Ncl)
    }

    pub(super) fn paper_operation(&mut self, name: &str, operands: &[TermId]) -> Option<Expression> {
        let builtin = Builtin::named(name).filter(|_| self.is_in_paper_syntax())?;
        if let (Notation::SystemF, Builtin::Equal, &[number, _]) = (self.notation(), builtin, operands) {
            return Some(Kind::Builtin(Builtin::IsZero, vec![self.expression(number)]).into());
        }
        Some(Kind::Builtin(builtin, self.expressions(operands)).into())
    }

    pub(super) fn paper_function(&mut self, term: TermId) -> Expression {
        let program = self.program;
        let Term::Function { tag, itself, parameter, body } = self.state[term] else {
            return self.expression(term);
        };
        if let FunctionStyle::PairPrimitive(primitive) = program[tag].style
            && let Some(builtin) = operator_name(Operator::Primitive(primitive)).and_then(Builtin::named)
        {
            return Kind::Primitive(builtin).into();
        }
        let level = self.names.level();
        let parameter_type = self.paper_type(term, program[parameter].ty);
        let (name, parameter) =
            (itself.map(|itself| (self.bind(itself), program[itself].ty)), self.bind(parameter));
        let body = self.expression(body);
        self.names.leave(level);
        let Some((name, ty)) = name else {
            let plain = tree::Pattern::from(PatternKind::Variable(parameter));
            let pattern = match parameter_type {
                Some(ty) => PatternKind::Annotated(plain.into(), ty.into()).into(),
                None => plain,
            };
            return Kind::Fun(vec![pattern.into()], body.into()).into();
        };
        let result_type = match program.types[ty] {
            Type::Arrow(_, result) if parameter_type.is_some() => self.paper_type(term, result),
            _ => None,
        };
        let parameter_type = parameter_type.filter(|_| result_type.is_some());
        let [name, parameter] = [name, parameter].map(Identifier::new);
        Kind::Recursive(tree::RecursiveFunction { name, parameter, parameter_type, result_type, body }.into())
            .into()
    }

    /// The type that `term` is annotated with. TFun may leave out one that has unknown parts.
    fn paper_type(&mut self, term: TermId, written: TypeId) -> Option<tree::Type> {
        let solution = self.state.solution.clone();
        let (types, ty) = match solution.as_deref() {
            Some(solution) => (&solution.types, solution.annotations.get(&term).copied().unwrap_or(written)),
            None => (&self.program.types, written),
        };
        let free = free_variables(ty, types);
        if self.notation() != Notation::SystemF && !free.is_empty() {
            return None;
        }
        let mut scope = TypeScope::default();
        scope.free = free.into_iter().map(|variable| (variable, self.type_variable(variable))).collect();
        Some(self.ty(ty, types, &mut scope))
    }

    /// Of two type variables that the user gave one name, the later is told apart by primes.
    fn type_variable(&mut self, variable: TypeVariable) -> tree::Name {
        if let Some(name) = self.abstract_types.get(&variable) {
            return name.clone();
        }
        self.program.types.variable_name(variable).clone()
    }

    pub(super) fn type_function(&mut self, parameter: TypeVariable, body: TermId) -> Expression {
        let mut name = self.program.types.variable_name(parameter).to_string();
        while self.abstract_types.iter().any(|(&other, taken)| other != parameter && **taken == *name) {
            name.push('\'');
        }
        let outer = self.abstract_types.insert(parameter, name.as_str().into());
        let body = self.boxed(body);
        match outer {
            Some(outer) => self.abstract_types.insert(parameter, outer),
            None => self.abstract_types.remove(&parameter),
        };
        Kind::TypeFunction(Identifier::new(name), body).into()
    }

    pub(super) fn type_application(
        &mut self,
        term: TermId,
        function: TermId,
        argument: TypeId,
    ) -> Expression {
        let function = self.expression(function);
        match self.paper_type(term, argument) {
            Some(argument) => Kind::TypeApply(function.into(), argument.into()).into(),
            None => function,
        }
    }
}
