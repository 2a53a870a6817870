//! Shortlist: reading and rating rows, the shortlist, and how it compares with the pool.

mod comparison;
mod dealing;
mod list;
mod reader;

use leptos::prelude::*;
use sightline_shared::row_set::RowSet;
use sightline_shared::view;

use crate::room::{Shared, room};
pub use reader::{Cells, Stars};

#[component]
pub fn ReviewScreen() -> impl IntoView {
    let room = room();
    let pool: Memo<Shared<RowSet>> = Memo::new(move |_| {
        Shared::new(
            view::passing(&room.news.settings.read().pool)
                .rows(room.table)
                .unwrap_or_default(),
        )
    });
    view! {
        <main class="page review">
            <div class="pair">
                <div class="stack">
                    <reader::Reader pool />
                    {room.is_facilitator().then(dealing::Dealing)}
                </div>
                <list::List />
            </div>
            <comparison::Comparison pool />
        </main>
    }
}
