//! A person at a browser, with a profile and a network of their own.
//!
//! Pages are opened under a plain-HTTP host name, because `localhost` would count as secure and
//! hide what an intranet lacks.

use std::time::{Duration, Instant};

use fantoccini::actions::{
    InputSource, KeyAction, KeyActions, MOUSE_BUTTON_LEFT, MouseActions, PointerAction,
};
use fantoccini::key::Key;
use fantoccini::{Client, ClientBuilder, Locator};
use hyper_util::client::legacy::connect::HttpConnector;
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::runtime::Runtime;

use crate::drivers::{Driver, Engine, HOST};
use crate::harness::{PATIENCE, eventually};
use crate::relay::Relay;

/// A script's `find(selector, text)`: the first visible element that matches and holds the text.
const FIND: &str =
    "const find = (selector, text) => [...document.querySelectorAll(selector)].find(element =>
    element.checkVisibility() && !element.closest('[inert]')
    && (element.textContent + (element.getAttribute('aria-label') ?? '')).includes(text ?? ''));";

/// Scrolls to a match and gives its middle. If the page then moves it from under the pointer, the
/// click reaches nothing else, and `aim.isMissed` says so.
const AIM: &str = "const element = find(...arguments); if (!element) return null;
    element.scrollIntoView({block: 'nearest'});
    window.aim?.guard.abort();
    const aim = window.aim = {isMissed: false, guard: new AbortController()};
    const check = event => {
        const box = element.getBoundingClientRect();
        const isOnIt = box.left - 1 <= event.x && event.x <= box.right + 1 && box.top - 1 <= event.y && event.y <= box.bottom + 1;
        // A press may itself do away with what it is on.
        aim.isMissed ||= !isOnIt && (event.type == 'pointerdown' || box.width > 0);
        if (aim.isMissed) { event.preventDefault(); event.stopImmediatePropagation(); }
        if (event.type == 'click') aim.guard.abort();
    };
    for (const type of ['pointerdown', 'click']) addEventListener(type, check, {capture: true, signal: aim.guard.signal});
    const box = element.getBoundingClientRect();
    return [box.left + box.width / 2, box.top + box.height / 2]";

pub type Point = (f64, f64);

pub struct Person {
    pub relay: Relay,
    /// Where their downloads land.
    pub folder: TempDir,
    client: Client,
    runtime: Runtime,
    driver: Driver,
}

impl Person {
    pub fn at(server: String, (width, height): (u32, u32)) -> Self {
        let (folder, relay) = (tempfile::tempdir().unwrap(), Relay::to(server));
        let driver = Driver::start(folder.path(), relay.port, (width, height));
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .unwrap();
        let mut builder = ClientBuilder::new(HttpConnector::new());
        builder.capabilities(driver.capabilities.as_object().unwrap().clone());
        let client = runtime
            .block_on(builder.connect(&format!("http://{}", driver.address)))
            .unwrap();
        if driver.engine != Engine::Chromium {
            runtime
                .block_on(client.set_window_size(width, height))
                .unwrap();
        }
        Self {
            relay,
            folder,
            client,
            runtime,
            driver,
        }
    }

    pub fn engine(&self) -> Engine {
        self.driver.engine
    }

    pub fn open(&self, path: &str) {
        self.runtime
            .block_on(
                self.client
                    .goto(&format!("http://{HOST}:{}{path}", self.relay.port)),
            )
            .unwrap();
    }

    /// Runs a script before any page's own.
    pub fn before_each_page(&self, script: &str) {
        self.devtools(
            "Page.addScriptToEvaluateOnNewDocument",
            json!({"source": script}),
        );
    }

    pub fn devtools(&self, command: &str, parameters: Value) {
        let session = self
            .runtime
            .block_on(self.client.session_id())
            .unwrap()
            .unwrap();
        let command = json!({"cmd": command, "params": parameters});
        crate::harness::request(
            &self.driver.address,
            "POST",
            &format!("/session/{session}/goog/cdp/execute"),
            &[],
            command.to_string().as_bytes(),
        )
        .json();
    }

    pub fn reload(&self) {
        self.runtime.block_on(self.client.refresh()).unwrap();
    }

    /// Opens a second tab, and moves to it.
    pub fn new_tab(&self) {
        let tab = self.runtime.block_on(self.client.new_window(true)).unwrap();
        self.runtime
            .block_on(self.client.switch_to_window(tab.handle))
            .unwrap();
    }

    /// Closes the tab, and moves to a new and empty one.
    pub fn close_tab(&self) {
        let closing = async {
            let tab = self.client.new_window(true).await?;
            self.client.close_window().await?;
            self.client.switch_to_window(tab.handle).await
        };
        self.runtime.block_on(closing).unwrap();
    }

    /// Runs a script, which may use `find` and return a promise.
    pub fn run(&self, script: &str, arguments: &[Value]) -> Value {
        self.attempt(script, arguments).unwrap()
    }

    /// It fails while the page is being replaced.
    fn attempt(
        &self,
        script: &str,
        arguments: &[Value],
    ) -> Result<Value, fantoccini::error::CmdError> {
        self.runtime.block_on(
            self.client
                .execute(&format!("{FIND} {script}"), arguments.to_vec()),
        )
    }

    /// The text of every match, as it is now.
    pub fn texts(&self, selector: &str) -> Vec<String> {
        let script = "return [...document.querySelectorAll(arguments[0])].map(e => (e.value ?? e.textContent) || e.textContent)";
        self.attempt(script, &[json!(selector)])
            .ok()
            .and_then(|texts| serde_json::from_value(texts).ok())
            .unwrap_or_default()
    }

    /// Waits for a visible match that holds some text.
    #[track_caller]
    pub fn sees(&self, selector: &str, text: &str) {
        let deadline = Instant::now() + PATIENCE;
        while !self.has(selector, text) {
            assert!(
                Instant::now() < deadline,
                "no {selector} holds {text:?}; there are {:?}",
                self.texts(selector)
            );
            std::thread::sleep(Duration::from_millis(40));
        }
    }

    pub fn has(&self, selector: &str, text: &str) -> bool {
        self.attempt(
            "return !!find(...arguments)",
            &[json!(selector), json!(text)],
        )
        .is_ok_and(|found| found == true)
    }

    /// A point in an element, given as shares of its width and height, after scrolling to it.
    #[track_caller]
    pub fn within(&self, selector: &str, text: &str, (across, down): Point) -> Point {
        self.sees(selector, text);
        let script = "const element = find(...arguments); element?.scrollIntoView({block: 'nearest'});
            const box = element?.getBoundingClientRect(); return box ? [box.left, box.top, box.width, box.height] : null";
        let [left, top, width, height]: [f64; 4] = eventually(selector, || {
            serde_json::from_value(self.run(script, &[json!(selector), json!(text)])).ok()
        });
        (left + across * width, top + down * height)
    }

    fn mouse(&self, actions: impl IntoIterator<Item = PointerAction>) {
        let mouse = actions
            .into_iter()
            .fold(MouseActions::new("mouse".to_owned()), MouseActions::then);
        self.runtime
            .block_on(self.client.perform_actions(mouse))
            .unwrap();
    }

    pub fn point_at(&self, point: Point) {
        self.mouse([move_to(point)]);
    }

    /// Presses at the first point, moves through the rest, and lets go.
    pub fn drag(&self, path: &[Point]) {
        let (down, up) = (
            PointerAction::Down {
                button: MOUSE_BUTTON_LEFT,
            },
            PointerAction::Up {
                button: MOUSE_BUTTON_LEFT,
            },
        );
        self.mouse(
            [move_to(path[0]), down]
                .into_iter()
                .chain(path[1..].iter().copied().map(move_to))
                .chain([up]),
        );
    }

    /// Puts fingers down at their first points, moves them together through the rest, and lifts them.
    /// Only Chromium has a touch screen here, so the others get the first finger's path from the mouse.
    pub fn touch(&self, fingers: &[&[Point]]) {
        if self.engine() != Engine::Chromium {
            return self.drag(fingers[0]);
        }
        let send = |kind: &str, step: Option<usize>| {
            let points = fingers.iter().enumerate().filter_map(|(id, path)| {
                path.get(step?)
                    .map(|(x, y)| json!({"x": x, "y": y, "id": id}))
            });
            self.devtools(
                "Input.dispatchTouchEvent",
                json!({"type": kind, "touchPoints": Vec::from_iter(points)}),
            );
        };
        send("touchStart", Some(0));
        (1..fingers[0].len()).for_each(|step| send("touchMove", Some(step)));
        send("touchEnd", None);
    }

    pub fn tap(&self, selector: &str, text: &str) {
        self.touch(&[&[self.within(selector, text, (0.5, 0.5))]]);
    }

    /// Aims again if the page moves meanwhile, as a person would.
    #[track_caller]
    pub fn click(&self, selector: &str, text: &str) {
        self.sees(selector, text);
        eventually(&format!("a click to land on {selector} {text}"), || {
            let middle = self.attempt(AIM, &[json!(selector), json!(text)]).ok()?;
            self.drag(&[serde_json::from_value(middle).ok()?]);
            // A click that has led to another page has landed.
            let is_missed = self.attempt(
                "window.aim?.guard.abort(); return window.aim?.isMissed",
                &[],
            );
            (!is_missed.is_ok_and(|is_missed| is_missed == true)).then_some(())
        });
    }

    /// Types into a field, or gives a file input a path.
    #[track_caller]
    pub fn type_in(&self, selector: &str, text: &str) {
        let field = eventually(selector, || {
            self.runtime
                .block_on(self.client.find(Locator::Css(selector)))
                .ok()
        });
        self.runtime.block_on(field.send_keys(text)).unwrap();
    }

    /// Presses keys in order, and lets go of them all in reverse.
    pub fn press(&self, keys: &[char]) {
        self.keys(
            keys.iter()
                .map(|&value| KeyAction::Down { value })
                .chain(keys.iter().rev().map(|&value| KeyAction::Up { value })),
        );
    }

    pub fn keys(&self, actions: impl IntoIterator<Item = KeyAction>) {
        let keyboard = actions
            .into_iter()
            .fold(KeyActions::new("keyboard".to_owned()), KeyActions::then);
        self.runtime
            .block_on(self.client.perform_actions(keyboard))
            .unwrap();
    }

    /// Presses Tab until a match has the focus.
    #[track_caller]
    pub fn tab_to(&self, selector: &str, text: &str) {
        self.sees(selector, text);
        // In the other engines, Tab can leave the page for the browser's own controls and never come back.
        if self.engine() != Engine::Chromium {
            self.run(
                "find(...arguments).focus()",
                &[json!(selector), json!(text)],
            );
        }
        eventually(&format!("Tab to reach {selector} {text}"), || {
            let has_focus = self.run(
                "return find(...arguments) === document.activeElement",
                &[json!(selector), json!(text)],
            ) == true;
            has_focus
                .then_some(())
                .or_else(|| (self.press(&[Key::Tab.into()]), None).1)
        });
    }

    /// Works a control with the keyboard alone.
    #[track_caller]
    pub fn activate(&self, selector: &str, text: &str) {
        self.tab_to(selector, text);
        self.press(&[Key::Enter.into()]);
    }

    /// Types wherever the focus is.
    pub fn write(&self, text: &str) {
        self.keys(
            text.chars()
                .flat_map(|value| [KeyAction::Down { value }, KeyAction::Up { value }]),
        );
    }

    /// Picks an option of the `select` with this label.
    #[track_caller]
    pub fn choose(&self, label: &str, option: &str) {
        let path = format!("//select[@aria-label=\"{label}\"]/option[.=\"{option}\"]");
        eventually(&path, || {
            self.runtime
                .block_on(async { self.client.find(Locator::XPath(&path)).await?.click().await })
                .ok()
        });
    }

    /// Fills in the joining form that is open.
    #[track_caller]
    pub fn join(&self, name: &str) {
        self.sees(".recording", "What is recorded");
        self.type_in("input[name=name]", name);
        self.click("button", "Join");
        self.is_up_to_date();
    }

    /// Waits until they are online and the server has acknowledged everything.
    #[track_caller]
    pub fn is_up_to_date(&self) {
        self.sees(".connection[data-unsent='0']", "Live");
    }
}

fn move_to((x, y): Point) -> PointerAction {
    PointerAction::MoveTo {
        duration: None,
        x: x.round(),
        y: y.round(),
    }
}

impl Drop for Person {
    fn drop(&mut self) {
        _ = self.runtime.block_on(self.client.clone().close());
    }
}
