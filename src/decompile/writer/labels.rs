//! Labels. The core has none, and a program that stands alone needs none; but a step shows them as the
//! user wrote them, wherever it can tell which function is called.

use super::Writer;
use crate::syntax::tree::{Argument, Expression, ExpressionKind as Kind, Label, Parameter, PatternKind};
use crate::term::{ConstructorId, Pattern, Role, Term, TermId, VariableId};

impl Writer<'_, '_> {
    /// The label of the parameter that the next argument of `function` meets.
    pub(super) fn next_label(&mut self, function: TermId) -> Label {
        if !self.is_step() || self.program.labels.is_empty() {
            return Label::Positional;
        }
        let (head, given) = self.state.spine(function);
        let (binder, passed) = match self.state[head] {
            Term::Global(name) | Term::Variable(name) if self.state.facts.labels.contains_key(&name) => {
                (Some(name), 0)
            }
            Term::Value(_) => {
                let function = self.state.opened(head);
                self.state.tag(function).map_or((None, 0), |tag| (tag.binder, tag.earlier.len()))
            }
            _ => (None, 0),
        };
        let labels = binder.and_then(|binder| self.state.facts.labels.get(&binder));
        labels.and_then(|labels| labels.get(passed + given.len())).cloned().unwrap_or_default()
    }

    pub(super) fn label_of(&self, parameter: VariableId) -> Label {
        self.program.labels.get(&parameter).filter(|_| self.is_step()).cloned().unwrap_or_default()
    }

    /// An optional argument that was left out is none.
    pub(super) fn argument(&mut self, label: Label, term: TermId) -> Option<Argument> {
        let is_literal = !matches!(self.state[term], Term::Global(_));
        if let (Label::Optional(name), true) = (&label, is_literal) {
            match self.state.taken_apart(term) {
                Some((ConstructorId::NONE, _)) => return None,
                Some((ConstructorId::SOME, given)) => {
                    return Some(Argument {
                        label: Label::Labelled(name.clone()),
                        value: self.expression(given[0]),
                    });
                }
                _ => {}
            }
        }
        Some(Argument { label, value: self.expression(term) })
    }
}

impl crate::decompile::state::State<'_> {
    /// The option and the default, if `term` is the match that `?(x = default)` stands for.
    pub fn default_match(&self, term: TermId) -> Option<(TermId, TermId)> {
        let Term::Match { scrutinee, cases, .. } = &self[term] else { return None };
        let [given, missing] = **cases else { return None };
        let Term::Variable(contents) = self[given.body] else { return None };
        let is_some = matches!(self.program[given.pattern], Pattern::Construct(ConstructorId::SOME, _));
        (is_some && self.program[contents].role == Role::Temporary).then_some((*scrutinee, missing.body))
    }
}

/// A function that only waits for the arguments that a call left out, as that call.
pub(super) fn as_partial_application(function: Expression) -> Expression {
    let Kind::Fun(parameters, body) = &function.kind else { return function };
    let Kind::Apply(callee, arguments) = &body.kind else { return function };
    let is_awaited = |argument: &&Argument| {
        let Kind::Variable(path) = &argument.value.kind else { return false };
        parameters.iter().any(|parameter| {
            matches!(parameter, Parameter::Value { pattern, .. } if pattern.kind == PatternKind::Variable(path.last.name.clone()))
        })
    };
    let positional = arguments.iter().filter(|argument| argument.label == Label::Positional);
    let keeps_its_order =
        positional.skip_while(|argument| !is_awaited(argument)).all(|argument| is_awaited(&argument));
    let given: Vec<_> = arguments.iter().filter(|argument| !is_awaited(argument)).cloned().collect();
    if !keeps_its_order || given.len() + parameters.len() != arguments.len() {
        return function;
    }
    super::apply_labelled((**callee).clone(), given)
}
