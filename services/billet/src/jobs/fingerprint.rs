//! What tells a repeat of a request from another request under the same `Idempotency-Key`.

use billet_engine::Job;

/// Fingerprints are stored with jobs, which outlive upgrades, so this recipe must never change. It is that of the
/// first release's cache keys, and these are that release's marks.
const MARKS: (&str, u32, &str) = ("0.1.0", 2, "answer");

pub fn fingerprint(job: &Job) -> String {
    let head = (MARKS, &job.route, &job.switches, job.media, job.level_cap);
    let head = postcard::to_stdvec(&head).expect("all parts have a known length");
    blake3::keyed_hash(blake3::hash(&head).as_bytes(), &job.body).to_string()
}
