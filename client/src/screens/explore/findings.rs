//! The findings beside the chart: what is new, the form that saves the view on screen, and those that are saved.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Created;
use sightline_shared::figures::counted;
use sightline_shared::ids::InsightId;
use sightline_shared::insight::{MAX_TITLE_CHARS, PortableInsight, Rule};
use wasm_bindgen_futures::JsFuture;
use web_sys::File;

use super::{OpenTab, Tab};
use crate::browser;
use crate::browser::api::{self, ApiError, capitalised};
use crate::screens::findings::{FindingCard, SinceYouLeft, audience};
use crate::state::{
    Insights, Permissions, SavedViews, SelectionStore, Toasts, ViewStore, Workspace, use_store,
};
use crate::sync::Connection;
use crate::widgets::{FileButton, limit_length};

/// An action for a button: it opens Findings, where the view is waiting for a title.
pub fn save_selection() -> impl Fn() + Copy {
    let tab = expect_context::<OpenTab>().0;
    move || {
        tab.set(Some(Tab::Findings));
        request_animation_frame(|| browser::focus(".save-insight input"));
    }
}

#[component]
pub fn FindingsPanel() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let toasts = use_store::<Toasts>();
    let insights = use_store::<Insights>();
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
        <SinceYouLeft />
        <SaveForm />
        <p class="block empty" hidden=move || !insights.ids().is_empty()>
            "A finding keeps a chart, with any selected rows, and has a note and replies. "
            {move || audience().replace("here", "in its note")}
        </p>
        <For each=move || insights.ids().into_iter().rev() key=|id| *id let:id>
            <FindingCard id is_beside_chart=true />
        </For>
        <div class="block">
            <FileButton label="Apply an exported finding" accept=".json,application/json" on_file=apply />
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
    let saved_views = use_store::<SavedViews>();
    let view_store = use_store::<ViewStore>();
    let selection = use_store::<SelectionStore>();
    let insights = use_store::<Insights>();

    let title = use_store::<Connection>().draft::<String>("insight-title");
    let count = Memo::new(move |_| selection.rows().read().count());
    let on_screen = move || (view_store.current().clone(), selection.rows().get());
    // The form steps aside for what has just been saved, so that it is not saved twice.
    let saved = RwSignal::new(None);
    let suggested = move || match (selection.accepted(), count.get()) {
        (Some(pattern), _) => capitalised(&pattern.label),
        (None, 0) => view_store.current().title(),
        (None, count) => format!(
            "{} on {}",
            counted(count, "row"),
            view_store.active_chart().title()
        ),
    };
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let captured = saved_views.capture();
        let typed = Some(title.get()).filter(|title| !title.trim().is_empty());
        let portable = PortableInsight {
            title: typed.unwrap_or_else(|| suggested().chars().take(MAX_TITLE_CHARS).collect()),
            note: String::new(),
            rule: match selection.accepted() {
                _ if count.get() == 0 => Rule::default(),
                Some(pattern) => Rule::Pattern(pattern.definition),
                None => Rule::Selection(selection.predicate()),
            },
            view: captured.view,
            selected: None,
            node: captured.node,
        };
        match insights.create(portable, &selection.rows().get()) {
            Ok(_) => {
                title.set(String::new());
                saved.set(Some(on_screen()));
            }
            Err(cause) => toasts.show(&cause),
        }
    };
    view! {
        <Show when=move || permissions.may_contribute() && saved.get() != Some(on_screen())>
            <form class="block save-insight" on:submit=submit>
                <label class="field">
                    {move || match count.get() {
                        0 => "Save this view as a finding".to_owned(),
                        count => {
                            format!(
                                "Save the {}{} as",
                                counted(count, "selected row"),
                                selection.hidden_remark(),
                            )
                        }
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
