//! A facilitator's additions to a document's masks: boxes over its pages, words, and showing its scans.

use leptos::prelude::*;
use sightline_shared::application::{DocumentInfo, DocumentMasks, MaskBox, MaskingReport};
use sightline_shared::ids::RowId;
use web_sys::{PointerEvent, SubmitEvent};

use crate::browser::{self, api};
use crate::state::{Requests, Workspace, use_store};
use crate::widgets::{Glyph, IconButton, check, css_share};

/// A drag that is smaller than this share of the page was a click.
const LEAST_SIDE: f32 = 0.005;

/// A document's masks as this page has them. Boxes that are drawn in quick succession build on each
/// other, and not on what the server last said.
#[derive(Clone, Copy)]
pub struct MaskEditor {
    workspace: &'static Workspace,
    requests: &'static Requests,
    info: Memo<DocumentInfo>,
    /// The masks that were last sent, until the server's answer has changed the document.
    sent: RwSignal<Option<DocumentMasks>>,
}

impl MaskEditor {
    pub fn new(info: Memo<DocumentInfo>) -> Self {
        let sent = RwSignal::new(None);
        Effect::new(move || {
            sent.update(|sent| _ = sent.take_if(|sent| info.read().masks.as_ref() == Some(sent)))
        });
        Self {
            workspace: use_store(),
            requests: use_store(),
            info,
            sent,
        }
    }

    fn masks(self) -> DocumentMasks {
        self.sent
            .get()
            .or(self.info.get().masks)
            .unwrap_or_default()
    }

    fn change(self, change: impl FnOnce(&mut DocumentMasks)) {
        let (id, mut masks) = (self.info.read().id, self.masks());
        change(&mut masks);
        self.sent.set(Some(masks.clone()));
        self.requests.spawn(async move {
            let answer = api::put(
                &self.workspace.route(&format!("documents/{id}/masks")),
                &masks,
            )
            .await;
            answer.inspect_err(|_| _ = self.sent.try_set(None))
        });
    }
}

#[component]
pub fn MaskTools(row: RowId, editor: MaskEditor) -> impl IntoView {
    let MaskEditor {
        workspace,
        requests,
        info,
        ..
    } = editor;
    let word = RwSignal::new(String::new());
    let add_word = move |event: SubmitEvent| {
        event.prevent_default();
        let added = word.get().trim().to_owned();
        requests.spawn(async move {
            let mut words = api::get::<MaskingReport>(&workspace.route("masking"))
                .await?
                .words;
            words.by_row.entry(row).or_default().push(added);
            api::put::<()>(&workspace.route("masking"), &words)
                .await
                .map(|()| _ = word.try_set(String::new()))
        });
    };
    let has_scans = info
        .read_untracked()
        .pages
        .iter()
        .any(|page| page.is_scanned);
    view! {
        <div class="mask-tools">
            <p>"Drag across a page to cover a part of it."</p>
            <form class="inline" on:submit=add_word>
                <input
                    required
                    aria-label="A word to mask"
                    placeholder=format!("A word to mask for this {}", workspace.noun().one)
                    bind:value=word
                />
                <button>"Mask it"</button>
            </form>
            {has_scans
                .then(|| check(
                    "I have checked the scanned pages. Show them to members.",
                    move || editor.masks().shows_scans,
                    move |is_on| editor.change(|masks| masks.shows_scans = is_on),
                ))}
        </div>
    }
}

/// Lies over one page, shows its boxes, and takes the drag that makes another.
#[component]
pub fn BoxLayer(editor: MaskEditor, page: usize) -> impl IntoView {
    let drag = RwSignal::new(None::<[(f32, f32); 2]>);
    let point = |event: &PointerEvent| {
        let ((x, y), (width, height)) = browser::position(event);
        (
            (x / width).clamp(0.0, 1.0) as f32,
            (y / height).clamp(0.0, 1.0) as f32,
        )
    };
    let dragged = move || {
        let [from, to] = drag.get()?;
        Some(MaskBox {
            page,
            x: from.0.min(to.0),
            y: from.1.min(to.1),
            width: (from.0 - to.0).abs(),
            height: (from.1 - to.1).abs(),
        })
    };
    let begin = move |event: PointerEvent| {
        if event.target() == event.current_target() && event.button() == 0 {
            browser::capture_pointer(&event);
            drag.set(Some([point(&event); 2]));
        }
    };
    let end = move |_| {
        if let Some(drawn) = dragged().filter(|drawn| drawn.width.min(drawn.height) >= LEAST_SIDE) {
            editor.change(|masks| masks.boxes.push(drawn));
        }
        drag.set(None);
    };
    let outline = move |of: MaskBox, is_stored: bool| {
        let share = |share: f32| css_share(share.into());
        let remove = move || editor.change(|masks| masks.boxes.retain(|other| *other != of));
        view! {
            <div
                class="mask-box"
                style:left=share(of.x)
                style:top=share(of.y)
                style:width=share(of.width)
                style:height=share(of.height)
            >
                {is_stored
                    .then(|| {
                        view! { <IconButton glyph=Glyph::Close label="Remove this box" on_press=remove /> }
                    })}
            </div>
        }
    };
    let stored = move || {
        let boxes = editor.masks().boxes.into_iter();
        boxes
            .filter(|of| of.page == page)
            .map(|of| outline(of, true))
            .collect_view()
    };
    let whole = MaskBox {
        page,
        x: 0.0,
        y: 0.0,
        width: 1.0,
        height: 1.0,
    };
    view! {
        <div
            class="box-layer"
            on:pointerdown=begin
            on:pointermove=move |event| {
                drag.maybe_update(|drag| drag.as_mut().map(|drag| drag[1] = point(&event)).is_some())
            }
            on:pointerup=end
            on:pointercancel=move |_| drag.set(None)
        >
            <button class="chip" on:click=move |_| editor.change(|masks| masks.boxes.push(whole))>
                "Cover page "
                {page + 1}
            </button>
            {stored}
            {move || dragged().map(|of| outline(of, false))}
        </div>
    }
}
