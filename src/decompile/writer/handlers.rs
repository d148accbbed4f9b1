//! The library's [handlers](crate::decompile::handlers) and fibers in a step.

use super::effects::{function, hole};
use super::operations::ellipsis;
use super::{Writer, apply};
use crate::decompile::handlers::{Fiber, Form};
use crate::runtime::{Transfer, Value};
use crate::syntax::tree::{self, Constant, Expression, ExpressionKind as Kind, Path, PatternKind};
use crate::term::{ConstructorId, Term, TermId};

fn unit() -> Expression {
    Kind::Constant(Constant::Unit).into()
}

impl Writer<'_, '_> {
    pub(super) fn handler_form(&mut self, term: TermId) -> Option<Expression> {
        let form = self.state.form(term)?;
        let inner = self.state[term].children()[usize::from(form == Form::Shallow)];
        Some(match form {
            // `match_with (fun () -> running) () handler`
            Form::Deep(name) => {
                let (name, handler) = (self.global_in_step(name), self.state.handler_of(term));
                apply(name, vec![self.delayed(inner), unit(), self.if_in_reach(handler)])
            }
            Form::Fiber => self.expression(inner),
            // `continue_with (fiber (fun () -> running)) () handler`, or `continue_with k □ handler`
            Form::Shallow => {
                let mut arguments = match self.state.form(inner) {
                    Some(Form::Fiber) => {
                        vec![
                            apply(self.predefined("Effect.Shallow.fiber"), vec![self.delayed(inner)]),
                            unit(),
                        ]
                    }
                    _ => self.forwarded(inner),
                };
                let handler = self.state.handler_of(term);
                arguments.push(self.if_in_reach(handler));
                apply(self.predefined("Effect.Shallow.continue_with"), arguments)
            }
            // `match effc effect with Some handle -> handle k | None -> ...`
            Form::Asking => {
                let Term::Match { cases, .. } = self.state[term].clone() else { return None };
                let (asked, mut cases) = (self.boxed(inner), self.cases(&cases[..1], false));
                let pattern = PatternKind::Construct(Path::new("None"), None).into();
                cases.push(tree::Case { pattern, guard: None, body: ellipsis() });
                Kind::Match(asked, cases).into()
            }
            // `continue k □`
            Form::Forwarding { .. } => {
                apply(self.predefined(Transfer::Continue.name()), self.forwarded(term))
            }
        })
    }

    fn delayed(&mut self, term: TermId) -> Expression {
        function(PatternKind::Constant(Constant::Unit), self.expression(term))
    }

    fn if_in_reach(&mut self, term: Option<TermId>) -> Expression {
        term.map_or_else(ellipsis, |term| self.expression(term))
    }

    /// The continuation that waits for a forwarded effect's answer, and that answer.
    fn forwarded(&mut self, term: TermId) -> Vec<Expression> {
        let (continuation, answer) = (self.state.forwarded_to(term), self.state[term].children()[0]);
        vec![self.if_in_reach(continuation), self.expression(answer)]
    }

    /// A shallow continuation goes by a name, as a deep one does.
    pub(super) fn fiber(&mut self, constructor: ConstructorId, operands: &[TermId]) -> Option<Expression> {
        let inner =
            self.state.value_of(*operands.first()?).filter(|_| self.state.presentation.is_current())?;
        Some(match Fiber::from_parts(constructor, self.state.heap.unwrapped(inner), self.program)? {
            Fiber::Suspended(continuation) => self.value(continuation),
            Fiber::Fresh(reference) => self.name_fresh_fiber(reference),
        })
    }

    /// `f □`, since `fiber f` does nothing but call `f` on what it is resumed with.
    pub(super) fn fresh_fiber(&mut self, reference: Value) -> Expression {
        match Fiber::function(reference, self.state.heap) {
            Some(function) => Kind::Apply(self.value(function).into(), vec![hole().into()]).into(),
            None => super::effects::resumed(),
        }
    }
}
