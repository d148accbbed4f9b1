//! A tree of calls as text, written while the run goes on.
//!
//! ```text
//! sum [1; 2] = 3
//! ├─ length [1; 2] = 2
//! └─ add 0 [1; 2] = 3
//!    → add 1 [2] = 3          a tail call
//! ```

use super::plain::{BOLD, FAINT, OUTPUT, Screen, quoted};
use crate::calls::tree::{Call, CallTree, End};

/// Deeper calls start at the left again, after their depth.
const WIDEST_INDENT: usize = 24;
/// The most pieces of output, and bytes of each, that wait inside the tree.
const MOST_PRINTS: usize = 1000;
const LONGEST_PRINT: usize = 400;
const RAISED: &str = "31";

pub(crate) struct TreeText {
    screen: Screen,
    /// How many of the tree's calls have been written.
    written: usize,
    /// Those of them that had no result then.
    unfinished: Vec<usize>,
    prints: Vec<Print>,
}

/// What the program has printed between two calls.
struct Print {
    /// The number of calls before it.
    after: usize,
    indent: usize,
    bytes: Vec<u8>,
}

struct Row {
    indent: usize,
    /// Whether it goes on from the row before it at its indent, and so has no branch of its own.
    continues: bool,
    text: String,
}

impl TreeText {
    pub fn new(screen: Screen) -> TreeText {
        TreeText { screen, written: 0, unfinished: vec![], prints: vec![] }
    }

    /// Notes the program's output, before the tree takes in the step that made it.
    pub fn print(&mut self, bytes: &[u8], tree: &CallTree) {
        let (after, indent) = (tree.calls.len(), tree.innermost().map_or(0, |call| call.indent + 1));
        let has_room = self.prints.len() < MOST_PRINTS;
        match self.prints.last_mut() {
            _ if bytes.is_empty() => {}
            Some(last) if (last.after, last.indent) == (after, indent) => {
                last.bytes.extend(bytes.iter().take((LONGEST_PRINT + 1).saturating_sub(last.bytes.len())));
            }
            _ if has_room => self.prints.push(Print { after, indent, bytes: bytes.into() }),
            _ => {}
        }
    }

    pub fn is_behind(&self, tree: &CallTree) -> bool {
        self.written < tree.calls.len()
            || self.unfinished.last().is_some_and(|&call| tree.calls[call].end.is_some())
    }

    /// The lines for what has happened since the last time.
    pub fn catch_up(&mut self, tree: &CallTree) -> String {
        let (mut rows, mut prints) = (vec![], std::mem::take(&mut self.prints).into_iter().peekable());
        for index in self.written..=tree.calls.len() {
            while let Some(Print { indent, bytes, .. }) = prints.next_if(|print| print.after <= index) {
                let rest = if bytes.len() > LONGEST_PRINT { "..." } else { "" };
                let text = format!("prints {}{rest}", quoted(&bytes[..bytes.len().min(LONGEST_PRINT)]));
                rows.push(Row { indent, continues: false, text: self.screen.paint(OUTPUT, &text) });
            }
            let next = tree.calls.get(index);
            let has_ended = |&mut call: &mut usize| {
                tree.calls[call].end.as_ref().is_some_and(|end| next.is_none_or(|next| end.step < next.step))
            };
            while let Some(call) = self.unfinished.pop_if(has_ended) {
                let call = &tree.calls[call];
                rows.push(Row { indent: call.indent, continues: true, text: self.line(call, "so ") });
            }
            let Some(call) = next else { break };
            let arrow = match (call.is_tail, call.is_resumed) {
                (true, true) => "→ back in ",
                (true, false) => "→ ",
                (false, true) => "back in ",
                (false, false) => "",
            };
            rows.push(Row { indent: call.indent, continues: call.is_tail, text: self.line(call, arrow) });
            self.unfinished.extend(call.end.is_none().then_some(index));
        }
        self.written = tree.calls.len();
        self.with_branches(&rows)
    }

    fn line(&self, call: &Call, lead: &str) -> String {
        let paint = |colour, text: &str| self.screen.paint(colour, text);
        let end = match &call.end {
            Some(End { text: Some(text), is_raised: true, .. }) => paint(RAISED, &format!(" raises {text}")),
            Some(End { text: Some(text), .. }) => format!(" = {}", paint(BOLD, text)),
            Some(End { text: None, .. }) if call.is_resumed => paint(FAINT, ", then suspended again"),
            Some(End { text: None, .. }) => paint(FAINT, " is suspended"),
            None => String::new(),
        };
        let hidden = match call.hidden {
            0 => String::new(),
            1 => paint(FAINT, "  (1 call hidden)"),
            count => paint(FAINT, &format!("  ({count} calls hidden)")),
        };
        [paint(FAINT, lead), paint("", &call.text), end, hidden].concat()
    }

    /// Goes from the last row up, to know at each indent whether a branch is still to come.
    fn with_branches(&self, rows: &[Row]) -> String {
        let [bar, branch, last] =
            if self.screen.is_ascii { ["|  ", "|- ", "`- "] } else { ["│  ", "├─ ", "└─ "] };
        let (mut lines, mut goes_on) = (vec![], Vec::<bool>::new());
        for Row { indent, continues, text } in rows.iter().rev() {
            goes_on.resize(indent + 1, false);
            let skipped = indent.saturating_sub(1) / WIDEST_INDENT * WIDEST_INDENT;
            let mut guides = if skipped > 0 { format!("+{skipped} ") } else { String::new() };
            guides.extend((skipped + 1..=*indent).map(|level| {
                match (level == *indent && !continues, goes_on[level]) {
                    (true, true) => branch,
                    (true, false) => last,
                    (false, true) => bar,
                    (false, false) => "   ",
                }
            }));
            goes_on[*indent] |= !continues;
            lines.push(format!("{}{text}\n", self.screen.paint(FAINT, &guides)));
        }
        lines.into_iter().rev().collect()
    }
}
