//! Finding the present place on another machine.
//!
//! Machines differ in their steps but go through the same source steps, except that one may take
//! several at once. So the old machine's source steps are noted from the start, and the new one
//! follows that trail.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::driver::stepper::{Layout, Lens, Skipping, Stepper};
use crate::driver::{Frontend, Run};

/// Every state on the way is read back, so it is not tried past this step.
pub(super) const FURTHEST: u64 = 1_000_000;
/// The machine steps of one slice.
const SLICE: u64 = 256;
/// The most source steps in a row that one machine may have and the other lack.
const SLACK: usize = 64;
/// Enough of a state to tell it from those around it.
const GLIMPSE: Layout = Layout { line: None, value: 60, depth: 8, is_ascii: false };

pub(super) struct Switch {
    old: Walk,
    new: Walk,
    /// The step on the old machine.
    origin: u64,
    is_trail_whole: bool,
    /// The source steps that the new machine has yet to pass.
    trail: VecDeque<u64>,
    /// Its step when it was last on the trail, and the source steps that it has made since.
    found: u64,
    strayed: usize,
}

struct Walk {
    run: Run,
    stepper: Stepper,
}

enum Sight {
    /// With a hash of how it reads.
    SourceStep(u64),
    Nothing,
    End,
}

impl Switch {
    /// Both runs must be new.
    pub fn new(old: Run, origin: u64, new: Run, frontend: &Frontend) -> Switch {
        let walk =
            |run: Run| Walk { stepper: Stepper::new(Lens::new(&run, frontend), Skipping::default()), run };
        let (old, new, trail) = (walk(old), walk(new), VecDeque::new());
        Switch { old, new, origin, is_trail_whole: false, trail, found: 0, strayed: 0 }
    }

    /// One slice of the work. At last it gives the step on the new machine.
    pub fn proceed(&mut self) -> Option<u64> {
        if !self.is_trail_whole {
            match self.old.look(self.origin) {
                Sight::SourceStep(hash) => self.trail.push_back(hash),
                Sight::Nothing => {}
                Sight::End => self.is_trail_whole = true,
            }
            return None;
        }
        if self.trail.is_empty() || self.strayed > SLACK || self.new.run.steps() > self.found + FURTHEST {
            return Some(self.found);
        }
        match self.new.look(u64::MAX) {
            Sight::SourceStep(hash) => match self.trail.iter().take(SLACK).position(|&noted| noted == hash) {
                Some(place) => {
                    self.trail.drain(..=place);
                    (self.found, self.strayed) = (self.new.run.steps(), 0);
                }
                None => self.strayed += 1,
            },
            Sight::Nothing => {}
            Sight::End => return Some(self.found),
        }
        None
    }
}

impl Walk {
    /// Goes towards the next source step, but not past machine step `last`.
    fn look(&mut self, last: u64) -> Sight {
        let (has_state, limit) = (self.run.has_state(), last.min(self.run.steps() + SLICE));
        self.run.advance(0);
        let stop = has_state.then(|| self.stepper.advance(&mut self.run, limit)).flatten();
        drop((self.run.take_output(), self.run.take_errors()));
        match stop.and_then(|_| self.stepper.lens.view(&self.run, GLIMPSE)) {
            Some(view) => Sight::SourceStep(FxBuildHasher.hash_one((view.text, view.cells))),
            None if self.run.ending().is_some() || (has_state && self.run.steps() == last) => Sight::End,
            None => Sight::Nothing,
        }
    }
}
