//! A tree of calls that is read from the run as it is opened, so that a run of any length has one.
//!
//! Opening a row replays that call, and lists as many levels inside it as fit. Deeper calls stay
//! closed. Where a listing gives up, it leaves a row from which it can go on.

use crate::calls::tree::End;
use crate::calls::{Event, Length, Outcome};
use crate::driver::Run;

/// Past this many rows, a listing leaves out its deepest level.
const MOST_ROWS: usize = 200;
/// A listing gives up after this many steps.
const MOST_STEPS: u64 = 4_000_000;

/// The rows in the order in which their calls began.
pub(crate) struct Outline {
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// Where its call begins, or where the listing goes on.
    pub step: u64,
    /// How many frames of calls are around it. A tail call has the indent of its caller.
    pub indent: usize,
    /// None for a row that stands for the calls that are not listed yet.
    pub call: Option<Call>,
    /// Whether opening it may show more.
    pub is_closed: bool,
    /// The `Frame::level` of its call, or of the call whose listing it continues.
    level: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    /// `insert 2 [1; 3]`
    pub text: String,
    pub is_tail: bool,
    /// It is the rest of a call that was suspended.
    pub is_resumed: bool,
    /// None if the listing did not see it end.
    pub end: Option<End>,
}

impl Row {
    fn rest(step: u64, indent: usize, level: u64) -> Row {
        Row { step, indent, call: None, is_closed: true, level }
    }
}

impl Outline {
    /// Its one row stands for all the calls of the run.
    pub(super) fn new() -> Outline {
        Outline { rows: vec![Row::rest(0, 0, 0)] }
    }

    /// Hides the calls inside a row. False if it shows none.
    pub fn close(&mut self, index: usize) -> bool {
        let indent = self.rows[index].indent;
        let inside = self.rows[index + 1..].iter().take_while(|row| row.indent > indent).count();
        self.rows.drain(index + 1..index + 1 + inside);
        self.rows[index].is_closed |= inside > 0;
        inside > 0
    }

    /// The row of the call around this one.
    pub fn parent(&self, index: usize) -> Option<usize> {
        self.rows[..index].iter().rposition(|row| row.indent < self.rows[index].indent)
    }

    pub(super) fn insert(&mut self, index: usize, rows: Vec<Row>) {
        self.rows[index].is_closed = false;
        let start = index + usize::from(self.rows[index].call.is_some());
        self.rows.splice(start..index + 1, rows);
    }
}

/// The calls inside one row, as far as they have been read.
pub(super) struct Listing {
    /// It starts at the row's step.
    run: Run,
    /// The indent of its outermost calls, and the level of the call that they are in.
    indent: usize,
    level: u64,
    last_step: u64,
    /// Whether the step that it starts at is still to be read. That may resume several calls at once.
    reads_first_step: bool,
    /// Calls with a greater indent are left out.
    deepest: usize,
    /// The step before the first outermost call that there was no room for.
    full_at: Option<u64>,
    rows: Vec<Row>,
    /// The places in `rows` of the calls that have not ended.
    open: Vec<usize>,
}

impl Listing {
    pub fn new(mut run: Run, row: &Row) -> Listing {
        run.checking = None;
        let (indent, last_step) = (row.indent + usize::from(row.call.is_some()), row.step + MOST_STEPS);
        Listing {
            run,
            indent,
            level: row.level,
            last_step,
            reads_first_step: row.call.as_ref().is_some_and(|call| call.is_resumed),
            deepest: usize::MAX,
            full_at: None,
            rows: vec![],
            open: vec![],
        }
    }

    /// Reads one more step. It gives the rows once it is done.
    pub fn read(&mut self) -> Option<Vec<Row>> {
        let is_first = std::mem::take(&mut self.reads_first_step);
        let has_stepped = is_first || self.run.step().is_some();
        drop((self.run.take_output(), self.run.take_errors()));
        let mut is_inside = has_stepped;
        for index in 0..self.run.calls().filter(|_| has_stepped).map_or(0, |calls| calls.events().len()) {
            let count = self.run.calls()?.frames().len();
            is_inside &= match self.run.calls()?.events()[index] {
                Event::Called if is_inside => self.begin(count - 1, false),
                Event::Resumed { first } if is_inside => (if is_first { self.indent + 1 } else { first }
                    ..count)
                    .all(|position| self.begin(position, true)),
                Event::Ended { level, outcome } => self.end(level, Some(outcome)),
                Event::Suspended { level } => self.end(level, None),
                Event::Called | Event::Applied { .. } | Event::Resumed { .. } | Event::Reached(_) => true,
            };
        }
        // The calls that are listed are followed to their ends, to have their results.
        if is_inside && self.run.steps() < self.last_step && (self.full_at.is_none() || !self.open.is_empty())
        {
            return None;
        }
        match self.full_at {
            Some(step) => self.rows.push(Row::rest(step, self.indent, self.level)),
            None if is_inside => self.give_up(),
            None => {}
        }
        Some(std::mem::take(&mut self.rows))
    }

    /// False if the new call has taken the place of the one that is being listed.
    fn begin(&mut self, position: usize, is_resumed: bool) -> bool {
        let Some(calls) = self.run.calls() else { return true };
        let (indent, step) = (position - 1, self.run.steps());
        let (caller, frame) = (&calls.frames()[indent], &calls.frames()[position]);
        let last = self.rows.last_mut();
        let has_parent = indent <= last.as_ref().map_or(self.indent, |last| last.indent + 1);
        if indent < self.indent {
            // The calls inside the one that it replaces have all ended.
            return false;
        } else if self.full_at.is_some() {
            return true;
        } else if indent > self.deepest || !has_parent {
            last.into_iter().for_each(|last| last.is_closed = true);
        } else if self.deepest == self.indent && self.rows.len() >= MOST_ROWS {
            self.full_at = Some(step - 1);
        } else {
            let arguments = calls.arguments(frame, &self.run.store().heap);
            let values = self.run.values(Length::SHORT);
            let text = frame.function.map(|function| values.call(&calls.functions[function], &arguments));
            let text = format!(
                "{}{}",
                if is_resumed { "back in " } else { "" },
                text.as_deref().unwrap_or("the top level")
            );
            let call = Some(Call { text, is_tail: frame.level > caller.level + 1, is_resumed, end: None });
            self.open.push(self.rows.len());
            self.rows.push(Row { step, indent, call, is_closed: false, level: frame.level });
            self.keep_to_size();
        }
        true
    }

    /// Every call above `level` has ended, or been suspended. False if the one that is being listed is among them.
    fn end(&mut self, level: u64, outcome: Option<Outcome>) -> bool {
        while let Some(row) = self.open.pop_if(|&mut row| self.rows[row].level > level) {
            let text = outcome.map(|(Outcome::Returned(value) | Outcome::Raised(value))| {
                self.run.values(Length::SHORT).text(value)
            });
            let is_raised = matches!(outcome, Some(Outcome::Raised(_)));
            if let Some(call) = &mut self.rows[row].call {
                call.end = Some(End { text, is_raised, step: self.run.steps() });
            }
        }
        level >= self.level
    }

    /// Leaves out the deepest level if there are too many rows.
    fn keep_to_size(&mut self) {
        let deepest =
            (self.rows.len() >= MOST_ROWS).then(|| self.rows.iter().map(|row| row.indent).max()).flatten();
        let Some(deepest) = deepest else { return };
        self.deepest = deepest.saturating_sub(1).max(self.indent);
        self.open.clear();
        for row in std::mem::take(&mut self.rows) {
            if row.indent <= self.deepest {
                self.open.extend(
                    row.call.as_ref().is_some_and(|call| call.end.is_none()).then_some(self.rows.len()),
                );
                self.rows.push(row);
            } else if let Some(parent) = self.rows.last_mut() {
                parent.is_closed = true;
            }
        }
    }

    /// Adds a row to go on from, inside each call that is still under way.
    fn give_up(&mut self) {
        let (step, mut inner) = (self.run.steps(), usize::MAX);
        for index in std::mem::take(&mut self.open).into_iter().rev() {
            let Row { indent, level, .. } = self.rows[index];
            // A call that has ended in a tail call makes no more.
            if std::mem::replace(&mut inner, indent) == indent {
                continue;
            }
            if indent < self.deepest {
                self.rows.push(Row::rest(step, indent + 1, level));
            } else {
                self.rows[index].is_closed = true;
            }
        }
        self.rows.push(Row::rest(step, self.indent, self.level));
    }
}
