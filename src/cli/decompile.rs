//! `landin decompile`

use clap::Args;

use super::ending;
use super::failure::Done;
use super::input::Prompts;
use super::options::{MachineOptions, ProgramOptions};
use super::output::Output;
use crate::driver::Ending;
use crate::driver::stepper::Decompiler;

/// Print the state after some steps as a complete program
#[derive(Args)]
#[command(after_help = "\
Examples:
  landin decompile --at 40 fact.ml -e 'fact 5'
  landin decompile -m vm --at 1000000000 long.ml > rest.ml")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramOptions,

    #[command(flatten)]
    machine: MachineOptions,

    /// The number of machine steps to make first; past the end, the last state is printed
    #[arg(long, value_name = "N", default_value_t = 0)]
    at: u64,

    /// Stop after this many machine steps, if that is before --at
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    /// Use no characters outside ASCII
    #[arg(long)]
    ascii: bool,
}

pub(super) fn execute(arguments: Arguments, output: &mut Output) -> Done {
    let settings = arguments.machine.settings(&arguments.program, "cek")?;
    let loaded = arguments.program.load_within(arguments.machine.memory)?;
    let mut run = loaded.start(settings, Prompts::Kept)?;
    let target = arguments.at.min(arguments.max_steps.unwrap_or(u64::MAX));
    run.skip_to(target);
    let has_state_to_show = match run.ending() {
        None => target == arguments.at || run.clone().conclude().is_some(),
        Some(Ending::Finished) => true,
        Some(Ending::Raised(_) | Ending::Exit(_)) => run.has_state(),
        Some(_) => false,
    };
    if !has_state_to_show {
        return ending::status(&run, &loaded.frontend);
    }
    output.write(Decompiler::new(&run, &loaded.frontend).program_for_ocaml(&run, arguments.ascii))
}
