//! One kernel process, as its parent sees it.

use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use billet_engine::{Code, Job, Problem};
use rustix::process::{Pid, Signal, WaitOptions, WaitStatus, getpid, kill_process, waitpid};
use tokio::io::BufReader;
use tokio::time::sleep;

use super::protocol::{self, Order, Progress, Report};
use super::{Limits, SUBCOMMAND, child, private_memory};
use crate::cache::Cache;
use crate::outcome::{self, JobHead, Outcome};

const WEIGH_EVERY: Duration = Duration::from_millis(20);

type Socket = BufReader<tokio::net::UnixStream>;

/// What a job may call on while it runs.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub cache: Option<&'a Cache>,
    pub progress: Option<&'a (dyn Fn(Progress) + Sync)>,
}

pub struct Finished {
    pub outcome: Outcome,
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
            .envs(std::env::vars_os().filter(|(name, _)| !name.as_encoded_bytes().starts_with(b"BILLET_")))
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
        let mut started = false;
        let (code, detail) = tokio::select! {
            finished = converse(&mut self.socket, job, host, &mut started) => match finished {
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
        Err(Fault { problem: Problem::new(code, detail), blameless: code == Code::KernelCrash && !started })
    }
}

async fn converse(socket: &mut Socket, job: &Job, host: Host<'_>, started: &mut bool) -> io::Result<Finished> {
    let (has_store, wants_progress) = (host.cache.is_some(), host.progress.is_some());
    protocol::send(socket, &Order::Run { job: JobHead::of(job), has_store, wants_progress }, &job.body).await?;
    loop {
        let (report, payload) = protocol::receive(socket).await?;
        let cache = || host.cache.ok_or(io::ErrorKind::InvalidData);
        match report {
            Report::Started => *started = true,
            Report::Get { layer, keys } => {
                let (place, value) = cache()?.first(&layer, &keys).await.unzip();
                protocol::send(socket, &Order::Found(place), &value.unwrap_or_default()).await?;
            }
            Report::Put { layer, key } => cache()?.put(&layer, key, payload.into(), None),
            Report::Progress(progress) => host.progress.map_or((), |show| show(progress)),
            Report::Panic(cause) => tracing::error!(cause, "the engine panicked"),
            Report::Done { stages } => {
                let outcome = outcome::decode(&payload.into()).ok_or(io::ErrorKind::InvalidData)?;
                return Ok(Finished { outcome, stages });
            }
        }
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
