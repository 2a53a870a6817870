//! How this browser draws charts: in light or dark colours, and with which traces.

use leptos::prelude::*;

use super::context::use_store;
use super::lesson::LessonStore;
use crate::browser;
use crate::model::traces::{TraceMode, TraceStyle};

pub struct Appearance {
    dark: Signal<bool>,
    traces: RwSignal<TraceStyle>,
    may_trace: Memo<bool>,
}

impl Appearance {
    pub(super) fn new() -> Self {
        let lesson = use_store::<LessonStore>();
        Self {
            may_trace: Memo::new(move |_| lesson.aids().traces),
            dark: browser::prefers_dark(),
            traces: browser::persisted_signal("sightline.traces", TraceStyle::default()),
        }
    }

    pub fn dark(&self) -> Signal<bool> {
        self.dark
    }

    pub fn traces(&self) -> TraceStyle {
        let style = self.traces.get();
        if self.may_trace.get() {
            style
        } else {
            TraceStyle {
                shown: TraceMode::Off,
                ..style
            }
        }
    }

    pub fn change_traces(&self, change: impl FnOnce(&mut TraceStyle)) {
        self.traces.update(change);
    }
}
