//! The three laws, tested on one program.

use std::ops::ControlFlow;

use fastrand::Rng;

use crate::analysis::Order;
use crate::driver::stepper::Lens;
use crate::driver::{Ending, Frontend, Run, Settings, Statistics};
use crate::machine::MACHINES;
use crate::source::Sources;
use crate::syntax::{self, Notation, print};

/// A program that takes more steps than this on the machine that judges it proves nothing.
const MOST_STEPS: u64 = 20_000;
/// No machine takes this many times the steps of another.
const STEP_RATIO: u64 = 100;
/// Low, so that a program can overflow the stack within its steps.
const MAX_DEPTH: usize = 250;
const MAX_MEMORY: u64 = 16 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Law {
    /// Every machine gives the same output and result.
    Agreement,
    /// Every state has the program's type, and is final or can step.
    Safety,
    /// Every state, printed as a program, goes on as the machine does.
    ReadBack,
    /// Not a law of the machines: the front end refused a generated program.
    Generation,
}

impl Law {
    pub fn name(self) -> &'static str {
        match self {
            Law::Agreement => "agreement",
            Law::Safety => "safety",
            Law::ReadBack => "read-back",
            Law::Generation => "generation",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Breach {
    pub law: Law,
    pub machine: &'static str,
    pub story: String,
}

/// How a text is to be read and tested.
#[derive(Clone, Copy, Debug)]
pub(super) struct Subject {
    pub notation: Notation,
    pub order: Order,
    /// Chooses the state that is read back.
    pub seed: u64,
    /// Whether to read back many states and not just one.
    pub is_thorough: bool,
}

impl Subject {
    /// The text as a person would lay it out.
    pub fn tidy(self, text: &str) -> String {
        let mut sources = Sources::default();
        let file = sources.add("program", text);
        let style = print::Style { notation: self.notation, width: Some(80), ascii: true };
        syntax::parse(&sources, file, self.notation)
            .map_or(text.into(), |items| print::items(&items, style).text)
    }
}

/// All that can be seen of a run from outside.
#[derive(Clone, Debug, PartialEq)]
struct Behaviour {
    output: Vec<u8>,
    result: String,
}

impl std::fmt::Display for Behaviour {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        if !self.output.is_empty() {
            write!(formatter, "prints {} and ", crate::render::plain::quoted(&self.output))?;
        }
        formatter.write_str(&self.result)
    }
}

pub(super) struct Bench {
    /// With the library loaded already, as that takes longer than most programs do.
    prepared: Frontend,
}

impl Bench {
    pub fn new() -> Bench {
        let mut prepared = Frontend::new(Notation::OCaml, Order::Auto);
        let modules =
            b"module Unused = struct module A = Array module B = Lazy module C = List module D = Printf end";
        prepared.add("library", modules, &mut |_, _| Err(String::new())).expect("the library loads");
        Bench { prepared }
    }

    pub fn load(&self, text: &str, notation: Notation, order: Order) -> Result<Frontend, String> {
        let mut frontend = self.prepared.clone();
        (frontend.notation, frontend.order) = (notation, order);
        let added = frontend.add("program", text.as_bytes(), &mut |_, _| Err(String::new()));
        added.map_err(|error| error.render(&frontend.sources, false))?;
        frontend.seal();
        Ok(frontend)
    }

    pub fn accepts(&self, machine: Settings, text: &str, notation: Notation) -> bool {
        self.load(text, notation, Order::Left).is_ok_and(|frontend| start(&frontend, machine).is_some())
    }

    /// Tests the laws on each of `targets` that takes the program, counting the rules that fire.
    pub fn test(
        &self,
        text: &str,
        subject: Subject,
        targets: &[Settings],
        statistics: &mut [Statistics],
    ) -> Result<(), Breach> {
        let loaded = self.load(text, subject.notation, subject.order);
        let frontend = loaded.map_err(|story| Breach {
            law: Law::Generation,
            machine: targets[0].machine.name,
            story,
        })?;
        let judge =
            MACHINES.iter().find(|judge| judge.name != targets[0].machine.name).unwrap_or(&MACHINES[0]);
        let Some(mut verdict) = start(&frontend, Settings::new(judge)) else { return Ok(()) };
        let expected = finish(&mut verdict, &frontend, MOST_STEPS, None);
        let is_conclusive = !matches!(verdict.ending(), None | Some(Ending::OutOfMemory));

        // Machines reach the stack's limit at different points, so that must not be what differs.
        let depends_on_depth = || {
            let deeper = Settings { max_depth: 3 * MAX_DEPTH, ..verdict.settings() };
            let deeper = frontend.start(0, deeper, Box::new(vec![]));
            deeper.is_ok_and(|mut run| finish(&mut run, &frontend, 4 * MOST_STEPS, None) != expected)
        };

        let mut random = Rng::with_seed(subject.seed);
        let (reader, place) = (random.usize(..targets.len()), random.f64());
        for (index, (&target, statistics)) in targets.iter().zip(statistics).enumerate() {
            let breach = |law, story| Err(Breach { law, machine: target.machine.name, story });
            let Some(mut run) = start(&frontend, Settings { check: true, ..target }) else { continue };
            let limit = if is_conclusive { (verdict.steps() + 10) * STEP_RATIO } else { MOST_STEPS };
            let found = finish(&mut run, &frontend, limit, Some(statistics));
            if let Some(story) = run.fault(&frontend) {
                return breach(Law::Safety, story);
            }
            if is_conclusive && found != expected && !depends_on_depth() {
                return breach(
                    Law::Agreement,
                    format!("on {} it {found}\non {} it {expected}", target.machine.name, judge.name),
                );
            }
            if is_conclusive && index == reader && target.mutant.is_none() {
                let steps = run.steps();
                let chosen = (place * (steps + 1) as f64) as u64;
                let others = (0..=steps).step_by(steps as usize / 40 + 1).filter(|_| subject.is_thorough);
                for step in std::iter::once(chosen).chain(others) {
                    match self.read_back(&frontend, target, step, &expected) {
                        Err(story) if !depends_on_depth() => return breach(Law::ReadBack, story),
                        _ => {}
                    }
                }
            }
        }
        Ok(())
    }

    fn read_back(
        &self,
        frontend: &Frontend,
        target: Settings,
        step: u64,
        expected: &Behaviour,
    ) -> Result<(), String> {
        let Some(mut run) = start(frontend, target) else { return Ok(()) };
        let _ = run.advance_to(step, |_| ControlFlow::<()>::Continue(()));
        let text = Lens::new(&run, frontend).program(&run, false);
        let story = |fault: String| format!("after {step} steps the state reads back as\n{text}\n{fault}");
        let order = if frontend.notation == Notation::OCaml { Order::Auto } else { Order::Left };
        let again = self
            .load(&text, frontend.notation, order)
            .map_err(|refusal| story(format!("which is refused:\n{refusal}")))?;
        let Some(mut rest) = start(&again, Settings::new(MACHINES[1])) else { return Ok(()) };
        let mut found = finish(&mut rest, &again, MOST_STEPS * STEP_RATIO, None);
        found.output.splice(..0, run.take_output());
        if found == *expected {
            Ok(())
        } else {
            Err(story(format!("so that the run {found}, but really it {expected}")))
        }
    }
}

fn start(frontend: &Frontend, settings: Settings) -> Option<Run> {
    frontend
        .start(0, Settings { max_depth: MAX_DEPTH, max_memory: MAX_MEMORY, ..settings }, Box::new(vec![]))
        .ok()
}

fn finish(run: &mut Run, frontend: &Frontend, limit: u64, statistics: Option<&mut Statistics>) -> Behaviour {
    let go_on = |_: &mut Run| ControlFlow::<()>::Continue(());
    let _ = match statistics {
        Some(statistics) => statistics.advance_to(run, limit, go_on),
        None => run.advance_to(limit, go_on),
    };
    let result = match run.conclude().cloned() {
        Some(Ending::Finished) => {
            format!("gives {}", frontend.result(run).map_or("()".into(), |(_, value)| value))
        }
        Some(Ending::Raised(exception)) => {
            // A state that is read back has other source positions, and may rename an exception.
            let exception = frontend.exception(exception, run);
            let loose = ["Match_failure", "Assert_failure", "Here"]
                .into_iter()
                .find(|name| exception.starts_with(name));
            format!("raises {}", loose.unwrap_or(&exception))
        }
        Some(Ending::Exit(status)) => format!("exits with {status}"),
        Some(Ending::OutOfMemory) => "runs out of memory".into(),
        Some(Ending::Stuck | Ending::IllTyped) => "goes wrong".into(),
        None => "does not end".into(),
    };
    Behaviour { output: run.take_output(), result }
}
