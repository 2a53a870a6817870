//! Records how long the open application is actively read, and which parts of it.

use std::time::Duration;

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::event::Action;
use sightline_shared::ids::RowId;
use sightline_shared::reading_time::{Place, Read};

use super::context::use_store;
use super::recorder::Recorder;
use super::reviews::Reviews;
use crate::browser::now_ms;
use crate::model::Stopwatch;

const LOOK_INTERVAL: Duration = Duration::from_millis(500);
const RECORD_INTERVAL: Duration = Duration::from_secs(10);

/// Times a row for as long as the calling component is shown. `in_sight` returns what is on screen,
/// each place with its share. It is asked twice a second, and whenever `moved` changes.
pub fn time_reading(row: RowId, in_sight: fn() -> Vec<(Place, f64)>, moved: impl Fn() + 'static) {
    let (recorder, reviews) = (use_store::<Recorder>(), use_store::<Reviews>());
    let watch = ArcStoredValue::new(Stopwatch::new(now_ms()));
    let (shown, active) = (watch.clone(), watch.clone());
    let look = move || {
        shown.write_value().show(
            if document().hidden() {
                Vec::new()
            } else {
                in_sight()
            },
            now_ms(),
        )
    };
    let note_activity = move || active.write_value().note_activity(now_ms());
    let record = move || {
        let (round, totals) = (
            reviews.round_id().number(),
            watch.write_value().take(now_ms()),
        );
        for (place, ms) in totals {
            recorder.record(Action::Read(Read {
                round,
                row,
                ms: ms.round(),
                place,
            }));
        }
    };

    let listen = |name: &str, work: Box<dyn Fn()>| {
        window_event_listener_untyped(name, move |_: ev::Event| work())
    };
    let mut listeners = Vec::from_iter(
        [
            "pointermove",
            "pointerdown",
            "keydown",
            "wheel",
            "touchmove",
        ]
        .map(|name| listen(name, Box::new(note_activity.clone()))),
    );
    let (look_again, record_now) = (look.clone(), record.clone());
    // A tab that is hidden may never be shown again.
    listeners.push(listen(
        "visibilitychange",
        Box::new(move || (look_again(), record_now()).0),
    ));
    let timers = [
        set_interval_with_handle(look.clone(), LOOK_INTERVAL),
        set_interval_with_handle(record.clone(), RECORD_INTERVAL),
    ];
    Effect::new(move || {
        moved();
        // The page draws the change first.
        set_timeout(look.clone(), Duration::ZERO);
    });
    // Whoever sees the finished review should see the time that it took.
    let (is_finished, record_now) = (Memo::new(move |_| reviews.is_finished(row)), record.clone());
    Effect::watch(
        move || is_finished.get(),
        move |_, _, _| record_now(),
        false,
    );
    on_cleanup(move || {
        listeners.into_iter().for_each(WindowListenerHandle::remove);
        timers.into_iter().flatten().for_each(|timer| timer.clear());
        record();
    });
}
