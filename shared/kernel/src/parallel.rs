//! Work on all cores, for code that may be called while a lock or a lazy value is held.
//!
//! A thread of rayon's that waits for its own tasks takes up others meanwhile, and one of those could ask for the same
//! lock. So only a thread outside the pool shares its work out; one inside has company already.

use rayon::prelude::*;

fn is_shared(tasks: usize) -> bool {
    tasks > 1 && rayon::current_thread_index().is_none() && rayon::current_num_threads() > 1
}

/// In the order of the items.
pub fn map<'a, T: Sync, R: Send>(items: &'a [T], work: impl Fn(&'a T) -> R + Sync + Send) -> Vec<R> {
    // One face can take as long as all the others.
    if is_shared(items.len()) {
        items.par_iter().with_max_len(1).map(work).collect()
    } else {
        items.iter().map(work).collect()
    }
}

/// As [`map`], for work that changes its item.
pub fn map_mut<T: Send, R: Send>(items: &mut [T], work: impl Fn(&mut T) -> R + Sync + Send) -> Vec<R> {
    if is_shared(items.len()) {
        items.par_iter_mut().with_max_len(1).map(work).collect()
    } else {
        items.iter_mut().map(work).collect()
    }
}

/// The error is that of the first item that has one, whichever thread is quicker.
pub fn try_map<'a, T: Sync, R: Send, E: Send>(
    items: &'a [T],
    work: impl Fn(&'a T) -> Result<R, E> + Sync + Send,
) -> Result<Vec<R>, E> {
    if is_shared(items.len()) { map(items, work).into_iter().collect() } else { items.iter().map(work).collect() }
}

/// Whether all items pass. It ends soon after one has failed.
pub fn all<T: Sync>(items: &[T], passes: impl Fn(&T) -> bool + Sync + Send) -> bool {
    if is_shared(items.len()) { items.par_iter().with_max_len(1).all(passes) } else { items.iter().all(passes) }
}

/// Does `aside` on another thread meanwhile. `here` may share its own work out.
pub fn beside<A, B: Send>(here: impl FnOnce() -> A, aside: impl FnOnce() -> B + Send) -> (A, B) {
    if !is_shared(2) {
        return (here(), aside());
    }
    let mut other = None;
    let own = rayon::in_place_scope(|scope| {
        scope.spawn(|_| other = Some(aside()));
        here()
    });
    (own, other.expect("a scope waits for its tasks"))
}
