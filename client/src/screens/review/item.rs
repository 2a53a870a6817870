//! One criterion or question of the form, as a member answers it.

use leptos::prelude::*;
use sightline_shared::figures::number;
use sightline_shared::form::{Criterion, Item, ItemKind};
use sightline_shared::ids::{ItemId, RowId};
use sightline_shared::review::MAX_COMMENT_CHARS;

use super::keys::Cursor;
use crate::browser;
use crate::state::{Reviews, Workspace, use_store};
use crate::sync::Connection;
use crate::widgets::{Alert, SharedTextArea};

/// A scale with more scores than this gets a field to type in, instead of a button for each.
pub const MOST_BUTTONS: usize = 11;

#[component]
pub fn FormItem(
    row: RowId,
    item: Item,
    cursor: Cursor,
    is_editable: Signal<bool>,
) -> impl IntoView {
    let (reviews, id, name) = (use_store::<Reviews>(), item.id, item.name.clone());
    let value = Memo::new(move |_| reviews.own_part(row, id).rating);
    let is_editable = Signal::derive(move || is_editable.get() && reviews.is_part_loaded(row, id));
    let pointed = RwSignal::new(None::<f64>);
    let button = |(score, label): (f64, String)| {
        let level = item
            .criterion()
            .and_then(|criterion| criterion.level(score))
            .map(|words| format!("{label}: {words}"));
        let choose = move |_| {
            reviews.change(row, id, |part| {
                part.rating = Some(score).filter(|_| part.rating != Some(score))
            });
            cursor.pass(id);
        };
        view! {
            <button
                aria-label=level
                aria-pressed=move || (value.get() == Some(score)).to_string()
                disabled=move || !is_editable.get()
                on:click=choose
                on:mouseenter=move |_| pointed.set(Some(score))
                on:mouseleave=move |_| pointed.set(None)
            >
                {label}
            </button>
        }
    };
    let control = match &item.kind {
        ItemKind::Text => {
            view! { <TextField row item=id label=name.clone() is_editable /> }.into_any()
        }
        ItemKind::Criterion(criterion) => match criterion.scale.scores(MOST_BUTTONS) {
            Some(scores) => view! {
                <div class="answers-row">
                    {scores.into_iter().map(|score| button((score, number(score)))).collect_view()}
                </div>
            }
            .into_any(),
            None => view! { <ScoreField row item=item.clone() cursor is_editable /> }.into_any(),
        },
        ItemKind::YesNo | ItemKind::Choice(_) => {
            let options = item
                .options()
                .into_iter()
                .map(|(value, words)| button((value, words.to_owned())));
            view! { <div class="answers-row options">{options.collect_view()}</div> }.into_any()
        }
    };
    let meaning = item.criterion().cloned().map(|criterion| {
        view! {
            <p class="fine meaning">
                {move || describe(
                    &criterion,
                    value
                        .get()
                        .filter(|&score| !criterion.scale.contains(score))
                        .or(pointed.get())
                        .or(value.get()),
                )}
            </p>
        }
    });
    let (wants_comment, is_required) = (RwSignal::new(false), item.is_required);
    let comment = (item.criterion().is_some() && id != ItemId::OVERALL).then(|| {
        let (label, opener) = (
            format!("Your comment on {name}"),
            format!("Comment on {name}"),
        );
        // It stays open when its text is deleted, so that it does not vanish under the caret.
        let is_open = Memo::new(move |was: Option<&bool>| {
            was == Some(&true)
                || is_required
                || wants_comment.get()
                || !reviews.own_part(row, id).comment.is_empty()
        });
        let begin = move |_| {
            wants_comment.set(true);
            request_animation_frame(move || browser::focus(&format!("#item-{} textarea", id.0)));
        };
        let button = view! {
            <button
                class="link fine"
                aria-label=opener
                hidden=move || is_open.get() || !is_editable.get()
                on:click=begin
            >
                "Comment"
            </button>
        };
        (
            button,
            view! {
                <Show when=move || is_open.get()>
                    <TextField row item=id label=label.clone() is_editable />
                </Show>
            },
        )
    });
    let (opener, comment) = comment.unzip();
    let need = match item.criterion() {
        Some(criterion) if criterion.is_optional => " optional",
        _ if !is_required || id == ItemId::OVERALL => "",
        Some(_) => " comment required",
        None => " required",
    };
    view! {
        <div
            class="item"
            id=format!("item-{}", id.0)
            role="group"
            aria-label=name.clone()
            class:active=move || is_editable.get() && cursor.item() == Some(id)
            on:focusin=move |_| cursor.go_to(id)
        >
            <div class="spread">
                <h3>
                    <bdi>{name.clone()}</bdi>
                    <span class="fine">{need}</span>
                </h3>
                {opener}
            </div>
            {(!item.help.is_empty())
                .then(|| {
                    view! {
                        <p class="fine" dir="auto">
                            {item.help.clone()}
                        </p>
                    }
                })}
            {control}
            {meaning}
            {comment}
        </div>
    }
}

/// Says what a score means, or else what the ends of the scale do.
fn describe(criterion: &Criterion, score: Option<f64>) -> String {
    let level = |score: f64| Some(format!("{}: {}", number(score), criterion.level(score)?));
    let scale = criterion.scale;
    match (score, level(scale.min).zip(level(scale.max))) {
        (Some(score), _) if !scale.contains(score) => format!(
            "Your {} is no longer on this scale. Score it again.",
            number(score)
        ),
        (Some(score), _)
            if scale
                .scores(MOST_BUTTONS)
                .is_some_and(|offered| !offered.contains(&score)) =>
        {
            format!("Your score is {}.", number(score))
        }
        (Some(score), _) if level(score).is_some() => level(score).unwrap_or_default(),
        (_, Some((low, high))) => format!("{low} · {high}"),
        (_, None) => scale.describe(),
    }
}

#[component]
fn ScoreField(row: RowId, item: Item, cursor: Cursor, is_editable: Signal<bool>) -> impl IntoView {
    let (reviews, id, scale) = (use_store::<Reviews>(), item.id, item.criterion()?.scale);
    let (field, warning) = (NodeRef::<leptos::html::Input>::new(), RwSignal::new(None));
    let parse = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
    let value = Memo::new(move |_| reviews.own_part(row, id).rating);
    // What is being typed is left alone, unless another device has changed the score.
    Effect::new(move || {
        let (value, field) = (value.get(), field.get());
        if let Some(field) = field
            .filter(|field| parse(&field.value()).filter(|&typed| scale.contains(typed)) != value)
        {
            field.set_value(&value.map(|value| value.to_string()).unwrap_or_default());
        }
    });
    let write = move |text: String| {
        let score = parse(&text).filter(|&score| scale.contains(score));
        warning.set((score.is_none() && !text.trim().is_empty()).then(|| {
            format!(
                "A score runs from {}. This one does not count.",
                scale.describe()
            )
        }));
        reviews.change(row, id, |part| part.rating = score);
    };
    let on_key = move |event: web_sys::KeyboardEvent| {
        if event.key() == "Enter" && !(event.ctrl_key() || event.meta_key()) {
            cursor.pass(id);
            browser::focus(".application-panel");
        }
    };
    Some(view! {
        <input
            class="score"
            node_ref=field
            inputmode="decimal"
            autocomplete="off"
            aria-label=item.name
            readonly=move || !is_editable.get()
            on:input:target=move |event| write(event.target().value())
            on:keydown=on_key
        />
        <Alert message=warning />
    })
}

#[component]
pub fn TextField(
    row: RowId,
    item: ItemId,
    #[prop(into)] label: String,
    is_editable: Signal<bool>,
) -> impl IntoView {
    let (reviews, edition) = (
        use_store::<Reviews>(),
        use_store::<Workspace>().session().workspace.edition,
    );
    let held = use_store::<Connection>().draft(&format!(
        "comment/{edition}/{}/{}/{}",
        reviews.round_id().0,
        row.0,
        item.0
    ));
    view! {
        <SharedTextArea
            label
            placeholder=""
            text=Memo::new(move |_| reviews.text(row, item))
            on_splice=move |splice| reviews.edit_text(row, item, &splice)
            max_chars=MAX_COMMENT_CHARS
            held
            readonly=Signal::derive(move || !is_editable.get() || !reviews.is_part_loaded(row, item))
        />
    }
}
