//! A deep stack is a deep expression, and parsers have limits. So a program that stands alone has
//! its running phrase in parts, `let part1 () = ...`, each called where it stood.

use super::{Writer, apply, binding, variable};
use crate::syntax::Notation;
use crate::syntax::tree::{Binding, Constant, Expression, ExpressionKind as Kind, Pattern, PatternKind};
use crate::term::{Operator, Term, TermId};

/// How many levels one part has.
const TALLEST: usize = 500;

#[derive(Default)]
pub(super) struct Parts {
    /// The innermost first.
    definitions: Vec<Binding>,
    /// The height of the tallest expression written since this was last cleared.
    height: usize,
}

impl Writer<'_, '_> {
    /// The running phrase, and the parts that must be defined before it.
    pub fn in_parts(&mut self, term: TermId) -> (Expression, Vec<Binding>) {
        self.parts = (self.notation() == Notation::OCaml).then(Parts::default);
        self.names.top_level = self.names.level();
        let expression = self.expression(term);
        (expression, self.parts.take().unwrap_or_default().definitions)
    }

    /// Whether a chain that is flat in our tree, such as `a :: b :: c`, must end at this many links.
    pub(super) fn fills_a_part(&self, links: usize) -> bool {
        self.parts.is_some() && links >= TALLEST
    }

    /// Notes the levels that such a chain has for OCaml.
    pub(super) fn count_levels(&mut self, levels: usize) {
        self.parts.iter_mut().for_each(|parts| parts.height += levels);
    }

    /// Writes a term, and sets it apart if it is tall and has no free variable.
    pub(super) fn part(&mut self, term: TermId) -> Expression {
        // What is under these may use a type or an exception that they declare.
        let has_declarations =
            self.state.declares_exception(term) || matches!(self.state[term], Term::Function { .. });
        let Some(mut parts) = self.parts.take() else { return self.in_order(term) };
        if has_declarations {
            let written = self.in_order(term);
            self.parts = Some(parts);
            return written;
        }
        let (level, beside) = (self.names.level(), std::mem::take(&mut parts.height));
        let lowest_beside = std::mem::replace(&mut self.names.lowest_level, usize::MAX);
        self.parts = Some(parts);
        let mut written = self.in_order(term);
        let mut parts = self.parts.take().unwrap_or_default();
        let is_movable = self.names.lowest_level >= level
            && !matches!(self.state[term], Term::Operation { operator: Operator::MatchedTuple, .. });
        if parts.height >= TALLEST && is_movable {
            let (name, unit) =
                (self.names.numbered("part"), Pattern::from(PatternKind::Constant(Constant::Unit)));
            let call = apply(variable(&name), vec![Kind::Constant(Constant::Unit).into()]);
            let body = std::mem::replace(&mut written, call);
            parts.definitions.push(binding(name, Kind::Fun(vec![unit.into()], body.into()).into()));
            parts.height = 0;
        }
        parts.height = beside.max(parts.height + 1);
        (self.names.lowest_level, self.parts) = (self.names.lowest_level.min(lowest_beside), Some(parts));
        written
    }
}
