//! Refusals and warnings.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub type Result<T, E = Problem> = std::result::Result<T, E>;

/// Why a request was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Code {
    Unreadable,
    Unauthorized,
    Forbidden,
    NotFound,
    TooLarge,
    InvalidDocument,
    OverLimit,
    FeatureFailed,
    Conflict,
    TimeLimit,
    MemoryLimit,
    KernelCrash,
    Busy,
    Unavailable,
}

impl Code {
    /// The one table of codes: wire name, HTTP status and title.
    const fn row(self) -> (&'static str, u16, &'static str) {
        match self {
            Self::Unreadable => ("unreadable", 400, "The body cannot be read"),
            Self::Unauthorized => ("unauthorized", 401, "A valid API key is needed"),
            Self::Forbidden => ("forbidden", 403, "The API key does not allow this"),
            Self::NotFound => ("not_found", 404, "Not found"),
            Self::TooLarge => ("too_large", 413, "The body is too large"),
            Self::InvalidDocument => ("invalid_document", 422, "The document is not valid"),
            Self::OverLimit => ("over_limit", 422, "The document is past a limit"),
            Self::FeatureFailed => ("feature_failed", 422, "A feature cannot be built"),
            Self::Conflict => ("conflict", 422, "Constraints contradict each other"),
            Self::TimeLimit => ("time_limit", 422, "The computation took too long"),
            Self::MemoryLimit => ("memory_limit", 422, "The computation took too much memory"),
            Self::KernelCrash => ("kernel_crash", 422, "The geometry kernel failed"),
            Self::Busy => ("busy", 503, "The service is busy"),
            Self::Unavailable => ("unavailable", 503, "The service is unavailable"),
        }
    }

    pub const fn name(self) -> &'static str {
        self.row().0
    }

    pub const fn status(self) -> u16 {
        self.row().1
    }

    pub const fn title(self) -> &'static str {
        self.row().2
    }
}

/// A refusal: its cause, and its place where it has one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema, thiserror::Error)]
#[error("{detail}")]
#[non_exhaustive]
pub struct Problem {
    pub code: Code,
    /// The cause, with its numbers.
    pub detail: String,
    /// The place in the request's body, as a JSON Pointer.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pointer: Option<String>,
    /// The id of the feature at fault.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub feature: Option<String>,
    /// The constraints or mates at fault.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ids: Vec<String>,
}

impl Problem {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        Self { code, detail: detail.into(), pointer: None, feature: None, ids: Vec::new() }
    }

    pub fn invalid(detail: impl Into<String>) -> Self {
        Self::new(Code::InvalidDocument, detail)
    }

    pub fn over_limit(detail: impl Into<String>) -> Self {
        Self::new(Code::OverLimit, detail)
    }

    pub fn failed(detail: impl Into<String>) -> Self {
        Self::new(Code::FeatureFailed, detail)
    }

    /// Puts `prefix` before the pointer, so that each caller on the way out adds its own part of the path.
    #[must_use]
    pub fn at(mut self, prefix: impl Into<String>) -> Self {
        self.pointer = Some(prefix.into() + self.pointer.as_deref().unwrap_or_default());
        self
    }

    #[must_use]
    pub fn in_feature(mut self, id: impl Into<String>) -> Self {
        self.feature = Some(id.into());
        self
    }

    #[must_use]
    pub fn with_ids(mut self, ids: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.ids = ids.into_iter().map(Into::into).collect();
        self
    }
}

/// Something that the caller should know about an answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Warning {
    pub code: String,
    /// The id of the feature concerned, or null.
    pub feature: Option<String>,
    pub detail: String,
}

impl Warning {
    pub fn new(code: &str, feature: Option<&str>, detail: impl Into<String>) -> Self {
        Self { code: code.to_owned(), feature: feature.map(str::to_owned), detail: detail.into() }
    }
}
