//! Work on all cores, in pieces of a fraction of a millisecond, for code that may hold a lock or a lazy value.
//!
//! A parallel iterator puts its caller to sleep, and waking a thread can take as long as such work does. Here the caller
//! starts at once, and threads of rayon's pool join in as they wake. A thread of that pool does not share its own work
//! out: while it waited it would take up other tasks, and one of those could ask for a lock that it holds.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The caller stays awake this long for the others to end.
const VIGIL: Duration = Duration::from_millis(1);

thread_local! {
    /// Whether this thread is at one of several items, so that the other cores are taken.
    static HAS_COMPANY: Cell<bool> = const { Cell::new(false) };
}

fn other_threads() -> usize {
    if HAS_COMPANY.get() || rayon::current_thread_index().is_some() { 0 } else { rayon::current_num_threads() - 1 }
}

/// Lasts while its thread has company, and no longer if that panics.
struct Company;

impl Company {
    fn begin() -> Self {
        HAS_COMPANY.set(true);
        Self
    }
}

impl Drop for Company {
    fn drop(&mut self) {
        HAS_COMPANY.set(false);
    }
}

/// Begins items in their order, until `goes_on` refuses a result. The results are those of the first so many, in order.
fn share<T: Send, R: Send>(
    items: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
    goes_on: impl Fn(&R) -> bool + Sync,
) -> Vec<R> {
    let others = other_threads().min(items.len().saturating_sub(1));
    let (waiting, done) = (Mutex::new(items.enumerate()), Mutex::new(Vec::new()));
    let (has_ended, busy) = (AtomicBool::new(false), AtomicUsize::new(others));
    let take_turns = || {
        let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        let mut own = Vec::new();
        while !has_ended.load(Ordering::Relaxed)
            && let Some((place, item)) = next()
        {
            let result = work(item);
            has_ended.fetch_or(!goes_on(&result), Ordering::Relaxed);
            own.push((place, result));
        }
        done.lock().unwrap_or_else(PoisonError::into_inner).extend(own);
    };
    if others == 0 {
        take_turns();
    } else {
        rayon::in_place_scope(|scope| {
            for _ in 0..others {
                scope.spawn(|_| {
                    take_turns();
                    busy.fetch_sub(1, Ordering::Relaxed);
                });
            }
            let _company = Company::begin();
            take_turns();
            let began = Instant::now();
            while busy.load(Ordering::Relaxed) > 0 && began.elapsed() < VIGIL {
                std::thread::yield_now();
            }
        });
    }
    let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
    done.sort_by_key(|(place, _)| *place);
    done.into_iter().map(|(_, result)| result).collect()
}

/// In the order of the items.
pub fn map<'a, T: Sync, R: Send>(items: &'a [T], work: impl Fn(&'a T) -> R + Sync) -> Vec<R> {
    share(items.iter(), work, |_| true)
}

/// As [`map`], for work that changes its item.
pub fn map_mut<T: Send, R: Send>(items: &mut [T], work: impl Fn(&mut T) -> R + Sync) -> Vec<R> {
    share(items.iter_mut(), work, |_| true)
}

/// The error is that of the first item that has one, whichever thread is quicker.
pub fn try_map<'a, T: Sync, R: Send, E: Send>(
    items: &'a [T],
    work: impl Fn(&'a T) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    share(items.iter(), work, Result::is_ok).into_iter().collect()
}

/// Whether all items pass. It ends soon after one has failed.
pub fn all<T: Sync>(items: &[T], passes: impl Fn(&T) -> bool + Sync) -> bool {
    share(items.iter(), passes, |passed| *passed).into_iter().all(|passed| passed)
}

/// Does `aside` on another thread meanwhile. `here` may share its own work out.
pub fn beside<A, B: Send>(here: impl FnOnce() -> A, aside: impl FnOnce() -> B + Send) -> (A, B) {
    if other_threads() == 0 {
        return (here(), aside());
    }
    let mut other = None;
    let own = rayon::in_place_scope(|scope| {
        scope.spawn(|_| other = Some(aside()));
        here()
    });
    (own, other.expect("a scope waits for its tasks"))
}
