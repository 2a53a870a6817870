//! Tells the server which question a student has open, whether they are typing, and when they last touched the page.

use std::time::Duration;

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::protocol::{Activity, ToServer};

use super::context::use_store;
use super::lesson::LessonStore;
use crate::browser::{self, Timer};
use crate::sync::{Connection, Status};

/// Typing counts as over after this long without a key.
const TYPING_ENDS: Duration = Duration::from_secs(8);
/// Touches are reported at most this often, which is well within the time after which a student shows as idle.
const REPORT_EVERY_MS: f64 = 20_000.0;

pub(super) fn report() {
    let (connection, lesson) = (use_store::<Connection>(), use_store::<LessonStore>());
    if !lesson.is_student() {
        return;
    }
    let (touched_at, reported_at) = (StoredValue::new(browser::now_ms()), StoredValue::new(0.0));
    let (typing, timer, overdue) = (RwSignal::new(false), Timer::default(), Trigger::new());
    let touch = move || {
        touched_at.set_value(browser::now_ms());
        if browser::now_ms() - reported_at.get_value() > REPORT_EVERY_MS {
            overdue.notify();
        }
    };
    window_event_listener(ev::pointerdown, move |_| touch());
    window_event_listener(ev::keydown, move |_| touch());
    window_event_listener(ev::input, move |_| {
        touch();
        if browser::has_text_focus() {
            typing.set(true);
            timer.set(TYPING_ENDS, move || typing.set(false));
        }
    });
    window_event_listener(ev::submit, move |_| typing.set(false));
    let busy_with = Memo::new(move |_| (lesson.chosen().map(|question| question.id), typing.get()));
    Effect::new(move || {
        overdue.track();
        let (question, is_typing) = busy_with.get();
        // The server stores none of this, so each new socket is told again.
        if connection.status() == Status::Online {
            let quiet_ms = (browser::now_ms() - touched_at.get_value()) as u32;
            connection.send(ToServer::Activity(Activity {
                quiet_ms,
                question,
                is_typing,
            }));
            reported_at.set_value(browser::now_ms());
        }
    });
}
