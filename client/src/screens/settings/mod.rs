//! Settings: the member's own record, the members, privacy, what attention is measured against, and
//! the table. The server lets only a facilitator change anything but the first.

mod files;
mod invitations;
mod kind;
mod members;
mod own_record;
mod privacy;
mod table;
mod targets;

use leptos::prelude::*;

use crate::screens::upload::PendingUpload;
use crate::state::{Workspace, use_store};
pub use invitations::{Invite, InviteDialog};
pub use kind::PurposeFields;
pub use privacy::{HiddenColumns, MaskChoices};

#[component]
pub fn SettingsScreen() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let is_facilitator = workspace.is_facilitator();
    let newer = RwSignal::new(None::<PendingUpload>);
    move || {
        match newer.get() {
        Some(upload) => {
            view! { <table::Replacement upload on_cancel=move || newer.set(None) /> }.into_any()
        }
        None => view! {
            <main class="page narrow settings">
                {is_facilitator.then(privacy::WhoSeesWhat)} {is_facilitator.then(kind::WhatItIsFor)}
                <members::Members /> <own_record::OwnRecord /> <targets::Targets /> <targets::Pool />
                <files::Pictures /> <files::Exports /> <table::About newer />
                {is_facilitator.then(privacy::CloseOrDelete)}
            </main>
        }
        .into_any(),
    }
    }
}
