//! Jobs outlive a change of build, and cache entries do not.

use std::fs;
use std::process::Command;

use crate::support::{Redis, Server, block, wait_until};

#[test]
fn an_idempotency_key_finds_the_job_that_the_first_release_stored() {
    // What version 0.1.0 wrote for the request below.
    let (id, result) = ("63e5451aaacad69cab47d2d0dfc7f666", include_bytes!("released-result.bin"));
    let fingerprint = "1e1f1dc606fac83d8d8d26cd849276ec4d1e3a7a96c326a211f5c296a19c8b2f";
    let (redis, name) = (Redis::start(), format!("billet:job:{id}"));
    redis.ask::<()>(&["HSET", &name, "owner", "anyone", "fingerprint", fingerprint, "status", "done"]);
    redis::cmd("HSET").arg(&name).arg("result").arg(&result[..]).exec(&mut redis.connect().unwrap()).unwrap();

    let server = Server::start(&["--redis-url", &redis.url]);
    let submit = |length| {
        server.send("POST", "/v1/jobs/evaluate?format=json", &[("Idempotency-Key", "revision B")], block(length))
    };
    let job = format!("/v1/jobs/{id}");
    assert_eq!(submit(7).header("Location"), job);
    submit(8).assert_refused(422, "invalid_document");
    let result = server.result(&job);
    assert_eq!((result.volume(), result.header("ETag").len()), (700.0, 34));
}

#[test]
fn only_equal_builds_share_cache_entries() {
    let (redis, folder) = (Redis::start(), tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
    let flags = ["--redis-url", &redis.url, "--cache-timeout-s", "30"];
    let original = Server::start(&flags);
    original.post("evaluate", block(1));
    wait_until("the answer is shared", || !redis.keys("billet:cache:answer:*").is_empty());

    for (name, addition, is_shared) in [("equal", "", true), ("other", "x", false)] {
        // Another process writes the copy: a file that this one held open could not be run while other tests fork.
        let (copy, script) = (folder.path().join(name), r#"cp "$0" "$1" && printf "$2" >>"$1""#);
        let mut write = Command::new("sh");
        assert!(
            write
                .args(["-c", script, env!("CARGO_BIN_EXE_billet")])
                .arg(&copy)
                .arg(addition)
                .status()
                .unwrap()
                .success()
        );
        let server =
            Server::of(Command::new(&copy).args(["serve", "--bind", "127.0.0.1:0", "--workers", "1"]).args(flags));
        assert_eq!(server.post("evaluate", block(1)).is_hit(), is_shared, "{name}");
        fs::remove_file(copy).unwrap();
    }
}
