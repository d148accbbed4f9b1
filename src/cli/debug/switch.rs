//! Finding the present place on another machine. Machines differ in their steps but agree on
//! their source steps, so those are counted from the start on one, and then on the other.

use crate::driver::stepper::{Lens, Skipping, Stepper};
use crate::driver::{Frontend, Run};

/// Counting reads every state back, so it is not tried past this step.
pub(super) const FURTHEST: u64 = 1_000_000;
/// The machine steps of one slice.
const SLICE: u64 = 256;

pub(super) struct Switch {
    old: Census,
    new: Census,
    /// The step on the old machine.
    origin: u64,
    has_counted: bool,
}

/// A run whose source steps are being counted.
struct Census {
    run: Run,
    stepper: Stepper,
    count: u64,
}

impl Switch {
    /// Both runs must be new.
    pub fn new(old: Run, origin: u64, new: Run, frontend: &Frontend) -> Switch {
        let census = |run: Run| Census {
            stepper: Stepper::new(Lens::new(&run, frontend), Skipping::default()),
            run,
            count: 0,
        };
        Switch { old: census(old), new: census(new), origin, has_counted: false }
    }

    /// One slice of the work. At last it gives the step on the new machine.
    pub fn proceed(&mut self) -> Option<u64> {
        if !self.has_counted {
            self.has_counted = self.old.proceed(self.origin, u64::MAX);
            return None;
        }
        self.new.proceed(u64::MAX, self.old.count).then(|| self.new.run.steps())
    }
}

impl Census {
    /// True once it is at machine step `step`, at source step `count`, or at the end.
    fn proceed(&mut self, step: u64, count: u64) -> bool {
        let has_state = self.run.has_state();
        if has_state {
            let limit = step.min(self.run.steps() + SLICE);
            while self.count < count && self.stepper.advance(&mut self.run, limit).is_some() {
                self.count += 1;
            }
        } else {
            self.run.advance(0);
        }
        drop((self.run.take_output(), self.run.take_errors()));
        self.run.ending().is_some() || (has_state && (self.run.steps() == step || self.count == count))
    }
}
