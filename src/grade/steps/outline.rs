//! Which states of a run are source steps. It is worked out once for a whole class.

use std::rc::Rc;

use super::Style;
use super::shape::Shape;
use crate::decompile::{Detail, Layout, Reduction};
use crate::driver::stepper::{Decompiler, Skipping, Stepper, Stop};
use crate::driver::{Frontend, Run};
use crate::grade::walk::{MOST_OUTPUT, Position, Whole};

/// A run under one stepper, at its next step.
struct Stream {
    run: Run,
    stepper: Stepper,
    next: Option<Stop>,
    output: Vec<u8>,
    printed: usize,
}

impl Stream {
    fn new(run: &Run, decompiler: Decompiler, enters_library: bool, patience: u64) -> Stream {
        let stepper = Stepper::new(decompiler, Skipping { enters_library, ..Skipping::default() });
        let mut stream = Stream { run: run.clone(), stepper, next: None, output: vec![], printed: 0 };
        stream.advance(patience);
        stream
    }

    fn advance(&mut self, patience: u64) {
        let limit = self.run.steps().saturating_add(patience.max(1));
        self.next = self.stepper.advance(&mut self.run, limit);
        let printed = self.run.take_output();
        self.printed += printed.len();
        self.output.extend(printed.into_iter().take(MOST_OUTPUT - self.output.len()));
        self.run.take_errors();
    }

    fn next_step(&self) -> Option<u64> {
        self.next.map(|_| self.run.steps())
    }

    fn shape(&self) -> Option<Shape> {
        let view = self.stepper.decompiler.view(&self.run, Layout { line: None, ..Layout::fitted(200) })?;
        let shape = Shape::parse(&view.text, self.stepper.decompiler.notation()).ok()?;
        (!shape.has_elision(0)).then_some(shape)
    }
}

pub(super) struct Outline {
    /// The steps that must be written, and then any finer ones that may be.
    streams: Vec<Stream>,
    positions: Vec<Position>,
    /// The last step, if it is one that must be written and only builds data. The next may then be
    /// the same term, as `[1]` is after `1 :: []`, and need not be written again.
    building: Option<Shape>,
    calls: u64,
    /// How many machine steps are gone through for one source step, and for the whole run.
    patience: u64,
    whole: Option<Rc<Whole>>,
}

impl Outline {
    pub fn new(
        run: &Run,
        frontend: &Frontend,
        Style { details, enters_library, is_earlier }: Style,
        patience: u64,
    ) -> Outline {
        let decompiler = Decompiler::new(run, frontend).earlier(is_earlier);
        let stream = |&detail: &Detail| {
            Stream::new(run, decompiler.clone().with_detail(detail), enters_library, patience)
        };
        Outline {
            streams: details.iter().map(stream).collect(),
            positions: vec![],
            building: None,
            calls: 0,
            patience,
            whole: None,
        }
    }

    /// One for each way to show a state, with the names that the run has given its cells.
    pub fn decompilers(&self) -> Vec<Decompiler> {
        self.streams.iter().map(|stream| stream.stepper.decompiler.clone()).collect()
    }

    /// Of step number `index`, from 0.
    pub fn position(&mut self, index: u64) -> Option<Position> {
        while self.positions.len() as u64 <= index && self.extend() {}
        self.positions.get(index as usize).copied()
    }

    fn extend(&mut self) -> bool {
        let Some(machine_steps) = self.streams.iter().filter_map(Stream::next_step).min() else {
            return false;
        };
        let is_here = |stream: &Stream| stream.next_step() == Some(machine_steps);
        let Some(stream) = self.streams.iter().rfind(|stream| is_here(stream)) else { return false };
        let (last, reduction) =
            (self.positions.last().copied().unwrap_or_default(), stream.next.and_then(|stop| stop.reduction));
        let shape =
            (self.building.is_some() || reduction == Some(Reduction::Data)).then(|| stream.shape()).flatten();
        let is_repeat =
            self.building.take().zip(shape.as_ref()).is_some_and(|(before, now)| before.is_same(now));
        let is_marked = is_here(&self.streams[0]);
        self.building = shape.filter(|_| reduction == Some(Reduction::Data) && (is_marked || is_repeat));
        let is_required = is_marked && !is_repeat;
        self.positions.push(Position {
            states: last.states + 1,
            required: last.required + u64::from(is_required),
            is_required,
            marked: last.marked + u64::from(is_marked),
            is_marked,
            calls: self.calls,
            printed: stream.printed,
            machine_steps,
        });
        self.calls += u64::from(reduction == Some(Reduction::Call));
        self.streams
            .iter_mut()
            .filter(|stream| is_here(stream))
            .for_each(|stream| stream.advance(self.patience));
        true
    }

    pub fn whole(&mut self) -> Rc<Whole> {
        while self.positions.last().is_none_or(|last| last.machine_steps < self.patience) && self.extend() {}
        let last = self.positions.last().copied().unwrap_or_default();
        self.whole.take_if(|whole| whole.last.states != last.states);
        let whole = self.whole.get_or_insert_with(|| {
            // The result and the output can be had at full speed.
            let far = crate::grade::states::whole(
                &self.streams[0].run,
                last.machine_steps.saturating_add(self.patience.saturating_mul(100)),
            );
            let has_ended = far.has_ended && self.streams.iter().all(|stream| stream.next.is_none());
            Rc::new(Whole {
                last,
                has_ended,
                output: [&self.streams[0].output[..], &far.output].concat(),
                ..far
            })
        });
        whole.clone()
    }
}
