//! The states of one trace with their short names, for any format that people read.

use super::Run;
use crate::machine::Rule;
use crate::machine::view::Views;
use crate::render::{Abbreviator, Entry};

/// Past this many views the names start afresh, so that an endless trace stays in bounds.
const MOST_VIEWS: usize = 1 << 20;

pub(crate) struct Tracer {
    views: Views,
    abbreviator: Abbreviator,
}

impl Tracer {
    pub fn new(run: &Run, width: usize, is_full: bool) -> Tracer {
        let abbreviator =
            if is_full { Abbreviator::in_full() } else { Abbreviator::new(run.program(), width) };
        Tracer { views: Views::default(), abbreviator }
    }

    /// The run's present state, which `rule` led to while printing `output`.
    pub fn entry(&mut self, run: &Run, rule: Option<&'static Rule>, output: Vec<u8>) -> Entry {
        // A deep stack alone is no reason to start afresh: the next state would be just as large.
        if self.views.count() > MOST_VIEWS + 64 * run.machine().depth() {
            self.views = Views::default();
            self.abbreviator.forget();
        }
        let state = run.view(&mut self.views, usize::MAX);
        Entry { step: run.steps(), rule, state: self.abbreviator.state(&mut self.views, &state), output }
    }
}
