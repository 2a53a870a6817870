//! Settings: the member's own record, the members, privacy, what attention is measured against, and
//! the table. The server lets only a facilitator change anything but the first.

mod files;
mod inviting;
mod measuring;
mod members;
mod own;
mod privacy;
mod table;

use leptos::prelude::*;

use crate::home::Waiting;
use crate::room::room;
pub use inviting::{Invite, LastCode};
pub use privacy::{HiddenColumns, Presets};

#[component]
pub fn SettingsScreen() -> impl IntoView {
    let (is_facilitator, newer) = (room().is_facilitator(), RwSignal::new(None::<Waiting>));
    move || match newer.get() {
        Some(upload) => {
            view! { <table::Replacement upload on_cancel=move || newer.set(None) /> }.into_any()
        }
        None => view! {
            <main class="page narrow settings">
                {is_facilitator.then(privacy::WhoSeesWhat)} <members::Members /> <own::OwnRecord />
                <measuring::Targets /> <measuring::Pool /> <files::Pictures /> <files::Exports />
                <table::About newer /> {is_facilitator.then(privacy::Ending)}
            </main>
        }
        .into_any(),
    }
}
