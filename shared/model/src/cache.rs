//! Prefixes of recent histories, as live shapes.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use billet_document::Key;

use crate::Body;

/// The part after some stages of its history.
pub(crate) struct Prefix {
    pub body: Body,
    /// For each step so far, by how much it changed the volume; none if it changed nothing.
    pub effects: Vec<Option<f64>>,
}

/// Keeps the prefixes of the most recent builds, up to a number of bytes. Clones share one cache.
#[derive(Clone)]
pub struct Cache(Arc<Mutex<Trails>>);

/// Prefixes of one build share most of their faces, so they are weighed, kept and dropped together.
#[derive(Default)]
struct Trails {
    capacity: u64,
    bytes: u64,
    oldest_first: VecDeque<(Vec<Key>, u64)>,
    /// Each prefix, the bytes that it adds to the one before, and how many trails hold it.
    prefixes: HashMap<Key, (Arc<Prefix>, u64, usize)>,
}

impl Cache {
    pub fn new(bytes: u64) -> Self {
        Self(Arc::new(Mutex::new(Trails { capacity: bytes, ..Trails::default() })))
    }

    /// An upper estimate of what it holds.
    pub fn bytes(&self) -> u64 {
        self.lock().bytes
    }

    fn lock(&self) -> MutexGuard<'_, Trails> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Those of the prefixes that it holds, each with its place in `keys`.
    pub(crate) fn find(&self, keys: &[Key]) -> Vec<(usize, Arc<Prefix>)> {
        let trails = self.lock();
        keys.iter().enumerate().filter_map(|(i, key)| Some((i, trails.prefixes.get(key)?.0.clone()))).collect()
    }

    /// Takes the prefixes of one build, shortest first.
    pub(crate) fn keep(&self, trail: &[(Key, Arc<Prefix>)]) {
        let mut trails = self.lock();
        let (mut bytes, mut before) = (0, Body::empty(nalgebra::Point3::origin()));
        for (key, prefix) in trail {
            let weigh = || prefix.body.bytes_beyond(&before) + size_of_val(&prefix.effects[..]) as u64;
            let entry = trails.prefixes.entry(*key).or_insert_with(|| (prefix.clone(), weigh(), 0));
            entry.2 += 1;
            bytes += entry.1;
            before = prefix.body.clone();
        }
        trails.bytes += bytes;
        trails.oldest_first.push_back((trail.iter().map(|(key, _)| *key).collect(), bytes));
        while trails.bytes > trails.capacity {
            trails.drop_oldest();
        }
    }
}

impl Trails {
    fn drop_oldest(&mut self) {
        let Some((keys, bytes)) = self.oldest_first.pop_front() else { return };
        self.bytes -= bytes;
        for key in keys {
            if let Some((_, _, holders)) = self.prefixes.get_mut(&key) {
                *holders -= 1;
                if *holders == 0 {
                    self.prefixes.remove(&key);
                }
            }
        }
    }
}
