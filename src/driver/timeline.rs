//! Time travel: going to any step of a run, in either direction, by checkpoints and replay.
//!
//! Steps are deterministic and input is recorded, so a step is the same however it was reached.
//! Output is kept once, and each moment knows how much of it there is so far.

use super::Run;
use super::checkpoints::{Checkpoints, Moment};
use crate::machine::Rule;

/// Output past this many bytes is counted, but not kept.
const MOST_OUTPUT: usize = 32 << 20;

/// A long replay leaves a checkpoint this many steps before its end, for the steps back from there.
const NEAR: u64 = 256;

/// Asked now and then during a long journey. If it says yes, the journey stops where it is.
pub(crate) type GiveUp<'a> = &'a mut dyn FnMut() -> bool;

pub(crate) struct Timeline {
    now: Moment,
    checkpoints: Checkpoints,
    output: Vec<u8>,
    furthest: u64,
    /// The run once it is over, if it has been seen to end.
    end: Option<Moment>,
}

impl Timeline {
    /// `run` must be new. It is at step 0 after the first [`Timeline::go_to`] that arrives.
    pub fn new(run: Run) -> Timeline {
        let now = Moment { run, rule: None, written: 0 };
        Timeline { now, checkpoints: Checkpoints::new(), output: vec![], furthest: 0, end: None }
    }

    pub fn run(&self) -> &Run {
        &self.now.run
    }

    pub fn step(&self) -> u64 {
        self.now.run.steps()
    }

    /// The rule that led to this step.
    pub fn rule(&self) -> Option<&'static Rule> {
        self.now.rule
    }

    /// What the program has written up to this step, to either channel.
    pub fn output(&self) -> &[u8] {
        let written = self.end.as_ref().filter(|_| self.is_at_end()).unwrap_or(&self.now).written;
        &self.output[..written.min(self.output.len())]
    }

    /// The highest step reached so far.
    #[cfg(any(feature = "playground", test))]
    pub fn furthest(&self) -> u64 {
        self.furthest
    }

    /// The run at its end, with its ending and its result, once that has been reached.
    pub fn end(&self) -> Option<&Run> {
        self.end.as_ref().map(|end| &end.run)
    }

    pub fn is_at_end(&self) -> bool {
        self.end().is_some_and(|end| end.steps() == self.step())
    }

    /// Samples of the stack's depth, by step, over the part of the run that has been reached.
    #[cfg(any(feature = "playground", test))]
    pub fn depths(&self) -> impl Iterator<Item = (u64, usize)> {
        self.checkpoints.depths()
    }

    /// Goes to step `target`, or to the last step if there are fewer. False if it gave up.
    pub fn go_to(&mut self, mut target: u64, give_up: GiveUp) -> bool {
        let mut rest = None;
        loop {
            target = target.min(self.end().map_or(u64::MAX, Run::steps));
            let is_behind = target < self.step() || self.now.run.ending().is_some();
            let has_shortcut = self.checkpoints.nearest(target).is_some_and(|nearest| nearest > self.step());
            // A run that ended before its first step has no checkpoint, and nowhere to go.
            if (is_behind || has_shortcut) && !self.checkpoints.restore(target, &mut self.now) {
                return self.note_end();
            }
            if self.step() == target && self.now.run.has_state() {
                self.save_if_due();
                return self.note_end();
            }
            if target <= self.furthest && self.checkpoints.is_far(target - self.step(), target) {
                rest = Some(target - NEAR);
            }
            self.advance(rest.unwrap_or(target));
            if rest.take_if(|rest| *rest == self.step()).is_some() {
                self.checkpoints.save_recent(&mut self.now);
                continue;
            }
            if self.now.run.ending().is_none() && self.step() != target && give_up() {
                return false;
            }
        }
    }

    /// Makes one stretch of the way. Its last step is made alone, to learn its rule.
    fn advance(&mut self, target: u64) {
        if self.now.run.has_state() {
            self.save_if_due();
            let stop = target.min(self.checkpoints.due().max(self.step() + 1));
            self.now.run.advance(stop - self.step() - 1);
            self.now.rule = self.now.run.step();
        } else {
            self.now.run.advance(0);
        }
        Self::record(&mut self.now, &mut self.output);
        self.furthest = self.furthest.max(self.step());
        if self.now.run.ending().is_some() {
            self.end.get_or_insert_with(|| self.now.clone());
        }
    }

    fn record(moment: &mut Moment, output: &mut Vec<u8>) {
        for bytes in [moment.run.take_output(), moment.run.take_errors()] {
            let known = output.len().saturating_sub(moment.written).min(bytes.len());
            if output.len() < MOST_OUTPUT {
                output.extend_from_slice(&bytes[known..]);
            }
            moment.written += bytes.len();
        }
    }

    fn save_if_due(&mut self) {
        if self.step() >= self.checkpoints.due() {
            self.checkpoints.save(&mut self.now);
        }
    }

    /// Learns whether this step is the last, without leaving it.
    fn note_end(&mut self) -> bool {
        let run = &self.now.run;
        if self.end.is_none() && (run.ending().is_some() || run.machine().is_final(run.program())) {
            let mut end = self.now.clone();
            end.run.conclude();
            Self::record(&mut end, &mut self.output);
            self.end = Some(end).filter(|end| end.run.ending().is_some());
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::driver::{Ending, Frontend, Settings};
    use crate::machine::MACHINES;
    use crate::render::full_state;
    use crate::syntax::Notation;

    const PROGRAM: &str = "
        let total = ref 0
        let seen = Array.make 3 []
        let rec count n = if n = 0 then [] else n :: count (n - 1)
        let () = for turn = 1 to 60 do
            let number = if turn mod 20 = 0 then read_int () else turn in
            total := !total + number;
            seen.(turn mod 3) <- count (turn mod 7);
            print_int !total
          done
        let last () = total";

    fn state(run: &Run) -> String {
        let mut views = Default::default();
        let state = run.view(&mut views, usize::MAX);
        full_state(&mut views, &state)
    }

    #[test]
    fn a_random_walk_finds_each_state_of_a_straight_run() {
        let frontend = Frontend::of_text(PROGRAM, Notation::OCaml).map_err(|(error, _)| error).unwrap();
        for machine in MACHINES {
            let start =
                || frontend.start(0, Settings::new(machine), Box::new(b"5\n-70\n900\n".to_vec())).unwrap();
            let (mut counted, mut random) = (start(), fastrand::Rng::with_seed(7));
            let last = std::iter::from_fn(|| counted.step()).count() as u64;
            let next = |&target: &u64| {
                Some(match random.u8(..3) {
                    0 => target.min(last).saturating_sub(random.u64(..4)),
                    1 => target + random.u64(..4),
                    _ => random.u64(..last + last / 8),
                })
            };
            let walk: Vec<_> = std::iter::successors(Some(0), next).take(200).collect();

            let (mut straight, mut written) = (start(), vec![]);
            let mut expected = BTreeMap::from([(0, (None, state(&straight), vec![]))]);
            while let Some(rule) = straight.step() {
                written.extend(straight.take_output());
                if straight.steps() == last || walk.contains(&straight.steps()) {
                    expected.insert(straight.steps(), (Some(rule.id), state(&straight), written.clone()));
                }
            }
            assert_eq!(straight.ending(), Some(&Ending::Finished));
            expected.get_mut(&last).unwrap().2.extend(straight.take_output());

            let mut timeline = Timeline::new(start());
            for target in walk {
                assert!(timeline.go_to(target, &mut || false));
                let found =
                    (timeline.rule().map(|rule| rule.id), state(timeline.run()), timeline.output().to_vec());
                assert_eq!(found, expected[&target.min(last)], "step {target} on {}", machine.name);
                assert_eq!(timeline.is_at_end(), target >= last, "step {target} on {}", machine.name);
            }
        }
    }
}
