//! A run that follows its calls.

use super::Run;
use crate::calls::{CallStack, Functions, Length, Values};
use crate::runtime::Store;
use crate::source::Sources;

impl Run {
    /// From now on the run keeps a [`CallStack`], and its objects have serial numbers. It must not
    /// have made a step that counts. False if its machine's calls cannot be followed.
    pub fn follow_calls(&mut self, sources: &Sources) -> bool {
        if self.machine.observed().is_none() {
            return false;
        }
        self.calls = Some(Box::new(CallStack::new(Functions::new(&self.program, sources).into())));
        self.store.heap.start_numbering();
        self.follow_start();
        true
    }

    /// For a program that keeps notes in globals of its own, which no phrase defines.
    pub fn store_mut(&mut self) -> &mut Store {
        &mut self.store
    }

    pub fn calls(&self) -> Option<&CallStack> {
        self.calls.as_deref()
    }

    /// For writing the values of this state. A function is written by its name, where that is known.
    pub fn values(&self, length: Length) -> Values<'_> {
        let names = self.calls().map(|calls| &*calls.functions).zip(self.machine.observed());
        Values {
            program: &self.program,
            heap: &self.store.heap,
            length,
            names,
            names_continuations: names.is_some(),
        }
    }

    pub(super) fn follow_start(&mut self) {
        if let (true, Some(calls)) = (self.has_state(), &mut self.calls) {
            calls.start(&*self.machine, &self.program, &mut self.store);
        }
    }

    #[inline]
    pub(super) fn follow_step(&mut self) {
        if let Some(calls) = &mut self.calls {
            calls.follow(&*self.machine, &self.program, &mut self.store);
        }
    }
}
