//! The dialog in which a facilitator edits the round's form.

use leptos::prelude::*;
use sightline_shared::form::{Criterion, Form, Item, ItemKind, MAX_ITEMS, Scale, TEMPLATES};
use sightline_shared::ids::ItemId;
use sightline_shared::round::RoundChange;

use super::item_editor::ItemEditor;
use crate::browser::{self, api};
use crate::state::{Requests, Reviews, use_store};
use crate::sync::Connection;
use crate::widgets::{Alert, Dialog};

/// Drops what the editor keeps only in case the member goes back: empty lines, and levels off the scale.
fn tidied(mut form: Form) -> Form {
    for item in &mut form.items {
        item.name = item.name.trim().to_owned();
        match &mut item.kind {
            ItemKind::Criterion(Criterion { scale, levels, .. }) => {
                levels.retain(|(score, words)| scale.contains(*score) && !words.trim().is_empty())
            }
            ItemKind::Choice(options) => {
                *options = options
                    .iter()
                    .map(|option| option.trim().to_owned())
                    .filter(|option| !option.is_empty())
                    .collect()
            }
            ItemKind::YesNo | ItemKind::Text => {}
        }
    }
    form
}

#[component]
pub fn FormEditor(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let (reviews, requests) = (use_store::<Reviews>(), use_store::<Requests>());
    // Unsaved edits outlast the dialog and a reload.
    let draft =
        use_store::<Connection>().draft::<Option<Form>>(&format!("form/{}", reviews.round_id().0));
    let form = RwSignal::new(
        draft
            .get_untracked()
            .unwrap_or_else(|| untrack(|| reviews.form().clone())),
    );
    let edited = Memo::new(move |_| tidied(form.get()));
    let is_changed = Memo::new(move |_| *edited.read() != *reviews.form());
    Effect::new(move || draft.set(is_changed.get().then(|| form.get())));
    // The fields hold their own text, so they are made anew when the whole form is replaced.
    let (generation, fault) = (RwSignal::new(0), RwSignal::new(None));
    let replace = move |new: Form| {
        form.set(new);
        *generation.write() += 1;
    };
    let add = move |kind: ItemKind| {
        let is_free = |id: &ItemId| {
            *id != ItemId::OVERALL
                && form.read().item(*id).is_none()
                && reviews.form().item(*id).is_none()
        };
        let id = std::iter::repeat_with(|| ItemId(browser::random() as u16))
            .find(is_free)
            .unwrap_or(ItemId(1));
        form.write().items.push(Item::new(id, "", kind));
        request_animation_frame(move || browser::focus(&format!("#edit-item-{} input", id.0)));
    };
    let new_criterion = move || {
        let last = form
            .read()
            .criteria()
            .last()
            .map(|(_, criterion)| criterion.clone());
        ItemKind::Criterion(
            last.map_or(Criterion::new(Scale::whole(1.0, 5.0)), |last| Criterion {
                weight: 1.0,
                ..last
            }),
        )
    };
    let consequences = Memo::new(move |_| {
        if reviews.oversight().has_reviews {
            reviews.form().consequences_of(&edited.read())
        } else {
            Vec::new()
        }
    });
    let save = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        fault.set(
            edited
                .read()
                .check()
                .err()
                .map(|fault| api::sentence(&fault.to_string())),
        );
        if fault.read().is_none() {
            requests.put(
                "round",
                RoundChange {
                    form: Some(edited.get()),
                    ..Default::default()
                },
                move || {
                    draft.try_set(None);
                    request_animation_frame(move || _ = on_close.try_run(()));
                },
            );
        }
    };
    let template = move |(name, make): (&'static str, fn() -> Form)| {
        view! {
            <button type="button" class="chip" on:click=move |_| replace(make())>
                {name}
            </button>
        }
    };
    view! {
        <Dialog title="The review form" on_close>
            <form class="form-editor" on:submit=save>
                <p class="actions">
                    <span class="muted">"Start from"</span>
                    {TEMPLATES.map(template)}
                </p>
                <label class="field">
                    "Instructions"
                    <textarea
                        dir="auto"
                        prop:value=move || (generation.track(), form.read_untracked().instructions.clone()).1
                        on:input:target=move |event| form.write().instructions = event.target().value()
                    ></textarea>
                </label>
                <ol>
                    <For
                        each=move || Vec::from_iter(
                            form.read().items.iter().map(|item| (generation.get(), item.id)),
                        )
                        key=|key| *key
                        let:key
                    >
                        <ItemEditor form id=key.1 />
                    </For>
                </ol>
                <p class="actions" hidden=move || { form.read().items.len() >= MAX_ITEMS }>
                    <span class="muted">"Add"</span>
                    <button type="button" on:click=move |_| add(new_criterion())>
                        "A criterion"
                    </button>
                    <button type="button" on:click=move |_| add(ItemKind::YesNo)>
                        "Yes or no"
                    </button>
                    <button type="button" on:click=move |_| add(ItemKind::Choice(Vec::new()))>
                        "A choice"
                    </button>
                    <button type="button" on:click=move |_| add(ItemKind::Text)>
                        "A text question"
                    </button>
                </p>
                <p class="fine">
                    {move || edited.read().describe_total()}
                    " Every review also has a comment, and can recommend."
                </p>
                <footer>
                    <div class="caution" hidden=move || consequences.read().is_empty()>
                        <strong>"This form is in use. If you save it:"</strong>
                        <ul class="reading-notes">
                            {move || {
                                consequences
                                    .get()
                                    .into_iter()
                                    .map(|sentence| view! { <li>{sentence}</li> })
                                    .collect_view()
                            }}
                        </ul>
                    </div>
                    <Alert message=fault />
                    <button
                        type="button"
                        disabled=move || !is_changed.get()
                        on:click=move |_| replace(reviews.form().clone())
                    >
                        "Discard the changes"
                    </button>
                    <button class="primary">"Save the form"</button>
                </footer>
            </form>
        </Dialog>
    }
}
