//! Callers must keep their bytes moving, since a body or an answer holds memory until it is through.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use socket2::SockRef;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, Sleep, sleep};

use crate::settings::Pace;

/// Linux would take megabytes for each reader, outside every budget, and hide a slow one's progress for minutes.
const UNSENT_BYTES: u32 = 64 << 10;

/// How much longer the server will wait for a caller. Waiting uses it up, and bytes earn it back at the least rate.
/// It never exceeds the stall time, so a quick start buys no right to trickle.
pub struct Credit {
    pace: Pace,
    left: Duration,
}

impl Credit {
    pub const fn new(pace: Pace) -> Self {
        Self { pace, left: pace.stall }
    }

    pub const fn left(&self) -> Duration {
        self.left
    }

    pub fn settle(&mut self, waited: Duration, bytes: usize) {
        let earned = Duration::from_secs_f64(bytes as f64 / self.pace.least_bytes_per_second as f64);
        self.left = (self.left.saturating_sub(waited) + earned).min(self.pace.stall);
    }
}

/// A connection that fails if its caller reads too slowly.
pub struct Paced {
    stream: TcpStream,
    credit: Credit,
    /// Since when a write has waited, and the end of its credit.
    blocked: Option<(Instant, Pin<Box<Sleep>>)>,
}

impl Paced {
    pub fn new(stream: TcpStream, pace: Pace) -> Self {
        stream.set_nodelay(true).ok();
        SockRef::from(&stream).set_tcp_notsent_lowat(UNSENT_BYTES).ok();
        Self { stream, credit: Credit::new(pace), blocked: None }
    }

    fn judge(&mut self, context: &mut Context<'_>, written: Poll<io::Result<usize>>) -> Poll<io::Result<usize>> {
        if let Poll::Ready(written) = written {
            let waited = self.blocked.take().map_or(Duration::ZERO, |(since, _)| since.elapsed());
            return Poll::Ready(written.inspect(|bytes| self.credit.settle(waited, *bytes)));
        }
        let (_, end) = self.blocked.get_or_insert_with(|| (Instant::now(), Box::pin(sleep(self.credit.left()))));
        ready!(end.as_mut().poll(context));
        tracing::info!("a caller who reads too slowly is dropped");
        // A reset frees what the system still holds for this caller.
        SockRef::from(&self.stream).set_linger(Some(Duration::ZERO)).ok();
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }
}

impl AsyncRead for Paced {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context<'_>, into: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, into)
    }
}

impl AsyncWrite for Paced {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        pieces: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, pieces);
        self.judge(context, written)
    }

    /// Without this, actix would copy each answer into its connection's buffer.
    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
