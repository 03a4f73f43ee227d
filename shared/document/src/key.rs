//! Content hashes for caches.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Raise this when a cached value changes its layout or meaning within a release.
const CACHE_FORMAT: u32 = 2;

/// A hash of content. It includes the product's version, so an entry of another release is a miss.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key([u8; 32]);

impl Key {
    /// `kind` keeps equal content apart where it stands for different things.
    pub fn of(kind: &str, content: &(impl Serialize + ?Sized)) -> Self {
        hash(&(env!("CARGO_PKG_VERSION"), CACHE_FORMAT, kind, content))
    }

    /// The key of this content followed by more.
    #[must_use]
    pub fn then(&self, content: &(impl Serialize + ?Sized)) -> Self {
        hash(&(self, content))
    }

    /// As [`Key::then`], but quick for large bodies.
    #[must_use]
    pub fn then_bytes(&self, bytes: &[u8]) -> Self {
        Self(blake3::keyed_hash(&self.0, bytes).into())
    }

    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0
    }
}

fn hash(content: &impl Serialize) -> Key {
    let bytes = postcard::to_stdvec(content).expect("hashed values have a known length");
    Key(blake3::hash(&bytes).into())
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&blake3::Hash::from(self.0).to_hex())
    }
}
