//! The map of how everyone explored: one layout, or two side by side and linked.

mod controls;
mod drawing;
mod findings;
mod landmarks;
mod lasso;
mod panel;

use std::collections::HashSet;

use leptos::prelude::*;
use sightline_shared::ids::MemberId;
use sightline_shared::map::{Layout, MapSpec, PointIndex, Weights};

use crate::model::Shared;
use crate::state::{Subscriptions, use_store};
use drawing::ColorBy;

/// The state that both panels share. They use the same weights, so a point has the same index in
/// both.
#[derive(Clone, Copy)]
struct MapState {
    layouts: RwSignal<[Option<Layout>; 2]>,
    weights: RwSignal<Weights>,
    color_by: RwSignal<ColorBy>,
    member: RwSignal<Option<MemberId>>,
    /// Shorter journeys are hidden.
    min_steps: RwSignal<usize>,
    pointed: RwSignal<Option<PointIndex>>,
    lassoed: RwSignal<Option<Shared<HashSet<PointIndex>>>>,
    /// The position of the finding that is being shown.
    finding: RwSignal<Option<usize>>,
    has_landmarks: Memo<bool>,
}

impl MapState {
    fn spec(self, at: usize) -> Option<MapSpec> {
        self.layouts.get()[at].map(|layout| MapSpec {
            layout,
            weights: self.weights.get(),
        })
    }

    fn shows(self, member: MemberId, steps: usize) -> bool {
        self.member.get().is_none_or(|only| only == member) && steps >= self.min_steps.get()
    }
}

#[component]
pub fn Maps(has_landmarks: Memo<bool>) -> impl IntoView {
    let subscriptions = use_store::<Subscriptions>();
    let maps = MapState {
        layouts: RwSignal::new([Some(Layout::Mds), None]),
        weights: RwSignal::default(),
        color_by: RwSignal::new(ColorBy::Member),
        member: RwSignal::default(),
        min_steps: RwSignal::new(2),
        pointed: RwSignal::default(),
        lassoed: RwSignal::default(),
        finding: RwSignal::default(),
        has_landmarks,
    };
    let forget = move |_: &_, _: Option<&_>, _| {
        _ = (
            maps.lassoed.set(None),
            maps.pointed.set(None),
            maps.finding.set(None),
        )
    };
    Effect::watch(move || maps.weights.get(), forget, false);
    on_cleanup(move || subscriptions.change(|watch| watch.maps = [None; 2]));
    view! {
        <section class="maps" aria-label="The map">
            <controls::Controls maps />
            <div class="map-panels">
                <panel::Panel maps at=0 />
                <Show when=move || maps.layouts.read()[1].is_some()>
                    <panel::Panel maps at=1 />
                </Show>
            </div>
            <findings::Findings maps />
        </section>
    }
}
