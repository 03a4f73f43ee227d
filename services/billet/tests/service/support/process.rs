use std::fs;
use std::io::{Seek, Write};
use std::process::{Command, Output};

use rustix::process::{Pid, Signal, kill_process};

use super::wait_until;

const STATE: usize = 0;
const PARENT: usize = 1;
const USER_TICKS: usize = 11;

/// The binary, with none of the caller's settings.
pub fn billet() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_billet"));
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"BILLET_")) {
        command.env_remove(name);
    }
    command
}

pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Output {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_ref()).and_then(|()| file.rewind()).unwrap();
    billet().args(arguments).stdin(file).output().unwrap()
}

/// A process that a test has started, or a child of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Process(pub u32);

impl Process {
    /// Holding a kernel process makes its work last, however quick that work is.
    pub fn pause(self) {
        self.signal(Signal::STOP);
        wait_until("the process is held", || self.facts().is_some_and(|facts| facts[STATE] == "T"));
    }

    pub fn resume(self) {
        self.signal(Signal::CONT);
    }

    pub fn terminate(self) {
        self.signal(Signal::TERM);
    }

    pub fn kill(self) {
        self.signal(Signal::KILL);
        self.wait_for_end();
    }

    #[track_caller]
    pub fn wait_for_end(self) {
        wait_until("the process has ended", || self.facts().is_none());
    }

    /// Waits until it has this many kernel processes and no more.
    #[track_caller]
    pub fn kernels<const N: usize>(self) -> [Self; N] {
        let is_mine = |process: &Self| process.facts().is_some_and(|facts| facts[PARENT] == self.0.to_string());
        let mut found = Vec::new();
        wait_until("the kernel processes have started", || {
            let all = fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
            found = all.map(Self).filter(is_mine).filter(|child| child.is_kernel()).collect();
            found.len() == N
        });
        found.try_into().unwrap()
    }

    /// Waits until its only kernel process has taken up a job, which the CPU time that it has used shows.
    #[track_caller]
    pub fn kernel_at_work(self) -> Self {
        let [kernel] = self.kernels();
        let ticks = || kernel.facts().unwrap()[USER_TICKS].parse::<u32>().unwrap();
        let before = ticks();
        wait_until("the work has begun", || ticks() > before + 2);
        kernel
    }

    /// The most bytes that it has held.
    pub fn peak_memory(self) -> usize {
        self.status("VmHWM:") << 10
    }

    pub fn threads(self) -> usize {
        self.status("Threads:")
    }

    fn status(self, name: &str) -> usize {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0)).unwrap();
        status.split_once(name).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
    }

    /// A kernel process takes this name once it has tied its life to its parent's.
    fn is_kernel(self) -> bool {
        fs::read_to_string(format!("/proc/{}/comm", self.0)).is_ok_and(|name| name.trim() == "billet-kernel")
    }

    fn signal(self, signal: Signal) {
        kill_process(Pid::from_raw(self.0.cast_signed()).unwrap(), signal).unwrap();
    }

    /// The fields after the name in `/proc/PID/stat`, or `None` once it has ended.
    fn facts(self) -> Option<Vec<String>> {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.0)).ok()?;
        let facts: Vec<String> = stat.rsplit_once(')')?.1.split_whitespace().map(Into::into).collect();
        (facts[STATE] != "Z").then_some(facts)
    }
}
