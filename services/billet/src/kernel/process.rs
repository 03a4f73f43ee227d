//! One kernel process, as its parent sees it.

use std::ffi::OsStr;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use billet_engine::{Code, Job, Problem};
use bytes::Bytes;
use rustix::process::{Pid, Signal, WaitOptions, WaitStatus, getpid, kill_process, waitpid};
use tokio::io::BufReader;
use tokio::time::sleep;

use super::feature::Building;
use super::protocol::{Order, Progress, Report};
use super::{Limits, SUBCOMMAND, child, frame, private_memory};
use crate::budget::Budget;
use crate::cache::Cache;
use crate::outcome::{self, JobHead, Outcome};

const WEIGH_EVERY: Duration = Duration::from_millis(20);

/// The variables that a kernel process inherits: those of the loader, the allocator, Rust and Open CASCADE. Any other
/// may hold a secret, and it is the process that reads callers' files.
const INHERITED: [&str; 8] = [
    "LD_LIBRARY_PATH",
    "LD_PRELOAD",
    "GLIBC_TUNABLES",
    "TMPDIR",
    "TZ",
    "RUST_BACKTRACE",
    "RUST_MIN_STACK",
    "RAYON_NUM_THREADS",
];
const INHERITED_PREFIXES: [&str; 4] = ["MALLOC_", "MIMALLOC_", "MMGT_", "CSF_"];

type Socket = BufReader<tokio::net::UnixStream>;

/// What a job may call on while it runs.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub cache: Option<&'a Cache>,
    /// What its answer and the models that it shares must fit into.
    pub answers: Option<&'a Arc<Budget>>,
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

pub struct Computed {
    pub outcome: Outcome,
    /// The same, as a cache keeps it. The two share their bytes.
    pub encoded: Bytes,
}

pub struct Finished {
    /// An error if there was no room for it.
    pub computed: Result<Computed, Problem>,
    /// Each stage, with its seconds.
    pub stages: Vec<(String, f64)>,
}

/// The process is lost.
pub struct Fault {
    pub problem: Problem,
    /// The process was dead before it saw the job.
    pub blameless: bool,
}

/// Dropping it ends the process.
pub struct Kernel {
    process: Process,
    socket: Socket,
    limits: Limits,
}

impl Kernel {
    /// Starts the program anew, as a parent with threads must.
    pub fn spawn(limits: Limits) -> io::Result<Self> {
        let (ours, theirs) = UnixStream::pair()?;
        // This path stays the running version when a package upgrade replaces the file.
        let child = Command::new("/proc/self/exe")
            .arg0("billet")
            .args([SUBCOMMAND, &std::process::id().to_string(), &limits.shape_cache().to_string()])
            .env_clear()
            // In milliseconds. Pages that one step of a computation frees are wanted again by the next.
            .env("MIMALLOC_PURGE_DELAY", "1000")
            .envs(std::env::vars_os().filter(|(name, _)| is_inherited(name)))
            .stdin(OwnedFd::from(theirs))
            .stdout(Stdio::null())
            // Ctrl-C goes to a whole group, and would end the work that the server means to finish.
            .process_group(0)
            .spawn()?;
        Self::adopt(Pid::from_child(&child), ours, limits)
    }

    /// Copies this process, which saves loading the kernel's libraries again. The caller must have no other thread.
    pub fn fork(limits: Limits) -> io::Result<Self> {
        let (parent, (ours, theirs)) = (getpid(), UnixStream::pair()?);
        match fork::fork()? {
            fork::Fork::Parent(pid) => Self::adopt(Pid::from_raw(pid).ok_or(io::ErrorKind::InvalidData)?, ours, limits),
            fork::Fork::Child => {
                drop(ours);
                std::process::exit(child::serve(theirs, parent, limits.shape_cache()).is_err().into())
            }
        }
    }

    fn adopt(pid: Pid, socket: UnixStream, limits: Limits) -> io::Result<Self> {
        let process = Process { pid, ended: None };
        socket.set_nonblocking(true)?;
        Ok(Self { process, socket: BufReader::new(tokio::net::UnixStream::from_std(socket)?), limits })
    }

    pub fn pid(&self) -> Pid {
        self.process.pid
    }

    pub fn is_alive(&mut self) -> bool {
        self.process.reap(WaitOptions::NOHANG).is_none()
    }

    /// After a fault, or if the future is dropped, the process is of no further use.
    pub async fn run(&mut self, job: &Job, host: Host<'_>) -> Result<Finished, Fault> {
        let (Limits { time, memory }, pid) = (self.limits, self.pid());
        let mut known = Known::default();
        let (code, detail) = tokio::select! {
            finished = converse(&mut self.socket, job, host, &mut known) => match finished {
                Ok(finished) => return Ok(finished),
                Err(_) => (Code::KernelCrash, format!("the kernel process {}", self.process.cause_of_death())),
            },
            () = sleep(time) => {
                (Code::TimeLimit, format!("the computation was stopped at its limit of {} s", time.as_secs_f64()))
            }
            held = heavier_than(memory, pid) => {
                let (held, memory) = (held.div_ceil(1 << 20), memory >> 20);
                (Code::MemoryLimit, format!("the computation was stopped at {held} MiB; its limit is {memory} MiB"))
            }
        };
        let blameless = code == Code::KernelCrash && !known.started;
        Err(Fault { problem: blamed(Problem::new(code, detail), known.building.as_ref()), blameless })
    }
}

fn is_inherited(variable: &OsStr) -> bool {
    let name = variable.to_str().unwrap_or_default();
    INHERITED.contains(&name) || INHERITED_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// What the process has told of its job so far.
#[derive(Default)]
struct Known {
    started: bool,
    building: Option<Building>,
    /// A panic closes the spans on its way out.
    panicked_in: Option<Building>,
}

fn blamed(problem: Problem, building: Option<&Building>) -> Problem {
    match building {
        Some(building) => building.blame(problem),
        None => problem,
    }
}

async fn converse(socket: &mut Socket, job: &Job, host: Host<'_>, known: &mut Known) -> io::Result<Finished> {
    let (has_store, wants_progress) = (host.cache.is_some(), host.progress.is_some());
    frame::send(socket, &Order::Run { job: JobHead::of(job), has_store, wants_progress }, &job.body).await?;
    loop {
        let (report, length) = frame::receive(socket).await?;
        let cache = || host.cache.ok_or(io::ErrorKind::InvalidData);
        match report {
            Report::Put { layer, key } if cache()?.would_keep(length) => {
                if let Ok(value) = receive_within(host.answers, socket, length).await? {
                    cache()?.put(&layer, key, value, None);
                }
            }
            Report::Put { .. } => frame::skip_payload(socket, length).await?,
            Report::Done { stages } => {
                let computed = match receive_within(host.answers, socket, length).await? {
                    Ok(encoded) => {
                        Ok(match (outcome::decode(&encoded).ok_or(io::ErrorKind::InvalidData)?, &known.panicked_in) {
                            (Err(problem), Some(building)) => {
                                let outcome = Err(building.blame(problem));
                                Computed { encoded: outcome::pieces(&outcome).concat().into(), outcome }
                            }
                            (outcome, _) => Computed { outcome, encoded },
                        })
                    }
                    Err(no_room) => Err(no_room),
                };
                return Ok(Finished { computed, stages });
            }
            _ if length > 0 => return Err(io::ErrorKind::InvalidData.into()),
            Report::Started => known.started = true,
            Report::Feature(building) => known.building = building.filter(|_| !job.is_withheld),
            Report::Get { layer, keys } => {
                let (place, value) = cache()?.first(&layer, &keys).await.unzip();
                frame::send(socket, &Order::Found(place), &value.unwrap_or_default()).await?;
            }
            Report::Progress(progress) => host.progress.map_or((), |show| show(progress)),
            Report::Panic(cause) => {
                tracing::error!(cause, "the engine panicked");
                known.panicked_in.clone_from(&known.building);
            }
        }
    }
}

/// Reads a payload if the budget has room for it, and else skips it.
async fn receive_within(
    budget: Option<&Arc<Budget>>,
    socket: &mut Socket,
    length: usize,
) -> io::Result<Result<Bytes, Problem>> {
    match budget.map(|budget| budget.take(length)).transpose() {
        Ok(_room) => Ok(Ok(frame::receive_payload(socket, length).await?.into())),
        Err(no_room) => frame::skip_payload(socket, length).await.map(|()| Err(no_room)),
    }
}

/// Watches resident memory. A limit on address space would count stacks and arenas that are never touched, and
/// would turn into failed allocations that the kernel reports as bad geometry.
async fn heavier_than(limit: u64, pid: Pid) -> u64 {
    loop {
        sleep(WEIGH_EVERY).await;
        let held = private_memory(pid);
        if held > limit {
            return held;
        }
    }
}

struct Process {
    pid: Pid,
    /// Once it is reaped, its id may be another's.
    ended: Option<WaitStatus>,
}

impl Process {
    fn reap(&mut self, options: WaitOptions) -> Option<WaitStatus> {
        if self.ended.is_none() {
            let reaped = rustix::io::retry_on_intr(|| waitpid(Some(self.pid), options));
            self.ended = reaped.ok().flatten().map(|(_, status)| status);
        }
        self.ended
    }

    fn end(&mut self) -> Option<WaitStatus> {
        if self.ended.is_none() {
            kill_process(self.pid, Signal::KILL).ok();
        }
        self.reap(WaitOptions::empty())
    }

    fn cause_of_death(&mut self) -> String {
        let status = self.end();
        match status.and_then(WaitStatus::terminating_signal) {
            Some(signal) if signal == Signal::KILL.as_raw() => "was killed, perhaps for want of memory".into(),
            Some(signal) => format!("crashed with signal {signal}"),
            None => format!("ended with status {}", status.and_then(WaitStatus::exit_status).unwrap_or(-1)),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
