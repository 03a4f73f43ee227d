//! More requests than kernel processes, callers who leave, and a server that is told to stop.

use std::io::Read;
use std::net::TcpStream;

use crate::support::{Server, block, wait_until};

#[test]
fn requests_beyond_the_queue_are_refused_while_health_and_hits_are_served() {
    let server = Server::start(&["--queue", "2"]);
    server.post("evaluate", block(9));
    let kernel = server.hold();
    let accepted = [1, 2, 3].map(|length| server.evaluate_later(block(length)));
    server.wait_for_metric("queue_depth", &["direct"], 2.0);
    server.post("evaluate", block(4)).assert_refused(503, "busy");
    assert_eq!(["/healthz", "/readyz"].map(|path| server.get(path).status), [200, 200]);
    assert_eq!(server.post("evaluate", block(9)).volume(), 900.0);
    kernel.resume();
    assert_eq!(accepted.map(|request| request.join().unwrap().volume()), [100.0, 200.0, 300.0]);
}

#[test]
fn work_stops_when_its_caller_hangs_up() {
    let server = Server::start(&[]);
    let kernel = server.hold();
    let running = server.connect(block(1).len(), &block(1));
    server.wait_for_metric("kernels_busy", &[], 1.0);
    let waiting = server.connect(block(2).len(), &block(2));
    server.wait_for_metric("queue_depth", &["direct"], 1.0);
    drop(waiting);
    server.wait_for_metric("queue_depth", &["direct"], 0.0);
    drop(running);
    kernel.wait_for_end();
    assert_eq!(server.post("evaluate", block(3)).volume(), 300.0);
    assert_eq!(server.metric("computations_total", &[]), 2.0);
    assert_eq!(server.metric("requests_total", &["499"]), 2.0);
}

#[test]
fn equal_requests_are_computed_once_even_if_the_first_caller_leaves() {
    let server = Server::start(&["--queue", "0"]);
    let kernel = server.hold();
    let first = server.connect(block(1).len(), &block(1));
    server.wait_for_metric("kernels_busy", &[], 1.0);
    let others = [(); 3].map(|()| server.evaluate_later(block(1)));
    server.wait_for_metric("collapsed_total", &[], 3.0);
    drop(first);
    server.wait_for_metric("requests_total", &["499"], 1.0);
    kernel.resume();
    assert_eq!(others.map(|request| request.join().unwrap().volume()), [100.0; 3]);
    assert_eq!(server.metric("computations_total", &[]), 1.0);
}

#[test]
fn a_long_job_does_not_hold_up_a_request() {
    let server = Server::start(&[]);
    server.hold();
    let job = server.submit("evaluate", block(1));
    server.wait_for_metric("kernels_busy", &[], 1.0);
    assert_eq!(server.post("evaluate", block(2)).volume(), 200.0);
    assert_eq!(server.get(&job).json()["status"], "running");
}

#[test]
fn sigterm_finishes_the_requests_in_hand_and_waits_for_no_idle_caller() {
    let mut server = Server::start(&[]);
    let mut idle = server.connect(block(9).len(), &block(9));
    idle.read_exact(&mut [0; 12]).unwrap();
    let kernel = server.hold();
    let requests = [1, 2].map(|length| server.evaluate_later(block(length)));
    server.wait_for_metric("queue_depth", &["direct"], 1.0);
    server.process().terminate();
    wait_until("no connection is taken", || TcpStream::connect(&server.url["http://".len()..]).is_err());
    kernel.resume();
    assert_eq!(requests.map(|request| request.join().unwrap().volume()), [100.0, 200.0]);
    assert!(server.wait_for_exit().success());
    kernel.wait_for_end();
}

#[test]
fn the_drain_has_a_limit() {
    let mut server = Server::start(&["--drain-s", "0.1"]);
    let kernel = server.hold();
    let _caller = server.connect(block(1).len(), &block(1));
    server.wait_for_metric("kernels_busy", &[], 1.0);
    server.process().terminate();
    assert!(server.wait_for_exit().success());
    kernel.wait_for_end();
}
