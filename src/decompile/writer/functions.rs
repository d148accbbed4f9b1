//! Functions: curried parameters, patterns as parameters, and `function`.

use super::{Writer, binding, let_in, variable};
use crate::decompile::names::Entity;
use crate::syntax::tree::{self, Expression, ExpressionKind as Kind, Parameter, PatternKind};
use crate::term::{Case, MatchStyle, Term, TermId, VariableId};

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
        let (parameters, mut body) = self.state.parameters(term);
        let (level, room) = (self.names.level(), self.suspend_width());
        let mut written = self.locally_abstract_types(term);
        // An argument that was given earlier still has to meet its pattern.
        let (mut patterns, mut overdue) = (vec![None; parameters.len()], vec![]);
        while let Some((scrutinee, case)) = self.state.parameter_match(body) {
            match parameters.iter().position(|&name| self.state[scrutinee] == Term::Variable(name)) {
                Some(position) => patterns[position] = Some(case.pattern),
                None => overdue.push((self.expression(scrutinee), case.pattern)),
            }
            body = case.body;
        }
        let cases =
            parameters.last().and_then(|&last| self.own_cases(body, last)).filter(|_| overdue.is_empty());
        let overdue: Vec<_> = (overdue.into_iter())
            .map(|(value, pattern)| tree::Binding {
                pattern: self.binding_pattern(pattern),
                annotation: None,
                value,
            })
            .collect();
        for (&name, pattern) in
            parameters.iter().zip(patterns).take(parameters.len() - usize::from(cases.is_some()))
        {
            written.push(Parameter::from(match pattern {
                Some(pattern) => self.binding_pattern(pattern),
                None => self.parameter(name),
            }));
        }
        let body = match cases {
            Some(cases) => Kind::Function(self.cases(&cases, false)).into(),
            None => self.expression(body),
        };
        self.names.leave(level);
        self.resume_width(room);
        let body = overdue.into_iter().rfold(body, |body, binding| let_in(false, vec![binding], body));
        if written.is_empty() { body } else { Kind::Fun(written, body.into()).into() }
    }

    fn parameter(&mut self, name: VariableId) -> tree::Pattern {
        let is_unnamed =
            self.program[name].role == crate::term::Role::Temporary && !self.state.used.contains(&name);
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
