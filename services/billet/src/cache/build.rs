//! What tells this build from every other that might give other answers.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;

/// A hash of the program and of the libraries that it has loaded, Open CASCADE's among them. Their paths are no part
/// of it, so equal installations share their entries.
pub fn fingerprint() -> io::Result<[u8; 32]> {
    let maps = fs::read("/proc/self/maps")?;
    let maps = String::from_utf8_lossy(&maps);
    let program = fs::read_link("/proc/self/exe")?;
    let is_code = |line: &&str| line.split(' ').nth(1).is_some_and(|access| access.contains('x'));
    let paths = maps.lines().filter(is_code).filter_map(|line| Some(&line[line.find('/')?..]));
    let libraries = paths.filter(|path| *path != program.to_string_lossy());

    let mut hashes = BTreeSet::new();
    for path in libraries.chain(["/proc/self/exe"]) {
        hashes.insert(*blake3::Hasher::new().update_reader(File::open(path)?)?.finalize().as_bytes());
    }
    Ok(blake3::hash(Vec::from_iter(hashes).as_flattened()).into())
}
