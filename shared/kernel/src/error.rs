//! Why a call to the kernel has no result.

use billet_document::{Code, Problem};

/// The kernel could not do what was asked, or did it wrongly.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct Error {
    kind: ErrorKind,
    cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An algorithm said that it has no result for this input, such as a fillet with no room.
    Declined,
    /// An algorithm broke down, or its result did not pass a check.
    Failed,
    /// This says nothing about the input, and the same call may succeed on another day.
    OutOfMemory,
}

impl Error {
    /// Of the kind [`ErrorKind::Failed`].
    pub fn new(cause: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Failed, cause: cause.into() }
    }

    pub fn declined(cause: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Declined, cause: cause.into() }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The error to report when another way has failed too. A want of memory is never hidden.
    #[must_use]
    pub fn before(self, later: Self) -> Self {
        if later.kind == ErrorKind::OutOfMemory { later } else { self }
    }

    /// The refusal of a feature: what could not be done, and then this cause.
    pub fn refusal(self, what: &str) -> Problem {
        match self.kind {
            ErrorKind::OutOfMemory => self.into(),
            ErrorKind::Declined | ErrorKind::Failed => Problem::failed(format!("{what}: {self}")),
        }
    }
}

impl From<cxx::Exception> for Error {
    /// `cpp/common.hpp` sets the marks.
    fn from(exception: cxx::Exception) -> Self {
        let text = exception.what().trim();
        if text == "[memory]" {
            return Self { kind: ErrorKind::OutOfMemory, cause: "the geometry kernel ran out of memory".into() };
        }
        text.strip_prefix("[declined]").map_or_else(|| Self::new(text), Self::declined)
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error.kind {
            ErrorKind::Declined => error.refusal("the geometry kernel declined"),
            ErrorKind::Failed => error.refusal("the geometry kernel failed"),
            ErrorKind::OutOfMemory => Self::new(Code::MemoryLimit, error.cause),
        }
    }
}
