//! `landin check`

use clap::Args;

use super::failure::Done;
use super::options::ProgramOptions;
use super::output::Output;
use crate::source::harmless;

/// Type-check a program without running it, and print the types
#[derive(Args)]
#[command(after_help = "\
Examples:
  landin check homework.ml
  landin check -e 'fun f x -> f (f x)'")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramOptions,
}

pub(super) fn execute(arguments: Arguments, output: &mut Output) -> Done {
    arguments.program.load()?.frontend.types().iter().try_for_each(|text| output.line(harmless(text)))
}
