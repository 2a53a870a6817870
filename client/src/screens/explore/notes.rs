//! Insights: saved selections, each with a note that everyone can edit at once.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Created;
use sightline_shared::crdt::MAX_NOTE_CHARS;
use sightline_shared::figures::counted;
use sightline_shared::ids::InsightId;
use sightline_shared::insight::{MAX_TITLE_CHARS, PortableInsight, Rule};
use sightline_shared::protocol::ToServer;
use wasm_bindgen_futures::JsFuture;
use web_sys::File;

use super::{OpenTab, Tab};
use crate::browser;
use crate::browser::api::{self, ApiError, capitalised};
use crate::state::{
    History, Insights, People, Permissions, Recorder, Requests, SelectionStore, Toasts, ViewStore,
    Workspace, use_store,
};
use crate::sync::Connection;
use crate::widgets::{
    Confirmation, Confirmer, FileButton, Glyph, IconButton, SharedTextArea, limit_length,
};

/// An action for a button: it opens Notes, where the selection is waiting for a title.
pub fn save_selection() -> impl Fn() + Copy {
    let tab = expect_context::<OpenTab>().0;
    move || {
        tab.set(Some(Tab::Notes));
        request_animation_frame(|| browser::focus(".save-insight input"));
    }
}

#[component]
pub fn NotesPanel() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let toasts = use_store::<Toasts>();
    let selection = use_store::<SelectionStore>();
    let insights = use_store::<Insights>();
    let has_selection = Memo::new(move |_| !selection.rows().read().is_empty());
    let apply = move |file: File| {
        spawn_local(async move {
            let json = JsFuture::from(file.text())
                .await
                .ok()
                .and_then(|text| text.as_string())
                .unwrap_or_default();
            if let Err(ApiError { message, .. }) =
                api::post_text::<Created<InsightId>>(&workspace.route("insights"), json).await
            {
                toasts.show(&message);
            }
        });
    };
    view! {
        <Show when=move || has_selection.get()>
            <SaveForm />
        </Show>
        <Show when=move || insights.ids().is_empty() && !has_selection.get()>
            <p class="block empty">
                "Select some rows and save them as an insight. Its note is shared, and everyone can write in it at once."
            </p>
        </Show>
        <For each=move || insights.ids().into_iter().rev() key=|id| *id let:id>
            <InsightCard id />
        </For>
        <div class="block">
            <FileButton label="Apply an exported insight" accept=".json,application/json" on_file=apply />
            <p class="fine">
                "Its definition finds the rows again in this table, such as a newer version of its own."
            </p>
        </div>
    }
}

#[component]
fn SaveForm() -> impl IntoView {
    let toasts = use_store::<Toasts>();
    let permissions = use_store::<Permissions>();
    let history = use_store::<History>();
    let recorder = use_store::<Recorder>();
    let view_store = use_store::<ViewStore>();
    let selection = use_store::<SelectionStore>();
    let insights = use_store::<Insights>();

    let title = use_store::<Connection>().draft::<String>("insight-title");
    let saved = RwSignal::new(None);
    let suggested = move || match &*selection.accepted() {
        Some(pattern) => capitalised(&pattern.label),
        None => format!(
            "{} on {}",
            counted(selection.rows().read().count(), "row"),
            view_store.active_chart().title()
        ),
    };
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        recorder.continue_from_replay();
        view_store.flush();
        let predicate = selection.predicate();
        let typed = Some(title.get()).filter(|title| !title.trim().is_empty());
        let portable = PortableInsight {
            title: typed.unwrap_or_else(|| suggested().chars().take(MAX_TITLE_CHARS).collect()),
            note: String::new(),
            rule: selection.accepted().clone().map_or_else(
                || Rule::Selection(predicate.clone()),
                |pattern| Rule::Pattern(pattern.definition),
            ),
            view: view_store.current().clone(),
            selected: Some(predicate),
            node: history.head(),
        };
        let rows = selection.rows().get();
        match insights.create(portable, &rows) {
            Ok(()) => {
                title.set(String::new());
                saved.set(Some(rows));
            }
            Err(cause) => toasts.show(&cause),
        }
    };
    view! {
        <Show when=move || permissions.may_contribute() && saved.get() != Some(selection.rows().get())>
            <form class="block save-insight" on:submit=submit>
                <label class="field">
                    {move || {
                        format!("Save the {} as", counted(selection.rows().read().count(), "selected row"))
                    }}
                    <input
                        name="title"
                        on:input=limit_length(MAX_TITLE_CHARS)
                        placeholder=suggested
                        bind:value=title
                    />
                </label>
                <button class="primary">"Save"</button>
            </form>
        </Show>
    }
}

#[component]
fn InsightCard(id: InsightId) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let toasts = use_store::<Toasts>();
    let requests = use_store::<Requests>();
    let people = use_store::<People>();
    let permissions = use_store::<Permissions>();
    let view_store = use_store::<ViewStore>();
    let selection = use_store::<SelectionStore>();
    let insights = use_store::<Insights>();
    let confirmer = use_store::<Confirmer>();
    let insight = insights.insight(id)?;
    let (author, title, method) = (
        insight.author,
        insight.title.clone(),
        capitalised(&insight.rule.method()),
    );
    let (size, insight) = (
        counted(insight.size as usize, "row"),
        StoredValue::new(insight),
    );
    let open = move |_| {
        let insight = insight.get_value();
        let before = view_store.current().clone();
        // The charts change last, so that they are what one undo brings back.
        selection.select(insight.rows);
        if insight.view.first.x.is_some() {
            view_store.adopt(insight.view);
        }
        if *view_store.current() != before {
            toasts.show("these are the insight's charts and filters. Undo brings yours back");
        }
    };
    let remove = move || {
        let confirmation = Confirmation {
            title: format!("Remove “{}”?", insight.read_value().title),
            consequence: "The insight and its note go for everyone.".to_owned(),
            action: "Remove",
        };
        confirmer.ask(confirmation, move || {
            requests.send(ToServer::RemoveInsight(id))
        });
    };
    let may_remove = author == workspace.me() || workspace.is_facilitator();
    Some(view! {
        <article class="block insight">
            <header>
                <h3>
                    <button
                        class="link"
                        title="Open it on its charts"
                        on:pointerenter=move |_| selection.preview(Some(&insight.read_value().rows))
                        on:pointerleave=move |_| selection.preview(None)
                        on:click=open
                    >
                        {title.clone()}
                    </button>
                </h3>
                <Show when=move || may_remove && permissions.may_contribute() && insights.is_stored(id)>
                    <IconButton glyph=Glyph::Bin label="Remove this insight" on_press=remove />
                </Show>
            </header>
            <p class="fine">{size} " · saved by " {move || people.name(author)} <br /> {method}</p>
            <Note id label=format!("Note on {title}") />
            <Show
                when=move || insights.is_stored(id)
                fallback=|| {
                    view! { <p class="fine">"Only you see this insight until it reaches the server."</p> }
                }
            >
                <p class="actions fine">
                    "Export" <a href=workspace.href(&format!("insights/{id}/rows")) download>
                        "Rows (CSV)"
                    </a> <a href=workspace.href(&format!("insights/{id}")) download>
                        "Definition (JSON)"
                    </a>
                </p>
            </Show>
        </article>
    })
}

#[component]
fn Note(id: InsightId, label: String) -> impl IntoView {
    let permissions = use_store::<Permissions>();
    let insights = use_store::<Insights>();
    let held = use_store::<Connection>().draft(&format!("note/{id}"));
    view! {
        <SharedTextArea
            label
            placeholder="Why does it matter? Everyone can write here."
            text=Memo::new(move |_| insights.note(id))
            on_splice=move |splice| insights.edit_note(id, &splice)
            max_chars=MAX_NOTE_CHARS
            held
            readonly=Signal::derive(move || !permissions.may_contribute())
        />
    }
}
