//! How this browser draws charts: in light or dark colours, and with which traces.

use leptos::prelude::*;

use crate::browser;
use crate::model::traces::TraceStyle;

pub struct Appearance {
    dark: Signal<bool>,
    traces: RwSignal<TraceStyle>,
}

impl Appearance {
    pub(super) fn new() -> Self {
        Self {
            dark: browser::prefers_dark(),
            traces: browser::persisted_signal("sightline.traces", TraceStyle::default()),
        }
    }

    pub fn dark(&self) -> Signal<bool> {
        self.dark
    }

    pub fn traces(&self) -> TraceStyle {
        self.traces.get()
    }

    pub fn change_traces(&self, change: impl FnOnce(&mut TraceStyle)) {
        self.traces.update(change);
    }
}
