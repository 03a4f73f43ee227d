//! The wrapping of every value in Redis: a version, a checksum and compression.

use std::io::{Read, Write};

use billet_engine::Result;
use bytes::Bytes;
use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;

use crate::budget::Room;
use crate::offload;

const VERSION: &[u8] = b"billet1";
const HEAD_BYTES: usize = VERSION.len() + blake3::OUT_LEN;
/// A value is unpacked in steps of this size, and each is counted.
const STEP_BYTES: u64 = 64 << 10;

/// Seals the pieces as one value. The checksum covers `key`, so a value that has strayed to another key does not open.
pub async fn seal(key: [u8; 32], pieces: Vec<Bytes>) -> Vec<u8> {
    offload(pieces.iter().map(Bytes::len).sum(), move || {
        let mut packer = DeflateEncoder::new(vec![0; HEAD_BYTES], Compression::fast());
        let packed = pieces.iter().try_for_each(|piece| packer.write_all(piece)).and_then(|()| packer.finish());
        let mut sealed = packed.expect("memory can be written");
        let (head, packed) = sealed.split_at_mut(HEAD_BYTES);
        head.copy_from_slice(&[VERSION, blake3::keyed_hash(&key, packed).as_bytes()].concat());
        sealed
    })
    .await
}

/// `None` if the value is spoilt, or of another version. It fails if `room` cannot grow to hold the value.
pub async fn open(key: [u8; 32], sealed: Vec<u8>, mut room: Room) -> Result<Option<(Bytes, Room)>> {
    offload(sealed.len(), move || {
        let Some(packed) = checked(&key, &sealed) else { return Ok(None) };
        let (mut unpacker, mut value) = (DeflateDecoder::new(packed), Vec::new());
        loop {
            match unpacker.by_ref().take(STEP_BYTES).read_to_end(&mut value) {
                Ok(0) => break,
                Ok(bytes) => room.grow(bytes)?,
                Err(_) => return Ok(None),
            }
        }
        value.shrink_to_fit();
        Ok(Some((value.into(), room)))
    })
    .await
}

fn checked<'a>(key: &[u8; 32], sealed: &'a [u8]) -> Option<&'a [u8]> {
    let (checksum, packed) = sealed.strip_prefix(VERSION)?.split_first_chunk()?;
    (blake3::keyed_hash(key, packed).as_bytes() == checksum).then_some(packed)
}
