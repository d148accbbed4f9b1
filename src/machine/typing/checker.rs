//! What the checker remembers from one state to the next.

use crate::term::{Program, TypeId, Types};

#[derive(Clone)]
pub(crate) struct Checker {
    /// The program's types, under the same ids, and those that checking has made.
    pub types: Types,
    /// The type of the phrase that is running, which each of its states must have.
    pub goal: TypeId,
}

impl Checker {
    pub fn new(program: &Program) -> Checker {
        Checker { types: program.types.clone(), goal: TypeId::UNIT }
    }
}
