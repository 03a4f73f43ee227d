//! Redis behind Sentinels, and set-ups of Redis that cannot serve.

use crate::support::{Redis, Server, block, wait_until};

fn assert_unusable(redis: &Redis, cause: &str) -> Server {
    let server = Server::start(&["--redis-url", &redis.url]);
    server.logged(|line| line["cause"].as_str().is_some_and(|logged| logged.contains(cause)));
    assert_eq!(server.metric("redis_up", &[]), 0.0);
    server.post("jobs/evaluate", block(1)).assert_refused(503, "unavailable");
    assert_eq!(server.post("evaluate", block(1)).volume(), 100.0);
    server
}

#[test]
fn cluster_mode_is_reported() {
    let redis = Redis::start_with(&["--cluster-enabled", "yes"]);
    redis.ask::<()>(&["CLUSTER", "ADDSLOTSRANGE", "0", "16383"]);
    wait_until("the cluster is up", || redis.ask::<String>(&["CLUSTER", "INFO"]).contains("cluster_state:ok"));
    assert_unusable(&redis, "cluster mode");
}

#[test]
fn a_replica_is_reported_for_as_long_as_it_is_one() {
    let primary = Redis::start();
    let replica = primary.start_replica();
    let server = assert_unusable(&replica, "replica");
    replica.ask::<()>(&["REPLICAOF", "NO", "ONE"]);
    server.wait_for_metric("redis_up", &[], 3.0);
    assert_eq!(server.result(&server.submit("evaluate", block(2))).volume(), 200.0);
    replica.ask::<()>(&["REPLICAOF", "127.0.0.1", &primary.port]);
    server.wait_for_metric("redis_up", &[], 0.0);
}

#[test]
fn jobs_follow_the_primary_that_the_sentinels_name() {
    for primary_dies in [true, false] {
        let mut primary = Redis::start();
        let replica = primary.start_replica();
        let (mut absent, sentinel) = (Redis::start(), primary.start_sentinel("Main"));
        absent.kill();
        let sentinels = format!("{},{}", absent.url, sentinel.url);
        let server = Server::start(&["--redis-url", "redis://Main/1", "--redis-sentinels", &sentinels]);
        server.wait_for_metric("redis_up", &[], 3.0);
        let kernel = server.hold();
        let jobs = [1, 2].map(|length| server.submit("evaluate", block(length)));
        server.wait_for_metric("computations_total", &[], 1.0);
        primary.wait_for_replica();

        if primary_dies {
            primary.kill();
        } else {
            wait_until("the failover has begun", || {
                sentinel.try_to_ask::<()>(&["SENTINEL", "FAILOVER", "Main"]).is_ok()
            });
        }
        for link in ["jobs", "stream"] {
            server.logged(|line| line["link"] == link && line["address"] == format!("127.0.0.1:{}", replica.port));
        }
        kernel.resume();
        assert_eq!(jobs.map(|job| server.result(&job).volume()), [100.0, 200.0]);
        assert_eq!(server.result(&server.submit("evaluate", block(3))).volume(), 300.0);
        assert!(replica.ask::<String>(&["INFO", "keyspace"]).contains("db1:"));
    }
}

#[test]
fn a_name_that_the_sentinels_do_not_know_is_reported() {
    let primary = Redis::start();
    let sentinel = primary.start_sentinel("main");
    let server = Server::start(&["--redis-url", "redis://mian", "--redis-sentinels", &sentinel.url]);
    assert!(server.log().contains("knows no primary named mian") && !server.log().contains("hunter"));
    assert_eq!(server.metric("redis_up", &[]), 0.0);
}

#[test]
fn an_accepted_risk_raises_no_alert() {
    let redis = Redis::start_with(&["--maxmemory-policy", "allkeys-lru", "--appendonly", "no"]);
    let server = Server::start(&["--redis-url", &redis.url, "--accepted-risks", "persistence"]);
    wait_until("Redis is audited", || server.get("/metrics").text().contains("cause=\"persistence\""));
    assert_eq!(["eviction", "persistence"].map(|cause| server.metric("jobs_at_risk", &[cause])), [1.0, 0.0]);
    assert!(!server.log().contains("appendonly"));
}
