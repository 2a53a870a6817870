//! The rows that nobody is heading for, for a team or a teacher.

use leptos::prelude::*;
use sightline_shared::view::Filter;

use crate::state::{Analysis, Attention, Subscriptions, ViewStore, Workspace, use_store};

/// Fewer rows than this show no pace.
const FEWEST_SEEN: usize = 5;

#[component]
pub fn Unreached() -> impl IntoView {
    let (workspace, analysis, attention) = (
        use_store::<Workspace>(),
        use_store::<Analysis>(),
        use_store::<Attention>(),
    );
    let view_store = use_store::<ViewStore>();
    use_store::<Subscriptions>().while_shown(|watch| &mut watch.outlook);
    let has_begun = Memo::new(move |_| {
        attention.log().read().seen_by_anyone().count() >= FEWEST_SEEN.min(workspace.table().rows())
    });
    let rows = Memo::new(move |_| {
        if has_begun.get() {
            analysis.forecast().unreached.clone()
        } else {
            Vec::new()
        }
    });
    let show = move |_| {
        view_store.explore(|view| {
            view.filters = vec![Filter::Rows {
                label: "Rows that nobody is heading for".to_owned(),
                rows: rows.get(),
            }]
        })
    };
    let none = move || {
        view! {
            <p class="empty">
                {move || {
                    if has_begun.get() {
                        "Every row has been seen."
                    } else {
                        "Too few rows have been read to tell."
                    }
                }}
            </p>
        }
    };
    view! {
        <h2>"At this pace, nobody will reach these"</h2>
        <Show when=move || !rows.read().is_empty() fallback=none>
            <p class="muted">
                "A varied choice of the unseen rows that are farthest from where people are reading."
            </p>
            <p class="chips unreached-rows">
                {move || {
                    rows.get()
                        .into_iter()
                        .map(|row| view! { <span class="tag name">{workspace.row_name(row)}</span> })
                        .collect_view()
                }}
            </p>
            <p class="actions">
                <button on:click=show>"Show them on my chart"</button>
            </p>
        </Show>
    }
}
