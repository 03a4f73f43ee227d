//! The life of a kernel process: take a job, run the engine, report, and again.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::Duration;

use billet_engine::{Engine, Key, Store};
use parking_lot::Mutex;
use rustix::process::{Pid, Signal};
use tracing_subscriber::layer::SubscriberExt;

use super::frame;
use super::protocol::{Order, Report};
use super::reporter::Reporter;
use crate::outcome::{self, Output};

/// Open CASCADE recurses deeply on large models. Only the pages that it touches cost memory.
const STACK_BYTES: usize = 256 << 20;
/// Keeps a look-up within the size of a message. The keys come best first, and a miss on the rest is harmless.
const MOST_KEYS: usize = 32 << 10;
/// A process that has had no job for this long gives its free memory back.
const IDLE: Duration = Duration::from_secs(1);

/// The socket to the parent. Any thread of the engine may use it.
pub(super) struct Parent {
    reader: Mutex<BufReader<UnixStream>>,
    writer: Mutex<UnixStream>,
}

impl Parent {
    /// A failure means that the parent has gone, and this process is about to.
    pub fn tell(&self, report: &Report, payload: &[u8]) {
        frame::write(&mut *self.writer.lock(), report, payload).ok();
    }

    /// Waits for an order, and tells whether none has come.
    fn stays_silent(&self, patience: Duration) -> bool {
        let mut reader = self.reader.lock();
        let is_silent = reader.get_ref().set_read_timeout(Some(patience)).is_ok() && reader.fill_buf().is_err();
        reader.get_ref().set_read_timeout(None).ok();
        is_silent
    }
}

impl Store for Parent {
    fn get(&self, layer: &str, key: Key) -> Option<Vec<u8>> {
        self.first(layer, &[key]).map(|(_, value)| value)
    }

    fn first(&self, layer: &str, keys: &[Key]) -> Option<(usize, Vec<u8>)> {
        let mut reader = self.reader.lock();
        self.tell(&Report::Get { layer: layer.into(), keys: keys.iter().copied().take(MOST_KEYS).collect() }, &[]);
        match frame::read(&mut *reader).ok()? {
            (Order::Found(place), value) => Some((place?, value)),
            (Order::Run { .. }, _) => None,
        }
    }

    fn put(&self, layer: &str, key: Key, value: Vec<u8>) {
        self.tell(&Report::Put { layer: layer.into(), key }, &value);
    }
}

/// For a process that was started with the socket as its standard input.
pub fn serve_standard_input(parent: Pid, shape_cache: u64) -> io::Result<()> {
    serve(io::stdin().as_fd().try_clone_to_owned()?.into(), parent, shape_cache)
}

/// Returns when the parent hangs up.
pub(super) fn serve(socket: UnixStream, parent: Pid, shape_cache: u64) -> io::Result<()> {
    rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
    if rustix::process::getppid() != Some(parent) {
        return Ok(());
    }
    rustix::thread::set_name(c"billet-kernel")?;
    // Open CASCADE prints to standard output, where the command line writes its answer.
    rustix::stdio::dup2_stdout(File::options().write(true).open("/dev/null")?)?;
    // If the machine or container runs out of memory, this process should go and not the server.
    std::fs::write("/proc/self/oom_score_adj", "1000").ok();

    let parent = Arc::new(Parent { reader: Mutex::new(BufReader::new(socket.try_clone()?)), writer: socket.into() });
    let reporter = Reporter::new(parent.clone());
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(reporter.clone()))
        .map_err(io::Error::other)?;
    let hooked = parent.clone();
    std::panic::set_hook(Box::new(move |panic| hooked.tell(&Report::Panic(panic.to_string()), &[])));

    let engine = std::thread::Builder::new().name("engine".into()).stack_size(STACK_BYTES);
    let ended = engine.spawn(move || work(&parent, &reporter, shape_cache))?.join();
    ended.map_err(|_| io::Error::other("the engine's thread panicked"))
}

fn work(parent: &Parent, reporter: &Reporter, shape_cache: u64) {
    billet_kernel::process::limit_threads(super::threads());
    let engine = Engine::new(shape_cache);
    loop {
        if parent.stays_silent(IDLE) {
            billet_kernel::process::trim_memory();
        }
        let order = frame::read(&mut *parent.reader.lock());
        let Ok((Order::Run { job, has_store, wants_progress }, body)) = order else { return };
        parent.tell(&Report::Started, &[]);
        reporter.begin(wants_progress);
        let job = job.with_body(body);
        let answer = engine.run(&job, has_store.then_some(parent as &dyn Store));
        let outcome = answer.map(|answer| Output::new(answer, &job));
        parent.tell(&Report::Done { stages: reporter.finish() }, &outcome::pieces(&outcome).concat());
    }
}
