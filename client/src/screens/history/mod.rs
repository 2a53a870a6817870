//! History: the team's provenance graph as a tree, and the map of how everyone explored.

mod map;
mod outline;
mod player;
mod step;
mod tree;

use leptos::prelude::*;

pub use player::{Player, UndoButtons};

use crate::state::{History, use_store};
use crate::sync::Connection;

/// With fewer steps than this, the map has little to show, and the list gets the room.
const STEPS_FOR_A_MAP: usize = 20;

#[component]
pub fn HistoryScreen() -> impl IntoView {
    let history = use_store::<History>();
    let chosen = RwSignal::new(untrack(|| history.head()));
    let has_many_steps = Memo::new(move |_| history.graph().nodes().nth(STEPS_FOR_A_MAP).is_some());
    let seen_until = use_store::<Connection>().draft::<Option<i64>>("history-seen");
    let new_after = seen_until.get_untracked();
    Effect::new(move || {
        seen_until.set(
            history
                .graph()
                .nodes()
                .map(|node| node.at)
                .max()
                .max(new_after),
        )
    });
    view! {
        <main class="history" class:list-first=move || !has_many_steps.get()>
            <section class="side" aria-label="Steps">
                <tree::Tree chosen new_after />
                {move || chosen.get().map(|id| view! { <step::StepCard id /> })}
            </section>
            <map::Maps has_landmarks=has_many_steps />
        </main>
    }
}
