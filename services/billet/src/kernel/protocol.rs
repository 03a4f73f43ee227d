//! What a parent and its kernel process say to each other over their socket.
//!
//! A frame is two lengths, a message in JSON, and a payload of raw bytes.

use std::io::{self, Read, Write};

use billet_engine::Key;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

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

type Lengths = [[u8; 4]; 2];

/// A payload up to this size shares a write with its head, which saves waking the reader twice.
const COPIED_BYTES: usize = 64 << 10;

/// A frame in two pieces: its start, and the rest of the payload.
fn frame<'a>(message: &impl Serialize, payload: &'a [u8]) -> io::Result<(Vec<u8>, &'a [u8])> {
    let message = serde_json::to_vec(message)?;
    let length = |bytes: &[u8]| u32::try_from(bytes.len()).map(u32::to_le_bytes).map_err(io::Error::other);
    let (copied, rest) = payload.split_at(payload.len().min(COPIED_BYTES));
    Ok(([&length(&message)?[..], &length(payload)?, &message, copied].concat(), rest))
}

fn buffers(lengths: Lengths) -> [Vec<u8>; 2] {
    lengths.map(|length| vec![0; u32::from_le_bytes(length) as usize])
}

pub fn write(socket: &mut impl Write, message: &impl Serialize, payload: &[u8]) -> io::Result<()> {
    let (start, rest) = frame(message, payload)?;
    socket.write_all(&start)?;
    socket.write_all(rest)
}

pub fn read<T: DeserializeOwned>(socket: &mut impl Read) -> io::Result<(T, Vec<u8>)> {
    let mut lengths = Lengths::default();
    socket.read_exact(lengths.as_flattened_mut())?;
    let [mut message, mut payload] = buffers(lengths);
    socket.read_exact(&mut message)?;
    socket.read_exact(&mut payload)?;
    Ok((serde_json::from_slice(&message)?, payload))
}

pub async fn send(socket: &mut (impl AsyncWrite + Unpin), order: &Order, payload: &[u8]) -> io::Result<()> {
    let (start, rest) = frame(order, payload)?;
    socket.write_all(&start).await?;
    socket.write_all(rest).await
}

pub async fn receive(socket: &mut (impl AsyncRead + Unpin)) -> io::Result<(Report, Vec<u8>)> {
    let mut lengths = Lengths::default();
    socket.read_exact(lengths.as_flattened_mut()).await?;
    let [mut message, mut payload] = buffers(lengths);
    socket.read_exact(&mut message).await?;
    socket.read_exact(&mut payload).await?;
    Ok((serde_json::from_slice(&message)?, payload))
}
