//! A worker and its Redis stay within the memory that they were given, whatever callers do.

use std::io::Write;
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::support::{Redis, Server, block, status_line, wait_until, with_each_store};

const MIB: usize = 1 << 20;
pub const MESH: &str = "export?format=stl";

/// A tilted ring of separate cubes, whose numbers compress badly. Each has 12 triangles, of 50 bytes in STL.
pub fn cubes(count: u32) -> String {
    let cube = json!({"id": "cube", "type": "box", "corner": [900, 0, 0], "size": [1, 1, 1]});
    let axis = json!({"origin": [0, 0, 0], "direction": [0, 1, 3]});
    let ring = json!({"id": "ring", "type": "circular_pattern", "features": ["cube"], "axis": axis, "count": count});
    json!({"features": [cube, ring]}).to_string()
}

/// A block whose volume is 100, in so many bytes.
fn padded(bytes: usize) -> String {
    block(1) + &" ".repeat(bytes - block(1).len())
}

/// Reads the status of a download, and nothing more.
fn stall(server: &Server, job: &str) -> TcpStream {
    let mut stream = server.open(&format!("GET {job}/result HTTP/1.1\r\nHost: billet\r\n\r\n"));
    assert_eq!(status_line(&mut stream), "HTTP/1.1 200 OK");
    stream
}

#[test]
fn stalled_downloads_of_one_result_share_it_and_shut_out_only_large_answers() {
    with_each_store(&["--answers-mb", "1", "--stall-s", "1000"], |server| {
        let job = server.submit(MESH, cubes(1000));
        let size = server.result(&job).body.len();
        server.wait_for_metric("budget_bytes", &["answers"], 0.0);
        let before = server.process().peak_memory();
        let stalled: Vec<_> = (0..100).map(|_| stall(&server, &job)).collect();
        assert!(server.process().peak_memory() - before < 20 * size);

        assert!(server.post(MESH, cubes(1001)).assert_refused(503, "busy").contains("answers_mb"));
        assert_eq!(server.post("evaluate", block(1)).volume(), 100.0);
        let waiting = server.submit(MESH, cubes(1002));
        server.wait_for_metric("computations_total", &["export"], 4.0);
        drop(stalled);
        assert_eq!(server.result(&waiting).status, 200);
    });
}

#[test]
fn a_reader_that_stalls_is_dropped() {
    let server = Server::start(&["--answers-mb", "1", "--stall-s", "2"]);
    let job = server.submit(MESH, cubes(1000));
    server.wait_for_status(&job, &["done"]);
    let _stalled = stall(&server, &job);
    server.logged(|line| line["message"] == "a caller who reads too slowly is dropped");
    server.wait_for_metric("budget_bytes", &["answers"], 0.0);
}

#[test]
fn an_answer_larger_than_its_budget_is_refused_and_costs_no_process() {
    let server = Server::start(&["--answers-mb", "1"]);
    for refused in [server.post(MESH, cubes(1800)), server.result(&server.submit(MESH, cubes(1800)))] {
        assert!(refused.assert_refused(422, "memory_limit").contains("answers_mb"));
    }
    assert_eq!(server.post("evaluate", block(1)).volume(), 100.0);
    assert_eq!(server.metric("kernel_restarts_total", &[]), 0.0);
}

#[test]
fn uploads_that_fill_the_budget_leave_room_for_small_requests_and_for_other_keys() {
    // Each key then has reserves of 1 MiB.
    let mut server = Server::start(&["--bodies-mb", "12", "--api-keys", "greedy,other", "--stall-s", "1000"]);
    let head = format!(
        "POST /v1/evaluate HTTP/1.1\r\nHost: billet\r\nAuthorization: Bearer greedy\r\nContent-Length: {}\r\n\r\n",
        MIB + 1
    );
    let uploads: Vec<_> = (0..13).map(|_| server.open(&(head.clone() + &padded(MIB)))).collect();
    server.wait_for_metric("budget_bytes", &["bodies"], (13 * MIB) as f64);

    server.key = Some("greedy");
    assert!(server.post("evaluate", padded(MIB / 2)).assert_refused(503, "busy").contains("bodies_mb"));
    assert_eq!(server.post("evaluate", padded(MIB / 8)).volume(), 100.0);
    server.key = Some("other");
    assert_eq!(server.post("evaluate", padded(MIB / 2)).volume(), 100.0);
    server.post("evaluate", padded(2 * MIB)).assert_refused(503, "busy");

    drop(uploads);
    server.wait_for_metric("budget_bytes", &["bodies"], 0.0);
    assert_eq!(server.post("evaluate", padded(12 * MIB)).volume(), 100.0);
}

#[test]
fn a_quick_start_buys_an_upload_no_right_to_trickle() {
    let server = Server::start(&["--stall-s", "1"]);
    let mut upload = server.connect(8 * MIB, &padded(4 * MIB));
    wait_until("the upload is refused", || {
        upload.write_all(b" ").unwrap();
        server.metric("refusals_total", &["unreadable"]) == 1.0
    });
    assert_eq!(status_line(&mut upload), "HTTP/1.1 400 Bad Request");
    assert_eq!(server.metric("budget_bytes", &["bodies"]), 0.0);
}

/// The first job has its result, and the second finds no room for its own.
fn assert_waits_for_room(server: &Server, [first, second]: [&str; 2], refusal: &str) {
    server.wait_for_metric("jobs_total", &["waited"], 1.0);
    assert_eq!(server.get(second).json()["status"], "running");
    server.post("jobs/evaluate", block(1)).assert_refused(503, refusal);
    assert_eq!(server.get(&format!("{first}/result")).status, 200);

    server.send("DELETE", first, &[], "");
    assert!(server.result(second).body == server.post(MESH, cubes(1001)).body);
    assert_eq!(server.metric("jobs_total", &["retried"]), 0.0);
    server.send("DELETE", second, &[], "");
    assert_eq!(server.result(&server.submit("evaluate", block(1))).volume(), 100.0);
}

#[test]
fn a_result_waits_for_room_in_the_process() {
    let server = Server::start(&["--job-store-mb", "1"]);
    let jobs = [1000, 1001].map(|count| server.submit(MESH, cubes(count)));
    assert_waits_for_room(&server, [&jobs[0], &jobs[1]], "busy");
}

#[test]
fn a_result_waits_for_room_in_redis() {
    let (redis, cache) = (Redis::start(), Redis::start());
    let server = Server::start(&["--redis-url", &redis.url, "--cache-redis-url", &cache.url]);
    let first = server.submit(MESH, cubes(1000));
    server.result(&first);
    let kernel = server.hold();
    let second = server.submit(MESH, cubes(1001));
    server.wait_for_metric("computations_total", &[], 2.0);
    redis.ask::<()>(&["CONFIG", "SET", "maxmemory", "1"]);
    kernel.resume();
    server.wait_for_metric("jobs_total", &["waited"], 1.0);
    wait_until("Redis knows of it", || !redis.keys("billet:jobs:crowded").is_empty());
    // Now a small job would fit, but the waiting result goes first.
    redis.ask::<()>(&["CONFIG", "SET", "maxmemory", &(redis.used_memory() + MIB / 8).to_string()]);
    assert_waits_for_room(&server, [&first, &second], "unavailable");
}

#[test]
fn a_result_that_can_never_fit_goes_in_alone() {
    let server = Server::start(&["--job-store-mb", "1"]);
    let result = server.result(&server.submit(MESH, cubes(1800)));
    assert!(result.body.len() > MIB);
    assert!(server.metric("budget_bytes", &["answers"]) >= result.body.len() as f64);
}

#[test]
fn a_large_job_goes_through_redis_whole() {
    let redis = Redis::start();
    let server = Server::start(&["--redis-url", &redis.url, "--bodies-mb", "4", "--job-store-mb", "12"]);
    let mut noise = vec![0; 2 * MIB - 100];
    blake3::Hasher::new().finalize_xof().fill(&mut noise);
    let noise: String = noise.iter().map(|byte| format!("{byte:02x}")).collect();
    let mut body = format!("{{\"metadata\": \"{noise}\", {}", &block(3)[1..]);
    // With its head, the stored request is larger than the whole budget.
    body += &" ".repeat(4 * MIB - body.len());
    assert_eq!(server.result(&server.submit("evaluate", &body)).volume(), 300.0);

    let small = Server::start(&["--redis-url", &redis.url, "--job-store-mb", "11"]);
    assert!(small.post("jobs/evaluate", &body).assert_refused(413, "too_large").contains("job_store_mb"));
}

#[test]
fn prefixes_that_the_cache_would_not_keep_never_enter_the_server() {
    const CHAIN: u32 = 500;
    let copy = |n: u32| {
        let source = n.checked_sub(1).map_or("block".into(), |before| format!("copy {before}"));
        json!({"id": format!("copy {n}"), "type": "linear_pattern", "features": [source], "count": 2, "step": [0, 0, 0.5]})
    };
    let first = json!({"id": "block", "type": "box", "size": [1, 1, 1]});
    let part = json!({"features": std::iter::once(first).chain((0..CHAIN).map(copy)).collect::<Value>()});

    let server = Server::start(&["--cache-mb", "1"]);
    server.post("evaluate", block(1));
    let before = server.process().peak_memory();
    assert_eq!(server.post("evaluate", part.to_string()).volume(), 1.0 + f64::from(CHAIN) / 2.0);
    assert!(server.process().peak_memory() - before < 4 * MIB);
}

#[test]
fn the_kernel_takes_no_more_threads_than_it_is_allowed() {
    let server = Server::of(Server::command().env("RAYON_NUM_THREADS", "1"));
    assert_eq!(server.post("export?format=stl", include_str!("../../../../examples/bracket.json")).status, 200);
    let [kernel] = server.process().kernels();
    // The main thread, which sleeps, the engine's, and rayon's.
    assert!(kernel.threads() <= 3, "{}", kernel.threads());
}

#[test]
fn the_manifests_give_a_worker_the_memory_that_its_settings_allow() {
    let settings = include_str!("../../../../k8s/kustomization.yaml").lines();
    let settings = settings.filter_map(|line| line.trim().strip_prefix("- ")?.split_once('='));
    let bound = Server::of(Server::command().envs(settings)).metric("memory_bound_bytes", &[]);
    // The formula of the manual, in MiB.
    assert_eq!(bound / MIB as f64, f64::from(3 * (2048 + 128) + 256 + 2 * (512 + 256) + 768 + 2000 / 4 + 128));

    let amounts = include_str!("../../../../k8s/deployment.yaml").split("memory: ").skip(1);
    let gibibytes: Vec<f64> = amounts.map(|rest| rest.split_once("Gi").unwrap().0.parse().unwrap()).collect();
    assert!(gibibytes.len() == 2 && gibibytes.iter().all(|amount| amount * (1 << 30) as f64 >= bound), "{gibibytes:?}");
}

#[test]
fn the_server_gives_back_the_memory_of_large_bodies() {
    let server = Server::start(&["--cache-mb", "1"]);
    server.post("evaluate", block(1));
    let before = server.process().peak_memory();
    for size in 2..6 {
        let padded = format!("{}{}", block(size), " ".repeat(12 << 20));
        assert_eq!(server.post("evaluate", padded).volume(), 100.0 * f64::from(size));
    }
    assert!(server.process().peak_memory() - before < 30 * MIB);
}
