//! Which case a value will take, worked out from the text of a state so that a step can say so.

use super::state::{State, operator_name};
use crate::runtime::Datum;
use crate::source::deep;
use crate::term::{Case, ConstructorId, Pattern, PatternId, Role, Term, TermId, VariableId};

/// The variables of a pattern, each with its value.
pub(super) type Bound = Vec<(VariableId, TermId)>;

impl State<'_> {
    /// Whether a value matches, built by the machine or not. If so, `bound` has the bindings.
    pub fn matches(&mut self, pattern: PatternId, term: TermId, bound: &mut Bound) -> bool {
        let program = self.program;
        let datum = self.value_of(term).map(|value| self.heap.inspect(value));
        deep(|| match &program[pattern] {
            Pattern::Any => true,
            Pattern::Bind(variable) => {
                bound.push((*variable, term));
                true
            }
            Pattern::Constant(constant) => {
                datum == Some(self.heap.inspect(self.quote.store.constant(*constant)))
            }
            Pattern::Range(low, high) => {
                matches!(datum, Some(Datum::Character(byte)) if (*low..=*high).contains(&byte))
            }
            Pattern::Construct(constructor, parts) => {
                self.taken_apart(term).is_some_and(|(built_by, fields)| {
                    (built_by, fields.len()) == (*constructor, parts.len())
                        && parts.iter().zip(fields).all(|(&part, field)| self.matches(part, field, bound))
                })
            }
            Pattern::List(items) => {
                let rest = items.iter().try_fold(term, |rest, &item| match self.taken_apart(rest)? {
                    (ConstructorId::CONS, fields) => {
                        self.matches(item, fields[0], bound).then_some(fields[1])
                    }
                    _ => None,
                });
                rest.and_then(|rest| self.taken_apart(rest)).is_some_and(|(end, _)| end == ConstructorId::NIL)
            }
            Pattern::Or(alternatives) => {
                let before = bound.len();
                alternatives.iter().any(|&alternative| {
                    bound.truncate(before);
                    self.matches(alternative, term, bound)
                })
            }
            Pattern::Alias(inner, variable) => {
                let is_match = self.matches(*inner, term, bound);
                bound.push((*variable, term));
                is_match
            }
        })
    }

    /// Whether a term has a case for `effect`, if it is a handler. A case's guard is not asked.
    pub fn handles(&mut self, term: TermId, effect: TermId) -> Option<bool> {
        let Term::Match { handlers, .. } = self[term].clone() else { return None };
        let program = self.program;
        let cases =
            handlers.iter().filter_map(|case| Some((program.effect_pattern(case.pattern)?[0], case.guard)));
        let takes_it = |(pattern, guard): (PatternId, Option<TermId>)| {
            let mut bound = vec![];
            self.matches(pattern, effect, &mut bound)
                && !guard.is_some_and(|guard| self.is_other_instance(guard, &bound))
        };
        cases.map(takes_it).reduce(|one, other| one || other)
    }

    /// Whether the hidden part of a guard turns down another instance of a local effect than its own.
    fn is_other_instance(&self, guard: TermId, bound: &Bound) -> bool {
        self.quote.terms.descendants(guard).any(|test| match &self[test] {
            Term::Operation { operator, operands } if operator_name(*operator) == Some("==") => {
                bound.iter().any(|&(hidden, found)| {
                    self.program[hidden].role == Role::Temporary
                        && self[operands[0]] == Term::Variable(hidden)
                        && self.value_of(found) != self.value_of(operands[1])
                })
            }
            _ => false,
        })
    }

    pub fn first_match(&mut self, cases: &[Case], subject: TermId) -> Option<(usize, Bound)> {
        cases.iter().enumerate().find_map(|(index, case)| {
            let mut bound = vec![];
            self.matches(case.pattern, subject, &mut bound).then_some((index, bound))
        })
    }
}
