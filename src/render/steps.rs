//! Source steps as text: a state a line, with its mark, its explanation and its cells.

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::plain::{FAINT, OUTPUT, Screen, quoted};
use crate::decompile::{Layout, SourceView, Step};
use crate::source::harmless;

/// Bold, underlined and yellow, so that it shows on any background and without colours.
const MARK: &str = "1;4;33";
const NOTE: &str = "36";
/// The columns that the arrow takes, and those that a step's number does.
const ARROW: usize = 3;
const NUMBER: usize = 7;
/// Past this many, the definitions that were shown are forgotten, and may be shown again.
const MOST_REMEMBERED: usize = 4096;

#[derive(Clone, Copy, Debug)]
pub(crate) struct StepOptions {
    pub screen: Screen,
    /// Whether a long state is broken into lines that fit the screen.
    pub wraps: bool,
    pub explains: bool,
    /// Whether each step has the machine's count before it.
    pub has_numbers: bool,
}

impl StepOptions {
    fn margin(self) -> usize {
        ARROW + if self.has_numbers { NUMBER } else { 0 }
    }

    /// The room that these options leave a state.
    pub fn layout(self) -> Layout {
        let fitted = Layout::fitted(self.screen.width.saturating_sub(self.margin()));
        Layout { line: fitted.line.filter(|_| self.wraps), is_ascii: self.screen.is_ascii, ..fitted }
    }
}

pub(crate) struct StepText {
    options: StepOptions,
    has_begun: bool,
    /// A local function is defined where it first appears, and again only if its name comes to mean another.
    defined: FxHashMap<String, String>,
    /// Cells that need lines of their own are shown only when they are new or have changed.
    cells: Vec<(String, String)>,
}

impl StepText {
    pub fn new(options: StepOptions) -> StepText {
        StepText { options, has_begun: false, defined: FxHashMap::default(), cells: vec![] }
    }

    /// A line for what the program printed, if it printed anything.
    pub fn output(&self, printed: &[u8]) -> String {
        if printed.is_empty() {
            String::new()
        } else {
            self.aside(OUTPUT, &format!("output {}", quoted(printed)))
        }
    }

    /// The line that stands for steps left out.
    pub fn gap(&self) -> String {
        format!("{}{}\n", " ".repeat(self.options.margin()), self.options.screen.paint(FAINT, "..."))
    }

    fn aside(&self, colour: &str, text: &str) -> String {
        let margin = " ".repeat(self.options.margin() + 2);
        text.lines()
            .map(|line| format!("{margin}{}\n", self.options.screen.paint(colour, &harmless(line))))
            .collect()
    }

    pub fn step(&mut self, step: &Step) -> String {
        let (screen, has_begun) = (self.options.screen, std::mem::replace(&mut self.has_begun, true));
        let mut lines = self.output(&step.output);
        if step.follows_gap {
            lines += &self.gap();
        } else if has_begun && step.starts_phrase {
            lines.push('\n');
        }
        let arrow = match (has_begun && !step.starts_phrase, screen.is_ascii) {
            (false, _) => "   ".into(),
            (true, false) => screen.paint(FAINT, "→") + "  ",
            (true, true) => screen.paint(FAINT, "->") + " ",
        };
        let number = self
            .options
            .has_numbers
            .then(|| screen.paint(FAINT, &format!("{:>1$} ", step.number, NUMBER - 1)));
        lines += &self.state(&step.view, number.unwrap_or_default() + &arrow);
        self.cells.clone_from(&step.view.cells);
        if self.defined.len() > MOST_REMEMBERED {
            self.defined.clear();
        }
        for definition in &step.view.definitions {
            let name = definition.trim_start_matches("( ").split(' ').next().unwrap_or_default();
            if self.defined.insert(name.into(), definition.clone()).as_ref() != Some(definition) {
                lines += &self.aside(NOTE, &format!("where {}", definition.replace('\n', "\n  ")));
            }
        }
        lines
    }

    fn state(&self, view: &SourceView, mut margin: String) -> String {
        let (screen, mark) = (self.options.screen, view.mark.clone().unwrap_or_default());
        let cells = view.cell_notes();
        let beside = format!("    where {}", cells.join(", "));
        let fits = !view.text.contains('\n')
            && self.options.margin() + view.text.width() + beside.width() <= screen.width;
        let (mut lines, mut start, mut is_explained) = (String::new(), 0, !self.options.explains);
        for line in view.text.split('\n') {
            let indentation = line.len() - line.trim_start().len();
            let [from, to] = [mark.start, mark.end]
                .map(|place| place.saturating_sub(start).clamp(indentation, line.len()));
            let [before, marked, after] = [&line[..from], &line[from..to], &line[to..]].map(harmless);
            lines += &std::mem::replace(&mut margin, " ".repeat(self.options.margin()));
            lines.extend([screen.paint("", &before), screen.paint(MARK, &marked), screen.paint("", &after)]);
            if fits && !cells.is_empty() {
                lines += &screen.paint(NOTE, &harmless(&beside));
            }
            lines.push('\n');
            if !marked.is_empty() && !is_explained {
                is_explained = mark.end <= start + line.len();
                lines += &self.explanation(
                    if is_explained { &view.explanation } else { "" },
                    before.width(),
                    marked.width(),
                );
            }
            start += line.len() + 1;
        }
        if !is_explained {
            lines += &self.aside(FAINT, &view.explanation);
        }
        let changed = view.cells.iter().zip(&cells).filter(|(cell, _)| !fits && !self.cells.contains(cell));
        for (position, (_, cell)) in changed.enumerate() {
            let cell = cell.replace('\n', "\n      ");
            lines += &self.aside(NOTE, &format!("{} {cell}", if position == 0 { "where" } else { "     " }));
        }
        lines
    }

    /// Carets under the redex, and the reason after them, or below if there is no room.
    fn explanation(&self, words: &str, column: usize, width: usize) -> String {
        let (screen, column) = (self.options.screen, self.options.margin() + column);
        let (carets, words) = ("^".repeat(width), harmless(words));
        let line =
            |column: usize, text: &str| format!("{}{}\n", " ".repeat(column), screen.paint(FAINT, text));
        if !self.options.wraps || words.is_empty() || column + width + 1 + words.width() <= screen.width {
            return line(column, format!("{carets} {words}").trim_end());
        }
        line(column, &carets)
            + &line(column.min(screen.width.saturating_sub(words.width())).max(self.options.margin()), &words)
    }
}
