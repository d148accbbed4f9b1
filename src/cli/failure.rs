//! The ways in which a command does not succeed, and the exit status of each.

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use crate::source::{Diagnostic, Sources, harmless};

#[derive(Debug)]
pub(super) struct Failure {
    pub status: u8,
    /// What goes to standard error, with its colours. It may be empty.
    pub message: String,
}

pub(super) type Done = Result<(), Failure>;

impl Failure {
    /// The input is ill formed, ill typed, unsupported or too large.
    pub fn refused(diagnostic: &Diagnostic, sources: &Sources) -> Failure {
        Failure { status: 1, message: diagnostic.render(sources, true) }
    }

    pub fn unreadable(message: impl Into<String>) -> Failure {
        Failure::error(1, message)
    }

    pub fn usage(message: impl Into<String>) -> Failure {
        Failure::error(2, message)
    }

    pub fn limit(message: impl Into<String>) -> Failure {
        Failure::error(3, message)
    }

    /// A machine is stuck or ill typed, or machines disagree.
    pub fn fault(message: impl Into<String>) -> Failure {
        Failure::error(4, message)
    }

    /// The command has said all there is to say.
    pub fn silent(status: u8) -> Failure {
        Failure { status, message: String::new() }
    }

    fn error(status: u8, message: impl Into<String>) -> Failure {
        Failure { status, message: format!("\x1b[1;91merror\x1b[0m: {}", harmless(&message.into())) }
    }

    pub fn report(self) -> ExitCode {
        if !self.message.is_empty() {
            tell(&self.message);
        }
        ExitCode::from(self.status)
    }
}

/// A failure to write. A closed pipe ends the command quietly.
impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Failure {
        match error.kind() {
            ErrorKind::BrokenPipe => Failure::silent(0),
            _ => Failure::unreadable(format!("cannot write the output: {error}")),
        }
    }
}

/// Writes a line to standard error, without its colours if that is no terminal.
pub(super) fn tell(message: &str) {
    // There is nowhere left to report that this failed.
    let _ = writeln!(anstream::stderr(), "{message}");
}
