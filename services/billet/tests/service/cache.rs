use serde_json::json;

use crate::support::{NO_STORE, Redis, Server, block, wait_until};

const ANSWERS: &str = "billet:cache:answer:*";

/// Redis may be slow to answer on a busy machine, which is no part of these tests.
fn worker(redis: &Redis) -> Server {
    Server::start(&["--redis-url", &redis.url, "--cache-timeout-s", "30"])
}

#[test]
fn a_repeat_is_a_hit_unless_it_says_no_store() {
    let server = Server::start(&[]);
    let uncached = || server.send("POST", "/v1/evaluate", &[NO_STORE], block(1));
    let replies = [uncached(), server.post("evaluate", block(1)), server.post("evaluate", block(1)), uncached()];
    assert_eq!(replies.each_ref().map(|reply| reply.is_hit()), [false, false, true, false]);
    assert!(replies.iter().all(|reply| reply.body == replies[0].body));
    assert!(!server.post("evaluate?detail=topology", block(1)).is_hit());
}

#[test]
fn the_cache_is_bounded_in_bytes() {
    let server = Server::start(&["--cache-mb", "1"]);
    // Each name of a face or an edge holds the id, so an answer has tens of kilobytes.
    let listing = |length| server.post("evaluate?detail=topology", block(length).replace("block", &"b".repeat(900)));
    let (mut last, mut bytes) = (0, 0);
    while bytes <= 1 << 20 {
        last += 1;
        bytes += listing(last).body.len();
    }
    assert!(server.metric("cache_bytes", &[]) <= f64::from(1 << 20));
    assert_eq!((listing(last).is_hit(), listing(1).is_hit()), (true, false));
}

#[test]
fn workers_share_answers_that_are_compressed_and_expire() {
    let redis = Redis::start();
    let (a, b) = (worker(&redis), worker(&redis));
    a.send("POST", "/v1/export", &[NO_STORE], block(2));
    let computed = a.post("export", block(1));
    wait_until("the answer is shared", || !redis.keys(ANSWERS).is_empty());
    let shared = b.post("export", block(1));
    assert!(shared.is_hit() && shared.body == computed.body);

    let [key] = &redis.keys(ANSWERS)[..] else { panic!("a request with no-store was stored") };
    assert!((86_000..=86_400).contains(&redis.ask::<i64>(&["TTL", key])));
    assert!(redis.ask::<usize>(&["STRLEN", key]) < computed.body.len() / 2);
}

#[test]
fn another_order_of_levels_reuses_the_merged_model_of_another_worker() {
    let redis = Redis::start();
    let (a, b) = (worker(&redis), worker(&redis));
    let part = |order: [&str; 3]| {
        let notch =
            |id: &str, x: u32| json!({"id": id, "type": "box", "op": "cut", "corner": [x, 0, 0], "size": [x, 1, 1]});
        let block = json!({"id": "block", "type": "box", "size": [10, 10, 10]});
        json!({"lod": {"order": order}, "features": [block, notch("short", 1), notch("long", 3)]}).to_string()
    };
    assert_eq!(a.post("lod", part(["block", "short", "long"])).json()["levels"][1]["volume"], 999.0);
    wait_until("the model is shared", || !redis.keys("billet:cache:merged_model:*").is_empty());
    assert_eq!(b.post("lod", part(["block", "long", "short"])).json()["levels"][1]["volume"], 997.0);
    assert_eq!(b.metric("cache_lookups_total", &["merged_model", "redis", "hit"]), 1.0);
}

#[test]
fn a_spoilt_entry_is_a_miss() {
    let redis = Redis::start();
    let (writer, reader) = (worker(&redis), worker(&redis));
    let mut keys: Vec<String> = Vec::new();
    for length in 1..=5 {
        writer.post("evaluate", block(length));
        wait_until("the answer is shared", || redis.keys(ANSWERS).len() > keys.len());
        keys.push(redis.keys(ANSWERS).into_iter().find(|key| !keys.contains(key)).unwrap());
    }
    redis.ask::<()>(&["SETRANGE", &keys[0], "60", "flipped"]);
    redis.ask::<()>(&["SETRANGE", &keys[1], "0", "billet0"]);
    redis.ask::<()>(&["SET", &keys[2], ""]);
    redis.ask::<()>(&["COPY", &keys[4], &keys[3], "REPLACE"]);
    for length in 1..=5 {
        let reply = reader.post("evaluate", block(length));
        assert_eq!((reply.volume(), reply.is_hit()), (f64::from(100 * length), length == 5));
    }
    assert_eq!(reader.metric("cache_spoilt_total", &[]), 4.0);
}

#[test]
fn equal_requests_to_two_workers_are_computed_once() {
    let redis = Redis::start();
    let (a, b) = (worker(&redis), worker(&redis));
    let kernel = a.hold();
    let first = a.evaluate_later(block(1));
    a.wait_for_metric("computations_total", &[], 1.0);
    let second = b.evaluate_later(block(1));
    b.wait_for_metric("collapsed_total", &[], 1.0);
    kernel.resume();
    assert_eq!([first, second].map(|request| request.join().unwrap().volume()), [100.0; 2]);
    assert_eq!(b.metric("computations_total", &[]), 0.0);
}

#[test]
fn a_request_does_not_wait_for_ever_on_a_dead_worker() {
    let redis = Redis::start();
    let (a, b) = (worker(&redis), worker(&redis));
    a.hold();
    let _first = a.connect(block(1).len(), &block(1));
    a.wait_for_metric("computations_total", &[], 1.0);
    a.process().kill();
    assert_eq!(b.post("evaluate", block(1)).volume(), 100.0);
}

#[test]
fn a_redis_that_hangs_is_left_out_until_it_answers_again() {
    let redis = Redis::start();
    let server = Server::start(&["--cache-redis-url", &redis.url]);
    server.wait_for_metric("redis_up", &["cache"], 1.0);
    redis.process().pause();
    assert_eq!(server.post("evaluate", block(1)).volume(), 100.0);
    assert_eq!((server.metric("redis_up", &["cache"]), server.get("/readyz").status), (0.0, 200));
    redis.process().resume();
    let mut lengths = 2..;
    wait_until("answers are shared again", || {
        server.post("evaluate", block(lengths.next().unwrap()));
        !redis.keys(ANSWERS).is_empty()
    });
}
