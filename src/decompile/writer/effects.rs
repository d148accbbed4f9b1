//! Continuations, and effects on their way past a handler.
//!
//! A step shows a continuation as the piece of program that it is: `match 1 + □ with ...`. OCaml has no
//! way to write one down, so a program that stands alone makes it again with [`SUSPEND`], from a
//! function whose argument fills the hole: `suspend (fun hole -> match 1 + hole () with ...)`.

use super::{Writer, apply, binding, variable};
use crate::runtime::{Transfer, Value};
use crate::syntax::tree::{
    self, Constant, Expression, ExpressionKind as Kind, Label, Parameter, PatternKind,
};
use crate::term::{ConstructorId, Name, Operator, Term, TermId};

/// It waits for its answer before it enters `frames`, so that no handler among them sees `Hole`.
const SUSPEND: &str = "\
fun (type a b) (frames : (unit -> a) -> b) : ((a, b) Effect.Deep.continuation) ->
  let module M = struct
    type _ Effect.t += Hole : a Effect.t
    exception Caught of (a, b) Effect.Deep.continuation
  end in
  let wait () =
    match Effect.perform M.Hole with
    | v -> frames (fun () -> v)
    | exception e -> frames (fun () -> Stdlib.raise e) in
  match try wait () with effect M.Hole, k -> Stdlib.raise (M.Caught k) with
  | _ -> assert false
  | exception M.Caught k -> k";

/// Resumes a continuation that does nothing, so that it cannot be resumed again.
const SPEND: &str =
    "fun k -> try Stdlib.ignore (Effect.Deep.discontinue k Stdlib.Exit); k with Stdlib.Exit -> k";

fn verbatim(text: &str) -> Expression {
    Kind::Verbatim(text.into()).into()
}

pub(super) fn hole() -> Expression {
    verbatim("□")
}

pub(super) fn resumed() -> Expression {
    verbatim("<resumed>")
}

pub(super) fn function(parameter: PatternKind, body: Expression) -> Expression {
    let parameter = Parameter::Value { label: Label::Positional, pattern: parameter.into(), default: None };
    Kind::Fun(vec![parameter], body.into()).into()
}

impl Writer<'_, '_> {
    /// The definitions of the functions that the text so far needs in order to make its continuations.
    pub fn continuation_makers(&self) -> Vec<tree::Binding> {
        let maker = |(name, text)| Some(binding(self.helpers.get(name)?.clone(), verbatim(text)));
        [("suspend", SUSPEND), ("spend", SPEND)].into_iter().filter_map(maker).collect()
    }

    /// A name like `wanted` that the program does not use, and the same one each time.
    fn helper(&mut self, wanted: &'static str) -> Name {
        self.helpers.entry(wanted).or_insert_with(|| self.names.unused(wanted)).clone()
    }

    pub(super) fn continuation(&mut self, continuation: Value) -> Expression {
        match self.state.heap.frames_of(continuation) {
            None if self.is_step() => resumed(),
            Some(frames) if self.is_step() => {
                let (term, room) = (self.state.callable(frames).term, self.suspend_width());
                // Even while the library is at work, it is not so in here.
                let is_inside_library = std::mem::take(&mut self.state.is_inside_library);
                if self.state.presentation.is_current() {
                    self.state.elide_library(&self.state.way_to_hole(term));
                }
                let written = self.expression(term);
                self.state.is_inside_library = is_inside_library;
                self.resume_width(room);
                written
            }
            None => {
                let inert = self.suspend(function(PatternKind::Any, verbatim("Stdlib.raise Stdlib.Exit")));
                apply(variable(&self.helper("spend")), vec![inert])
            }
            Some(frames) => {
                let frames = self.frames(frames);
                self.suspend(frames)
            }
        }
    }

    fn suspend(&mut self, frames: Expression) -> Expression {
        apply(variable(&self.helper("suspend")), vec![frames])
    }

    /// `fun hole -> ...`
    pub fn frames(&mut self, frames: Value) -> Expression {
        let term = self.state.callable(frames).term;
        function(PatternKind::Variable(self.helper("hole")), self.expression(term))
    }

    /// A continuation on a cycle cannot be part of a `let rec`. It is made first, and finds its frames
    /// in a reference. These are the definitions of that reference, called `later`, and of itself.
    pub fn continuation_to_come(&mut self, later: &Name) -> [Expression; 2] {
        let nothing = function(
            PatternKind::Any,
            Kind::Assert(Box::new(Kind::Constant(Constant::Boolean(false)).into())).into(),
        );
        let (reference, hole) = (apply(self.predefined("ref"), vec![nothing]), self.helper("hole"));
        let frames = apply(self.predefined("!"), vec![variable(later)]);
        let call = Kind::Apply(frames.into(), vec![variable(&hole).into()]).into();
        [reference, self.suspend(function(PatternKind::Variable(hole), call))]
    }

    /// `later := fun hole -> ...`
    pub fn frames_assigned(&mut self, later: &Name, frames: Value) -> Expression {
        apply(self.predefined(":="), vec![variable(later), self.frames(frames)])
    }

    /// The hole of a continuation, or an effect that a guard has turned down.
    pub(super) fn effect_form(&mut self, term: TermId) -> Option<Expression> {
        let (raising, rest) = match &self.state[term] {
            _ if self.state.is_hole(term) => {
                let unit = Kind::Constant(Constant::Unit).into();
                return Some(if self.is_step() {
                    hole()
                } else {
                    apply(variable(&self.helper("hole")), vec![unit])
                });
            }
            Term::Match { scrutinee, handlers, .. } => (*scrutinee, &handlers[..]),
            _ => (term, &[][..]),
        };
        let Term::Operation { operator: Operator::Construct(ConstructorId::PERFORMED), operands } =
            &self.state[self.state.raised(raising)?]
        else {
            return None;
        };
        // It is performed anew, under the cases that are left. The answer goes to its continuation.
        let (effect, continuation, rest) = (operands[0], operands[1], rest.to_vec());
        let perform = apply(self.predefined(Transfer::Perform.name()), vec![self.expression(effect)]);
        // A step leaves out what becomes of an exception in the answer's place.
        let is_brief = self.state.presentation.is_current();
        if is_brief && rest.is_empty() {
            let resume = self.predefined(Transfer::Continue.name());
            return Some(apply(resume, vec![self.expression(continuation), perform]));
        }
        let (mut cases, outcomes) =
            (vec![], [(Transfer::Continue, "answer"), (Transfer::Discontinue, "error")]);
        for (transfer, name) in outcomes.into_iter().take(if is_brief { 1 } else { 2 }) {
            let name = self.helper(name);
            let body =
                apply(self.predefined(transfer.name()), vec![self.expression(continuation), variable(&name)]);
            let pattern = tree::Pattern::from(PatternKind::Variable(name));
            let pattern = if transfer == Transfer::Continue {
                pattern
            } else {
                PatternKind::Exception(pattern.into()).into()
            };
            cases.push(tree::Case { pattern, guard: None, body });
        }
        cases.extend(self.cases(&rest, true));
        Some(Kind::Match(perform.into(), cases).into())
    }
}
