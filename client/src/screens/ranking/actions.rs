//! What a facilitator can do to the ticked rows.

use leptos::prelude::*;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::review::Scores;
use sightline_shared::round::{Assigning, ConflictChange, RoundChange};

use super::Shown;
use super::decision::DecisionForm;
use super::next_round::NextRoundDialog;
use crate::state::{People, Requests, Reviews, Toasts, Workspace, use_store};
use crate::widgets::{Dialog, picker};

#[derive(Clone, Copy, PartialEq)]
enum Open {
    Decision,
    Readers,
    NextRound,
}

#[component]
pub(super) fn Actions(shown: Shown) -> impl IntoView {
    let (workspace, reviews, requests, toasts) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Requests>(),
        use_store::<Toasts>(),
    );
    let (open, noun) = (RwSignal::new(None), workspace.noun());
    let rows = move || Vec::from_iter(shown.ticked.read().iter().copied());
    let is_current = move || shown.summary.read().round == reviews.round_id();
    let above_cut = Memo::new(move |_| shown.summary.read().above_cut(Scores::ranked));
    let shortlist = Memo::new(move |_| {
        let summary = shown.summary.read();
        let rows = Vec::from_iter(
            summary
                .shortlist()
                .filter(|of| of.decision.is_some())
                .map(|of| of.row),
        );
        Some((summary.this_round()?.decisions.first()?.clone(), rows))
            .filter(|(_, rows)| !rows.is_empty())
    });
    let undecided = move || {
        let summary = shown.summary.read();
        let is_undecided = |&row: &RowId| {
            summary.conflict(row).is_none()
                && summary.of_row(row).is_none_or(|of| of.decision.is_none())
        };
        Vec::from_iter(reviews.pool_of(&summary).into_iter().filter(is_undecided))
    };
    let tick = move |rows: Vec<RowId>| shown.ticked.set(rows.into_iter().collect());
    let change_pool = move |_| {
        let (change, done) = match is_current() {
            true => (
                RoundChange {
                    remove: rows(),
                    ..Default::default()
                },
                "taken out of the round. Any reviews stay stored",
            ),
            false => (
                RoundChange {
                    add: rows(),
                    ..Default::default()
                },
                "added to the current round",
            ),
        };
        let message = format!("{} {done}", noun.counted(rows().len()));
        requests.put("round", change, move || {
            (
                toasts.show(&message),
                _ = shown.ticked.try_set(Default::default()),
            )
                .0
        });
    };
    let close = move || _ = open.try_set(None);
    let dialog = move || {
        let (open, rows) = (open.get()?, untrack(rows));
        let named = match rows[..] {
            [row] => workspace.row_name(row),
            _ => noun.counted(rows.len()),
        };
        Some(match open {
            Open::Decision => view! {
                <Dialog title=format!("Decide on {named}") on_close=close>
                    <DecisionForm rows on_done=move || (close(), tick(Vec::new())).0 />
                </Dialog>
            }
            .into_any(),
            Open::Readers => view! {
                <Dialog title=format!("Readers of {named}") on_close=close>
                    <Readers rows on_done=close />
                </Dialog>
            }
            .into_any(),
            Open::NextRound => view! { <NextRoundDialog rows on_close=close /> }.into_any(),
        })
    };
    let count = move || shown.ticked.read().len();
    view! {
        <div class="actions bulk" class:active=move || { count() > 0 }>
            <Show
                when=move || { count() > 0 }
                fallback=move || {
                    view! {
                        <span class="muted">
                            "Tick " {noun.many.as_str()} " to decide, assign readers or start the next round."
                        </span>
                        <button
                            class="link"
                            hidden=move || above_cut.read().is_empty()
                            on:click=move |_| tick(above_cut.get())
                        >
                            "Tick the "
                            {move || above_cut.read().len()}
                            " above the cut"
                        </button>
                        {move || {
                            shortlist
                                .get()
                                .map(|(name, rows)| {
                                    view! {
                                        <button class="link" on:click=move |_| tick(rows.clone())>
                                            "Tick all “"
                                            {name}
                                            "”"
                                        </button>
                                        <button
                                            class="link"
                                            hidden=move || undecided().is_empty()
                                            on:click=move |_| tick(undecided())
                                        >
                                            "Tick the undecided"
                                        </button>
                                    }
                                })
                        }}
                    }
                }
            >
                <strong role="status">{move || noun.counted(count())}</strong>
                <Show when=is_current>
                    <button on:click=move |_| open.set(Some(Open::Decision))>"Decide"</button>
                    <button on:click=move |_| open.set(Some(Open::Readers))>"Readers and conflicts"</button>
                    <button class="primary" on:click=move |_| open.set(Some(Open::NextRound))>
                        {move || {
                            format!(
                                "Start round {} with {}",
                                reviews.round_id().number() + 1,
                                if count() == 1 {
                                    "this one".to_owned()
                                } else {
                                    format!("these {}", count())
                                },
                            )
                        }}
                    </button>
                </Show>
                <button hidden=reviews.round_id().index() == 0 on:click=change_pool>
                    {move || if is_current() { "Take out of this round" } else { "Add to the current round" }}
                </button>
                <button class="link" on:click=move |_| tick(Vec::new())>
                    "Clear"
                </button>
            </Show>
        </div>
        {dialog}
    }
}

/// Assigns rows by hand, and declares a member's conflict of interest on them.
#[component]
fn Readers(rows: Vec<RowId>, #[prop(into)] on_done: Callback<()>) -> impl IntoView {
    let (people, requests, reviews) = (
        use_store::<People>(),
        use_store::<Requests>(),
        use_store::<Reviews>(),
    );
    let rows = StoredValue::new(rows);
    let options = move || {
        let assigned = reviews.oversight().assignment.queues.clone();
        let mut members = people.reviewers();
        members.extend(Vec::from_iter(
            assigned.keys().copied().filter(|id| !members.contains(id)),
        ));
        members
            .into_iter()
            .map(|id| {
                (
                    Some(id),
                    format!(
                        "{} ({} assigned)",
                        people.title(id),
                        assigned.get(&id).map_or(0, Vec::len)
                    ),
                )
            })
            .collect::<Vec<_>>()
    };
    let member = RwSignal::new(untrack(options).into_iter().find_map(|option| option.0));
    let act = move |send: fn(&'static Requests, MemberId, Vec<RowId>, Callback<()>)| {
        move |_| {
            member
                .get()
                .into_iter()
                .for_each(|member| send(requests, member, rows.get_value(), on_done))
        }
    };
    view! {
        <label class="field">
            "Member" {picker("Member", options, move || member.get(), move |chosen| member.set(chosen))}
        </label>
        <footer>
            <button on:click=act(|requests, member, rows, done| {
                requests
                    .post(
                        "conflicts",
                        ConflictChange::Declare {
                            member,
                            rows,
                        },
                        move |()| _ = done.try_run(()),
                    )
            })>"Has a conflict"</button>
            <button on:click=act(|requests, member, rows, done| {
                requests
                    .post(
                        "assignments",
                        Assigning::Remove { member, rows },
                        move |_: serde_json::Value| _ = done.try_run(()),
                    )
            })>"Take off"</button>
            <button
                class="primary"
                on:click=act(|requests, member, rows, done| {
                    requests
                        .post(
                            "assignments",
                            Assigning::Add { member, rows },
                            move |_: serde_json::Value| _ = done.try_run(()),
                        )
                })
            >
                "Assign"
            </button>
        </footer>
    }
}
