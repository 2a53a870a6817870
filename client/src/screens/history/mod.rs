//! History: the team's provenance graph as a tree, and the map of how everyone explored.

mod map;
mod outline;
mod player;
mod step;
mod tree;

use leptos::prelude::*;

pub use player::{Player, UndoButtons};

use crate::state::{History, use_store};

#[component]
pub fn HistoryScreen() -> impl IntoView {
    let history = use_store::<History>();
    let chosen = RwSignal::new(untrack(|| history.head()));
    view! {
        <main class="history">
            <section class="side" aria-label="Steps">
                <tree::Tree chosen />
                {move || chosen.get().map(|id| view! { <step::StepCard id /> })}
            </section>
            <map::Maps />
        </main>
    }
}
