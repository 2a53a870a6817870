//! Taking documents in: the drop, the preview of which row each file matched, and the progress.

mod batch;
mod preview;

use leptos::ev;
use leptos::prelude::*;
use sightline_shared::application::DOCUMENT_LIMITS;
use sightline_shared::figures::{count, counted};
use web_sys::{DragEvent, FileList};

use crate::state::{Reviews, Workspace, use_store};
use crate::widgets::{Glyph, Icon};

pub use batch::Batch;
use batch::Stage;

#[component]
pub fn Intake() -> impl IntoView {
    let (workspace, reviews, batch) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        *use_store::<Batch>(),
    );
    let is_dragging = RwSignal::new(false);
    let take = move |files: Option<FileList>| {
        batch.begin(Vec::from_iter(files.iter().flat_map(|files| {
            (0..files.length()).filter_map(|at| files.get(at))
        })))
    };
    // The whole window accepts the drop. Otherwise a near miss would make the browser open the file.
    let listeners = [
        window_event_listener(ev::dragover, move |event: DragEvent| {
            (event.prevent_default(), is_dragging.set(true)).0
        }),
        window_event_listener(ev::dragleave, move |_| is_dragging.set(false)),
        window_event_listener(ev::drop, move |event: DragEvent| {
            event.prevent_default();
            is_dragging.set(false);
            take(event.data_transfer().and_then(|dropped| dropped.files()));
        }),
    ];
    on_cleanup(move || listeners.into_iter().for_each(WindowListenerHandle::remove));
    let stored = move || {
        let oversight = reviews.oversight();
        (oversight.documents > 0).then(|| {
            format!(
                "{}, for {} of {}",
                counted(oversight.documents, "document"),
                count(oversight.rows_with_documents),
                workspace.noun().counted(workspace.table().rows())
            )
        })
    };
    let progress = move || match batch.stage() {
        Stage::Idle | Stage::Previewing => None,
        Stage::Uploading(share) => Some(
            view! {
                <p>"Reading the files…"</p>
                <progress value=share aria-label="Upload"></progress>
            }
            .into_any(),
        ),
        Stage::Adding { done, all } => Some(
            view! {
                <p>"Adding " {count(done)} " of " {count(all)} ". Keep this page open."</p>
                <progress value=done max=all aria-label="Documents added"></progress>
            }
            .into_any(),
        ),
        Stage::Done { added } => {
            Some(view! { <p>"Added " {counted(added, "document")} "."</p> }.into_any())
        }
    };
    let (is_previewing, is_adding) = (
        Memo::new(move |_| batch.stage() == Stage::Previewing),
        move || matches!(batch.stage(), Stage::Adding { .. }),
    );
    view! {
        <section class="card" id="documents">
            <header class="spread">
                <h2>"Documents"</h2>
                <span class="muted">{stored}</span>
            </header>
            <label class="drop-zone small" class:dragging=is_dragging hidden=move || batch.is_busy()>
                <input
                    type="file"
                    multiple
                    class="visually-hidden"
                    on:change:target=move |event| {
                        (take(event.target().files()), event.target().set_value("")).0
                    }
                />
                <Icon glyph=Glyph::Upload />
                <strong>"Drop files here, or " <span class="link">"choose them"</span></strong>
                <span class="fine">
                    {DOCUMENT_LIMITS}
                    ". They are matched by an ID or a name in the file's name, or by a column of file names."
                </span>
            </label>
            <div class="intake-progress" role="status">
                {progress}
            </div>
            <p hidden=move || !is_adding()>
                <button on:click=move |_| batch.stop()>"Stop"</button>
            </p>
            <div class="caution" role="alert" hidden=move || batch.failures().is_empty()>
                <strong>"These were not added:"</strong>
                <ul class="reading-notes">
                    {move || {
                        batch
                            .failures()
                            .into_iter()
                            .map(|(name, cause)| {
                                view! {
                                    <li>
                                        <bdi>{name}</bdi>
                                        ": "
                                        {cause}
                                    </li>
                                }
                            })
                            .collect_view()
                    }}
                </ul>
            </div>
            <Show when=move || is_previewing.get()>
                <preview::Preview batch />
            </Show>
        </section>
    }
}
