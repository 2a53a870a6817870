//! One document, as the pages that the server draws or as its text.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::application::DocumentInfo;
use sightline_shared::figures::counted;
use sightline_shared::ids::RowId;
use web_sys::HtmlImageElement;

use super::boxes::{BoxLayer, MaskEditor, MaskTools};
use crate::browser::{self, api};
use crate::state::{Applications, Navigation, Permissions, Requests, Screen, Workspace, use_store};
use crate::widgets::{Confirmation, Confirmer, prose, segmented};

const WITHHELD: &str = "This page is a scan, which cannot be masked. It is withheld until a facilitator has checked it.";

/// A facilitator checks scans and masks under Review, and not in a meeting, which may be projected.
fn may_check_masks() -> bool {
    use_store::<Workspace>().is_facilitator()
        && untrack(|| use_store::<Navigation>().screen()) != Screen::Meeting
}

fn page_address(document: &DocumentInfo, page: usize) -> String {
    let (workspace, query) = (
        use_store::<Workspace>(),
        use_store::<Applications>().query(),
    );
    workspace.href(&format!(
        "documents/{}/pages/{page}{query}v={}",
        document.id, document.version
    ))
}

/// Fetches a row, and then the first page of its first document, before they are opened. Call it in an effect.
pub fn prefetch(row: RowId) {
    let applications = use_store::<Applications>();
    applications.fetch(row);
    let first = Memo::new(move |_| {
        let application = applications.get(row)?.ok()?;
        let document = application.documents.first().filter(|of| {
            !(of.withholds_scans && of.pages.first().is_some_and(|page| page.is_scanned))
        })?;
        Some(page_address(document, 0))
    });
    Effect::new(move || {
        if let Some((address, image)) = first.get().zip(HtmlImageElement::new().ok()) {
            image.set_src(&address);
        }
    });
}

#[component]
pub fn DocumentView(row: RowId, info: Memo<Option<DocumentInfo>>) -> impl IntoView {
    let (workspace, requests) = (use_store::<Workspace>(), use_store::<Requests>());
    let (permissions, confirmer) = (use_store::<Permissions>(), use_store::<Confirmer>());
    let first = info.get_untracked()?;
    let (id, pages, as_text) = (
        first.id,
        first.pages.len(),
        browser::persisted_signal("sightline.document-text", false),
    );
    let info = Memo::new(move |_| info.get().unwrap_or_else(|| first.clone()));
    let may_check = may_check_masks();
    let may_edit = move || may_check && permissions.may_contribute();
    let is_masking = Signal::derive(move || may_edit() && info.read().is_masked);
    let editor = MaskEditor::new(info);
    let remove = move |_| {
        let confirmation = Confirmation {
            title: format!("Remove {}?", info.read().name),
            consequence: "It leaves the server's disk, with any boxes that were drawn on it."
                .to_owned(),
            action: "Remove",
        };
        confirmer.ask(confirmation, move || {
            requests.spawn(async move {
                api::delete(&workspace.route(&format!("documents/{id}"))).await
            })
        });
    };
    Some(view! {
        <div class="document-tools">
            {segmented(
                "Show the document as",
                &[(false, "Pages"), (true, "Text")],
                move || as_text.get(),
                move |chosen| as_text.set(chosen),
            )} <span class="fine">{counted(pages, "page")}</span>
            <a hidden=move || info.read().is_masked href=workspace.href(&format!("documents/{id}")) download>
                "Download"
            </a> <button class="link" hidden=move || !may_edit() on:click=remove>
                "Remove"
            </button>
        </div>
        <Show when=move || is_masking.get()>
            <MaskTools row editor />
        </Show>
        <Show
            when=move || as_text.get()
            fallback=move || {
                (0..pages).map(|page| view! { <Page info page editor is_masking /> }).collect_view()
            }
        >
            <Text info />
        </Show>
    })
}

#[component]
fn Page(
    info: Memo<DocumentInfo>,
    page: usize,
    editor: MaskEditor,
    is_masking: Signal<bool>,
) -> impl IntoView {
    let size = info.read_untracked().pages[page];
    let is_withheld = move || size.is_scanned && info.read().withholds_scans;
    let may_check = may_check_masks();
    let (address, failures) = (
        Memo::new(move |_| page_address(&info.read(), page)),
        RwSignal::new((false, 0)),
    );
    view! {
        <figure class="document-page" data-page=page>
            <Show when=is_withheld>
                <p class="caution">{WITHHELD}</p>
            </Show>
            <Show when=move || failures.get().0>
                <p class="caution">
                    "This page could not be loaded. "
                    <button
                        class="link"
                        on:click=move |_| {
                            failures.update(|(has_failed, tries)| (*has_failed, *tries) = (false, *tries + 1))
                        }
                    >
                        "Try again"
                    </button>
                </p>
            </Show>
            <Show when=move || may_check || !is_withheld()>
                <div class="sheet-of-paper" style:aspect-ratio=format!("{} / {}", size.width, size.height)>
                    <img
                        loading=if page == 0 { "eager" } else { "lazy" }
                        alt=format!("Page {}. Choose Text to read its words.", page + 1)
                        src=move || match failures.get().1 {
                            0 => address.get(),
                            tries => format!("{}&try={tries}", address.get()),
                        }
                        on:error=move |_| failures.write().0 = true
                    />
                    <Show when=move || is_masking.get()>
                        <BoxLayer editor page />
                    </Show>
                </div>
            </Show>
        </figure>
    }
}

#[component]
fn Text(info: Memo<DocumentInfo>) -> impl IntoView {
    let (workspace, applications) = (use_store::<Workspace>(), use_store::<Applications>());
    let text = RwSignal::new(None::<Result<String, String>>);
    let path = Memo::new(move |_| {
        workspace.route(&format!(
            "documents/{}/text{}v={}",
            info.read().id,
            applications.query(),
            info.read().version
        ))
    });
    Effect::new(move || {
        let asked = path.get();
        text.set(None);
        spawn_local(async move {
            let answer = api::bytes(&asked).await;
            if path.try_get_untracked() == Some(asked) {
                text.set(Some(
                    answer
                        .map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
                        .map_err(|error| error.message),
                ));
            }
        });
    });
    let page = |(at, text): (usize, &str)| {
        let words = if text.trim().is_empty() {
            view! { <p class="blank">"No text can be shown for this page."</p> }.into_any()
        } else {
            prose(text)
        };
        view! {
            <div data-page=at>
                <h3 class="section-title">"Page " {at + 1}</h3>
                {words}
            </div>
        }
    };
    move || {
        match text.get() {
        None => view! { <p class="essay muted">"Loading…"</p> }.into_any(),
        Some(Err(cause)) => view! { <p class="caution">{cause}</p> }.into_any(),
        Some(Ok(text)) => view! { <div class="essay">{text.split('\u{c}').enumerate().map(page).collect_view()}</div> }.into_any(),
    }
    }
}
