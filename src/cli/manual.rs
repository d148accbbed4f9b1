//! `landin completions` and `landin man`

use clap::{Args, Command};

use super::failure::{Done, Failure};
use super::output::Output;

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = "\
Examples:
  landin completions bash > ~/.local/share/bash-completion/completions/landin
  landin completions fish > ~/.config/fish/completions/landin.fish")]
pub(super) struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

/// Print the manual page, in roff
#[derive(Args)]
#[command(after_help = "\
Examples:
  landin man | man -l -
  landin man step > landin-step.1")]
pub(super) struct Man {
    /// The command whose page to print [default: the page of landin itself]
    command: Option<String>,
}

pub(super) fn completions(arguments: Completions, mut command: Command, output: &mut Output) -> Done {
    let mut script = vec![];
    clap_complete::generate(arguments.shell, &mut command, "landin", &mut script);
    output.write(script)
}

pub(super) fn man(arguments: Man, mut command: Command, output: &mut Output) -> Done {
    command.build();
    let chosen = match &arguments.command {
        Some(name) => command
            .find_subcommand(name)
            .ok_or_else(|| Failure::usage(format!("there is no command `{name}`")))?,
        None => &command,
    };
    let mut page = vec![];
    clap_mangen::Man::new(chosen.clone()).render(&mut page)?;
    output.write(page)
}
