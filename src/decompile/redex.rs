//! Finding the next redex in a folded term. Every machine goes from left to right, so the term alone
//! decides. A term that is not a value is one redex inside one evaluation context:
//!
//! ```text
//! 2 * fact (2 - 1)      is the redex  2 - 1  in the context  2 * fact [ ]
//! ```
//!
//! See Felleisen and Hieb, "The Revised Report on the Syntactic Theories of Sequential Control and State".

use std::iter::successors;

use super::LoopPosition;
use super::idioms::is_binding_operator;
use super::state::{State, operator_name};
use crate::runtime::primitives::{self, Effect};
use crate::runtime::{Datum, Transfer, Value};
use crate::source::{Span, deep};
use crate::term::{
    ConstructorId, FunctionStyle, FunctionTag, MatchStyle, Operator, Origin, Term, TermId, VariableId,
    compound,
};

/// What a source step does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    Call,
    /// Any primitive that only computes, on numbers or not.
    Arithmetic,
    /// `if`, `&&` and `||`.
    If,
    Let,
    Match,
    /// Looking up a global.
    Name,
    /// Building immutable data, or reading a field of it.
    Data,
    /// Making, reading or writing a cell.
    Store,
    InputOutput,
    Sequence,
    Loop,
    Exception,
    /// Performing an effect, or resuming a continuation.
    Effect,
}

impl Reduction {
    /// Each with the word that users know it by.
    pub const ALL: [(Reduction, &str); 13] = [
        (Reduction::Call, "calls"),
        (Reduction::Arithmetic, "arithmetic"),
        (Reduction::If, "if"),
        (Reduction::Let, "let"),
        (Reduction::Match, "match"),
        (Reduction::Name, "names"),
        (Reduction::Data, "data"),
        (Reduction::Store, "cells"),
        (Reduction::InputOutput, "io"),
        (Reduction::Sequence, "sequences"),
        (Reduction::Loop, "loops"),
        (Reduction::Exception, "exceptions"),
        (Reduction::Effect, "effects"),
    ];

    pub fn word(self) -> &'static str {
        Reduction::ALL[self as usize].1
    }
}

/// The part of a state that is reduced next.
#[derive(Clone, Debug)]
pub(crate) struct Redex {
    pub(super) term: TermId,
    pub reduction: Reduction,
    /// Which child to take at each level, from the root down.
    pub path: Vec<u32>,
    /// Its place in the source, or else that of the nearest construct around it that has one.
    pub place: Span,
    /// The same, but in the user's text: inside the library, that of the construct around the call.
    pub own_place: Span,
    /// For a call, the name of the function.
    pub callee: Option<VariableId>,
    /// For a call, how many arguments the machine has already passed.
    pub passed: usize,
    /// Whether it is only the second half of what the user takes for one step.
    pub is_transient: bool,
    /// Whether a textbook takes it in one step with the call before: the `match` that a function starts
    /// with, or the call of what follows a `let*`.
    pub continues_call: bool,
    pub loop_position: LoopPosition,
    /// Whether it asks which `let exception` an exception is from, as the user never wrote.
    pub tests_instance: bool,
    /// Whether it is the library's own work, rather than its call of a function of the user's.
    pub is_library: bool,
}

/// A redex on its way up to the root.
struct Found {
    term: TermId,
    reversed_path: Vec<u32>,
    place: Span,
}

/// The function that an application calls.
pub(super) struct Call {
    /// What is left of the function, after the arguments that the machine has already passed.
    pub function: TermId,
    pub passed: Vec<TermId>,
    pub arguments: Vec<TermId>,
    pub name: Option<VariableId>,
}

impl<'a> State<'a> {
    /// `None` if the term is a value, or an exception that has nowhere left to go.
    pub fn redex(&mut self, root: TermId) -> Option<Redex> {
        let Found { term, reversed_path: mut path, place } = self.find(root, false)?;
        if path.is_empty() && self.raised(term).is_some() {
            return None;
        }
        path.reverse();
        let call = matches!(self[term], Term::Apply { .. }).then(|| self.call(term));
        let tag = call.as_ref().and_then(|call| self.tag(call.function));
        let calls_the_user = call.as_ref().is_some_and(|call| self.is_own_function(call.function));
        let is_transient = match self[term] {
            Term::Function { .. }
            | Term::Match { style: MatchStyle::Function | MatchStyle::Parameter, .. } => true,
            Term::Match { .. } => self.default_match(term).is_some(),
            Term::Apply { .. } => tag.is_some_and(|tag| tag.style == FunctionStyle::Generated),
            Term::Constant(_)
            | Term::Variable(_)
            | Term::Global(_)
            | Term::Value(_)
            | Term::Operation { .. }
            | Term::If { .. }
            | Term::Let { .. }
            | Term::LetRec { .. }
            | Term::Sequence { .. }
            | Term::While { .. }
            | Term::For { .. }
            | Term::TypeFunction { .. }
            | Term::TypeApply { .. } => false,
        };
        let (idioms, way) = (&self.facts.idioms, self.way(root, &path));
        let is_transient = is_transient
            || way.iter().any(|&term| self.after_library_definition(term).is_some())
            || call.as_ref().is_some_and(|call| self.only_starts_a_body(&way, call));
        let is_own = |&place: &Span| place != Span::NOWHERE && !self.facts.is_library(place);
        // What `Format.printf "%d"` has become takes the `1` of `Format.printf "%d" 1` in the same step.
        let is_half_library = self.presentation.hides_library()
            && call.is_some()
            && successors(Some(term), |&part| {
                if let Term::Apply { function, .. } = self[part] { Some(function) } else { None }
            })
            .any(|part| self.facts.is_library(self.span(part)));
        let continues_call = match &call {
            Some(call) => idioms.bind_at(self.span(call.function)).is_some(),
            None => matches!(self[term], Term::Match { .. }) && idioms.is_opening_match(self.span(term)),
        };
        let operation = call.as_ref().and_then(|call| self.wrapped_operation(call.function));
        let callee = call.as_ref().and_then(|call| call.name);
        let reduction = match callee.and_then(|callee| self.shallow_transfer(callee)) {
            Some(_) => Reduction::Effect,
            None => self.reduction(operation.unwrap_or(term)),
        };
        // The library forwards an effect, or calls the `continue k` that the user has handed to it.
        let is_users_transfer =
            reduction == Reduction::Effect && self.presentation.is_current() && !self.facts.is_private(place);
        Some(Redex {
            term,
            continues_call,
            loop_position: self.loop_position(&way),
            own_place: way.iter().map(|&term| self.span(term)).rfind(is_own).unwrap_or(Span::NOWHERE),
            reduction,
            tests_instance: self.tests_instance(term),
            path,
            place,
            callee,
            passed: tag.map_or(0, |tag| tag.earlier.len()),
            is_transient,
            is_library: (self.facts.is_library(place) || is_half_library)
                && !calls_the_user
                && !is_users_transfer,
        })
    }

    /// The terms from `root` down along `path`, both ends included.
    pub fn way(&self, root: TermId, path: &[u32]) -> Vec<TermId> {
        let mut way = vec![root];
        for &index in path {
            way.push(self[way[way.len() - 1]].children()[index as usize]);
        }
        way
    }

    /// Whether the user wrote a function.
    pub fn is_own_function(&self, function: TermId) -> bool {
        self.tag(function).is_some_and(|tag| tag.origin == Origin::User)
            && !self.facts.is_library(self.span(function))
    }

    /// The operation that a function of the library is no more than, as with `( + )`.
    pub fn wrapped_operation(&self, function: TermId) -> Option<TermId> {
        let (_, body) = self.parameters(function);
        let Term::Operation { operator, operands } = &self[body] else { return None };
        let name = &self.program[self.tag(function)?.binder?].name;
        (!operands.is_empty() && operator_name(*operator) == Some(name) && !self.is_own_function(function))
            .then_some(body)
    }

    /// Whether a value is the hidden cell that tells one instance of a local exception from another.
    pub fn is_instance(&self, value: Value) -> bool {
        self.heap.inspect(value) == Datum::Block(ConstructorId::REFERENCE, &[Value::UNIT])
    }

    fn tests_instance(&self, term: TermId) -> bool {
        let is_instance =
            |&operand: &TermId| self.value_of(operand).is_some_and(|value| self.is_instance(value));
        matches!(&self[term], Term::Operation { operator, operands }
            if operator_name(*operator) == Some("==") && operands.iter().all(is_instance))
    }

    /// `is_applied` says that the term is the function of an application.
    fn find(&mut self, term: TermId, is_applied: bool) -> Option<Found> {
        let is_application = matches!(self[term], Term::Apply { .. });
        let strict = if self.declares_exception(term) { 0 } else { self[term].strict_children() };
        let children = if strict == 0 { vec![] } else { self[term].children() };
        let inner = (0..).zip(&children[..strict]).filter_map(|(index, &child)| {
            let mut found = deep(|| self.find(child, is_application && index == 0))?;
            found.reversed_path.push(index);
            Some(found)
        });
        // Ids are in the order of evaluation, which for folded temporaries is not that of the text.
        match inner.min_by_key(|found| found.term) {
            Some(found) if !self.catches(term, &found) => Some(Found {
                place: if found.place == Span::NOWHERE { self.span(term) } else { found.place },
                ..found
            }),
            _ if self.is_value(term, is_applied) => None,
            _ => Some(Found { term, reversed_path: vec![], place: self.span(term) }),
        }
    }

    /// Whether `term` has handlers, and an exception has come up to them.
    fn catches(&self, term: TermId, found: &Found) -> bool {
        matches!(&self[term], Term::Match { handlers, .. } if !handlers.is_empty())
            && found.reversed_path.len() == 1
            && self.raised(found.term).is_some()
    }

    /// The exception in `raise exception`.
    pub fn raised(&self, term: TermId) -> Option<TermId> {
        match &self[term] {
            Term::Operation { operator, operands } if operator_name(*operator) == Some("raise") => {
                operands.first().copied()
            }
            _ => None,
        }
    }

    /// Whether a term whose operands are values will read the same once it is evaluated.
    fn is_value(&mut self, term: TermId, is_applied: bool) -> bool {
        let is_named = |tag: &FunctionTag| tag.binder.is_some();
        match self[term] {
            Term::Constant(_) | Term::Value(_) | Term::Variable(_) | Term::TypeFunction { .. } => true,
            Term::Global(global) => {
                (is_applied
                    && self.presentation.uses_own_words()
                    && is_binding_operator(&self.program[global].name))
                    || self.global(global).is_none_or(|value| self.name_of_value(value) == Some(global))
            }
            // The rest of a curried function reads as `f 1` only once it is a closure.
            Term::Function { tag, .. } => {
                self.program[tag].earlier.is_empty() || !is_named(&self.program[tag])
            }
            Term::Apply { .. } => {
                let Call { function, arguments, .. } = self.call(term);
                self.tag(function)
                    .is_some_and(|tag| arguments.len() <= tag.later as usize && (is_applied || is_named(tag)))
            }
            Term::Operation { operator, ref operands } => match operator {
                Operator::Construct(constructor) => {
                    operands.is_empty() || !self.is_visible_construction(constructor)
                }
                Operator::Primitive(_) => operands.is_empty(),
                other => matches!(other, Operator::List | Operator::MatchedTuple),
            },
            Term::TypeApply { .. } | compound!() => false,
        }
    }

    /// Whether the function and the arguments of an application are all values.
    pub fn call_is_ready(&mut self, application: TermId) -> bool {
        self.find(application, false).is_some_and(|found| found.term == application)
    }

    pub fn call(&mut self, application: TermId) -> Call {
        let (head, arguments) = self.spine(application);
        let closure = self.value_of(head).filter(|&value| self.is_opaque(value));
        let passed = closure.map_or(vec![], |closure| self.callable(closure).arguments.clone());
        let function = self.opened(head);
        let holder = closure.and_then(|closure| self.name_of_value(closure));
        let is_private = closure.is_some_and(|closure| self.is_private_function(closure));
        let name = holder.or(self.tag(function).and_then(|tag| tag.binder)).filter(|_| !is_private);
        Call {
            function,
            passed: passed.into_iter().map(|value| self.quote.value(value)).collect(),
            arguments,
            name,
        }
    }

    fn reduction(&self, term: TermId) -> Reduction {
        match &self[term] {
            Term::Operation { operator, .. } => self.operator_reduction(*operator),
            Term::If { .. } => Reduction::If,
            Term::Let { .. } | Term::LetRec { .. } | Term::Match { style: MatchStyle::Let, .. } => {
                Reduction::Let
            }
            Term::Match { cases, scrutinee, .. } if cases.is_empty() || self.raised(*scrutinee).is_some() => {
                Reduction::Exception
            }
            Term::Match { .. } => Reduction::Match,
            Term::Sequence { .. } => Reduction::Sequence,
            Term::While { .. } | Term::For { .. } => Reduction::Loop,
            Term::Global(_) => Reduction::Name,
            Term::Apply { .. }
            | Term::TypeApply { .. }
            | Term::Function { .. }
            | Term::TypeFunction { .. }
            | Term::Constant(_)
            | Term::Variable(_)
            | Term::Value(_) => Reduction::Call,
        }
    }

    fn operator_reduction(&self, operator: Operator) -> Reduction {
        let of_data = |constructor: ConstructorId| match self.program[constructor].is_mutable() {
            true => Reduction::Store,
            false => Reduction::Data,
        };
        let row = match operator {
            _ if Transfer::of(operator).is_some() => return Reduction::Effect,
            Operator::Primitive(primitive) => primitives::row(primitive),
            Operator::Construct(data)
            | Operator::Field(data, _)
            | Operator::SetField(data, _)
            | Operator::With(data, _) => {
                return of_data(data);
            }
            Operator::Assert(_) => return Reduction::Exception,
            Operator::List | Operator::MatchedTuple => return Reduction::Data,
        };
        match row.name {
            "raise" | "failwith" | "invalid_arg" => Reduction::Exception,
            "ref" | "!" | ":=" | "incr" | "decr" => Reduction::Store,
            name if name.starts_with("Array.") || name.starts_with("Bytes.") => Reduction::Store,
            _ if row.effect == Effect::Writes => Reduction::InputOutput,
            _ => Reduction::Arithmetic,
        }
    }
}
