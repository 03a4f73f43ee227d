use billet_browser::Browser;
use billet_engine::routes;
use serde_json::json;

use crate::support::{Server, block, wait_until};

const HOSTILE: &str = "<img src=x onerror=alert(1)>";

/// Gives the line of status.
fn run(browser: &mut Browser) -> String {
    browser.click("#run");
    wait_until("the answer is shown", || browser.text("#status") != "Working…");
    browser.text("#status")
}

#[test]
fn the_page_runs_a_document_and_shows_what_comes_back() {
    let server = Server::start(&["--api-keys", "key"]);
    let mut browser = Browser::open("");
    browser.visit(&server.url);
    wait_until("the routes are listed", || browser.count("#route option") == routes().count());
    assert!(run(&mut browser).contains("API key"));

    // The example is a plate of 60 by 40 by 8 with a bore of 10.
    browser.set("#key", "key");
    assert!(run(&mut browser).starts_with("Answered"));
    assert!(browser.text("#answer pre").contains("\"volume\": 18571.68"));
    wait_until("the drawing is shown", || {
        browser.eval("document.querySelector('#answer img')?.naturalWidth > 0") == true
    });
    browser.screenshot("page");

    browser.set("#body", block(7).replace("box", HOSTILE));
    let refusal = run(&mut browser);
    assert!(refusal.contains(HOSTILE) && refusal.contains("/features/0"), "{refusal}");
    assert_eq!(browser.count("img"), 0);

    browser.set("#body", block(7));
    browser.set("#route", "export");
    browser.set("[name=format]", "stl");
    run(&mut browser);
    // A block is 12 triangles of 50 bytes, after a head of 84.
    assert_eq!((browser.text("#answer a"), browser.text("#answer p")), ("Save export.stl".into(), "684 bytes".into()));

    browser.set("#route", "lod");
    browser.set("[name=format]", "ndjson");
    assert!(run(&mut browser).starts_with("Answered"));
    browser.set("[name=format]", "html");
    run(&mut browser);
    assert_eq!(browser.count("#answer iframe[sandbox=allow-scripts][srcdoc*='<canvas']"), 1);
    browser.screenshot("page with a report");

    let outside = "performance.getEntriesByType('resource').filter(it => new URL(it.name).origin != location.origin)";
    assert_eq!(browser.eval(outside), json!([]));
}
