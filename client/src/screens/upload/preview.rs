//! How an uploaded file will be read, with the choices that change it.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::figures::counted;
use sightline_shared::reading::{Preview, ReadOptions};
use sightline_shared::table::Kind;

use super::choices::FileChoices;
use super::columns::Columns;
use super::drop_zone::PendingUpload;
use crate::browser::api;
use crate::widgets::Alert;

/// The choices made so far, and the last preview that could be made.
#[derive(Clone, Copy, Default)]
pub struct Draft {
    pub error: RwSignal<Option<String>>,
    pub busy: RwSignal<bool>,
    pub options: RwSignal<ReadOptions>,
    pub preview: RwSignal<Option<Preview>>,
}

impl Draft {
    pub fn columns(self) -> Vec<(String, Kind)> {
        self.read(|preview| {
            preview
                .columns
                .iter()
                .map(|column| (column.name.clone(), column.kind))
                .collect()
        })
    }

    pub(super) fn read<T: Default>(self, part: impl Fn(&Preview) -> T) -> T {
        self.preview
            .with(|preview| preview.as_ref().map(part).unwrap_or_default())
    }

    /// Makes a change that may produce different columns, and so resets the options for single
    /// columns.
    pub(super) fn reshape(self, change: impl FnOnce(&mut ReadOptions)) {
        self.options.update(|options| {
            let ReadOptions {
                sheet,
                header_row,
                encoding,
                separator,
                missing,
                ..
            } = options.clone();
            *options = ReadOptions {
                sheet,
                header_row,
                encoding,
                separator,
                missing,
                ..ReadOptions::default()
            };
            change(options);
        });
    }
}

/// `action` labels the submit button. `field` appears beside it, and the children below.
#[component]
pub fn PreviewScreen(
    upload: PendingUpload,
    draft: Draft,
    action: &'static str,
    #[prop(into)] field: ViewFnOnce,
    #[prop(into)] on_submit: Callback<()>,
    #[prop(into)] on_cancel: Callback<()>,
    children: Children,
) -> impl IntoView {
    let filename = upload.filename;
    let route = StoredValue::new(format!("{}/{}", upload.route, upload.id));
    let (Draft { error, busy, .. }, unreadable) = (draft, RwSignal::new(false));
    busy.set(true);
    let last_good = StoredValue::new(ReadOptions::default());

    Effect::new(move || {
        let options = draft.options.get();
        busy.set(true);
        let path = format!("{}/preview", route.get_value());
        spawn_local(async move {
            let answer = api::post::<Preview>(&path, &options).await;
            if draft.options.try_get_untracked().as_ref() != Some(&options) {
                return;
            }
            busy.set(false);
            unreadable.set(answer.is_err());
            error.set(answer.as_ref().err().map(|failure| failure.message.clone()));
            if let Ok(preview) = answer {
                last_good.set_value(options);
                draft.preview.set(Some(preview));
            }
        });
    });
    let submit = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        on_submit.run(());
    };
    let cancel = move |_| {
        let path = route.get_value();
        spawn_local(async move { _ = api::delete(&path).await });
        on_cancel.run(());
    };
    let size = move || {
        draft.read(|preview| {
            format!(
                " · {} · {}, {}",
                preview.format,
                counted(preview.rows, "row"),
                counted(preview.columns.len(), "column")
            )
        })
    };
    let notes = Memo::new(move |_| draft.read(|preview| preview.notes.clone()));
    let can_undo = move || unreadable.get() && draft.options.get() != last_good.get_value();
    view! {
        <main class="page preview" aria-busy=move || busy.get().to_string()>
            <form class="page-head" on:submit=submit>
                <div>
                    <h1>"Check how the table is read"</h1>
                    <p class="muted">{filename} {size} {move || busy.get().then_some(" · Reading…")}</p>
                </div>
                {field.run()}
                <button type="button" on:click=cancel>
                    "Cancel"
                </button>
                <button class="primary" disabled=move || busy.get() || unreadable.get()>
                    {action}
                </button>
            </form>
            <Alert message=error />
            <Show when=can_undo>
                <p>
                    <button on:click=move |_| {
                        draft.options.set(last_good.get_value())
                    }>"Undo that change"</button>
                </p>
            </Show>
            {children()}
            <FileChoices draft unreadable />
            <Show when=move || !notes.read().is_empty()>
                <section class="notes" aria-label="Notes on the reading">
                    <h2>"Worth checking"</h2>
                    <ul>
                        {move || notes.get().into_iter().map(|note| view! { <li>{note}</li> }).collect_view()}
                    </ul>
                </section>
            </Show>
            <Columns draft />
        </main>
    }
}
