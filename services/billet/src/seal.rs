//! The wrapping of every value in Redis: a version, a checksum and compression.

use std::io::Read;

use bytes::Bytes;
use flate2::Compression;
use flate2::bufread::{DeflateDecoder, DeflateEncoder};

use crate::offload;

const VERSION: &[u8] = b"billet1";

/// The checksum covers `key`, so a value that has strayed to another key does not open.
pub async fn seal(key: [u8; 32], value: Bytes) -> Vec<u8> {
    offload(value.len(), move || {
        let mut packed = Vec::new();
        DeflateEncoder::new(&value[..], Compression::fast()).read_to_end(&mut packed).expect("memory can be read");
        [VERSION, blake3::keyed_hash(&key, &packed).as_bytes(), &packed].concat()
    })
    .await
}

/// `None` if the value is spoilt, or of another version.
pub async fn open(key: [u8; 32], sealed: Vec<u8>) -> Option<Bytes> {
    offload(sealed.len(), move || {
        let (checksum, packed) = sealed.strip_prefix(VERSION)?.split_first_chunk()?;
        if blake3::keyed_hash(&key, packed).as_bytes() != checksum {
            return None;
        }
        let mut value = Vec::new();
        DeflateDecoder::new(packed).read_to_end(&mut value).ok()?;
        value.shrink_to_fit();
        Some(value.into())
    })
    .await
}
