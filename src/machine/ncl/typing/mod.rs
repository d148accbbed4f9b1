//! Typing rules for the NCL machine, which its paper does not have.
//!
//! The paper's Γ is an environment, so a context is written Δ. The store typing Σ gives each
//! address a type once and for all: that of its variable, or that of its reference when it was made.

#[cfg(test)]
mod tests;

use super::grammar::Form;
use super::state::{Focus, Frame, Ncl, Waiting, open_closure};
use crate::machine::environment::Environment;
use crate::machine::typing::{
    Checker, Derivation, Deriver, Frames, Held, Instance, Judge, Notation, Piece, Rules, Typed, TypingRule,
    Verdict,
};
use crate::machine::view::{NormalForm, OCAML_TYPES, ViewId, Viewed, Viewer};
use crate::normalize::Arm;
use crate::runtime::{Heap, Store, Value};
use crate::term::{Program, Term, TermId, TypeId};

typing_rules! {
    paper {
        CLOSURE "T-closure": ["Δ, x : t1 ⊢ e : t2", "⊢ Γ : Δ"] => "⊢ ⟨cl η, Γ, x, e⟩ : t1 -> t2",
            "A closure's body is typed in the context that its environment has.";
        EMPTY "T-empty": [] => "⊢ ∅ : {}", "The empty environment has the empty context.";
        BIND "T-address": ["Σ(l) = ∀as. t", "⊢ σ(l) : t", "⊢ Γ : Δ"] => "⊢ Γ[x := l] : Δ, x : ∀as. t",
            "A variable has the type of its address, and so has the value that the store holds there.";
        FRAME "T-frame": ["Δ, x : ∀as. t1 ⊢ e : t2", "⊢ Γ : Δ"] => "⊢ frame Γ, x, e : t1 ⇒ t2",
            "A frame takes a value for its variable, and gives that of its body.";
        HALT "T-halt": [] => "⊢ halt : t ⇒ t", "The empty continuation gives back what it takes.";
        PUSH "T-push": ["⊢ f : t1 ⇒ t2", "⊢ κ : t2 ⇒ t3"] => "⊢ ⟨f, κ⟩ : t1 ⇒ t3",
            "What a frame gives is what the continuation below it takes.";
        EXPRESSION "T-expression": ["Δ ⊢ e : t1", "⊢ Γ : Δ", "⊢ κ : t1 ⇒ t2", "⊢ σ : Σ"] => "⊢ ⟨Γ, σ, e, κ⟩ : t2",
            "The expression has the type that the continuation takes.";
        COMPUTATION "T-computation": ["Δ ⊢ f : t1", "Δ, y : ∀as. t1 ⊢ e : t2", "⊢ Γ : Δ", "⊢ κ : t2 ⇒ t3", "⊢ σ : Σ"]
            => "⊢ ⟨Γ, σ, f, y, e, κ⟩ : t3",
            "The computation has its variable's type, and the rest has the type that the continuation takes.";
        VALUE "T-value": ["⊢ v : t1", "⊢ κ : t1 ⇒ t2", "⊢ σ : Σ"] => "⊢ ⟨σ, v, κ⟩ : t2",
            "The value has the type that the continuation takes.";
    }
    extensions {
        TYPE_CLOSURE "T-type-closure": ["Δ ⊢ e : t", "⊢ Γ : Δ"] => "⊢ ⟨tcl Γ, a, e⟩ : ∀a. t",
            "A type abstraction's body is typed in the context that its environment has.";
        MATCH "T-match": ["Δ ⊢ cases : t1 ⇒ t2", "Δ ⊢ handlers : exn ⇒ t2", "⊢ Γ : Δ"] => "⊢ match Γ, cases, handlers : t1 ⇒ t2",
            "The frame takes what its cases match, and gives what they and its handlers do.";
        GUARD "T-guard": ["⊢ v : t1", "Δ ⊢ e : t2", "Δ ⊢ rest : t1 ⇒ t2", "⊢ Γ : Δ"] => "⊢ guard Γ, e, v, rest : bool ⇒ t2",
            "The frame takes the guard's verdict, and keeps the matched value for the remaining cases.";
        WHILE "T-while": ["Δ ⊢ e1 : bool", "Δ ⊢ e2 : t", "⊢ Γ : Δ"]
            => "⊢ while Γ, e1, e2 : bool ⇒ unit and ⊢ again Γ, e1, e2 : t ⇒ unit",
            "A loop's frame takes the value of its test or its body, and gives unit.";
        FOR "T-for": ["⊢ n : int", "Δ, i : int ⊢ e : t", "⊢ Γ : Δ"]
            => "⊢ for Γ, i, n, e : int ⇒ unit and ⊢ to Γ[i := l], n, e : t ⇒ unit",
            "A loop's frame takes its last index or the value of its body, and gives unit.";
        RAISE "T-raise": ["⊢ v : exn", "⊢ κ : t1 ⇒ t2", "⊢ σ : Σ"] => "⊢ ⟨σ, raise v, κ⟩ : t2",
            "An exception may meet any well-typed continuation.";
    }
}

impl Typed for Ncl {
    fn check(&mut self, checker: &mut Checker, program: &Program, store: &mut Store) -> Verdict<()> {
        let untouched = self.stack.take_untouched();
        let mut judge = Judge { machine: &*self, checker, program, store };
        judge.store()?;
        let taken = judge.stack(&self.stack, untouched)?;
        let (rule, term, environment) = match self.focus {
            Focus::Evaluate(term, environment) => (&EXPRESSION, term, environment),
            Focus::Compute(term, environment) => (&COMPUTATION, term, environment),
            Focus::Return(value) => return judge.returned(value, &self.stack, taken, &VALUE),
            Focus::Raise(exception) => return judge.raised(exception, &RAISE),
        };
        judge
            .on_stack(Piece::like(rule, term, program).running(term, environment), &self.stack, taken, rule)
            .map(drop)
    }

    fn derive(&self, checker: &mut Checker, depth: usize, viewer: &mut Viewer) -> Derivation {
        let (state, program) = (self.view(viewer), viewer.program);
        let mut deriver = Deriver::new(self, checker, depth, viewer);
        let (rule, term, environment, code) = match self.focus {
            Focus::Evaluate(term, environment) => (&EXPRESSION, term, environment, vec![term]),
            Focus::Compute(term, environment) => (&COMPUTATION, term, environment, program[term].children()),
            Focus::Return(value) => {
                return deriver.state(&VALUE, state, |deriver| deriver.returning(value, &self.stack));
            }
            Focus::Raise(exception) => {
                return deriver.state(&RAISE, state, |deriver| deriver.raising(exception, &self.stack));
            }
        };
        let piece = Piece::like(rule, term, program).running(term, environment);
        deriver.state(rule, state, |deriver| deriver.running(piece, &code, &self.stack))
    }
}

impl Rules for Ncl {
    const NOTATION: Notation = Notation {
        types: &OCAML_TYPES,
        empty_environment: &EMPTY,
        binding: &BIND,
        empty_stack: &HALT,
        push: &PUSH,
        is_oldest_first: true,
        frame: "⊢ {} : {} ⇒ {}",
        stack: "⊢ {} : {} ⇒ {}",
        state: "⊢ {} : {}",
    };

    #[inline]
    fn function(&self, value: Value, program: &Program, heap: &Heap) -> Option<Piece> {
        let (term, environment) = open_closure(value, heap)?;
        let by = |rule| Piece::like(rule, term, program).running(term, environment);
        match self.code[term] {
            Form::Lambda { is_recursive, .. } => Some(Piece { binds_itself: is_recursive, ..by(&CLOSURE) }),
            _ => matches!(program[term], Term::TypeFunction { .. }).then(|| by(&TYPE_CLOSURE)),
        }
    }

    fn view_term(&self, term: TermId, viewer: &mut Viewer) -> ViewId {
        match viewer.program[term] {
            Term::Function { .. } | Term::TypeFunction { .. } | Term::TypeApply { .. } => {
                self.computation(term, viewer)
            }
            Term::Apply { .. } | Term::Operation { .. } => self.computation(term, viewer),
            _ => self.expression(term, viewer),
        }
    }

    fn view_environment(&self, environment: Environment, viewer: &mut Viewer) -> ViewId {
        self.environment(environment, viewer)
    }
}

impl Frames for Ncl {
    type Frame = Frame;

    #[inline(always)]
    fn frame_rule(&self, frame: Frame, program: &Program, _: &Heap) -> Result<Piece, &'static TypingRule> {
        let Frame { term, environment, waiting } = frame;
        let type_of = |term| program.terms.type_of(term);
        let by = |rule| Piece::like(rule, term, program).running(term, environment);
        Ok(match (&program[term], waiting) {
            (Term::Let { variable, .. }, Waiting::Bound) => by(&FRAME).binding(*variable),
            (Term::Match { scrutinee, .. }, Waiting::Scrutinee | Waiting::Remaining(_)) => {
                by(&MATCH).taking(type_of(*scrutinee))
            }
            (Term::Match { scrutinee, .. }, Waiting::Guard { arm, subject }) => {
                let case = arm.onwards(term, program).first().ok_or(&GUARD)?;
                let matched = if arm.is_handler { TypeId::EXCEPTION } else { type_of(*scrutinee) };
                by(&GUARD)
                    .running(case.body, environment)
                    .holding(Held::Value(subject, matched))
                    .taking(TypeId::BOOL)
            }
            (Term::While { .. }, Waiting::WhileTest) => by(&WHILE).taking(TypeId::BOOL),
            (Term::While { body, .. }, Waiting::WhileBody) => by(&WHILE).taking(type_of(*body)),
            (Term::For { body, .. }, Waiting::ForBody { last }) => by(&FOR)
                .running(*body, environment)
                .holding(Held::Value(last, TypeId::INT))
                .taking(type_of(*body)),
            (Term::For { .. }, Waiting::ForLast { next }) => {
                by(&FOR).holding(Held::Value(next, TypeId::INT)).taking(TypeId::INT)
            }
            _ => return Err(&FRAME),
        })
    }

    fn waiting(
        deriver: &mut Deriver<Ncl>,
        frame: Frame,
        piece: Piece,
        instance: &Instance,
    ) -> Vec<Derivation> {
        let code = waiting_code(frame, deriver.viewer.program);
        deriver.premises(piece, &code, instance)
    }

    fn view_frame(&self, frame: Frame, viewer: &mut Viewer) -> ViewId {
        self.frame(frame, viewer)
    }

    fn view_stack(&self, frames: &[Frame], viewer: &mut Viewer) -> ViewId {
        viewer.stack(frames, "halt", "⟨{}, {}⟩", |viewer, &frame| self.frame(frame, viewer))
    }
}

/// The code that waits in a frame.
fn waiting_code(frame: Frame, program: &Program) -> Vec<TermId> {
    let from = |arm: Arm| {
        arm.onwards(frame.term, program).iter().flat_map(|case| case.guard.into_iter().chain([case.body]))
    };
    let done = match frame.waiting {
        Waiting::Guard { arm, .. } => return from(arm).skip(1).collect(),
        Waiting::Remaining(arm) => return from(arm).collect(),
        Waiting::WhileTest | Waiting::WhileBody => 0,
        Waiting::Bound | Waiting::Scrutinee => 1,
        Waiting::ForBody { .. } | Waiting::ForLast { .. } => 2,
    };
    program[frame.term].children().split_off(done)
}
