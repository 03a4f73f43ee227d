//! Drives a headless Chromium, for tests of pages. Every fault is a panic, an error on the page included.
//!
//! The browser is `$CHROMIUM`, or the first of its usual names on `PATH`. With `$BILLET_SCREENSHOTS` set to a
//! folder, [`Browser::screenshot`] saves pictures there.

mod devtools;

use std::path::Path;
use std::{env, fs};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use self::devtools::DevTools;

/// One page in a window of 1280 by 800 pixels. The browser ends when this is dropped.
pub struct Browser(DevTools);

impl Browser {
    pub fn open(html: impl AsRef<[u8]>) -> Self {
        let mut browser = Self(DevTools::start());
        let size = json!({"width": 1280, "height": 800, "deviceScaleFactor": 1, "mobile": false});
        browser.0.call("Emulation.setDeviceMetricsOverride", size);
        browser.load(html);
        browser
    }

    /// Shows another page, which is quicker than another browser.
    pub fn load(&mut self, html: impl AsRef<[u8]>) {
        let file = self.0.folder().join("page.html");
        fs::write(&file, html).expect("a temporary file");
        self.visit(&format!("file://{}", file.display()));
    }

    pub fn visit(&mut self, url: &str) {
        self.0.navigate(url);
        self.settle();
    }

    /// The value of a JavaScript expression, awaited if it is a promise.
    pub fn eval(&mut self, expression: &str) -> Value {
        let request = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut answer = self.0.call("Runtime.evaluate", request);
        assert!(answer["exceptionDetails"].is_null(), "{expression}: {}", answer["exceptionDetails"]);
        answer["result"]["value"].take()
    }

    /// The text of the first element that a CSS selector finds.
    pub fn text(&mut self, selector: &str) -> String {
        self.eval(&format!("{}.textContent", find(selector))).as_str().unwrap_or_default().to_owned()
    }

    pub fn count(&mut self, selector: &str) -> usize {
        self.eval(&format!("document.querySelectorAll({}).length", json!(selector))).as_u64().unwrap_or(0) as usize
    }

    /// Clicks the middle of an element with the mouse.
    pub fn click(&mut self, selector: &str) {
        let place = self.eval(&format!(
            "(e => {{ e.scrollIntoView({{block: 'nearest'}}); const r = e.getBoundingClientRect(); \
             return [r.x + r.width / 2, r.y + r.height / 2]; }})({})",
            find(selector)
        ));
        self.click_at([0, 1].map(|axis| place[axis].as_f64().expect("a place")));
    }

    pub fn click_at(&mut self, at: [f64; 2]) {
        self.drag(at, at);
    }

    /// Clicks where the viewer shows a point of the model.
    pub fn click_model(&mut self, point: [f64; 3]) {
        let place = self.eval(&format!("viewer.camera.project({})", json!(point)));
        self.click_at([0, 1].map(|axis| place[axis].as_f64().expect("a place")));
    }

    pub fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        for (kind, [x, y], buttons) in [("mousePressed", from, 1), ("mouseMoved", to, 1), ("mouseReleased", to, 0)] {
            let event = json!({"type": kind, "x": x, "y": y, "button": "left", "buttons": buttons, "clickCount": 1});
            self.0.call("Input.dispatchMouseEvent", event);
        }
        self.settle();
    }

    /// Turns the wheel; a negative amount is away from the user.
    pub fn scroll(&mut self, [x, y]: [f64; 2], amount: f64) {
        self.0.call(
            "Input.dispatchMouseEvent",
            json!({"type": "mouseWheel", "x": x, "y": y, "deltaX": 0, "deltaY": amount}),
        );
        self.settle();
    }

    /// Sets an input, such as a slider, and sends its events.
    pub fn set(&mut self, selector: &str, value: impl ToString) {
        self.eval(&format!(
            "(e => {{ e.value = {}; for (const kind of ['input', 'change']) e.dispatchEvent(new Event(kind, {{bubbles: true}})); }})({})",
            json!(value.to_string()),
            find(selector)
        ));
        self.settle();
    }

    /// The number of the viewer's pixels for which a JavaScript condition on `r`, `g`, `b` and `a` holds. The
    /// background has `a == 0`.
    pub fn pixels(&mut self, condition: &str) -> usize {
        self.settle();
        let count = self.eval(&format!(
            "(() => {{ const {{width, height}} = viewer.canvas, copy = new OffscreenCanvas(width, height).getContext('2d');
               copy.drawImage(viewer.canvas, 0, 0);
               const all = copy.getImageData(0, 0, width, height).data;
               let count = 0;
               for (let i = 0; i < all.length; i += 4) {{
                 const r = all[i], g = all[i + 1], b = all[i + 2], a = all[i + 3];
                 if ({condition}) count++;
               }}
               return count; }})()"
        ));
        count.as_u64().expect("a count") as usize
    }

    /// The number of the viewer's pixels in the colour of its highlight.
    pub fn highlighted_pixels(&mut self) -> usize {
        self.pixels("a > 0 && r > 1.25 * g && g > 1.5 * b && r < 1.9 * g")
    }

    /// Saves `NAME.png` in `$BILLET_SCREENSHOTS`, if that is set.
    pub fn screenshot(&mut self, name: &str) {
        let Some(folder) = env::var_os("BILLET_SCREENSHOTS") else { return };
        self.settle();
        let answer = self.0.call("Page.captureScreenshot", json!({"format": "png"}));
        let picture = STANDARD.decode(answer["data"].as_str().expect("a picture")).expect("Base64");
        fs::create_dir_all(&folder).expect("the folder for screenshots");
        fs::write(Path::new(&folder).join(format!("{name}.png")), picture).expect("a screenshot");
    }

    /// Waits until the page has drawn.
    fn settle(&mut self) {
        self.eval("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done())))");
    }
}

fn find(selector: &str) -> String {
    format!("document.querySelector({})", json!(selector))
}
