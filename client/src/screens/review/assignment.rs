//! The chair deals out the unread rows, and follows each member's progress.

use std::collections::BTreeSet;

use leptos::prelude::*;
use sightline_shared::figures::{count, counted};
use sightline_shared::ids::MemberId;
use sightline_shared::privacy::Others;
use sightline_shared::protocol::{Role, ToServer};
use sightline_shared::review::Progress;

use crate::screens::people::PersonName;
use crate::state::{People, Permissions, Requests, Reviews, Workspace, use_store};
use crate::widgets::{Dialog, check, css_share, picker};

#[component]
pub fn Assignments() -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let me = workspace.me();
    let is_totals_only = workspace.session().access.visibility.others == Others::Totals;
    let people = use_store::<People>();
    let permissions = use_store::<Permissions>();
    let reviews = use_store::<Reviews>();
    let is_dealing = RwSignal::new(false);
    let progress = Memo::new(move |_| {
        let mut progress = reviews.summary().progress.clone();
        progress.sort_by_cached_key(|progress| {
            (
                progress.member != Some(me),
                progress
                    .member
                    .map(|member| people.title(member).to_lowercase()),
            )
        });
        progress
    });
    // Under "totals only", the progress of a small team is withheld even after dealing.
    let is_dealt = move || !progress.read().is_empty() || !reviews.summary().queue.is_empty();
    let is_removed = move |member| {
        let people = people.all();
        people.get(&member).is_some_and(|person| person.is_removed)
    };
    let abandoned_rows = move || {
        let left = progress
            .get()
            .into_iter()
            .filter(|of| of.member.is_some_and(is_removed));
        let rows = left.map(|of| of.unrated()).sum();
        (rows > 0).then(|| counted(rows, "unrated row"))
    };
    let line = move |Progress {
                         member,
                         dealt,
                         rated,
                     }| {
        view! {
            <li>
                <span class="inline">
                    {member.map(|id| view! { <PersonName id /> })}
                    {member.is_none().then_some("The team")}
                    {move || member.is_some_and(is_removed).then(|| view! { <span class="tag">"removed"</span> })}
                </span>
                <div class="meter" aria-hidden="true">
                    <span class="strong" style:width=css_share(f64::from(rated) / f64::from(dealt))></span>
                </div>
                <span class="figure muted">{count(rated as usize)} " of " {count(dealt as usize)}</span>
            </li>
        }
    };
    view! {
        <section class="card">
            <header class="spread">
                <h2>"Who reads what"</h2>
                <button disabled=move || !permissions.may_contribute() on:click=move |_| is_dealing.set(true)>
                    {move || if is_dealt() { "Deal again" } else { "Deal out the rows" }}
                </button>
            </header>
            <p class="muted" hidden=is_dealt>
                "Give each member a queue, so that every row gets the same number of readers."
            </p>
            <ul class="progress">{move || progress.get().into_iter().map(line).collect_view()}</ul>
            <p class="fine" hidden=!is_totals_only>
                "You see only the team's total, once at least two others have a queue. One member's progress could give their ratings away."
            </p>
            <Show when=move || abandoned_rows().is_some()>
                <p class="caution">"Removed members left " {abandoned_rows} ". Deal again to pass the work on."</p>
            </Show>
            <Show when=move || is_dealing.get()>
                <Deal on_close=move || is_dealing.set(false) />
            </Show>
        </section>
    }
}

#[component]
fn Deal(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let people = use_store::<People>();
    let mut members: Vec<_> = untrack(|| people.all().clone())
        .into_values()
        .filter(|person| person.role != Role::Observer && !person.is_removed)
        .collect();
    members.sort_by_cached_key(|person| person.name.to_lowercase());
    let among = RwSignal::new(
        members
            .iter()
            .map(|person| person.id)
            .collect::<BTreeSet<MemberId>>(),
    );
    let (wanted, looks_count) = (RwSignal::new(2), RwSignal::new(false));
    let readers = move || wanted.get().min(among.read().len());
    let hidden = workspace
        .table()
        .attributes()
        .find(|(_, column)| workspace.hidden_columns().contains(&column.name));
    let spread_by = RwSignal::new(hidden.map(|(_, column)| column.name.clone()));
    let attributes = move || {
        [(None, "No attribute".to_owned())]
            .into_iter()
            .chain(
                workspace
                    .table()
                    .attributes()
                    .map(|(_, column)| (Some(column.name.clone()), column.name.clone())),
            )
            .collect()
    };
    let member = move |id| {
        check(
            untrack(|| people.title(id)),
            move || among.read().contains(&id),
            move |is_in| {
                among.update(|among| {
                    _ = if is_in {
                        among.insert(id)
                    } else {
                        among.remove(&id)
                    }
                })
            },
        )
    };
    let facilitators: Vec<MemberId> = members
        .iter()
        .filter(|person| person.role == Role::Facilitator)
        .map(|person| person.id)
        .collect();
    let has_unblinded_reader = move || {
        !workspace.hidden_columns().is_empty()
            && facilitators.iter().any(|id| among.read().contains(id))
    };
    let deal = move |_| {
        requests.send(ToServer::Deal {
            readers: readers(),
            among: among.get().into_iter().collect(),
            spread_by: spread_by.get(),
            only_ratings_count: !looks_count.get(),
        });
        on_close.run(());
    };
    view! {
        <Dialog title="Deal out the rows" on_close>
            <p class="muted">
                "Whoever has rated a row already counts as one of its readers. Nobody is dealt a row on which they have declared a conflict. This replaces every queue."
            </p>
            <div class="choices">
                <label class="field">
                    "Readers for each row"
                    {picker(
                        "Readers for each row",
                        move || (1..=among.read().len()).map(|k| (k, k.to_string())).collect(),
                        readers,
                        move |k| wanted.set(k),
                    )}
                </label>
                <label class="field">
                    "Give everyone the same mix of"
                    {picker(
                        "Give everyone the same mix of",
                        attributes,
                        move || spread_by.get(),
                        move |name| spread_by.set(name),
                    )}
                </label>
            </div>
            <div class="choices" role="group" aria-label="Readers">
                {members.iter().map(|person| member(person.id)).collect_view()}
            </div>
            <Show when=has_unblinded_reader>
                <p class="caution">"Facilitators see the hidden columns, so their ratings are not blind."</p>
            </Show>
            {check(
                "Also count those who have only looked at a row. It then gets fewer ratings.",
                move || looks_count.get(),
                move |counts| looks_count.set(counts),
            )}
            <footer>
                <button class="primary" disabled=move || among.read().is_empty() on:click=deal>
                    "Deal"
                </button>
            </footer>
        </Dialog>
    }
}
