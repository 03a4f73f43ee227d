//! Who gets a kernel process next.
//!
//! Direct requests go before jobs, but a class that has no process may always have one, beyond `workers` if need
//! be. So neither class can starve the other, and at most `workers + 1` computations run.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use billet_engine::{Code, Problem};
use parking_lot::Mutex;
use tokio::sync::oneshot;

use crate::metrics::METRICS;

/// A large body is likely to be long work, so it queues as if it had come this much later, up to a bound.
const DELAY_PER_BYTE: Duration = Duration::from_micros(20);
const LONGEST_DELAY: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A caller waits for it.
    Direct,
    Job,
}

type Place = (Instant, u64);

pub struct Turns {
    workers: usize,
    queue: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// By class.
    lanes: [Lane; 2],
    arrivals: u64,
}

#[derive(Default)]
struct Lane {
    running: usize,
    waiting: BTreeMap<Place, oneshot::Sender<()>>,
}

/// A place in the queue, and then the right to one kernel process, until it is dropped.
pub struct Turn<'a> {
    turns: &'a Turns,
    class: Class,
    place: Place,
}

impl Turns {
    pub fn new(workers: usize, queue: usize) -> Self {
        let turns = Self { workers, queue, state: Mutex::default() };
        turns.admit(&mut turns.state.lock());
        turns
    }

    /// Only direct requests are refused: each worker takes no more jobs than it can run.
    pub async fn wait(&self, class: Class, body_bytes: usize) -> Result<Turn<'_>, Problem> {
        let (call, called) = oneshot::channel();
        let delay = DELAY_PER_BYTE.saturating_mul(body_bytes.try_into().unwrap_or(u32::MAX)).min(LONGEST_DELAY);
        let turn = {
            let mut state = self.state.lock();
            let waiting = state.lanes[class as usize].waiting.len();
            if class == Class::Direct && waiting >= self.queue && !self.has_room(&state, class) {
                let detail = format!("all {} kernel processes are at work and {waiting} requests wait", self.workers);
                return Err(Problem::new(Code::Busy, detail));
            }
            state.arrivals += 1;
            let place = (Instant::now() + delay, state.arrivals);
            state.lanes[class as usize].waiting.insert(place, call);
            self.admit(&mut state);
            Turn { turns: self, class, place }
        };
        called.await.ok();
        Ok(turn)
    }

    fn has_room(&self, state: &State, class: Class) -> bool {
        state.lanes[class as usize].running == 0 || state.running() < self.workers
    }

    fn admit(&self, state: &mut State) {
        for (class, label) in [(Class::Direct, "direct"), (Class::Job, "job")] {
            while self.has_room(state, class)
                && let Some((_, call)) = state.lanes[class as usize].waiting.pop_first()
            {
                state.lanes[class as usize].running += 1;
                call.send(()).ok();
            }
            METRICS.queue_depth.with_label_values(&[label]).set(state.lanes[class as usize].waiting.len() as i64);
        }
        METRICS.kernels_busy.set(state.running() as i64);
    }
}

impl State {
    fn running(&self) -> usize {
        self.lanes.iter().map(|lane| lane.running).sum()
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut state = self.turns.state.lock();
        let lane = &mut state.lanes[self.class as usize];
        if lane.waiting.remove(&self.place).is_none() {
            lane.running -= 1;
        }
        self.turns.admit(&mut state);
    }
}
