//! Fitting text to a width. The printer writes one long line and says where it may break; this turns
//! some of those spaces into new lines.
//!
//! A state can be tens of thousands of groups deep, so the work is two passes with no look-ahead,
//! and indentation is bounded: past two thirds of the width, text wraps like prose.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::Printed;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Break {
    /// Taken if its group does not fit, like all the others of that group.
    Together,
    /// Taken if the text up to its group's next break does not fit.
    IfNeeded,
    /// As `Together`, and the new line starts with `| `.
    FirstCase,
    Always,
}

#[derive(Clone, Copy)]
enum Event {
    Open,
    Close,
    /// Before a space. The new line is indented by so much from the column where its group opened.
    Space(Break, usize),
}

struct Point {
    event: Event,
    offset: usize,
    /// Its column on the long line.
    column: usize,
    /// The column on the long line up to which the text must fit, for this point to leave it whole.
    reach: usize,
    /// The column of the next break of any group.
    next_break: usize,
}

pub(super) struct Layout {
    width: Option<usize>,
    line: String,
    columns: usize,
    points: Vec<Point>,
    marks: Vec<Range<usize>>,
}

impl Layout {
    pub fn new(width: Option<usize>) -> Layout {
        Layout { width, line: String::new(), columns: 0, points: vec![], marks: vec![] }
    }

    pub fn text(&mut self, text: &str) {
        self.line.push_str(text);
        self.columns += if text.is_ascii() { text.len() } else { text.width() };
    }

    pub fn space(&mut self, kind: Break, indent: usize) {
        self.point(Event::Space(kind, indent));
        self.text(" ");
    }

    pub fn open(&mut self) {
        self.point(Event::Open);
    }

    pub fn close(&mut self) {
        self.point(Event::Close);
    }

    /// Starts a mark, and gives its number.
    pub fn start_mark(&mut self) -> usize {
        self.marks.push(self.line.len()..self.line.len());
        self.marks.len() - 1
    }

    pub fn end_mark(&mut self, mark: usize) {
        self.marks[mark].end = self.line.len();
    }

    fn point(&mut self, event: Event) {
        if self.width.is_some() {
            self.points.push(Point {
                event,
                offset: self.line.len(),
                column: self.columns,
                reach: 0,
                next_break: 0,
            });
        }
    }

    pub fn finish(mut self) -> Printed {
        let Some(width) = self.width else { return Printed { text: self.line, marks: self.marks } };
        self.measure();
        let mut text = String::with_capacity(self.line.len());
        // After each break taken, an offset of the long line and that of the same place in `text`.
        let mut moves = vec![(0, 0)];
        for (offset, indent, kind) in self.choose_breaks(width) {
            text.push_str(&self.line[moves[moves.len() - 1].0..offset]);
            text.push('\n');
            text.extend(std::iter::repeat_n(' ', indent));
            text.push_str(if kind == Break::FirstCase { "| " } else { "" });
            moves.push((offset + 1, text.len()));
        }
        text.push_str(&self.line[moves[moves.len() - 1].0..]);
        let moved = |offset: usize| {
            let (from, to) = moves[moves.partition_point(|&(from, _)| from <= offset) - 1];
            offset - from + to
        };
        Printed { text, marks: self.marks.iter().map(|mark| moved(mark.start)..moved(mark.end)).collect() }
    }

    /// Finds each point's reach, from the last to the first.
    fn measure(&mut self) {
        let mut next_break = self.columns;
        // The next break of the current group, or failing that, the first one after it.
        let mut next_of_group = self.columns;
        let mut outer = vec![];
        for point in self.points.iter_mut().rev() {
            point.next_break = next_break;
            match point.event {
                Event::Close => outer.push((next_break, std::mem::replace(&mut next_of_group, next_break))),
                Event::Open => (point.reach, next_of_group) = outer.pop().unwrap_or_default(),
                Event::Space(..) => {
                    point.reach = next_of_group;
                    (next_break, next_of_group) = (point.column, point.column);
                }
            }
        }
    }

    /// The offset, the indentation and the kind of each break to take.
    fn choose_breaks(&self, width: usize) -> Vec<(usize, usize, Break)> {
        let deepest = width * 2 / 3;
        let mut taken = vec![];
        // Where each open group starts, and whether it fits. Inside one that starts too far right,
        // all are taken to start there.
        let mut groups = vec![(0, false)];
        // The current line's indentation, and the column of the long line that follows it.
        let (mut margin, mut line_start) = (0, 0);
        for point in &self.points {
            let column = |of_long_line: usize| margin + of_long_line - line_start;
            let (start, fits) = groups[groups.len() - 1];
            match point.event {
                Event::Open => {
                    let inner = if start > deepest { start } else { column(point.column) };
                    groups.push((inner, fits || column(point.reach) <= width));
                }
                Event::Close => drop(groups.pop()),
                Event::Space(kind, indent) => {
                    let is_too_deep = start + indent > deepest;
                    let indent = if is_too_deep { 2 } else { start + indent };
                    let is_taken = match kind {
                        Break::Always => true,
                        _ if fits => false,
                        _ if is_too_deep => column(point.next_break) > width,
                        Break::IfNeeded => {
                            // A new line gains little after the `1` of `1 + (a long rest)`.
                            let is_worthwhile = column(point.column) > indent + 6
                                || indent + point.reach - (point.column + 1) <= width;
                            column(point.reach) > width && is_worthwhile
                        }
                        Break::Together | Break::FirstCase => true,
                    };
                    if is_taken {
                        taken.push((point.offset, indent, kind));
                        (margin, line_start) =
                            (indent + 2 * usize::from(kind == Break::FirstCase), point.column + 1);
                    }
                }
            }
        }
        taken
    }
}
