//! Loading and running programs from Rust: a small, lasting face over the driver.

mod rules;

pub use rules::{Rules, RulesRun};

use std::ops::ControlFlow;
use std::rc::Rc;

use crate::driver::stepper::{Decompiler, Layout};
use crate::driver::{self, Ending, Frontend, Settings};
use crate::machine::{self, Mode};
use crate::render;
use crate::run::view::Views;
use crate::source::{Diagnostic, Sources};
use crate::syntax::Notation;

/// A well-typed program.
#[derive(Clone)]
#[non_exhaustive]
pub struct Program(Rc<Frontend>);

/// Why a program was refused. It displays as the command line prints it, with the source line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Error {
    /// The cause, in one line.
    pub message: String,
    /// The line and the column, both from 1, if the fault has a place.
    pub place: Option<(u32, u32)>,
    report: String,
}

/// How to run a program. Start from `Options::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Allow only the rules of the machine's paper.
    pub paper: bool,
    /// Type-check every state.
    pub check: bool,
    /// The program's standard input.
    pub input: Vec<u8>,
}

/// One run of a program on one machine. A clone goes on by itself from the same step.
#[derive(Clone)]
#[non_exhaustive]
pub struct Run {
    run: driver::Run,
    program: Program,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// With this value, as OCaml's toplevel writes it; `()` if the program ends in a definition.
    Value(String),
    /// With this exception, which nothing caught.
    Exception(String),
    /// By calling `exit` with this status.
    Exit(i32),
    /// At the limit on steps, after which it can go on, or at the limit on memory.
    Limit,
    /// In a stuck or ill-typed state. This is the report.
    Fault(String),
}

impl Program {
    /// Parses and type-checks a program.
    pub fn load(text: &str, notation: Notation) -> Result<Program, Error> {
        let frontend =
            Frontend::of_text(text, notation).map_err(|(error, sources)| Error::new(&error, &sources))?;
        Ok(Program(frontend.into()))
    }

    /// Starts a run on `c`, `cek`, `ncl`, `f`, `secd`, `vm` or a machine that was registered.
    pub fn start(&self, machine: &str, options: &Options) -> Result<Run, Error> {
        let refuse = |error: Diagnostic| Error::new(&error, &self.0.sources);
        let machine = machine::named(machine)
            .ok_or_else(|| refuse(Diagnostic::unplaced(format!("there is no machine `{machine}`"))))?;
        if !machine.has_paper && (options.paper || options.check) {
            return Err(refuse(Diagnostic::unplaced(format!(
                "`{}` has no paper to keep to or to check by",
                machine.name
            ))));
        }
        let mode = if options.paper { Mode::Paper } else { Mode::Extended };
        let settings = Settings { mode, check: options.check, ..Settings::new(machine) };
        let run = self.0.start(0, settings, Box::new(options.input.clone())).map_err(refuse)?;
        Ok(Run { run, program: self.clone() })
    }
}

impl Run {
    /// Makes one step and gives the id of its rule, or `None` once the run has ended.
    pub fn step(&mut self) -> Option<&'static str> {
        self.run.step().map(|rule| rule.id)
    }

    /// Runs at full speed to the end, or until `max_steps` have been made in all.
    pub fn finish(&mut self, max_steps: Option<u64>) -> Outcome {
        let _ = self.run.advance_to(max_steps.unwrap_or(u64::MAX), |_| ControlFlow::<()>::Continue(()));
        self.run.conclude();
        let (run, frontend) = (&self.run, &self.program.0);
        match run.ending() {
            Some(Ending::Finished) => {
                Outcome::Value(frontend.result(run).map_or("()".into(), |(_, value)| value))
            }
            Some(Ending::Raised(exception)) => Outcome::Exception(frontend.exception(*exception, run)),
            Some(Ending::Exit(status)) => Outcome::Exit(*status),
            Some(Ending::Stuck | Ending::IllTyped) => Outcome::Fault(run.fault(frontend).unwrap_or_default()),
            Some(Ending::OutOfMemory) | None => Outcome::Limit,
        }
    }

    /// The number of steps so far.
    pub fn steps(&self) -> u64 {
        self.run.steps()
    }

    /// The machine's state in its paper's notation, on one line.
    pub fn state(&self) -> String {
        let mut views = Views::default();
        let state = self.run.view(&mut views, usize::MAX);
        render::full_state(&mut views, &state)
    }

    /// The state as an expression, as `landin step` shows it. It is `None` if the program only
    /// defines functions.
    pub fn source(&self) -> Option<String> {
        Decompiler::new(&self.run, &self.program.0).view(&self.run, Layout::WHOLE).map(|view| view.text)
    }

    /// The state as a complete program, as `landin decompile` prints it.
    pub fn decompile(&self) -> String {
        Decompiler::new(&self.run, &self.program.0).program_for_ocaml(&self.run, false)
    }

    /// What the program has written to standard output since the last call.
    pub fn take_output(&mut self) -> Vec<u8> {
        self.run.take_output()
    }
}

impl Error {
    fn new(error: &Diagnostic, sources: &Sources) -> Error {
        let place = sources.position(error.span).map(|position| (position.line, position.column));
        Error { message: error.message.clone(), place, report: error.render(sources, false) }
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.report)
    }
}

impl std::error::Error for Error {}

impl std::fmt::Debug for Program {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Program").field("notation", &self.0.notation).finish_non_exhaustive()
    }
}

impl std::fmt::Debug for Run {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Run").field("steps", &self.steps()).finish_non_exhaustive()
    }
}
