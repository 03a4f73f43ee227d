//! No accepted job is lost, whatever happens to workers and to Redis.

use crate::support::{Redis, Server, block, endless, wait_until};

fn worker(redis: &Redis, flags: &[&str]) -> Server {
    Server::start(&[&["--redis-url", &redis.url], flags].concat())
}

#[test]
fn jobs_survive_their_worker() {
    let redis = Redis::start();
    let doomed = worker(&redis, &[]);
    doomed.hold();
    let jobs = [1, 2].map(|length| doomed.submit("evaluate", block(length)));
    doomed.wait_for_status(&jobs[0], &["running"]);
    drop(doomed);
    let heir = worker(&redis, &["--job-lease-s", "1"]);
    assert_eq!(jobs.map(|job| heir.result(&job).volume()), [100.0, 200.0]);
}

#[test]
fn a_job_that_keeps_killing_workers_fails_after_its_tries() {
    let redis = Redis::start();
    let flags = ["--job-tries", "2", "--job-lease-s", "0.4"];
    let mut job = None;
    for _ in 0..2 {
        let doomed = worker(&redis, &flags);
        job.get_or_insert_with(|| doomed.submit("evaluate", endless()));
        doomed.wait_for_metric("kernels_busy", &[], 1.0);
    }
    let detail = worker(&redis, &flags).result(&job.unwrap()).assert_refused(422, "kernel_crash");
    assert!(detail.contains("2 times"), "{detail}");
}

#[test]
fn a_stopping_worker_finishes_its_job_or_hands_it_back() {
    let redis = Redis::start();
    let (mut jobs, lasting) = (Vec::new(), ["--job-lease-s", "1000", "--job-tries", "1"]);
    for (length, drain) in [(1, "60"), (2, "0.1")] {
        let mut stopping = worker(&redis, &[&lasting[..], &["--drain-s", drain]].concat());
        let kernel = stopping.hold();
        jobs.push(stopping.submit("evaluate", block(length)));
        stopping.wait_for_metric("computations_total", &[], 1.0);
        stopping.process().terminate();
        stopping.logged(|line| line["message"] == "finishing the work in hand");
        if length == 1 {
            kernel.resume();
        }
        assert!(stopping.wait_for_exit().success());
    }
    let heir = worker(&redis, &lasting);
    assert_eq!([0, 1].map(|place| heir.result(&jobs[place]).volume()), [100.0, 200.0]);
    assert_eq!(heir.metric("computations_total", &[]), 1.0);
}

#[test]
fn jobs_survive_a_restart_of_redis_and_requests_are_served_meanwhile() {
    let mut redis = Redis::start();
    let server = worker(&redis, &[]);
    let kernel = server.hold();
    let jobs = [1, 2].map(|length| server.submit("evaluate", block(length)));
    server.wait_for_metric("computations_total", &[], 1.0);
    redis.kill();
    kernel.resume();
    assert_eq!((server.post("evaluate", block(3)).volume(), server.get("/readyz").status), (300.0, 200));
    server.post("jobs/evaluate", block(4)).assert_refused(503, "unavailable");
    server.get(&jobs[0]).assert_refused(503, "unavailable");
    redis.revive();
    assert_eq!(jobs.map(|job| server.result(&job).volume()), [100.0, 200.0]);
}

#[test]
fn a_worker_starts_before_redis() {
    let mut redis = Redis::start();
    redis.kill();
    let server = worker(&redis, &[]);
    assert_eq!(server.post("evaluate", block(1)).volume(), 100.0);
    redis.revive();
    server.wait_for_metric("redis_up", &["jobs"], 1.0);
    assert_eq!(server.result(&server.submit("evaluate", block(2))).volume(), 200.0);
}

#[test]
fn a_full_redis_evicts_the_cache_and_finishes_its_jobs() {
    let redis = Redis::start();
    let server = worker(&redis, &["--cache-timeout-s", "30"]);
    let done = server.submit("evaluate", block(1));
    server.result(&done);
    wait_until("the answer is cached", || !redis.keys("billet:cache:*").is_empty());
    let kernel = server.hold();
    let [running, queued] = [2, 3].map(|length| server.submit("evaluate", block(length)));

    redis.ask::<()>(&["CONFIG", "SET", "maxmemory", "1"]);
    wait_until("the cache is evicted", || redis.keys("billet:cache:*").is_empty());
    server.post("jobs/evaluate", block(4)).assert_refused(503, "unavailable");
    kernel.resume();
    // Though it stays full, a result goes in when the one before it has been collected.
    let collect = |job: String| (server.result(&job).volume(), server.send("DELETE", &job, &[], "").status);
    assert_eq!([done, running, queued].map(collect), [(100.0, 204), (200.0, 204), (300.0, 204)]);
    assert_eq!(server.metric("jobs_at_risk", &[]), 0.0);
}

#[test]
fn a_redis_that_can_lose_jobs_is_reported() {
    let redis = Redis::start();
    redis.ask::<()>(&["CONFIG", "SET", "maxmemory-policy", "allkeys-lru", "appendonly", "no"]);
    let server = worker(&redis, &[]);
    server.wait_for_metric("jobs_at_risk", &[], 2.0);
    assert!(server.log().contains("volatile-lru") && server.log().contains("appendonly"));
}

#[test]
fn a_password_and_tls_work_and_no_secret_is_logged() {
    let (redis, port) = Redis::start_secured("hunter2");
    let start = |password: &str, trusted: bool| {
        let mut command = Server::command();
        command.env("BILLET_REDIS_URL", format!("rediss://:{password}@127.0.0.1:{port}"));
        command.env("BILLET_API_KEYS", "hunter4").env("BILLET_LOG_LEVEL", "debug").env("REDIS_PASSWORD", password);
        let mut server = Server::of(command.envs(trusted.then(|| ("SSL_CERT_FILE", redis.certificate()))));
        server.key = Some("hunter4");
        server
    };
    let (right, wrong_password, untrusting) = (start("hunter2", true), start("hunter3", true), start("hunter2", false));
    right.wait_for_metric("redis_up", &[], 3.0);
    assert_eq!(right.result(&right.submit("evaluate", block(1))).volume(), 100.0);
    for server in [&wrong_password, &untrusting] {
        server.post("jobs/evaluate", block(1)).assert_refused(503, "unavailable");
    }
    for server in [right, wrong_password, untrusting] {
        assert!(!server.log().contains("hunter"), "{}", server.log());
        let [kernel] = server.process().kernels();
        let environment = std::fs::read(format!("/proc/{}/environ", kernel.0)).unwrap();
        assert!(!String::from_utf8_lossy(&environment).contains("hunter"), "a kernel process holds a secret");
    }
}
