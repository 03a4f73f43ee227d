//! A kernel process that dies or passes a limit costs one request, and none outlives the server.

use serde_json::{Value, json};

use crate::support::{Server, block, endless, wait_until};

#[test]
fn a_crash_costs_its_request_and_is_not_cached() {
    let server = Server::start(&[]);
    let doomed = server.evaluate_later(endless());
    let kernel = server.process().kernel_at_work();
    let next = server.evaluate_later(block(2));
    server.wait_for_metric("queue_depth", &["direct"], 1.0);
    kernel.kill();
    doomed.join().unwrap().assert_refused(422, "kernel_crash");
    assert_eq!(next.join().unwrap().volume(), 200.0);
    assert_eq!(server.metric("kernel_restarts_total", &["kernel_crash"]), 1.0);

    let _again = server.connect(endless().len(), &endless());
    server.wait_for_metric("computations_total", &[], 3.0);
}

#[test]
fn the_death_of_an_idle_process_costs_no_request() {
    let server = Server::start(&[]);
    let [kernel] = server.process().kernels();
    kernel.kill();
    assert_eq!(server.post("evaluate", block(2)).volume(), 200.0);
}

#[test]
fn a_hang_is_ended_at_the_time_limit() {
    let server = Server::start(&["--job-timeout-s", "1.5"]);
    let kernel = server.hold();
    assert!(server.post("evaluate", block(2)).assert_refused(422, "time_limit").contains("1.5 s"));
    kernel.wait_for_end();
    let _started = server.process().kernels::<1>();
    assert_eq!(server.post("evaluate", block(2)).volume(), 200.0);
}

#[test]
fn a_time_out_names_the_feature_that_was_being_built() {
    let server = Server::start(&["--job-timeout-s", "2"]);
    let balls: Value = serde_json::from_str(&endless()).unwrap();
    let part = json!({"features": [{"id": "heap", "type": "body", "features": balls["features"]}]});
    let detail = server.post("evaluate", part.to_string()).assert_refused(422, "time_limit");
    assert!(detail.contains("while the feature \"heap\" was being built"), "{detail}");
}

#[test]
fn a_process_is_ended_at_the_memory_limit() {
    let server = Server::start(&["--job-memory-mb", "64"]);
    // Each of these numbers takes tens of bytes once it is parsed.
    let greedy = format!("{{\"metadata\": [{}0], {}", "0,".repeat(8_000_000), &block(2)[1..]);
    assert!(server.post("evaluate", greedy).assert_refused(422, "memory_limit").contains("64 MiB"));
    assert_eq!(server.post("evaluate", block(2)).volume(), 200.0);
}

#[test]
fn no_process_outlives_a_killed_server() {
    let server = Server::start(&["--workers", "2"]);
    let kernels = server.process().kernels::<2>();
    // A held process stands for one that hangs: it never sees that its socket has closed.
    kernels[0].pause();
    server.process().kill();
    kernels.into_iter().for_each(|kernel| kernel.wait_for_end());
}

#[test]
fn an_edit_goes_to_the_process_that_holds_its_prefix() {
    let stairs = |name: &str, last: u32| {
        let step = |n: u32| {
            let length = if n == 9 { last } else { 10 };
            json!({"id": format!("{name}{n}"), "type": "box", "corner": [0, 0, n], "size": [length, 10, 1]})
        };
        json!({"features": (0..10).map(step).collect::<Value>()}).to_string()
    };
    let server = Server::start(&["--workers", "2"]);
    let [first, second] = server.process().kernels();
    first.pause();
    second.pause();
    let requests = ["a", "b"].map(|name| (name, server.evaluate_later(stairs(name, 10))));
    server.wait_for_metric("kernels_busy", &[], 2.0);
    first.resume();
    wait_until("one part is built", || requests.iter().any(|(_, request)| request.is_finished()));
    let in_first = requests.iter().find(|(_, request)| request.is_finished()).unwrap().0;
    second.resume();
    server.wait_for_metric("kernels_busy", &[], 0.0);

    // The second was used last, and would be taken for a part that neither knows.
    second.pause();
    assert_eq!(server.post("evaluate", stairs(in_first, 5)).volume(), 950.0);
}
