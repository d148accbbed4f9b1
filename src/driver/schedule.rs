//! Which phrases a run takes, and which of them it shows.

use crate::machine::{Code, Machine, Unsupported};
use crate::term::{Origin, Program, Term};

#[derive(Clone, Copy, Debug)]
pub(super) struct Scheduled {
    /// Its index in the program.
    pub phrase: usize,
    pub code: Code,
    pub pace: Pace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pace {
    /// A function's definition or library code: it has no effects and costs no step.
    Instant,
    /// Part of the file that `-e` is evaluated after. It may do anything, but its steps do not count.
    Prelude,
    Watched,
}

/// Compiles the phrases that are needed and not yet `compiled`. Those before `first_watched` are
/// the prelude.
pub(super) fn schedule(
    program: &mut Program,
    machine: &mut dyn Machine,
    compiled: &mut Vec<bool>,
    first_watched: usize,
) -> Result<Vec<Scheduled>, Unsupported> {
    compiled.resize(program.phrases.len(), false);
    let mut queue = vec![];
    for index in program.needed_phrases() {
        if std::mem::replace(&mut compiled[index], true) {
            continue;
        }
        let phrase = program.phrases[index];
        let is_definition = !phrase.is_expression && matches!(program[phrase.term], Term::Function { .. });
        let pace = match () {
            _ if is_definition || phrase.origin != Origin::User => Pace::Instant,
            _ if index < first_watched => Pace::Prelude,
            _ => Pace::Watched,
        };
        queue.push(Scheduled { phrase: index, code: machine.compile(phrase, program)?, pace });
    }
    Ok(queue)
}
