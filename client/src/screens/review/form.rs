//! This member's review of the open row, on the round's form.

use leptos::prelude::*;
use sightline_shared::figures::{listed, number};
use sightline_shared::form::rounded;
use sightline_shared::ids::{ItemId, RowId};
use sightline_shared::review::ConflictSource;

use super::item::{FormItem, TextField};
use super::keys::{self, Cursor};
use crate::screens::application::{self, Opinions, Tab};
use crate::state::{Permissions, Reading, Reviews, Workspace, use_store};
use crate::widgets::{Confirmation, Confirmer, Glyph, Icon, prose};

#[component]
pub fn ReviewForm(row: RowId, open: Callback<(RowId, Tab)>) -> impl IntoView {
    let (workspace, reviews, reading) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Reading>(),
    );
    let permissions = use_store::<Permissions>();
    let conflict = Memo::new(move |_| reviews.conflict(row));
    let is_in_round = Memo::new(move |_| {
        reviews
            .summary()
            .pool
            .as_ref()
            .is_none_or(|pool| pool.binary_search(&row).is_ok())
    });
    let is_observer = workspace.session().role == sightline_shared::protocol::Role::Observer;
    let has_form = Memo::new(move |_| {
        !is_observer && is_in_round.get() && conflict.get().is_none() && reviews.is_loaded(row)
    });
    let is_editable = Signal::derive(move || has_form.get() && permissions.may_contribute());
    let next = Memo::new(move |_| reading.upcoming(1).pop());
    let cursor = Cursor::new(row);
    keys::listen(cursor, is_editable, open);
    Effect::new(move || {
        if let Some(field) = reading.interrupted_field().filter(|_| is_editable.get()) {
            request_animation_frame(move || field.focus());
        }
    });
    // Choosing the open row from the list starts its keys afresh, as it does for any other row.
    Effect::watch(
        move || reading.open_row(),
        move |_, _, _| cursor.reset(),
        false,
    );
    let is_unfolded = RwSignal::new(false);
    let is_folded = Memo::new(move |_| {
        let summary = reviews.summary();
        let has_others = summary.of_row(row).is_some_and(|of| {
            of.reviews
                .iter()
                .any(|review| review.member != workspace.me())
        });
        has_others
            && summary.queue.contains(&row)
            && is_editable.get()
            && !reviews.is_finished(row)
            && !is_unfolded.get()
    });
    let why_not = move || {
        match conflict.get() {
        _ if has_form.get() || is_observer => None,
        Some(source) => Some(view! { <Conflict row source /> }.into_any()),
        None if !is_in_round.get() => Some(view! { <p class="muted">"This " {workspace.noun().one.as_str()} " is not in the current round."</p> }.into_any()),
        None => Some(view! { <p class="muted">"You can review this once the page has reached the server."</p> }.into_any()),
    }
    };
    let status = move || {
        let (own, form) = (reviews.own(row), reviews.form());
        let lacks = Vec::from_iter(form.lacks(&own).map(|lack| lack.1));
        match () {
            () if !is_editable.get() => String::new(),
            () if own.0.is_empty() => "Number keys score, and N moves on.".to_owned(),
            () if lacks.len() > 2 => {
                format!("It still needs {} and {} more.", lacks[0], lacks.len() - 1)
            }
            () if !lacks.is_empty() => format!("It still needs {}.", listed(&lacks, "and")),
            () if next.get().is_none() && reviews.are_all_sent() => {
                "You have finished them all, and your reviews are saved.".to_owned()
            }
            () => format!(
                "Finished, with a total of {}.",
                number(rounded(form.total(&own).unwrap_or_default(), 2))
            ),
        }
    };
    view! {
        <aside class="scoring" aria-label="Your review">
            <div class="scroll">
                <h2 class="subject" aria-hidden="true">
                    <bdi>{move || application::title(row)}</bdi>
                </h2>
                {why_not}
                <Show when=move || has_form.get()>
                    <Fields row cursor is_editable />
                </Show>
                <Show when=move || is_folded.get()>
                    <p class="fine folded">
                        "The other reviews appear once you have scored, so that yours is your own. "
                        <button class="link" on:click=move |_| is_unfolded.set(true)>
                            "Show them now"
                        </button>
                    </p>
                </Show>
                <Show when=move || conflict.get().is_none() && !is_folded.get()>
                    <Opinions row with_own=false />
                </Show>
            </div>
            <footer>
                <span role="status">
                    <span class="fine" class:keys-hint=move || reviews.own(row).0.is_empty()>
                        {status}
                    </span>
                </span>
                <button
                    class="primary"
                    disabled=move || next.get().is_none()
                    on:click=move |_| next.get().into_iter().for_each(|row| open.run((row, Tab::First)))
                >
                    "Next"
                </button>
            </footer>
        </aside>
    }
}

#[component]
fn Fields(row: RowId, cursor: Cursor, is_editable: Signal<bool>) -> impl IntoView {
    let (workspace, reviews, confirmer) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Confirmer>(),
    );
    let is_picked = Memo::new(move |_| reviews.own_part(row, ItemId::OVERALL).picked);
    let declare = move |_| {
        let confirmation = Confirmation {
            title: format!("Declare a conflict of interest on {}?", workspace.row_name(row)),
            consequence: "You will see no review, score or rank of it, and facilitators are told. Your own review is set aside, and comes back if you take this back.".to_owned(),
            action: "Declare it",
        };
        confirmer.ask(confirmation, move || {
            reviews.change(row, ItemId::OVERALL, |part| part.conflict = true)
        });
    };
    let instructions = Memo::new(move |_| {
        Some(reviews.form().instructions.clone()).filter(|text| !text.is_empty())
    });
    let is_open = crate::browser::persisted_signal("sightline.instructions", true);
    view! {
        {move || {
            instructions
                .get()
                .map(|text| {
                    view! {
                        <details
                            class="instructions"
                            open=is_open.get_untracked()
                            on:toggle=move |event| {
                                is_open.set(event_target::<web_sys::Element>(&event).has_attribute("open"))
                            }
                        >
                            <summary>"Instructions"</summary>
                            {prose(&text)}
                        </details>
                    }
                })
        }}
        // An item that the chair edits is drawn anew, and the others keep their focus.
        <For each=move || reviews.form().items.clone() key=|item| format!("{item:?}") let:item>
            <FormItem row item cursor is_editable />
        </For>
        <div class="item">
            <h3>
                "Comment"
                {move || {
                    reviews
                        .form()
                        .item(ItemId::OVERALL)
                        .filter(|item| item.is_required)
                        .map(|_| view! { <span class="fine">" required"</span> })
                }}
            </h3>
            <TextField row item=ItemId::OVERALL label="Your comment" is_editable />
        </div>
        <p class="spread">
            <button
                class="chip"
                aria-pressed=move || is_picked.get().to_string()
                disabled=move || !is_editable.get()
                on:click=move |_| reviews.change(row, ItemId::OVERALL, |part| part.picked ^= true)
            >
                <Icon glyph=Glyph::Bookmark />
                "Recommend"
            </button>
            <button class="link fine" hidden=move || !is_editable.get() on:click=declare>
                "I have a conflict of interest"
            </button>
        </p>
        <details class="keys" hidden=move || !is_editable.get()>
            <summary>"Keys"</summary>
            <dl>
                {keys::HELP
                    .map(|(key, action)| {
                        view! {
                            <dt>{key}</dt>
                            <dd>{action}</dd>
                        }
                    })}
            </dl>
        </details>
    }
}

#[component]
fn Conflict(row: RowId, source: ConflictSource) -> impl IntoView {
    let (reviews, permissions) = (use_store::<Reviews>(), use_store::<Permissions>());
    let (is_own, one) = (
        source == ConflictSource::Member,
        &use_store::<Workspace>().noun().one,
    );
    view! {
        <div class="conflict">
            <h3>"You have a conflict of interest"</h3>
            <p class="muted">
                "You see no review, score or rank of this " {one.as_str()}
                ", and any review of yours is set aside."
                {(!is_own).then_some(" If that is a mistake, tell a facilitator.")}
            </p>
            <button
                hidden=move || !is_own || !permissions.may_contribute()
                on:click=move |_| reviews.change(row, ItemId::OVERALL, |part| part.conflict = false)
            >
                "Take it back"
            </button>
        </div>
    }
}
