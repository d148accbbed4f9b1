//! What `--stats` and `compare` count, one step at a time.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::{NEXT_PHRASE, Run};
use crate::machine::Rule;

#[derive(Clone, Debug, Default)]
pub(crate) struct Statistics {
    /// By the rule's address, which is quicker to hash than its id.
    counts: FxHashMap<usize, (&'static Rule, u64)>,
    pub peak_depth: usize,
}

impl Statistics {
    /// As [`Run::advance_to`], counting each step.
    pub fn advance_to<Stop>(
        &mut self,
        run: &mut Run,
        target: u64,
        mut pause: impl FnMut(&mut Run) -> ControlFlow<Stop>,
    ) -> ControlFlow<Stop> {
        run.advance_to(0, &mut pause)?;
        while run.steps() < target
            && let Some(rule) = run.step()
        {
            self.record(rule, run);
            if std::ptr::eq(rule, &NEXT_PHRASE) || run.steps().is_multiple_of(1 << 12) {
                pause(run)?;
            }
        }
        pause(run)
    }

    pub fn record(&mut self, rule: &'static Rule, run: &Run) {
        self.counts.entry(std::ptr::from_ref(rule).addr()).or_insert((rule, 0)).1 += 1;
        self.peak_depth = self.peak_depth.max(run.machine().depth());
    }

    pub fn add(&mut self, other: &Statistics) {
        for (&address, &(rule, count)) in &other.counts {
            self.counts.entry(address).or_insert((rule, 0)).1 += count;
        }
        self.peak_depth = self.peak_depth.max(other.peak_depth);
    }

    /// The rules that fired, the most frequent first.
    pub fn rules(&self) -> Vec<(&'static Rule, u64)> {
        let mut rules: Vec<_> = self.counts.values().copied().collect();
        rules.sort_by_key(|&(rule, count)| (std::cmp::Reverse(count), rule.id));
        rules
    }
}
