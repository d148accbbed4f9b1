//! How a command that ran a program ends: its last line, its message and its exit status.

use serde_json::{Map, Value as Json};

use super::failure::{Done, Failure};
use crate::driver::{Ending, Frontend, Run};
use crate::source::harmless;

/// The exit status and message for a run that has stopped, at its end or at the step limit.
pub(super) fn status(run: &Run, frontend: &Frontend) -> Done {
    match run.ending() {
        Some(Ending::Finished) => Ok(()),
        Some(Ending::Exit(status)) => Err(Failure::silent(*status as u8)),
        Some(Ending::Raised(exception)) => Err(Failure {
            status: 2,
            message: harmless(&format!("Exception: {}.", frontend.exception(*exception, run))),
        }),
        Some(Ending::OutOfMemory) => Err(Failure::limit(format!(
            "the program needs more memory than the limit of {}; raise it with --max-memory",
            size(run.settings().max_memory)
        ))),
        Some(Ending::Stuck | Ending::IllTyped) => {
            Err(Failure::fault(run.fault(frontend).unwrap_or_default()))
        }
        None => Err(step_limit(run.steps())),
    }
}

pub(super) fn step_limit(steps: u64) -> Failure {
    Failure::limit(format!(
        "stopped at the limit of {steps} steps, before the program's end; raise it with --max-steps"
    ))
}

fn size(bytes: u64) -> String {
    match bytes >> 20 {
        0 => format!("{bytes} bytes"),
        mebibytes => format!("{mebibytes} MiB"),
    }
}

/// The last line of JSON output.
pub(super) fn json(run: &Run, frontend: &Frontend) -> Map<String, Json> {
    let mut line = Map::new();
    let mut add = |key: &str, value: Json| drop(line.insert(key.into(), value));
    add("outcome", outcome(run).into());
    add("steps", run.steps().into());
    match run.ending() {
        Some(Ending::Finished | Ending::Exit(_)) => {
            let (ty, value) = frontend.result(run).unwrap_or_else(|| ("unit".into(), "()".into()));
            add("value", value.into());
            add("type", ty.into());
        }
        Some(Ending::Raised(exception)) => add("exception", frontend.exception(*exception, run).into()),
        _ => {}
    }
    if let Some(Ending::Exit(status)) = run.ending() {
        add("exit", (*status).into());
    }
    line
}

fn outcome(run: &Run) -> &'static str {
    match run.ending() {
        Some(Ending::Finished | Ending::Exit(_)) => "value",
        Some(Ending::Raised(_)) => "exception",
        Some(Ending::OutOfMemory) | None => "limit",
        Some(_) => "fault",
    }
}

/// `- : int = 6`, if the program has ended in an expression that is not unit.
pub(super) fn result_line(run: &Run, frontend: &Frontend) -> Option<String> {
    let (ty, value) = frontend.result(run).filter(|(ty, _)| ty != "unit")?;
    Some(harmless(&format!("- : {ty} = {value}")))
}

/// A program's output as JSON strings. A character whose bytes come in several steps is held back
/// until it is whole.
#[derive(Default)]
pub(super) struct JsonOutput {
    waiting: Vec<u8>,
}

impl JsonOutput {
    /// Adds an `output` field to `line`, if there is anything to put in it.
    pub fn add(&mut self, line: &mut Map<String, Json>, bytes: &[u8], is_last: bool) {
        self.waiting.extend_from_slice(bytes);
        let tail = self.waiting.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_unfinished =
            !is_last && std::str::from_utf8(tail).is_err_and(|error| error.error_len().is_none());
        let whole = self.waiting.len() - if is_unfinished { tail.len() } else { 0 };
        if whole > 0 {
            line.insert("output".into(), String::from_utf8_lossy(&self.waiting[..whole]).into());
            self.waiting.drain(..whole);
        }
    }
}
