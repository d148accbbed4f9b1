//! A run as source code, one reduction at a time, whatever the machine.
//!
//! Most machine steps only move the focus: on `cek`, all the states from the start of `1 + 2` until the
//! addition read `1 + 2`, and only the next reads `3`. So the steps are found by reading states back and
//! comparing them, as in Clements, Flatt and Felleisen, "Modeling an Algebraic Stepper".
//!
//! A [`Decompiler`] shows any state. A [`Stepper`] says which states are steps: those that read otherwise
//! than the one before. [`SelectedSteps`] gives those that the user asked for.

mod decompiler;
mod last;
mod search;
mod selection;
mod statements;
#[cfg(test)]
mod tests;

pub(crate) use crate::decompile::{Layout, Step};
pub(crate) use decompiler::Decompiler;
pub(crate) use last::{Written, last_steps};
pub(crate) use selection::{SelectedSteps, Selection};

use self::statements::StatementFilter;
use super::Run;
use crate::decompile::{Detail, Movement, Reach, Redex, Reduction};
use crate::source::Span;
use crate::syntax::tree::Expression;

/// States are compared with their values folded to this width, whatever the width on show, so that
/// a run has the same steps on every screen.
const COMPARED_WIDTH: usize = 200;

/// Of a deep stack, about this many frames are read back to see whether a state is new.
const WATCHED_FRAMES: usize = 64;
/// And this many levels, where a machine keeps them as code.
const WATCHED_LEVELS: usize = 64;

/// Which calls are taken in one step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Skipping {
    /// The names of the user's functions that are.
    pub functions: Vec<String>,
    /// Whether the library's are stepped through after all.
    pub enters_library: bool,
}

/// A state that is a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop {
    /// What happens next; `None` at the end of a phrase.
    pub reduction: Option<Reduction>,
    pub starts_phrase: bool,
}

/// A call that is being taken in one step.
#[derive(Clone)]
struct SkippedCall {
    path: Vec<u32>,
    /// Deeper than this, the machine is surely still inside it.
    depth: usize,
}

/// It watches the states of one run in order. Clone it with the run to go back to them.
#[derive(Clone)]
pub(crate) struct Stepper {
    pub decompiler: Decompiler,
    skipping: Skipping,
    /// The phrase, the last state, and the last step that were seen.
    phrase: Option<usize>,
    fingerprint: Option<u64>,
    shown: Option<Expression>,
    /// If the last step is a call: where, and how many arguments had been passed.
    call: Option<(Span, Vec<u32>, usize)>,
    skipped: Option<SkippedCall>,
    /// Where a test that the user did not write has just been. The `if` around it is hidden with it.
    tested: Option<Vec<u32>>,
    /// How many outer frames all of those leave out, so that a step costs the same at any depth.
    floor: usize,
    /// The same for a machine that keeps a deep nest as code.
    horizon: Option<u32>,
    statements: StatementFilter,
    /// What the step from the last state was to do, and the depth of its stack.
    movement: Option<(Movement, usize)>,
    /// How many frames the machine has pushed on its way down into a large term.
    descent: usize,
}

impl Stepper {
    pub fn new(mut decompiler: Decompiler, skipping: Skipping) -> Stepper {
        decompiler.presentation.enters_library = skipping.enters_library;
        Stepper {
            decompiler,
            skipping,
            phrase: None,
            fingerprint: None,
            shown: None,
            call: None,
            skipped: None,
            tested: None,
            floor: 0,
            horizon: None,
            statements: StatementFilter::default(),
            movement: None,
            descent: 0,
        }
    }

    /// Takes the run to its next source step, but not past machine step `limit`. The state that it is
    /// in counts, unless the stepper has seen it.
    pub fn advance(&mut self, run: &mut Run, limit: u64) -> Option<Stop> {
        loop {
            if let Some(stop) = self.observe(run) {
                return Some(stop);
            }
            if run.ending().is_some() {
                return None;
            }
            if run.steps() < limit {
                run.step();
            } else {
                run.conclude()?;
            }
        }
    }

    /// Whether the run's state is a step, given the states that were observed before it.
    pub fn observe(&mut self, run: &Run) -> Option<Stop> {
        let phrase = run.running_phrase()?;
        if self.phrase.replace(phrase) != Some(phrase) {
            *self = Stepper {
                phrase: Some(phrase),
                ..Stepper::new(self.decompiler.clone(), self.skipping.clone())
            };
        } else if self.has_only_moved(run) || self.is_surely_hidden(run) {
            return None;
        }
        let (decompiler, depth) = (self.decompiler.clone(), run.machine().depth());
        let floor = depth.saturating_sub(WATCHED_FRAMES);
        // An exception, or a library function that returns, has taken most of the watched frames.
        let has_sunk = self.floor > 0 && depth < self.floor + WATCHED_FRAMES / 4;
        // The stack has grown unwatched: before the stepper began, or inside the library.
        let has_risen = self.skipped.is_none() && floor > self.floor + 4 * WATCHED_FRAMES;
        if has_sunk || has_risen {
            (self.floor, self.call, self.skipped) = (floor, None, None);
        }
        let quoted = decompiler.quote(run, self.reach())?;
        let fingerprint = Some(quoted.fingerprint());
        let has_lost_horizon = quoted.levels() > 2 * WATCHED_LEVELS
            || (self.horizon.is_some() && quoted.levels() < WATCHED_LEVELS / 2);
        if std::mem::replace(&mut self.fingerprint, fingerprint) == fingerprint && !has_lost_horizon {
            return None;
        }
        let mut reading = quoted.read();
        if reading.redex.as_ref().is_some_and(|redex| self.hides(redex, run)) {
            return None;
        }
        let mut expression = reading.expression(COMPARED_WIDTH);
        let is_new = self.shown.as_ref() != Some(&expression);
        // Frames that came into sight between two steps would pass for a step, as stored answers have it.
        let is_whole_again =
            floor == 0 && self.floor > 0 && decompiler.presentation.detail != Detail::Original;
        let moves_floor = is_new && (floor.abs_diff(self.floor) > WATCHED_FRAMES / 4 || is_whole_again);
        if moves_floor || has_lost_horizon {
            self.floor = if moves_floor { floor } else { self.floor };
            if has_lost_horizon {
                let nearer = Reach { levels: WATCHED_LEVELS, horizon: None, ..self.reach() };
                self.horizon = decompiler.quote(run, nearer)?.horizon();
            }
            reading = decompiler.quote(run, self.reach())?.read();
            expression = reading.expression(COMPARED_WIDTH);
        }
        let starts_phrase = self.shown.replace(expression).is_none();
        self.expect(reading.redex.as_ref(), run);
        // A definition of something that is a value already has no steps.
        let is_trivial =
            starts_phrase && reading.redex.is_none() && !run.program().phrases[phrase].is_expression;
        let reduction = reading.redex.as_ref().map(|redex| redex.reduction);
        let is_step = is_new && (!is_trivial || reading.raises());
        let is_merged = is_step
            && decompiler.presentation.detail == Detail::Statements
            && reading.redex.is_some_and(|redex| self.statements.hides(&redex, depth, self.floor));
        (is_step && (starts_phrase || !is_merged)).then_some(Stop { reduction, starts_phrase })
    }

    fn reach(&self) -> Reach {
        Reach { frames_left_out: self.floor, levels: usize::MAX, horizon: self.horizon, code: Layout::CODE }
    }

    /// If the last step that it has seen is a call, takes that call in one step.
    pub fn skip_call(&mut self) {
        let skipped = |(_, path, _): &(_, Vec<u32>, _)| SkippedCall { path: path.clone(), depth: usize::MAX };
        self.skipped = self.call.as_ref().map(skipped);
    }

    /// Whether the step to this state has only moved the machine's focus inside a large term.
    fn has_only_moved(&mut self, run: &Run) -> bool {
        let (machine, depth) = (run.machine(), run.machine().depth());
        let next = self.decompiler.movement(machine.place(run.program(), run.store()));
        let last = std::mem::replace(&mut self.movement, next.map(|movement| (movement, depth)));
        self.descent = match last {
            Some((_, before)) if depth >= before => self.descent + usize::from(depth > before),
            Some((Movement::InValue, _)) => self.descent,
            _ => 0,
        };
        // A machine of normal forms never descends: it pushes one frame, and computes at once.
        let has_moved = self.descent > 1 || matches!(last, Some((Movement::InValue, _)));
        has_moved && next.is_some() && !machine.is_final(run.program())
    }

    /// What can be told without reading the state back.
    fn is_surely_hidden(&self, run: &Run) -> bool {
        let (machine, program) = (run.machine(), run.program());
        let is_deep_in_call = self.skipped.as_ref().is_some_and(|call| machine.depth() > call.depth);
        let is_in_library = || {
            !self.skipping.enters_library && self.decompiler.is_private(machine.place(program, run.store()))
        };
        (is_deep_in_call || is_in_library()) && !machine.is_final(program)
    }

    fn hides(&mut self, redex: &Redex, run: &Run) -> bool {
        if let Some(call) = self.skipped.as_mut().filter(|call| redex.path.starts_with(&call.path)) {
            if redex.path.len() > call.path.len() {
                call.depth = call.depth.min(run.machine().depth());
            }
            return true;
        }
        self.skipped = None;
        let continues_call = self.call.as_ref().is_some_and(|(place, path, passed)| {
            redex.passed > *passed && redex.place == *place && redex.path == *path
        });
        self.tested.take_if(|test| redex.reduction != Reduction::If || test[..test.len() - 1] != redex.path);
        if redex.tests_instance && !redex.path.is_empty() {
            self.tested = Some(redex.path.clone());
        }
        self.tested.is_some()
            || continues_call
            || redex.is_transient
            || (redex.is_library && !self.skipping.enters_library)
    }

    /// Notes what a step is about to do, which decides what is hidden after it.
    fn expect(&mut self, redex: Option<&Redex>, run: &Run) {
        let resumes_by_call = |redex: &Redex| redex.reduction == Reduction::Effect && redex.callee.is_some();
        let call = redex.filter(|redex| redex.reduction == Reduction::Call || resumes_by_call(redex));
        self.call = call.map(|call| (call.place, call.path.clone(), call.passed));
        let is_skipped = |call: &&Redex| {
            let name = call.callee.map(|callee| &*run.program()[callee].name);
            name.is_some_and(|name| self.skipping.functions.iter().any(|wanted| is_called(name, wanted)))
        };
        self.skipped =
            call.filter(is_skipped).map(|call| SkippedCall { path: call.path.clone(), depth: usize::MAX });
    }
}

/// Whether `wanted` is the name, with or without its modules.
pub(crate) fn is_called(name: &str, wanted: &str) -> bool {
    name.strip_suffix(wanted).is_some_and(|modules| modules.is_empty() || modules.ends_with('.'))
}
