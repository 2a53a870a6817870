//! History: the team's provenance graph as a tree, and the map of how everyone explored.

mod map;
mod outline;
mod player;
mod step;
mod tree;

use leptos::prelude::*;

pub use player::{Player, UndoButtons};

use crate::room::room;

#[component]
pub fn HistoryScreen() -> impl IntoView {
    let chosen = RwSignal::new(room().history.head.get_untracked());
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
