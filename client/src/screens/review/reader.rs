//! One row at a time: its cells, this member's view of it, and the others'.

use leptos::html;
use leptos::prelude::*;
use sightline_shared::figures::count;
use sightline_shared::ids::{ColumnId, RowId};
use sightline_shared::review::{BEST_RATING, MAX_COMMENT_CHARS, Review};
use sightline_shared::wording;

use crate::state::{People, Permissions, Reviews, SettingsStore, Workspace, use_store};
use crate::sync::Connection;
use crate::widgets::{Glyph, Icon, SharedTextArea, check, css_share};

const NOT_LOADED: &str = "You can review this row once the page has reached the server.";

#[component]
pub fn Cells(row: Signal<RowId>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let (table, hidden) = (workspace.table(), workspace.hidden_columns());
    let columns = table
        .columns()
        .iter()
        .enumerate()
        .filter(|(at, _)| table.label_column() != Some(ColumnId::at(*at)));
    let cells = columns.map(|(_, column)| {
        let text = Memo::new(move |_| column.cell(row.get()));
        view! {
            <div class:long=move || text.read().as_ref().is_some_and(|text| text.len() > 60)>
                <dt title=column
                    .name
                    .as_str()>
                    {column.name.as_str()} {hidden.contains(&column.name).then_some(" · hidden")}
                </dt>
                <dd class:blank=move || {
                    text.read().is_none()
                }>{move || text.get().unwrap_or_else(|| "missing".to_owned())}</dd>
            </div>
        }
    });
    view! {
        <dl class="cells" tabindex="0">
            {cells.collect_view()}
        </dl>
    }
}

/// Pressing the present rating takes it back.
#[component]
pub fn Stars(row: Signal<RowId>) -> impl IntoView {
    let permissions = use_store::<Permissions>();
    let reviews = use_store::<Reviews>();
    let opinion = Memo::new(move |_| reviews.own(row.get()));
    let star = move |rating: u8| {
        view! {
            <button
                class="icon-button"
                class:lit=move || { opinion.read().rating >= Some(rating) }
                aria-label=format!("Rate {rating} of {BEST_RATING}")
                aria-pressed=move || (opinion.read().rating == Some(rating)).to_string()
                disabled=move || opinion.read().conflict || !reviews.is_loaded(row.get())
                title=move || (!reviews.is_loaded(row.get())).then_some(NOT_LOADED)
                on:click=move |_| {
                    reviews.change(
                        row.get(),
                        |opinion| {
                            opinion.rating = Some(rating).filter(|&rating| opinion.rating != Some(rating));
                        },
                    )
                }
            >
                <Icon glyph=Glyph::Star />
            </button>
        }
    };
    view! {
        <span class="stars" role="group" aria-label="Your rating" hidden=move || !permissions.may_contribute()>
            {(1..=BEST_RATING).map(star).collect_view()}
        </span>
    }
}

#[component]
pub fn Reader() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let permissions = use_store::<Permissions>();
    let reviews = use_store::<Reviews>();
    let pool = use_store::<SettingsStore>().pool();
    let (open, heading) = (
        Signal::derive(move || reviews.open_row()),
        NodeRef::<html::H2>::new(),
    );
    let queue = Memo::new(move |_| reviews.summary().queue.clone());
    // Without a queue, the whole pool is there to be read.
    let order = Memo::new(move |_| {
        Some(queue.get())
            .filter(|queue| !queue.is_empty())
            .unwrap_or_else(|| pool.read().iter().collect())
    });
    let is_done = move |row: &RowId| reviews.has_judged(*row);
    let place = Memo::new(move |_| {
        open.get()
            .and_then(|open| order.read().iter().position(|&row| row == open))
    });
    let next = Memo::new(move |_| {
        let order = order.read();
        let (before, after) = order.split_at(place.get().map_or(0, |at| at + 1));
        after
            .iter()
            .chain(before)
            .copied()
            .find(|row| Some(*row) != open.get() && !is_done(row))
    });
    let previous = move || {
        place
            .get()?
            .checked_sub(1)
            .and_then(|at| order.read().get(at).copied())
    };
    let done = Memo::new(move |_| queue.read().iter().filter(|row| is_done(row)).count());
    Effect::watch(
        move || open.get(),
        move |_, _, _| _ = heading.get_untracked().map(|heading| heading.focus()),
        false,
    );
    let progress = move || {
        (!queue.read().is_empty()).then(|| {
            format!(
                "Your queue: {} of {} rated",
                count(done.get()),
                count(queue.read().len())
            )
        })
    };
    let is_finished = move || {
        open.get().is_some_and(|row| is_done(&row))
            && next.get().is_none()
            && reviews.are_all_sent()
    };
    let invitation = move || match (next.get(), queue.read().is_empty()) {
        _ if !permissions.may_contribute() => {
            "Read the rows one at a time, with their ratings and comments."
        }
        (None, _) => "You have rated them all.",
        (Some(_), true) => {
            "Read the rows one at a time. Rate each, comment, and pick the best for the shortlist."
        }
        (Some(_), false) => {
            "These rows were dealt to you. Rate each, comment, and pick the best for the shortlist."
        }
    };
    view! {
        <section class="card reader">
            <header class="spread">
                <h2 tabindex="-1" node_ref=heading>
                    {move || open.get().map_or("Read and rate".to_owned(), |row| workspace.row_name(row))}
                </h2>
                <span class="muted" role="status">
                    {progress}
                </span>
            </header>
            <div class="meter" aria-hidden="true" hidden=move || queue.read().is_empty()>
                <span
                    class="strong"
                    style:width=move || css_share(done.get() as f64 / queue.read().len() as f64)
                ></span>
            </div>
            <Show
                when=move || open.get().is_some()
                fallback=move || view! { <p class="muted">{invitation}</p> }
            >
                <Page row=Signal::derive(move || open.get().unwrap_or(RowId(0))) />
            </Show>
            <p class="actions">
                <button
                    class="primary"
                    disabled=move || next.get().is_none()
                    on:click=move |_| next.get().into_iter().for_each(|row| reviews.open(row))
                >
                    {move || if open.get().is_some() { "Next unrated" } else { "Start reading" }}
                </button>
                <button
                    hidden=move || previous().is_none()
                    on:click=move |_| previous().into_iter().for_each(|row| reviews.open(row))
                >
                    "Previous"
                </button>
                <span class="fine" role="status">
                    {move || is_finished().then_some("You have rated them all, and your ratings are saved.")}
                </span>
            </p>
        </section>
    }
}

#[component]
fn Page(row: Signal<RowId>) -> impl IntoView {
    let permissions = use_store::<Permissions>();
    let reviews = use_store::<Reviews>();
    let opinion = Memo::new(move |_| reviews.own(row.get()));
    let is_loaded = Memo::new(move |_| reviews.is_loaded(row.get()));
    let declare = move |conflict| {
        reviews.change(row.get(), |opinion| {
            *opinion = Review {
                conflict,
                comment: opinion.comment.clone(),
                ..Review::default()
            }
        })
    };
    view! {
        <Cells row />
        <p class="muted" hidden=move || is_loaded.get() || !permissions.may_contribute()>
            {NOT_LOADED}
        </p>
        <div class="judging" hidden=move || !is_loaded.get() || !permissions.may_contribute()>
            <Stars row />
            <button
                class="chip"
                aria-pressed=move || opinion.read().picked.to_string()
                disabled=move || opinion.read().conflict
                on:click=move |_| reviews.change(row.get(), |opinion| opinion.picked ^= true)
            >
                <Icon glyph=Glyph::Bookmark />
                "Pick for the shortlist"
            </button>
            {check("I have a conflict of interest", move || opinion.read().conflict, declare)}
            // Each row gets a field of its own, with its own undo history.
            <For each=move || is_loaded.get().then(|| row.get()) key=|row| *row let:row>
                <Comment row />
            </For>
        </div>
        <Opinions row with_own=false />
    }
}

#[component]
fn Comment(row: RowId) -> impl IntoView {
    let permissions = use_store::<Permissions>();
    let reviews = use_store::<Reviews>();
    let edition = use_store::<Workspace>().session().workspace.edition;
    let held = use_store::<Connection>().draft(&format!("comment/{edition}/{}", row.0));
    view! {
        <SharedTextArea
            label="Your comment"
            placeholder="Your comment"
            text=Memo::new(move |_| reviews.comment(row))
            on_splice=move |splice| reviews.edit_comment(row, &splice)
            max_chars=MAX_COMMENT_CHARS
            held
            readonly=Signal::derive(move || !permissions.may_contribute())
        />
    }
}

/// What each member whom this one sees has said of a row.
#[component]
pub fn Opinions(#[prop(into)] row: Signal<RowId>, with_own: bool) -> impl IntoView {
    let me = use_store::<Workspace>().me();
    let people = use_store::<People>();
    let reviews = use_store::<Reviews>();
    let opinions = Memo::new(move |_| {
        let mut opinions = reviews
            .summary()
            .of_row(row.get())
            .map(|review| review.reviews.clone())
            .unwrap_or_default();
        opinions.retain(|(member, _)| with_own || *member != me);
        opinions
    });
    let line = move |(member, opinion)| {
        view! {
            <li>
                <strong>{people.title(member)}</strong>
                " "
                {wording::opinion(&opinion)}
            </li>
        }
    };
    view! { <ul class="opinions">{move || opinions.get().into_iter().map(line).collect_view()}</ul> }
}
