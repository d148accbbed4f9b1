//! A source step as text: what every format is given to show.

use std::ops::Range;

use super::Reduction;
use crate::source::Span;

/// How much room a state has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// The width of a line; `None` keeps the state on one line.
    pub line: Option<usize>,
    /// About how many characters of a long value are shown.
    pub value: usize,
    /// If the redex lies deeper than this, only what is near it is shown.
    pub depth: usize,
    /// How many `let`s, statements, branches and functions are shown, each inside the one before.
    pub code: usize,
    pub is_ascii: bool,
}

impl Layout {
    /// For a program to read: one line, and only what is enormous or cyclic is cut.
    pub const WHOLE: Layout =
        Layout { line: None, value: 20_000, depth: 50_000, code: usize::MAX, is_ascii: false };

    /// The usual [`Layout::code`].
    pub const CODE: usize = 32;

    /// Whether code may be left out where a person would not miss it.
    pub(super) fn is_for_people(self) -> bool {
        self.value < Layout::WHOLE.value
    }

    pub fn fitted(width: usize) -> Layout {
        Layout {
            line: Some(width),
            value: (width * 3 / 4).max(16),
            depth: 64,
            code: Layout::CODE,
            is_ascii: false,
        }
    }
}

/// A state as a step shows it. Only names can depend on the states that were read before it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SourceView {
    pub text: String,
    /// The bytes of `text` that are reduced next.
    pub mark: Option<Range<usize>>,
    pub reduction: Option<Reduction>,
    /// Where the user's text has what is reduced next.
    pub place: Option<Span>,
    /// Why that happens, such as `call fact with n = 2`. It is empty at the end of a phrase.
    pub explanation: String,
    /// The name and the contents of each cell that the expression can reach. Only a continuation may take
    /// several lines.
    pub cells: Vec<(String, String)>,
    /// The number of each of those cells, which is the same in every state.
    pub cell_numbers: Vec<u64>,
    /// The local functions that the expression names, each as `f x = body`.
    pub definitions: Vec<String>,
    /// False inside library code and halfway through a call. Even if true, the state is a step only
    /// if it reads otherwise than the one before, which a stepper knows.
    pub can_be_step: bool,
}

impl SourceView {
    /// Each cell as `name = contents`.
    pub fn cell_notes(&self) -> Vec<String> {
        let note = |(name, contents): &(String, String)| {
            let margin = format!("\n{}   ", " ".repeat(name.chars().count()));
            format!("{name} = {}", contents.replace('\n', &margin))
        };
        self.cells.iter().map(note).collect()
    }
}

/// A step that is shown.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// The machine's count.
    pub number: u64,
    pub view: SourceView,
    pub starts_phrase: bool,
    /// Whether a search or a range has left out steps just before it.
    pub follows_gap: bool,
    /// What the program has printed since the step that was shown before it.
    pub output: Vec<u8>,
}
