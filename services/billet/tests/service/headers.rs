//! The parts of HTTP that proxies and general clients rely on.

use std::io::{Read, Write};

use billet_engine::limits;

use crate::support::{NO_STORE, Server, block, status_line};

#[test]
fn head_works_wherever_get_does() {
    let server = Server::start(&[]);
    let job = server.submit("export", block(1));
    server.result(&job);
    for path in ["/", "/healthz", "/readyz", "/metrics", "/openapi.json", &job, &format!("{job}/result")] {
        let (head, get) = (server.send("HEAD", path, &[], ""), server.get(path));
        assert_eq!((head.status, head.header("Content-Type")), (200, get.header("Content-Type")), "{path}");
        assert!(path == "/metrics" || head.header("Content-Length") == get.body.len().to_string(), "{path}");
    }
    let mut raw = String::new();
    server
        .open(&format!("HEAD {job}/result HTTP/1.1\r\nHost: billet\r\nConnection: close\r\n\r\n"))
        .read_to_string(&mut raw)
        .unwrap();
    assert!(raw.starts_with("HTTP/1.1 200") && raw.ends_with("\r\n\r\n"), "{raw}");
}

#[test]
fn a_body_that_would_be_refused_unread_is_not_asked_for() {
    let server = Server::start(&["--api-keys", "right", "--bodies-mb", "64"]);
    let ask = |route: &str, key: &str, length: usize| {
        let headers = format!("Authorization: Bearer {key}\r\nExpect: 100-continue\r\nContent-Length: {length}");
        server.open(&format!("POST /v1/{route} HTTP/1.1\r\nHost: billet\r\n{headers}\r\n\r\n"))
    };
    for (route, key, length, status) in [
        ("evaluate", "wrong", 10, "401"),
        ("jobs/evaluate", "wrong", 10, "401"),
        ("evalute", "wrong", 10, "401"),
        ("sketch", "right", limits::JSON_BYTES + 1, "413"),
        ("jobs/evaluate", "right", (64 << 20) + 1, "413"),
    ] {
        assert_eq!(&status_line(&mut ask(route, key, length))[9..12], status, "{route}");
    }
    assert_eq!(["unauthorized", "too_large"].map(|code| server.metric("refusals_total", &[code])), [3.0, 2.0]);

    let mut welcome = ask("evaluate", "right", block(1).len());
    assert_eq!([(); 2].map(|()| status_line(&mut welcome)), ["HTTP/1.1 100 Continue", ""]);
    welcome.write_all(block(1).as_bytes()).unwrap();
    assert_eq!(status_line(&mut welcome), "HTTP/1.1 200 OK");
}

#[test]
fn accept_chooses_the_format_where_none_is_given() {
    let server = Server::start(&[]);
    for (route, accept, content_type) in [
        ("export", "model/stl", "model/stl"),
        ("export", "Model/STL, */*", "model/stl"),
        ("export", "model/stl;q=0.5, image/*", "image/svg+xml"),
        ("export", "model/step;q=0, model/*", "model/stl"),
        ("export", "model/*", "model/step"),
        ("export", "application/json", "model/step"),
        ("export", ";;;", "model/step"),
        ("export?format=glb", "model/stl", "model/gltf-binary"),
        ("check", "text/html", "text/html; charset=utf-8"),
        ("check", "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2", "application/json"),
        ("machining", "text/csv, application/json", "application/json"),
    ] {
        let send = |route: &str| server.send("POST", &format!("/v1/{route}"), &[("Accept", accept)], block(1));
        let (direct, job) = (send(route), send(&format!("jobs/{route}")));
        assert_eq!((direct.header("Content-Type"), direct.header("Vary")), (content_type, "Accept"), "{accept}");
        assert_eq!(server.result(job.header("Location")).header("Content-Type"), content_type, "{accept}");
    }
}

#[test]
fn an_answer_has_a_tag_of_its_content_and_a_file_has_a_name() {
    let server = Server::start(&[]);
    let file = server.post("export?format=stl", block(1));
    let (tag, hash) = (file.header("ETag"), blake3::hash(&file.body).to_hex());
    assert_eq!(tag, format!("\"{}\"", &hash[..32]));
    assert_eq!(file.header("Content-Disposition"), format!("inline; filename=\"export-{}.stl\"", &hash[..8]));
    assert_eq!(server.send("POST", "/v1/export?format=stl", &[NO_STORE], block(1)).header("ETag"), tag);
    assert_eq!(server.post("evaluate", block(1)).header("Content-Disposition"), "");

    let job = server.submit("export?format=stl", block(1));
    assert_eq!(server.result(&job).header("Content-Disposition"), file.header("Content-Disposition"));
    let fetch = |known: &str| server.send("GET", &format!("{job}/result"), &[("If-None-Match", known)], "").status;
    assert_eq!([tag, &format!("\"other\", W/{tag}"), "\"other\""].map(fetch), [304, 304, 200]);
}

#[test]
fn the_log_names_the_key_that_was_used() {
    let keys = ["--api-keys", "hunter1,hunter2", "--capped-keys", "hunter3:1"];
    for (flags, names) in [
        (&keys[..], ["api_keys:2", "capped_keys:1"]),
        (&[&keys[..], &["--key-names", "shop,plm,partner"]].concat(), ["plm", "partner"]),
    ] {
        let mut server = Server::start(flags);
        for (key, name) in ["hunter2", "hunter3"].into_iter().zip(names) {
            server.key = Some(key);
            let id = server.post("lod", block(1)).header("X-Request-Id").to_owned();
            let line = server.logged(|line| line["message"] == "request" && line["span"]["request_id"] == id);
            assert_eq!(line["span"]["key"], name);
        }
        assert!(!server.log().contains("hunter"));
    }
}
