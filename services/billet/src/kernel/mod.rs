//! Kernel processes. Open CASCADE can crash, hang or eat all memory, so the engine runs only in children.

mod affinity;
pub mod child;
mod feature;
mod frame;
mod pool;
mod process;
mod protocol;
mod reporter;
mod turns;

use std::time::Duration;

pub use self::pool::Pool;
pub use self::process::{Computed, Host, Kernel};
pub use self::protocol::Progress;
pub use self::turns::Class;

/// The hidden subcommand that a kernel process of a server runs.
pub const SUBCOMMAND: &str = "kernel";

/// What one computation may use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Duration,
    /// Bytes of private resident memory.
    pub memory: u64,
}

impl Limits {
    /// The bytes of live shapes that a kernel process keeps between jobs.
    fn shape_cache(self) -> u64 {
        (self.memory / 8).min(256 << 20)
    }
}

/// A process's resident bytes, less those of files such as the libraries that all kernel processes share.
fn private_memory(pid: rustix::process::Pid) -> u64 {
    let statm = std::fs::read_to_string(format!("/proc/{}/statm", pid.as_raw_nonzero())).unwrap_or_default();
    let mut pages = statm.split(' ').skip(1).map(|field| field.parse::<u64>().unwrap_or(0));
    let (resident, shared) = (pages.next().unwrap_or(0), pages.next().unwrap_or(0));
    resident.saturating_sub(shared) * rustix::param::page_size() as u64
}

/// The threads that one computation may use. This is how rayon sizes its pool, which heeds a container's CPU limit.
fn threads() -> usize {
    let given = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    given.filter(|count| *count > 0).unwrap_or_else(crate::settings::cores)
}
