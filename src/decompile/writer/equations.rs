//! What OCaml needs in order to type a program that matches on GADTs.
//!
//! It needs annotations, which no other program does. And once a call has begun, the `a` of
//! `type a. a expr -> a` is a type such as `int`, so it needs the cases for other types to be gone.

use super::Writer;
use super::types::{TypeScope, free_variables};
use crate::source::deep;
use crate::syntax::tree::{self, Expression, ExpressionKind, Identifier, Label, Parameter, Path, TypeKind};
use crate::term::{
    Case, Constant, DataId, Loose, Name, Pattern, PatternId, Program, Term, TermId, Type, TypeId,
    TypeVariable,
};

/// In one case of a match, this variable stands for this type.
pub(in crate::decompile) type Equation = (TypeVariable, TypeId);

/// The cases of `term` that learn something from their patterns, if it is a match.
pub(in crate::decompile) fn equations_of_cases(
    term: TermId,
    program: &Program,
) -> Vec<(PatternId, Vec<Equation>)> {
    let Term::Match { scrutinee, cases, handlers, .. } = &program[term] else { return vec![] };
    let subject = program.terms.type_of(*scrutinee);
    let of_value = cases.iter().map(|case| (case.pattern, equations(case.pattern, subject, program)));
    // The first argument of a continuation's type is the type of its effect's answer.
    let of_effect = handlers.iter().filter_map(|case| {
        let [effect, continuation] = program.effect_pattern(case.pattern)?;
        let Pattern::Bind(continuation) = program[continuation] else { return None };
        Some((case.pattern, equations(effect, program[continuation].ty, program)))
    });
    of_value.chain(of_effect).filter(|(_, learnt)| !learnt.is_empty()).collect()
}

/// Pairs the arguments of `subject` with those of the type that the pattern's constructor makes.
fn equations(pattern: PatternId, subject: TypeId, program: &Program) -> Vec<Equation> {
    let Type::Data(data, arguments) = &program.types[subject] else { return vec![] };
    match &program[pattern] {
        Pattern::Alias(inner, _) => deep(|| equations(*inner, subject, program)),
        Pattern::Construct(_, parts) if *data == DataId::TUPLE => parts
            .iter()
            .zip(arguments)
            .flat_map(|(&part, &ty)| deep(|| equations(part, ty, program)))
            .collect(),
        other => {
            let result = other.constructor().and_then(|constructor| program.results.get(&constructor));
            let Some(Type::Data(_, meanings)) = result.map(|&ty| &program.types[ty]) else { return vec![] };
            let equation = |(&argument, &meaning)| match program.types[argument] {
                Type::Free(variable) if argument != meaning => Some((variable, meaning)),
                _ => None,
            };
            arguments.iter().zip(meanings).filter_map(equation).collect()
        }
    }
}

impl Writer<'_, '_> {
    /// Writes what comes after a case's pattern.
    pub(super) fn inside_case<Text>(
        &mut self,
        pattern: PatternId,
        write: impl FnOnce(&mut Self) -> Text,
    ) -> Text {
        let (equations, casts) = (self.equations.len(), self.casts.len());
        if let Some(learnt) = self.state.facts.equations.get(&pattern).filter(|_| self.writes_types()) {
            let has_name = |&&(_, meaning): &&Equation| match &self.program.types[meaning] {
                Type::Free(variable) => self.abstract_types.contains_key(variable),
                _ => true,
            };
            self.equations.extend(learnt.iter().filter(has_name));
        }
        self.casts.extend(self.variables_to_cast(pattern));
        let written = write(self);
        self.equations.truncate(equations);
        self.casts.truncate(casts);
        written
    }

    /// `(k : (int, _) continuation)`, in a case that has learnt that its `a` is `int`. Otherwise OCaml
    /// would not know which of the two to give to a cell outside the case, and would refuse to choose.
    pub(super) fn with_learnt_type(&mut self, value: Expression, ty: TypeId) -> Expression {
        match self.learnt_type(ty) {
            Some(ty) => ExpressionKind::Annotated(value.into(), ty.into()).into(),
            None => value,
        }
    }

    /// The parts of a type that an equation speaks of, if there are any. The others are `_`.
    fn learnt_type(&mut self, ty: TypeId) -> Option<tree::Type> {
        let types = &self.program.types;
        let variables = if self.equations.is_empty() { vec![] } else { types.variables(ty) };
        let &(_, meaning) = self.equations.iter().rfind(|(variable, _)| variables.contains(variable))?;
        let mut part = |part| deep(|| self.learnt_type(part)).unwrap_or_else(|| TypeKind::Any.into());
        Some(tree::Type::from(match &types[ty] {
            Type::Free(_) => return Some(self.ty(meaning, types, &mut TypeScope::default())),
            Type::Arrow(from, to) => TypeKind::Arrow(Label::Positional, part(*from).into(), part(*to).into()),
            Type::Data(data, arguments) => {
                let arguments = arguments.iter().map(|&argument| part(argument)).collect();
                match *data {
                    DataId::TUPLE => TypeKind::Tuple(arguments),
                    _ => TypeKind::Constructor(Path::new(&self.type_name(*data)), arguments),
                }
            }
            Type::Bound(_) | Type::Forall(_) => return None,
        }))
    }

    /// The refined type variables of `ty` that no `fun (type a)` around the text at hand binds.
    fn unbound_refined(&self, ty: TypeId) -> Vec<TypeVariable> {
        let types = &self.program.types;
        let mut variables = free_variables(ty, types);
        variables.retain(|own| {
            types.loose.get(own) == Some(&Loose::Refined) && !self.abstract_types.contains_key(own)
        });
        variables
    }

    fn annotated(&mut self, value: Expression, ty: TypeId) -> Expression {
        let ty = self.ty(ty, &self.program.types, &mut TypeScope::default());
        ExpressionKind::Annotated(value.into(), ty.into()).into()
    }

    /// `fun (type a) -> (function : a t -> a)`, if this function is where `a` begins.
    pub(super) fn with_refined_types(
        &mut self,
        function: TermId,
        write: impl FnOnce(&mut Self) -> Expression,
    ) -> Expression {
        let ty = match self.state[function] {
            Term::Function { tag, .. } if self.writes_types() => {
                self.state.facts.refining_functions.get(&tag)
            }
            _ => None,
        };
        let Some(&ty) = ty else { return write(self) };
        let variables = self.unbound_refined(ty);
        let names: Vec<Name> = variables.iter().map(|variable| format!("a{}'", variable.0).into()).collect();
        self.abstract_types.extend(variables.iter().copied().zip(names.iter().cloned()));
        let written = write(self);
        let written = self.annotated(written, ty);
        let parameters: Vec<_> =
            names.into_iter().map(|name| Parameter::Type(Identifier::new(name))).collect();
        if parameters.is_empty() { written } else { ExpressionKind::Fun(parameters, written.into()).into() }
    }

    /// `(match (scrutinee : a t) with written : a)`, or without the types if they are not needed.
    pub(super) fn annotated_match(
        &mut self,
        scrutinee: Expression,
        written: Vec<tree::Case>,
        cases: &[Case],
    ) -> Expression {
        let types =
            cases.first().and_then(|case| self.state.facts.refining_matches.get(&case.pattern)).copied();
        match types.filter(|&(subject, _)| self.writes_types() && self.unbound_refined(subject).is_empty()) {
            Some((subject, result)) => {
                let scrutinee = self.annotated(scrutinee, subject);
                self.annotated(ExpressionKind::Match(scrutinee.into(), written).into(), result)
            }
            None => ExpressionKind::Match(scrutinee.into(), written).into(),
        }
    }

    /// The cases but for those that ask for another of a GADT's constructors than the scrutinee has.
    pub(super) fn possible_cases(&mut self, scrutinee: TermId, cases: &[Case]) -> Vec<Case> {
        if self.is_step() || self.program.results.is_empty() {
            return cases.to_vec();
        }
        let possible: Vec<Case> =
            cases.iter().copied().filter(|case| !self.is_ruled_out(case.pattern, scrutinee)).collect();
        if possible.is_empty() { cases[..1].to_vec() } else { possible }
    }

    fn is_ruled_out(&mut self, pattern: PatternId, value: TermId) -> bool {
        let (wanted, parts) = match &self.program[pattern] {
            Pattern::Alias(inner, _) => return deep(|| self.is_ruled_out(*inner, value)),
            Pattern::Or(parts) => return parts.iter().all(|&part| deep(|| self.is_ruled_out(part, value))),
            Pattern::Construct(constructor, parts) => (*constructor, &parts[..]),
            Pattern::Constant(Constant::Constructor(constructor)) => (*constructor, &[][..]),
            _ => return false,
        };
        match self.state.taken_apart(value) {
            Some((found, fields)) if found == wanted => {
                parts.iter().zip(fields).any(|(&part, field)| deep(|| self.is_ruled_out(part, field)))
            }
            // Even an ordinary constructor may have a GADT's inside it, as `Some Refl` has.
            Some(_) => self
                .program
                .subpatterns(pattern)
                .any(|part| part.constructor().is_some_and(|own| self.program.results.contains_key(&own))),
            None => false,
        }
    }
}
