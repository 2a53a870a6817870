//! Whether the attention display is up, what it shows, and where teammates' pointers are.

use std::collections::HashMap;

use leptos::prelude::*;
use sightline_shared::dwell::{DwellMaps, Pointer, Surface};
use sightline_shared::ids::MemberId;
use sightline_shared::protocol;
use web_sys::Element;

use crate::browser;
use crate::model::dwell::Source;
use crate::model::dwell::{Display, Style, Trigger, Whose, surface_of};
use crate::model::probe::{Probe, Sample};
use crate::model::{Point, Shared};
use crate::state::context::{set_if_some, use_store};
use crate::state::navigation::{Navigation, Screen};
use crate::state::subscriptions::Subscriptions;
use crate::state::view::ViewStore;
use crate::state::workspace::Workspace;

pub struct DwellStore {
    style: RwSignal<Style>,
    /// The member is holding the display's key, or has pressed its button.
    is_requested: RwSignal<bool>,
    /// An automatic trigger has put the display up.
    is_triggered: RwSignal<bool>,
    maps: RwSignal<Option<Shared<DwellMaps>>>,
    pointers: RwSignal<Vec<(MemberId, Pointer)>>,
    /// The probes of the charts on screen, under random keys.
    probes: StoredValue<HashMap<u64, Probe>, LocalStorage>,
}

impl DwellStore {
    pub(in crate::state) fn new() -> Self {
        Self {
            style: browser::persisted_signal("sightline.attention", Style::default()),
            is_requested: RwSignal::default(),
            is_triggered: RwSignal::default(),
            maps: RwSignal::default(),
            pointers: RwSignal::default(),
            probes: StoredValue::new_local(HashMap::new()),
        }
    }

    /// Keeps the server sending the maps and pointers of the charts on screen.
    pub(super) fn subscribe(&'static self) {
        let (navigation, view_store) = (use_store::<Navigation>(), use_store::<ViewStore>());
        let (me, subscriptions) = (use_store::<Workspace>().me(), use_store::<Subscriptions>());
        let wanted = Memo::new(move |_| {
            let (style, view) = (self.style(), view_store.current());
            let is_exploring = navigation.screen() == Screen::Explore;
            let charts = view.charts().filter(|_| is_exploring);
            let surfaces: Vec<Surface> = charts.filter_map(surface_of).collect();
            let lens = (is_exploring && self.is_shown()).then(|| style.lens(me));
            (surfaces, lens, style.pointers)
        });
        Effect::new(move || {
            let (surfaces, lens, pointers) = wanted.get();
            if lens.is_none() {
                self.maps.set(None);
            }
            subscriptions.change(|watch| {
                (watch.surfaces, watch.dwell, watch.pointers) = (surfaces, lens, pointers)
            });
        });
    }

    pub fn style(&self) -> Style {
        self.style.get()
    }

    pub fn change_style(&self, change: impl FnOnce(&mut Style)) {
        self.style.update(change);
    }

    pub fn is_requested(&self) -> bool {
        self.is_requested.get()
    }

    pub fn set_requested(&self, is_requested: bool) {
        self.is_requested.set(is_requested);
    }

    pub(super) fn set_triggered(&self, is_triggered: bool) {
        if self.is_triggered.get_untracked() != is_triggered {
            self.is_triggered.set(is_triggered);
        }
    }

    /// Tells whether capture is paused. A display that has just appeared draws the eye, so
    /// capturing then would make its hot spots hotter.
    pub fn is_capture_paused(&self) -> bool {
        self.is_requested.get() || self.is_triggered.get()
    }

    pub fn is_shown(&self) -> bool {
        self.is_capture_paused() || self.style().trigger == Trigger::Always
    }

    /// Returns the display that is up, with the maps that it shows.
    pub fn shown(&self) -> Option<(Display, Shared<DwellMaps>)> {
        let shown = || Some((self.style().display, self.maps.get()?));
        (self.is_shown() && !self.is_withheld())
            .then(shown)
            .flatten()
    }

    /// Tells whether the server keeps the map back, because it would give someone away.
    pub fn is_withheld(&self) -> bool {
        self.maps
            .read()
            .as_ref()
            .is_some_and(|maps| maps.is_withheld)
    }

    /// Tells whether the display marks where nobody has looked, instead of where people have.
    pub fn is_inverted(&self) -> bool {
        self.style().whose == Whose::Nobody
    }

    /// Returns where teammates' pointers and brushes are right now.
    pub fn pointers(&self) -> Vec<(MemberId, Pointer)> {
        self.pointers.get()
    }

    /// Samples a chart through its probe until the calling component is removed.
    pub fn add_probe(&'static self, probe: Probe) {
        let key = browser::random();
        self.probes.write_value().insert(key, probe);
        on_cleanup(move || _ = self.probes.write_value().remove(&key));
    }

    /// Samples the chart that is drawn on `element`, if there is one, at a point of the window.
    pub(super) fn sample(
        &self,
        element: &Element,
        source: Source,
        (x, y): Point,
    ) -> Option<(Source, Sample)> {
        let probes = self.probes.read_value();
        let probe = probes.values().find(|probe| probe.element == *element)?;
        let bounds = element.get_bounding_client_rect();
        let (source, point) = match source != Source::Gaze && probe.uses_centre.get() {
            true => (
                Source::Centre,
                (bounds.width() / 2.0, bounds.height() / 2.0),
            ),
            false => (source, (x - bounds.left(), y - bounds.top())),
        };
        Some((source, (probe.sense)(point)?))
    }

    /// Takes this store's parts out of an update.
    pub(in crate::state) fn receive(&self, update: &mut protocol::Update) {
        let maps = update.dwell.take().map(Shared::new);
        set_if_some(self.maps, maps.map(Some));
        set_if_some(self.pointers, update.pointers.take());
    }

    pub(in crate::state) fn clear_pointers(&self) {
        self.pointers.set(Vec::new());
    }
}
