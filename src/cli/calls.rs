//! `landin calls`

use clap::Args;
use rustc_hash::FxHashSet;
use serde_json::{Map, Value as Json};

use super::ending::{self, JsonOutput};
use super::failure::{Done, Failure, tell};
use super::input::{Loaded, Prompts};
use super::options::{Format, FormatOptions, MachineOptions, ProgramOptions};
use super::output::{Output, relay_errors};
use crate::calls::tree::{CallEvent, CallTree, Filter, Selection};
use crate::calls::{FunctionIndex, Functions, Length, Outcome};
use crate::driver::{Run, Settings};
use crate::machine;
use crate::render::calls::TreeText;
use crate::source::{closest, harmless};

/// A call's line waits for its result for this many steps at most, so an endless run shows something.
const LONGEST_WAIT: u64 = 1 << 25;

/// Print the tree of calls, each with its arguments and its result
#[derive(Args)]
#[command(after_help = "\
Examples:
  landin calls sort.ml -e 'sort [3; 1; 2]'
  landin calls sort.ml -e 'sort [3; 1; 2]' --function insert
  landin calls fib.ml -e 'fib 25' --depth 3")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramOptions,

    #[command(flatten)]
    machine: MachineOptions,

    /// Show only the calls of these functions
    #[arg(long = "function", visible_alias = "only", value_name = "NAME", value_delimiter = ',')]
    functions: Vec<String>,

    /// Show nothing inside the calls of these functions
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    skip: Vec<String>,

    /// Show only the outermost N levels of calls
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Show only the first N calls [default: 1000 as text, all as JSON]
    #[arg(long, value_name = "N")]
    max_calls: Option<usize>,

    /// Write long values as far as OCaml's toplevel does
    #[arg(long)]
    full: bool,

    /// Stop after this many machine steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    #[command(flatten)]
    format: FormatOptions,
}

/// Starts a run that follows its calls. Where a machine cannot, `cek` stands in for it.
pub(super) fn start_following(loaded: &Loaded, settings: Settings) -> Result<Run, Failure> {
    let mut run = loaded.start(settings, Prompts::Kept)?;
    if run.follow_calls(&loaded.frontend.sources) {
        return Ok(run);
    }
    tell(&format!("note: calls cannot be followed on `{}`, so this run is on `cek`", settings.machine.name));
    start_following(
        loaded,
        Settings { machine: machine::named("cek").unwrap_or(settings.machine), ..settings },
    )
}

pub(super) fn execute(arguments: Arguments, output: &mut Output) -> Done {
    let settings = arguments.machine.settings(&arguments.program, "cek")?;
    let loaded = arguments.program.load_within(arguments.machine.memory)?;
    let mut run = start_following(&loaded, settings)?;
    let Some(functions) = run.calls().map(|calls| calls.functions.clone()) else { return Ok(()) };
    let (only, skip) = (named(&arguments.functions, &functions)?, named(&arguments.skip, &functions)?);
    let filter = Filter { only, skip, depth: arguments.depth };
    match arguments.format.format {
        Format::Text => text(&mut run, filter, &arguments, output)?,
        Format::Json => json(&mut run, filter, &arguments, &loaded, output)?,
    }
    if let (Format::Text, Some(line)) = (arguments.format.format, ending::result_line(&run, &loaded.frontend))
    {
        output.line(output.screen(arguments.format.ascii).paint("", &line))?;
    }
    output.flush()?;
    relay_errors(&mut run);
    ending::status(&run, &loaded.frontend)
}

fn named(names: &[String], functions: &Functions) -> Result<FxHashSet<FunctionIndex>, Failure> {
    let mut found = FxHashSet::default();
    for name in names {
        let mut meant = functions.users().filter(|(_, function)| function.is_called(name)).peekable();
        if meant.peek().is_none() {
            let near = closest(name, functions.users().map(|(_, function)| &*function.name));
            let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
            return Err(Failure::usage(format!("the program defines no function `{name}`{hint}")));
        }
        found.extend(meant.map(|(index, _)| index));
    }
    Ok(found)
}

/// Runs to the end or the limit, calling `look` after each step that may have something to show.
fn watch(run: &mut Run, limit: Option<u64>, mut look: impl FnMut(&mut Run) -> Done) -> Done {
    while !run.has_state() && run.ending().is_none() {
        run.advance(0);
    }
    while run.steps() < limit.unwrap_or(u64::MAX) && run.step().is_some() {
        if run.calls().is_some_and(|calls| !calls.events().is_empty()) || run.store().console.has_output() {
            relay_errors(run);
            look(run)?;
        }
    }
    run.conclude();
    Ok(())
}

fn text(run: &mut Run, filter: Filter, arguments: &Arguments, output: &mut Output) -> Done {
    let length = if arguments.full { Length::TOPLEVEL } else { Length::SHORT };
    let mut tree = CallTree::new(filter, arguments.max_calls.unwrap_or(1000));
    let (mut text, mut written_at) = (TreeText::new(output.screen(arguments.format.ascii)), 0);
    watch(run, arguments.max_steps, |run| {
        text.print(&run.take_output(), &tree);
        run.calls().inspect(|calls| tree.observe(run.steps(), calls, run.values(length)));
        if text.is_behind(&tree) && (tree.innermost().is_none() || run.steps() > written_at + LONGEST_WAIT) {
            output.write(text.catch_up(&tree))?;
            output.flush()?;
            written_at = run.steps();
        }
        Ok(())
    })?;
    text.print(&run.take_output(), &tree);
    output.write(text.catch_up(&tree))?;
    output.end_line()?;
    output.flush()?;
    if tree.is_full() && tree.selection.hidden > 0 {
        let shown = tree.calls.len();
        let all = tree.selection.hidden + shown as u64;
        tell(&format!(
            "note: these are {shown} of {all} calls; choose with --depth, --function or --skip, or raise --max-calls"
        ));
    } else if tree.calls.is_empty() && tree.selection.hidden == 0 {
        let advice = if run.has_state() { "" } else { "; give it something to do with -e EXPR" };
        tell(&harmless(&format!("note: the run calls none of the program's own functions{advice}")));
    }
    Ok(())
}

fn json(run: &mut Run, filter: Filter, arguments: &Arguments, loaded: &Loaded, output: &mut Output) -> Done {
    let (mut selection, mut printed, mut waiting) = (Selection::new(filter), JsonOutput::default(), vec![]);
    let mut calls_left = arguments.max_calls.unwrap_or(usize::MAX);
    watch(run, arguments.max_steps, |run| {
        waiting.extend(run.take_output());
        if calls_left == 0 {
            selection.filter.depth = Some(0);
        }
        let (Some(stack), mut written) = (run.calls(), Ok(())) else { return Ok(()) };
        let values = run.values(Length::TOPLEVEL).nameless();
        selection.observe(stack, values.heap, |function, depth, event| {
            let (kind, key, contents): (_, _, Json) = match event {
                CallEvent::Call { arguments, .. } => {
                    calls_left -= 1;
                    ("call", "arguments", arguments.iter().map(|&value| values.text(value)).collect())
                }
                CallEvent::Resume { arguments, .. } => {
                    ("resume", "arguments", arguments.iter().map(|&value| values.text(value)).collect())
                }
                CallEvent::Suspend => ("suspend", "value", Json::Null),
                CallEvent::End(Outcome::Returned(value)) => ("return", "value", values.text(value).into()),
                CallEvent::End(Outcome::Raised(exception)) => {
                    ("raise", "value", values.text(exception).into())
                }
            };
            let function = &stack.functions[function];
            let mut line = Map::new();
            line.insert("event".into(), kind.into());
            line.insert("function".into(), (*function.name).into());
            line.insert("line".into(), function.line.map(|line| line.number).into());
            line.insert("depth".into(), depth.into());
            line.insert("step".into(), run.steps().into());
            line.insert(key.into(), contents);
            printed.add(&mut line, &std::mem::take(&mut waiting), false);
            if written.is_ok() {
                written = output.line(Json::from(line).to_string());
            }
        });
        written
    })?;
    let mut line = ending::json(run, &loaded.frontend);
    waiting.extend(run.take_output());
    printed.add(&mut line, &waiting, true);
    output.line(Json::from(line).to_string())
}
