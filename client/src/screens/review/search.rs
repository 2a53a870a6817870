//! Searches every row's texts and documents, on the server.

use std::time::Duration;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::application::{SearchHit, SearchResults};
use sightline_shared::figures::count;
use sightline_shared::ids::RowId;

use crate::browser::Timer;
use crate::screens::application::Tab;
use crate::state::{Requests, Workspace, use_store};

const PAUSE: Duration = Duration::from_millis(300);

#[component]
pub fn Search(open: Callback<(RowId, Tab)>, is_searching: RwSignal<bool>) -> impl IntoView {
    let (workspace, requests) = (use_store::<Workspace>(), use_store::<Requests>());
    let (query, timer) = (RwSignal::new(String::new()), Timer::default());
    let results = RwSignal::new(None::<Result<SearchResults, String>>);
    let search = move |typed: String| {
        let text = typed.trim().to_owned();
        query.set(text.clone());
        is_searching.set(!text.is_empty());
        results.set(None);
        timer.set(PAUSE, move || {
            spawn_local(async move {
                if text.is_empty() {
                    return;
                }
                let answer = requests.search(&text).await;
                if query.try_get_untracked() == Some(text) {
                    results.set(Some(answer.map_err(|error| error.message)));
                }
            })
        });
    };
    let hit = move |SearchHit {
                        row,
                        place,
                        document,
                        excerpt: [before, found, after],
                    }| {
        let tab = document.map_or_else(|| Tab::Section(place.clone()), Tab::Document);
        view! {
            <li>
                <button class="hit" on:click=move |_| open.run((row, tab.clone()))>
                    <bdi class="name">{workspace.row_name(row)}</bdi>
                    <span class="fine name">{place}</span>
                    <span class="fine" dir="auto">
                        "…"
                        {before}
                        <mark>{found}</mark>
                        {after}
                        "…"
                    </span>
                </button>
            </li>
        }
    };
    let shown = move || match results.get() {
        None => view! { <p class="fine">"Searching…"</p> }.into_any(),
        Some(Err(cause)) => view! { <p class="alert">{cause}</p> }.into_any(),
        Some(Ok(SearchResults { rows, hits })) => {
            let more = (rows.len() > hits.len())
                .then(|| format!(". These are the first {}.", count(hits.len())));
            view! {
                <p class="fine">"Found in " {workspace.noun().counted(rows.len())} {more}</p>
                <ul>{hits.into_iter().map(hit).collect_view()}</ul>
            }
            .into_any()
        }
    };
    view! {
        <input
            type="search"
            placeholder="Search texts and documents"
            aria-label="Search texts and documents"
            on:input:target=move |event| search(event.target().value())
        />
        <section role="status" hidden=move || !is_searching.get()>
            {shown}
        </section>
    }
}
