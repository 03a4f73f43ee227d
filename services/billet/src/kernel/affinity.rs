//! Which kernel process has seen a similar body, and so holds shapes that make an edit quick.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hasher};

const SAMPLES: usize = 16;
const SAMPLED_BYTES: usize = 64 << 10;
const REMEMBERED: usize = 32;

/// The smallest hashes of the pieces between closing braces. An edit leaves most of them as they are.
#[derive(Clone)]
pub struct Likeness(Vec<u64>);

impl Likeness {
    pub fn of(body: &[u8]) -> Self {
        let hash = |piece: &[u8]| {
            let mut hasher = DefaultHasher::new();
            hasher.write(piece);
            hasher.finish()
        };
        let mut hashes: Vec<u64> =
            body[..body.len().min(SAMPLED_BYTES)].split(|&byte| byte == b'}').map(hash).collect();
        hashes.sort_unstable();
        hashes.dedup();
        Self(hashes.into_iter().take(SAMPLES).collect())
    }
}

/// The bodies that one process has seen lately.
#[derive(Default)]
pub struct Seen(VecDeque<Likeness>);

impl Seen {
    pub fn add(&mut self, body: Likeness) {
        self.0.truncate(REMEMBERED - 1);
        self.0.push_front(body);
    }

    /// Zero unless some body has most of its samples in common with this one.
    pub fn familiarity(&self, body: &Likeness) -> usize {
        let common = |seen: &Likeness| seen.0.iter().filter(|hash| body.0.contains(hash)).count();
        self.0.iter().map(common).filter(|common| 2 * common > body.0.len()).max().unwrap_or(0)
    }
}
