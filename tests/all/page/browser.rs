//! Headless Chromium, driven through the DevTools protocol on a pipe.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

/// Chromium talks on descriptors 3 and 4, which a shell can set up without `unsafe`.
const LAUNCH: &str =
    r#"exec "$(command -v chromium || command -v chromium-browser)" "$@" 3<&0 4>&1 >/dev/null"#;
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Browser {
    chromium: Child,
    messages: Receiver<Value>,
    folder: TempDir,
    tab: Option<Value>,
    calls: u64,
    is_loaded: bool,
}

impl Browser {
    pub fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        let mut chromium = Command::new("sh")
            .args(["-c", LAUNCH, "sh", "--headless", "--remote-debugging-pipe", "--no-first-run"])
            .args(["--disable-gpu", "--disable-quic", "--disable-sync"])
            .args(["--disable-background-networking", "--disable-component-update"])
            .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
            .args(is_root.then_some("--no-sandbox"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (output, (sender, messages)) = (chromium.stdout.take().unwrap(), channel());
        std::thread::spawn(move || {
            let mut texts = BufReader::new(output).split(0).map_while(Result::ok);
            texts.try_for_each(|text| sender.send(serde_json::from_slice(&text).unwrap()))
        });
        let mut this = Self { chromium, messages, folder, tab: None, calls: 0, is_loaded: false };
        let target = this.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        this.tab = Some(this.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            this.call(&format!("{domain}.enable"), json!({}));
        }
        this
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": params });
        self.tab.iter().for_each(|tab| request["sessionId"] = tab.clone());
        // If Chromium is gone, `receive` says so.
        let _ = write!(self.chromium.stdin.as_ref().unwrap(), "{request}\0");
        loop {
            let mut message = self.receive();
            if message["id"] == self.calls {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].take();
            }
        }
    }

    /// Fails the test on a script error, a breach of the page's policy, or a request for anything.
    fn receive(&mut self) -> Value {
        let message = self.messages.recv_timeout(PATIENCE).expect("`chromium` on PATH answers");
        match message["method"].as_str() {
            Some("Runtime.exceptionThrown" | "Log.entryAdded") => panic!("{message:#}"),
            Some("Network.requestWillBeSent") => assert_eq!(message["params"]["type"], "Document"),
            Some("Page.loadEventFired") => self.is_loaded = true,
            _ => {}
        }
        message
    }

    pub fn open(&mut self, page: &str, width: u32) {
        let path = self.folder.path().join(format!("{}.html", self.calls));
        std::fs::write(&path, page).unwrap();
        let size =
            json!({ "width": width, "height": 900, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", size);
        self.is_loaded = false;
        self.call("Page.navigate", json!({ "url": format!("file://{}", path.display()) }));
        while !self.is_loaded {
            self.receive();
        }
    }

    pub fn evaluate(&mut self, expression: &str) -> Value {
        let params = json!({ "expression": expression, "returnByValue": true });
        let mut reply = self.call("Runtime.evaluate", params);
        assert!(reply["exceptionDetails"].is_null(), "{expression}: {reply:#}");
        reply["result"]["value"].take()
    }

    /// The text of each element that matches.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let all = format!("document.querySelectorAll({})", json!(selector));
        serde_json::from_value(self.evaluate(&format!("[...{all}].map(it => it.textContent)")))
            .unwrap()
    }

    pub fn press(&mut self, key: &str) {
        for kind in ["keyDown", "keyUp"] {
            self.call("Input.dispatchKeyEvent", json!({ "type": kind, "key": key }));
        }
    }

    /// Clicks the middle of the first element that matches.
    pub fn click(&mut self, selector: &str) {
        let middle = self.evaluate(&format!(
            "(it => {{
                it.scrollIntoView({{ block: 'center' }});
                const box = it.getBoundingClientRect();
                return [box.x + box.width / 2, box.y + box.height / 2];
            }})(document.querySelector({}))",
            json!(selector)
        ));
        for kind in ["mousePressed", "mouseReleased"] {
            let (x, y) = (&middle[0], &middle[1]);
            let event = json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 1 });
            self.call("Input.dispatchMouseEvent", event);
        }
    }
}

impl Drop for Browser {
    /// Chromium shuts down when its pipe closes, which `wait` does first.
    fn drop(&mut self) {
        let _ = self.chromium.wait();
    }
}
