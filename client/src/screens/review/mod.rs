//! Shortlist: reading and rating rows, the shortlist, and how it compares with the pool.

mod assignment;
mod comparison;
mod list;
mod reader;

use leptos::prelude::*;

use crate::state::{Workspace, use_store};
pub use reader::{Cells, Stars};

#[component]
pub fn ReviewScreen() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    view! {
        <main class="page review">
            <div class="pair">
                <div class="stack">
                    <reader::Reader />
                    {workspace.is_facilitator().then(assignment::Assignments)}
                </div>
                <list::List />
            </div>
            <comparison::Comparison />
        </main>
    }
}
