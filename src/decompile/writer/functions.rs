//! Functions: curried parameters, patterns as parameters, and `function`.

use rustc_hash::FxHashMap;

use super::labels::as_partial_application;
use super::{Writer, binding, let_in, variable};
use crate::decompile::names::Entity;
use crate::decompile::state::State;
use crate::syntax::tree::{self, Expression, ExpressionKind as Kind, Parameter, PatternKind};
use crate::term::{Case, FunctionStyle, MatchStyle, PatternId, Role, Term, TermId, VariableId};

/// What a function does with a parameter once it has all of them.
enum Unpacking {
    Pattern(PatternId),
    /// `?(variable = default)`
    Default(VariableId, TermId),
}

struct Header {
    unpackings: FxHashMap<VariableId, Unpacking>,
    /// The arguments that were given earlier, and still have to meet their patterns.
    overdue: Vec<(Expression, PatternId)>,
    body: TermId,
}

impl Writer<'_, '_> {
    /// The function that a `let` defines, even if the machine has made a value of it by now.
    pub fn own_function(&mut self, name: VariableId, bound: TermId) -> TermId {
        if !self.is_step() || !matches!(self.state[bound], Term::Value(_)) {
            return bound;
        }
        let function = self.state.opened(bound);
        let is_own =
            self.state.tag(function).is_some_and(|tag| tag.binder == Some(name) && tag.earlier.is_empty());
        if is_own { function } else { bound }
    }

    /// Whether a definition of this term needs `rec`.
    pub fn calls_itself(&self, term: TermId) -> bool {
        matches!(self.state[term], Term::Function { itself: Some(_), .. }) && !self.is_in_paper_syntax()
    }

    /// The right side of a definition. If it calls itself, it does so by the name of `defined`.
    pub fn definition(&mut self, term: TermId, defined: Entity) -> Expression {
        match self.state[term] {
            Term::Function { itself: Some(itself), .. } if self.calls_itself(term) => {
                let outer = self.aliases.insert(itself, defined);
                let written = self.lambda(term);
                match outer {
                    Some(outer) => self.aliases.insert(itself, outer),
                    None => self.aliases.remove(&itself),
                };
                written
            }
            _ => self.expression(term),
        }
    }

    pub(super) fn function(&mut self, term: TermId) -> Expression {
        if self.is_in_paper_syntax() {
            return self.paper_function(term);
        }
        let Term::Function { itself: Some(itself), .. } = self.state[term] else { return self.lambda(term) };
        let level = self.names.level();
        let name = self.bind(itself);
        let value = self.definition(term, Entity::Variable(itself));
        self.names.leave(level);
        let_in(true, vec![binding(name.clone(), value)], variable(&name))
    }

    fn lambda(&mut self, term: TermId) -> Expression {
        let outside = (self.abstract_types.clone(), std::mem::take(&mut self.is_tying));
        let written = self.with_refined_types(term, |writer| writer.plain_lambda(term));
        (self.abstract_types, self.is_tying) = outside;
        written
    }

    fn plain_lambda(&mut self, term: TermId) -> Expression {
        let (parameters, body) = self.state.parameters(term);
        let (level, room) = (self.names.level(), self.suspend_width());
        let mut written = self.locally_abstract_types(term);
        let Header { mut unpackings, overdue, body } = self.header(&parameters, body);
        let cases =
            parameters.last().and_then(|&last| self.own_cases(body, last)).filter(|_| overdue.is_empty());
        let overdue: Vec<_> = (overdue.into_iter())
            .map(|(value, pattern)| tree::Binding {
                pattern: self.binding_pattern(pattern),
                annotation: None,
                value,
            })
            .collect();
        let is_observable = (unpackings.values())
            .any(|own| matches!(own, Unpacking::Pattern(pattern) if !self.program.is_inert(*pattern)));
        for &name in &parameters[..parameters.len() - usize::from(cases.is_some())] {
            let (default, pattern) = match unpackings.remove(&name) {
                Some(Unpacking::Pattern(pattern)) => (None, self.binding_pattern(pattern)),
                Some(Unpacking::Default(name, default)) => (Some(self.boxed(default)), self.parameter(name)),
                None => (None, self.parameter(name)),
            };
            written.push(Parameter::Value { label: self.label_of(name), pattern, default });
        }
        let body = match cases {
            Some(cases) => Kind::Function(self.cases(&cases, false)).into(),
            None => match self.expression(body) {
                // Right after the parameters, `function` would add one, and their patterns would wait for it.
                other if is_observable && !self.is_step() && other.as_cases().is_some() => {
                    Kind::Sequence(vec![Kind::Constant(tree::Constant::Unit).into(), other]).into()
                }
                other => other,
            },
        };
        self.names.leave(level);
        self.resume_width(room);
        let body = overdue.into_iter().rfold(body, |body, binding| let_in(false, vec![binding], body));
        let function = if written.is_empty() { body } else { Kind::Fun(written, body.into()).into() };
        let is_generated = self.state.tag(term).is_some_and(|tag| tag.style == FunctionStyle::Generated);
        if is_generated && self.is_step() { as_partial_application(function) } else { function }
    }

    /// Takes from a function's body what the user wrote among its parameters.
    fn header(&mut self, parameters: &[VariableId], body: TermId) -> Header {
        let mut header = Header { unpackings: FxHashMap::default(), overdue: vec![], body };
        let own = |state: &State, subject: TermId| match state[subject] {
            Term::Variable(name) => parameters.contains(&name).then_some(name),
            _ => None,
        };
        loop {
            if let Some((subject, case)) = self.state.parameter_match(header.body) {
                match own(self.state, subject) {
                    Some(name) => drop(header.unpackings.insert(name, Unpacking::Pattern(case.pattern))),
                    None => header.overdue.push((self.expression(subject), case.pattern)),
                }
                header.body = case.body;
            } else if let Term::Let { variable, bound, body } = self.state[header.body]
                && let Some((option, default)) = self.state.default_match(bound).filter(|_| self.is_step())
                && let Some(name) = own(self.state, option)
            {
                header.unpackings.insert(name, Unpacking::Default(variable, default));
                header.body = body;
            } else {
                return header;
            }
        }
    }

    fn parameter(&mut self, name: VariableId) -> tree::Pattern {
        let is_unnamed = self.program[name].role == Role::Temporary && !self.state.used.contains(&name);
        if is_unnamed {
            return PatternKind::Any.into();
        }
        PatternKind::Variable(self.bind(name)).into()
    }

    /// The cases of `function`, if `body` is their match on `parameter`.
    fn own_cases(&self, body: TermId, parameter: VariableId) -> Option<Box<[Case]>> {
        match &self.state[body] {
            Term::Match { scrutinee, cases, style: MatchStyle::Function, .. }
                if self.state[*scrutinee] == Term::Variable(parameter) =>
            {
                Some(cases.clone())
            }
            _ => None,
        }
    }
}
