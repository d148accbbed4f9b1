//! One machine of a session, and how it keeps to the same source step as another.
//!
//! Machines differ in their steps but agree on their source steps. So each pane numbers its source
//! steps from the start, as far as it needs to.

use crate::driver::navigator::Navigator;
use crate::driver::stepper::{Skipping, Stepper};
use crate::driver::{Frontend, Run};
use crate::machine::Description;

/// Numbering reads every state back, so it stops after this many source steps.
const MOST_NUMBERED: usize = 20_000;
/// The machine steps that one slice numbers.
const SLICE: u64 = 256;

/// A place in a run that means the same on every machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Count {
    /// This many source steps have been reached.
    SourceSteps(usize),
    End,
    TooFar,
}

pub(super) struct Pane {
    pub navigator: Navigator,
    /// False if it could not follow the first pane.
    pub is_in_step: bool,
    start: Run,
    /// A run that goes ahead to number the source steps, and the machine step of each so far.
    scout: Run,
    stepper: Stepper,
    source_steps: Vec<u64>,
}

impl Pane {
    pub fn new(start: Run, frontend: &Frontend) -> Pane {
        let navigator = Navigator::new(start.clone(), frontend);
        let stepper = Stepper::new(navigator.lens.clone(), Skipping::default());
        Pane { navigator, is_in_step: true, scout: start.clone(), start, stepper, source_steps: vec![] }
    }

    /// The run before its first step.
    pub fn start(&self) -> Run {
        self.start.clone()
    }

    pub fn machine(&self) -> &'static Description {
        self.start.settings().machine
    }

    /// Where it is. `None` if that takes another slice to find.
    pub fn count(&mut self) -> Option<Count> {
        let step = self.navigator.timeline.step();
        if self.navigator.timeline.is_at_end() {
            Some(Count::End)
        } else if self.scout.steps() > step || self.scout.ending().is_some() {
            Some(Count::SourceSteps(self.source_steps.partition_point(|&at| at <= step)))
        } else if self.source_steps.len() >= MOST_NUMBERED {
            Some(Count::TooFar)
        } else {
            self.number_more();
            None
        }
    }

    /// One slice of the way to `count`. True once it is there, or knows that it cannot be.
    pub fn follow(&mut self, count: Count) -> bool {
        self.is_in_step = count != Count::TooFar;
        let step = match count {
            Count::TooFar => self.navigator.timeline.step(),
            Count::End => u64::MAX,
            Count::SourceSteps(0 | 1) => 0,
            Count::SourceSteps(count) => match self.source_steps.get(count - 1) {
                Some(&step) => step,
                None if self.scout.ending().is_some() => u64::MAX,
                None => {
                    self.number_more();
                    return false;
                }
            },
        };
        self.navigator.stop();
        self.navigator.timeline.go_to(step, &mut || true)
    }

    fn number_more(&mut self) {
        if !self.scout.has_state() {
            return self.scout.advance(0);
        }
        let limit = self.scout.steps() + SLICE;
        while self.stepper.advance(&mut self.scout, limit).is_some() {
            self.source_steps.push(self.scout.steps());
        }
        drop((self.scout.take_output(), self.scout.take_errors()));
    }
}
