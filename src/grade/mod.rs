//! Grading what a person wrote: a trace of machine states or of source steps, or a worksheet.
//!
//! A file becomes plain [`rows`], and those an [`answer`]. A [`walk`] goes through the run, and says
//! whether a line is the state at hand: [`states`] for a machine's, [`steps`] for source. A [`trace`]
//! is marked once its lines are [aligned](align) with the run. The rows of a [`worksheet`] have numbers.
//! The grammar of a rule file can read a line by itself, so its [`rules`] allow more answers than one.

mod align;
mod answer;
mod margin;
mod mistake;
mod rows;
mod rules;
mod states;
mod steps;
mod tokens;
mod trace;
mod walk;
mod worksheet;

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::run::Run;
pub(crate) use mistake::{Grade, Kind, Mistake};
pub(crate) use rows::{Row, plain, rows, text_of};
pub(crate) use rules::Judgement;
pub(crate) use steps::Source;
pub(crate) use tokens::tokens;
use walk::Whole;
pub(crate) use worksheet::Questions;

#[derive(Clone, Debug)]
pub(crate) struct Rubric {
    pub allows_gaps: bool,
    pub requires_rules: bool,
    /// If a source step may be several of ours, how many calls it may make.
    pub calls_in_a_jump: Option<u64>,
    /// How many machine steps one `...` is searched over.
    pub longest_gap: u64,
}

/// What answers are graded against. It keeps what it works out for the next answer.
pub(crate) enum Subject {
    States(Machine),
    Steps(Box<Source>),
    Derivation(Judgement),
}

/// A run at its start.
pub(crate) struct Machine {
    run: Box<dyn Run>,
    whole: OnceCell<Rc<Whole>>,
}

impl Subject {
    pub fn of_states(run: Box<dyn Run>) -> Subject {
        Subject::States(Machine { run, whole: OnceCell::new() })
    }

    /// Grades a worksheet that asked `questions`, or else a whole trace.
    pub fn grade(&self, rows: &[Row], questions: Option<&Questions>, rubric: &Rubric) -> Grade {
        match self {
            Subject::States(Machine { run, whole }) => {
                // Counting states is far quicker than looking at them.
                let whole = whole
                    .get_or_init(|| states::whole(&**run, rubric.longest_gap.saturating_mul(100)).into());
                if let Some(run) = run.downcast() {
                    return rules::grade(run, whole, rows, questions, rubric);
                }
                let written = states::Written::read(rows, &**run);
                let walk = states::States::new(&**run, whole.clone(), &written);
                match questions {
                    Some(questions) => worksheet::mark(walk, &written.answer, questions),
                    None => trace::mark(
                        [walk],
                        &written.answer,
                        &Rubric { calls_in_a_jump: None, ..rubric.clone() },
                    ),
                }
            }
            Subject::Derivation(judgement) => judgement.grade(rows, questions, rubric),
            Subject::Steps(source) => {
                let written = source.read(rows, questions.is_some());
                let walks = source.walks(&written, rubric, questions.is_some());
                match questions {
                    Some(questions) => walks
                        .map(|walk| worksheet::mark(walk, &written.answer, questions))
                        .min_by_key(|grade| {
                            // The printed rows tell in which spelling the worksheet was made.
                            let altered =
                                grade.mistakes.iter().filter(|own| own.kind == mistake::Kind::Altered);
                            (altered.count(), std::cmp::Reverse(grade.marks))
                        })
                        .unwrap_or_default(),
                    None => trace::mark(walks, &written.answer, rubric),
                }
            }
        }
    }
}

/// The tokens of the program's texts.
fn vocabulary(run: &dyn Run) -> FxHashSet<Vec<u8>> {
    run.texts().iter().flat_map(|text| tokens(text.text)).map(|token| token.key).collect()
}
