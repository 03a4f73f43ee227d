//! The cache that methods share with other processes.

use crate::Key;

/// Bytes by content hash. A store may forget anything at any time, and never fails: a fault is a miss.
pub trait Store: Sync {
    /// `layer` says what kind of value it is, such as `prefix` or `merged_model`.
    fn get(&self, layer: &str, key: Key) -> Option<Vec<u8>>;

    /// The first of `keys` that is held, with its place in `keys`.
    fn first(&self, layer: &str, keys: &[Key]) -> Option<(usize, Vec<u8>)> {
        keys.iter().enumerate().find_map(|(index, key)| Some((index, self.get(layer, *key)?)))
    }

    fn put(&self, layer: &str, key: Key, value: Vec<u8>);
}
