//! How closely the steps follow a run.

/// Which states are steps, and how they are spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// A loop goes a statement at a time, and a call takes the `match` on its arguments with it.
    /// These steps are some of those of `Reductions`.
    Statements,
    /// Every reduction of the user's code.
    Reductions,
    /// Every reduction, in the spelling that stored answers may have: cells go by number, and the
    /// library's own code and data are on show. Only grading needs it.
    Original,
}

/// All that decides how a state reads, apart from the room that it has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Presentation {
    pub detail: Detail,
    /// Whether the user has asked to see inside the library.
    pub enters_library: bool,
    /// Whether it is spelt as in some stored answers: the library's names are full, its handlers, fibers and dynamic arrays
    /// have no form of their own, its local modules are on show, and all instances of a local exception look alike. Only grading needs it.
    pub is_earlier: bool,
}

impl Presentation {
    /// The state as it is, with nothing renamed or left out.
    pub(super) const LITERAL: Presentation =
        Presentation { detail: Detail::Original, enters_library: true, is_earlier: false };

    pub(super) fn uses_own_words(self) -> bool {
        self.detail != Detail::Original
    }

    pub(super) fn hides_library(self) -> bool {
        self.uses_own_words() && !self.enters_library
    }

    /// Whether it is what `step` shows without `--library`.
    pub(super) fn is_current(self) -> bool {
        self.hides_library() && !self.is_earlier
    }
}
