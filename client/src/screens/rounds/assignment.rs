//! Each member's progress, and the rows that are short of readers.

use leptos::prelude::*;
use sightline_shared::api::Assigned;
use sightline_shared::figures::{count, counted};
use sightline_shared::privacy::Others;
use sightline_shared::review::Progress;
use sightline_shared::round::Assigning;

use super::Dialogs;
use crate::screens::people::PersonName;
use crate::state::{People, Permissions, Requests, Reviews, Toasts, Workspace, use_store};
use crate::widgets::{css_share, picker};

const MOST_OFFERED_READERS: usize = 10;

/// Returns a function that changes who reads what, and says so if some rows are then still short of readers.
pub fn use_assign() -> impl Fn(Assigning) + Copy {
    let (workspace, requests, toasts) = (
        use_store::<Workspace>(),
        use_store::<Requests>(),
        use_store::<Toasts>(),
    );
    move |change| {
        requests.post("assignments", change, move |Assigned { short }| {
            if short > 0 {
                toasts.show(&format!("too few members are free to read {}. Invite another reviewer, or ask for fewer readers", workspace.noun().counted(short)));
            }
        })
    }
}

/// Tells a facilitator, on every screen, of rows that have too few active readers.
#[component]
pub fn ShortOfReaders() -> impl IntoView {
    let (workspace, reviews, permissions, assign) = (
        use_store::<Workspace>(),
        use_store::<Reviews>(),
        use_store::<Permissions>(),
        use_assign(),
    );
    let short = Memo::new(move |_| reviews.oversight().short.len());
    view! {
        <Show when=move || { short.get() > 0 && permissions.may_contribute() }>
            <p class="notice short">
                {move || {
                    format!(
                        "{} {} too few readers.",
                        workspace.noun().counted(short.get()),
                        if short.get() == 1 { "has" } else { "have" },
                    )
                }} <button class="link" on:click=move |_| assign(Assigning::Mend)>
                    "Find readers"
                </button>
            </p>
        </Show>
    }
}

#[component]
pub(super) fn Assignments(dialogs: Dialogs) -> impl IntoView {
    let (workspace, people, reviews, assign) = (
        use_store::<Workspace>(),
        use_store::<People>(),
        use_store::<Reviews>(),
        use_assign(),
    );
    let is_totals_only = workspace.session().access.visibility.others == Others::Totals;
    let progress = Memo::new(move |_| {
        let mut progress = reviews.oversight().progress.clone();
        progress.sort_by_cached_key(|of| {
            (
                of.member != Some(workspace.me()),
                of.member.map(|member| people.title(member).to_lowercase()),
            )
        });
        progress
    });
    let readers = Memo::new(move |_| {
        reviews
            .oversight()
            .assignment
            .dealing
            .as_ref()
            .map(|dealing| dealing.readers)
            .filter(|&readers| readers > 0)
    });
    let line = move |Progress {
                         member,
                         dealt,
                         rated,
                     }| {
        let is_inactive =
            move || member.is_some_and(|member| !people.reviewers().contains(&member));
        view! {
            <li>
                <span class="inline">
                    {member.map(|id| view! { <PersonName id /> })} {member.is_none().then_some("The team")}
                    {move || is_inactive().then(|| view! { <span class="tag">"no longer reviews"</span> })}
                </span>
                <div class="meter" aria-hidden="true">
                    <span class="strong" style:width=css_share(f64::from(rated) / f64::from(dealt))></span>
                </div>
                <span class="figure muted">{count(rated as usize)} " of " {count(dealt as usize)}</span>
            </li>
        }
    };
    let options = move || {
        (1..=MOST_OFFERED_READERS.max(readers.get().unwrap_or(1)))
            .map(|readers| (Some(readers), counted(readers, "reader")))
            .collect()
    };
    view! {
        <section class="card">
            <header class="spread">
                <h2>"Who reads what"</h2>
                <button on:click=move |_| {
                    dialogs.deal.set(true)
                }>{move || if readers.get().is_some() { "Deal again" } else { "Deal them out" }}</button>
            </header>
            <ul class="progress">{move || progress.get().into_iter().map(line).collect_view()}</ul>
            <label class="inline muted" hidden=move || readers.get().is_none()>
                "Each "
                {workspace.noun().one.as_str()}
                " should have"
                {picker(
                    "Readers wanted",
                    options,
                    move || readers.get(),
                    move |chosen| chosen.into_iter().for_each(|readers| assign(Assigning::Readers(readers))),
                )}
            </label>
            <p class="fine">
                "Dealing gives every " {workspace.noun().one.as_str()}
                " the same number of readers, by expertise if you like. To assign by hand, tick them under Ranking."
            </p>
            <p class="fine" hidden=!is_totals_only>
                "You see only the team's total, once at least two others have a queue. One member's progress could give their scores away."
            </p>
        </section>
    }
}
