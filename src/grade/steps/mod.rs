//! A run as its source steps.
//!
//! `step` folds what is long to the width of its screen, and an answer does not say what that was. So
//! where a line differs from our state at a `...`, the width is looked for by halving.

mod builder;
mod compare;
pub(super) mod lines;
mod outline;
mod patterns;
mod shape;
mod synonyms;

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::answer::Answer;
use super::mistake::{Difference, Due};
use super::rows::Row;
use super::walk::{Likeness, Position, Walk, Whole};
use super::{Rubric, vocabulary};
use crate::decompile::{Detail, Layout, own_spellings};
use crate::driver::stepper::Decompiler;
use crate::driver::{Frontend, Run};
use crate::syntax::Notation;
use crate::term::{ConstructorKind, Origin, Program, Role};
use compare::{Comparison, Mismatch, Names, Note, Term};
use outline::Outline;
use shape::Shape;
use synonyms::Synonyms;

/// The room that `step` gives a state in a pipe, and the least that it gives anywhere.
const PIPED: usize = 117;
const NARROWEST: usize = 17;

/// A way in which `step` goes through a run, or once did.
#[derive(Clone, Copy)]
struct Style {
    details: &'static [Detail],
    enters_library: bool,
    is_earlier: bool,
}

const USUAL: Style =
    Style { details: &[Detail::Statements, Detail::Reductions], enters_library: false, is_earlier: false };
const STYLES: [Style; 5] = [
    USUAL,
    Style { is_earlier: true, ..USUAL },
    Style { details: &[Detail::Original], ..USUAL },
    Style { enters_library: true, ..USUAL },
    Style { details: &[Detail::Original], enters_library: true, ..USUAL },
];

/// Whether [`Style::is_earlier`] can make a difference to a program.
fn was_spelt_otherwise(program: &Program) -> bool {
    let is_affected = |name: &str| name.starts_with("Effect.") || name.starts_with("Dynarray.");
    program.spellings.iter().any(|(full, _)| is_affected(full))
        || program
            .constructors
            .iter()
            .any(|own| own.kind == ConstructorKind::LocalException && own.origin == Origin::User)
        || !program.library_locals.is_empty()
        || !own_spellings(program).is_empty()
}

/// A program whose steps are graded.
pub(crate) struct Source {
    run: Run,
    frontend: Rc<Frontend>,
    globals: FxHashSet<String>,
    synonyms: Synonyms,
    vocabulary: FxHashSet<Vec<u8>>,
    outlines: [OnceCell<RefCell<Outline>>; STYLES.len()],
}

/// A file of steps, read.
pub(super) struct Written {
    pub answer: Answer,
    /// The ways to read each line.
    terms: Vec<Vec<Term>>,
    /// For each name, the lines that define a function by it, and which note of theirs does.
    functions: FxHashMap<String, Vec<(usize, usize)>>,
}

fn term(text: &str, notes: &[(usize, String)], notation: Notation, unreadable: &mut Option<String>) -> Term {
    let mut or_tokens = |parsed: Result<Shape, String>, text: &str| {
        parsed.unwrap_or_else(|why| {
            unreadable.get_or_insert(why);
            Shape::of_tokens(text)
        })
    };
    let shape = or_tokens(Shape::parse(text, notation), text);
    let note = |(line, note): &(usize, String)| {
        let (name, rest) = lines::note_name(note).unwrap_or(("", note));
        let name = name.trim_matches(['(', ' ', ')']).into();
        Note { line: *line, name, value: or_tokens(Shape::of_note(rest, notation), rest) }
    };
    Term { shape, notes: notes.iter().map(note).collect() }
}

pub(super) fn is_same_term(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|text| Shape::parse(text, Notation::OCaml));
    one.is_ok_and(|one| other.is_ok_and(|other| one.is_same(&other)))
}

impl Source {
    pub fn new(mut run: Run, frontend: Rc<Frontend>) -> Source {
        let _ = run.advance_to(0, |_| std::ops::ControlFlow::<()>::Continue(()));
        let program = run.program();
        let variables = program.phrases.iter().flat_map(|phrase| program.pattern_variables(phrase.pattern));
        let globals = variables.map(|variable| program[variable].name.to_string()).collect();
        let synonyms = Synonyms::of(program);
        // The names that the program's text lacks, and a step has.
        let made = program.phrases.iter().flat_map(|phrase| program.pattern_variables(phrase.pattern));
        let made = made.filter(|&variable| program[variable].role == Role::Temporary);
        let mut vocabulary = vocabulary(&run);
        vocabulary.extend(made.map(|variable| program[variable].name.as_bytes().to_vec()));
        Source { vocabulary, run, frontend, globals, synonyms, outlines: Default::default() }
    }

    pub(super) fn read(&self, rows: &[Row], is_worksheet: bool) -> Written {
        let (mut answer, mut steps) = lines::read(rows, &self.vocabulary, is_worksheet);
        // The program's own functions and types, copied above the first step.
        let is_copied = |line: &&super::answer::Line| {
            let is_type = ["type ", "exception "].iter().any(|start| line.text.starts_with(start));
            line.before.gap.is_none()
                && (is_type
                    || Shape::parse(&line.text, self.frontend.notation)
                        .is_ok_and(|shape| shape.defines_function()))
        };
        let copied = answer.lines.iter().take_while(is_copied).count();
        answer.lines.drain(..copied);
        steps.drain(..copied);

        let (mut terms, mut functions) = (vec![], FxHashMap::<_, Vec<_>>::default());
        for (index, (line, step)) in answer.lines.iter_mut().zip(steps).enumerate() {
            let main = term(&line.text, &step.notes, self.frontend.notation, &mut line.unreadable);
            for (place, note) in main.notes.iter().enumerate().filter(|(_, note)| note.value.is_function()) {
                functions.entry(note.name.clone()).or_default().push((index, place));
            }
            let other =
                step.with_number.map(|text| term(&text, &step.notes, self.frontend.notation, &mut None));
            terms.push([main].into_iter().chain(other).collect());
        }
        Written { answer, terms, functions }
    }

    /// A walk for each style, the usual one first. A worksheet has no other, but for its earlier spelling.
    pub(super) fn walks<'a>(
        &'a self,
        written: &'a Written,
        rubric: &'a Rubric,
        is_worksheet: bool,
    ) -> impl Iterator<Item = Steps<'a>> {
        let may_be = move |&(index, (style, _)): &(usize, (&Style, _))| match style.is_earlier {
            true => was_spelt_otherwise(self.run.program()),
            false => index == 0 || !is_worksheet,
        };
        STYLES.iter().zip(&self.outlines).enumerate().filter(may_be).map(move |(_, (&style, outline))| {
            let new = || Outline::new(&self.run, &self.frontend, style, rubric.longest_gap).into();
            let outline = outline.get_or_init(new);
            Steps {
                source: self,
                written,
                outline,
                decompilers: outline.borrow().decompilers(),
                allows_arithmetic: rubric.calls_in_a_jump.is_some(),
                run: self.run.clone(),
                position: Position::default(),
                views: FxHashMap::default(),
                usual: Fold {
                    decompiler: 0,
                    value: Layout::fitted(PIPED).value,
                    depth: Layout::fitted(PIPED).depth,
                    code: Layout::CODE,
                },
                names: Rc::default(),
                explanation: None,
            }
        })
    }
}

/// One way to show a state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Fold {
    decompiler: usize,
    value: usize,
    depth: usize,
    code: usize,
}

#[derive(Clone)]
pub(super) struct Steps<'a> {
    source: &'a Source,
    written: &'a Written,
    outline: &'a RefCell<Outline>,
    decompilers: Vec<Decompiler>,
    allows_arithmetic: bool,
    run: Run,
    position: Position,
    /// This state, as it has been shown so far.
    views: FxHashMap<Fold, Option<Rc<Term>>>,
    /// How the last right line showed its state.
    usual: Fold,
    names: Rc<RefCell<Names>>,
    /// Why the last step went as it did, if that was asked.
    explanation: Option<String>,
}

impl Steps<'_> {
    fn view(&mut self, fold: Fold) -> Option<Rc<Term>> {
        let view = self.views.entry(fold).or_insert_with(|| {
            let layout = Layout { value: fold.value, depth: fold.depth, code: fold.code, ..Layout::WHOLE };
            let view = self.decompilers[fold.decompiler].view(&self.run, layout)?;
            let notes: Vec<_> =
                view.cell_notes().into_iter().chain(view.definitions).map(|note| (0, note)).collect();
            Some(Rc::new(term(&view.text, &notes, self.source.frontend.notation, &mut None)))
        });
        view.clone()
    }

    fn compare_as(&mut self, fold: Fold, index: usize, theirs: &Term) -> Result<(), Mismatch> {
        let Some(ours) = self.view(fold) else {
            return Err(Mismatch { difference: Box::default(), room: None });
        };
        let Written { terms, functions, .. } = self.written;
        let definition = |name: &str| {
            let all = functions.get(name)?;
            let (line, note) = all[all.partition_point(|&(line, _)| line <= index).checked_sub(1)?];
            Some(&terms[line][0].notes[note].value)
        };
        let pairs = Comparison {
            ours: &ours,
            theirs,
            names: &self.names.borrow(),
            globals: &self.source.globals,
            synonyms: &self.source.synonyms,
            definition: &definition,
            allows_arithmetic: self.allows_arithmetic,
            pairs: vec![],
            unfolded: vec![],
            progress: 0,
        }
        .compare()?;
        self.names.borrow_mut().learn(pairs);
        Ok(())
    }

    /// Code whose turn is far off may be left out, as `step` does, or written in full.
    fn compare(&mut self, index: usize, theirs: &Term) -> Result<(), Difference> {
        if theirs.has_elision() && self.compare_to_depth(index, theirs, Some(Layout::CODE)).is_ok() {
            return Ok(());
        }
        self.compare_to_depth(index, theirs, None)
    }

    /// No value is shown wider, and no state deeper, than the line is long. So a line costs its length.
    fn compare_to_depth(
        &mut self,
        index: usize,
        theirs: &Term,
        code: Option<usize>,
    ) -> Result<(), Difference> {
        let length =
            theirs.notes.iter().map(|note| note.value.text.len()).chain([theirs.shape.text.len()]).max();
        let most = (4 * length.unwrap_or(0)).max(256).next_power_of_two();
        let depth = if theirs.shape.is_excerpt() { Layout::fitted(PIPED).depth } else { most / 4 };
        let mut nearest = Difference::default();
        for turn in 0..self.decompilers.len() {
            let decompiler = (self.usual.decompiler + turn) % self.decompilers.len();
            let mut fold =
                Fold { decompiler, value: self.usual.value.min(most), depth, code: code.unwrap_or(most) };
            let (mut widths, mut is_at_dots) = (Layout::fitted(NARROWEST).value..most + 1, false);
            while !widths.is_empty() {
                let Err(Mismatch { difference, room }) = self.compare_as(fold, index, theirs) else {
                    self.usual = fold;
                    return Ok(());
                };
                is_at_dots |= room.is_some();
                if difference.progress > nearest.progress {
                    nearest = *difference;
                }
                widths = match room {
                    Some(Ordering::Less) if theirs.has_elision() => fold.value + 1..widths.end,
                    Some(Ordering::Less) => most.max(fold.value + 1)..widths.end,
                    Some(Ordering::Greater) => widths.start..fold.value,
                    _ => break,
                };
                fold.value = widths.start.midpoint(widths.end.saturating_sub(1));
            }
            // The decompilers differ only in what they leave out, and in some notes.
            if !is_at_dots && nearest.line.is_none() {
                break;
            }
        }
        Err(nearest)
    }

    fn compare_line(&mut self, index: usize) -> Result<(), Difference> {
        let mut readings = self.written.terms[index].iter().map(|theirs| self.compare(index, theirs));
        readings
            .next()
            .unwrap_or(Ok(()))
            .or_else(|difference| readings.find(Result::is_ok).unwrap_or(Err(difference)))
    }

    fn go_to(&mut self, position: Position) {
        while self.run.steps() < position.machine_steps && self.run.step().is_some() {}
        drop((self.run.take_output(), self.run.take_errors()));
        (self.position, self.explanation) = (position, None);
        self.views.clear();
    }

    fn shown(&self) -> Option<crate::decompile::SourceView> {
        self.decompilers[self.usual.decompiler]
            .view(&self.run, Layout { line: None, ..Layout::fitted(PIPED) })
    }
}

impl Walk for Steps<'_> {
    fn advance(&mut self) -> bool {
        let next = self.outline.borrow_mut().position(self.position.states);
        next.map(|next| self.go_to(next)).is_some()
    }

    fn seek(&mut self, states: u64) -> bool {
        while self.position.states + 1 < states && self.advance() {}
        if self.position.states + 1 == states {
            let explanation = (states > 1).then(|| self.shown()).flatten().map(|view| view.explanation);
            self.advance();
            self.explanation = Some(explanation.unwrap_or_default());
        }
        self.position.states == states
    }

    fn position(&self) -> Position {
        self.position
    }

    fn whole(&self) -> Rc<Whole> {
        self.outline.borrow_mut().whole()
    }

    fn matches(&mut self, index: usize) -> Option<Likeness> {
        self.compare_line(index).ok().map(|()| Likeness::default())
    }

    fn difference(&mut self, index: usize) -> Difference {
        self.compare_line(index).err().unwrap_or_default()
    }

    fn due(&self) -> Due {
        let state = self.shown().map(|view| {
            let cells = view.cell_notes();
            if cells.is_empty() { view.text } else { format!("{}\nwhere {}", view.text, cells.join(", ")) }
        });
        let explanation = match self.explanation.as_deref() {
            None => String::new(),
            Some("") => "This is the start of a phrase.".into(),
            Some(explanation) => format!("The step is: {explanation}."),
        };
        Due { state: state.unwrap_or_default(), rule: None, explanation }
    }

    fn rule(&self) -> Option<&str> {
        None
    }
}
