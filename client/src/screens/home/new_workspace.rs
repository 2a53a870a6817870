//! The form that creates a workspace from an upload, with its name and privacy settings.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Created, FromUpload};
use sightline_shared::event::MAX_NAME_CHARS;
use sightline_shared::privacy::Privacy;

use crate::browser::{address, api};
use crate::screens::settings::{HiddenColumns, Presets};
use crate::screens::upload::{Draft, PendingUpload, PreviewScreen};
use crate::widgets::limit_length;

#[component]
pub fn NewWorkspace(upload: PendingUpload, #[prop(into)] on_cancel: Callback<()>) -> impl IntoView {
    let id = upload.id;
    let draft = Draft::default();
    let privacy = RwSignal::new(Privacy::default());
    let name = RwSignal::new(
        api::stem(&upload.filename)
            .chars()
            .take(MAX_NAME_CHARS)
            .collect::<String>(),
    );
    let columns = Memo::new(move |_| draft.columns());
    let create = move || {
        let mut request = FromUpload {
            name: name.get(),
            options: draft.options.get(),
            privacy: privacy.get(),
        };
        request
            .privacy
            .hidden
            .retain(|name| columns.read().iter().any(|(kept, _)| kept == name));
        draft.busy.set(true);
        spawn_local(async move {
            match api::post::<Created>(&format!("/api/uploads/{id}/workspace"), &request).await {
                Ok(Created { id }) => address::go(&format!("/w/{id}")),
                Err(failure) => {
                    _ = (
                        draft.error.try_set(Some(failure.message)),
                        draft.busy.try_set(false),
                    )
                }
            }
        });
    };
    let field = move || {
        view! {
            <label class="field">
                "Workspace name" <input name="name" required on:input=limit_length(MAX_NAME_CHARS) bind:value=name />
            </label>
        }
    };
    view! {
        <PreviewScreen upload draft action="Create workspace" field on_submit=create on_cancel>
            <section class="card setup" aria-label="Who sees what">
                <Presets privacy />
                <HiddenColumns privacy columns />
            </section>
        </PreviewScreen>
    }
}
