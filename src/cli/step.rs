//! `landin step`

use std::io::{IsTerminal, Write};
use std::ops::ControlFlow;
use std::rc::Rc;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::{Map, Value as Json, json};

use super::ending::{self, JsonOutput};
use super::failure::{Done, Failure, tell};
use super::html::HtmlWriter;
use super::input::Prompts;
use super::latex::{LatexOptions, LatexSteps};
use super::options::{FormatOptions, MachineOptions, ProgramOptions, RangeOptions, RunFormat};
use super::output::{Output, relay_errors};
use super::progress::run_to;
use crate::decompile::Detail;
use crate::decompile::Reduction;
use crate::driver::stepper::{
    Decompiler, Layout, SelectedSteps, Selection, Skipping, Step, Written, is_called, last_steps,
};
use crate::driver::{Ending, Frontend, Run};
use crate::render::plain::Screen;
use crate::render::steps::{StepOptions, StepText};
use crate::source::Sources;
use crate::syntax::parse_search_pattern;
use crate::syntax::tree::Expression;

/// The default limits when steps are left out, and when only the last are wanted.
const FILTERED_LIMIT: u64 = 100_000;
const LAST_LIMIT: u64 = 1_000_000_000;
/// This many machine steps are watched before the first that is shown, to know what is new.
const RUN_UP: u64 = 256;
/// At the limit, the run's end is looked for this many times as far on, but within this many steps.
const LOOKAHEAD: u64 = 1000;
const LONGEST_LOOKAHEAD: u64 = 10_000_000;

/// Print the run as source code, one reduction at a time
#[derive(Args)]
#[command(after_help = "\
Examples:
  landin step fact.ml -e 'fact 2' --explain
  landin step sort.ml -e 'sort [3; 1; 2]' --only calls --skip insert
  landin step tree.ml --search 'insert _ Leaf' --context 1
  landin step -m vm crash.ml --last 5

With --only, --hide, --skip or a pattern, the default limit is 100000 steps; with --last, 1000000000.")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramOptions,

    #[command(flatten)]
    machine: MachineOptions,

    #[command(flatten)]
    range: RangeOptions,

    #[command(flatten)]
    format: FormatOptions<RunFormat>,

    #[command(flatten)]
    latex: LatexOptions,

    /// Point at the next redex, and say why it reduces
    #[arg(long)]
    explain: bool,

    /// Show every reduction, also inside the statements of a loop
    #[arg(long)]
    fine: bool,

    /// Print the machine's count before each step, as --from and --at take it
    #[arg(long)]
    numbers: bool,

    /// Fit states to this many columns [default: the terminal's; in a pipe, a state is one line]
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(20..))]
    width: Option<u16>,

    #[command(flatten)]
    choice: Choice,
}

#[derive(Args)]
#[command(next_help_heading = "Ways through a long run")]
struct Choice {
    /// Show only the states that are about to do one of these
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = reduction_parser())]
    only: Vec<Reduction>,

    /// Leave out the states that are about to do one of these
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = reduction_parser())]
    hide: Vec<Reduction>,

    /// Take each call of this function in one step
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    skip: Vec<String>,

    /// Step through the library's code too
    #[arg(long)]
    library: bool,

    /// Show only the states that contain this code, in which _ stands for anything
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    search: Option<String>,

    /// Start at the first state that contains this code
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    after: Option<String>,

    /// Stop at the first state that contains this code
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    until: Option<String>,

    /// Show this many more steps on each side of what the patterns select
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    context: usize,

    /// Show only this many steps before the end, or before an uncaught exception
    #[arg(long, value_name = "N", conflicts_with_all = ["from", "after", "until"])]
    last: Option<usize>,
}

fn reduction_parser() -> impl TypedValueParser<Value = Reduction> {
    let named =
        |word: String| Reduction::ALL.into_iter().find(|&(_, other)| other == word).ok_or("no such kind");
    PossibleValuesParser::new(Reduction::ALL.map(|(_, word)| word))
        .try_map(named)
        .map(|(reduction, _)| reduction)
}

impl Choice {
    fn selection(&self, frontend: &Frontend) -> Result<Selection, Failure> {
        let is_known = |wanted: &String| {
            frontend.program.variables.iter().any(|variable| is_called(&variable.name, wanted))
        };
        if let Some(unknown) = self.skip.iter().find(|wanted| !is_known(wanted)) {
            return Err(Failure::usage(format!("--skip: the program has no function called `{unknown}`")));
        }
        let is_hidden = |kind: &Reduction| {
            self.hide.contains(kind) || !(self.only.is_empty() || self.only.contains(kind))
        };
        Ok(Selection {
            skipping: Skipping { functions: self.skip.clone(), enters_library: self.library },
            hidden: Reduction::ALL.into_iter().map(|(kind, _)| kind).filter(is_hidden).collect(),
            search: pattern("--search", self.search.as_deref(), frontend)?,
            after: pattern("--after", self.after.as_deref(), frontend)?,
            until: pattern("--until", self.until.as_deref(), frontend)?,
            context: self.context,
        })
    }

    fn has_patterns(&self) -> bool {
        self.search.is_some() || self.after.is_some() || self.until.is_some()
    }

    /// Whether it asks for states by what they do or hold, and so must see them all.
    fn picks_states(&self) -> bool {
        self.has_patterns() || !self.only.is_empty() || !self.hide.is_empty()
    }

    fn default_limit(&self) -> Option<u64> {
        let is_filtered = self.picks_states() || !self.skip.is_empty();
        self.last.map(|_| LAST_LIMIT).or(is_filtered.then_some(FILTERED_LIMIT))
    }
}

fn pattern(option: &str, text: Option<&str>, frontend: &Frontend) -> Result<Option<Expression>, Failure> {
    let mut sources = Sources::default();
    let parse = |text: &str| {
        let file = sources.add_bytes(option, text.as_bytes())?;
        parse_search_pattern(&sources, file, frontend.notation)
    };
    text.map(parse).transpose().map_err(|error| Failure::refused(&error, &sources))
}

/// Writes source steps in one format.
pub(super) trait StepWriter {
    /// The room that a state has.
    fn layout(&self) -> Layout;

    /// Takes the texts that the places of the steps are in.
    fn set_sources(&mut self, _: &Sources) {}

    fn step(&mut self, step: &Step, output: &mut Output) -> Done;

    /// Takes what the program printed before the first step that is shown.
    fn earlier_output(&mut self, printed: &[u8], output: &mut Output) -> Done;

    /// `printed` is what it printed after the last.
    fn finish(
        &mut self,
        selected: &SelectedSteps,
        frontend: &Frontend,
        printed: &[u8],
        output: &mut Output,
    ) -> Done;
}

pub(super) fn execute(arguments: Arguments, output: &mut Output) -> Done {
    let mut settings = arguments.machine.settings(&arguments.program, "cek")?;
    let mut range = arguments.range;
    // With nothing to skip, the `vm` would hand over at once, and the user's names would be lost for nothing.
    if !settings.machine.has_paper && range.from == 0 && arguments.choice.last.is_none() {
        settings.machine = crate::machine::DETAILED;
    }
    if range.to.is_none() {
        range.max_steps = range
            .max_steps
            .or(arguments.choice.default_limit().map(|limit| range.from.saturating_add(limit)));
    }
    let (last, is_asked_for) = range.last()?;
    let loaded = arguments.program.load_within(arguments.machine.memory)?;
    let selection = Rc::new(arguments.choice.selection(&loaded.frontend)?);
    let run = loaded.start(settings, Prompts::Kept)?;
    let mut writer = writer(&arguments, &run, output)?;
    let (decompiler, layout) = (Decompiler::new(&run, &loaded.frontend), writer.layout());
    let detail = if arguments.fine || arguments.choice.picks_states() {
        Detail::Reductions
    } else {
        Detail::Statements
    };
    let selected =
        |run| SelectedSteps::new(run, decompiler.clone().with_detail(detail), selection.clone(), layout);

    let mut earlier = |written: Written| {
        // A program does not fail for want of a standard error.
        let _ = std::io::stderr().write_all(&written.errors);
        writer.earlier_output(&written.output, output)
    };
    let mut selected = match arguments.choice.last {
        Some(count) => {
            let earlier = |written| earlier(written).map_or_else(ControlFlow::Break, ControlFlow::Continue);
            match last_steps(run, count, last, selected, earlier) {
                ControlFlow::Continue(selected) => selected,
                ControlFlow::Break(failure) => return Err(failure),
            }
        }
        None => start(run, range.from, last, selected, &mut earlier)?,
    };
    writer.set_sources(&selected.transferred.as_ref().unwrap_or(&loaded.frontend).sources);
    let mut has_shown = false;
    while let Some(step) = selected.next() {
        has_shown = true;
        writer.step(&step, output)?;
        if !selected.run.store().console.errors.is_empty() {
            output.flush()?;
            relay_errors(&mut selected.run);
        }
    }
    let printed = selected.take_output();
    let frontend = selected.transferred.as_ref().unwrap_or(&loaded.frontend);
    writer.finish(&selected, frontend, &printed, output)?;
    output.flush()?;
    let status = match selected.run.ending() {
        None if is_asked_for || selected.has_arrived() => Ok(()),
        None => Err(at_limit(&selected)),
        Some(_) => ending::status(&selected.run, frontend),
    };
    relay_errors(&mut selected.run);
    if !has_shown && arguments.choice.has_patterns() {
        tell("note: no step contains the pattern");
    } else if !has_shown
        && selected.run.ending() == Some(&Ending::Finished)
        && range.from == 0
        && arguments.choice.last.is_none()
    {
        tell(
            "note: the program only defines things, so it has no steps; give it something to do with -e EXPR",
        );
    }
    status
}

/// Says which options would get to the end of a run that has hit its limit.
fn at_limit(selected: &SelectedSteps) -> Failure {
    let (mut failure, limit) = (ending::step_limit(selected.steps()), selected.steps());
    let advice = match selected.length(limit.saturating_mul(LOOKAHEAD).min(LONGEST_LOOKAHEAD)) {
        Some(length) if limit < length && length <= FILTERED_LIMIT => {
            format!(
                "the whole run takes {length} steps: `--only calls` shows just its calls, and `--last 20` its end"
            )
        }
        Some(length) => format!(
            "the whole run takes {length} steps: `--last 20` shows its end, and `--only calls --max-steps {length}` its calls"
        ),
        None => {
            "`--only calls` shows less and goes further; `--last 20` shows the end, if the run has one".into()
        }
    };
    failure.message = format!("{}\nhint: {advice}", failure.message.trim_end());
    failure
}

/// The steps from `first` to `last`, reached at full speed.
fn start(
    mut run: Run,
    first: u64,
    last: u64,
    selected: impl Fn(Run) -> SelectedSteps,
    earlier: &mut dyn FnMut(Written) -> Done,
) -> Result<SelectedSteps, Failure> {
    let run_up = if run.settings().machine.has_paper { RUN_UP } else { 0 };
    run_to(&mut run, first.min(last).saturating_sub(run_up), None, &mut |run| {
        earlier(Written { output: run.take_output(), errors: run.take_errors() })
    })?;
    Ok(selected(run).in_full_detail().between(first, last))
}

fn writer(arguments: &Arguments, run: &Run, output: &mut Output) -> Result<Box<dyn StepWriter>, Failure> {
    let screen = output.screen(arguments.format.ascii);
    let options = StepOptions {
        screen: Screen { width: arguments.width.map_or(screen.width, usize::from), ..screen },
        wraps: arguments.width.is_some() || std::io::stdout().is_terminal(),
        explains: arguments.explain,
        has_numbers: arguments.numbers,
    };
    Ok(match arguments.format.format {
        RunFormat::Latex => {
            Box::new(LatexSteps::open(arguments.latex, arguments.numbers, arguments.explain, output)?)
        }
        RunFormat::Text => Box::new(TextSteps { text: StepText::new(options), options }),
        RunFormat::Html => Box::new(HtmlWriter::open(run, screen.is_ascii, output)?.fitted(arguments.width)),
        RunFormat::Json => {
            let layout = match arguments.width {
                Some(_) => Layout { line: None, ..options.layout() },
                None => Layout { is_ascii: screen.is_ascii, ..Layout::WHOLE },
            };
            Box::new(JsonSteps { layout, earlier: vec![], printed: JsonOutput::default() })
        }
    })
}

struct TextSteps {
    text: StepText,
    options: StepOptions,
}

impl StepWriter for TextSteps {
    fn layout(&self) -> Layout {
        self.options.layout()
    }

    fn step(&mut self, step: &Step, output: &mut Output) -> Done {
        output.write(self.text.step(step))?;
        if self.options.wraps { output.flush() } else { Ok(()) }
    }

    fn earlier_output(&mut self, printed: &[u8], output: &mut Output) -> Done {
        output.write(self.text.output(printed))
    }

    fn finish(
        &mut self,
        selected: &SelectedSteps,
        _: &Frontend,
        printed: &[u8],
        output: &mut Output,
    ) -> Done {
        output.write(self.text.output(printed))?;
        if selected.run.ending().is_none() { output.write(self.text.gap()) } else { Ok(()) }
    }
}

struct JsonSteps {
    layout: Layout,
    /// Output that waits for a line to stand in.
    earlier: Vec<u8>,
    printed: JsonOutput,
}

impl JsonSteps {
    fn line(
        &mut self,
        mut line: Map<String, Json>,
        printed: &[u8],
        is_last: bool,
        output: &mut Output,
    ) -> Done {
        self.earlier.extend(printed);
        self.printed.add(&mut line, &std::mem::take(&mut self.earlier), is_last);
        output.line(Json::from(line).to_string())
    }
}

impl StepWriter for JsonSteps {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn step(&mut self, Step { number, view, output: printed, .. }: &Step, output: &mut Output) -> Done {
        let mut line = Map::new();
        let mut add = |key: &str, value: Json| drop(line.insert(key.into(), value));
        add("step", (*number).into());
        add("source", view.text.as_str().into());
        if let Some(mark) = &view.mark {
            add("redex", json!({ "start": mark.start, "end": mark.end }));
        }
        if let Some(reduction) = view.reduction {
            add("kind", reduction.word().into());
            add("explanation", view.explanation.as_str().into());
        }
        if !view.cells.is_empty() {
            add("cells", view.cells.iter().cloned().collect());
        }
        if !view.definitions.is_empty() {
            add("definitions", view.definitions.clone().into());
        }
        self.line(line, printed, false, output)
    }

    fn earlier_output(&mut self, printed: &[u8], _: &mut Output) -> Done {
        self.earlier.extend(printed);
        Ok(())
    }

    fn finish(
        &mut self,
        selected: &SelectedSteps,
        frontend: &Frontend,
        printed: &[u8],
        output: &mut Output,
    ) -> Done {
        let mut line = ending::json(&selected.run, frontend);
        line.insert("steps".into(), selected.steps().into());
        self.line(line, printed, true, output)
    }
}
