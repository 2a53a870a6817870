//! Ten times a second, asks the chart under the pointer or the gaze what is there.

use std::collections::HashMap;
use std::time::Duration;

use leptos::ev;
use leptos::prelude::*;
use serde::Deserialize;
use sightline_shared::dwell::{Pointer, Surface};
use sightline_shared::event::Action;
use sightline_shared::ids::RowId;
use sightline_shared::protocol::ToServer;
use wasm_bindgen::JsCast;
use web_sys::{Element, MessageEvent, PointerEvent};

use super::batches::{Batches, rounded};
use super::style::Source;
use super::triggers::Prompter;
use crate::browser;
use crate::charts::Point;
use crate::room::Room;

/// The radius of attention around the pointer or the gaze.
pub const CIRCLE_PX: f64 = 36.0;
/// Of the marks in the circle, only this many of the nearest are attended to at once.
pub const MARKS_PER_GLANCE: usize = 6;
const TICK_MS: f64 = 100.0;
const TICKS_PER_BATCH: u32 = 20;
const TICKS_PER_POINTER: u32 = 2;
/// In a larger room each is sent less often, so that together they cost no more.
const POINTERS_AT_FULL_RATE: u32 = 12;
/// A pointer that has been still for this long is resting, and says nothing about the eyes.
const POINTER_RESTS_MS: f64 = 1_500.0;
const GAZE_STALE_MS: f64 = 250.0;
const HELD_KEY: &str = "a";

/// What lies in the circle.
pub struct Sensed {
    /// Absent where there is no grid, as in 3D.
    pub surface: Option<Surface>,
    /// In the surface's units, like the radius and the brush's outline.
    pub at: Point,
    pub radius: [f64; 2],
    pub marks: Vec<RowId>,
    pub brush: Vec<Point>,
}

/// A chart's side of capturing.
pub struct Probe {
    pub element: Element,
    /// Takes a point within the element.
    pub sense: Box<dyn Fn(Point) -> Option<Sensed>>,
    /// While this holds, the pointer steers the view, and its middle is what is attended to.
    pub uses_centre: Signal<bool>,
}

impl Probe {
    /// Registers it for as long as the calling component is shown.
    pub fn attach(self, room: &'static Room) {
        let id = browser::random();
        room.dwelling.probes.write_value().insert(id, self);
        on_cleanup(move || _ = room.dwelling.probes.write_value().remove(&id));
    }
}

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

struct Capture {
    /// Each source's place in the window, and when it last moved.
    spots: HashMap<Source, (Point, f64)>,
    /// Where the window's upper left is on the screen, as pointer events have shown.
    window_origin: Option<Point>,
    /// What the pointer has moved onto since the last tick. Asking the browser costs more than the rest of a tick.
    under_pointer: Option<Element>,
    active_at_ms: f64,
    ticked_at_ms: f64,
    ticks: u32,
    batches: Batches,
    prompter: Prompter,
    told: Option<Pointer>,
}

pub fn start(room: &'static Room) {
    let now_ms = browser::now_ms();
    let (spots, window_origin, ticks, batches, told) = Default::default();
    let capture = StoredValue::new_local(Capture {
        under_pointer: None,
        spots,
        window_origin,
        active_at_ms: now_ms,
        ticked_at_ms: now_ms,
        ticks,
        batches,
        prompter: Prompter::new(now_ms),
        told,
    });
    let on_pointer = move |event: PointerEvent| capture.write_value().pointed(&event);
    window_event_listener(ev::pointermove, on_pointer);
    window_event_listener(ev::pointerdown, on_pointer);
    window_event_listener(ev::pointerout, move |event| {
        if event.related_target().is_none() && event.pointer_type() != "touch" {
            capture.write_value().spots.remove(&Source::Pointer);
        }
    });
    window_event_listener(ev::message, move |event| {
        capture.write_value().gazed(&event)
    });

    let asked = room.dwelling.asked;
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
            asked.set(true);
        }
    });
    window_event_listener(ev::keyup, move |event| {
        _ = event
            .key()
            .eq_ignore_ascii_case(HELD_KEY)
            .then(|| asked.set(false))
    });
    window_event_listener(ev::blur, move |_| asked.set(false));
    // What was gathered just before a display went up belongs on it.
    Effect::watch(
        move || room.dwelling.is_paused(),
        move |_, _, _| capture.write_value().flush(room),
        false,
    );
    set_interval(
        move || untrack(|| capture.write_value().tick(room)),
        Duration::from_millis(TICK_MS as u64),
    );
}

impl Capture {
    fn pointed(&mut self, event: &PointerEvent) {
        let (source, now_ms) = (
            if event.pointer_type() == "touch" {
                Source::Touch
            } else {
                Source::Pointer
            },
            browser::now_ms(),
        );
        let point = (f64::from(event.client_x()), f64::from(event.client_y()));
        self.window_origin = Some((
            f64::from(event.screen_x()) - point.0,
            f64::from(event.screen_y()) - point.1,
        ));
        // A drag's events go to where it began.
        self.under_pointer = event
            .target()
            .filter(|_| event.buttons() == 0)
            .and_then(|target| target.dyn_into().ok());
        // Browsers repeat a move when the page changes under a still pointer.
        if source == Source::Touch
            || self
                .spots
                .get(&source)
                .is_none_or(|(last, _)| *last != point)
        {
            self.spots.insert(source, (point, now_ms));
            self.active_at_ms = now_ms;
        }
    }

    /// Only scripts of this very page are listened to.
    fn gazed(&mut self, event: &MessageEvent) {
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
            self.spots.insert(
                Source::Gaze,
                ((gaze.x - left, gaze.y - top), self.active_at_ms),
            );
        }
    }

    fn tick(&mut self, room: &'static Room) {
        let (dwelling, now_ms) = (&room.dwelling, browser::now_ms());
        // A throttled or suspended timer must not turn its delay into attention.
        let ms = (now_ms - std::mem::replace(&mut self.ticked_at_ms, now_ms))
            .clamp(0.0, 2.0 * TICK_MS)
            .round();
        self.ticks = self.ticks.wrapping_add(1);
        let prompts =
            self.prompter
                .prompts(dwelling.style.read().trigger, self.active_at_ms, now_ms);
        if dwelling.prompted.get() != prompts {
            dwelling.prompted.set(prompts);
        }
        if document().hidden() {
            self.spots.clear();
        }

        let (mut pointer, under_pointer) = (None, self.under_pointer.take());
        for (&source, &(point, moved_at_ms)) in &self.spots {
            let is_fresh = now_ms - moved_at_ms
                <= if source == Source::Gaze {
                    GAZE_STALE_MS
                } else {
                    POINTER_RESTS_MS
                };
            let Some((source, sensed)) = (is_fresh || source == Source::Pointer)
                .then(|| {
                    sense(
                        room,
                        source,
                        point,
                        under_pointer.clone().filter(|_| source == Source::Pointer),
                    )
                })
                .flatten()
            else {
                continue;
            };
            if is_fresh && !dwelling.is_paused() {
                self.batches.add(source, &sensed, ms);
                self.prompter.attend(point, ms, now_ms);
            }
            if let (Some(surface), Source::Pointer | Source::Touch) = (sensed.surface, source) {
                let short =
                    |(x, y): Point| (rounded(x, sensed.radius[0]), rounded(y, sensed.radius[1]));
                pointer = Some(Pointer {
                    surface,
                    at: short(sensed.at),
                    brush: sensed.brush.into_iter().map(short).collect(),
                });
            }
        }
        let here = room
            .news
            .people
            .read()
            .values()
            .filter(|person| person.here)
            .count() as u32;
        let crowding = if room.is_facilitator() {
            1
        } else {
            here.div_ceil(POINTERS_AT_FULL_RATE).max(1)
        };
        if self.ticks.is_multiple_of(TICKS_PER_POINTER * crowding)
            && self.told != pointer
            && room.link.send(ToServer::Point(pointer.clone()))
        {
            self.told = pointer;
        }
        if self.ticks.is_multiple_of(TICKS_PER_BATCH) {
            self.flush(room);
        }
    }

    fn flush(&mut self, room: &'static Room) {
        self.batches
            .take()
            .for_each(|dwell| room.write(Action::Dwell(dwell)));
    }
}

/// A chart that a dialog or a menu covers at this point senses nothing.
fn sense(
    room: &Room,
    source: Source,
    (x, y): Point,
    top: Option<Element>,
) -> Option<(Source, Sensed)> {
    let (top, probes) = (
        top.or_else(|| document().element_from_point(x as f32, y as f32))?,
        room.dwelling.probes.read_value(),
    );
    let probe = probes.values().find(|probe| probe.element == top)?;
    let bounds = top.get_bounding_client_rect();
    let (source, point) = match source != Source::Gaze && probe.uses_centre.get() {
        true => (
            Source::Centre,
            (bounds.width() / 2.0, bounds.height() / 2.0),
        ),
        false => (source, (x - bounds.left(), y - bounds.top())),
    };
    Some((source, (probe.sense)(point)?))
}
