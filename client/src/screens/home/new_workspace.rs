//! The form that creates a workspace from an upload, with its name and privacy settings.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Created, FromUpload};
use sightline_shared::event::MAX_NAME_CHARS;
use sightline_shared::kind::{Purpose, WorkspaceKind};
use sightline_shared::privacy::Privacy;
use sightline_shared::reading::ReviewColumns;

use crate::browser::{address, api};
use crate::screens::settings::{HiddenColumns, MaskChoices, PurposeFields};
use crate::screens::upload::{Draft, PendingUpload, PreviewScreen};
use crate::widgets::{check, limit_length};

#[component]
pub fn NewWorkspace(upload: PendingUpload, #[prop(into)] on_cancel: Callback<()>) -> impl IntoView {
    let id = upload.id;
    let draft = Draft::default();
    let privacy = RwSignal::new(Privacy {
        mask: Some(true),
        ..Privacy::default()
    });
    let purpose = RwSignal::new(Purpose {
        kind: WorkspaceKind::Team,
        noun: None,
    });
    let (are_reviews, is_low_best) = (RwSignal::new(false), RwSignal::new(false));
    let offered = Memo::new(move |_| draft.preview.read().as_ref()?.reviews.clone());
    let reviews = move || {
        offered
            .get()
            .filter(|_| are_reviews.get())
            .map(|columns| ReviewColumns {
                is_low_best: is_low_best.get(),
                ..columns
            })
    };
    let kind = Memo::new(move |_| purpose.read().kind);
    Effect::new(move || {
        kind.get().preset(&mut privacy.write());
        // Reviews that have been written already have no independent phase to wait for.
        privacy.write().independent &= !are_reviews.get();
    });
    let take_as_reviews = move |is_on| {
        are_reviews.set(is_on);
        if is_on {
            purpose.write().kind = WorkspaceKind::Committee;
        }
    };
    let offer = move || {
        offered.get().map(|ReviewColumns { key, member, .. }| view! {
            <section class="card">
                <h2>"Are these reviews?"</h2>
                <p class="muted">
                    {format!(
                        "Each {key} is on several lines, beside a different {member}. Sightline can make one row of each {key}, and keep the scores and comments as reviews.",
                    )}
                </p>
                {check("These are reviews", move || are_reviews.get(), take_as_reviews)}
                <Show when=move || {
                    are_reviews.get()
                }>
                    {check(
                        "The lowest score is the best",
                        move || is_low_best.get(),
                        move |is_on| is_low_best.set(is_on),
                    )}
                </Show>
            </section>
        })
    };
    let name = RwSignal::new(
        api::stem(&upload.filename)
            .chars()
            .take(MAX_NAME_CHARS)
            .collect::<String>(),
    );
    let columns = Memo::new(move |_| {
        let (mut columns, reviewers) = (draft.columns(), reviews().map(|of| of.member));
        columns.retain(|(name, _)| reviewers.as_ref() != Some(name));
        columns
    });
    let create = move || {
        let mut request = FromUpload {
            name: name.get(),
            options: draft.options.get(),
            privacy: privacy.get(),
            purpose: Some(purpose.get()),
            reviews: reviews(),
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
                "Workspace name"
                <input name="name" required on:input=limit_length(MAX_NAME_CHARS) bind:value=name />
            </label>
        }
    };
    view! {
        <PreviewScreen upload draft action="Create workspace" field on_submit=create on_cancel>
            {offer}
            <section class="card setup" aria-label="Who sees what">
                <div class="stack">
                    <PurposeFields purpose />
                    <p class="fine">"Who sees a member's work: " {move || privacy.read().promise()}</p>
                </div>
                <div class="stack">
                    <HiddenColumns privacy columns />
                    <MaskChoices privacy />
                </div>
            </section>
        </PreviewScreen>
    }
}
