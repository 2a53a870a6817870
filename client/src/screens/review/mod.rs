//! Shortlist: reading and rating rows, the shortlist, and how it compares with the pool.

mod assignment;
mod comparison;
mod list;
mod reader;

use leptos::prelude::*;

use crate::state::{Reviews, Workspace, use_store};
pub use reader::{Cells, Stars};

#[component]
pub fn ReviewScreen() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let reviews = use_store::<Reviews>();
    let has_summary = move || reviews.has_summary();
    view! {
        <main class="page review">
            <div class="pair">
                <div class="stack">
                    <reader::Reader />
                    <Show when=move || workspace.is_facilitator() && has_summary()>
                        <assignment::Assignments />
                    </Show>
                </div>
                <Show when=has_summary fallback=ShortlistPlaceholder>
                    <list::List />
                </Show>
            </div>
            <Show when=has_summary>
                <comparison::Comparison />
            </Show>
        </main>
    }
}

/// Stands in for the list until the server has sent it, since an empty list would say that nothing is picked.
#[component]
fn ShortlistPlaceholder() -> impl IntoView {
    view! {
        <section class="card">
            <h2>"The shortlist"</h2>
            <p class="empty">"It appears once the page has reached the server."</p>
        </section>
    }
}
