//! How a command ends. The exit code is decided here and nowhere else.

use std::io;
use std::process::ExitCode;

use crate::text::{describe, printable};
use crate::{BuildError, LoadError};

/// How a command that ran to its end went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Clean,
    Findings,
    /// Something could not be read, and the user has been told.
    Incomplete,
}

/// Why a command stopped early.
#[derive(Debug)]
pub(super) enum Failure {
    /// Already safe to print.
    Message(String),
    /// Whoever read the output has gone, so there is nobody to tell.
    ClosedPipe,
}

pub(super) type Ending = Result<Outcome, Failure>;

impl From<String> for Failure {
    fn from(message: String) -> Self {
        let lines: Vec<_> = message.lines().map(|line| printable(line.as_bytes())).collect();
        Self::Message(lines.join("\n"))
    }
}

impl From<LoadError> for Failure {
    fn from(error: LoadError) -> Self {
        Self::Message(error.to_string())
    }
}

impl From<BuildError> for Failure {
    fn from(error: BuildError) -> Self {
        error.to_string().into()
    }
}

/// For errors in writing the output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => format!("cannot write the output: {}", describe(&error)).into(),
        }
    }
}

pub(super) fn code(ending: &Ending) -> ExitCode {
    ExitCode::from(match ending {
        Ok(Outcome::Clean) => 0,
        Ok(Outcome::Findings) => 1,
        Ok(Outcome::Incomplete) | Err(_) => 2,
    })
}
