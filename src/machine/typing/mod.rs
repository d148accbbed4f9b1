//! Type-checking machine states: what a machine must offer, and the engine that four of them share.

#[macro_use]
mod judgement;

mod checker;

pub(crate) use checker::Checker;
pub(crate) use judgement::{Derivation, TypingRule, Verdict, Violation};

use super::view::Viewer;
use crate::runtime::Store;
use crate::term::Program;

/// A machine whose states have typing rules.
pub(crate) trait Typed {
    /// Checks that the state has the type of its phrase, [`Checker::goal`]. It is asked after every
    /// step, and must empty the heap's log of writes. It may leave its verdicts in the heap's notes.
    fn check(&mut self, checker: &mut Checker, program: &Program, store: &mut Store) -> Verdict<()>;

    /// Why the state that `check` has just accepted is well typed, to `depth` levels of premises.
    fn derive(&self, checker: &mut Checker, depth: usize, viewer: &mut Viewer) -> Derivation;
}
