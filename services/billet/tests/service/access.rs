use billet_engine::routes;

use crate::support::{Server, block};

#[test]
fn with_keys_every_route_needs_one_and_health_needs_none() {
    let mut server = Server::start(&["--api-keys", "first, second"]);
    let evaluate = |header| server.send("POST", "/v1/evaluate", &[("Authorization", header)], block(1));
    for right in ["Bearer first", "bearer second"] {
        assert_eq!(evaluate(right).volume(), 100.0);
    }
    for wrong in ["Bearer firs", "Bearer first,second", "Bearer ", "Basic first", "first"] {
        evaluate(wrong).assert_refused(401, "unauthorized");
    }
    for route in routes().flat_map(|route| [route.name.to_owned(), format!("jobs/{}", route.name)]) {
        let refused = server.post(&route, block(1));
        refused.assert_refused(401, "unauthorized");
        assert_eq!(refused.header("WWW-Authenticate"), "Bearer");
    }
    assert_eq!(["/healthz", "/readyz", "/metrics", "/openapi.json", "/"].map(|path| server.get(path).status), [200; 5]);

    server.key = Some("first");
    let job = server.submit("evaluate", block(1));
    server.key = None;
    server.get(&job).assert_refused(401, "unauthorized");
}

#[test]
fn listening_beyond_loopback_without_keys_is_warned_of() {
    let warns = |flags: &[&str]| {
        let server = Server::start(flags);
        assert_eq!(server.get("/healthz").status, 200);
        server.log().contains("beyond loopback")
    };
    assert!(warns(&["--bind", "0.0.0.0:0"]));
    assert!(!warns(&["--bind", "0.0.0.0:0", "--api-keys", "key"]));
    assert!(!warns(&[]));
}
