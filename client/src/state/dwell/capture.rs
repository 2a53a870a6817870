//! Ten times a second, asks the chart under the pointer or the gaze what is there.

use std::collections::HashMap;
use std::time::Duration;

use leptos::ev;
use leptos::prelude::*;
use serde::Deserialize;
use sightline_shared::dwell::Pointer;
use sightline_shared::event::Action;

use sightline_shared::protocol::ToServer;
use wasm_bindgen::JsCast;
use web_sys::{Element, MessageEvent, PointerEvent};

use super::batches::{Batches, rounded};
use super::store::DwellStore;
use super::triggers::AutoTrigger;
use crate::browser;
use crate::model::Point;
use crate::model::dwell::Source;
use crate::state::context::use_store;
use crate::state::people::People;
use crate::state::recorder::Recorder;
use crate::state::workspace::Workspace;
use crate::sync::Connection;

const TICK_MS: f64 = 100.0;
const TICKS_PER_BATCH: u32 = 20;
const TICKS_PER_POINTER: u32 = 2;
/// With more members than this online, each pointer is sent less often, to bound the total traffic.
const POINTERS_AT_FULL_RATE: u32 = 12;
/// A pointer that has been still for this long is resting, and says nothing about the eyes.
const POINTER_IDLE_MS: f64 = 1_500.0;
const GAZE_STALE_MS: f64 = 250.0;
const HELD_KEY: &str = "a";

/// What an eye tracker's bridge posts to the window. `docs/attention.md` describes it.
#[derive(Deserialize)]
struct Gaze {
    #[serde(rename = "type")]
    kind: String,
    x: f64,
    y: f64,
    #[serde(default)]
    screen: bool,
}

struct Position {
    /// Where it is in the window.
    point: Point,
    moved_at_ms: f64,
    /// The element that a pointer moved onto or a finger came down on. A chart that only turns up
    /// under it, when a popup closes or the page scrolls, gains no attention. A gaze has none.
    target: Option<Element>,
    /// Whether `target` is known to be on top. It saves calling `elementFromPoint`, which costs more than the rest of a tick.
    is_on_top: bool,
    /// Whether the finger has left the screen. A tap still gets one tick.
    is_lifted: bool,
}

struct Capture {
    store: &'static DwellStore,
    workspace: &'static Workspace,
    connection: &'static Connection,
    people: &'static People,
    recorder: &'static Recorder,
    positions: HashMap<Source, Position>,
    /// The screen position of the window's upper left corner, worked out from pointer events.
    window_origin: Option<Point>,
    active_at_ms: f64,
    ticked_at_ms: f64,
    ticks: u32,
    batches: Batches,
    auto_trigger: AutoTrigger,
    sent_pointer: Option<Pointer>,
}

pub fn start(store: &'static DwellStore) {
    let now_ms = browser::now_ms();
    let capture = StoredValue::new_local(Capture {
        store,
        workspace: use_store(),
        connection: use_store(),
        people: use_store(),
        recorder: use_store(),
        positions: HashMap::new(),
        window_origin: None,

        active_at_ms: now_ms,
        ticked_at_ms: now_ms,
        ticks: 0,
        batches: Batches::default(),
        auto_trigger: AutoTrigger::new(now_ms),
        sent_pointer: None,
    });
    let on_pointer = move |event: PointerEvent| capture.write_value().on_pointer(&event);
    window_event_listener(ev::pointermove, on_pointer);
    window_event_listener(ev::pointerdown, on_pointer);
    window_event_listener(ev::pointerup, move |event| {
        if let Some(touch) = capture.write_value().positions.get_mut(&Source::Touch) {
            touch.is_lifted |= event.pointer_type() == "touch";
        }
    });
    // The browser cancels a touch when it turns into a scroll.
    window_event_listener(ev::pointercancel, move |_| {
        _ = capture.write_value().positions.remove(&Source::Touch)
    });
    window_event_listener(ev::pointerout, move |event| {
        if event.related_target().is_none() && event.pointer_type() != "touch" {
            capture.write_value().positions.remove(&Source::Pointer);
        }
    });
    window_event_listener(ev::message, move |event| {
        capture.write_value().on_gaze(&event)
    });

    window_event_listener(ev::keydown, move |event| {
        capture.write_value().active_at_ms = browser::now_ms();
        if event.key().eq_ignore_ascii_case(HELD_KEY)
            && !(event.repeat()
                || event.ctrl_key()
                || event.meta_key()
                || browser::is_typing(&event))
        {
            // A focused list would otherwise jump to its first option with that letter.
            event.prevent_default();
            store.set_requested(true);
        }
    });
    window_event_listener(ev::keyup, move |event| {
        if event.key().eq_ignore_ascii_case(HELD_KEY) {
            store.set_requested(false);
        }
    });
    window_event_listener(ev::blur, move |_| store.set_requested(false));
    // Send the waiting samples when a display appears, so that it includes them.
    Effect::watch(
        move || store.is_capture_paused(),
        move |_, _, _| capture.write_value().flush(),
        false,
    );
    set_interval(
        move || untrack(|| capture.write_value().tick()),
        Duration::from_millis(TICK_MS as u64),
    );
}

impl Capture {
    fn on_pointer(&mut self, event: &PointerEvent) {
        let source = if event.pointer_type() == "touch" {
            Source::Touch
        } else {
            Source::Pointer
        };
        let now_ms = browser::now_ms();
        let point = (f64::from(event.client_x()), f64::from(event.client_y()));
        self.window_origin = Some((
            f64::from(event.screen_x()) - point.0,
            f64::from(event.screen_y()) - point.1,
        ));
        // Browsers repeat a move when the page changes under a still pointer.
        if source == Source::Touch
            || self
                .positions
                .get(&source)
                .is_none_or(|last| last.point != point)
        {
            let position = Position {
                point,
                moved_at_ms: now_ms,
                target: event.target().and_then(|target| target.dyn_into().ok()),
                // During a drag, the event's target is the element on which it began, not the one under it.
                is_on_top: event.buttons() == 0,
                is_lifted: false,
            };
            self.positions.insert(source, position);
            self.active_at_ms = now_ms;
        }
    }

    /// Takes a gaze position from a window message. Messages from other windows are ignored.
    fn on_gaze(&mut self, event: &MessageEvent) {
        let is_ours = event.source().is_some_and(|source| source == **window());
        let json = is_ours
            .then(|| js_sys::JSON::stringify(&event.data()).ok()?.as_string())
            .flatten();
        if let Some(gaze) = json
            .and_then(|json| serde_json::from_str::<Gaze>(&json).ok())
            .filter(|gaze| gaze.kind == "sightline.gaze")
            && let Some((left, top)) = if gaze.screen {
                self.window_origin
            } else {
                Some((0.0, 0.0))
            }
        {
            self.active_at_ms = browser::now_ms();
            self.positions.insert(
                Source::Gaze,
                Position {
                    point: (gaze.x - left, gaze.y - top),
                    moved_at_ms: self.active_at_ms,
                    target: None,
                    is_on_top: false,
                    is_lifted: false,
                },
            );
        }
    }

    fn tick(&mut self) {
        let (store, now_ms) = (self.store, browser::now_ms());
        // A throttled or suspended timer must not turn its delay into attention.
        let ms = (now_ms - std::mem::replace(&mut self.ticked_at_ms, now_ms))
            .clamp(0.0, 2.0 * TICK_MS)
            .round();
        self.ticks = self.ticks.wrapping_add(1);
        let trigger = store.style().trigger;
        store.set_triggered(
            self.auto_trigger
                .is_triggered(trigger, self.active_at_ms, now_ms),
        );
        if document().hidden() {
            self.positions.clear();
        }

        let mut pointer = None;
        for (&source, position) in &mut self.positions {
            let Position {
                point, moved_at_ms, ..
            } = *position;
            let is_fresh = now_ms - moved_at_ms
                <= if source == Source::Gaze {
                    GAZE_STALE_MS
                } else {
                    POINTER_IDLE_MS
                };
            if !is_fresh && source != Source::Pointer {
                continue;
            }
            // Only the topmost element is sampled, so a chart under a dialog or a menu gains no attention.
            let top = position
                .target
                .clone()
                .filter(|_| std::mem::take(&mut position.is_on_top));
            let top = top.or_else(|| document().element_from_point(point.0 as f32, point.1 as f32));
            let top = top.filter(|top| position.target.as_ref().is_none_or(|target| target == top));
            let Some((source, sample)) = top.and_then(|top| store.sample(&top, source, point))
            else {
                continue;
            };
            if is_fresh && !store.is_capture_paused() {
                self.batches.add(source, &sample, ms);
                self.auto_trigger.attend(point, ms, now_ms);
            }
            if let (Some(surface), Source::Pointer | Source::Touch) = (sample.surface, source) {
                let short =
                    |(x, y): Point| (rounded(x, sample.radius[0]), rounded(y, sample.radius[1]));
                pointer = Some(Pointer {
                    surface,
                    at: short(sample.at),
                    brush: sample.brush.into_iter().map(short).collect(),
                });
            }
        }
        self.positions.retain(|_, position| !position.is_lifted);
        let people = self.people.all();
        let here = people.values().filter(|person| person.here).count() as u32;
        let slowdown = if self.workspace.is_facilitator() {
            1
        } else {
            here.div_ceil(POINTERS_AT_FULL_RATE).max(1)
        };
        if self.ticks.is_multiple_of(TICKS_PER_POINTER * slowdown)
            && self.sent_pointer != pointer
            && self.connection.send(ToServer::Point(pointer.clone()))
        {
            self.sent_pointer = pointer;
        }
        if self.ticks.is_multiple_of(TICKS_PER_BATCH) {
            self.flush();
        }
    }

    fn flush(&mut self) {
        self.batches
            .take()
            .for_each(|dwell| self.recorder.record(Action::Dwell(dwell)));
    }
}
