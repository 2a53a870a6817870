//! Settings: the member's own record, the members, privacy, what attention is measured against, the
//! table, and how long it is all kept. The server lets only a facilitator change anything but the first.

mod data_requests;
mod files;
mod invitations;
mod invitations_made;
mod kind;
mod members;
mod own_record;
mod privacy;
mod retention;
mod table;
mod targets;

use leptos::prelude::*;
use sightline_shared::kind::WorkspaceKind;

use crate::screens::upload::PendingUpload;
use crate::state::{Workspace, use_store};
pub use invitations::{Invite, InviteDialog};
pub use kind::PurposeFields;
pub use privacy::{HiddenColumns, MaskChoices};
pub use retention::{DeletionWarning, imminent_deletion};

#[component]
pub fn SettingsScreen() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let is_facilitator = workspace.is_facilitator();
    let is_ending = imminent_deletion(workspace.session().delete_at).is_some();
    let newer = RwSignal::new(None::<PendingUpload>);
    move || {
        match newer.get() {
        Some(upload) => {
            view! { <table::Replacement upload on_cancel=move || newer.set(None) /> }.into_any()
        }
        None => view! {
            <main class="page narrow settings">
                {(is_facilitator && is_ending).then(retention::Retention)}
                {is_facilitator.then(privacy::WhoSeesWhat)} {is_facilitator.then(kind::WhatItIsFor)}
                <members::Members /> <own_record::OwnRecord /> <files::Exports /> <table::About newer />
                // A committee or a class seldom needs these.
                <details open=workspace.kind() == WorkspaceKind::Team>
                    <summary>"Targets, the pool and pictures"</summary>
                    <targets::Targets />
                    <targets::Pool />
                    <files::Pictures />
                </details> {is_facilitator.then(data_requests::DataRequests)}
                {(is_facilitator && !is_ending).then(retention::Retention)}
                {is_facilitator.then(privacy::CloseOrDelete)}
            </main>
        }
        .into_any(),
    }
    }
}
