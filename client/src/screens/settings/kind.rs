//! What the workspace is for, and what it calls its rows.

use leptos::prelude::*;
use sightline_shared::kind::{MAX_NOUN_CHARS, Noun, Purpose, WorkspaceKind};

use crate::state::{Navigation, Requests, Screen, Workspace, use_store};
use crate::widgets::{limit_length, segmented};

/// The fields for a kind, and for a committee's noun.
#[component]
pub fn PurposeFields(purpose: RwSignal<Purpose>) -> impl IntoView {
    let kind = Memo::new(move |_| purpose.read().kind);
    let noun = move || purpose.get().noun.unwrap_or_else(|| kind.get().noun());
    let meaning = move || match kind.get() {
        WorkspaceKind::Team => "People explore one table together, and save what they find.",
        WorkspaceKind::Committee => {
            "Reviewers read and score on a form, in rounds, and you decide."
        }
        WorkspaceKind::Classroom => "Students explore, and you see how each of them is doing.",
    };
    // The plural follows the singular for as long as it is only that with an s.
    let set_one = move |one: String| {
        let old = noun();
        purpose.write().noun = Some(Noun {
            many: if old.many == format!("{}s", old.one) {
                format!("{one}s")
            } else {
                old.many
            },
            one,
        });
    };
    view! {
        <div class="field">
            "Kind of workspace"
            {segmented(
                "Kind of workspace",
                &WorkspaceKind::ALL,
                move || kind.get(),
                move |kind| purpose.set(Purpose { kind, noun: None }),
            )} <p class="fine">{meaning}</p>
            <div class="choices" hidden=move || kind.get() != WorkspaceKind::Committee>
                <label class="field">
                    "Each row is one"
                    <input
                        prop:value=move || noun().one
                        on:input=limit_length(MAX_NOUN_CHARS)
                        on:input:target=move |event| set_one(event.target().value())
                    />
                </label>
                <label class="field">
                    "Several are"
                    <input
                        prop:value=move || noun().many
                        on:input=limit_length(MAX_NOUN_CHARS)
                        on:input:target=move |event| {
                            purpose
                                .set(Purpose {
                                    noun: Some(Noun {
                                        many: event.target().value(),
                                        ..noun()
                                    }),
                                    kind: kind.get(),
                                })
                        }
                    />
                </label>
            </div>
        </div>
    }
}

#[component]
pub fn WhatItIsFor() -> impl IntoView {
    let (workspace, requests, navigation) = (
        use_store::<Workspace>(),
        use_store::<Requests>(),
        use_store::<Navigation>(),
    );
    let stored = Purpose {
        kind: workspace.kind(),
        noun: Some(workspace.noun().clone()).filter(|noun| *noun != workspace.kind().noun()),
    };
    let purpose = RwSignal::new(stored.clone());
    let link = |screen: Screen| {
        view! {
            <button class="link" on:click=move |_| navigation.go_to(screen)>
                "Open "
                {screen.name()}
            </button>
        }
    };
    view! {
        <section class="card">
            <h2>"What it is for"</h2>
            <PurposeFields purpose />
            <p class="actions">
                <button
                    class="primary"
                    disabled=move || purpose.get() == stored
                    on:click=move |_| requests.put("kind", purpose.get(), || {})
                >
                    "Change it"
                </button>
                <span class="fine">"That changes the tabs and the words, and not who sees what."</span>
                {navigation.others().into_iter().map(link).collect_view()}
            </p>
        </section>
    }
}
