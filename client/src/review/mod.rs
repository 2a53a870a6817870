//! Shortlist: reading and rating rows, the shortlist, and how it compares with the pool.

mod comparison;
mod dealing;
mod list;
mod reader;

use leptos::prelude::*;

use crate::room::room;
pub use reader::{Cells, Stars};

#[component]
pub fn ReviewScreen() -> impl IntoView {
    let room = room();
    view! {
        <main class="page review">
            <div class="pair">
                <div class="stack">
                    <reader::Reader />
                    {room.is_facilitator().then(dealing::Dealing)}
                </div>
                <list::List />
            </div>
            <comparison::Comparison />
        </main>
    }
}
