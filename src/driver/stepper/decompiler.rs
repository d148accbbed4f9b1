//! Any state of a run as source code: as a step shows it, or as a program that stands alone.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use super::search::occurs;
use super::selection::SEARCHED_DEPTH;
use crate::analysis::Order;
use crate::decompile::{
    CellNames, Decompiled, Detail, ExplanationPart, Facts, Layout, Movement, Presentation, Progress, Quoted,
    Reach, Reading, Redex, Snapshot, Source, SourceView, decompile,
};
use crate::driver::{Frontend, Run, Settings};
use crate::runtime::{Console, Input};
use crate::source::Span;
use crate::syntax::Notation;
use crate::syntax::print::{self, Printed, Style};
use crate::syntax::tree::{Binding, Bindings, Expression, Item, ItemKind, Pattern, PatternKind};
use crate::term::Phrase;

/// The width of a decompiled program's lines.
const PROGRAM_WIDTH: usize = 100;
/// A longer program is printed without being type-checked first.
const LONGEST_CHECKED: usize = 1 << 19;
const UNTYPED: &str =
    "(* OCaml cannot infer the types of this state, so Obj.magic switches its checks off. *)\n";
const DEEPEST_TRANSFER: usize = 100_000;
/// How many levels around the redex are shown of a state that is too deep.
const EXCERPT: usize = 6;
/// No machine has more frames than this for each level of a state's text.
const FRAMES_PER_LEVEL: usize = 8;

/// What is needed to show the states of one run. It is cheap to clone.
#[derive(Clone)]
pub(crate) struct Decompiler {
    facts: Rc<Facts>,
    order: Order,
    pub(super) presentation: Presentation,
    cell_names: Rc<RefCell<CellNames>>,
}

impl Decompiler {
    /// Make a new one whenever a toplevel has extended the run.
    pub fn new(run: &Run, frontend: &Frontend) -> Decompiler {
        Decompiler {
            facts: Rc::new(Facts::new(run.program(), frontend.notation, &frontend.sources)),
            order: frontend.order,
            presentation: Presentation {
                detail: Detail::Reductions,
                enters_library: false,
                is_earlier: false,
            },
            cell_names: Rc::default(),
        }
    }

    /// It is [`Detail::Reductions`] at first. The result has named no cell yet.
    pub fn with_detail(self, detail: Detail) -> Decompiler {
        Decompiler {
            presentation: Presentation { detail, ..self.presentation },
            cell_names: Rc::default(),
            ..self
        }
    }

    /// See [`Presentation::is_earlier`].
    pub fn earlier(self, is_earlier: bool) -> Decompiler {
        Decompiler { presentation: Presentation { is_earlier, ..self.presentation }, ..self }
    }

    pub fn reads_input(&self) -> bool {
        self.facts.reads_input
    }

    pub fn notation(&self) -> Notation {
        self.facts.notation
    }

    fn snapshot<'a>(&'a self, run: &'a Run) -> Snapshot<'a> {
        Snapshot { program: run.program(), store: run.store(), machine: run.machine(), facts: &self.facts }
    }

    pub(super) fn quote<'a>(&'a self, run: &'a Run, reach: Reach) -> Option<Quoted<'a>> {
        let phrase = run.program().phrases[run.running_phrase()?];
        Some(Quoted::new(self.snapshot(run), phrase, reach).presented(self.presentation, &self.cell_names))
    }

    /// The state, of which at least `depth` levels around the redex are read, and this much `code`.
    pub(super) fn read<'a>(&'a self, run: &'a Run, depth: usize, code: usize) -> Option<Reading<'a>> {
        let frames_left_out = run.machine().depth().saturating_sub(depth.saturating_mul(FRAMES_PER_LEVEL));
        let reach = Reach { frames_left_out, levels: depth.saturating_mul(2), horizon: None, code };
        Some(self.quote(run, reach)?.read())
    }

    /// The whole state, or enough of its frames to show that its redex lies deeper than `layout` allows.
    fn read_until_too_deep<'a>(&'a self, run: &'a Run, layout: Layout) -> Option<Reading<'a>> {
        let (mut frames, levels) = (layout.depth.saturating_add(EXCERPT), layout.depth.saturating_mul(2));
        loop {
            // Leaving out only a few would spare too little to be worth a second try.
            let spare = run.machine().depth().saturating_sub(frames);
            let frames_left_out = if 2 * spare > frames { spare } else { 0 };
            let reading =
                self.quote(run, Reach { frames_left_out, levels, horizon: None, code: layout.code })?.read();
            if frames_left_out == 0
                || reading.redex.as_ref().is_some_and(|redex| redex.path.len() > layout.depth)
            {
                return Some(reading);
            }
            frames *= 2;
        }
    }

    /// The next redex. Its path starts inside the frames that are left out.
    pub fn redex(&self, run: &Run, frames_left_out: usize) -> Option<Redex> {
        self.quote(run, Reach { frames_left_out, code: Layout::CODE, ..Reach::WHOLE })?.read().redex
    }

    /// Whether a search pattern occurs near the redex.
    pub fn contains(&self, run: &Run, pattern: &Expression) -> bool {
        self.read(run, SEARCHED_DEPTH, usize::MAX)
            .is_some_and(|mut reading| occurs(pattern, &reading.expression(Layout::WHOLE.value)))
    }

    pub(super) fn movement(&self, place: Span) -> Option<Movement> {
        self.facts.movement(place)
    }

    pub(super) fn is_private(&self, place: Span) -> bool {
        self.facts.is_private(place)
    }

    /// `None` if the run has no state, as when its program only defines things.
    pub fn view(&self, run: &Run, layout: Layout) -> Option<SourceView> {
        // Of a state that is surely too deep only the excerpt will be shown, so little more is read.
        let is_too_deep = run.machine().depth() > layout.depth.saturating_mul(FRAMES_PER_LEVEL);
        let mut reading = match is_too_deep {
            true => self.read(run, layout.depth.min(2 * EXCERPT), layout.code)?,
            false => self.read_until_too_deep(run, layout)?,
        };
        reading.narrow(layout.depth, EXCERPT);
        let Source { pattern, expression, notes, explanation } = reading.source(layout);
        let style = Style { notation: self.notation(), width: layout.line, ascii: layout.is_ascii };
        let one_line = |code: &Expression| print::expression(code, Style { width: None, ..style }).text;
        let Printed { mut text, mut marks } = match pattern {
            Some(pattern) => definition(pattern, expression, style),
            None => print::expression(&expression, style),
        };
        if reading.is_excerpt {
            const OPENING: &str = "... (";
            let margin = format!("\n{}", " ".repeat(OPENING.len()));
            let shift = |place: usize| place + OPENING.len() * (1 + text[..place].matches('\n').count());
            marks.iter_mut().for_each(|mark| *mark = shift(mark.start)..shift(mark.end));
            text = format!("{OPENING}{}) ...", text.replace('\n', &margin));
        }
        let explanation = explanation.into_iter().map(|piece| match piece {
            ExplanationPart::Words(words) => words,
            ExplanationPart::Code(code) => shortened(one_line(&code)),
        });
        let (mut cells, mut definitions) = (vec![], vec![]);
        let cell_numbers = notes.iter().filter_map(|note| note.cell).collect();
        for note in notes {
            if note.cell.is_some() {
                let room =
                    |line: usize| line.saturating_sub("  where  = ".len() + note.name.len()).max(line / 2);
                let width = layout.line.filter(|_| note.is_continuation).map(room);
                cells.push((
                    note.name.to_string(),
                    print::expression(&note.value, Style { width, ..style }).text,
                ));
            } else if style.notation == Notation::OCaml {
                let text = definition(PatternKind::Variable(note.name).into(), note.value, style).text;
                definitions.push(text.strip_prefix("let ").unwrap_or(&text).into());
            } else {
                definitions.push(format!("{} = {}", note.name, one_line(&note.value)));
            }
        }
        let reduction = reading.redex.as_ref().map(|redex| redex.reduction);
        let place =
            reading.redex.as_ref().map(|redex| redex.own_place).filter(|&place| place != Span::NOWHERE);
        let can_be_step = reading.redex.is_none_or(|redex| !redex.is_transient && !redex.is_library);
        Some(SourceView {
            text,
            mark: marks.pop(),
            reduction,
            place,
            explanation: explanation.collect(),
            cells,
            cell_numbers,
            definitions,
            can_be_step,
        })
    }

    fn decompiled(&self, run: &Run, is_untyped: bool) -> Decompiled {
        let mut remaining = run.phrases_left();
        let running = run.has_state().then(|| remaining.next()).flatten();
        let progress = Progress {
            running,
            remaining: remaining.collect(),
            keeps_everything: run.steps() == 0,
            is_left_to_right: self.order == Order::Left,
            is_untyped,
        };
        decompile(self.snapshot(run), &progress)
    }

    fn program_text(&self, items: &[Item], is_ascii: bool) -> String {
        print::items(items, Style { notation: self.notation(), width: Some(PROGRAM_WIDTH), ascii: is_ascii })
            .text
            + "\n"
    }

    /// The state as a complete program, which prints what the run has yet to print.
    pub fn program(&self, run: &Run, is_ascii: bool) -> String {
        self.program_text(&self.decompiled(run, false).items, is_ascii)
    }

    /// The same, but with casts if OCaml could not type it without them.
    pub fn program_for_ocaml(&self, run: &Run, is_ascii: bool) -> String {
        let typed = self.program(run, is_ascii);
        if self.notation() != Notation::OCaml || typed.len() > LONGEST_CHECKED || is_well_typed(&typed) {
            return typed;
        }
        let untyped = UNTYPED.to_owned() + &self.program_text(&self.decompiled(run, true).items, is_ascii);
        if is_well_typed(&untyped) { untyped } else { typed }
    }

    /// The same state on another machine, by way of its text. It is `None` for the rare state that
    /// OCaml cannot type, and for an enormous one.
    pub fn transfer(&self, run: &Run, settings: Settings) -> Option<(Frontend, Run)> {
        let Decompiled { items, rebuilding, innermost_part } =
            (run.machine().depth() <= DEEPEST_TRANSFER).then(|| self.decompiled(run, false))?;
        let order = if self.notation() == Notation::OCaml && self.order == Order::Left {
            Order::Auto
        } else {
            self.order
        };
        let (mut frontend, mut first_watched) = (Frontend::new(self.notation(), order), 0);
        for part in [&items[..rebuilding], &items[rebuilding..]].into_iter().filter(|part| !part.is_empty()) {
            first_watched = frontend.program.phrases.len();
            let text = self.program_text(part, false);
            frontend.add("decompiled", text.as_bytes()).ok()?;
        }
        frontend.seal();
        let input = Box::new(RestOfInput(run.store().console.clone()));
        let mut run = frontend.start(first_watched, settings, input).ok()?;
        let _ = run.advance_to(0, |_| ControlFlow::<()>::Continue(()));
        if let Some(name) = innermost_part {
            descend(&mut run, &name);
        }
        Some((frontend, run))
    }
}

/// Our own inference stands in for OCaml's. It needs only the types of `Obj`, which no machine has.
fn is_well_typed(program: &str) -> bool {
    let mut frontend = Frontend::new(Notation::OCaml, Order::Auto);
    let texts = ["module Obj = struct type t let magic _ = assert false end", program];
    texts.iter().all(|text| frontend.add("decompiled", text.as_bytes()).is_ok())
}

/// Makes the calls that rebuild a deep stack from its parts, down into the one called `innermost`.
fn descend(run: &mut Run, innermost: &str) {
    let program = run.program();
    let is_it = |phrase: &&Phrase| {
        program.pattern_variables(phrase.pattern).iter().any(|&name| *program[name].name == *innermost)
    };
    let Some(part) = program.phrases.iter().rfind(is_it).map(|phrase| program.terms.span(phrase.term)) else {
        return;
    };
    let is_inside = |place: Span| place.file == part.file && (part.start..part.end).contains(&place.start);
    while !is_inside(run.machine().place(run.program(), run.store())) && run.step().is_some() {}
}

/// The input that another run has not read.
struct RestOfInput(Console);

impl Input for RestOfInput {
    fn read(&mut self, _: &mut Vec<u8>) -> Vec<u8> {
        self.0.read_byte().into_iter().collect()
    }
}

fn definition(pattern: Pattern, value: Expression, style: Style) -> Printed {
    let bindings = vec![Binding { pattern, annotation: None, value }];
    print::items(&[ItemKind::Let(Bindings { recursive: false, bindings }).into()], style)
}

/// Code inside an explanation is kept to a few words.
fn shortened(code: String) -> String {
    match code.char_indices().nth(48) {
        Some(_) => code.chars().take(40).collect::<String>().trim_end().to_owned() + " ...",
        None => code,
    }
}
