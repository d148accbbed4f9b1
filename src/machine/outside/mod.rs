//! Machines from other crates: the public trait, and the adapter that makes one of ours of it.
//!
//! The trait is far smaller than our own. An outside machine runs a small pure language, keeps its
//! states in ordinary Rust values, and is type-checked through its read-back.

mod adapter;
mod expression;
mod inference;
mod translation;
mod view;

use std::rc::Rc;

pub use expression::{Expression, Operator, Variable};
pub use view::View;

use super::Description;

/// An abstract machine of your own. [`register`] it, and every command can trace, step, check,
/// typeset, grade and fuzz it.
///
/// A value of the type is one state. It must evaluate by value, as OCaml does, or the fuzzer will
/// find programs on which it takes far longer than the others.
pub trait Machine: Clone + 'static {
    /// What `-m` calls it.
    const NAME: &'static str;

    /// Its transition rules.
    const RULES: &'static [Rule];

    /// Whether it has rules for the outermost form of `expression`. A program with any other form
    /// is refused before it runs. Later releases may add forms, so say no to those you do not know.
    fn supports(expression: &Expression) -> bool;

    /// The start state for a closed, well-typed program.
    fn load(program: Rc<Expression>) -> Self;

    /// Applies one rule and gives its id. If none applies it gives `None`: the state is then final
    /// if it reads back as a value, and stuck if not.
    fn step(&mut self) -> Option<&'static str>;

    /// The state as a closed expression that goes on to do what the machine would.
    fn read_back(&self) -> Rc<Expression>;

    /// The state's registers, each with the name of its column in a trace.
    fn view(&self) -> Vec<(&'static str, View)>;

    /// The number of frames on its stack, for statistics.
    fn depth(&self) -> usize;
}

/// A transition rule, as `landin rules` prints it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rule(super::Rule);

impl Rule {
    /// `from` and `to` are the states before and after, and `explanation` is one sentence.
    pub const fn new(
        id: &'static str,
        from: &'static str,
        to: &'static str,
        explanation: &'static str,
    ) -> Rule {
        Rule(super::Rule { id, is_extension: false, from, to, explanation })
    }
}

/// Makes a machine known to [`crate::Program::start`] and to the command line, for the rest of this
/// process. It says false, and does nothing, if a machine has that name already.
pub fn register<M: Machine>() -> bool {
    super::register(Description {
        name: M::NAME,
        title: format!("{} machine", M::NAME).leak(),
        has_paper: true,
        rules: M::RULES.iter().map(|rule| &rule.0).collect::<Vec<_>>().leak(),
        typing_rules: vec![inference::ALL].leak(),
        mutants: &[],
        create: |_| Box::new(adapter::Adapter::<M>::new()),
    })
}
