//! Prefixes of recent histories as live shapes, and what the methods have worked out from them.

use std::any::Any;
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use billet_document::Key;
use billet_kernel::Checker;

use crate::Body;
use crate::blend::Deviation;

/// Verdicts on faces get one of so many shares of the bytes.
const SHARES: u64 = 16;

/// The part after some stages of its history.
#[derive(Clone)]
pub(crate) struct Prefix {
    pub body: Body,
    /// For each step so far, by how much it changed the volume; none if it changed nothing.
    pub effects: Vec<Option<f64>>,
    /// The steps whose blends are not exact.
    pub deviations: Vec<(usize, Deviation)>,
}

/// Keeps the work of the most recent requests, up to a number of bytes. Clones share one cache.
#[derive(Clone)]
pub struct Cache {
    trails: Arc<Mutex<Trails>>,
    /// An edit makes most later faces anew, but just as they were.
    checker: Checker,
}

/// Prefixes of one build share most of their faces, so they are weighed, kept and dropped together.
#[derive(Default)]
struct Trails {
    capacity: u64,
    bytes: u64,
    oldest_first: VecDeque<(Vec<Key>, u64)>,
    /// Each value, the bytes that it adds to the one before, and how many trails hold it.
    values: HashMap<Key, (Arc<dyn Any + Send + Sync>, u64, usize)>,
}

impl Cache {
    pub fn new(bytes: u64) -> Self {
        let for_verdicts = bytes / SHARES;
        let trails = Trails { capacity: bytes - for_verdicts, ..Trails::default() };
        Self { trails: Arc::new(Mutex::new(trails)), checker: Checker::remembering(for_verdicts) }
    }

    pub(crate) fn checker(&self) -> &Checker {
        &self.checker
    }

    /// An upper estimate of the shapes and values that it holds.
    pub fn bytes(&self) -> u64 {
        self.lock().bytes
    }

    fn lock(&self) -> MutexGuard<'_, Trails> {
        self.trails.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn recall<T: Any + Send + Sync>(&self, key: Key) -> Option<Arc<T>> {
        self.lock().values.get(&key)?.0.clone().downcast().ok()
    }

    /// Takes values that are used together, each with about the bytes that it needs.
    pub fn retain<T: Any + Send + Sync>(&self, values: impl IntoIterator<Item = (Key, Arc<T>, u64)>) {
        let values: Vec<_> = values.into_iter().collect();
        let (mut trails, mut keys, mut bytes) = (self.lock(), Vec::new(), 0);
        for (key, value, own_bytes) in values {
            let entry = trails.values.entry(key).or_insert((value, own_bytes, 0));
            entry.2 += 1;
            bytes += entry.1;
            keys.push(key);
        }
        trails.bytes += bytes;
        trails.oldest_first.push_back((keys, bytes));
        while trails.bytes > trails.capacity {
            trails.drop_oldest();
        }
    }

    /// The bytes that a value was taken with.
    pub(crate) fn weight_of(&self, key: Key) -> Option<u64> {
        self.lock().values.get(&key).map(|entry| entry.1)
    }

    /// Those of the prefixes that it holds, each with its place in `keys`.
    pub(crate) fn find(&self, keys: &[Key]) -> Vec<(usize, Arc<Prefix>)> {
        keys.iter().enumerate().filter_map(|(i, key)| Some((i, self.recall(*key)?))).collect()
    }

    /// Takes the prefixes of one build, shortest first.
    pub(crate) fn keep(&self, trail: &[(Key, Arc<Prefix>)]) {
        let nothing = Body::empty(nalgebra::Point3::origin());
        let earlier = [&nothing].into_iter().chain(trail.iter().map(|(_, prefix)| &prefix.body));
        self.retain(trail.iter().zip(earlier).map(|((key, prefix), before)| {
            let known = self.weight_of(*key);
            let weigh = || prefix.body.bytes_beyond(before) + size_of_val(&prefix.effects[..]) as u64;
            (*key, prefix.clone(), known.unwrap_or_else(weigh))
        }));
    }
}

impl Trails {
    fn drop_oldest(&mut self) {
        let Some((keys, bytes)) = self.oldest_first.pop_front() else { return };
        self.bytes -= bytes;
        for key in keys {
            if let Some((_, _, holders)) = self.values.get_mut(&key) {
                *holders -= 1;
                if *holders == 0 {
                    self.values.remove(&key);
                }
            }
        }
    }
}
