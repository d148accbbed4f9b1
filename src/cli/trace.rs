//! `landin trace`

use clap::Args;
use serde_json::{Map, Value as Json};

use super::ending::{self, JsonOutput};
use super::failure::{Done, tell};
use super::html::HtmlWriter;
use super::input::Prompts;
use super::latex::{LatexOptions, LatexTrace};
use super::options::{
    FormatOptions, MachineOptions, ProgramOptions, RangeOptions, RunFormat, require_paper_machine,
};
use super::output::{Output, relay_errors};
use super::run::{report, run_to};
use crate::driver::{Ending, Frontend, Run, Statistics, Tracer};
use crate::machine::Rule;
use crate::machine::view::Views;
use crate::render::plain::{Screen, ascii};
use crate::render::{self, Entry, Table};

/// Print each machine state in its paper's notation, with the rule that led to it
#[derive(Args)]
#[command(after_help = "\
Examples:
  landin trace -e '(fun x -> x + 1) 2'
  landin trace -m secd fact.ml -e 'fact 2'
  landin trace --paper --format json countdown.tfun")]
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

    /// Write each state whole, with no short names and nothing left out
    #[arg(long)]
    full: bool,

    /// Report steps, rule counts and peak depth on standard error
    #[arg(long)]
    stats: bool,
}

/// Writes a trace in one format.
pub(super) trait TraceWriter {
    /// `printed` is what the program has written since the last state.
    fn state(
        &mut self,
        run: &Run,
        rule: Option<&'static Rule>,
        printed: Vec<u8>,
        output: &mut Output,
    ) -> Done;

    fn finish(&mut self, run: &Run, frontend: &Frontend, printed: Vec<u8>, output: &mut Output) -> Done;
}

pub(super) fn execute(arguments: Arguments, output: &mut Output) -> Done {
    let settings = arguments.machine.settings(&arguments.program, "cek")?;
    require_paper_machine(settings, "a trace")?;
    let (first, (last, is_asked_for)) = (arguments.range.from, arguments.range.last()?);
    let loaded = arguments.program.load()?;
    let mut run = loaded.start(settings, Prompts::Kept)?;
    let screen = output.screen(arguments.format.ascii);
    let mut writer: Box<dyn TraceWriter> = match arguments.format.format {
        RunFormat::Text => Box::new(TextTrace::new(&run, screen, arguments.full)),
        RunFormat::Latex => Box::new(LatexTrace::open(&run, arguments.latex, arguments.full, output)?),
        RunFormat::Html => Box::new(
            HtmlWriter::open(&run, &loaded.frontend, screen.is_ascii, output)?.in_full(&run, arguments.full),
        ),
        RunFormat::Json => Box::new(JsonTrace {
            frontend: &loaded.frontend,
            printed: JsonOutput::default(),
            is_ascii: screen.is_ascii,
        }),
    };

    // The step into the first state shown is made alone, to learn its rule.
    let mut statistics = arguments.stats.then(Statistics::default);
    let mut printed = vec![];
    run_to(&mut run, first.saturating_sub(1).min(last), statistics.as_mut(), &mut |run| {
        printed.extend(run.take_output());
        relay_errors(run);
        Ok(())
    })?;
    if first == 0 && run.has_state() && run.ending().is_none() {
        writer.state(&run, None, std::mem::take(&mut printed), output)?;
    }
    while run.steps() < last
        && let Some(rule) = run.step()
    {
        statistics.iter_mut().for_each(|statistics| statistics.record(rule, &run));
        printed.extend(run.take_output());
        writer.state(&run, Some(rule), std::mem::take(&mut printed), output)?;
        relay_errors(&mut run);
    }
    run.conclude();
    printed.extend(run.take_output());
    writer.finish(&run, &loaded.frontend, printed, output)?;
    output.flush()?;

    if !run.has_state() && run.ending() == Some(&Ending::Finished) {
        tell(
            "note: the program only defines things, so it has no steps; give it something to do with -e EXPR",
        );
    }
    statistics.inspect(|statistics| report(statistics, &run));
    if is_asked_for && run.ending().is_none() { Ok(()) } else { ending::status(&run, &loaded.frontend) }
}

pub(super) struct TextTrace {
    tracer: Tracer,
    table: Table,
    block: Vec<Entry>,
    has_begun: bool,
}

impl TextTrace {
    /// The states that are aligned together.
    const BLOCK: usize = 128;

    pub fn new(run: &Run, screen: Screen, is_full: bool) -> TextTrace {
        TextTrace {
            tracer: Tracer::new(run, screen.width, is_full),
            table: Table::new(screen),
            block: vec![],
            has_begun: false,
        }
    }

    fn flush(&mut self, output: &mut Output) -> Done {
        output.write(self.table.block(&std::mem::take(&mut self.block)))?;
        output.flush()
    }
}

impl TraceWriter for TextTrace {
    fn state(
        &mut self,
        run: &Run,
        rule: Option<&'static Rule>,
        printed: Vec<u8>,
        output: &mut Output,
    ) -> Done {
        if !std::mem::replace(&mut self.has_begun, true) && run.steps() > 0 {
            output.write(self.table.gap())?;
        }
        self.block.push(self.tracer.entry(run, rule, printed));
        if self.block.len() == Self::BLOCK { self.flush(output) } else { Ok(()) }
    }

    fn finish(&mut self, run: &Run, frontend: &Frontend, printed: Vec<u8>, output: &mut Output) -> Done {
        self.flush(output)?;
        if run.ending().is_none() || (!self.has_begun && run.has_state()) {
            output.write(self.table.gap())?;
        }
        output.write(self.table.output(&printed))?;
        ending::result_line(run, frontend)
            .map_or(Ok(()), |line| output.line(self.table.screen().paint("", &line)))
    }
}

struct JsonTrace<'a> {
    frontend: &'a Frontend,
    printed: JsonOutput,
    is_ascii: bool,
}

impl TraceWriter for JsonTrace<'_> {
    fn state(
        &mut self,
        run: &Run,
        rule: Option<&'static Rule>,
        printed: Vec<u8>,
        output: &mut Output,
    ) -> Done {
        let mut views = Views::default();
        let state = run.view(&mut views, usize::MAX);
        let state = render::full_state(&mut views, &state);
        let mut line = Map::new();
        line.insert("step".into(), run.steps().into());
        line.insert("rule".into(), rule.map(|rule| rule.id).into());
        line.insert("state".into(), if self.is_ascii { ascii(&state) } else { state }.into());
        if let Some(ty) = self.frontend.state_type(run) {
            line.insert("type".into(), ty.into());
        }
        self.printed.add(&mut line, &printed, false);
        output.line(Json::from(line).to_string())
    }

    fn finish(&mut self, run: &Run, frontend: &Frontend, printed: Vec<u8>, output: &mut Output) -> Done {
        let mut line = ending::json(run, frontend);
        self.printed.add(&mut line, &printed, true);
        output.line(Json::from(line).to_string())
    }
}
