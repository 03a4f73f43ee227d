//! The frames between a parent and its kernel process: two lengths, a message in JSON, and a payload of raw bytes.
//!
//! A process whose memory is corrupt can send anything, so no length is believed before its bytes have come.

use std::io::{self, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

/// Twice the longest honest message, which lists the keys of a long history's prefixes.
const LONGEST_MESSAGE: usize = 8 << 20;
/// A payload up to this size shares a write with its head, which saves waking the reader twice.
const COPIED_BYTES: usize = 64 << 10;
/// What is set aside for a payload on the word of its length alone.
const BELIEVED_BYTES: usize = 1 << 20;

type Lengths = [[u8; 4]; 2];

/// A frame in two pieces: its start, and the rest of the payload.
fn encode<'a>(message: &impl Serialize, payload: &'a [u8]) -> io::Result<(Vec<u8>, &'a [u8])> {
    let message = serde_json::to_vec(message)?;
    let length = |bytes: &[u8]| u32::try_from(bytes.len()).map(u32::to_le_bytes).map_err(io::Error::other);
    let (copied, rest) = payload.split_at(payload.len().min(COPIED_BYTES));
    Ok(([&length(&message)?[..], &length(payload)?, &message, copied].concat(), rest))
}

/// A buffer for the message, and the payload's length.
fn decode(lengths: Lengths) -> io::Result<(Vec<u8>, usize)> {
    let [message, payload] = lengths.map(|length| u32::from_le_bytes(length) as usize);
    if message > LONGEST_MESSAGE {
        return Err(io::Error::new(io::ErrorKind::InvalidData, format!("a message claims {message} bytes")));
    }
    Ok((vec![0; message], payload))
}

fn whole(mut payload: Vec<u8>, length: usize) -> io::Result<Vec<u8>> {
    payload.shrink_to_fit();
    if payload.len() == length { Ok(payload) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

pub fn write(socket: &mut impl Write, message: &impl Serialize, payload: &[u8]) -> io::Result<()> {
    let (start, rest) = encode(message, payload)?;
    socket.write_all(&start)?;
    socket.write_all(rest)
}

pub fn read<T: DeserializeOwned>(socket: &mut impl Read) -> io::Result<(T, Vec<u8>)> {
    let mut lengths = Lengths::default();
    socket.read_exact(lengths.as_flattened_mut())?;
    let (mut message, length) = decode(lengths)?;
    socket.read_exact(&mut message)?;
    let mut payload = Vec::with_capacity(length.min(BELIEVED_BYTES));
    socket.take(length as u64).read_to_end(&mut payload)?;
    Ok((serde_json::from_slice(&message)?, whole(payload, length)?))
}

pub async fn send(socket: &mut (impl AsyncWrite + Unpin), message: &impl Serialize, payload: &[u8]) -> io::Result<()> {
    let (start, rest) = encode(message, payload)?;
    socket.write_all(&start).await?;
    socket.write_all(rest).await
}

/// Gives the message and its payload's length. The caller goes on with [`receive_payload`] or [`skip_payload`].
pub async fn receive<T: DeserializeOwned>(socket: &mut (impl AsyncRead + Unpin)) -> io::Result<(T, usize)> {
    let mut lengths = Lengths::default();
    socket.read_exact(lengths.as_flattened_mut()).await?;
    let (mut message, length) = decode(lengths)?;
    socket.read_exact(&mut message).await?;
    Ok((serde_json::from_slice(&message)?, length))
}

pub async fn receive_payload(socket: &mut (impl AsyncRead + Unpin), length: usize) -> io::Result<Vec<u8>> {
    let mut payload = Vec::with_capacity(length.min(BELIEVED_BYTES));
    socket.take(length as u64).read_to_end(&mut payload).await?;
    whole(payload, length)
}

pub async fn skip_payload(socket: &mut (impl AsyncRead + Unpin), length: usize) -> io::Result<()> {
    let skipped = tokio::io::copy(&mut socket.take(length as u64), &mut tokio::io::sink()).await?;
    if skipped == length as u64 { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}
