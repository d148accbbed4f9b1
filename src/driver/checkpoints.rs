//! Saved states of a run, evenly spread, in bounded memory.
//!
//! When there are too many, every other one is dropped. Old objects rarely change, so the heap is
//! kept in pages that one checkpoint shares with the next.

use std::rc::Rc;

use bytemuck::cast_slice;

use super::Run;
use crate::machine::Rule;
use crate::runtime::Value;

/// With at least half this many, replaying from the nearest costs under 0.4% of the run.
const MOST: usize = 1024;
const MOST_BYTES: usize = 160 << 20;
/// No shorter replay is worth a checkpoint of its own.
const FAR: u64 = 512;
const PAGE_WORDS: usize = 1024;
/// Generous for a frame of any machine, with the operands under it.
const FRAME_BYTES: usize = 48;

/// A run at some step, and what the way there has left to show.
#[derive(Clone)]
pub(super) struct Moment {
    pub run: Run,
    /// The rule that led here.
    pub rule: Option<&'static Rule>,
    /// How many bytes of output there are so far.
    pub written: usize,
}

struct Checkpoint {
    /// Without the words of its heap.
    moment: Moment,
    pages: Vec<Rc<[Value]>>,
}

pub(super) struct Checkpoints {
    saved: Vec<Checkpoint>,
    /// One more, just before the place that was last travelled to, where the next moves are likely.
    recent: Option<Checkpoint>,
    interval: u64,
    bytes: usize,
}

impl Checkpoints {
    pub fn new() -> Checkpoints {
        Checkpoints { saved: vec![], recent: None, interval: 1024, bytes: 0 }
    }

    /// The step at which the next one should be saved. Saving copies the state, so a large state
    /// is saved less often.
    pub fn due(&self) -> u64 {
        self.saved.last().map_or(0, |last| last.step() + self.interval.max(last.worth()))
    }

    /// Whether replaying this many steps to `target` costs more than saving a state near it.
    pub fn is_far(&self, distance: u64, target: u64) -> bool {
        self.find(target).is_some_and(|nearest| distance > FAR.max(nearest.worth() / 4))
    }

    pub fn save_recent(&mut self, moment: &mut Moment) {
        self.recent = Some(Checkpoint::new(moment, self.find(moment.run.steps())));
    }

    pub fn save(&mut self, moment: &mut Moment) {
        let checkpoint = Checkpoint::new(moment, self.saved.last());
        self.bytes += checkpoint.bytes_after(self.saved.last());
        self.saved.push(checkpoint);
        while self.saved.len() > MOST || (self.bytes > MOST_BYTES && self.saved.len() > 1) {
            self.thin();
        }
    }

    fn thin(&mut self) {
        let last = self.saved.last().map_or(0, Checkpoint::step);
        self.saved = std::mem::take(&mut self.saved).into_iter().step_by(2).collect();
        self.interval =
            (self.interval * 2).max(last.saturating_sub(self.saved[self.saved.len() - 1].step()) + 1);
        let earlier = std::iter::once(None).chain(self.saved.iter().map(Some));
        self.bytes = self.saved.iter().zip(earlier).map(|(this, earlier)| this.bytes_after(earlier)).sum();
    }

    /// The step of the last checkpoint that is not after `step`.
    pub fn nearest(&self, step: u64) -> Option<u64> {
        self.find(step).map(Checkpoint::step)
    }

    /// Puts that checkpoint in the place of `moment`, whose room for a heap it takes over.
    pub fn restore(&self, step: u64, moment: &mut Moment) -> bool {
        let Some(checkpoint) = self.find(step) else { return false };
        let mut words = std::mem::take(moment.run.heap_words());
        words.clear();
        checkpoint.pages.iter().for_each(|page| words.extend_from_slice(page));
        *moment = checkpoint.moment.clone();
        *moment.run.heap_words() = words;
        true
    }

    fn find(&self, step: u64) -> Option<&Checkpoint> {
        let saved = self.saved[..self.saved.partition_point(|checkpoint| checkpoint.step() <= step)].last();
        let recent = self.recent.as_ref().filter(|recent| recent.step() <= step);
        saved.into_iter().chain(recent).max_by_key(|checkpoint| checkpoint.step())
    }

    /// The step and the depth of the stack at each checkpoint.
    #[cfg(any(feature = "playground", test))]
    pub fn depths(&self) -> impl Iterator<Item = (u64, usize)> {
        self.saved.iter().map(|checkpoint| (checkpoint.step(), checkpoint.moment.run.machine().depth()))
    }
}

impl Checkpoint {
    /// It shares the pages that are the same in `like`.
    fn new(moment: &mut Moment, like: Option<&Checkpoint>) -> Checkpoint {
        moment.run.collect(false);
        let (top, words) = (moment.run.store().heap.top, std::mem::take(moment.run.heap_words()));
        let page = |(index, page): (usize, &[Value])| match like.and_then(|like| like.pages.get(index)) {
            Some(same) if cast_slice::<_, u8>(same) == cast_slice::<_, u8>(page) => same.clone(),
            _ => page.into(),
        };
        let pages = words[..top].chunks(PAGE_WORDS).enumerate().map(page).collect();
        let checkpoint = Checkpoint { moment: moment.clone(), pages };
        *moment.run.heap_words() = words;
        checkpoint
    }

    /// About as many steps as take the time of saving it.
    fn worth(&self) -> u64 {
        (self.pages.len() * PAGE_WORDS + self.own_bytes() / 8) as u64 / 8
    }

    fn step(&self) -> u64 {
        self.moment.run.steps()
    }

    fn own_bytes(&self) -> usize {
        let run = &self.moment.run;
        run.machine().depth() * FRAME_BYTES
            + size_of_val(&run.store().globals[..])
            + size_of_val(&self.pages[..])
    }

    /// The memory that it adds to the checkpoint before it.
    fn bytes_after(&self, earlier: Option<&Checkpoint>) -> usize {
        let earlier = earlier.map_or(&[][..], |earlier| &earlier.pages);
        let is_new = |&(index, page): &(usize, &Rc<[Value]>)| {
            !earlier.get(index).is_some_and(|old| Rc::ptr_eq(old, page))
        };
        self.own_bytes()
            + self
                .pages
                .iter()
                .enumerate()
                .filter(is_new)
                .map(|(_, page)| size_of_val(&**page))
                .sum::<usize>()
    }
}
