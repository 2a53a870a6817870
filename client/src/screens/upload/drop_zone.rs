//! Getting a table to the server: by drop, by picker, or by pasting cells.

use leptos::ev;
use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::{Imported, Uploaded};
use sightline_shared::figures;
use sightline_shared::ids::UploadId;
use sightline_shared::table::{MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS};
use web_sys::{Blob, DragEvent, FileList};

use crate::browser::{address, api};
use crate::widgets::{Alert, Glyph, Icon};

const LIMIT_MB: usize = MAX_FILE_BYTES >> 20;

/// A file that the server holds for a preview.
#[derive(Clone)]
pub struct PendingUpload {
    pub id: UploadId,
    /// The route that it was sent to.
    pub route: String,
    pub filename: String,
}

impl PendingUpload {
    pub async fn send(
        route: String,
        filename: String,
        file: &Blob,
        progress: impl Fn(f64) + 'static,
    ) -> Result<Self, api::ApiError> {
        let Uploaded { id } = api::upload(
            &format!(
                "{route}?filename={}",
                js_sys::encode_uri_component(&filename)
            ),
            file,
            progress,
        )
        .await?;
        Ok(Self {
            id,
            route,
            filename,
        })
    }
}

#[component]
pub fn DropZone(pending: RwSignal<Option<PendingUpload>>) -> impl IntoView {
    let progress = RwSignal::new(None::<f64>);
    let error = RwSignal::new(None);
    let dragging = RwSignal::new(false);
    let send = move |filename: String, blob: Blob| {
        let is_export = filename.ends_with(".sightline");
        if !is_export && blob.size() > MAX_FILE_BYTES as f64 {
            return error.set(Some(format!(
                "{filename} is larger than the limit of {LIMIT_MB} MB."
            )));
        }
        error.set(None);
        progress.set(Some(0.0));
        spawn_local(async move {
            let report = move |share| _ = progress.try_set(Some(share));
            let sent = if is_export {
                api::upload("/api/workspaces/import", &blob, report)
                    .await
                    .map(|Imported { id, .. }| address::go(&format!("/w/{id}")))
            } else {
                PendingUpload::send("/api/uploads".to_owned(), filename, &blob, report)
                    .await
                    .map(|upload| pending.set(Some(upload)))
            };
            progress.try_set(None);
            error.try_set(sent.err().map(|failure| failure.message));
        });
    };
    let send_first = move |files: Option<FileList>| {
        if let Some(file) = files.and_then(|files| files.get(0)) {
            send(file.name(), file.into());
        }
    };
    // The whole window accepts the drop. Otherwise a near miss would make the browser open the
    // file.
    let listeners = [
        window_event_listener(ev::dragover, move |event: DragEvent| {
            event.prevent_default();
            dragging.set(true);
        }),
        window_event_listener(ev::dragleave, move |_| dragging.set(false)),
        window_event_listener(ev::drop, move |event: DragEvent| {
            event.prevent_default();
            dragging.set(false);
            send_first(event.data_transfer().and_then(|dropped| dropped.files()));
        }),
        window_event_listener(ev::paste, move |event| {
            let is_for_a_field = document()
                .active_element()
                .is_some_and(|focused| focused.matches("input:not([type=file])").unwrap_or(false));
            let Some(pasted) = event.clipboard_data().filter(|_| !is_for_a_field) else {
                return;
            };
            let cells = pasted.get_data("text/plain").unwrap_or_default();
            match Blob::new_with_str_sequence(&js_sys::Array::of1(&cells.as_str().into())) {
                Ok(blob) if cells.contains(['\n', '\r']) => {
                    send("Pasted cells.tsv".to_owned(), blob)
                }
                _ => send_first(pasted.files()),
            }
        }),
    ];
    on_cleanup(move || listeners.into_iter().for_each(WindowListenerHandle::remove));
    view! {
        <label class="drop-zone" class:dragging=dragging>
            <input
                type="file"
                class="visually-hidden"
                on:change:target=move |event| {
                    send_first(event.target().files());
                    event.target().set_value("");
                }
            />
            <Icon glyph=Glyph::Upload />
            {move || match progress.get() {
                Some(share) => {
                    view! {
                        <strong>"Uploading… " {figures::percent(share)}</strong>
                        <progress value=share aria-label="Upload"></progress>
                    }
                        .into_any()
                }
                None => {
                    view! {
                        <strong>
                            "Drop a table here, " <span class="link">"choose a file"</span> ", or paste cells"
                        </strong>
                    }
                        .into_any()
                }
            }}
            <span class="muted">
                {format!(
                    "CSV, Excel, OpenDocument or JSON, up to {} rows, {} columns and {LIMIT_MB} MB",
                    figures::count(MAX_ROWS),
                    figures::count(MAX_COLUMNS),
                )}
            </span>
            <span class="fine">"An exported workspace (.sightline) is restored."</span>
        </label>
        <Alert message=error />
    }
}
