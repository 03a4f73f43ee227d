//! A limit on the time of Booleans, which can take minutes where faces graze each other.

use std::cell::Cell;
use std::time::Instant;

#[cxx::bridge(namespace = "billet")]
mod ffi {
    unsafe extern "C++" {
        include!("deadline.hpp");

        fn set_patience(seconds: f64);
    }
}

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Gives the one that was set before.
fn set(deadline: Option<Instant>) -> Option<Instant> {
    let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now()).as_secs_f64();
    ffi::set_patience(deadline.map_or(f64::INFINITY, left));
    DEADLINE.replace(deadline)
}

struct Restore(Option<Instant>);

impl Drop for Restore {
    fn drop(&mut self) {
        set(self.0);
    }
}

/// Does some work, in which this thread's Booleans fail once the deadline has passed. None if it has by the end: work
/// that tries other ways would then give a result that depends on the clock.
pub fn until<T>(deadline: Option<Instant>, work: impl FnOnce() -> T) -> Option<T> {
    let _outer = Restore(set(deadline));
    Some(work()).filter(|_| deadline.is_none_or(|deadline| Instant::now() < deadline))
}
