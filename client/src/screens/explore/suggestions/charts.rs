//! Charts that nobody has made, and that have something in them.

use leptos::prelude::*;
use sightline_shared::claim::SavedView;
use sightline_shared::relation::Relation;
use sightline_shared::view::View;

use crate::charts::Highlight;
use crate::screens::saved_chart::first_chart;
use crate::state::{Charting, SelectionStore, ViewStore, use_store};
use crate::sync::{Connection, Status};

#[component]
pub fn WorthALook() -> impl IntoView {
    let (charting, connection) = (use_store::<Charting>(), use_store::<Connection>());
    let (view_store, selection) = (use_store::<ViewStore>(), use_store::<SelectionStore>());
    let is_online = Memo::new(move |_| connection.status() == Status::Online);
    Effect::new(move || {
        if is_online.get() {
            charting.fetch_relations();
        }
    });
    let offers = Memo::new(move |_| charting.offers());
    let none = move || match offers.get() {
        None if is_online.get() => Some("Looking through the table…"),
        None => Some("Charts are suggested once you are back online."),
        Some((_, 0)) => Some("No two attributes are related more than chance would explain."),
        Some((offers, _)) => offers
            .is_empty()
            .then_some("Every clear relation between two attributes has been charted."),
    };
    let offer = move |Relation { chart, reason, .. }| {
        let view = View {
            first: chart,
            ..View::default()
        };
        let thumbnail = first_chart(
            SavedView {
                view: view.clone(),
                ..SavedView::default()
            },
            Highlight::Nothing,
            false,
        );
        // The reason is about all rows, so the filters go.
        let open = move |_| {
            view_store.change(|current| *current = view.clone());
            selection.clear();
        };
        view! {
            <li>
                <button on:click=open>
                    <span class="small-chart">{thumbnail}</span>
                    <span>{reason}</span>
                </button>
            </li>
        }
    };
    view! {
        <section class="block">
            <h2 class="section-title">"Worth a look"</h2>
            <ul class="worth-a-look">
                <For
                    each=move || offers.get().map(|(offers, _)| offers).unwrap_or_default()
                    key=|relation| relation.columns
                    children=offer
                />
            </ul>
            {move || none().map(|why| view! { <p class="empty">{why}</p> })}
        </section>
    }
}
