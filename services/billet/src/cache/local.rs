//! The tier of the cache in this process. What it evicts is freed at once, so its bound is one on memory.

use billet_engine::Key;
use bytes::Bytes;
use lru::LruCache;
use parking_lot::Mutex;

use crate::metrics::METRICS;

/// What an entry costs besides its value.
const ENTRY_BYTES: u64 = 400;

pub struct Local {
    capacity: u64,
    held: Mutex<Held>,
}

struct Held {
    entries: LruCache<Key, Bytes>,
    bytes: u64,
}

impl Local {
    pub fn new(capacity: u64) -> Self {
        Self { capacity, held: Mutex::new(Held { entries: LruCache::unbounded(), bytes: 0 }) }
    }

    pub fn would_keep(&self, bytes: usize) -> bool {
        weight(bytes) <= self.capacity
    }

    pub fn get(&self, key: &Key) -> Option<Bytes> {
        self.held.lock().entries.get(key).cloned()
    }

    pub fn insert(&self, key: Key, value: Bytes) {
        if !self.would_keep(value.len()) {
            return;
        }
        let mut held = self.held.lock();
        held.bytes += weight(value.len());
        held.bytes -= held.entries.put(key, value).map_or(0, |replaced| weight(replaced.len()));
        while held.bytes > self.capacity
            && let Some((_, oldest)) = held.entries.pop_lru()
        {
            held.bytes -= weight(oldest.len());
        }
        METRICS.cache_bytes.set(held.bytes.cast_signed());
    }
}

fn weight(bytes: usize) -> u64 {
    bytes as u64 + ENTRY_BYTES
}
