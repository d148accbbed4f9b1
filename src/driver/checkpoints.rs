//! Saved states of a run, evenly spread, in bounded memory.
//!
//! When there are too many, the one that leaves the shortest gap is dropped. Old objects rarely
//! change, so the heap is kept in pages that one checkpoint shares with the next.

use std::rc::Rc;

use super::Run;
use super::page::Page;
use crate::machine::Rule;
use crate::runtime::Value;

/// With this many, replaying from the nearest costs at most 0.2% of the run.
const MOST: usize = 1024;
const MOST_BYTES: usize = 208 << 20;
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
    pages: Vec<Rc<Page>>,
}

pub(super) struct Checkpoints {
    saved: Vec<Checkpoint>,
    /// One more, just before the place that was last travelled to, where the next moves are likely.
    recent: Option<Checkpoint>,
    interval: u64,
    bytes: usize,
    /// The size of the heap when it was last rid of all garbage.
    live_words: usize,
}

impl Checkpoints {
    pub fn new() -> Checkpoints {
        Checkpoints { saved: vec![], recent: None, interval: 1024, bytes: 0, live_words: 0 }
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
        // Garbage would take the room of other checkpoints, but finding it all is slow.
        if moment.run.store().heap.top.abs_diff(self.live_words) > self.live_words / 8 {
            moment.run.collect(true);
            self.live_words = moment.run.store().heap.top;
        }
        let checkpoint = Checkpoint::new(moment, self.saved.last());
        self.bytes += checkpoint.bytes_after(self.saved.last());
        self.saved.push(checkpoint);
        while self.saved.len() > MOST || (self.bytes > MOST_BYTES && self.saved.len() > 1) {
            self.drop_one();
        }
    }

    /// The first always stays, and the last unless it is the only other.
    fn drop_one(&mut self) {
        let gaps = self.saved.windows(3).map(|three| three[2].step() - three[0].step()).zip(1..);
        let (gap, index) = gaps.min().unwrap_or((2 * self.saved[1].step(), 1));
        self.interval = self.interval.max(gap);
        let dropped = self.saved.remove(index);
        let earlier = self.saved.get(index - 1);
        self.bytes -= dropped.bytes_after(earlier);
        if let Some(later) = self.saved.get(index) {
            self.bytes = self.bytes + later.bytes_after(earlier) - later.bytes_after(Some(&dropped));
        }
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
        checkpoint.pages.iter().for_each(|page| page.append_to(&mut words));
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
            Some(same) if same.holds(page) => same.clone(),
            _ => Rc::new(Page::new(page)),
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
        let is_new = |&(index, page): &(usize, &Rc<Page>)| {
            !earlier.get(index).is_some_and(|old| Rc::ptr_eq(old, page))
        };
        self.own_bytes()
            + self.pages.iter().enumerate().filter(is_new).map(|(_, page)| page.bytes()).sum::<usize>()
    }
}
