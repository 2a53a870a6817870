//! Attention-aware charts, after Srinivasan et al., "Attention-Aware Visualization": capturing
//! where the pointer or the eyes rest, and showing it back on request.

mod batches;
mod capture;
mod displays;
mod layer;
mod menu;
mod picture;
mod style;
mod triggers;

use std::collections::HashMap;

use leptos::prelude::*;
use sightline_shared::dwell::{DwellMaps, Pointer, Surface};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::view::{Chart, ChartKind};

use crate::browser;
use crate::room::{Room, Shared};
pub use capture::{CIRCLE_PX, MARKS_PER_GLANCE, Probe, Sensed};
pub use displays::heat;
pub use layer::{Layer, Projection};
pub use menu::AttentionMenu;
pub use picture::PicturePanel;
pub use style::Display;
use style::{Style, Trigger, Whose};

pub struct Dwelling {
    pub style: RwSignal<Style>,
    /// The key is held, or the button is down.
    asked: RwSignal<bool>,
    /// An implicit trigger has fired.
    prompted: RwSignal<bool>,
    pub maps: RwSignal<Option<Shared<DwellMaps>>>,
    pub pointers: RwSignal<Vec<(MemberId, Pointer)>>,
    probes: StoredValue<HashMap<u64, Probe>, LocalStorage>,
}

impl Default for Dwelling {
    fn default() -> Self {
        let (asked, prompted, maps, pointers) = Default::default();
        Self {
            style: browser::remembered("sightline.attention", Style::default()),
            asked,
            prompted,
            maps,
            pointers,
            probes: StoredValue::new_local(HashMap::new()),
        }
    }
}

/// How much each mark has been studied, from 0 to 1. One that is absent has been overlooked.
#[derive(Default)]
pub struct Study {
    pub rows: HashMap<RowId, f64>,
    /// For a chart of bars or lines, in the order of its groups.
    pub groups: Vec<f64>,
    /// Studied marks are blurred, instead of losing their colour.
    pub blurs: bool,
}

impl Dwelling {
    /// A display that was triggered would draw the eye, and so feed itself.
    fn is_paused(&self) -> bool {
        self.asked.get() || self.prompted.get()
    }

    fn is_shown(&self) -> bool {
        self.is_paused() || self.style.read().trigger == Trigger::Always
    }

    /// The display that is up, with what it shows.
    pub fn showing(&self) -> Option<(Display, Shared<DwellMaps>)> {
        self.is_shown()
            .then(|| Some((self.style.read().display, self.maps.get()?)))
            .flatten()
    }

    /// Where nobody has looked stands out, instead of where they have.
    pub fn is_inverted(&self) -> bool {
        self.style.read().whose == Whose::Nobody
    }
}

/// Levels from 0 to 1 against the greatest. The root lets modest attention be seen beside a peak.
pub fn levels(spots: &[(u32, u32)]) -> impl Iterator<Item = (u32, f64)> {
    let greatest = spots.iter().map(|spot| spot.1).max().unwrap_or(1);
    spots
        .iter()
        .map(move |&(spot, ms)| (spot, (f64::from(ms) / f64::from(greatest)).sqrt()))
}

impl Study {
    pub fn of(maps: &DwellMaps, display: Display) -> Self {
        Self {
            rows: levels(&maps.marks)
                .map(|(row, level)| (RowId(row), level))
                .collect(),
            groups: Vec::new(),
            blurs: display == Display::Blur,
        }
    }
}

pub fn surface_of(chart: &Chart) -> Option<Surface> {
    match (chart.chart, chart.x.clone(), chart.y.clone()) {
        (ChartKind::Picture, ..) => chart.picture.map(Surface::Picture),
        (ChartKind::Table | ChartKind::Scatter3d, ..) | (_, None, _) => None,
        (kind, Some(x), _) if kind.aggregates() => Some(Surface::Along(x, chart.measure())),
        (_, Some(x), Some(y)) => Some(Surface::Plane(x, y)),
        (_, Some(x), None) => Some(Surface::Along(x, String::new())),
    }
}

/// Captures for as long as the page lives, and asks the server for whatever is being shown.
pub fn start(room: &'static Room) {
    let dwelling = &room.dwelling;
    capture::start(room);
    let wishes = Memo::new(move |_| {
        let (style, is_exploring) = (
            dwelling.style.get(),
            room.place.get() == crate::room::Place::Explore,
        );
        let surfaces: Vec<Surface> = room
            .exploring
            .view
            .read()
            .charts()
            .filter(|_| is_exploring)
            .filter_map(surface_of)
            .collect();
        (
            surfaces,
            (is_exploring && dwelling.is_shown()).then(|| style.lens(room.me)),
            style.pointers,
        )
    });
    Effect::new(move || {
        let (surfaces, dwell, pointers) = wishes.get();
        if dwell.is_none() {
            dwelling.maps.set(None);
        }
        room.watch.update(|watch| {
            (watch.surfaces, watch.dwell, watch.pointers) = (surfaces, dwell, pointers)
        });
    });
}
