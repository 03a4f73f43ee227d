//! A Chromium process, and the DevTools protocol over its pipes.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

const NAMES: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS: [&str; 9] = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
];
const PATIENCE: Duration = Duration::from_secs(120);

pub struct DevTools {
    process: Child,
    messages: Receiver<Value>,
    folder: TempDir,
    session: Option<Value>,
    calls: u64,
    loaded: bool,
}

fn program() -> PathBuf {
    let folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let mut usual = NAMES.iter().flat_map(|name| folders.iter().map(move |folder| folder.join(name)));
    let found = env::var_os("CHROMIUM").map(PathBuf::from).or_else(|| usual.find(|file| file.is_file()));
    found.expect("this test needs Chromium: install it, or set CHROMIUM to its path")
}

impl DevTools {
    pub fn start() -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        // Chromium does not start as root with its sandbox.
        let is_root = fs::metadata(&folder).is_ok_and(|folder| folder.uid() == 0);
        // It wants the protocol on descriptors 3 and 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#])
            .arg(program())
            .args(FLAGS)
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("Chromium starts");
        let (output, (sender, messages)) = (BufReader::new(process.stdout.take().expect("a pipe")), channel());
        thread::spawn(move || {
            let mut parsed = output.split(0).map_while(|bytes| serde_json::from_slice(&bytes.ok()?).ok());
            parsed.try_for_each(|message: Value| sender.send(message))
        });
        let mut tools = Self { process, messages, folder, session: None, calls: 0, loaded: false };
        let target = tools.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        tools.session =
            Some(tools.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}))["sessionId"].take());
        for domain in ["Page", "Runtime", "Log"] {
            tools.call(&format!("{domain}.enable"), json!({}));
        }
        tools
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn navigate(&mut self, url: &str) {
        self.call("Page.navigate", json!({"url": url}));
        while !self.loaded {
            self.receive();
        }
    }

    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        self.loaded &= method != "Page.navigate";
        let mut request = json!({"id": self.calls, "method": method, "params": parameters});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        let input = self.process.stdin.as_mut().expect("a pipe");
        input.write_all(format!("{request}\0").as_bytes()).expect("Chromium is running");
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {}", message["error"]);
                return message["result"].take();
            }
        }
    }

    fn receive(&mut self) -> Value {
        let message = self.messages.recv_timeout(PATIENCE).expect("Chromium answers");
        let (event, details) = (message["method"].as_str().unwrap_or_default(), &message["params"]);
        // A refusal by the server is the page's to show.
        let refused = details["entry"]["text"].as_str().is_some_and(|text| text.contains("with a status of 4"));
        let failed = matches!(event, "Runtime.exceptionThrown" | "Page.javascriptDialogOpening")
            || (details["entry"]["level"] == "error" && !refused)
            || (event == "Runtime.consoleAPICalled" && details["type"] == "error");
        assert!(!failed, "the page reported {event}: {details}");
        match event {
            "Page.frameNavigated" => self.loaded = false,
            "Page.loadEventFired" => self.loaded = true,
            _ => {}
        }
        message
    }
}

impl Drop for DevTools {
    fn drop(&mut self) {
        // Chromium quits when its pipe closes, which ends its own children too.
        drop(self.process.stdin.take());
        while self.messages.recv_timeout(Duration::from_secs(5)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
