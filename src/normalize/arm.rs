//! Places among the cases of a match, which both machines' frames keep.

use crate::term::{Case, Program, Term, TermId};

/// Case or handler number `index` of a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arm {
    pub index: u32,
    pub is_handler: bool,
}

impl Arm {
    pub const FIRST_CASE: Arm = Arm { index: 0, is_handler: false };
    pub const FIRST_HANDLER: Arm = Arm { index: 0, is_handler: true };

    pub fn next(self) -> Arm {
        self.skip(1)
    }

    pub fn skip(self, count: usize) -> Arm {
        Arm { index: self.index + count as u32, ..self }
    }

    /// This arm of the match `term`, and those of its sort after it.
    #[inline]
    pub fn onwards(self, term: TermId, program: &Program) -> &[Case] {
        let Term::Match { cases, handlers, .. } = &program[term] else { return &[] };
        (if self.is_handler { handlers } else { cases }).get(self.index as usize..).unwrap_or_default()
    }
}
