//! Starts the WebDriver of one of the three browser engines, and says how its browser is to be set up.

use std::cell::Cell;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::peers::{Running, on_free_port};

pub const HOST: &str = "sightline.test";

#[derive(Clone, Copy, PartialEq)]
pub enum Engine {
    Chromium,
    Firefox,
    WebKit,
}

thread_local! {
    static ENGINE: Cell<Engine> = const { Cell::new(Engine::Chromium) };
}

impl Engine {
    /// Runs a test in which everyone uses this engine.
    pub fn run(self, test: impl FnOnce()) {
        ENGINE.set(self);
        test();
        ENGINE.set(Self::Chromium);
    }
}

pub struct Driver {
    pub engine: Engine,
    pub address: String,
    pub capabilities: Value,
    _process: Running,
    _display: Option<Running>,
}

fn spawn(command: &mut Command) -> std::process::Child {
    let started = command.stderr(Stdio::null()).spawn();
    started.unwrap_or_else(|_| {
        panic!(
            "{:?} is missing: run scripts/test, which installs it",
            command.get_program()
        )
    })
}

/// WebKitGTK has no headless mode. Returns a virtual screen, and its name.
fn start_display() -> (Running, String) {
    let mut server = Running(spawn(
        Command::new("Xvfb")
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "1600x1200x24",
                "-nolisten",
                "tcp",
            ])
            .stdout(Stdio::piped()),
    ));
    let number = BufReader::new(server.0.stdout.as_mut().unwrap())
        .lines()
        .next()
        .unwrap()
        .unwrap();
    (server, format!(":{number}"))
}

impl Driver {
    /// Downloads land in `folder`. WebKit cannot be told a host name's address, so it has the relay as its proxy.
    pub fn start(folder: &Path, relay: u16, (width, height): (u32, u32)) -> Self {
        let engine = ENGINE.get();
        let proxy = json!({"proxyType": "manual", "httpProxy": format!("127.0.0.1:{relay}")});
        let (display, screen) = (engine == Engine::WebKit).then(start_display).unzip();
        let (program, capabilities) = match engine {
            Engine::Chromium => {
                let mut flags = vec![
                    format!("--window-size={width},{height}"),
                    format!(
                        "--host-resolver-rules=MAP {HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
                    ),
                ];
                let fixed = "--headless --disable-gpu --enable-unsafe-swiftshader --disable-quic --no-proxy-server --no-first-run --disable-dev-shm-usage \
                    --disable-background-networking --disable-component-update --disable-sync --disable-smooth-scrolling";
                let as_root = rustix::process::geteuid()
                    .is_root()
                    .then_some("--no-sandbox");
                flags.extend(fixed.split_whitespace().chain(as_root).map(str::to_owned));
                (
                    "chromedriver",
                    json!({"goog:chromeOptions": {"args": flags, "prefs": {"download.default_directory": folder}}}),
                )
            }
            Engine::Firefox => {
                let preferences = json!({
                    "browser.download.folderList": 2, "browser.download.dir": folder, "browser.download.alwaysOpenPanel": false,
                    "general.smoothScroll": false, "network.dns.localDomains": HOST, "dom.security.https_first": false,
                });
                (
                    "geckodriver",
                    json!({"moz:firefoxOptions": {"args": ["-headless"], "prefs": preferences}}),
                )
            }
            Engine::WebKit => ("WebKitWebDriver", json!({"proxy": proxy})),
        };
        let (process, port) = on_free_port(|port| {
            let mut driver = Command::new(program);
            driver.envs(screen.iter().flat_map(|screen| {
                [
                    ("DISPLAY", &**screen),
                    ("WEBKIT_DISABLE_COMPOSITING_MODE", "1"),
                ]
            }));
            spawn(driver.arg(format!("--port={port}")).stdout(Stdio::null()))
        });
        Self {
            engine,
            address: format!("127.0.0.1:{port}"),
            capabilities,
            _process: process,
            _display: display,
        }
    }
}
