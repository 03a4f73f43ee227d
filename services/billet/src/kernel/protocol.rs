//! What a parent and its kernel process say to each other over their socket.

use billet_engine::Key;
use serde::{Deserialize, Serialize};

use super::feature::Building;
use crate::outcome::JobHead;

#[derive(Serialize, Deserialize)]
pub enum Order {
    /// The payload is the job's body.
    Run { job: JobHead, has_store: bool, wants_progress: bool },
    /// The reply to [`Report::Get`]: the place of the key whose value is the payload.
    Found(Option<usize>),
}

#[derive(Serialize, Deserialize)]
pub enum Report {
    /// The job has arrived, so a death from here on may be its fault.
    Started,
    Get {
        layer: String,
        keys: Vec<Key>,
    },
    /// The payload is the value.
    Put {
        layer: String,
        key: Key,
    },
    Progress(Progress),
    /// The feature that is being built from now on, if any.
    Feature(Option<Building>),
    Panic(String),
    /// The payload is the encoded outcome. Each stage comes with its seconds.
    Done {
        stages: Vec<(String, f64)>,
    },
}

#[derive(Serialize, Deserialize)]
pub enum Progress {
    Stage(String),
    Count { done: u64, total: u64 },
}
