//! Warnings beside an answer whose format has no place for them.

use serde_json::json;

use crate::support::{Redis, Server, run};

/// A block with two cuts that miss it.
fn idle_cuts() -> String {
    let cut = |id: &str| json!({"id": id, "type": "box", "op": "cut", "corner": [20, 0, 0], "size": [1, 1, 1]});
    json!({"features": [{"id": "block", "type": "box", "size": [10, 10, 10]}, cut("first"), cut("second")]}).to_string()
}

#[test]
fn the_header_comes_with_a_new_answer_a_cached_one_and_a_jobs() {
    let redis = Redis::start();
    let (server, route) = (Server::start(&["--redis-url", &redis.url]), "export?format=stl");
    let (new, cached) = (server.post(route, idle_cuts()), server.post(route, idle_cuts()));
    assert!(!new.is_hit() && cached.is_hit());
    for reply in [new, cached, server.result(&server.submit(route, idle_cuts()))] {
        assert_eq!(reply.header("Billet-Warnings"), "no_effect");
    }
}

#[test]
fn the_command_line_prints_them_to_standard_error() {
    let output = run(&["export", "--format", "stl"], idle_cuts());
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && message.matches("warning[no_effect]: ").count() == 2, "{message}");
    assert!(message.contains("feature  second"), "{message}");
}
