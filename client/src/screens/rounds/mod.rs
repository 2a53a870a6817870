//! Rounds: where a facilitator sets the current round up, follows it, and prints the record.

mod assignment;
mod blinding;
mod checklist;
mod conflicts;
mod dealing;
mod files;
mod form_editor;
mod intake;
mod item_editor;
mod setup;

use leptos::prelude::*;

use crate::state::{Permissions, Reviews, use_store};

pub use assignment::{ShortOfReaders, use_assign};
pub use intake::Batch;

/// The dialogs that both the checklist and a card can open.
#[derive(Clone, Copy, Default)]
struct Dialogs {
    form: RwSignal<bool>,
    deal: RwSignal<bool>,
}

#[component]
pub fn RoundsScreen() -> impl IntoView {
    let (reviews, permissions, dialogs) = (
        use_store::<Reviews>(),
        use_store::<Permissions>(),
        Dialogs::default(),
    );
    view! {
        <main class="page rounds">
            <Show
                when=move || reviews.has_summary()
                fallback=|| {
                    view! { <p class="empty">"The round appears once the page has reached the server."</p> }
                }
            >
                <checklist::Checklist dialogs />
                <div class="pair">
                    <fieldset class="stack" disabled=move || !permissions.may_contribute()>
                        <setup::Setup dialogs />
                        <intake::Intake />
                        <blinding::Blinding />
                    </fieldset>
                    <div class="stack">
                        <fieldset class="stack" disabled=move || !permissions.may_contribute()>
                            <assignment::Assignments dialogs />
                            <conflicts::Conflicts />
                        </fieldset>
                        <files::Record />
                    </div>
                </div>
                <Show when=move || dialogs.form.get()>
                    <form_editor::FormEditor on_close=move || dialogs.form.set(false) />
                </Show>
                <Show when=move || dialogs.deal.get()>
                    <dealing::Deal on_close=move || dialogs.deal.set(false) />
                </Show>
            </Show>
        </main>
    }
}
