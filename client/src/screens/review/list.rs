//! The shortlist, the rows on which raters disagree, and all that are rated.

use leptos::prelude::*;
use sightline_shared::figures::{count, counted};
use sightline_shared::ids::RowId;
use sightline_shared::protocol::ToServer;
use sightline_shared::review::RowReviews;

use super::reader::Opinions;
use crate::state::{Permissions, Requests, Reviews, Workspace, use_store};
use crate::widgets::{Confirmation, Confirmer, segmented};

/// The download has all of them.
const MAX_SHOWN: usize = 200;

#[derive(Clone, Copy, PartialEq)]
enum Which {
    Shortlist,
    Disputed,
    All,
}

impl Which {
    fn has(self, row: &RowReviews) -> bool {
        match self {
            Self::Shortlist => row.is_shortlisted,
            Self::Disputed => row.ratings.is_some_and(|ratings| ratings.disagree),
            Self::All => true,
        }
    }
}

#[component]
pub fn List() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let permissions = use_store::<Permissions>();
    let reviews = use_store::<Reviews>();
    let which = RwSignal::new(Which::Shortlist);
    let rows = Memo::new(move |_| {
        let review = reviews.summary();
        let mut rows: Vec<&RowReviews> = review
            .rows
            .iter()
            .filter(|row| which.get().has(row))
            .collect();
        let mean = |row: &RowReviews| row.ratings.map_or(0.0, |ratings| ratings.mean);
        rows.sort_by(|a, b| mean(b).total_cmp(&mean(a)));
        rows.into_iter().map(|row| row.row).collect::<Vec<_>>()
    });
    let title = move || match which.get() {
        Which::Shortlist if permissions.privacy().independent => "Your picks",
        Which::Shortlist => "The shortlist",
        Which::Disputed => "Where raters disagree",
        Which::All => "All reviewed",
    };
    let nothing = move || match which.get() {
        Which::Shortlist if permissions.privacy().independent => {
            "You have picked nothing. Others' picks appear after the reveal."
        }
        Which::Shortlist => {
            "Nothing is picked yet. A row is on the shortlist once anyone picks it."
        }
        Which::Disputed => "No row has ratings two or more stars apart, among those you can see.",
        Which::All => "No row is rated yet.",
    };
    view! {
        <section class="card shortlist">
            <header class="spread">
                <h2>{title} <span class="count">{move || count(rows.read().len())}</span></h2>
                {segmented(
                    "Rows to list",
                    &[
                        (Which::Shortlist, "Shortlist"),
                        (Which::Disputed, "Disagreements"),
                        (Which::All, "All"),
                    ],
                    move || which.get(),
                    move |chosen| which.set(chosen),
                )}
            </header>
            <p class="empty" hidden=move || !rows.read().is_empty()>
                {nothing}
            </p>
            <ol class="listing">
                <For each=move || rows.get().into_iter().take(MAX_SHOWN) key=|row| *row let:row>
                    <Line row which />
                </For>
            </ol>
            <p class="fine" hidden=move || workspace.sees_individuals() || permissions.privacy().independent>
                "Others' ratings and picks count here only where at least two others have given theirs."
            </p>
            <p class="fine" hidden=move || { rows.read().len() <= MAX_SHOWN }>
                "These are the best "
                {MAX_SHOWN}
                ". The download has all of them."
            </p>
            <p class="actions">
                <a class="button" href=workspace.href("report.html") target="_blank">
                    "Open the report"
                </a>
                <a class="button" href=workspace.href("shortlist.csv") download>
                    "Download as CSV"
                </a>
            </p>
        </section>
    }
}

#[component]
fn Line(row: RowId, which: RwSignal<Which>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let permissions = use_store::<Permissions>();
    let reviews = use_store::<Reviews>();
    let confirmer = use_store::<Confirmer>();
    let review = Memo::new(move |_| reviews.summary().of_row(row).cloned());
    let ratings = move || review.read().as_ref()?.ratings;
    let name = move || workspace.row_name(row);
    let is_shortlisted = move || {
        review
            .read()
            .as_ref()
            .is_some_and(|review| review.is_shortlisted)
    };
    let may_change = move || {
        if is_shortlisted() {
            workspace.sees_individuals() || workspace.is_facilitator() || reviews.own(row).picked
        } else {
            !reviews.own(row).conflict
        }
    };
    let change = move |_| {
        if !is_shortlisted() {
            return reviews.change(row, |opinion| opinion.picked = true);
        }
        let takes_all = workspace.sees_individuals()
            || (workspace.is_facilitator() && !permissions.privacy().independent);
        let whose = if takes_all {
            "everyone's picks"
        } else {
            "your pick"
        };
        let confirmation = Confirmation {
            title: format!("Take {} off the shortlist?", name()),
            consequence: format!("That takes back {whose} of it. Ratings and comments stay."),
            action: "Take it off",
        };
        confirmer.ask(confirmation, move || requests.send(ToServer::Strike(row)));
    };
    view! {
        <li>
            <div class="inline">
                <button class="link name" on:click=move |_| reviews.open(row)>
                    {name()}
                </button>
                <Show when=move || is_shortlisted() && which.get() != Which::Shortlist>
                    <span class="tag picked">"Shortlisted"</span>
                </Show>
                {move || {
                    ratings()
                        .filter(|ratings| ratings.disagree && which.get() != Which::Disputed)
                        .map(|_| view! { <span class="verdict leaning">"Raters disagree"</span> })
                }}
                <span class="figure">
                    {move || {
                        ratings()
                            .map(|ratings| {
                                view! {
                                    <strong>{format!("{:.1}", ratings.mean)}</strong>
                                    <span class="muted">
                                        " from " {counted(ratings.count as usize, "rating")}
                                    </span>
                                }
                            })
                    }}
                </span>
                <button
                    class="change"
                    hidden=move || !permissions.may_contribute()
                    disabled=move || !may_change()
                    on:click=change
                >
                    {move || if is_shortlisted() { "Take off" } else { "Pick" }}
                    <span class="visually-hidden">" " {name()}</span>
                </button>
            </div>
            <Opinions row with_own=true />
        </li>
    }
}
