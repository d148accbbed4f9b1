//! One machine of a session, and how it keeps to the same source step as another.
//!
//! Machines differ in their steps but go through the same source steps, except that one may take
//! several at once. So each pane notes how its source steps read, and can follow another's trail.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::driver::navigator::Navigator;
use crate::driver::stepper::{Layout, Skipping, Stepper};
use crate::driver::{Frontend, Run};
use crate::machine::Description;

/// Noting reads every state back, so it stops after this many source steps.
const MOST_NOTED: usize = 20_000;
/// The machine steps of one slice.
const SLICE: u64 = 256;
/// The most source steps in a row that one machine may have and another lack.
const SLACK: usize = 64;
/// Enough of a state to tell it from those around it.
const GLIMPSE: Layout = Layout { line: None, value: 60, depth: 8, is_ascii: false };

/// A place in a run that means the same on every machine.
pub(super) enum Position {
    /// Just after source steps that read so, each as a hash.
    After(Vec<u64>),
    End,
    TooFar,
}

pub(super) struct Pane {
    pub navigator: Navigator,
    /// False if it could not follow the first pane.
    pub is_in_step: bool,
    start: Run,
    /// A run that goes ahead to note the source steps: the machine step and the hash of each.
    scout: Run,
    stepper: Stepper,
    source_steps: Vec<(u64, u64)>,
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
    pub fn position(&mut self) -> Option<Position> {
        let step = self.navigator.timeline.step();
        if self.navigator.timeline.is_at_end() {
            Some(Position::End)
        } else if self.scout.steps() > step || self.scout.ending().is_some() {
            let passed = self.source_steps.iter().take_while(|&&(at, _)| at <= step);
            Some(Position::After(passed.map(|&(_, hash)| hash).collect()))
        } else if self.source_steps.len() >= MOST_NOTED {
            Some(Position::TooFar)
        } else {
            self.note_more();
            None
        }
    }

    /// One slice of the way to `position`. True once it is there, or knows that it cannot be.
    pub fn follow(&mut self, position: &Position) -> bool {
        self.is_in_step = !matches!(position, Position::TooFar);
        let step = match position {
            Position::TooFar => Some(self.navigator.timeline.step()),
            Position::End => Some(u64::MAX),
            Position::After(trail) => self.end_of(trail),
        };
        self.navigator.stop();
        step.is_some_and(|step| self.navigator.timeline.go_to(step, &mut || true))
    }

    /// Its last step on another machine's trail. `None` if that takes another slice to find.
    fn end_of(&mut self, mut trail: &[u64]) -> Option<u64> {
        let (mut found, mut strayed) = (0, 0);
        for &(step, hash) in &self.source_steps {
            if trail.is_empty() || strayed > SLACK {
                break;
            }
            match trail.iter().take(SLACK).position(|&noted| noted == hash) {
                Some(place) => (trail, found, strayed) = (&trail[place + 1..], step, 0),
                None => strayed += 1,
            }
        }
        if trail.is_empty() || strayed > SLACK || self.scout.ending().is_some() {
            self.is_in_step = trail.len() <= SLACK;
            return Some(found);
        }
        self.note_more();
        None
    }

    fn note_more(&mut self) {
        if !self.scout.has_state() {
            return self.scout.advance(0);
        }
        let limit = self.scout.steps() + SLICE;
        while self.stepper.advance(&mut self.scout, limit).is_some() {
            let reading = self.stepper.lens.view(&self.scout, GLIMPSE).map(|view| (view.text, view.cells));
            self.source_steps.push((self.scout.steps(), FxBuildHasher.hash_one(reading)));
        }
        drop((self.scout.take_output(), self.scout.take_errors()));
    }
}
