//! How a command ends.

use secateur::Error;
use std::io;

/// How a command ended. The worst status of its files is the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Success = 0,
    /// The input has errors, or stays ambiguous.
    Rejected = 1,
    /// A wrong call, or a file that cannot be read or written.
    Trouble = 2,
}

/// What stops a command, or the work on one file.
#[derive(Debug)]
pub(crate) enum Stop {
    Error(Error),
    Output(io::Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

pub(crate) type Outcome = Result<Status, Stop>;
