//! Stored files, in a folder and in S3.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::bounds::{MESH, cubes};
use crate::forms::{FORM, form};
use crate::support::{Redis, S3, Server, block, wait_until};

/// From FIPS 180-2.
const SHA256_OF_ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
const KIB: usize = 1 << 10;

fn url(folder: &tempfile::TempDir) -> String {
    format!("file://{}", folder.path().display())
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    entries.flat_map(|path| if path.is_file() { vec![path] } else { files_under(&path) }).collect()
}

fn delete(server: &Server, path: &str) -> u16 {
    server.send("DELETE", path, &[], "").status
}

/// A block whose volume is 300, with a note that does not compress.
fn large_part() -> String {
    let mut noise = vec![0; 200 * KIB];
    blake3::Hasher::new().finalize_xof().fill(&mut noise);
    let noise: String = noise.iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{{\"metadata\": \"{noise}\", {}", &block(3)[1..])
}

/// `start` gives a worker on the store, with some flags.
fn assert_workers_share_files(start: impl Fn(&[&str]) -> Server) {
    let keys = ["--api-keys", "mine,theirs"];
    let (mut first, mut second) = (start(&keys), start(&keys));
    (first.key, second.key) = (Some("mine"), Some("theirs"));
    assert_eq!(first.store("abc"), SHA256_OF_ABC);
    let step = first.post("export", block(7)).body;
    let (id, history) = (first.store(&step), first.store(block(9)));
    let path = format!("/v1/files/{id}");
    assert!(second.get(&path).body == step);
    assert_eq!(second.send("HEAD", &path, &[], "").header("Content-Length"), step.len().to_string());
    assert_eq!(second.post(&format!("evaluate?file={}", id.to_uppercase()), "").volume(), 700.0);
    assert_eq!(second.result(&second.submit(&format!("evaluate?file={history}"), "")).volume(), 900.0);
    assert_eq!(second.post(&format!("compare?before={id}&after={history}"), "").json()["added_volume"], 200.0);

    second.send("DELETE", &path, &[], "").assert_refused(403, "forbidden");
    assert_eq!(second.store(&step), id);
    assert_eq!([delete(&first, &path), delete(&first, &path), first.get(&path).status], [204, 403, 200]);
    assert_eq!([delete(&second, &path), delete(&second, &path)], [204, 404]);
    first.post(&format!("evaluate?file={id}"), "").assert_refused(404, "not_found");
}

fn assert_large_jobs_stay_out_of_redis(start: impl Fn(&[&str]) -> Server, objects: impl Fn() -> usize) {
    let redis = Redis::start();
    let flags = ["--redis-url", &redis.url, "--job-lease-s", "1"];
    let largest_value = || {
        let size = |key: &String| redis.ask::<Option<usize>>(&["MEMORY", "USAGE", key]).unwrap_or(0);
        redis.keys("billet:[jc][oa][bc][:h]*").iter().filter(|key| !key.contains(":prefix:")).map(size).max().unwrap()
    };
    let doomed = start(&flags);
    doomed.hold();
    let jobs = [doomed.submit("evaluate", large_part()), doomed.submit(MESH, cubes(1000))];
    assert!(objects() == 1 && largest_value() < 64 * KIB);
    drop(doomed);

    let heir = start(&flags);
    assert_eq!(heir.result(&jobs[0]).volume(), 300.0);
    assert_eq!(heir.result(&jobs[1]).body.len(), 84 + 1000 * 12 * 50);
    wait_until("only the result is left", || objects() == 1);
    assert!(largest_value() < 64 * KIB);
    assert!(start(&flags).result(&jobs[1]).body == heir.result(&jobs[1]).body);
    delete(&heir, &jobs[1]);
    wait_until("the result is deleted", || objects() == 0);
}

#[test]
fn workers_share_a_folder() {
    let folder = tempfile::tempdir().unwrap();
    let start = |flags: &[&str]| Server::start(&[flags, &["--files-url", &url(&folder)]].concat());
    assert_workers_share_files(start);
    assert_large_jobs_stay_out_of_redis(start, || files_under(&folder.path().join("jobs")).len());
}

#[test]
#[ignore = "needs SeaweedFS; scripts/check-s3 runs it"]
fn workers_share_a_bucket_and_outlast_its_server() {
    let mut s3 = S3::start();
    let start = |flags: &[&str]| Server::of(s3.configure(&mut Server::command()).args(flags));
    assert_workers_share_files(start);
    assert_large_jobs_stay_out_of_redis(start, || s3.count("jobs"));

    let (redis, brief) = (Redis::start(), start(&["--file-keep-s", "2"]));
    wait_until("the files have expired", || s3.count("files") == 0);
    drop(brief);
    let wrong = Server::of(s3.configure(&mut Server::command()).env("AWS_SECRET_ACCESS_KEY", "hunter2"));
    wrong.post("files", "abc").assert_refused(503, "unavailable");
    assert!(wrong.log().contains("403") && !wrong.log().contains("hunter2"));

    let server = start(&["--redis-url", &redis.url]);
    let id = server.store(block(2));
    s3.kill();
    server.post(&format!("evaluate?file={id}"), "").assert_refused(503, "unavailable");
    assert_eq!((server.metric("file_store_up", &[]), server.get("/readyz").status), (0.0, 200));
    assert_eq!(server.result(&server.submit("evaluate", large_part())).volume(), 300.0);
}

#[test]
fn outsized_values_go_when_their_jobs_do_and_into_redis_when_their_quota_is_used() {
    let (redis, folder) = (Redis::start(), tempfile::tempdir().unwrap());
    let start =
        |flags: &[&str]| Server::start(&[flags, &["--redis-url", &redis.url, "--files-url", &url(&folder)]].concat());
    let (orphan, fresh) = (folder.path().join("jobs/0a/1b-3"), folder.path().join("jobs/0a/2c-3"));
    fs::create_dir_all(orphan.parent().unwrap()).and_then(|()| fs::write(&fresh, "abc")).unwrap();
    fs::File::create(&orphan).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    let server = start(&["--job-keep-s", "0.05"]);
    server.submit(MESH, cubes(1000));
    let submit = || server.send("POST", "/v1/jobs/evaluate", &[("Idempotency-Key", "once")], large_part()).status;
    assert_eq!([submit(), submit()], [202; 2]);
    wait_until("all jobs have expired", || redis.keys("billet:job:*").is_empty());
    wait_until("only what may still be on its way is left", || files_under(folder.path()) == [fresh.clone()]);
    drop(server);

    let server = start(&["--job-files-mb", "0"]);
    assert_eq!(server.result(&server.submit(MESH, cubes(1000))).status, 200);
    assert_eq!(files_under(folder.path()), [fresh]);
}

#[test]
fn each_key_has_its_share_of_the_quota() {
    let folder = tempfile::tempdir().unwrap();
    let flags =
        ["--api-keys", "mine,theirs", "--capped-keys", "capped:0", "--files-mb", "1", "--files-url", &url(&folder)];
    let mut server = Server::start(&flags);
    server.key = Some("mine");
    let large = server.store("a".repeat(400 * KIB));
    assert_eq!([server.store("b"), server.store("a".repeat(400 * KIB))][1], large);
    // Each of the two small ones counts as 64 KiB.
    assert!(server.post("files", "c").assert_refused(422, "over_limit").contains("524288"));

    let mut other = Server::start(&flags);
    other.key = Some("theirs");
    other.store("d".repeat(512 * KIB));
    other.key = Some("mine");
    other.post("files", "c").assert_refused(422, "over_limit");
    delete(&other, &format!("/v1/files/{large}"));
    wait_until("the first worker has counted again", || server.post("files", "c").status == 201);
    assert_eq!(server.metric("file_store_bytes", &["files"]), (640 * KIB) as f64);
}

#[test]
fn a_file_expires_unless_it_is_stored_again_and_a_damaged_one_is_not_used() {
    let folder = tempfile::tempdir().unwrap();
    let start = || Server::start(&["--files-url", &url(&folder), "--file-keep-s", "1000"]);
    let server = start();
    let [old, renewed] = [1, 2].map(|length| server.store(block(length)));
    for file in files_under(folder.path()) {
        fs::File::open(file).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    }
    server.store(block(2));
    assert_eq!([&old, &renewed].map(|id| server.get(&format!("/v1/files/{id}")).status), [404, 200]);
    let _sweeper = start();
    wait_until("the old file is removed", || files_under(folder.path()).len() == 1);

    fs::write(&files_under(folder.path())[0], block(3)).unwrap();
    assert!(server.post(&format!("evaluate?file={renewed}"), "").assert_refused(404, "not_found").contains("damaged"));
    assert_eq!(server.post(&format!("evaluate?file={}", server.store(block(2))), "").volume(), 200.0);
}

#[test]
fn the_default_folder_ends_with_its_worker_or_with_the_next_start() {
    let folder = tempfile::tempdir().unwrap();
    let start = || Server::of(Server::command().env("TMPDIR", folder.path()));
    let (mut stopped, killed) = (start(), start());
    assert_eq!([&stopped, &killed].map(|server| server.store("abc")), [SHA256_OF_ABC; 2]);
    drop(killed);
    let _next = start();
    assert_eq!(
        (files_under(folder.path()).len(), stopped.get(&format!("/v1/files/{SHA256_OF_ABC}")).text()),
        (1, "abc".into())
    );
    stopped.process().terminate();
    assert!(stopped.wait_for_exit().success());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn files_mix_with_forms_and_a_wrong_mix_is_told_what_is_wrong() {
    let server = Server::start(&["--bodies-mb", "1"]);
    let id = server.send("POST", "/v1/files", &FORM, form(&[("file", block(5).as_bytes())])).json()["id"].take();
    let (id, part) = (id.as_str().unwrap(), block(6));
    let post = |route: &str, parts: &[(&str, &[u8])]| server.send("POST", &format!("/v1/{route}"), &FORM, form(parts));
    assert_eq!(post(&format!("evaluate?file={id}"), &[("material", b"{\"density\": 2000}")]).json()["mass"], 0.001);
    assert_eq!(post(&format!("compare?after={id}"), &[("before", part.as_bytes())]).json()["removed_volume"], 100.0);
    assert_eq!(server.post(&format!("export/png?file={id}&size=32"), "").header("Content-Type"), "image/png");

    let large = ["a", "b"].map(|letter| server.store(letter.repeat(600 * KIB)));
    for (reply, status, code, words) in [
        (server.post(&format!("evaluate?file={id}"), &part), 422, "invalid_document", "send one"),
        (server.post("evaluate?file=..%2F..%2Fpart", ""), 404, "not_found", "64 hex digits"),
        (server.post(&format!("compare?before={id}"), ""), 422, "invalid_document", "send after"),
        (server.post(&format!("compare?before={id}&after={id}"), &part), 422, "invalid_document", "no body"),
        (server.post(&format!("compare?before={}&after={}", large[0], large[1]), ""), 413, "too_large", "1048576"),
        (post("compare", &[("befor", b"{}")]), 422, "invalid_document", "\"before\""),
        (post("files", &[("shop", b"{}")]), 422, "invalid_document", "only the part file"),
        (server.post("files", ""), 400, "unreadable", "empty"),
        (server.post("files", "c".repeat(1025 * KIB)), 413, "too_large", "limit"),
        (server.post("export/stl?format=glb", &part), 422, "invalid_document", "twice"),
    ] {
        let detail = reply.assert_refused(status, code);
        assert!(detail.contains(words), "{detail}");
    }
    server.wait_for_metric("budget_bytes", &["bodies"], 0.0);
}

#[test]
fn a_capped_key_learns_nothing_of_a_stored_part_beyond_its_level() {
    let part = |secret: u32| {
        json!({"parameters": {"long": "3 * unit", "unit": 10, "secret": secret}, "metadata": {"secret": secret},
            "lod": {"keep": ["boss"]}, "features": [
            {"id": "plate", "type": "box", "size": ["long", 20, 10]},
            {"id": "secret", "type": "box", "op": "cut", "corner": [20, 5, 0], "size": ["secret", 2, 2]},
            {"id": "boss", "type": "box", "corner": [2, 5, 10], "size": [1, 1, 1]}]})
    };
    let mut server = Server::start(&["--api-keys", "owner", "--capped-keys", "supplier:0"]);
    server.key = Some("owner");
    let [small, large, faulty] = [2, 3, 0].map(|secret| server.store(part(secret).to_string()));
    server.key = Some("supplier");
    // The owner's own order of levels holds.
    assert_eq!(server.post(&format!("lod?file={small}"), "").json()["levels"][0]["volume"], 6001.0);
    for format in billet_engine::route("lod").unwrap().formats {
        let [one, other] = [&small, &large].map(|id| server.post(&format!("lod?file={id}&format={}", format.name), ""));
        assert!(one.status == 200 && one.body == other.body && !one.text().contains("secret"), "{}", format.name);
    }
    let document = server.post(&format!("lod/document?file={small}"), "").json();
    assert_eq!(document["parameters"], json!({"long": "3 * unit", "unit": 10}));
    let refused = server.result(&server.submit(&format!("lod?file={faulty}"), ""));
    assert!(refused.status == 422 && !refused.text().contains("secret"));

    let path = format!("/v1/files/{small}");
    for route in [
        "evaluate?",
        "jobs/export?",
        "lod?level=1&",
        "lod?set=secret=29&",
        "lod?keep=secret&",
        "lod?sketch_tolerance=9&",
    ] {
        server.post(&format!("{route}file={small}"), "").assert_refused(403, "forbidden");
    }
    let ranked =
        server.send("POST", &format!("/v1/lod?file={small}"), &FORM, form(&[("lod", b"{\"keep\": [\"secret\"]}")]));
    let compared = server.post(&format!("compare?before={small}&after={large}"), "");
    for reply in
        [ranked, compared, server.get(&path), server.send("DELETE", &path, &[], ""), server.post("files", "abc")]
    {
        reply.assert_refused(403, "forbidden");
    }
}

#[test]
fn several_routes_read_a_stored_file_once_and_answer_as_if_each_had() {
    let server = Server::start(&["--workers", "2"]);
    let step = server.post("export", include_str!("../../../../examples/clamp-plate.json")).body;
    let reads = || server.metric("stage_duration_seconds_count", &["read_step"]);
    let (id, before) = (server.store(&step), reads());
    let routes = ["evaluate", "machining", "plan", "lod", "check", "convert"];
    let answers = routes.map(|route| server.post(&format!("{route}?file={id}"), ""));
    assert_eq!(reads() - before, 1.0);
    for (route, answer) in routes.into_iter().zip(answers) {
        let alone = server.send("POST", &format!("/v1/{route}"), &[("Cache-Control", "no-store")], &step);
        assert!(answer.status == 200 && answer.body == alone.body, "{route}");
    }
    assert_eq!(reads() - before, 7.0);
}
